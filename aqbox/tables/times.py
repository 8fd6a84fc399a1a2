"""When each row of a table was taken."""

import re
from datetime import datetime, timedelta, timezone, tzinfo

import attrs
import numpy as np

from aqbox.errors import InputError, quote
from aqbox.quantities.units import DAY
from aqbox.tables.column import Column
from aqbox.tables.options import hint
from aqbox.tables.stamps import Seconds, day_order, read_counter, read_stamp
from aqbox.tables.table import Table
from aqbox.tables.time_columns import (
    Stamp,
    find_time_columns,
    holds_times_of_day,
    words,
)

_LONGEST = 1e11  # seconds: 3000 years


@attrs.frozen(eq=False)
class Times:
    """Seconds for each row, in the file's order and NaN where missing. `origin` is None for elapsed times."""

    starts: Seconds
    ends: Seconds | None  # where rows are sampling intervals
    origin: datetime | None  # the clock time of zero seconds
    columns: tuple[Column, ...]
    utc_offset: float | None = None
    zone: tzinfo | None = None  # of an `origin` that has none, for a start whose zone is known

    def clock(self, seconds: float) -> datetime | None:
        try:
            return self.origin and self.origin + timedelta(seconds=float(seconds))
        except (OverflowError, ValueError):
            return None

    def since(self, start: datetime | None) -> "Times":
        """Dated rows counted from `start`, or else from the earliest row. Elapsed times stay as they are."""
        if self.origin is None:
            return self
        if start is None:
            shift = float(np.nanmin(self.starts))
            start = self.clock(shift)
        else:
            is_known = bool(start.tzinfo) != (self.utc_offset is not None)
            origin = self.origin.replace(tzinfo=self.origin.tzinfo or self.zone) if is_known else self.origin
            shift = self._seconds_from(origin, start)
        # A date resolves a microsecond; finer digits would be rounding from the shift.
        starts, ends = (np.round(t - shift, 6) if shift and t is not None else t for t in (self.starts, self.ends))
        return attrs.evolve(self, starts=starts, ends=ends, origin=start)  # type: ignore[arg-type]

    def _seconds_from(self, origin: datetime, start: datetime) -> float:
        if bool(origin.tzinfo) == bool(start.tzinfo):
            return (start - origin).total_seconds()
        if self.utc_offset is None:
            sides = ["the file's times", "the run's start"]
            lacking, stating = sides if start.tzinfo else reversed(sides)
            raise InputError(
                f"a time zone is stated for {stating} but not for {lacking}; add "
                f"{hint('utc_offset', '...')}, the hours east of UTC of {lacking}."
            )
        zone = timezone(timedelta(hours=self.utc_offset))
        return (
            start.replace(tzinfo=start.tzinfo or zone) - origin.replace(tzinfo=origin.tzinfo or zone)
        ).total_seconds()


def usual_spacing(starts: Seconds) -> float:
    """The step between most rows or, where there is none, one of the longer steps."""
    spacings = np.diff(np.unique(starts[~np.isnan(starts)]))
    if not spacings.size:
        return 0.0
    median = np.quantile(spacings, 0.5, method="lower")
    is_regular = np.mean(np.abs(spacings - median) <= 0.1 * median) > 0.5
    return float(median if is_regular else np.quantile(spacings, 0.75, method="higher"))


def read_times(table: Table) -> Times:
    if times := find_times(table):
        return times
    raise InputError(f"{table.origin}: no column of times was found; add {hint('time_column', quote('...'))}.")


def find_times(table: Table) -> Times | None:
    """None if the table has no times; an InputError if it has some that cannot be read."""
    codes = tuple(code for code in table.options.missing if code.strip("0.,") or not code)
    if codes != table.options.missing:  # zero may mark a missing value, but never a missing time
        table = attrs.evolve(table, options=attrs.evolve(table.options, missing=codes))
    whole = table.unpicked or table
    if not (found := find_time_columns(whole)):
        return None
    day_first = day_order(whole, found.start + found.end)
    picked = dict(zip(whole.columns, table.columns, strict=True))
    start, end = (tuple(picked[column] for column in stamp) for stamp in (found.start, found.end))
    used = tuple(dict.fromkeys(start + end))
    starts, origin = read_stamp(table, start or end, day_first)
    if np.isnan(starts).all():
        raise InputError(f"{table.where(used[0])}: holds no times.")
    if found.elapsed and (joined := _with_counter(table, starts, origin, picked[found.elapsed])):
        (starts, origin), used = joined, (*used, picked[found.elapsed])
    times = Times(starts, None, origin, used, table.options.utc_offset, table.zone)
    if not start:
        times = attrs.evolve(times, starts=starts - usual_spacing(starts), ends=starts)
    elif end:
        times = attrs.evolve(times, ends=_ends(table, times, start, end, day_first))
    for seconds in (times.starts, times.starts if times.ends is None else times.ends):
        if not np.isnan(seconds).all():
            for index in (int(np.nanargmin(seconds)), int(np.nanargmax(seconds))):
                if abs(seconds[index]) > _LONGEST or (origin and not times.clock(seconds[index])):
                    raise InputError(f"{table.where(used[0], index)}: the time is out of range.")
    return times


def _ends(table: Table, times: Times, start: Stamp, end: Stamp, day_first: bool | None) -> Seconds:
    if times.origin and len(start) == 2 and len(end) == 1 and holds_times_of_day(table, end[0]):
        end = (start[0], end[0])
    ends, origin = read_stamp(table, end, day_first)
    if np.isnan(ends).all():
        return ends
    if (origin is None) != (times.origin is None) or (
        origin and times.origin and bool(origin.tzinfo) != bool(times.origin.tzinfo)
    ):
        raise InputError(f"{table.where(end[-1])}: is not written in the same way as {quote(start[0].name)}.")
    if origin and times.origin:
        ends = np.round(ends + (origin - times.origin).total_seconds(), 6)
    if len(end) == 2 and end[0] is start[0]:  # one date for both: the sample ran past midnight
        ends[ends < times.starts] += DAY
    if (backward := np.flatnonzero(ends < times.starts)).size:
        raise InputError(f"{table.where(end[-1], backward[0])}: the interval ends before it starts.")
    return ends


def _with_counter(
    table: Table, dated: Seconds, origin: datetime | None, counter: Column
) -> tuple[Seconds, datetime] | None:
    """A numeric time beside the dates: the same times to more digits, or the time of day, or neither."""
    if origin is None:
        return None
    whole_days = origin.time() == datetime.min.time() and not np.nansum(dated % DAY)
    # Bare dates need the counter, unless it is a day number or a sample's length.
    needed = whole_days and not re.search(r"sampl|run|\bd(?:ays?)?\b", words(counter))
    try:
        seconds, epoch = read_counter(table, counter)
    except InputError:
        if needed:
            raise
        return None
    lag = (dated - seconds)[~np.isnan(dated - seconds)]
    if epoch or not lag.size:
        return None
    agree = not np.isnan(seconds).any() and np.ptp(lag) <= 1 and (np.ptp(seconds) or not needed)
    if agree and abs(lag[0]) < _LONGEST / 100 and 100 < origin.year < 9900:
        return seconds, origin + timedelta(seconds=lag[0])
    if not needed:
        return None
    if np.nanmin(seconds) < 0 or np.nanmax(seconds) > DAY:
        raise InputError(
            f"{table.where(counter)}: is neither a time of day nor in step with the dates; name the column "
            f"to use with {hint('time_column', quote(counter.name))}."
        )
    return dated + seconds, origin
