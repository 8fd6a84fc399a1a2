"""The parameters that a fit adjusts."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import attrs
import numpy as np

from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.processes.parameters import Spec
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert, magnitude, parse_quantity, parse_unit
from aqbox.scenario.inputs import Input
from aqbox.scenario.scenario import Scenario, setup_of, standard_name
from aqbox.scenario.variation import FACTOR

STEP = 0.005  # of a parameter's size, for central differences
_INSIDE = 1e-12  # keeps a value within its valid range when its unit is converted back


@attrs.frozen
class Unknown:
    """Numbers are in `unit`."""

    name: str
    unit: str
    start: float
    low: float
    high: float
    zero: float  # where the quantity is nothing: not 0 in degC
    span: float  # of the values that it could take at all

    @property
    def label(self) -> str:
        return self.name if self.unit == "1" else f"{self.name} [{self.unit}]"

    def size(self, value: float) -> float:
        """What counts as a large change in it. A temperature is large beside the changes that matter."""
        at_start = abs(self.start - self.zero) or min(1.0, self.high - self.low)
        return min(max(abs(value - self.zero), at_start / 100 if self.start != self.zero else at_start), self.span / 10)

    def either_side(self, value: float) -> tuple[float, float]:
        step = STEP * self.size(value)
        return max(value - step, self.low), min(value + step, self.high)


def read_unknowns(scenario: Scenario, parameters: str | Iterable[str] | Mapping[str, Any]) -> list[Unknown]:
    if isinstance(parameters, str):
        parameters = [parameters]
    if not isinstance(parameters, Iterable) or not (labels := list(parameters)):
        raise InputError(f"parameters: wanted the names to fit, such as ['gas.SO2']; got {quote(parameters)}.")
    faults, unknowns = Faults("parameters"), dict[str, Unknown]()
    for label in labels:
        with faults.at(str(label)):
            unknown = _unknown(scenario, label, parameters[label] if isinstance(parameters, Mapping) else None)
            if unknowns.setdefault(unknown.name, unknown) is not unknown:
                raise InputError("is given twice.")
    faults.raise_any()
    return list(unknowns.values())


def _unknown(scenario: Scenario, label: str, bounds: Any) -> Unknown:
    inputs, (name, unit) = setup_of(scenario).inputs, split_unit(label)
    if (name := standard_name(scenario, name)) not in inputs:
        raise InputError("is not a number of this scenario, which must give its first guess." + suggest(name, inputs))
    given = inputs[name]
    spec = given.spec or Spec("parameter", "")
    valid = np.array([spec.minimum, spec.maximum])
    if unit == FACTOR:
        start, zero, valid = 1.0, 0.0, _valid_factors(given, valid)
    elif given.varies_in_time:
        raise InputError(f"changes with time. Fit a factor on it, as '{name} [{FACTOR}]'.")
    else:
        unit = unit or _written_unit(scenario, name, given)
        start, zero, *ends = convert(np.array([given.scale[0], 0.0, *valid]), given.unit, unit).tolist()
        valid = np.array(ends)
    low, high = valid + np.array([1, -1]) * _INSIDE * np.where(np.isfinite(valid), np.abs(valid), 0)
    low = max(low, _INSIDE * start) if spec.positive else low
    if bounds is not None:
        if not isinstance(bounds, tuple | list) or len(bounds) != 2:
            raise InputError(f"wanted None, or bounds as (low, high); got {quote(bounds)}.")
        low, high = max(low, _bound(bounds[0], unit, -math.inf)), min(high, _bound(bounds[1], unit, math.inf))
        if not low < high:
            raise InputError(f"wanted bounds with low < high, within its valid range; got {quote(bounds)}.")
    return Unknown(name, unit, float(np.clip(start, low, high)), float(low), float(high), zero, float(np.ptp(valid)))


def _valid_factors(given: Input, valid: Any) -> Any:
    values = given.scale[0] * (given.curves[0].values if given.curves else np.ones(1))
    if not (values := values[values != 0]).size:
        raise InputError("is zero in the scenario, so a factor on it changes nothing.")
    ends = np.sort(valid[:, None] / values, axis=0)
    return np.array([ends[0].max(), ends[1].min()])


def _written_unit(scenario: Scenario, name: str, given: Input) -> str:
    """The unit in which the scenario, or else the process's default, gives the value."""
    written = [value for key, value in scenario._entries.items() if standard_name(scenario, key) == name]
    value = written[0] if written else given.spec and given.spec.default
    if not isinstance(value, str):
        return given.unit
    unit = parse_quantity(value)[1]
    return unit.text if unit.dimensions == parse_unit(given.unit).dimensions else given.unit


def _bound(value: Any, unit: str, otherwise: float) -> float:
    if value is None:
        return otherwise
    if isinstance(value, int | float | np.number) and not isinstance(value, bool) and not math.isnan(value):
        return float(value)
    return magnitude(value, "1" if unit == FACTOR else unit)
