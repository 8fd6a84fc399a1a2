"""The extinction efficiency of water drops, as a series that is fitted to miepython's values on first use.

A series is plain arithmetic, so it is traced. A table would need calls to Python, which slow a whole ensemble.
It is within 1 % of the averaged efficiency in visible light, and 0.3 % in the infrared.
"""

import functools

import attrs
import numpy as np

from aqbox import Array

STEP = 0.0125  # in ln x, between the values that are fitted; x is the size parameter, 2 pi r / wavelength
SMALLEST, LARGEST_SOLVED, LARGEST = 3e-4, 100.0, 1e5


@attrs.frozen
class Light:
    wavelength: float  # um
    index: complex  # of water; absorption is a negative imaginary part
    spread: float  # the standard deviation in ln r over which the efficiency is averaged
    terms: int  # of the series
    middle: float  # the x at the middle of its range

    def exact(self, radius: Array) -> Array:
        """For spheres of just these radii, in um."""
        import miepython

        return miepython.efficiencies_mx(self.index, 2 * np.pi * radius / self.wavelength)[0]

    def efficiency(self, radius: Array) -> Array:
        """For classes about these radii, in um. Chebyshev's series is summed by Clenshaw's rule."""
        x = 2 * np.pi / self.wavelength * radius
        first, *others = _series(self)
        place, ahead, further = self.place(x), 0 * x, 0 * x
        for coefficient in reversed(others):
            ahead, further = coefficient + 2 * place * ahead - further, ahead
        return (first + place * ahead - further) * self.outline(x)

    def place(self, x: Array) -> Array:
        """From -1 to 1."""
        return (x - self.middle) / (x + self.middle)

    def outline(self, x: Array) -> Array:
        """The series is of the efficiency over this.

        Small spheres absorb as x and scatter as x^4. Large ones tend to 2, and their edge adds 2 x^(-2/3).
        """
        small = x if self.index.imag else (x / 3) ** 4
        return small / (1 + small) * (2 + 2 * (x + 2) ** (-2 / 3))


# The indices are Hale and Querry's (1973), as in Waldman (1986), Figure A.1. Absorption leaves the infrared no ripples.
VISIBLE = Light(0.55, 1.333, 0.05, 80, 25)
INFRARED = Light(9.4, 1.247 - 0.0433j, 0.0, 48, 10)


@functools.cache
def _series(light: Light) -> list[float]:
    x = np.exp(np.arange(np.log(SMALLEST), np.log(LARGEST), STEP if light.spread else 4 * STEP))
    values, is_solved = 2 + 2 * x ** (-2 / 3), x <= LARGEST_SOLVED
    values[is_solved] = light.exact(x[is_solved] * light.wavelength / (2 * np.pi))
    if reach := int(4 * light.spread / STEP):
        weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) * STEP / light.spread) ** 2)
        x, values = x[reach:-reach], np.convolve(values, weights / weights.sum(), mode="valid")
    places, ratios = light.place(x), values / light.outline(x)
    return np.polynomial.chebyshev.chebfit(places, ratios, light.terms - 1, w=1 / ratios).tolist()
