"""One scenario as many members that differ only in numbers."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from aqbox.errors import Faults, InputError, suggest
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert
from aqbox.scenario.inputs import Curve, Input
from aqbox.scenario.scenario import Scenario, setup_of, standard_name
from aqbox.scenario.setup import Setup
from aqbox.scenario.values import ValueReader

FACTOR = "x"  # as a unit: times the scenario's own value, or its whole series


def vary(scenario: Scenario, members: Mapping[str, Sequence[Any]]) -> Setup:
    """Each of `members` is as long as the others. It holds numbers in the unit of its name, or scenario values."""
    firsts = {label: values[0] for label, values in members.items() if split_unit(label)[1] != FACTOR}
    # The first member gives the model its shape, since it may name a substance or a process that is new.
    scenario = scenario.set(firsts) if firsts else scenario
    setup = setup_of(scenario)
    faults, inputs = Faults("members"), dict(setup.inputs)
    reader = ValueReader(scenario._folder, setup.timing.duration, setup.timing.start)
    for label, values in members.items():
        with faults.at(label):
            name, unit = split_unit(label)
            if (name := standard_name(scenario, name)) not in inputs:
                raise InputError("is not a number of this scenario." + suggest(name, inputs))
            if inputs[name] is not setup.inputs[name]:
                raise InputError(f"varies {name} a second time.")
            inputs[name] = _varied(inputs[name], name, unit, values, reader)
            inputs[name].check_range()
    faults.raise_any()
    return attrs.evolve(setup, inputs=inputs, members=len(next(iter(members.values()))))


def _varied(base: Input, name: str, unit: str | None, values: Sequence[Any], reader: ValueReader) -> Input:
    numbers = (
        np.asarray(values) if isinstance(values, np.ndarray) or np.isscalar(values[0]) else np.array([None])
    )
    if numbers.dtype.kind in "fiu":
        if not np.isfinite(numbers).all():
            raise InputError(f"member {np.argmin(np.isfinite(numbers))} is not a finite number.")
        if unit == FACTOR:
            return attrs.evolve(base, scale=base.scale * numbers)
        return attrs.evolve(base, scale=convert(numbers.astype(float), unit or "1", base.unit), curves=())
    if unit is not None or base.spec is None:
        raise InputError("has a unit in its name, so wanted plain numbers.")
    spec = attrs.evolve(base.spec, unit=base.unit)
    bare = (one["held"] if isinstance(one, Mapping) and "held" in one else one for one in values)
    each = [reader.read(name, one, spec, can_change=base.can_change) for one in bare]
    level = (Curve(np.zeros(1), np.ones(1)),)
    curves = tuple((one.curves or level)[0] for one in each) if any(one.curves for one in each) else ()
    return attrs.evolve(base, scale=np.concatenate([one.scale for one in each]), curves=curves)
