"""Fortran's INTEGERs. Rate expressions have none, so arithmetic that would drop a fraction is refused."""

import re
from collections.abc import Set

from aqbox.chemistry.expressions import Node, parse_expression
from aqbox.errors import InputError, quote

_WORD = re.compile(r"[A-Za-z_]\w*+|(\d++\.?\d*+|\.\d++)([EeDd][+-]?\d++)?(?:_\w++)?", re.ASCII)
_LITERAL = "integer__"  # a tree does not tell 2 from 2.0, so this name stands for the first
_KEEP_TYPE = frozenset({"ABS", "MIN", "MAX", "MOD"})


def check_integers(formula: str, integers: Set[str], target: str = "") -> None:
    """`integers` are in capitals, and `target` is the name that is given the formula's value."""
    wants_integer = target.partition("(")[0].strip().upper() in integers
    if not wants_integer:
        words = re.findall(r"[A-Z_]\w*+", formula.upper()) if "/" in formula or "**" in formula else ()
        if not any(word in integers or word in _KEEP_TYPE for word in words):
            return

    def is_integer(node: Node) -> bool:
        kinds = [is_integer(part) for part in node.parts]
        if node.kind in ("name", "call", "number"):
            name = str(node.value).upper()
            return node.value == _LITERAL or name in integers or (name in _KEEP_TYPE and bool(kinds) and all(kinds))
        leading = node.parts[: [*kinds, False].index(False)]
        divides = node.kind == "product" and any(part.kind == "inverse" for part in leading)
        if divides or (node.kind == "power" and all(kinds) and node.parts[1].value != _LITERAL):
            cause = "divides integers" if divides else "raises an integer to an integer that may be negative"
            raise InputError(
                f"{quote(formula.strip())} {cause}, and Fortran would drop the remainder. Use REAL, or a decimal point."
            )
        return all(kinds)

    marked = _WORD.sub(lambda found: _LITERAL if (found[1] or "").isdigit() and not found[2] else found[0], formula)
    if not is_integer(parse_expression(marked)) and wants_integer:
        raise InputError(
            f"{target.strip()} is an INTEGER, so Fortran would drop the fraction of {quote(formula.strip())}. "
            "Declare it REAL, or give it the whole number that is meant."
        )
