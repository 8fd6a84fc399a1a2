"""Which columns say when each row was taken."""

import re
from collections.abc import Callable
from itertools import islice

import attrs

from aqbox.errors import InputError, quote
from aqbox.tables.column import Column
from aqbox.tables.dates import is_compact_date, looks_like_date, time_of_day
from aqbox.tables.labels import fold, is_unit
from aqbox.tables.options import hint
from aqbox.tables.table import Table

# The columns that together give one time: one alone; a date and a time of day; or year, month, day and so on.
Stamp = tuple[Column, ...]

_START = re.compile(
    r"start|begin|\b(?:from|von)\b|^(?:date|time|datetime) ?(?:on|from)\b|^(?:first|from) ?(?:date|day|time)$"
)
_END = re.compile(
    r"(?:\b|date|time)(?:end|stop|finish)|\b(?:to|until|bis)\b|^(?:date|time|datetime) ?(?:off|to|last)\b"
    r"|^(?:last|final|to) ?(?:date|day|time)$"
)
_TIME_WORD = r"(?:t|time|date|datetime|timestamp|clock|elapsed|hours?|hrs?|minutes?|min|seconds?|sec|days?|utc)"
_QUALIFIER = r"(?:start|begin|end|stop|from|to|on|off|s|h|d|local|run|model|sample|sampling|since|of)"
_TIME_NAME = re.compile(rf"(?:{_QUALIFIER} ?)*{_TIME_WORD}(?: ?(?:{_TIME_WORD}|{_QUALIFIER}))*|start|begin|end|stop")
_SAYS_DATE = re.compile(r"dat[eu]|time|stamp|fecha|zeit|^valid|yymmdd")
_LENGTH = re.compile(r"dur|dauer|exposure|length|period|interval|sunrise|sunset")
_CALENDAR = ("year|yr|yyyy", "month|mon|mo", "day|dy|dd", "hour|hr|hh", "minute|min", "second|sec")
_TIME_UNIT = re.compile(
    r"s|secs?|seconds?|ms|mins?|minutes?|h|hrs?|hours?|d|days?|hhmm|hh?:mm.*|.* since .*|utc|gmt|local"
)


@attrs.frozen
class TimeColumns:
    start: Stamp  # empty where only the end of each interval is given
    end: Stamp = ()
    elapsed: Column | None = None  # beside dates, as in aqbox's own output


def words(column: Column) -> str:
    return " ".join(re.findall(r"[a-z]+|\d+", fold((column.subject or column.name)[:60])))


def mostly(table: Table, column: Column, test: Callable[[str], bool]) -> bool:
    sample = list(islice((cell for cell in column.cells[:5000] if not table.notation.is_missing(cell)), 9))
    return 2 * sum(map(test, sample)) > len(sample)


def holds_dates(table: Table, column: Column) -> bool:
    if holds_times_of_day(table, column):
        return False
    if mostly(table, column, looks_like_date):
        return True
    if "yymmdd" in fold(column.unit or ""):
        return mostly(table, column, is_compact_date)
    is_meant = column in map(table.find, (*table.options.time_column, *table.options.end_column))
    is_meant = (is_meant or bool(_SAYS_DATE.search(words(column)))) and table.options.time_unit != "unix"
    return (_is_named_as_time(column) or is_meant) and not column.unit and mostly(table, column, is_compact_date)


def holds_times_of_day(table: Table, column: Column) -> bool:
    return mostly(table, column, lambda cell: time_of_day(cell) is not None)


def holds_serial_dates(table: Table, column: Column) -> bool:
    """Spreadsheet day numbers from 1954 to 2064, under a name that says date."""
    says_date = "date" in words(column) and (_is_named_as_time(column) or bool(_role((column,)))) and not column.unit
    return says_date and mostly(table, column, lambda cell: bool(re.fullmatch(r"[2-5]\d{4}([.,]\d+)?", cell.strip())))


def find_time_columns(table: Table) -> TimeColumns | None:
    options = table.options
    end = tuple(map(table.column, options.end_column))
    if options.time_column:
        return TimeColumns(tuple(map(table.column, options.time_column)), end)
    found = _search(table, [column for column in table.columns if column not in end])
    return attrs.evolve(found or TimeColumns(()), end=end) if end else found


def _search(table: Table, columns: list[Column]) -> TimeColumns | None:
    if table.epoch:
        stops = [column for column in columns[1:3] if _END.search(words(column)) and _may_end(column)]
        return TimeColumns((columns[0],), tuple(stops[:1]))
    dates = [column for column in columns if holds_dates(table, column) or holds_serial_dates(table, column)]
    named = [column for column in columns if column not in dates and _is_named_as_time(column)]
    clocks = [column for column in named if holds_times_of_day(table, column)]
    counters = [column for column in named if column not in clocks and _may_count_time(column)]
    # Digits under any other name may be a sample's number, so they serve only where nothing else does.
    sure = [one for one in dates if _is_named_as_time(one) or _role((one,)) or mostly(table, one, looks_like_date)]
    if dates := sure if sure or counters else dates:
        days = [column for column in dates if _holds_whole_days(column)]
        # Beside a bare date, a time of day is known by its cells, whatever the language of its name.
        clocks = clocks or [
            column for column in columns if holds_times_of_day(table, column) and not _LENGTH.search(words(column))
        ]
        found = _choose(table, _pair(days, clocks if days else []) + [(c,) for c in dates if c not in days])
        if len(found.start) == 1 and not found.end and counters:
            return attrs.evolve(found, elapsed=min(counters, key=lambda column: words(column) != "time"))
        return found
    calendar: list[Column] = []
    for pattern in _CALENDAR:
        if not (parts := [column for column in columns if re.fullmatch(pattern, words(column))]):
            break
        calendar.append(parts[0])
    if len(calendar) >= 3:
        return TimeColumns((*calendar, *(clocks[:1] if len(calendar) == 3 else ())))
    return _choose(table, [(column,) for column in clocks + counters]) if clocks or counters else None


def _is_named_as_time(column: Column) -> bool:
    return bool(_TIME_NAME.fullmatch(words(column)))


def _holds_whole_days(column: Column) -> bool:
    cells = (re.sub(r"(?<!\d)00?:00(:00)?", "", cell) for cell in column.cells[:200])
    return not any(re.search(r"\d:\d|^\d{5}[.,]\d*[1-9]|\d{10}", cell) for cell in cells)


def _may_count_time(column: Column) -> bool:
    """`T [K]` is a temperature, and so most likely is a bare `T`."""
    if column.unit:
        return bool(_TIME_UNIT.fullmatch(fold(column.unit)))
    return column.name != "T"


def _may_end(column: Column) -> bool:
    """`Distance to coast [km]` does not end an interval."""
    return not column.unit or not is_unit(column.unit) or bool(_TIME_UNIT.fullmatch(fold(column.unit)))


def _role(stamp: Stamp) -> str:
    names = [words(column) for column in reversed(stamp)]
    names += [re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.name[:60]).lower() for column in reversed(stamp)]  # sampleEnd
    roles = (role for name in names for role, pattern in (("start", _START), ("end", _END)) if pattern.search(name))
    return next(roles, "")


def _pair(dates: list[Column], clocks: list[Column]) -> list[Stamp]:
    """Each time of day goes with the date of its own role, or else the nearest, looking left first."""
    stamps: list[Stamp] = []
    for clock in clocks:
        alike = [date for date in dates if _role((date,)) == _role((clock,))] or dates
        date = min(alike, key=lambda date: (not _is_named_as_time(date), abs(clock.position - date.position - 0.25)))
        stamps.append((date, clock))
    return stamps + [(date,) for date in dates if all(date is not stamp[0] for stamp in stamps)]


def _meets_next(end: Stamp, start: Stamp) -> bool:
    """Whatever its name, a column that mostly holds the next row's start is the end."""
    pairs = list(zip(end[0].cells[:200], start[0].cells[1:], strict=False))
    return end[0] is not start[0] and 2 * sum(one == other for one, other in pairs) > len(pairs)


def _choose(table: Table, stamps: list[Stamp]) -> TimeColumns:
    starts, ends = ([stamp for stamp in stamps if _role(stamp) == role] for role in ("start", "end"))
    if len(starts) == len(ends) == 1:
        return TimeColumns(starts[0], ends[0])
    if len(starts) == 1 and len(ends := [stamp for stamp in stamps if _meets_next(stamp, starts[0])]) == 1:
        return TimeColumns(starts[0], ends[0])
    stamps = [stamp for stamp in stamps if _is_named_as_time(stamp[0])] or stamps
    if len(stamps) == 1:
        return TimeColumns(stamps[0])
    if len(stamps) == 2 and [words(column) for column in stamps[0]] == [words(column) for column in stamps[1]]:
        return TimeColumns(*sorted(stamps, key=lambda stamp: stamp[0].position))  # type: ignore[arg-type]
    names = [quote(stamp[-1].name) for stamp in stamps[:8]]
    first = ", ".join(quote(table.handle(column)) for column in stamps[0])
    remedy = hint("time_column", f"[{first}]" if len(stamps[0]) > 1 else first)
    raise InputError(f"{table.origin}: the time could be in any of {', '.join(names)}; add {remedy}.")
