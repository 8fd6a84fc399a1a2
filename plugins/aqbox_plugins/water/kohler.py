"""The kappa-Köhler curve (Petters and Kreidenweis 2007), and its two points of interest.

    S = w / (w + kappa) exp(curvature / (1 + w)^(1/3))

w is the volume of water over the dry volume, and `curvature` is the Kelvin radius over the dry radius.
"""

import numpy as np

from aqbox import Array

AVOGADRO = 6.02214076e23  # 1/mol


def radius_of(volume: Array) -> Array:
    return (volume / (4 / 3 * np.pi)) ** (1 / 3)


def water_at(humidity: Array, kappa: Array, curvature: Array) -> Array:
    """w on the rising side of the curve, below saturation. Each pass cuts the error to a third or less."""
    water = 0 * kappa
    for _ in range(24):
        activity = humidity * np.exp(-curvature * (1 + water) ** (-1 / 3))
        water = kappa * activity / (1 - activity)
    return water


def critical_supersaturation(kappa: Array, curvature: Array) -> Array:
    """The curve's peak, less 1, where w (w + kappa) = 3 kappa (1 + w)^(4/3) / curvature.

    The first guess is the usual one for a dilute drop, which fails for particles that hardly dissolve.
    """
    water = (3 * kappa / curvature) ** 1.5
    for _ in range(12):
        water = np.sqrt(kappa * kappa / 4 + 3 * kappa * (1 + water) ** (4 / 3) / curvature) - kappa / 2
    return np.expm1(curvature * (1 + water) ** (-1 / 3) - np.log1p(kappa / water))
