"""The state at the start of a run, and the forcing that will drive it."""

import numpy as np

from aqbox.chemistry.kernel_plan import Floats
from aqbox.model.arrays import Forcing
from aqbox.model.model import Model
from aqbox.model.names import ELAPSED
from aqbox.quantities.units import convert
from aqbox.scenario.inputs import Curve, Input
from aqbox.scenario.setup import Setup

# A rate that is zero wherever a step samples it shows no error, so steps may not stride far over the forcing: at most
# an eighth of any input's whole range, and half an hour if a process reads the clock.
STEPS_OVER_RANGE = 8
CLOCK_STRIDE = 1800.0
MOST_CLOCK_STRIDES = 20_000


def changing_inputs(model: Model) -> list[str]:
    needed = {name for name, _ in model.names.inputs}
    return sorted(name for name in needed if name == ELAPSED or model.setup.inputs[name].varies_in_time)


def build_forcing(model: Model, setup: Setup) -> Forcing:
    names, members, span = changing_inputs(model), setup.members, np.array([0.0, setup.timing.duration + 1])
    inputs = [setup.inputs.get(name) or Input("s", np.ones(1), (Curve(span, span),)) for name in names]
    curves = [curve for one in inputs for curve in one.curves]
    first_curve = np.cumsum([0, *(len(one.curves) for one in inputs)])

    def by_member(columns: list[Floats], dtype: type = float) -> Floats:
        return np.array([np.broadcast_to(one, members) for one in columns], dtype).reshape(-1, members).T.copy()

    clock_stride = max(min(CLOCK_STRIDE, span[1] / STEPS_OVER_RANGE), span[1] / MOST_CLOCK_STRIDES)
    event_times = [event_time(setup, one.when) for one in model.occasions]
    return Forcing(
        np.cumsum([0, *(len(curve.times) for curve in curves)], dtype=np.int64),
        np.concatenate([[], *(curve.times for curve in curves)]),
        np.concatenate([[], *(curve.values for curve in curves)]),
        np.array([clock_stride if one.values is span else np.ptp(one.values) / STEPS_OVER_RANGE for one in curves]),
        by_member(
            [first + np.arange(len(one.curves)) for first, one in zip(first_curve, inputs, strict=False)], np.int64
        ),  # type: ignore[arg-type]
        by_member([one.scale for one in inputs]),
        names.index("air.lwc") if "air.lwc" in names else -1,
        by_member([setup.inputs["air.lwc"].scale]).ravel(),
        by_member([setup.inputs["air.lwc_threshold"].scale]).ravel(),
        by_member(event_times),
        setup.timing.duration,
    )


def event_time(setup: Setup, when: str | float) -> Floats:
    """NaN for an event that has a trigger."""
    if isinstance(when, float):
        return np.array([when])
    if given := setup.inputs.get(when):
        return convert(given.scale, given.unit, "s")
    return np.array([np.nan])
