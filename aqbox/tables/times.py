"""When each row of a table was taken."""

import re
from datetime import UTC, datetime, timedelta, timezone

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError, quote
from aqbox.quantities.units import convert
from aqbox.tables.dates import evident_day_first, read_date, time_of_day
from aqbox.tables.labels import agreed_unit, fold
from aqbox.tables.options import hint
from aqbox.tables.table import Column, Table
from aqbox.tables.time_columns import (
    Stamp,
    find_time_columns,
    holds_dates,
    holds_serial_dates,
    holds_times_of_day,
    words,
)

Seconds = NDArray[np.float64]

_DAY = 86400.0
_EPOCHS = {"excel": (datetime(1899, 12, 30), _DAY), "unix": (datetime(1970, 1, 1, tzinfo=UTC), 1.0)}
_UNIT_IN_NAME = re.compile(r"(?:(?:elapsed|time|t) )*(s|sec|seconds?|min|minutes?|h|hrs?|hours?|d|days?)")
_LONGEST = 1e11  # seconds: 3000 years


@attrs.frozen(eq=False)
class Times:
    """Seconds for each row, in the file's order and NaN where missing. `origin` is None for elapsed times."""

    starts: Seconds
    ends: Seconds | None  # where rows are sampling intervals
    origin: datetime | None  # the clock time of zero seconds
    columns: tuple[Column, ...]
    utc_offset: float | None = None

    def clock(self, seconds: float) -> datetime | None:
        try:
            return self.origin and self.origin + timedelta(seconds=float(seconds))
        except (OverflowError, ValueError):
            return None

    def since(self, start: datetime | None) -> "Times":
        """Dated rows counted from `start`, or else from the earliest row. Elapsed times are left as they are."""
        if self.origin is None:
            return self
        if start is None:
            shift = float(np.nanmin(self.starts))
            start = self.clock(shift)
        else:
            shift = (self._zoned(start, self.origin) - self._zoned(self.origin, start)).total_seconds()
        # A date resolves a microsecond; finer digits would be rounding from the shift.
        starts, ends = (
            np.round(t - shift, 6) if shift and t is not None else t for t in (self.starts, self.ends)
        )
        return attrs.evolve(self, starts=starts, ends=ends, origin=start)  # type: ignore[arg-type]

    def _zoned(self, moment: datetime, other: datetime) -> datetime:
        if moment.tzinfo or not other.tzinfo:
            return moment
        if self.utc_offset is None:
            lacking, stating = (
                ("the file's times", "the run's start")
                if moment is self.origin
                else ("the run's start", "the file's times")
            )
            raise InputError(
                f"a time zone is stated for {stating} but not for {lacking}; add {hint('utc_offset', '...')}, "
                f"the hours east of UTC of {lacking}."
            )
        return moment.replace(tzinfo=timezone(timedelta(hours=self.utc_offset)))


def read_times(table: Table) -> Times:
    if times := find_times(table):
        return times
    raise InputError(
        f"{table.origin}: no column of times was found; add {hint('time_column', quote('...'))}."
    )


def find_times(table: Table) -> Times | None:
    """None if the table has no times; an InputError if it has some that cannot be read."""
    if not (found := find_time_columns(table)):
        return None
    used = tuple(dict.fromkeys(found.start + found.end))
    day_first = _day_first(table, used)
    starts, origin = _read_stamp(table, found.start, day_first)
    if np.isnan(starts).all():
        raise InputError(f"{table.where(found.start[0])}: holds no times.")
    if found.elapsed and (joined := _with_counter(table, starts, origin, found.elapsed)):
        (starts, origin), used = joined, (*used, found.elapsed)
    times = Times(starts, None, origin, used, table.options.utc_offset)
    if found.end:
        times = attrs.evolve(times, ends=_ends(table, times, found.start, found.end, day_first))
    for seconds in (times.starts, times.starts if times.ends is None else times.ends):
        if not np.isnan(seconds).all():
            for index in (int(np.nanargmin(seconds)), int(np.nanargmax(seconds))):
                if abs(seconds[index]) > _LONGEST or (origin and not times.clock(seconds[index])):
                    raise InputError(f"{table.where(used[0], index)}: the time is out of range.")
    return times


def _ends(table: Table, times: Times, start: Stamp, end: Stamp, day_first: bool | None) -> Seconds:
    if times.origin and len(start) == 2 and len(end) == 1 and holds_times_of_day(table, end[0]):
        end = (start[0], end[0])
    ends, origin = _read_stamp(table, end, day_first)
    if np.isnan(ends).all():
        return ends
    if (origin is None) != (times.origin is None) or (
        origin and times.origin and bool(origin.tzinfo) != bool(times.origin.tzinfo)
    ):
        raise InputError(f"{table.where(end[-1])}: is not written in the same way as {quote(start[0].name)}.")
    if origin and times.origin:
        ends = np.round(ends + (origin - times.origin).total_seconds(), 6)
    if len(end) == 2 and end[0] is start[0]:  # one date for both: the sample ran past midnight
        ends[ends < times.starts] += _DAY
    if (backward := np.flatnonzero(ends < times.starts)).size:
        raise InputError(f"{table.where(end[-1], backward[0])}: the interval ends before it starts.")
    return ends


def _with_counter(
    table: Table, dated: Seconds, origin: datetime | None, counter: Column
) -> tuple[Seconds, datetime] | None:
    """A numeric time beside the dates: the same times to more digits, or the time of day, or neither."""
    if origin is None:
        return None
    whole_days = origin.time() == datetime.min.time() and not np.nansum(dated % _DAY)
    try:
        seconds, epoch = _read_counter(table, counter)
    except InputError:
        if whole_days and re.search("time|hour", words(counter)):
            raise
        return None
    lag = dated - seconds
    if epoch or np.isnan(lag).all():
        return None
    if (
        not np.isnan(seconds).any()
        and np.nanmax(lag) - np.nanmin(lag) <= 1
        and (np.ptp(seconds) or not whole_days)
    ):
        first = lag[~np.isnan(lag)][0]
        if abs(first) < _LONGEST / 100 and 100 < origin.year < 9900:
            return seconds, origin + timedelta(seconds=first)
    if (
        whole_days
        and np.nanmin(seconds) >= 0
        and np.nanmax(seconds) <= _DAY
        and not words(counter).startswith("d")
    ):
        return dated + seconds, origin
    return None


def _day_first(table: Table, columns: tuple[Column, ...]) -> bool | None:
    if table.options.day_first is not None:
        return table.options.day_first
    for column in columns:
        if match := re.match(r"(dd?)[-/.]mm?[-/.]y|mm?[-/.]dd?[-/.]y", fold(column.unit or "")):
            return bool(match[1])
    return evident_day_first(
        cell for column in columns if holds_dates(table, column) for cell in column.cells
    )


def _read_stamp(table: Table, stamp: Stamp, day_first: bool | None) -> tuple[Seconds, datetime | None]:
    if len(stamp) > 2:
        seconds, origin = _read_calendar(table, stamp)
    elif holds_dates(table, stamp[0]):
        seconds, origin = _read_dates(table, stamp[0], day_first)
    else:
        seconds, origin = _read_counter(table, stamp[0])
    if len(stamp) == 2:
        if origin is None and not np.isnan(seconds).all():
            raise InputError(
                f"{table.where(stamp[0])}: wanted dates, to go with the times in {quote(stamp[1].name)}."
            )
        # Only the day counts: the date column may repeat the time of day.
        into_day = (
            (origin - origin.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()
            if origin
            else 0
        )
        seconds = (seconds + into_day) // _DAY * _DAY - into_day + _read_counter(table, stamp[1])[0]
    in_utc = any(
        re.search(r"\b(?:utc|gmt)\b", f"{words(column)} {fold(column.unit or '')}") for column in stamp
    )
    return seconds, origin.replace(tzinfo=UTC) if origin and in_utc and not origin.tzinfo else origin


def _read_dates(table: Table, column: Column, day_first: bool | None) -> tuple[Seconds, datetime | None]:
    seconds, origin = np.full(len(table), np.nan), None
    for index, cell in enumerate(column.cells):
        if table.notation.is_missing(cell) or cell.strip() == "-9999":
            continue
        try:
            moment = read_date(cell.strip(), day_first)
            origin = origin or moment
            if bool(moment.tzinfo) != bool(origin.tzinfo):
                raise InputError(f"{quote(cell)}: some rows state a time zone and some do not.")
        except InputError as error:
            raise InputError(f"{table.where(column, index)}: {error}") from None
        seconds[index] = (moment - origin).total_seconds()
    return seconds, origin


def _read_calendar(table: Table, stamp: Stamp) -> tuple[Seconds, datetime | None]:
    seconds, origin = np.full(len(table), np.nan), None
    days = np.column_stack([table.numbers(column).values for column in stamp[:3]])
    for index in np.flatnonzero(~np.isnan(days).any(axis=1)).tolist():
        year, month, day = days[index].tolist()
        try:
            if year < 1000 or year % 1 or month % 1 or day % 1:
                raise ValueError
            moment = datetime(int(year), int(month), int(day))
        except (ValueError, OverflowError):
            raise InputError(
                f"{table.where(stamp[0], index)}: year {year:g}, month {month:g}, day {day:g} is not a date."
            ) from None
        origin = origin or moment
        seconds[index] = (moment - origin).total_seconds()
    for column, scale in zip(stamp[3:], (3600, 60, 1), strict=False):
        if holds_times_of_day(table, column):
            seconds += _read_counter(table, column)[0]
        elif ((values := table.numbers(column).values) > (24 if scale == 3600 else 60)).any():
            raise InputError(
                f"{table.where(column, int(np.nanargmax(values)))}: is too large for a time of day."
            )
        else:
            seconds += values * scale
    return seconds, origin


def _read_counter(table: Table, column: Column) -> tuple[Seconds, datetime | None]:
    """Times that count from something: the start, midnight, or an epoch, which is returned."""
    if holds_times_of_day(table, column):
        seconds = np.full(len(table), np.nan)
        for index, cell in enumerate(column.cells):
            if (value := time_of_day(cell)) is not None:
                seconds[index] = value
            elif not table.notation.is_missing(cell):
                raise InputError(f"{table.where(column, index)}: {quote(cell)} is not a time such as 18:30.")
        return seconds, None
    values = table.numbers(column).values
    if table.epoch and column.position <= 3 and not table.options.time_unit:
        return values, table.epoch
    if np.isnan(values).all():
        return values, None
    if np.nanmax(np.abs(values)) > 1e18:
        raise InputError(
            f"{table.where(column, int(np.nanargmax(np.abs(values))))}: the time is out of range."
        )
    unit = _time_unit(table, column)
    if unit in _EPOCHS:
        epoch, scale = _EPOCHS[unit]
        # A day number written to five decimals is good to about a second.
        return np.round(values * scale) if unit == "excel" else values, epoch
    try:
        if unit == "hhmm":
            if (values % 100 >= 60).any():
                raise InputError("has minutes past 59")
            return values // 100 * 3600 + values % 100 * 60, None
        unit, _, since = unit.partition(" since ")
        epoch_given = read_date(since, None) if since[:1].isdigit() else table.epoch if since else None
        seconds = convert(values, unit, "s")
        return seconds if unit == "s" else np.round(seconds, 6), epoch_given
    except InputError as error:
        raise InputError(f"{table.where(column)}: as a time, {error}") from None


def _time_unit(table: Table, column: Column) -> str:
    stated = fold(column.unit) if column.unit and fold(column.unit) not in ("utc", "gmt", "local") else None
    given = table.options.time_unit and fold(table.options.time_unit)
    if holds_serial_dates(table, column):
        return "excel"
    try:
        if (
            unit := given
            if given in (*_EPOCHS, "hhmm") or " since " in (given or "")
            else agreed_unit(stated, given)
        ):
            return unit
    except InputError as error:
        raise InputError(f"{table.where(column)}: time_unit: {error}") from None
    if match := _UNIT_IN_NAME.fullmatch(words(column)):
        return match[1]
    raise InputError(
        f"{table.where(column)}: its numbers have no unit of time. Give one in brackets in the header, or add "
        f"{hint('time_unit', quote('h'))}: s, min, h or d; 'excel' for spreadsheet dates; 'unix'; or 'hhmm'."
    )
