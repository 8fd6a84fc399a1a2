"""The value of a formula of plain numbers, such as `12*3600`."""

import math
from collections.abc import Mapping

from aqbox.chemistry.expressions import Node, parse_expression
from aqbox.errors import InputError, quote


def constant(text: str, known: Mapping[str, float]) -> float | None:
    """None if it has a function, or a name that is not `known` in capitals."""

    def value(node: Node) -> float:
        if node.kind == "number":
            return float(node.value)
        if node.kind == "name":
            return known[node.value.upper()]
        parts = [value(part) for part in node.parts]
        match node.kind:
            case "sum":
                return sum(parts)
            case "product":
                return math.prod(parts)
            case "minus":
                return -parts[0]
            case "inverse":
                return 1 / parts[0]
            case "power":
                return math.pow(*parts)
        raise KeyError(node.value)

    tree = parse_expression(text.replace("%", "_"), whole_division=False)
    try:
        result = value(tree)
    except KeyError:
        return None
    except (ArithmeticError, ValueError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError(f"{quote(text.strip())} is not a finite number.")
    return result
