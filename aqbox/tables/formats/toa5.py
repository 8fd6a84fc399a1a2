"""Campbell Scientific's TOA5: rows of logger details, names, units and processing, and then the data."""

from itertools import pairwise

import attrs

from aqbox.errors import InputError
from aqbox.tables.grid import Grid, Row
from aqbox.tables.labels import fold
from aqbox.tables.layout import tabulate
from aqbox.tables.options import TableOptions
from aqbox.tables.row_kinds import is_value
from aqbox.tables.table import Table

_NO_UNITS = ("ts", "rn")  # of the timestamp and the record number
_OUT_OF_RANGE = ("INF", "-INF")


def read(grid: Grid, options: TableOptions) -> Table | None:
    top = [row for _, row in grid.top()]
    names_at = [at for at, (row, below) in enumerate(pairwise(top)) if (row[0], below[0]) == ("TIMESTAMP", "TS")]
    has_details = any(map(_opens_header, top))
    if not (has_details or names_at) or options.header_row:
        return None
    rows = [(number, row) for number, row in zip(grid.row_numbers, grid.rows, strict=True) if any(row)]
    if not has_details:  # people delete that row
        rows.insert(names_at[0], (rows[names_at[0]][0], ["TOA5"]))
    # Files that were joined repeat the header.
    starts = [index for index, (_, row) in enumerate(rows) if _opens_header(row)]
    data, first = [], None
    for start, end in zip(starts, [*starts[1:], len(rows)], strict=True):
        if end - start < 3:
            raise InputError(f"{grid.origin}, row {rows[start][0]}: ends inside its TOA5 header.")
        (number, details), (_, names), (_, units), *rest = rows[start:end]
        station = [cell for cell in details if cell][1:2]
        if (first := first or (station, names, units)) != (station, names, units):
            raise InputError(
                f"{grid.origin}, row {number}: begins a table with another station, other names or other units. "
                "Save it as a file of its own."
            )
        # The row of processing is all empty for some tables.
        data += rest[1:] if rest and not any(map(is_value, rest[0][1])) else rest
    body = attrs.evolve(grid, rows=[row for _, row in data], row_numbers=[number for number, _ in data])
    options = attrs.evolve(options, missing=(*options.missing, *_OUT_OF_RANGE))
    return tabulate(body, options, names, ["" if fold(unit) in _NO_UNITS else unit for unit in units])


def _opens_header(row: Row) -> bool:
    return next((cell for cell in row if cell), "").strip().upper() == "TOA5"
