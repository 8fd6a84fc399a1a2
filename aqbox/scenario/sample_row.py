"""Which row of a table a `sample` entry means."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

import numpy as np

from aqbox.errors import InputError, quote
from aqbox.quantities.units import magnitude
from aqbox.scenario.timing import clock_time
from aqbox.tables.sites import several_sites
from aqbox.tables.table import Table
from aqbox.tables.times import read_times

CHOOSERS = ("row", "time")


def choose_row(table: Table, entry: Mapping[str, Any]) -> int:
    """The index of the one row that fits `row` and `time`, among those that `where` left."""
    fits = np.ones(len(table), bool)
    if "time" in entry:
        fits &= _covers(table, entry["time"], fits)
    rows = np.flatnonzero(fits)
    if not len(rows):
        raise InputError(f"{table.origin}: no row fits.")
    if "row" in entry:
        if type(row := entry["row"]) is not int or not 1 <= row <= len(rows):
            raise InputError(f"row: wanted a number from 1, the first sample, to {len(rows)}; got {quote(row)}.")
        return int(rows[row - 1])
    if len(rows) > 1 and "time" in entry and (sites := several_sites(table, rows)):
        raise InputError(sites.problem("which all have a row at that time"))
    if len(rows) > 1:
        raise InputError(
            f"{table.origin}: {len(rows)} rows fit. Choose one with row = 1, time = 1985-01-02T20:15:00 or "
            "where = { COLUMN = VALUE }."
        )
    return int(rows[0])


def _covers(table: Table, when: object, among: np.ndarray) -> np.ndarray:
    """Rows that start at that time or, failing those, whose interval holds it."""
    times = read_times(table)
    if times.origin is None:
        if isinstance(when, dt.date):
            raise InputError(f'time: {table.origin} has no dates; wanted an elapsed time such as "2 h".')
        moment = magnitude(when, "s")
    else:
        times, moment = times.since(clock_time(when)), 0.0
    found = among & (np.abs(times.starts - moment) < 0.5)
    if not found.any() and times.ends is not None:
        found = among & (times.starts <= moment) & (moment <= times.ends)
    if not found.any():
        distance = np.where(among & ~np.isnan(times.starts), np.abs(times.starts - moment), np.inf)
        start = times.starts[np.argmin(distance)]
        nearest = f" The nearest starts at {times.clock(start) or f'{start:g} s'}." * bool(distance.min() < np.inf)
        raise InputError(f"time: no sample of {table.origin} was taken at {when}.{nearest}")
    return found
