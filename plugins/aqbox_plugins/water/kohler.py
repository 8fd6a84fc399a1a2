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
    """The curve's peak, less 1. With x^3 = 1 + w, it lies where sqrt(w (w + kappa)) / x^2 = sqrt(3 kappa / curvature).

    The left side is nearly x - 1 / x^2, whose slope serves for Newton's method. The usual formula for a dilute drop
    would fail for particles that hardly dissolve.
    """
    dilute = np.sqrt(3 * kappa / curvature)
    growth = 1 + dilute
    for _ in range(4):
        cube = growth * growth * growth
        gap = np.sqrt((cube - 1) * (cube - 1 + kappa)) / (growth * growth) - dilute
        growth = growth - gap / (1 + 2 / cube)
    return np.expm1(curvature / growth - np.log1p(kappa / (growth * growth * growth - 1)))
