"""The gaps in a series, and times in words."""

import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError
from aqbox.tables.column import Column
from aqbox.tables.table import Table
from aqbox.tables.times import Times, usual_spacing

Rows = NDArray[np.intp]
SLACK = 1e-6  # seconds: what a date resolves


def check_gaps(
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
        is_gap = skips_rows | (lengths > 1.5 * usual_spacing(times.starts))
    else:
        is_gap = lengths > SLACK
    gaps = np.flatnonzero(is_gap & (closes > 0) & (opens < duration))
    if not gaps.size:
        return []
    worst = gaps[np.argmax(lengths[gaps])]
    described = (
        f"{_length_text(lengths[worst])}, from {span_text(times, opens[worst], closes[worst])} (rows "
        f"{table.row_numbers[rows[worst]]} to {table.row_numbers[rows[worst + 1]]})"
    )
    if lengths[worst] > max_gap + SLACK:
        raise InputError(
            f"{table.where(source)}: has a gap of {described}, longer than max_gap, {_length_text(max_gap)}. "
            f'Fill it, or add max_gap = "{_length_text(np.ceil(lengths[worst] / 3600) * 3600)}".'
        )
    how = "by holding the last value" if steps else "by a straight line"
    if gaps.size == 1:
        return [f"{table.where(source)}: bridged a gap of {described} {how}."]
    return [f"{table.where(source)}: bridged {gaps.size} gaps {how}; the longest is {described}."]


def _length_text(seconds: float) -> str:
    size, unit = (3600, "h") if abs(seconds) >= 3600 or not seconds else (60, "min") if abs(seconds) >= 60 else (1, "s")
    if unit == "h" and seconds % 900 and not seconds % 60:  # 190 min, and not 3.1666667 h
        size, unit = 60, "min"
    return f"{seconds / size:.8g} {unit}"


def moment_text(times: Times, seconds: float) -> str:
    clock = times.clock(seconds)
    return clock.isoformat(" ") if clock else _length_text(seconds)


def span_text(times: Times, first: float, last: float) -> str:
    return f"{moment_text(times, first)} to {moment_text(times, last)}"
