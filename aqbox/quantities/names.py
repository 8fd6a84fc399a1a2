"""Dotted names, with an optional unit in brackets: `gas.SO2 [ppb]`."""

from aqbox.errors import InputError, quote


def split_unit(label: str) -> tuple[str, str | None]:
    """`"gas.SO2 [ppb]"` gives `("gas.SO2", "ppb")`; without brackets the unit is None."""
    if not isinstance(label, str):
        raise InputError(f"{quote(label)} is not a name such as 'gas.SO2 [ppb]'.")
    name, bracket, rest = label.strip().rpartition("[")
    if bracket and rest.endswith("]"):
        return name.strip(), rest[:-1].strip()
    return label.strip(), None
