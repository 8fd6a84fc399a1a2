"""Rows of cell text, from delimited text or a DataFrame, before anything is known of their meaning."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from itertools import islice
from typing import Any

import attrs

from aqbox.errors import InputError
from aqbox.tables.limits import MAX_COLUMNS, check_size
from aqbox.tables.options import hint

Row = Sequence[str]

DAY_ZERO = datetime(1899, 12, 30)  # of most spreadsheets

# In order of trust: a comma may also be a decimal mark or part of a title.
_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 300
_WORD = re.compile(r'"[^"]*"|\S+(?: [\[(][^\])]{0,40}[\])])?')


class TypedNumber(str):
    """The text of a cell that was stored as a number, so that its point cannot mark thousands."""

    __slots__ = ()


class Percentage(TypedNumber):
    """A stored 0.95 that its cell shows as 95%."""

    __slots__ = ()


class Measured(TypedNumber):
    """A stored number that its cell shows with a unit."""

    unit: str

    @classmethod
    def of(cls, text: str, unit: str) -> "Measured":
        cell = cls(text)
        cell.unit = unit
        return cell


@attrs.frozen
class Grid:
    origin: str
    rows: Sequence[Row]
    row_numbers: Sequence[int]
    separator: str = ""  # empty for a workbook or a DataFrame
    marks: str = ".,"  # the decimal marks that cells may hold
    header_first: bool = False  # and every later row is data, as in a DataFrame
    day_zero: datetime = DAY_ZERO
    notes: tuple[str, ...] = ()

    def top(self) -> list[tuple[int, Row]]:
        """The first filled rows with their numbers, by which a format is known."""
        rows = islice(zip(self.row_numbers, self.rows, strict=True), 1 if self.header_first else 60)
        return [(number, row[:200]) for number, row in rows if any(row)]


def split_text(text: str, origin: str, separator: str | None) -> Grid:
    check_size(origin, text.count("\n"), 0)
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE):
        separator, lines[0] = separator or declared[1], ""
    for position, line in enumerate(lines[:_SAMPLE_LINES]):
        # A comment's stray quotation mark must not swallow the table.
        if line.startswith("#") and line.count('"') % 2:
            lines[position] = line.replace('"', "'")
    separator = separator or _find_separator(lines)
    if separator == " ":
        check_size(origin, 0, 0, sum(len(line.split(None, MAX_COLUMNS)) for line in lines))
        words = [[word.strip('"') for word in _WORD.findall(line)] for line in lines]
        return Grid(origin, words, range(1, len(lines) + 1), separator)
    check_size(origin, 0, 0, text.count(separator) + len(lines))
    try:
        rows, numbers = _parse(lines, separator, origin, strict=True)
    except InputError:
        # Text after a closing quote is harmless; a quote that runs on over lines is not.
        rows, numbers = _parse(lines, separator, origin, strict=False)
        if len(rows) != len(lines) or "".join(rows[-1]).endswith("\n"):
            raise
    commas = "," in text and (separator != "," or '"' in text)
    return Grid(origin, rows, numbers, separator, "." * ("." in text) + "," * commas)


def _parse(lines: list[str], separator: str, origin: str, strict: bool) -> tuple[list[list[str]], list[int]]:
    rows, numbers, last = [], [], 0
    try:
        ended = (line + "\n" for line in lines)
        reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=strict)
        for row in reader:
            rows.append(row)
            numbers.append(last + 1)
            last = reader.line_num
    except csv.Error:
        raise InputError(
            f"{origin}, row {min(last + 1, len(lines))}: a quotation mark is not closed, or a cell is longer "
            f"than {csv.field_size_limit():,} characters."
        ) from None
    except ValueError:
        raise InputError(f"{origin}: its separator is unclear; add {hint('separator', '...')}.") from None
    return rows, numbers


def _find_separator(lines: list[str]) -> str:
    """The mark that cuts the most lines into the same number of cells."""
    filled = [line[:100_000] for line in lines[: 10 * _SAMPLE_LINES] if line.strip()]
    filled = [line for line in filled if not line.startswith("#")] or filled
    sample = re.sub(r'"[^"]*"', "x", "\n".join(filled[:_SAMPLE_LINES])).split("\n")

    def agreement(separator: str) -> int:
        counts = Counter(line.rstrip(separator + " ").count(separator) for line in sample)
        padded = Counter(line.count(separator) for line in sample)
        return max((n for tally in (counts, padded) for count, n in tally.items() if count), default=0)

    best = max(_SEPARATORS, key=agreement)
    if agreement(best) >= min(2, len(sample)):
        return best
    spaced_numbers = any(re.search(r"[\d.]\s+[-+.\d]+(?:\s|$)", line) for line in sample[-3:])
    return " " if spaced_numbers else best if agreement(best) else ","


def cell_text(value: Any) -> str:
    """A typed cell as text that reads back to the same value."""
    if value is None:
        return ""
    if isinstance(value, float):
        text = "" if value != value else repr(float(value))
        return TypedNumber(text) if text[-4:-3] == "." else text
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        sign = "-" if value.total_seconds() < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")
    return str(value)


def split_frame(frame: Any) -> Grid:
    """A DataFrame's header is row 0, so that its first row of data is row 1."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"wanted a file name or a pandas DataFrame; got a {type(frame).__name__}.")
    check_size("the DataFrame", *frame.shape)
    if any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex):
        names = [name or "time" for name in frame.index.names]
        if not set(names) & set(frame.columns):
            frame = frame.reset_index(names=names)
    columns = [
        [cell_text(value) for value in series.astype(object).where(series.notna(), None).tolist()]
        for _, series in frame.items()
    ]
    header = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    return Grid("the DataFrame", [header, *zip(*columns, strict=True)], range(len(frame) + 1), header_first=True)
