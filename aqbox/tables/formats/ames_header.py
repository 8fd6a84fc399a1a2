"""The header and records of file format index 1001, on which NASA-Ames, ICARTT and EBAS files are all built."""

import functools
import math
import re
from datetime import UTC, datetime

import attrs

from aqbox.errors import InputError, quote
from aqbox.tables.grid import Grid, split_text
from aqbox.tables.options import TableOptions

_INDICES = "1001|1010|1020|2010|2110|2160|2310|3010|4010"
_FIRST_LINE = re.compile(rf"[ \t]*(\d{{1,5}})[,; \t]+({_INDICES})(?:[,; \t]+(?:[Vv][\w.]+|\{{.*))?[,; \t]*\n", re.ASCII)
_DATE_LINE, TIME_LINE, _COUNT_LINE = 7, 9, 10
_MOST_ABOVE = 8  # lines
_WORD = re.compile(r'[^,;\s"]+')


@attrs.frozen(slots=False)
class Header:
    origin: str
    lines: list[str]  # all of it
    date: datetime  # at 00:00 UTC
    scales: list[float]
    missing: list[float]
    variables: list[str]  # the line that names each, after the independent one's
    comments: list[str]
    data: str
    above: int  # lines of the file before it

    def where(self, line: int) -> str:
        return f"{self.origin}, row {self.above + line}"

    @property
    def titles(self) -> list[str]:
        """The last line's words, where it has one for each column."""
        line = self.lines[-1] if self.comments else ""
        for words in (_WORD.findall(line), [word.strip('" ') for word in re.split("[,;\t]", line) if word.strip('" ')]):
            if len(words) == len(self.variables):
                return words
        return []

    def keyword(self, name: str) -> str | None:
        """What a comment such as `Timezone: UTC` gives."""
        return self._keywords.get(name.casefold())

    @functools.cached_property
    def _keywords(self) -> dict[str, str]:
        pairs = (re.split("[:=]", line.replace('"', ""), maxsplit=1) for line in reversed(self.comments))
        return {pair[0].strip().casefold(): pair[1].strip(" \t,;") for pair in pairs if len(pair) == 2}

    def records(self, options: TableOptions) -> Grid:
        """The data, one row to a record. Where spaces part the numbers, a record may run over several lines."""
        first, width = self.above + len(self.lines) + 1, len(self.variables)
        start = "\n".join(line for line in self.data[:100_000].split("\n")[:50] if line[:1] != "#")
        marks = (mark for mark in ";\t|," if mark in start and (mark != "," or not _has_decimal_commas(start, width)))
        separator = options.separator or next(marks, " ")
        grid = split_text("\n" * (first - 1) + self.data, self.origin, " " if separator == "\t" else separator)
        rows: list[list[str]] = []
        numbers: list[int] = []
        for number, row in zip(grid.row_numbers, grid.rows, strict=True):
            if number in options.skip_rows or not any(row) or row[0].startswith(("#", "```")):
                continue
            if rows and grid.separator == " " and len(rows[-1]) + len(row) <= width:
                rows[-1] += row
            else:
                rows.append(list(row))
                numbers.append(number)
        if separator == "\t" and any(len(row) != width for row in rows):  # some cells are empty
            return split_text("\n" * (first - 1) + self.data, self.origin, separator)
        return attrs.evolve(grid, rows=rows, row_numbers=numbers)


def _has_decimal_commas(data: str, width: int) -> bool:
    line = data.strip().partition("\n")[0]
    return not re.search('[."]', line) and len(line.split()) == width > 1 and not re.search(r",\s|\s,", line)


def read_header(text: str, origin: str) -> Header | None:
    """Some archives put a line of their own above the header."""
    for above, line in enumerate(text[:2000].split("\n")[:_MOST_ABOVE]):
        if match := _FIRST_LINE.match(line.replace('"', "") + "\n"):
            try:
                return _parse(text.split("\n", above)[-1], origin, match, above)
            except InputError:
                if not "".join(text.split("\n", above)[:above]).strip():
                    raise
    return None  # or it was a row of a plain table


def _parse(text: str, origin: str, match: re.Match[str], above: int) -> Header:
    length = int(match[1])
    if match[2] != "1001":
        raise InputError(f"{origin}: is NASA-Ames or ICARTT format {match[2]}; only 1001 is read.")
    *lines, data = text.split("\n", length)
    if len(lines) < max(length, _COUNT_LINE + 4):
        raise InputError(f"{origin}: ends inside its header, whose first row says that it has {length} rows.")

    def numbers(row: int, count: int, wanted: str) -> tuple[list[float], int]:
        """And the row after them. Remarks may follow on their line, or they may fill several lines."""
        words, end = _WORD.findall(lines[row - 1])[:count], row
        while len(words) < count and end < length:
            words, end = words + _WORD.findall(lines[end]), end + 1
        try:
            values = [float(word) for word in words]
        except ValueError:
            values = []
        if len(values) != count or any(map(math.isinf, values)) or end >= length:
            raise InputError(f"{origin}, row {above + row}: wanted {wanted}; got {quote(lines[row - 1])}.")
        return values, end + 1

    year, month, day = numbers(_DATE_LINE, 3, "the year, month and day")[0]
    try:
        date = datetime(int(year), int(month), int(day), tzinfo=UTC)
        if year < 1000:
            raise ValueError
    except (ValueError, OverflowError):
        raise InputError(f"{origin}, row {above + _DATE_LINE}: {quote(lines[_DATE_LINE - 1])} is not a date.") from None
    (count,), row = numbers(_COUNT_LINE, 1, "the number of variables")
    misfit = InputError(
        f"{origin}, row {above + _COUNT_LINE}: {count:g} variables do not fit a header of {length} rows."
    )
    if not 1 <= count < length - _COUNT_LINE - 2:
        raise misfit
    scales, row = numbers(row, int(count), f"{count:g} scale factors")
    missing, row = numbers(row, int(count), f"{count:g} missing codes")
    if (end := row - 1 + int(count)) >= length:
        raise misfit
    variables = [line.replace('"', "").strip(" \t,;") for line in (lines[TIME_LINE - 1], *lines[row - 1 : end])]
    return Header(origin, lines, date, scales, missing, variables, lines[end:], data, above)
