"""The one table reader: a file of any format, or a DataFrame, in, a Table out."""

import contextlib
import gc
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from aqbox.errors import Faults, InputError, quote
from aqbox.quantities.units import parse_unit
from aqbox.tables.column import Column, matching, no_such_column
from aqbox.tables.formats import dwd, eanet, ebas, hysplit, icartt, musicbox, nasa_ames, toa5, uk_air
from aqbox.tables.formats.ames_header import read_header
from aqbox.tables.formats.workbook import split_workbook
from aqbox.tables.grid import Grid, Measured, Percentage, split_frame, split_text
from aqbox.tables.ions import identify
from aqbox.tables.labels import agreed_unit, is_unit, split_label
from aqbox.tables.layout import is_value, lay_out
from aqbox.tables.limits import MAX_BYTES
from aqbox.tables.numbers import MISSING_WORDS
from aqbox.tables.options import TableOptions
from aqbox.tables.picking import pick_rows
from aqbox.tables.table import Table
from aqbox.tables.text import decode, read_bytes

# These are known by their cells, so they may also have been saved as workbooks.
_GRID_FORMATS = (toa5, uk_air, eanet, dwd, musicbox)
_NUMBER_WITH_UNIT = re.compile(r"[<>]?[-+]?[\d.,]+(?:[eE][-+]?\d+)?(?: |(?=[%°]))([^\d\s].*)")


def read_table(source: str | os.PathLike[str] | Any, options: TableOptions | None = None) -> Table:
    """Read a file, whose kind is told from its contents, or a pandas DataFrame."""
    options = options or TableOptions()
    if not isinstance(source, str | os.PathLike):
        return _with_options(_from_grid(split_frame(source), options))
    return parse_table(read_bytes(Path(source), MAX_BYTES), str(source), options)


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and searching them for some takes a third of the time of a large file."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def parse_table(data: bytes, origin: str, options: TableOptions) -> Table:
    if data.startswith(b"PK\x03\x04"):
        return _with_options(_from_grid(split_workbook(data, origin, options.sheet), options))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{origin}: is an old or password-protected Excel file; save it as xlsx or CSV.")
    return _with_options(_from_text(decode(data, origin, options.encoding), origin, options))


def _from_text(text: str, origin: str, options: TableOptions) -> Table:
    if header := read_header(text, origin):
        return ebas.read(header, options) or icartt.read(header, options) or nasa_ames.read(header, options)
    return hysplit.read(text, origin, options) or _from_grid(split_text(text, origin, options.separator), options)


def _from_grid(grid: Grid, options: TableOptions) -> Table:
    return next(filter(None, (one.read(grid, options) for one in _GRID_FORMATS)), None) or lay_out(grid, options)


def _with_options(table: Table) -> Table:
    table = pick_rows(_label(table))
    return table if table.separator else attrs.evolve(table, notes=(*table.notes, *_mixed_percentages(table)))


def _mixed_percentages(table: Table) -> Iterator[str]:
    """Among cells shown as 95%, a plain 0.95 may have lost its format."""
    for column in (one for one in table.columns if Percentage in map(type, one.cells)):
        plain = (row for row, cell in enumerate(column.cells) if type(cell) is not Percentage and is_value(cell))
        if (row := next(plain, None)) is not None:
            yield f"{table.where(column, row)}: is not formatted as a percentage as others are, and was read as it is."


def _label(table: Table) -> Table:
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
    unit = column.unit or (options.ion_unit if ion and ion != "pH" else None)
    if unit and element:  # NO3-N in mg/L is in mg N/L
        unit = re.sub(rf"^([kmuµμnp]?g)(?=/| (?!{element}\b))", rf"\1 {element}", unit, flags=re.IGNORECASE)
    return attrs.evolve(column, ion=ion, unit=unit)
