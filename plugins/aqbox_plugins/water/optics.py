"""Extinction and visibility from the drops' sizes. They are outputs, and nothing in the box depends on them."""

from collections.abc import Iterator

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import WALDMAN
from aqbox_plugins.water.mie import INFRARED, VISIBLE
from aqbox_plugins.water.moist_air import WATER_DENSITY

CONTRAST = 0.02  # the least that the eye can see, after Koschmieder
CLEAREST = 3e5  # m; about where the air's own scattering ends the view
RADIUS, SHADOW, EXTINCTION = "drops.radius [um]", "air.cross_section [1/km]", "air.extinction [1/km]"


@attrs.frozen
class Optics(aqbox.Process):
    """Extinction at 0.55 and 9.4 um by Mie's theory for water, visibility at 2 % contrast, and the effective radius.

    It is on with condensation, whose haze counts too. Otherwise only fog counts, and wet haze outside it does not.
    """

    reference = f"{WALDMAN}, Appendix A, with the efficiencies of miepython (Prahl)"

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        is_counted = "condensation" in box.processes
        needs = [RADIUS, *(["drops.number [1/m3]"] if is_counted else ["drops.water [kg/m3]", "air.fog"])]
        shadow = _of_number if is_counted else _of_water

        @aqbox.diagnostic(SHADOW, needs=needs, summed=True)
        def cross_section(_: Optics, *drops: Array) -> Array:
            return shadow(*drops)

        @aqbox.diagnostic("air.effective_radius [um]", needs=[SHADOW, *needs], summed=True)
        def effective_radius(_: Optics, whole: Array, radius: Array, *amount: Array) -> Array:
            return radius * shadow(radius, *amount) / np.maximum(whole, 1e-300)

        @aqbox.diagnostic(EXTINCTION, needs=needs, summed=True)
        def visible(_: Optics, radius: Array, *amount: Array) -> Array:
            return VISIBLE.efficiency(radius) * shadow(radius, *amount)

        @aqbox.diagnostic("air.infrared_extinction [1/km]", needs=needs, summed=True)
        def infrared(_: Optics, radius: Array, *amount: Array) -> Array:
            return INFRARED.efficiency(radius) * shadow(radius, *amount)

        yield from (cross_section, effective_radius, visible, infrared)
        yield from super().contributions(box)

    @aqbox.diagnostic("air.visibility [m]", needs=["air.extinction [1/m]"])
    def visibility(self, extinction: Array) -> Array:
        return 1 / np.maximum(extinction / -np.log(CONTRAST), 1 / CLEAREST)


def _of_number(radius: Array, number: Array) -> Array:
    """The cross-section of a class in a volume of air, in 1/km, from um and 1/m3."""
    return 1e-9 * np.pi * radius * radius * number


def _of_water(radius: Array, water: Array, fog: Array) -> Array:
    return 0.75e9 / WATER_DENSITY * water * fog / radius
