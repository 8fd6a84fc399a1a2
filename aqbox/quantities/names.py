"""Dotted names, with an optional unit in brackets: `gas.SO2 [ppb]`."""

import re

from aqbox.errors import InputError, quote

# What a species' own name may end with in brackets, as the SMILES CC[O] does. None is a unit that results have.
_ATOMS = re.compile(r"a?(?:C[lL]?(?=.)|[HINOPS]|B[rR])(?:[A-Z@\d]|l|r)*[+-]*\d?|[A-Z][a-z]?[+-]+\d?", re.ASCII)


def split_unit(label: str) -> tuple[str, str | None]:
    """`"gas.SO2 [ppb]"` gives `("gas.SO2", "ppb")`; without brackets the unit is None."""
    if not isinstance(label, str):
        raise InputError(f"{quote(label)} is not a name such as 'gas.SO2 [ppb]'.")
    name, bracket, rest = label.strip().rpartition("[")
    if bracket and rest.endswith("]") and not (name[-1:].strip() and _ATOMS.fullmatch(rest[:-1])):
        return name.strip(), rest[:-1].strip()
    return label.strip(), None
