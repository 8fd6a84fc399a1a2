"""The extinction efficiency of water drops, from tables that miepython fills on first use."""

import functools

import attrs
import numpy as np

from aqbox import Array

STEP = 0.0125  # of a table, in ln x; x is the size parameter, 2 pi r / wavelength
SMALLEST, LARGEST_SOLVED, LARGEST = 1e-4, 100.0, 1e5


@attrs.frozen
class Light:
    wavelength: float  # um
    index: complex  # of water; absorption is a negative imaginary part
    spread: float  # the standard deviation in ln r over which the efficiency is averaged

    def exact(self, radius: Array) -> Array:
        """For spheres of just these radii, in um."""
        import miepython

        return miepython.efficiencies_mx(self.index, 2 * np.pi * radius / self.wavelength)[0]

    def efficiency(self, radius: Array) -> Array:
        """For classes about these radii, in um. The table's steps are even, so no search is needed."""
        values, slopes = _table(self)
        place = np.log(np.asarray(radius) * (2 * np.pi / (self.wavelength * SMALLEST))) / STEP
        place = np.clip(place, 0, len(slopes) - 1)
        below = place.astype(np.intp)
        return values.take(below, mode="clip") + (place - below) * slopes.take(below, mode="clip")


# The indices are Hale and Querry's (1973), as in Waldman (1986), Figure A.1. Absorption leaves the infrared no ripples.
VISIBLE = Light(0.55, 1.333, 0.05)
INFRARED = Light(9.4, 1.247 - 0.0433j, 0.0)


@functools.cache
def _table(light: Light) -> tuple[Array, Array]:
    x = np.exp(np.arange(np.log(SMALLEST), np.log(LARGEST), STEP))
    # Small spheres follow a power of x, so few are solved.
    solved = x[(x <= LARGEST_SOLVED) & ((x > 0.1) | (np.arange(len(x)) % 20 == 0))]
    exact = light.exact(solved * light.wavelength / (2 * np.pi))
    # Large ones tend to 2, and their edge adds 2 x^(-2/3).
    values = np.where(
        x > solved[-1], 2 + 2 * x ** (-2 / 3), np.exp(np.interp(np.log(x), np.log(solved), np.log(exact)))
    )
    if reach := int(4 * light.spread / STEP):
        weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) * STEP / light.spread) ** 2)
        values = np.convolve(np.pad(values, reach, mode="edge"), weights / weights.sum(), mode="valid")
    return values, np.diff(values)
