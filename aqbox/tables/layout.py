"""Which rows of a grid are the header, the units and the data."""

import re
from collections import Counter
from itertools import zip_longest

import attrs

from aqbox.errors import InputError, quote
from aqbox.tables.column import Column
from aqbox.tables.dates import looks_like_date, time_of_day
from aqbox.tables.grid import Grid, Row
from aqbox.tables.headers import TIME_FORMAT, join_header
from aqbox.tables.labels import is_unit, split_label, unit_in_cell
from aqbox.tables.limits import check_size
from aqbox.tables.numbers import MISSING_WORDS
from aqbox.tables.options import TableOptions, hint
from aqbox.tables.table import Table

_SEARCHED_ROWS, _SEARCHED_COLUMNS = 200, 60
_NUMBER = re.compile(r"[<>]? ?[-+−(]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?[-)]?")
_SUMMARY = re.compile(r"(?:grand )?(?:totals?|sum|mean|average|median|min|max|sd|std|stdev):?", re.IGNORECASE)
_END = re.compile(r"end(?: of (?:data|file|report))?\.?|eof", re.IGNORECASE)
_MOST_HEADER_ROWS = 4


def lay_out(grid: Grid, options: TableOptions) -> Table:
    """A table whose header is still to be found."""
    numbers, rows = _kept(grid, options)
    if not rows:
        raise InputError(f"{grid.origin}: is empty.")
    at = 0 if grid.header_first else _header_index(grid.origin, numbers, rows, options)
    header, top, first = list(rows[at]), at, at + 1
    units: Row = ()
    notes = []
    if span := not grid.header_first and _header_rows(rows, at, options):
        top, first = span
        header, units = join_header(rows[top:first])
        notes.append(f"{grid.origin}: the header is rows {numbers[top]} to {numbers[first - 1]}.")
    elif first < len(rows) - grid.header_first and (is_unit_row(rows[first]) or _is_dashes(rows[first])):
        units, first = rows[first], first + 1
    elif at and is_unit_row(rows[at - 1]) and len(rows[at - 1]) > 1:
        units, top = rows[at - 1], at - 1
    if top == at > 0 and first < len(rows) and not (span or options.header_row):
        # A cell that was merged downwards leaves its name in the row above.
        above = _words_over(rows[first], rows[at - 1], _missing_words(options))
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
        if number not in skipped and (grid.header_first or _is_filled(row))
    ]
    check_size(grid.origin, 0, max((len(row) for _, row in kept), default=0))
    return [number for number, _ in kept], [row for _, row in kept]


def _tabulate(grid: Grid, options: TableOptions, header: Row, units: Row, repeated: list[Row]) -> Table:
    """Where files were joined, the `repeated` rows of the header come again."""
    rows, notes = grid.rows, list(grid.notes)
    body = [
        index
        for index, row in enumerate(rows)
        if grid.header_first or not (_is_comment(row, len(header)) or row in repeated)
    ]
    while len(body) > 1 and not grid.header_first and _is_footer(rows[body[-1]], rows[body[0]], len(header)):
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


def _header_rows(rows: list[Row], at: int, options: TableOptions) -> tuple[int, int] | None:
    """The start and the end of a header that has more rows of words below the one `at`."""
    below, missing = rows[at + 1 : at + 1 + _MOST_HEADER_ROWS], _missing_words(options)
    count = next((index for index, row in enumerate(below) if any(map(is_value, row[:_SEARCHED_COLUMNS]))), 0)
    if not count or rows[at] in below or any(row[0].startswith("#") for row in below[:count]):
        return None
    lower, data = below[:count], below[count]
    unnamed = {index for index, (_, name) in enumerate(zip_longest(data, rows[at], fillvalue="")) if not name.strip()}
    worded = [_words_over(data, row, missing) for row in lower]
    # A row of data may lack numbers too, but it has no name where the header has none, and no units below it.
    has_units = count > 1 and is_unit_row(lower[-1]) and all(worded[:-1])
    if not (has_units or any(not is_unit(words[index]) for words in worded for index in words.keys() & unnamed)):
        return None
    # Headings such as `Start` and `End` may stand above the row that has most names.
    above = _words_over(data, rows[at - 1], missing) if at and not options.header_row else {}
    return at - (len(above) > 1 and bool(above.keys() & unnamed)), at + 1 + count


def _words_over(data: Row, row: Row, missing: set[str]) -> dict[int, str]:
    """The names that a row gives to the columns in which `data` has values, by their index."""
    words = (
        (index, cell.strip()) for index, (cell, value) in enumerate(zip(row, data, strict=False)) if is_value(value)
    )
    return {index: word for index, word in words if word[:1].isalpha() and word.casefold() not in missing}


def _missing_words(options: TableOptions) -> set[str]:
    return {*MISSING_WORDS, "bdl", "nd", "n.d.", *map(str.casefold, options.missing)}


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


def _is_filled(row: Row) -> bool:
    if not row or not (row[0].strip() or any(map(str.strip, row))):
        return False
    return not row[0].startswith("```")


def _is_comment(row: Row, width: int) -> bool:
    """`#12` may name a sample and `#N/A` is a value, so a row of full width is kept."""
    return row[0].startswith("#") and (len(row) < width or (row[0].startswith("# ") and not any(row[1:])))


def _is_footer(row: Row, first: Row, width: int) -> bool:
    filled = [(index, cell.strip()) for index, cell in enumerate(row) if cell.strip()]
    index, label = filled[0]
    if _SUMMARY.fullmatch(label):
        # Members may be named min, mean and max.
        return not _SUMMARY.fullmatch(first[index].strip() if index < len(first) else "") and (
            label.lower().rstrip(":") not in ("min", "max", "mean", "median") or is_value(first[0]) or "" in row
        )
    if _END.fullmatch(label) and (len(filled) == 1 < width or any(map(is_value, first[index : index + 1]))):
        return True
    is_sentence = len(label.split()) > 3 or label.startswith("*") or ": " in label
    return width > 1 and len(filled) == 1 and index == 0 and not is_value(label) and is_sentence


def is_value(cell: str) -> bool:
    cell = cell.strip()
    return any(map(str.isdigit, cell[:20])) and bool(
        _NUMBER.fullmatch(cell[:60]) or looks_like_date(cell) or time_of_day(cell) is not None
    )


def _is_dashes(row: Row) -> bool:
    """A rule under the header, or a row of units that has nothing to add."""
    return set("".join(row)) - set(" []():") in ({"-"}, {"="})


def is_unit_row(row: Row) -> bool:
    row = row[:_SEARCHED_COLUMNS]
    if any(is_value(cell) and cell.strip() != "1" for cell in row):
        return False
    if any(map(_is_name_with_unit, row)):
        return False
    stated = [unit for cell in row if (unit := unit_in_cell(cell)) and unit != "1"]
    known = sum(
        is_unit(unit) or bool(TIME_FORMAT.fullmatch(unit)) or unit.lower() in ("date", "time") for unit in stated
    )
    if any(cell.strip().lower() in ("1", "na", "n/a") for cell in row):  # as likely in a row of data
        return known > 1 and known == len(stated)
    labelled = any(cell.strip(" :#").lower() in ("unit", "units") for cell in row)
    return labelled or (known > 0 and 2 * known >= len(stated))


def _is_name_with_unit(cell: str) -> bool:
    """`O3 [ppb]`, but not `ug/m3 [STP]`."""
    name, unit = split_label(cell)
    return cell.rstrip().endswith("]") and is_unit(unit or "") and not is_unit(name)


def _names(row: Row, missing: set[str]) -> set[str]:
    """The distinct cells that could name a column. `Site:` labels a detail above the table."""
    words = {cell.strip() for cell in row if not is_value(cell)}
    return {word for word in words if word.casefold() not in missing and not word.endswith(":")}


def _header_index(origin: str, numbers: list[int], rows: list[Row], options: TableOptions) -> int:
    """The row with the most distinct names, looking no further than the first full row of values."""
    if (stated := options.header_row) is not None:
        if stated not in numbers:
            raise InputError(f"{origin}: header_row is {stated}, but that row is empty or past the end.")
        return numbers.index(stated)
    missing = _missing_words(options)
    sample = [row[:_SEARCHED_COLUMNS] for row in rows[: 2 * _SEARCHED_ROWS]]
    width = max(Counter(map(len, sample)).items(), key=lambda item: item[0] * item[1])[0]
    ranks: list[tuple[float, bool, bool, bool, int]] = []
    most_names = 0
    for index, row in enumerate(sample[:_SEARCHED_ROWS]):
        values, names = sum(map(is_value, row)), _names(row[:width], missing)
        is_full = sum(map(bool, row)) > max(2, width / 2)
        if values and (most_names >= max(width, 2) or (most_names > width / 2 and is_full)):
            break
        below = [other for other in sample[index + 1 : index + 3] if not is_unit_row(other)][:1]
        heads_data = any(any(map(is_value, other)) or len(_names(other, missing)) < len(names) for other in below)
        most_names = max(most_names, 0 if values else len(names))
        # A row of units has as many words as the header, and a title of two words as many as a narrow one.
        score = sum(0.6 if is_unit(name) else 1.0 for name in names) - values / 2 + 0.9 * heads_data
        ranks.append((score, not values, len(row) == width, not row[0].startswith("#"), -index))
    at = -max(ranks)[-1]
    filled = [cell for cell in rows[at] if cell.strip()]
    values = sum(map(is_value, filled))
    if 2 * values >= len(filled) or any(map(looks_like_date, filled)):
        raise InputError(f"{origin}: no row of column names was found. Add one, or add {hint('header_row', '...')}.")
    return at
