"""One column of a table as a series that covers a run."""

import functools
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError, quote
from aqbox.tables.column import Column, no_such_column
from aqbox.tables.gaps import SLACK, Rows, check_gaps, moment_text, span_text
from aqbox.tables.labels import split_label
from aqbox.tables.options import TableOptions, hint
from aqbox.tables.reader import read_table
from aqbox.tables.readings import Readings
from aqbox.tables.sites import seeming_sites, several_sites
from aqbox.tables.table import Table
from aqbox.tables.time_columns import holds_times_of_day
from aqbox.tables.times import Times, find_times, read_times

Array = NDArray[np.float64]


@attrs.frozen(eq=False)
class Forcing:
    times: Array  # seconds from the start of the run, strictly increasing
    values: Array
    unit: str  # "1" for a pH
    start: datetime | None  # the clock time of t = 0, if the rows are dated
    notes: tuple[str, ...]
    place: Callable[[int], str]  # the file, row and column of a value, from its position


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
    never_negative: bool = False,
    is_initial: bool = False,
    fits: Callable[[str], object] = str,
) -> Forcing:
    """The rows that cover 0 to `duration` seconds, with one on or beyond each end.

    An initial amount is the table's one row, whatever its time. `fits` raises an InputError for a wrong kind of unit.
    """
    table, times = _load(Path(path), options)
    source = _source(table, column, unit, fits)
    where, notes = table.where(source), [*table.notes, *table.flag_notes(source)]
    if is_initial and len(table) > 1:
        raise InputError(
            f"{where}: has {len(table)} rows, but the amount is fixed at the start, so it cannot be a series. Pick "
            "one row with where = { COLUMN = VALUE }, or let a gas follow the file with { held = { file = ... } }."
        )
    if len(table) == 1 and (is_initial or (times.ends is None and not times.origin and times.starts[0] == 0)):
        notes += [f"{where}: has one row, whose value holds throughout."] * (duration > 0 and not is_initial)
        times, duration = Times(np.zeros(1), None, None, times.columns), 0.0
    try:
        times = times.since(start)
    except InputError as error:
        raise InputError(f"{table.origin}: {error}") from None
    readings = Readings(table, source, never_negative and source.ion != "pH")
    values = readings.values
    ends = times.starts if times.ends is None else times.ends
    valued = _valued_rows(table, source, times, values)
    rows, rivals = _without_repeats(_ordered_rows(table, times, valued, notes), times, values)
    first, last = times.starts[rows], ends[rows]
    if first[0] > SLACK or last[-1] < duration - SLACK:
        raise InputError(
            f"{where}: has values from {span_text(times, first[0], last[-1])}, "
            f"but the run lasts from {span_text(times, 0, duration)}."
        )
    knots = first if steps else (first + last) / 2
    low = max(int(np.searchsorted(knots, SLACK, "right")) - 1, 0)
    high = int(np.searchsorted(knots, duration - SLACK)) + 1
    rows, knots = rows[low:high], knots[low:high]
    used = np.array([*rows, *(rivals[row] for row in rivals.keys() & rows.tolist())])
    notes += _check_sites(table, times, valued, used)
    if disputed := rivals.keys() & rows.tolist():
        row = min(disputed)
        raise InputError(
            f"{table.where(source, rivals[row])}: gives a second value for "
            f"{moment_text(times, times.starts[rivals[row]])}, after row {table.row_numbers[row]}. "
            f"Remove one, or leave it out with {hint('skip_rows', f'[{table.row_numbers[rivals[row]]}]')}."
        )
    notes += check_gaps(table, source, times, rows, duration, max_gap, steps)
    spanned = np.flatnonzero((times.starts >= times.starts[rows[0]]) & (times.starts <= times.starts[rows[-1]]))
    values = readings.at(rows, spanned, notes)
    if times.ends is not None:
        notes.append(f"{where}: each interval's value {'holds from its start' if steps else 'stands at its middle'}.")
    # Level out to the run's ends: half an interval, or a rounding error.
    kept = np.arange(len(rows))
    if knots[0] > 0:
        knots, kept = np.r_[0.0, knots], np.r_[0, kept]
    if knots[-1] < duration:
        knots, kept = np.r_[knots, duration], np.r_[kept, kept[-1]]
    return Forcing(
        knots,
        values[kept],
        source.unit or "1",
        times.origin,
        tuple(notes),
        lambda at: table.where(source, rows[kept[at]]),
    )


def _source(table: Table, name: str, unit: str | None, fits: Callable[[str], object]) -> Column:
    """The column, in the unit that the file and the user agree on."""
    if not unit and not table.find(name):
        name, unit = split_label(name)
    if not (column := table.find(name)):
        raise InputError(f'{no_such_column(table.origin, table.columns, name)} Give its name as column = "...".')
    if column.ion == "pH" and not column.unit and not unit:
        unit = "1"
    try:
        unit = table.unit(column, unit or None)
    except InputError as error:
        if unit:
            raise
        problem = str(error).partition(" Give the unit")[0]
        raise InputError(f'{problem} Give the unit in brackets in the header, or add unit = "...".') from None
    table.check_unit(column, unit, fits, "unit")
    return attrs.evolve(column, unit=unit)


def _check_sites(table: Table, times: Times, valued: Rows, used: Rows) -> list[str]:
    """One site may follow another, or fill its gaps; two at once make a zigzag."""
    named = several_sites(table, valued)
    if not (sites := named or seeming_sites(table, valued, times)):
        return []
    names = list(dict.fromkeys(sites.labels[used].tolist()))
    if len(names) == 1:
        return [sites.problem(f"and the run uses only rows of {quote(names[0])}")]
    clashes = len(np.unique(times.starts[used])) < len(used)
    if clashes or (named and not sites.were_picked and sites.concurrence(times)):
        raise InputError(sites.problem("whose rows would be merged into one series"))
    return [sites.problem("whose rows were joined into one series")]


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
    if len(table) == 1 and not find_times(table):
        return table, Times(np.zeros(1), None, None, table.columns[:1])
    return table, read_times(table)


def _valued_rows(table: Table, source: Column, times: Times, values: Array) -> Rows:
    starts = times.starts
    ends = starts if times.ends is None else times.ends
    rows = np.flatnonzero(~np.isnan(values))
    if not rows.size:
        raise InputError(f"{table.where(source)}: holds no values.")
    if (untimed := rows[np.isnan(starts + ends)[rows]]).size:
        raise InputError(
            f"{table.where(times.columns[0], untimed[0])}: has a value of {quote(source.name)} but no time."
        )
    return rows


def _ordered_rows(table: Table, times: Times, rows: Rows, notes: list[str]) -> Rows:
    starts = times.starts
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
