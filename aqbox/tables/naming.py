"""The names and units of a table's columns, from its cells and from the user's options."""

import contextlib
import re
from collections.abc import Iterator

import attrs

from aqbox.errors import Faults, InputError, quote
from aqbox.quantities.units import parse_unit
from aqbox.tables.column import Column, matching, no_such_column
from aqbox.tables.grid import Measured, Percentage
from aqbox.tables.ions import identify, without_element
from aqbox.tables.labels import agreed_unit, is_unit, split_label, unit_in_cell
from aqbox.tables.numbers import MISSING_WORDS
from aqbox.tables.options import TableOptions, hint
from aqbox.tables.row_kinds import is_value
from aqbox.tables.solutes import all_named, is_in_air, is_only_gas
from aqbox.tables.table import Table
from aqbox.tables.totals import place_named

_VALUES, _UNITS = r"value|concentration|result|(?:sample )?measurement", r"units?(?: of measure(?:ment)?)?"
_NUMBER_WITH_UNIT = re.compile(r"[<>]?[-+]?[\d.,]+(?:[eE][-+]?\d+)?(?: |(?=[%°]))([^\d\s].*)")


def with_unit_column(table: Table) -> Table:
    """In a long table, one column holds the values of all parameters, and another their units."""
    values, units = (all_named(table, pattern) for pattern in (_VALUES, _UNITS))
    if len(values) != 1 or len(units) != 1:
        return table
    stated = [unit for cell in dict.fromkeys(units[0].cells) if is_unit(unit := unit_in_cell(cell) or "")]
    if len(set(stated)) > 1:
        remedy = hint("where", f"{{ {quote(units[0].name)} = {quote(units[0].cells[0].strip())} }}")
        note = f"{table.where(units[0])}: gives several units, and is not obeyed. To pick one, add {remedy}."
        return attrs.evolve(table, notes=(*table.notes, note))
    try:
        given = attrs.evolve(values[0], unit=agreed_unit(next(iter(stated), None), values[0].unit))
    except InputError as error:
        raise InputError(f"{table.where(values[0])}: {error}") from None
    return attrs.evolve(table, columns=tuple(given if one is values[0] else one for one in table.columns))


def mixed_percentages(table: Table) -> Iterator[str]:
    """Among cells shown as 95%, a plain 0.95 may have lost its format."""
    for column in (one for one in table.columns if Percentage in map(type, one.cells)):
        plain = (row for row, cell in enumerate(column.cells) if type(cell) is not Percentage and is_value(cell))
        if (row := next(plain, None)) is not None:
            yield f"{table.where(column, row)}: is not formatted as a percentage as others are, and was read as it is."


def label(table: Table) -> Table:
    """Apply the user's names and units. A unit may be given under a column's old name or its new one."""
    options, faults = table.options, Faults()
    columns = {column.position: _with_unit_from_cells(_with_unit_shown(table, column)) for column in table.columns}

    def named(key: str, name: str) -> list[Column]:
        found = matching(list(columns.values()), name) if key == "units" else []
        found = found or [columns[column.position] for column in matching(table.columns, name)]
        if not found:
            faults.add(key, no_such_column(table.origin, list(columns.values()), name))
        return found

    def give_unit(column: Column, unit: str | None) -> None:
        with faults.at(table.where(column)):
            columns[column.position] = attrs.evolve(column, unit=agreed_unit(column.unit, unit))

    for old, new in options.rename:
        for column in (found := named("rename", old)):
            name, unit = split_label(new)
            give_unit(attrs.evolve(column, name=name, meaning="", is_spare=column.is_spare and len(found) > 1), unit)
    for name, unit in options.units:
        for column in named("units", name):
            give_unit(column, unit)
    if options.ion_unit and not is_unit(options.ion_unit):
        faults.add("ion_unit", f"{quote(options.ion_unit)} is not a unit such as 'mg/L' or 'ueq/L'.")
    faults.raise_any()
    return attrs.evolve(table, columns=_with_spares([_with_ion(column, options) for column in columns.values()]))


def _with_spares(columns: list[Column]) -> tuple[Column, ...]:
    """A form may repeat a column, or give an ion again as what fell on each m2."""
    firsts: dict[str, Column] = {}
    for at, column in sorted(enumerate(columns), key=lambda pair: bool(pair[1].ion) and _is_per_area(pair[1].unit)):
        if column.is_spare or (first := firsts.setdefault(column.ion or column.name, column)) is column:
            continue
        is_copy = (first.name, first.unit, first.cells) == (column.name, column.unit, column.cells)
        is_deposit = column.ion and _is_per_area(column.unit) and not _is_per_area(first.unit)
        if is_deposit or (is_copy and (column.unit or column.ion)):
            columns[at] = attrs.evolve(column, ion=None, is_spare=True)
    return tuple(columns)


def _is_per_area(unit: str | None) -> bool:
    powers = dict(parse_unit(unit).dimensions) if unit and is_unit(unit) else {}
    return powers.get("length") == -2 and "time" not in powers


def _with_unit_shown(table: Table, column: Column) -> Column:
    """The unit that a workbook's number format writes after each value."""
    if table.separator or Measured not in map(type, column.cells):
        return column
    shown = {cell.unit: row for row, cell in reversed(list(enumerate(column.cells))) if isinstance(cell, Measured)}
    for unit, row in sorted(shown.items(), key=lambda item: item[1]):
        try:
            column = attrs.evolve(column, unit=agreed_unit(column.unit, unit))
        except InputError:
            raise InputError(
                f"{table.where(column, row)}: is formatted as {unit}, but the column is in {column.unit}. Correct the "
                "number format or the header."
            ) from None
    return column


def _with_unit_from_cells(column: Column) -> Column:
    """Cells such as `5 ppb`, so long as all have the same unit and the header has no other."""
    filled = (cell.strip() for cell in column.cells if cell.strip().casefold() not in MISSING_WORDS)
    match = _NUMBER_WITH_UNIT.fullmatch(next(filled, "")[:100])
    if not match or not is_unit(unit := match[1]):
        return column
    if all((other := _NUMBER_WITH_UNIT.fullmatch(cell[:100])) and other[1] == unit for cell in filled):
        with contextlib.suppress(InputError):
            return attrs.evolve(column, unit=agreed_unit(column.unit, unit), suffix=unit)
    return column


def _with_ion(column: Column, options: TableOptions) -> Column:
    ion, element = identify(column.subject)
    name, weighed = without_element(column.subject)
    if weighed and weighed in name.upper() and is_in_air(column) and (is_only_gas(name) or place_named(name)):
        column, element = attrs.evolve(column, meaning=name), weighed
    unit = column.unit or (options.ion_unit if ion and ion != "pH" else None)
    if unit and element:  # NO3-N in mg/L is in mg N/L
        unit = re.sub(rf"^([kmuµμnp]?g)(?=/| (?!{element}\b))", rf"\1 {element}", unit, flags=re.IGNORECASE)
    return attrs.evolve(column, ion=ion, unit=unit)
