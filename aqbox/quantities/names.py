"""Dotted names, with an optional unit in brackets: `gas.SO2 [ppb]`."""

import functools
import re

from aqbox.errors import InputError, quote
from aqbox.quantities.units import parse_unit

_ATOMS = re.compile(r"a?[A-Z](?:[A-Z@\dlr]*|[a-z](?=[+-]))[+-]*\d?", re.ASCII)


def split_unit(label: str) -> tuple[str, str | None]:
    """`"gas.SO2 [ppb]"` gives `("gas.SO2", "ppb")`; without brackets the unit is None."""
    if not isinstance(label, str):
        raise InputError(f"{quote(label)} is not a name such as 'gas.SO2 [ppb]'.")
    name, bracket, rest = label.strip().rpartition("[")
    if bracket and rest.endswith("]") and not (name[-1:].strip() and _are_atoms(rest[:-1])):
        return name.strip(), rest[:-1].strip()
    return label.strip(), None


@functools.lru_cache(maxsize=256)
def _are_atoms(text: str) -> bool:
    """A species' own name may end in brackets, as the SMILES CC[O] does. What can be a unit is one."""
    try:
        parse_unit(text)
    except InputError:
        return len(text) < 6 and bool(_ATOMS.fullmatch(text))
    return False
