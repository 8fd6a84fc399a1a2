"""The one table reader: a file of any format, or a DataFrame, in, a Table out."""

import os
from pathlib import Path
from typing import Any

import attrs

from aqbox.errors import InputError
from aqbox.memory import collector_paused
from aqbox.tables.formats import dwd, eanet, ebas, hysplit, icartt, isorropia, musicbox, nasa_ames, toa5, uk_air
from aqbox.tables.formats.ames_header import read_header
from aqbox.tables.formats.workbook import split_workbook
from aqbox.tables.grid import Grid, split_frame, split_text
from aqbox.tables.layout import lay_out
from aqbox.tables.limits import MAX_BYTES
from aqbox.tables.naming import label, mixed_percentages, with_unit_column
from aqbox.tables.options import TableOptions
from aqbox.tables.picking import pick_rows
from aqbox.tables.table import Table
from aqbox.tables.text import decode, read_bytes

# These are known by their cells, so they may also have been saved as workbooks.
_GRID_FORMATS = (toa5, uk_air, eanet, dwd, musicbox)


def read_table(source: str | os.PathLike[str] | Any, options: TableOptions | None = None) -> Table:
    """Read a file, whose kind is told from its contents, or a pandas DataFrame."""
    options = options or TableOptions()
    if not isinstance(source, str | os.PathLike):
        return _with_options(_from_grid(split_frame(source), options))
    return parse_table(read_bytes(Path(source), MAX_BYTES), str(source), options)


@collector_paused()
def parse_table(data: bytes, origin: str, options: TableOptions) -> Table:
    if data.startswith(b"PK\x03\x04"):
        return _with_options(_from_grid(split_workbook(data, origin, options.sheet), options))
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{origin}: is an old or password-protected Excel file; save it as xlsx or CSV.")
    return _with_options(_from_text(decode(data, origin, options.encoding), origin, options))


def _from_text(text: str, origin: str, options: TableOptions) -> Table:
    if header := read_header(text, origin):
        return ebas.read(header, options) or icartt.read(header, options) or nasa_ames.read(header, options)
    known = hysplit.read(text, origin, options) or isorropia.read(text, origin, options)
    return known or _from_grid(split_text(text, origin, options.separator), options)


def _from_grid(grid: Grid, options: TableOptions) -> Table:
    return next(filter(None, (one.read(grid, options) for one in _GRID_FORMATS)), None) or lay_out(grid, options)


def _with_options(table: Table) -> Table:
    table = with_unit_column(pick_rows(label(table)))
    return table if table.separator else attrs.evolve(table, notes=(*table.notes, *mixed_percentages(table)))
