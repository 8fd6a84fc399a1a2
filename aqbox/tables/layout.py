"""Which rows of a grid are the header, the units and the data."""

from itertools import zip_longest

import attrs

from aqbox.errors import InputError, quote
from aqbox.tables.column import Column
from aqbox.tables.grid import Grid, Row
from aqbox.tables.header_search import header_index, header_rows, missing_words, words_over
from aqbox.tables.headers import join_header
from aqbox.tables.labels import is_unit, split_label, unit_in_cell
from aqbox.tables.limits import check_size
from aqbox.tables.options import TableOptions, hint
from aqbox.tables.row_kinds import (
    is_comment,
    is_dashes,
    is_filled,
    is_footer,
    is_unit_row,
)
from aqbox.tables.table import Table


def lay_out(grid: Grid, options: TableOptions) -> Table:
    """A table whose header is still to be found."""
    numbers, rows = _kept(grid, options)
    if not rows:
        raise InputError(f"{grid.origin}: is empty.")
    at = 0 if grid.header_first else header_index(grid.origin, numbers, rows, options)
    header, top, first = list(rows[at]), at, at + 1
    units: Row = ()
    notes = []
    if span := not grid.header_first and header_rows(rows, at, options):
        top, first = span
        header, units = join_header(rows[top:first])
        notes.append(f"{grid.origin}: the header is rows {numbers[top]} to {numbers[first - 1]}.")
    elif first < len(rows) - grid.header_first and (is_unit_row(rows[first]) or is_dashes(rows[first])):
        units, first = rows[first], first + 1
    elif at and is_unit_row(rows[at - 1]) and len(rows[at - 1]) > 1:
        units, top = rows[at - 1], at - 1
    if top == at > 0 and first < len(rows) and not (span or options.header_row):
        # A cell that was merged downwards leaves its name in the row above.
        above = words_over(rows[first], rows[at - 1], missing_words(options))
        if len(above) > 1 and 0 not in above:
            header = [name if name.strip() else above.get(index, "") for index, name in enumerate(header)]
    if not notes and not all(row[0].startswith("#") for row in rows[:top]):
        notes.append(f"{grid.origin}: the header is row {numbers[at]}; what is above it was not read.")
    if header[:1] and header[0].startswith("#") and len(header[0]) > 1:
        header[0] = header[0].lstrip("# ")
    if first == len(rows):
        raise InputError(f"{grid.origin}: has no rows of data below the header in row {numbers[at]}.")
    body = attrs.evolve(grid, rows=rows[first:], row_numbers=numbers[first:], notes=(*grid.notes, *notes))
    return _tabulate(body, options, header, units, repeated=rows[top:first])


def tabulate(data: Grid, options: TableOptions, header: Row, units: Row = ()) -> Table:
    """A table whose format has said what its columns are."""
    numbers, rows = _kept(data, options)
    return _tabulate(attrs.evolve(data, rows=rows, row_numbers=numbers), options, header, units, [header])


def _kept(grid: Grid, options: TableOptions) -> tuple[list[int], list[Row]]:
    skipped = set(options.skip_rows)
    kept = [
        (number, row)
        for number, row in zip(grid.row_numbers, grid.rows, strict=True)
        if number not in skipped and (grid.header_first or is_filled(row))
    ]
    check_size(grid.origin, 0, max((len(row) for _, row in kept), default=0))
    return [number for number, _ in kept], [row for _, row in kept]


def _tabulate(grid: Grid, options: TableOptions, header: Row, units: Row, repeated: list[Row]) -> Table:
    """Where files were joined, the `repeated` rows of the header come again."""
    rows, notes = grid.rows, list(grid.notes)
    body = [
        index
        for index, row in enumerate(rows)
        if grid.header_first or not (is_comment(row, len(header)) or row in repeated)
    ]
    while len(body) > 1 and not grid.header_first and is_footer(rows[body[-1]], rows[body[0]], len(header)):
        notes.append(f"{grid.origin}, row {grid.row_numbers[body.pop()]}: left out as a summary or a footnote.")
    if not body:
        raise InputError(f"{grid.origin}: has no rows of data below its header.")
    rows, numbers = [rows[index] for index in body], [grid.row_numbers[index] for index in body]
    if grid.separator:
        notes += _check_widths(grid, header, rows, numbers)
    columns = _columns(grid.origin, header, units, rows)
    return Table(
        grid.origin, columns, numbers, options, tuple(notes), grid.separator, grid.marks, day_zero=grid.day_zero
    )


def _columns(origin: str, header: Row, units: Row, rows: list[Row]) -> tuple[Column, ...]:
    check_size(origin, len(rows), max(len(header), *map(len, rows)))
    columns, empty = [], ("",) * len(rows)
    for index, (text, cells) in enumerate(zip_longest(header, zip_longest(*rows, fillvalue=""))):
        text, cells = (text or "").strip(), cells or empty
        if text or any(map(str.strip, cells)):
            name, unit = split_label(text)
            if index < len(units) and (below := unit_in_cell(units[index])):
                unit = unit if unit and (is_unit(unit) or not is_unit(below)) else below
            columns.append(Column(text, name or f"column {index + 1}", unit, cells, index + 1))
    return tuple(columns)


def _check_widths(grid: Grid, header: Row, rows: list[Row], numbers: list[int]) -> list[str]:
    """A row with too many cells has had its values shifted; one with too few may have."""
    named = max((index + 1 for index, text in enumerate(header) if text.strip()), default=0)
    short = []
    for row, number in zip(rows, numbers, strict=True):
        if len(row) > len(header) and any(map(str.strip, row[len(header) :])):
            raise InputError(
                f"{grid.origin}, row {number}: has {len(row)} cells, but the header has {len(header)}. Put "
                f"quotes round any cell that holds {quote(grid.separator)}, or add "
                f"{hint('separator', '...')} or {hint('header_row', '...')}."
            )
        if len(row) < named:
            short.append(number)
    if short and grid.separator == " ":
        raise InputError(f"{grid.origin}, row {short[0]}: has too few cells; write NA for a missing value.")
    if not short:
        return []
    return [f"{grid.origin}: {len(short)} row(s), first row {short[0]}, end early; the rest counts as missing."]
