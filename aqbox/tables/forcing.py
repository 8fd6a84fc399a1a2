"""One column of a table as a series that covers a run."""

import functools
from datetime import datetime
from pathlib import Path

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError, quote
from aqbox.tables.labels import split_label
from aqbox.tables.options import TableOptions
from aqbox.tables.reader import read_table
from aqbox.tables.table import Column, Table
from aqbox.tables.time_columns import holds_times_of_day
from aqbox.tables.times import Times, read_times

Array = NDArray[np.float64]
Rows = NDArray[np.intp]

_SLACK = 1e-6  # seconds: what a date resolves


@attrs.frozen(eq=False)
class Forcing:
    times: Array  # seconds from the start of the run, strictly increasing
    values: Array
    unit: str  # "1" for a pH
    start: datetime | None  # the clock time of t = 0, if the rows are dated
    notes: tuple[str, ...]


def read_forcing(
    path: Path,
    column: str,
    *,
    unit: str | None,
    options: TableOptions,
    start: datetime | None,
    duration: float,
    max_gap: float,
    steps: bool = False,
) -> Forcing:
    """The rows that cover 0 to `duration` seconds, with one on or beyond each end."""
    table, times = _load(Path(path), options)
    if not unit and not table.find(column):
        column, unit = split_label(column)
    source = table.column(column)
    where = table.where(source)
    is_ph = source.ion == "pH" and not source.unit and not unit
    if not (is_ph or unit or source.unit):
        raise InputError(f'{where}: has no unit. Give one in brackets in the header, or add unit = "...".')
    unit = "1" if is_ph else table.unit(source, unit or None)
    try:
        times = times.since(start)
    except InputError as error:
        raise InputError(f"{table.origin}: {error}") from None

    numbers = table.numbers(source)
    values = np.where(numbers.below, numbers.values / 2, numbers.values)
    ends = times.starts if times.ends is None else times.ends
    notes = list(table.notes)
    rows, rivals = _without_repeats(_ordered_rows(table, source, times, values, notes), times, values)
    first, last = times.starts[rows], ends[rows]
    if first[0] > _SLACK or last[-1] < duration - _SLACK:
        raise InputError(
            f"{where}: has values from {_span(times, first[0], last[-1])}, "
            f"but the run lasts from {_span(times, 0, duration)}."
        )
    knots = first if steps else (first + last) / 2
    low = max(int(np.searchsorted(knots, _SLACK, "right")) - 1, 0)
    high = int(np.searchsorted(knots, duration - _SLACK)) + 1
    rows, knots = rows[low:high], knots[low:high]
    if disputed := rivals.keys() & rows.tolist():
        row = min(disputed)
        raise InputError(
            f"{table.where(source, rivals[row])}: gives a second value for "
            f"{_moment(times, times.starts[rivals[row]])}, after row {table.row_numbers[row]}. "
            "Remove one, or leave it out with skip_rows."
        )
    notes += _check_gaps(table, source, times, rows, duration, max_gap, steps)
    for mask, treatment in (
        (numbers.below, "below detection were taken as half the limit"),
        (numbers.above, "above range were taken as the limit"),
    ):
        if count := int((mask & ~np.isnan(values))[rows].sum()):
            notes.append(f"{where}: {count} value(s) {treatment}.")
    values = values[rows]
    if times.ends is not None:
        notes.append(f"{where}: each interval's value {'holds from its start' if steps else 'stands at its middle'}.")
    # Level out to the run's ends: half an interval, or a rounding error.
    if knots[0] > 0:
        knots, values = np.r_[0.0, knots], np.r_[values[0], values]
    if knots[-1] < duration:
        knots, values = np.r_[knots, duration], np.r_[values, values[-1]]
    return Forcing(knots, values, unit, times.origin, tuple(notes))


def _load(path: Path, options: TableOptions) -> tuple[Table, Times]:
    try:
        status = path.stat()
        version = (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except (OSError, ValueError):
        return _parse.__wrapped__(path, options, ())  # which words the fault
    return _parse(path, options, version)


@functools.lru_cache(maxsize=4)
def _parse(path: Path, options: TableOptions, version: tuple[int, ...]) -> tuple[Table, Times]:
    table = read_table(path, options)
    return table, read_times(table)


def _ordered_rows(table: Table, source: Column, times: Times, values: Array, notes: list[str]) -> Rows:
    """The positions of the rows that have a value, in order of time."""
    starts = times.starts
    ends = starts if times.ends is None else times.ends
    rows = np.flatnonzero(~np.isnan(values))
    if not rows.size:
        raise InputError(f"{table.where(source)}: holds no values.")
    if (untimed := rows[np.isnan(starts + ends)[rows]]).size:
        raise InputError(
            f"{table.where(times.columns[0], untimed[0])}: has a value of {quote(source.name)} but no time."
        )
    backward = np.flatnonzero(np.diff(starts[rows]) < 0)
    if times.origin is None and holds_times_of_day(table, times.columns[0]):
        if backward.size:
            raise InputError(f"{table.where(times.columns[0], rows[backward[0] + 1])}: the time goes back; add dates.")
        notes.append(f"{table.where(times.columns[0])}: has no dates, so was read as hours and minutes into the run.")
    if backward.size:
        notes.append(f"{table.where(None, rows[backward[0] + 1])}: is out of order; the rows were sorted by time.")
        rows = rows[np.argsort(starts[rows], kind="stable")]
    return rows


def _without_repeats(rows: Rows, times: Times, values: Array) -> tuple[Rows, dict[int, int]]:
    """The rows that move time on, and for any of them a later row that gives its time another value."""
    starts = times.starts[rows]
    ends = starts if times.ends is None else times.ends[rows]
    is_new = np.r_[True, (np.diff(starts) > 0) & (ends[1:] > np.maximum.accumulate(ends)[:-1])]
    kept_for = rows[is_new][np.cumsum(is_new) - 1]
    differs = values[rows] != values[kept_for]
    return rows[is_new], dict(zip(kept_for[differs].tolist(), rows[differs].tolist(), strict=True))


def _usual_spacing(starts: Array) -> float:
    """The step between most rows or, where there is none, one of the longer steps."""
    spacings = np.diff(np.unique(starts[~np.isnan(starts)]))
    if not spacings.size:
        return 0.0
    median = np.quantile(spacings, 0.5, method="lower")
    is_regular = np.mean(np.abs(spacings - median) <= 0.1 * median) > 0.5
    return float(median if is_regular else np.quantile(spacings, 0.75, method="higher"))


def _check_gaps(
    table: Table,
    source: Column,
    times: Times,
    rows: Rows,
    duration: float,
    max_gap: float,
    steps: bool,
) -> list[str]:
    """A gap runs from one value to the next, across empty cells or absent rows."""
    opens, closes = (times.starts if times.ends is None else times.ends)[rows[:-1]], times.starts[rows[1:]]
    lengths = closes - opens
    if times.ends is None:
        every_time = np.unique(times.starts)
        skips_rows = np.searchsorted(every_time, closes) - np.searchsorted(every_time, opens) > 1
        is_gap = skips_rows | (lengths > 1.5 * _usual_spacing(times.starts))
    else:
        is_gap = lengths > _SLACK
    gaps = np.flatnonzero(is_gap & (closes > 0) & (opens < duration))
    if not gaps.size:
        return []
    worst = gaps[np.argmax(lengths[gaps])]
    described = (
        f"{_length(lengths[worst])}, from {_span(times, opens[worst], closes[worst])} (rows "
        f"{table.row_numbers[rows[worst]]} to {table.row_numbers[rows[worst + 1]]})"
    )
    if lengths[worst] > max_gap + _SLACK:
        raise InputError(
            f"{table.where(source)}: has a gap of {described}, longer than max_gap, {_length(max_gap)}. "
            "Fill it, or raise max_gap."
        )
    how = "by holding the last value" if steps else "by a straight line"
    if gaps.size == 1:
        return [f"{table.where(source)}: bridged a gap of {described} {how}."]
    return [f"{table.where(source)}: bridged {gaps.size} gaps {how}; the longest is {described}."]


def _length(seconds: float) -> str:
    size, unit = (3600, "h") if abs(seconds) >= 3600 or not seconds else (60, "min") if abs(seconds) >= 60 else (1, "s")
    return f"{seconds / size:.8g} {unit}"


def _moment(times: Times, seconds: float) -> str:
    clock = times.clock(seconds)
    return clock.isoformat(" ") if clock else _length(seconds)


def _span(times: Times, first: float, last: float) -> str:
    return f"{_moment(times, first)} to {_moment(times, last)}"
