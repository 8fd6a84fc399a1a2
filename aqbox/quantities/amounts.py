"""Amounts of a substance: per mole of air, per volume of air, per litre of water or per area."""

import functools
from collections.abc import Mapping
from typing import Any, Literal

import attrs
import molmass

from aqbox.errors import InputError
from aqbox.quantities.units import Dimensions, Unit, parse_unit

GAS_CONSTANT = 8.314462618  # J/mol/K, exact in the SI
ATMOSPHERE = 101325.0  # Pa

# What an amount is counted against. Its base units are mol/mol, mol/m3, mol/L, mol/m2 and atm.
Basis = Literal["air", "volume", "water", "area", "pressure"]

_DENOMINATORS: dict[frozenset[tuple[str, float]], Basis] = {
    frozenset({("length", -3.0)}): "volume",
    frozenset({("water", -1.0)}): "water",
    frozenset({("length", -2.0)}): "area",
}


@attrs.frozen
class Substance:
    """What it takes to turn moles into mass or equivalents. Zero means that there is no such measure."""

    molar_mass: float = 0.0  # g/mol
    equivalents: float = 0.0
    elements: Mapping[str, float] = attrs.field(factory=dict, hash=False)


@attrs.frozen
class Measure:
    """A value in some unit, times `scale`, is moles on `basis` (each second, for a rate)."""

    scale: float
    basis: Basis


def measure(unit: str | Unit, substance: Substance, *, per_time: bool = False) -> Measure:
    """How `unit` counts `substance`; an InputError if it is not a unit of amount (or of amount per time)."""
    unit = parse_unit(unit) if isinstance(unit, str) else unit
    if not unit.dimensions and unit.text == "%" and not per_time:
        return Measure(unit.scale, "air")
    if found := _counts(unit.dimensions, per_time):
        counted, basis = found
        size = parse_unit("atm").scale if basis == "pressure" else _per_mole(counted, unit, substance)
        return Measure(unit.scale / size, basis)
    given = "has no unit" if unit.text in ("", "1") else f"is in {unit.text}"
    wanted = "a rate such as ppb/h, ug/m3/s or umol/m2/h" if per_time else "an amount such as ppb, ug/m3 or nmol/m3"
    raise InputError(f"{given}; wanted {wanted}.")


@functools.lru_cache(maxsize=256)
def _counts(of_unit: Dimensions, per_time: bool) -> tuple[str, Basis] | None:
    """What a unit counts, and against what."""
    powers = dict(of_unit)
    if per_time:
        powers["time"] = powers.get("time", 0.0) + 1
    dimensions = frozenset(item for item in powers.items() if item[1])
    if dimensions == {("mixing", 1.0)}:
        return "substance", "air"
    if dimensions == parse_unit("atm").dimensions:
        return "substance", "pressure"
    if dimensions in _DENOMINATORS:
        return "things", _DENOMINATORS[dimensions]
    for counted in ("substance", "mass", "charge"):
        if (counted, 1.0) in dimensions and (basis := _DENOMINATORS.get(dimensions - {(counted, 1.0)})):
            return counted, basis
    return None


def _per_mole(counted: str, unit: Unit, substance: Substance) -> float:
    if counted == "substance":
        return 1.0
    if counted == "things":
        return 1 / parse_unit("molec").scale
    if counted == "charge":
        size, lack = substance.equivalents, "it has no single charge"
    elif unit.as_element:
        size = substance.elements.get(unit.as_element, 0.0) * molmass.ELEMENTS[unit.as_element].mass
        lack = f"it holds no {unit.as_element}"
    else:
        size, lack = substance.molar_mass, "it has no single molar mass"
    if not size:
        raise InputError(f"cannot be counted in {unit.text}, since {lack}; use moles.")
    return size


def air_density(temperature: Any, pressure: Any) -> Any:
    """Moles of air per m3, from K and Pa."""
    return pressure / (GAS_CONSTANT * temperature)
