"""A chunk's inputs that change with time, and the times of its events, as the solver takes them."""

from collections.abc import Sequence

import numpy as np

from aqbox.model.model import Model
from aqbox.quantities.units import convert
from aqbox.scenario.inputs import Curve, Input
from aqbox.scenario.setup import Setup
from aqbox.solver.kernels.arrays import Forcing
from aqbox.tape.assembler import Floats

# A rate that is zero wherever a step samples it shows no error, so steps may not stride far over the forcing: at most
# an eighth of any input's whole range, and half an hour if a process reads the clock.
STEPS_OVER_RANGE = 8
CLOCK_STRIDE = 1800.0
MOST_CLOCK_STRIDES = 20_000

_FOREVER = np.array([0.0, 2.0**40])  # s
_CLOCK = Input("s", np.ones(1), (Curve(_FOREVER, _FOREVER),))


def build_forcing(model: Model, setup: Setup, names: Sequence[str]) -> Forcing:
    inputs = [setup.inputs.get(name, _CLOCK) for name in names]
    curves = [curve for one in inputs for curve in one.curves]
    first_curve = np.cumsum([0, *(len(one.curves) for one in inputs)])

    def by_member(columns: Sequence[Floats], dtype: type = float) -> Floats:
        table: Floats = np.empty((setup.members, len(columns)), dtype)
        for at, column in enumerate(columns):
            table[:, at] = column
        return table

    span = setup.timing.duration + 1
    clock_stride = max(min(CLOCK_STRIDE, span / STEPS_OVER_RANGE), span / MOST_CLOCK_STRIDES)
    times = (event_time(setup, one.when) for one in model.events)
    return Forcing(
        np.cumsum([0, *(len(curve.times) for curve in curves)], dtype=np.int64),
        np.concatenate([[], *(curve.times for curve in curves)]),
        np.concatenate([[], *(curve.values for curve in curves)]),
        np.array([clock_stride if one.values is _FOREVER else np.ptp(one.values) / STEPS_OVER_RANGE for one in curves]),
        by_member(
            [first + np.arange(len(one.curves)) for first, one in zip(first_curve, inputs, strict=False)], np.int64
        ),  # type: ignore[arg-type]
        by_member([one.scale for one in inputs]),
        names.index("air.lwc") if "air.lwc" in names else -1,
        by_member([setup.inputs["air.lwc_threshold"].scale]).ravel(),
        by_member(list(times)),
        any(one.when == "forcing_jumps" and one.fluxes for one in model.events),
    )


def event_time(setup: Setup, when: str | float) -> Floats:
    """NaN for an event that has a trigger."""
    if isinstance(when, float):
        return np.array([when])
    if given := setup.inputs.get(when):
        return convert(given.scale, given.unit, "s")
    return np.array([np.nan])
