"""What the prescribed water says of a run before it starts."""

import attrs
import numpy as np

from aqbox.model.carried import FOG, carried_by
from aqbox.processes.contributions import Array, Water
from aqbox.scenario.setup import Setup, offered


@attrs.frozen
class FogSpan:
    """Each is so if it is for any member."""

    can_form: bool
    can_end: bool
    can_clear: bool
    least_ignored: float  # g/m3: the least water given that is above zero, yet makes no drops; or else zero

    @classmethod
    def of(cls, setup: Setup) -> "FogSpan":
        if any(offered(setup, Water)):
            return cls(can_form=True, can_end=False, can_clear=False, least_ignored=0.0)
        return cls.prescribed(setup)

    @classmethod
    def prescribed(cls, setup: Setup) -> "FogSpan":
        water, threshold = setup.inputs["air.lwc"], setup.inputs["air.lwc_threshold"].scale
        spans = np.ones((1, 4))
        if water.curves:
            spans = np.array([_extremes(one.times, one.values, setup.timing.duration) for one in water.curves])
        highest, lowest, after, least = (water.scale[:, None] * spans).T
        ignored = np.where((least > 0) & (least <= threshold), least, np.inf).min()
        wet = highest > threshold
        ends = bool(water.curves) and bool(((wet | (carried_by(setup).get(FOG, 0) == 1)) & (after <= threshold)).any())
        clears = bool((lowest <= threshold).any())
        return cls(bool(wet.any()), ends, clears, float(ignored) if ignored < np.inf else 0.0)


def _extremes(times: Array, values: Array, duration: float) -> tuple[float, ...]:
    """The highest value, the lowest, the lowest that follows a higher one, and the least given above zero."""
    given = values[(times >= 0) & (times <= duration)]
    start, end = np.interp([0.0, duration], times, values)
    course = np.concatenate([[start], given, [end]])
    fallen = course[course < np.maximum.accumulate(course)]
    levels = given if given.size else course
    least = levels[levels > 0].min() if (levels > 0).any() else 0.0
    return course.max(), course.min(), fallen.min(initial=course.max()), least
