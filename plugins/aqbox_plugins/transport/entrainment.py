"""Dilution by a deepening mixed layer."""

from collections.abc import Iterator

import attrs
import numpy as np

import aqbox
from aqbox import Array

HEIGHT = "air.mixing_height [m]"


def _new_air(_: object, growth: Array, height: Array) -> Array:
    """The share of the layer that is new: per second, or at a step, where `height` is the one after it."""
    return np.maximum(growth, 0) / height


@attrs.frozen
class Entrainment(aqbox.Process):
    """A rising layer mixes in background air at (dH/dt)/H, or at once at a step. A sinking one dilutes nothing."""

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        for ends in (("air", "outside"), ("background", "air")):
            yield aqbox.transfer(*ends, needs=["air.mixing_height.tendency [m/s]", HEIGHT])(_new_air)
            yield aqbox.event("forcing_jumps", *ends, needs=["air.mixing_height.jump [m]", HEIGHT])(_new_air)
