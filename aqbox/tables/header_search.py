"""Where the header of a plain table is."""

from collections import Counter
from itertools import zip_longest

from aqbox.errors import InputError
from aqbox.tables.dates import looks_like_date
from aqbox.tables.grid import Row
from aqbox.tables.labels import is_unit
from aqbox.tables.numbers import MISSING_WORDS
from aqbox.tables.options import TableOptions, hint
from aqbox.tables.row_kinds import (
    SEARCHED_COLUMNS,
    is_unit_row,
    is_value,
    names_in,
)

_SEARCHED_ROWS = 200
_MOST_HEADER_ROWS = 4


def header_rows(rows: list[Row], at: int, options: TableOptions) -> tuple[int, int] | None:
    """The start and the end of a header that has more rows of words below the one `at`."""
    below, missing = rows[at + 1 : at + 1 + _MOST_HEADER_ROWS], missing_words(options)
    count = next((index for index, row in enumerate(below) if any(map(is_value, row[:SEARCHED_COLUMNS]))), 0)
    if not count or rows[at] in below or any(row[0].startswith("#") for row in below[:count]):
        return None
    lower, data = below[:count], below[count]
    unnamed = {index for index, (_, name) in enumerate(zip_longest(data, rows[at], fillvalue="")) if not name.strip()}
    worded = [words_over(data, row, missing) for row in lower]
    # A row of data may lack numbers too, but it has no name where the header has none, and no units below it.
    has_units = count > 1 and is_unit_row(lower[-1]) and all(worded[:-1])
    if not (has_units or any(not is_unit(words[index]) for words in worded for index in words.keys() & unnamed)):
        return None
    # Headings such as `Start` and `End` may stand above the row that has most names.
    above = words_over(data, rows[at - 1], missing) if at and not options.header_row else {}
    return at - (len(above) > 1 and bool(above.keys() & unnamed)), at + 1 + count


def words_over(data: Row, row: Row, missing: set[str]) -> dict[int, str]:
    """The names that a row gives to the columns in which `data` has values, by their index."""
    words = (
        (index, cell.strip()) for index, (cell, value) in enumerate(zip(row, data, strict=False)) if is_value(value)
    )
    return {index: word for index, word in words if word[:1].isalpha() and word.casefold() not in missing}


def missing_words(options: TableOptions) -> set[str]:
    return {*MISSING_WORDS, "bdl", "nd", "n.d.", *map(str.casefold, options.missing)}


def header_index(origin: str, numbers: list[int], rows: list[Row], options: TableOptions) -> int:
    """The row with the most distinct names, looking no further than the first full row of values."""
    if (stated := options.header_row) is not None:
        if stated not in numbers:
            raise InputError(f"{origin}: header_row is {stated}, but that row is empty or past the end.")
        return numbers.index(stated)
    missing = missing_words(options)
    sample = [row[:SEARCHED_COLUMNS] for row in rows[: 2 * _SEARCHED_ROWS]]
    width = max(Counter(map(len, sample)).items(), key=lambda item: item[0] * item[1])[0]
    ranks: list[tuple[float, bool, bool, bool, int]] = []
    most_names = 0
    for index, row in enumerate(sample[:_SEARCHED_ROWS]):
        values, names = sum(map(is_value, row)), names_in(row[:width], missing)
        is_full = sum(map(bool, row)) > max(2, width / 2)
        if values and (most_names >= max(width, 2) or (most_names > width / 2 and is_full)):
            break
        below = [other for other in sample[index + 1 : index + 3] if not is_unit_row(other)][:1]
        heads_data = any(any(map(is_value, other)) or len(names_in(other, missing)) < len(names) for other in below)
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
