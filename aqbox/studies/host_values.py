"""What a host model gives to `Stepper.set`, as the inputs and the state that it means."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from aqbox.chemistry.formulas import split_phase, undotted
from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.model import carried
from aqbox.model.catalog import BY_SIZE
from aqbox.model.routes import DEFAULT_AEROSOL, DROPS, GAS
from aqbox.processes.contributions import Array
from aqbox.quantities.amounts import Substance, measure
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert, parse_quantity
from aqbox.results.contents import Contents
from aqbox.scenario.scenario import Scenario, standard_name
from aqbox.simulation.cells import Cells

AMOUNT = "amount."
PPB = 1e-9


def amounts_of(state: Mapping[str, Array]) -> dict[str, Array]:
    return {f"{AMOUNT}{name} [ppb]": values / PPB for name, values in state.items() if carried.place_of(name)}


class HostValues:
    """`inputs` are those to change. `state` is whole, with the changes made."""

    def __init__(self, scenario: Scenario, cells: Cells, now: Contents, values: Mapping[str, Any]) -> None:
        self._setup, self._model, self._now = cells.setup, cells.simulation.model, now
        self.inputs: dict[str, Array] = {}
        self.state = cells.handed_on()
        faults, amounts = Faults("set"), []
        for label, value in values.items():
            with faults.at(str(label)):
                name, numbers, unit = _read(label, value)
                if not name.startswith(AMOUNT) and name not in self._model.owned:
                    name = standard_name(scenario, name)
                stock = next((one for one in self._setup.composition.stocks if one.name == name), None)
                if name in self._model.owned:
                    self._set_state(name, numbers, unit)
                elif name in self._setup.inputs and not (stock and stock.role == "initial"):
                    self._set_input(name, numbers, unit, stock.matter.substance if stock else None)
                else:
                    amounts.append((label, name, numbers, unit))
        # Amounts are converted at the conditions that come with them.
        for label, name, numbers, unit in amounts:
            with faults.at(label):
                self._set_amount(name, numbers, unit)
        faults.raise_any()

    def _fitted(self, numbers: Array, *, by_class: bool = False) -> Array:
        members, classes = self._setup.members, self._model.names.layout.classes
        shape = (members, classes) if by_class else (members,)
        if by_class and classes == 1 and numbers.ndim == 1:
            numbers = numbers[:, None]
        try:
            return np.array(np.broadcast_to(numbers, shape))
        except ValueError:
            axes = "members by classes" if by_class else "one for each member"
            raise InputError(f"wanted one value, or {axes}, {shape}; got the shape {numbers.shape}.") from None

    def _set_state(self, name: str, numbers: Array, unit: str) -> None:
        owned = self._model.owned[name]
        values = convert(self._fitted(numbers, by_class=name.startswith("drops.")), unit, owned.unit)
        if owned.positive and (values <= 0).any():
            raise InputError("must be above zero.")
        self.state[f"{carried.STATE}{name} [{owned.unit}]"] = values

    def _set_input(self, name: str, numbers: Array, unit: str, substance: Substance | None) -> None:
        given = self._setup.inputs[name]
        if name in self._model.names.diagnostics:
            raise InputError("a process works it out, so it cannot be set.")
        if not given.can_change or name in (one.when for one in self._model.events):
            raise InputError("it is fixed for a run. Give it in the scenario, or in `members`.")
        values = self._fitted(numbers)
        if substance:
            values = values * self._per_air(unit, substance) / self._per_air(given.unit, substance)
        else:
            values = convert(values, unit, given.unit)
        attrs.evolve(given, scale=values, curves=()).check_range()
        self.inputs[name] = values

    def _set_amount(self, name: str, numbers: Array, unit: str) -> None:
        if (numbers < 0).any():
            raise InputError(f"must not be negative; got {numbers.min():g}.")
        key, substance = self._carried_as(name)
        is_in_drops = key.startswith(f"{DROPS}.")
        by_class = is_in_drops and not name.startswith(f"{DROPS}.")
        values = self._fitted(numbers, by_class=by_class)
        factor = self._per_air(unit, substance, may_be_dissolved=is_in_drops)
        if not is_in_drops:
            self.state[key] = values * factor
            return
        water = (
            self._now.values(f"{BY_SIZE}.water_share")[0][:, 0] if self._now.catalog.has_classes else np.ones((1, 1))
        )
        if by_class:
            self.state[key] = values * factor[:, None] * (water if measure(unit, substance).basis == "water" else 1)
            return
        # The classes keep their shares of it; what is new goes where the water is.
        before = self.state.get(key, 0 * water)
        whole = before.sum(axis=1, keepdims=True)
        self.state[key] = (values * factor)[:, None] * np.where(
            whole > 0, before / np.where(whole > 0, whole, 1), water
        )

    def _carried_as(self, name: str) -> tuple[str, Substance]:
        system, (section, _, rest) = self._setup.system, undotted(name).partition(".")
        if name.startswith(AMOUNT):
            if (key := name.removeprefix(AMOUNT)) not in self.state or not carried.place_of(key):
                raise InputError("is not among `amounts`." + suggest(name, [AMOUNT + one for one in self.state]))
            return key, Substance()
        if section == GAS:
            return f"{GAS}.{system.gas(rest)}", system.matter(system.gas(rest)).substance
        if section not in (DROPS, BY_SIZE, "aerosol"):
            known = [*self._setup.inputs, *self._model.owned]
            hint = (
                suggest(name, known)
                if section != "air"
                else " A condition must be in the scenario first." + suggest(name, known)
            )
            raise InputError(f"is not a condition, a parameter, a state or an amount that can be set.{hint}")
        population, _, what = rest.rpartition(".")
        reservoir = DROPS if section != "aerosol" else f"aerosol.{population}" if population else DEFAULT_AEROSOL
        populations = self._setup.composition.populations
        if section == "aerosol" and (population not in populations if population else len(populations) > 1):
            raise InputError(
                f"name its population, as aerosol.{populations[-1]}.{what}. Choose from {', '.join(populations)}."
            )
        family = system.family(what)
        (part, count), *others = family.components.items()
        is_one_form = section != "aerosol" and what not in system.families and len(system.forms({part: 1.0})) > 1
        if others or count != 1 or is_one_form or part not in system.soluble:
            names = ", ".join(f"{AMOUNT}{reservoir}.{one}" for one in family.components if one in system.soluble)
            raise InputError(
                f"{split_phase(what)[0]} is not one conserved total there."
                + f" Set {names}, as `amounts` gives." * bool(names)
            )
        return f"{reservoir}.{part}", family.substance

    def _per_air(self, unit: str, substance: Substance, *, may_be_dissolved: bool = False) -> Array:
        """Moles per mole of air in one of `unit`, for each member."""
        found, now = measure(unit, substance), self._now
        if found.basis == "area" or (found.basis == "water" and not may_be_dissolved):
            raise InputError(f"is in {unit}; wanted an amount in air, such as ppb, ug/m3 or nmol/m3.")
        changed = {name: values[:, None] for name, values in self.inputs.items() if name in now.arrays}
        now = attrs.evolve(now, arrays={**now.arrays, **changed}) if changed and found.basis != "air" else now
        return found.scale * np.broadcast_to(now.per_air(found.basis)[:, 0], self._setup.members)


def _read(label: Any, value: Any) -> tuple[str, Array, str]:
    if not isinstance(label, str):
        raise InputError('wanted a name, such as "air.temperature [K]".')
    name, unit = split_unit(label)
    if isinstance(value, str) and unit is None:
        value, parsed = parse_quantity(value)
        unit = parsed.text
    try:
        numbers = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"wanted numbers, with the unit after the name; got {quote(value)}.") from None
    if not np.isfinite(numbers).all():
        raise InputError("wanted finite numbers; got NaN or infinity.")
    return name, numbers, unit or "1"
