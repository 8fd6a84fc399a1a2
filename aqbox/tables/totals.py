"""Columns that hold gas and particles together, as `NHx` does, and amounts in air that nothing has read."""

import re
from collections.abc import Container

from aqbox.errors import listed, quote
from aqbox.tables.column import Column
from aqbox.tables.ions import gas_called, identify
from aqbox.tables.labels import is_unit
from aqbox.tables.options import hint
from aqbox.tables.solutes import is_in_air
from aqbox.tables.table import Table

GAS_OF = {"NH4+": "NH3", "NO3-": "HNO3", "Cl-": "HCl"}
IONS = (*GAS_OF, "SO4-2", "Na+", "K+", "Ca+2", "Mg+2")

Placed = dict[tuple[str, str], tuple[Column, str]]

# A column that names one of these is weighed as that.
_ION_OF = {gas.upper(): (ion, gas) for ion, gas in (GAS_OF | {"SO4-2": "H2SO4"}).items()} | {"NHX": ("NH4+", "NH3")}
_PLACE = re.compile(r"(total|particle)[ ._]+(.+)", re.IGNORECASE)
_TOTAL = re.compile(r"(?:t|tot)[ ._-]?(nh[34x]|h?no3|h?cl|so4)[-+]?|(nhx)|(.+?)[ ._]+tot(?:al)?", re.IGNORECASE)
_WRITTEN_BY_AQBOX = re.compile(r"(?:predicted|loading)\..+|equilibrium_.+|water|cation_excess")
_MOST_LISTED = 12


def placed_columns(table: Table) -> Placed:
    """Those such as `total NH3`, by their place and ion, with the formula that they are weighed as."""
    found: Placed = {}
    own_ions = {column.ion for column in table.columns if is_in_air(column)}
    for column in table.columns:
        if not (place := place_named(column.subject)) or (is_unit(column.unit or "") and not is_in_air(column)):
            continue
        where, name = place
        named = gas_called(name) or identify(name)[0] or name
        ion, formula = _ION_OF.get(named.upper()) or (named, named)
        # Beside its ion, a metal's total includes what is insoluble.
        if ion not in IONS or (ion in own_ions and ion not in GAS_OF):
            continue
        if (first := found.setdefault((where, ion), (column, formula))[0]) is not column:
            raise table.rivalry(first, column, f"hold {ion}")
    return found


def place_named(name: str) -> tuple[str, str] | None:
    if match := _PLACE.fullmatch(name):
        return match[1].lower(), match[2]
    match = _TOTAL.fullmatch(name[:100])
    return match and ("total", match[1] or match[2] or match[3])


def total_notes(table: Table, placed: Placed) -> list[str]:
    """How each short name is read: networks differ on whether TNO3 is a total, and on what NHx is weighed as."""
    notes = []
    for (_, ion), (column, formula) in placed.items():
        if not _PLACE.fullmatch(column.subject):
            is_mass = re.match(r"[kmuµμnp]?g ?(?:/|m)", column.unit or "")
            remedy = hint("rename", f"{{ {quote(table.handle(column))} = {quote(ion)} }}")
            notes.append(
                f"{column.name} is read as gas plus particles{f', weighed as {formula}' * bool(is_mass)}. "
                f"If it is of the particles alone, add {remedy}."
            )
    return notes


def unread_notes(table: Table, read: Container[int]) -> list[str]:
    """On the amounts in air, and the gases with no unit, whose positions are not among those `read`."""
    notes, unknown = [], []
    for column in table.columns:
        if column.position in read or column.is_spare or _WRITTEN_BY_AQBOX.fullmatch(column.name):
            continue
        if is_in_air(column):
            unknown.append(column)
        elif (gas_called(column.name) or column.name).upper() in _ION_OF and not is_unit(column.unit or ""):
            remedy = hint("units", f"{{ {quote(table.handle(column))} = '...' }}")
            notes.append(f"{column.name} has no known unit, and is not used. Add {remedy}.")
    if unknown:
        names = listed([quote(column.name) for column in unknown], most=_MOST_LISTED)
        remedy = hint("rename", "{ COLUMN = 'Cl' }")
        notes.append(f"Not used: {names}. To read one as, say, Cl, NH3(g) or total NO3, add {remedy}.")
    return notes
