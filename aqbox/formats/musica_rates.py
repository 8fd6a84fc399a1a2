"""MUSICA's kinds of rate coefficient as expressions in molecule/cm3. The formulas are those of its solver, MICM."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from aqbox.errors import InputError
from aqbox.formats.nested import list_at, number_at

PER_MOLE = 6.02214076e17  # molecule/cm3 in 1 mol/m3
BOLTZMANN = 1.380649e-23  # J/K
GAS_CONSTANT = BOLTZMANN * PER_MOLE * 1e6

Table = Mapping[str, Any]


class Law(NamedTuple):
    """`rate` takes a reaction's table, its order, and the molecule/cm3 in the file's unit of amount."""

    keys: tuple[str, ...]
    rate: Callable[[Table, float, float], str]


def _arrhenius_form(table: Table, scale: float, prefix: str = "", reference: float = 300.0) -> str:
    """A (T / D)^B exp(C / T)."""
    if "Ea" in table and number_at(table, "Ea") and number_at(table, "C", 0):
        raise InputError("has both C and Ea. Keep one.")
    slope = number_at(table, f"{prefix}C", 0) - number_at(table, "Ea", 0) / BOLTZMANN
    power, over = number_at(table, f"{prefix}B", 0), number_at(table, f"{prefix}D", reference, positive=True)
    if (factor := number_at(table, f"{prefix}A", 1) * scale) < 0:
        raise InputError(f"{prefix}A: must not be negative.")
    return repr(factor) + f" * (T / {over!r})**({power!r})" * bool(power) + f" * exp({slope!r} / T)" * bool(slope)


def arrhenius(table: Table, order: float, unit: float) -> str:
    pressure = number_at(table, "E", 0)
    return _arrhenius_form(table, unit ** (1 - order)) + f" * (1 + ({pressure!r}) * air.pressure)" * bool(pressure)


def taylor_series(table: Table, order: float, unit: float) -> str:
    listed = list_at(table, "taylor coefficients") or [1]
    terms = (f"({number_at({'taylor coefficients': one}, 'taylor coefficients')!r})" for one in listed)
    return f"{arrhenius(table, order, unit)} * ({' + '.join(f'{one} * T**{at}' for at, one in enumerate(terms))})"


def _falloff(table: Table, low: float, high: float, reference: float = 300.0) -> str:
    """With scales for the two limits. MICM divides the squared logarithm by N, where others divide by its square."""
    k0, limit = _arrhenius_form(table, low, "k0_", reference), _arrhenius_form(table, high, "kinf_", reference)
    centre, width = number_at(table, "Fc", 0.6, positive=True), number_at(table, "N", 1)
    if width > 0:
        return f"falloff({k0} * M, {limit}, {centre!r}, {math.sqrt(width)!r})"
    return f"falloff({k0} * M, {limit}, 1, 1) * {centre!r}**({width!r} / ({width!r} + log10({k0} * M / ({limit}))**2))"


def troe(table: Table, order: float, unit: float) -> str:
    return _falloff(table, unit**-order, unit ** (1 - order))


def chemical_activation(table: Table, order: float, unit: float) -> str:
    return f"{_falloff(table, unit ** (1 - order), unit ** (2 - order))} / M"


def chemical_activation_jpl19(table: Table, order: float, unit: float) -> str:
    """The falloff rate, and k_int for the share of collisions that it leaves."""
    scale = unit ** (1 - order)
    falloff, limit = _falloff(table, scale / unit, scale, 298.0), _arrhenius_form(table, scale, "kinf_", 298.0)
    return f"{falloff} + {_arrhenius_form(table, scale, 'kint_', 298.0)} * (1 - {falloff} / ({limit}))"


def tunneling(table: Table, order: float, unit: float) -> str:
    factor = number_at(table, "A", 1) * unit ** (1 - order)
    return f"{factor!r} * exp({-number_at(table, 'B', 0)!r} / T + ({number_at(table, 'C', 0)!r}) / T**3)"


def branches(table: Table, order: float, unit: float) -> tuple[str, str]:
    """Of RO2 + NO: to the alkoxy radical, and to the nitrate."""
    whole = f"{number_at(table, 'X') * unit ** (1 - order)!r} * exp({-number_at(table, 'Y')!r} / T)"
    low, share = 2e-22 * math.exp(number_at(table, "n")), number_at(table, "a0", positive=True)
    nitrate = f"falloff({low!r} * M, 0.43 * (T / 298)**(-8), 0.41, 1)"
    alkoxy = f"falloff({low * 2.45e19!r}, {0.43 * (293 / 298) ** -8!r}, 0.41, 1) * ({(1 - share) / share!r})"
    return f"{whole} * {alkoxy} / ({alkoxy} + {nitrate})", f"{whole} * {nitrate} / ({alkoxy} + {nitrate})"


def on_particles(probability: float, molar_mass: float, diffusivity: float, radius: str, number: str) -> str:
    """In kg/mol and m2/s; the particles' radius and number are names, whose values are in m and 1/cm3."""
    if not 0 <= probability <= 1:
        raise InputError("reaction probability: must lie between 0 and 1.")
    speed = f"sqrt({8 * GAS_CONSTANT / (math.pi * molar_mass)!r} * T)"
    resistance = f"({radius} * {probability / diffusivity!r} + 4 / {speed})"
    return f"{4e6 * math.pi * probability!r} * {number} * {radius}**2 / {resistance}"


_ARRHENIUS = ("A", "B", "C", "D", "E", "Ea")
_FALLOFF = ("k0_A", "k0_B", "k0_C", "kinf_A", "kinf_B", "kinf_C", "Fc", "N")
LAWS = {
    "ARRHENIUS": Law(_ARRHENIUS, arrhenius),
    "TAYLOR_SERIES": Law((*_ARRHENIUS, "taylor coefficients"), taylor_series),
    "TROE": Law(_FALLOFF, troe),
    "TERNARY_CHEMICAL_ACTIVATION": Law(_FALLOFF, chemical_activation),
    "TERNARY_CHEMICAL_ACTIVATION_JPL19": Law(
        (*_FALLOFF, "k0_D", "kinf_D", "kint_A", "kint_B", "kint_C", "kint_D"), chemical_activation_jpl19
    ),
    "TUNNELING": Law(("A", "B", "C"), tunneling),
}
