"""Dotted names, with an optional unit in brackets: `gas.SO2 [ppb]`."""

from collections.abc import Iterator, Mapping
from typing import Any

from aqbox.errors import InputError, quote


def split_unit(label: str) -> tuple[str, str | None]:
    """`"gas.SO2 [ppb]"` gives `("gas.SO2", "ppb")`; without brackets the unit is None."""
    if not isinstance(label, str):
        raise InputError(f"{quote(label)} is not a name such as 'gas.SO2 [ppb]'.")
    name, bracket, rest = label.strip().rpartition("[")
    if bracket and rest.endswith("]"):
        return name.strip(), rest[:-1].strip()
    return label.strip(), None


def flatten(
    table: Mapping[str, Any], leaf_keys: frozenset[str], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """Nested tables as dotted names. A table with one of `leaf_keys` is a value, not a level."""
    for key, value in table.items():
        if isinstance(value, Mapping) and not leaf_keys & value.keys():
            yield from flatten(value, leaf_keys, f"{prefix}{key}.")
        else:
            yield prefix + key, value
