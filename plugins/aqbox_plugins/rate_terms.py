"""Needs and factors that several rate laws share."""

import math
from typing import Any

import numpy as np

import aqbox
from aqbox import Array

GAS_CONSTANT = 8.314462618  # J/mol/K
KELVIN_PER_KCAL = 4184 / GAS_CONSTANT  # Ea/R of one kcal/mol

TEMPERATURE = "air.temperature [K]"
PH = "drops.pH"
STRENGTH = "drops.ionic_strength [M]"
PROTON = "drops.H+ [M]"
DISSOLVED_SO2 = "drops.SO2 [M]"
BISULFITE = "drops.HSO3- [M]"
SULFITE = "drops.SO3-2 [M]"
FREE_S_IV = "drops.SO2 + drops.HSO3- + drops.SO3-2 [M]"  # without HMSA or complexes

JACOB_HOFFMANN = "Jacob and Hoffmann 1983, J. Geophys. Res. 88, 6611"
LIN = "Lin 1994, A Cloud Chemistry Model: Simulation of Cloud Water Acidity and Its Dependence on Droplet Size"
WALDMAN = "Waldman 1986, Depositional Aspects of Pollutant Behavior in Fog, Ph.D. thesis, Caltech"

STEP_WIDTH = 0.02  # in pH


def slope(default: str) -> Any:
    """The parameter B of k(T) = k exp[B (1/T - 1/298.15 K)]."""
    return aqbox.parameter(default, "temperature term, -Ea/R", minimum=-math.inf)


def arrhenius(temperature: Array, activation_energy: float) -> Array:
    """The factor on a constant given at 298.15 K, for an energy in kcal/mol."""
    return aqbox.temperature_factor(temperature, -KELVIN_PER_KCAL * activation_energy)


def eyring(temperature: Array, enthalpy: float, measured_at: float) -> Array:
    """The factor on a constant measured at one temperature, for an activation enthalpy in J/mol."""
    return temperature / measured_at * np.exp(enthalpy / GAS_CONSTANT * (1 / measured_at - 1 / temperature))


def blend(below: Array | float, above: Array | float, distance: Array, width: float) -> Array:
    """Two branches that do not meet, averaged with the weight (1 + tanh(distance / width)) / 2."""
    weight = 0.5 + 0.5 * np.tanh(distance / width)
    return (1 - weight) * below + weight * above


def ramp(below: Array | float, above: Array | float, ph: Array, start: float, width: float = STEP_WIDTH) -> Array:
    """`below` up to pH `start`, then a straight line to `above`.

    A published step is taken as a short ramp: a fog can settle on the step, where a jump would stall the run.
    """
    weight = np.minimum(np.maximum((ph - start) / width, 0.0), 1.0)
    return (1 - weight) * below + weight * above
