"""A number that a scenario gives: constant or changing with time, and the same or not for every member."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError
from aqbox.processes.contributions import Array
from aqbox.processes.parameters import Spec

Members = slice | NDArray[np.intp]


@attrs.frozen(eq=False)
class Curve:
    """Straight lines between points, level beyond the ends. Two points at one time make a step."""

    times: Array
    values: Array

    def at_start(self) -> float:
        after = int(np.searchsorted(self.times, 0.0, side="right"))
        nearest = slice(max(after - 1, 0), after + 1)
        return float(np.interp(0.0, self.times[nearest], self.values[nearest]))


@attrs.frozen(eq=False)
class Input:
    """A member's value is its `scale` times its curve, or the scale alone where there are no curves.

    `scale` and `curves` each hold one entry for all members, or one for each.
    """

    unit: str
    scale: Array
    curves: tuple[Curve, ...] = ()
    spec: Spec | None = None  # its valid range
    can_change: bool = True  # with time; an initial amount cannot

    @property
    def varies_in_time(self) -> bool:
        return bool(self.curves)

    @property
    def varies(self) -> bool:
        return self.varies_in_time or len(self.scale) > 1

    def at_start(self) -> Array:
        return self.scale * np.array([curve.at_start() for curve in self.curves] or [1.0])

    def check_range(self) -> None:
        if self.spec and not self.varies and math.isfinite(value := float(self.scale[0])):
            self.spec.check_range(value, value, self.unit)
        elif self.spec:
            bounds = np.array([(curve.values.min(), curve.values.max()) for curve in self.curves] or [(1.0, 1.0)])
            extremes = self.scale[:, None] * bounds
            if not np.isfinite(extremes).all():
                raise InputError(f"is too large to be a finite number in {self.unit}.")
            self.spec.check_range(extremes.min(), extremes.max(), self.unit)

    def of_members(self, members: Members) -> "Input":
        if len(self.scale) == 1 and len(self.curves) < 2:
            return self
        curves = (
            [self.curves[at] for at in np.arange(len(self.curves))[members]] if len(self.curves) > 1 else self.curves
        )
        return attrs.evolve(
            self, scale=self.scale[members] if len(self.scale) > 1 else self.scale, curves=tuple(curves)
        )
