"""The one table reader: CSV, TSV, xlsx, ICARTT 1001 or a DataFrame in, a Table out."""

import contextlib
import gc
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import attrs

from aqbox.errors import Faults, InputError, quote
from aqbox.tables.grid import split_frame, split_text
from aqbox.tables.icartt import is_icartt, read_icartt
from aqbox.tables.ions import identify
from aqbox.tables.labels import agreed_unit, is_unit, split_label
from aqbox.tables.layout import lay_out
from aqbox.tables.limits import MAX_BYTES
from aqbox.tables.numbers import MISSING_WORDS
from aqbox.tables.options import TableOptions
from aqbox.tables.table import Column, Table, matching, no_such_column
from aqbox.tables.text import decode, read_bytes
from aqbox.tables.workbook import split_workbook

_NUMBER_WITH_UNIT = re.compile(r"[<>]?[-+]?[\d.,]+(?:[eE][-+]?\d+)?(?: |(?=[%°]))([^\d\s].*)")


def read_table(source: str | os.PathLike[str] | Any, options: TableOptions | None = None) -> Table:
    """Read a file, whose kind is told from its contents, or a pandas DataFrame."""
    options = options or TableOptions()
    if not isinstance(source, str | os.PathLike):
        return _label(lay_out(split_frame(source), options, header_first=True))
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
        return _label(lay_out(split_workbook(data, origin, options.sheet), options))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{origin}: is an old or password-protected Excel file; save it as xlsx or CSV.")
    text = decode(data, origin, options.encoding)
    if is_icartt(text):
        return _label(read_icartt(text, origin, options))
    return _label(lay_out(split_text(text, origin, options.separator), options))


def _label(table: Table) -> Table:
    """Apply the user's names and units. A unit may be given under a column's old name or its new one."""
    options, faults = table.options, Faults()
    columns = {column.position: _with_unit_from_cells(column) for column in table.columns}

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
        for column in named("rename", old):
            name, unit = split_label(new)
            give_unit(attrs.evolve(column, name=name), unit)
    for name, unit in options.units:
        for column in named("units", name):
            give_unit(column, unit)
    if options.ion_unit and not is_unit(options.ion_unit):
        faults.add("ion_unit", f"{quote(options.ion_unit)} is not a unit such as 'mg/L' or 'ueq/L'.")
    faults.raise_any()
    return attrs.evolve(table, columns=tuple(_with_ion(column, options) for column in columns.values()))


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
    ion, element = identify(column.name)
    unit = column.unit or (options.ion_unit if ion and ion != "pH" else None)
    if unit and element:  # NO3-N in mg/L is in mg N/L
        unit = re.sub(rf"^([kmuµμnp]?g)(?=/| (?!{element}\b))", rf"\1 {element}", unit, flags=re.IGNORECASE)
    return attrs.evolve(column, ion=ion, unit=unit)
