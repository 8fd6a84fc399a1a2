"""Equilibrium constants and their dependence on temperature."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.equations import Equation, parse_equation
from aqbox.chemistry.formulas import WATER, split_phase
from aqbox.errors import InputError, suggest
from aqbox.quantities.amounts import GAS_CONSTANT
from aqbox.quantities.units import magnitude, refuse_offset

REFERENCE_TEMPERATURE = 298.15  # K
MAX_SLOPE = 1e5  # K

# ln K is a sum of these terms in T (kelvin), each with a coefficient.
TERMS = ("1", "1/T", "T", "ln T", "1/T^2", "1/T^3")


def temperature_terms(temperature: Any) -> NDArray[np.float64]:
    """The values of TERMS, along a new first axis."""
    inverse = 1 / np.asarray(temperature, dtype=float)
    return np.stack([np.ones_like(inverse), inverse, 1 / inverse, -np.log(inverse), inverse**2, inverse**3])


@attrs.frozen
class Equilibrium:
    """A mass-action law. K is in M for solutes and atm for gases; water and solids count as 1."""

    name: str
    equation: Equation
    coefficients: tuple[float, ...]
    source: str
    valid: tuple[float, float] | None = None  # K

    @property
    def unit(self) -> str:
        return constant_unit(self.equation)

    @property
    def reference_value(self) -> float:
        return math.exp(np.dot(self.coefficients, temperature_terms(REFERENCE_TEMPERATURE)))

    @property
    def reference_slope(self) -> float:
        """d ln K / d(1/T) at 298.15 K."""
        at = REFERENCE_TEMPERATURE
        return float(np.dot(self.coefficients, (0, 1, -(at**2), -at, 2 / at, 3 / at**2)))


def constant_unit(equation: Equation) -> str:
    powers = {"aq": 0.0, "g": 0.0, "s": 0.0, "p": 0.0}
    for name, count in equation.terms:
        powers[split_phase(name)[1]] += count * (name != WATER)
    factors = [(symbol, powers[phase]) for symbol, phase in (("M", "aq"), ("atm", "g")) if powers[phase]]
    return " ".join(symbol + (f"{power:g}" if power != 1 else "") for symbol, power in factors) or "1"


def equilibrium(
    equation: str,
    K: str | float | None = None,
    *,
    pK: float | None = None,
    ln_K: Mapping[str, float] | None = None,
    log10_K: Mapping[str, float] | None = None,
    enthalpy: str | None = None,
    B: str | None = None,
    name: str = "",
    source: str = "",
    valid: Sequence[str] | None = None,
) -> Equilibrium:
    """An equilibrium: `equilibrium("HOBr(g) = HOBr", "6.1e3 M/atm", B="5000 K", source="...")`.

    Give `K` or `pK` at 298.15 K, with van 't Hoff's `enthalpy` or `B` (d ln K / d(1/T)) if known. Or give `ln_K` or
    `log10_K` as the coefficients of a formula in T, keyed "1", "1/T", "T", "ln T", "1/T^2" and "1/T^3".
    `valid` is the lowest and the highest temperature. A scenario overrides K as `constants.<name>`.
    """
    parsed = parse_equation(equation)
    if sum(value is not None for value in (K, pK, ln_K, log10_K)) != 1:
        raise InputError("give exactly one of K, pK, ln_K and log10_K.")
    formula = ln_K if ln_K is not None else log10_K
    if sum(value is not None for value in (formula, enthalpy, B)) > 1:
        raise InputError("give only one of enthalpy, B and a formula in T.")
    if formula is not None:
        coefficients = _formula(formula, 1.0 if ln_K is not None else math.log(10))
    else:
        slope = slope_in_temperature(B, enthalpy)
        if pK is not None:
            logarithm = -math.log(10) * magnitude(pK, "1")
        elif (value := magnitude(K, constant_unit(parsed))) > 0:
            logarithm = math.log(value)
        else:
            raise InputError(f"K must be above zero; got {K!r}.")
        coefficients = (logarithm - slope / REFERENCE_TEMPERATURE, slope, 0.0, 0.0, 0.0, 0.0)
    if abs(np.dot(coefficients, temperature_terms(REFERENCE_TEMPERATURE))) > 100 * math.log(10):
        raise InputError("K at 298.15 K must lie between 1e-100 and 1e100.")
    return Equilibrium(name, parsed, coefficients, str(source), temperature_span(valid))


def slope_in_temperature(B: str | None, energy: str | None) -> float:
    """d ln X / d(1/T) in kelvin, as given or from an enthalpy or an activation energy."""
    if B is not None and energy is not None:
        raise InputError("give B or an energy, not both.")
    if B is None and not energy:
        return 0.0
    refuse_offset(B)
    slope = magnitude(B, "K") if B is not None else -magnitude(energy, "J/mol") / GAS_CONSTANT
    if abs(slope) > MAX_SLOPE:
        raise InputError(f"the temperature term B must lie within {MAX_SLOPE:g} K of zero; got {slope:g} K.")
    return slope + 0.0


def temperature_span(valid: Sequence[str] | None) -> tuple[float, float] | None:
    if valid is None:
        return None
    if not isinstance(valid, list | tuple) or len(valid) != 2:
        raise InputError('valid wants two temperatures, such as ["273 K", "303 K"].')
    return magnitude(valid[0], "K"), magnitude(valid[1], "K")


def _formula(terms: Mapping[str, float], scale: float) -> tuple[float, ...]:
    if not isinstance(terms, Mapping):
        raise InputError('a formula in T is a table of coefficients, such as { "1" = -10.25, "1/T" = 3121.7 }.')
    for term in terms:
        if term not in TERMS:
            raise InputError(f"{term!r} is not a term of a formula in T." + suggest(term, TERMS))
    return tuple(scale * magnitude(terms.get(term, 0.0), "1") for term in TERMS)


def temperature_factor(temperature: Any, B: Any) -> Any:
    """exp[B (1/T - 1/298.15 K)], with both in kelvin. For a rate constant, B is -Ea/R."""
    return np.exp(B / temperature - B / REFERENCE_TEMPERATURE)
