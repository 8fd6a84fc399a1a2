"""Properties of moist air and of water, and how fast a drop grows in it. SI units throughout.

The fits are for liquid water from 243 to 308 K. Their sources are cited second-hand.
"""

import numpy as np

from aqbox import Array
from aqbox_plugins.rate_terms import GAS_CONSTANT

VALID_TEMPERATURES = (243.0, 308.0)  # K; where Bolton's fit is within 0.1 %

GRAVITY = 9.80665  # m/s2
WATER_DENSITY = 1000.0  # kg/m3
VAPOUR_CONSTANT, DRY_CONSTANT = 461.53, 287.05  # J/kg/K
WATER_MASS, DRY_MASS = GAS_CONSTANT / VAPOUR_CONSTANT, GAS_CONSTANT / DRY_CONSTANT  # kg/mol
WATER_VOLUME = WATER_MASS / WATER_DENSITY  # m3/mol
DRY_HEAT, VAPOUR_HEAT, LIQUID_HEAT = 1005.0, 1850.0, 4220.0  # J/kg/K, at constant pressure
THERMAL_ACCOMMODATION = 0.96  # Seinfeld and Pandis 2006


def saturation_pressure(temperature: Array) -> Array:
    """Over flat water; Bolton 1980."""
    celsius = temperature - 273.15
    return 611.2 * np.exp(17.67 * celsius / (celsius + 243.5))


def latent_heat(temperature: Array) -> Array:
    """Of evaporation, in J/kg, by Kirchhoff's law."""
    return 2.501e6 - (LIQUID_HEAT - VAPOUR_HEAT) * (temperature - 273.15)


def kelvin_radius(temperature: Array) -> Array:
    """Curvature raises the vapour pressure over a drop by exp(this / r). The surface tension is as in pyrcel."""
    tension = 0.0761 - 1.55e-4 * (temperature - 273.15)
    return 2 * tension / (WATER_DENSITY * VAPOUR_CONSTANT * temperature)


def growth_rate(
    radius: Array, excess: Array, temperature: Array, pressure: Array, accommodation: Array | float
) -> Array:
    """dm/dt of one drop, where the air's humidity is `excess` above that of the drop's surface.

    Vapour diffuses in and latent heat out, each slowed within a mean free path of the surface (Seinfeld and Pandis
    2006, Eqs. 17.61 to 17.72). Falling drops are not ventilated.
    """
    diffusivity = 2.11e-5 * (temperature / 273.15) ** 1.94 * 101325 / pressure
    conductivity = 1e-3 * (4.39 + 0.071 * temperature)
    vapour_speed, air_speed = (np.sqrt(one * temperature / (2 * np.pi)) for one in (VAPOUR_CONSTANT, DRY_CONSTANT))
    air_heat = DRY_HEAT * pressure / (DRY_CONSTANT * temperature)  # J/m3/K
    heat = latent_heat(temperature)

    of_vapour = VAPOUR_CONSTANT * temperature / saturation_pressure(temperature)
    of_heat = heat / temperature * (heat / (VAPOUR_CONSTANT * temperature) - 1)
    far_off = of_vapour / diffusivity + of_heat / conductivity
    at_surface = of_vapour / (accommodation * vapour_speed) + of_heat / (THERMAL_ACCOMMODATION * air_speed * air_heat)
    return 4 * np.pi * radius * radius * excess / (far_off * radius + at_surface)
