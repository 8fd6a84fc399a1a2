"""A chunk's inputs that change with time, and the times of its events, as the solver takes them."""

from collections.abc import Sequence

import attrs
import numpy as np

from aqbox.model.model import Model
from aqbox.model.sunlight import follows_the_sun
from aqbox.quantities.units import DAY, convert
from aqbox.scenario.inputs import Curve, Input
from aqbox.scenario.setup import Setup
from aqbox.scenario.sun import LONGITUDE
from aqbox.solver.kernels.arrays import Forcing
from aqbox.tape.assembler import Floats

# A rate that is zero wherever a step samples it shows no error, so steps may not stride far over the forcing: at most
# an eighth of any input's whole range, and half an hour if a process reads the clock.
STEPS_OVER_RANGE = 8
CLOCK_STRIDE = 1800.0
MOST_CLOCK_STRIDES = 20_000

_FOREVER = 2.0**40  # s


def build_forcing(model: Model, setup: Setup, names: Sequence[str]) -> Forcing:
    clock, clock_stride = _clock(setup, is_read=any(name not in setup.inputs for name in names))
    inputs = [_the_short_way(name, setup.inputs.get(name) or Input("s", np.ones(1), (clock,))) for name in names]
    curves = [curve for one in inputs for curve in one.curves]
    first_curve = np.cumsum([0, *(len(one.curves) for one in inputs)])

    def by_member(columns: Sequence[Floats], dtype: type = float) -> Floats:
        table: Floats = np.empty((setup.members, len(columns)), dtype)
        for at, column in enumerate(columns):
            table[:, at] = column
        return table

    times = (event_time(setup, one.when) for one in model.events)
    return Forcing(
        np.cumsum([0, *(len(curve.times) for curve in curves)], dtype=np.int64),
        np.concatenate([[], *(curve.times for curve in curves)]),
        np.concatenate([[], *(curve.values for curve in curves)]),
        np.array([clock_stride if one is clock else np.ptp(one.values) / STEPS_OVER_RANGE for one in curves]),
        by_member(
            [first + np.arange(len(one.curves)) for first, one in zip(first_curve, inputs, strict=False)], np.int64
        ),  # type: ignore[arg-type]
        by_member([one.scale for one in inputs]),
        names.index("air.lwc") if "air.lwc" in names else -1,
        by_member([setup.inputs["air.lwc_threshold"].scale]).ravel(),
        by_member(list(times)),
        any(one.when == "forcing_jumps" and one.fluxes for one in model.events),
    )


def _clock(setup: Setup, *, is_read: bool) -> tuple[Curve, float]:
    """The time as a curve, and the longest step along it."""
    span = setup.timing.duration + 1
    stride, points = min(CLOCK_STRIDE, span / STEPS_OVER_RANGE), np.array([0.0, _FOREVER])
    if is_read and follows_the_sun(setup):
        # However long the run, no day is stepped over; and each is a breakpoint, against which progress is judged.
        points = np.append(np.arange(0.0, span, DAY), _FOREVER)
        return Curve(points, points), stride
    return Curve(points, points), max(stride, span / MOST_CLOCK_STRIDES)


def _the_short_way(name: str, given: Input) -> Input:
    """A longitude that passes from 179 to -179 degrees has moved by two."""
    if name != LONGITUDE or given.unit != "deg":
        return given
    return attrs.evolve(
        given, curves=tuple(Curve(one.times, np.unwrap(one.values, period=360)) for one in given.curves)
    )


def event_time(setup: Setup, when: str | float) -> Floats:
    """NaN for an event that has a trigger."""
    if isinstance(when, float):
        return np.array([when])
    if given := setup.inputs.get(when):
        return convert(given.scale, given.unit, "s")
    return np.array([np.nan])
