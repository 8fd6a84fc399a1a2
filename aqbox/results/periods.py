"""A stretch of a run, in fog, in clear air or in both, and sums over it."""

import datetime as dt
import numbers
import re

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.processes.contributions import Array
from aqbox.quantities.units import DAY, magnitude
from aqbox.results.contents import Contents
from aqbox.scenario.timing import clock_time

Moment = str | float | dt.date | dt.timedelta | np.datetime64 | np.timedelta64 | None

WEATHERS = {"fog": "fog", "clear": "clear air"}


@attrs.frozen(eq=False)
class Period:
    """`times` are its two ends and the outputs between them. The other arrays are (member, interval)."""

    contents: Contents
    times: Array
    during: str | None
    fog_share: Array

    @property
    def share(self) -> Array:
        """Of each interval, the part that counts."""
        if self.during is None:
            return np.where(np.isnan(self.fog_share), np.nan, 1.0)
        return self.fog_share if self.during == "fog" else 1 - self.fog_share

    @property
    def seconds(self) -> Array:
        return self.share @ np.diff(self.times)

    def at_times(self, at_outputs: Array) -> Array:
        return interpolated(self.contents.times, at_outputs, self.times)

    def values(self, label: str) -> Array:
        return self.at_times(self.contents.values(label)[0])

    def integral(self, label: str) -> Array:
        """Over the time that counts, in the unit times seconds."""
        return (self.share * midpoints(self.values(label))) @ np.diff(self.times)

    def gains(self, cumulative: Array, rate: str) -> Array:
        """The rise of a running total in each interval, so far as it fell in the weather that counts."""
        gains = np.diff(self.at_times(cumulative))
        if self.during is None:
            return gains
        in_fog = self._part_in_fog(cumulative, rate)[:, _intervals(self.contents.times, self.times)]
        return gains * (in_fog if self.during == "fog" else 1 - in_fog)

    def _part_in_fog(self, cumulative: Array, rate: str) -> Array:
        """Between outputs where fog forms or ends, each weather gets its time by the process's pace in it."""
        contents = self.contents
        share, fog = fog_shares(contents), contents.values("air.fog")[0] == 1
        with np.errstate(divide="ignore", invalid="ignore"):
            paces = np.abs(np.diff(cumulative)) / np.diff(contents.times)
            rates = np.abs(contents.values(rate)[0]) if rate in contents.arrays else None
            weights = []
            for here, part in ((fog, share), (~fog, 1 - share)):
                if rates is None:
                    pace = _mean_where(paces, part == 1)
                else:
                    at_end = np.where(here[:, 1:], rates[:, 1:], rates[:, :-1])
                    pace = np.where((here[:, 1:] | here[:, :-1]) & (at_end > 0), at_end, _mean_where(rates, here))
                weights.append(part * pace)
            # A weather never seen at an output gets the gain only if the process is idle in the other.
            weighted = weights[0] / (weights[0] + weights[1])
        unseen = np.where(weights[0] == 0, 0.0, np.where(weights[1] == 0, 1.0, share))
        weighted = np.where(np.isnan(weights[0] + weights[1]), unseen, weighted)
        return np.where((share == 0) | (share == 1) | np.isnan(weighted), share, weighted)


def period_of(contents: Contents, start: Moment = None, end: Moment = None, during: str | None = None) -> Period:
    faults, ends = Faults(), [float(contents.times[0]), float(contents.times[-1])]
    for index, (key, moment) in enumerate((("start", start), ("end", end))):
        with faults.at(key):
            ends[index] = ends[index] if moment is None else _within(contents, moment)
    if during is not None and (not isinstance(during, str) or during not in WEATHERS):
        faults.add("during", f"{quote(during)} is unknown." + suggest(str(during), WEATHERS))
    faults.raise_any()
    if ends[1] < ends[0]:
        raise InputError(f"end: {quote(end)} comes before the start, {quote(start)}.")
    inside = contents.times[(contents.times > ends[0]) & (contents.times < ends[1])]
    times = np.unique([*ends, *inside])
    return Period(contents, times, during, fog_shares(contents)[:, _intervals(contents.times, times)])


def fog_shares(contents: Contents) -> Array:
    """The part of each interval between outputs that had fog: (member, interval)."""
    return np.clip(np.round(np.diff(contents.values("air.fog_time [s]")[0]) / np.diff(contents.times), 7), 0, 1)


def midpoints(values: Array) -> Array:
    return (values[:, 1:] + values[:, :-1]) / 2


def interpolated(times: Array, values: Array, at: Array) -> Array:
    """Linear along the last axis, and exact at `times` even beside a missing value."""
    after = np.minimum(np.searchsorted(times, at), len(times) - 1)
    before = np.where(times[after] == at, after, np.maximum(after - 1, 0))
    fraction = (at - times[before]) / np.where(after == before, 1.0, times[after] - times[before])
    return values[..., before] + fraction * (values[..., after] - values[..., before])


def time_unit(seconds: float) -> tuple[float, str]:
    """The unit that suits a span of time, and its length in seconds."""
    units = ((4 * DAY, DAY, "d"), (5 * 3600, 3600.0, "h"), (180, 60.0, "min"))
    if 0 < seconds < 0.1:
        return 1e-3, "ms"
    return next(((size, unit) for least, size, unit in units if seconds >= least), (1.0, "s"))


def time_text(seconds: float, span: float = 0.0) -> str:
    """As "7.5 min" or "6 min 50 s". Times that stand together take the unit of their `span` where it fits."""
    size, unit = time_unit(span if 0 < time_unit(span)[0] <= seconds <= span else seconds)
    lesser = {"d": (3600, "h"), "h": (60, "min"), "min": (1, "s")}.get(unit)
    if not lesser or abs(round(seconds / size, 1) * size - seconds) < lesser[0] / 2:
        return f"{round(seconds / size, 1) if lesser else seconds / size:.{6 if lesser else 4}g} {unit}"
    whole, rest = divmod(round(seconds / lesser[0]), round(size / lesser[0]))
    return f"{whole} {unit}" + f" {rest} {lesser[1]}" * bool(rest)


def _intervals(outputs: Array, times: Array) -> NDArray[np.intp]:
    """For each interval of `times`, the interval between outputs that holds it."""
    return np.searchsorted(outputs, times[:-1], side="right") - 1


def _mean_where(values: Array, chosen: Array) -> Array:
    return np.where(chosen, values, 0.0).sum(axis=1, keepdims=True) / chosen.sum(axis=1, keepdims=True)


def _within(contents: Contents, moment: Moment) -> float:
    seconds, last = _seconds(moment, contents.start), contents.times[-1]
    nearest = float(contents.times[np.argmin(np.abs(contents.times - seconds))])
    if abs(nearest - seconds) <= 1e-12 * last:
        return nearest
    if not 0 <= seconds <= last:
        clock = f" from {contents.start:%Y-%m-%d %H:%M}" if contents.start else ""
        raise InputError(f"{quote(moment)} is outside the run, which lasts {time_text(last)}{clock}.")
    return seconds


def _seconds(moment: object, start: dt.datetime | None) -> float:
    if isinstance(moment, np.timedelta64):
        return float(moment / np.timedelta64(1, "s"))
    if isinstance(moment, dt.timedelta):
        return moment.total_seconds()
    if isinstance(moment, numbers.Real) and not isinstance(moment, bool):
        return float(moment)
    if isinstance(moment, np.datetime64):
        moment = str(moment.astype("datetime64[us]"))
    if not isinstance(moment, dt.date) and not (isinstance(moment, str) and re.search(r"\d[-:/]\d", moment)):
        return magnitude(moment, "s")
    if start is None:
        raise InputError(f"{quote(moment)} is a clock time, but the run has no time.start; write it like '12 h'.")
    clock = clock_time(moment.strip() if isinstance(moment, str) else moment)
    if clock.tzinfo and not start.tzinfo:
        raise InputError(f"{quote(moment)} has a time zone, but time.start has none; leave it out.")
    return ((clock if clock.tzinfo else clock.replace(tzinfo=start.tzinfo)) - start).total_seconds()
