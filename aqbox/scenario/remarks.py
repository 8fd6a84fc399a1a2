"""Columns of members that describe them and change nothing, such as `Remarks` or `Case`."""

import difflib
import re
from typing import Any

from numpy.typing import NDArray

from aqbox.errors import InputError
from aqbox.quantities.units import parse_quantity
from aqbox.scenario.conditions import CONDITIONS
from aqbox.scenario.setup import SECTIONS, TOP_KEYS

_KEYS = (*TOP_KEYS, *SECTIONS, *CONDITIONS, "law", "enabled", "balance", "duration", "start", "ph", "clock", "radius")
_DOTTED_OR_FORMULA = re.compile(r"\w\.[^\s\d]|\[|^(?:[A-Z][a-z]?|[\d()+-])*[\d+-](?:[A-Z][a-z]?)*$")
_NUMBERING = re.compile(
    r"(?:(?:run|case|sample|site|station|scenario)[ _]?)?(?:id|no\.?|nr|number|#)?|index|unnamed: 0"
)


def is_remark(label: str, cells: NDArray[Any]) -> bool:
    """What may be an input with a slip in its name is none, so that it is refused."""
    name = label.strip().casefold()
    if name in ("title", "description"):  # keys of a scenario, but only as it spells them
        return label not in TOP_KEYS
    if _DOTTED_OR_FORMULA.search(label) or difflib.get_close_matches(name, _KEYS, cutoff=0.8):
        return False
    filled = [cell for cell in cells[:100] if cell]
    return bool(_NUMBERING.fullmatch(name)) or (cells.dtype.kind == "O" and not all(map(_is_value, filled or [""])))


def _is_value(cell: str) -> bool:
    try:
        parse_quantity(cell)
    except InputError:
        return cell.startswith(("{", "[")) or cell.casefold() in ("true", "false")
    return True
