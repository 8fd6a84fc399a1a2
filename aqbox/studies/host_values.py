"""What a host model gives to `Stepper.set`, as the inputs and the state that it means."""

from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from aqbox.chemistry.formulas import undotted
from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.model import carried
from aqbox.model.catalog import BY_SIZE, COLLECTED
from aqbox.model.model import Model
from aqbox.model.routes import DEFAULT_AEROSOL, DROPS, GAS, Place
from aqbox.model.scheduler import ZERO
from aqbox.processes.contributions import Array
from aqbox.quantities.amounts import Substance, measure
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert, parse_quantity
from aqbox.results.contents import Contents
from aqbox.scenario.scenario import Scenario, standard_name
from aqbox.scenario.water_measures import WATER_NAMES
from aqbox.simulation.cells import PPB, Cells

AMOUNT = "amount."


def amounts_of(cells: Cells) -> dict[str, Array]:
    """With the states that are conserved, such as the water of growing drops. Held gases are inputs, and left out."""
    model, state = cells.simulation.model, cells.handed_on()
    slot = model.names.layout.slot
    keys = {name: name for name in state if (place := carried.place_of(name)) and slot(place) is not None}
    keys |= {name: carried.state_name(name, model.owned[name].unit) for name in _conserved(model)}
    return {f"{AMOUNT}{name} [ppb]": state[key] / PPB for name, key in keys.items()}


def _conserved(model: Model) -> list[str]:
    return [name for group in model.names.conserved.values() for name in group]


class HostValues:
    """`inputs` are those to change. `state` is whole, with the changes made."""

    def __init__(self, scenario: Scenario, cells: Cells, now: Contents, values: Mapping[str, Any]) -> None:
        self._setup, self._model, self._now = cells.setup, cells.simulation.model, now
        self._layout = self._model.names.layout
        self.inputs: dict[str, Array] = {}
        self.state = cells.handed_on()
        self._conditions: dict[str, Array] = {}  # those that change, as results store them
        self._labels: dict[str, str] = {}  # by what each has set
        stocks = {one.name: one for one in self._setup.composition.stocks}
        faults, amounts = Faults("set"), []
        for label, value in values.items():
            with faults.at(str(label)):
                name, numbers, unit = _read(label, value)
                if name.removeprefix(AMOUNT) in _conserved(self._model):
                    name = name.removeprefix(AMOUNT)
                elif not name.startswith(AMOUNT) and name not in self._model.owned:
                    name = standard_name(scenario, name)
                if (own := name.replace(f"{BY_SIZE}.", f"{DROPS}.", 1)) in self._model.owned:
                    self._set_state(label, own, numbers, unit)
                elif name in self._model.names.diagnostics:
                    raise InputError("a process works it out, so it cannot be set.")
                elif name in self._setup.inputs and name not in stocks:
                    self._set_input(label, name, convert(self._fitted(numbers), unit, self._setup.inputs[name].unit))
                else:
                    amounts.append((label, name, numbers, unit))
        # Amounts are converted at the conditions that come with them.
        for label, name, numbers, unit in amounts:
            with faults.at(label):
                if name in stocks and stocks[name].role != "initial":
                    substance, own_unit = stocks[name].matter.substance, self._setup.inputs[name].unit
                    factor = self._per_air(unit, substance) / self._per_air(own_unit, substance)
                    self._set_input(label, name, self._fitted(numbers) * factor)
                else:
                    self._set_amount(label, name, numbers, unit)
        faults.raise_any()

    def _fitted(self, numbers: Array, *, by_class: bool = False) -> Array:
        if not np.isfinite(numbers).all():
            raise InputError("wanted finite numbers; got NaN or infinity.")
        return self._spread(numbers, by_class=by_class)

    def _spread(self, numbers: Array, *, by_class: bool) -> Array:
        members, classes = self._setup.members, self._layout.classes
        shape = (members, classes) if by_class else (members,)
        # In an ensemble, a list is always over the members.
        shaped = numbers[:, None] if by_class and numbers.ndim == 1 and members > 1 else numbers
        try:
            return np.array(np.broadcast_to(shaped, shape))
        except ValueError:
            axes = "members by classes" if by_class else "one for each member"
            raise InputError(f"wanted one value, or {axes}, {shape}; got the shape {numbers.shape}.") from None

    def _claim(self, label: str, target: str) -> None:
        if (other := self._labels.setdefault(target, label)) != label:
            raise InputError(f"{quote(other)} sets that too. Give one of them.")

    def _set_state(self, label: str, name: str, numbers: Array, unit: str) -> None:
        owned, by_class = self._model.owned[name], name.startswith(f"{DROPS}.")
        if by_class and self._now.catalog.has_classes and not label.strip().startswith((BY_SIZE, AMOUNT)):
            raise InputError(f"that is the mean of the classes. Set {name.replace(DROPS, BY_SIZE, 1)}.")
        values = convert(self._fitted(numbers, by_class=by_class), unit, owned.unit)
        if owned.positive and (values <= 0).any():
            raise InputError("must be above zero.")
        self._claim(label, name)
        self.state[carried.state_name(name, owned.unit)] = values
        if not by_class:
            self._conditions[name] = values[:, None]

    def _set_input(self, label: str, name: str, values: Array) -> None:
        given = self._setup.inputs[name]
        if not given.can_change or name in (one.when for one in self._model.events):
            raise InputError("it is fixed for a run. Give it in the scenario, or in `members`.")
        attrs.evolve(given, scale=values, curves=()).check_range()
        self._claim(label, name)
        self.inputs[name] = values
        if name.startswith("air."):
            self._conditions["air.liquid_water" if name == "air.lwc" else name] = values[:, None]

    def _set_amount(self, label: str, name: str, numbers: Array, unit: str) -> None:
        place, substance = self._place_of(name)
        if (numbers < 0).any():
            raise InputError(f"must not be negative; got {np.nanmin(numbers):g}.")
        if place[0] == DROPS and place[1] in self._layout.shared and place[1] in self._layout.held:
            raise InputError(f"it follows a held gas. Set {self._layout.held[place[1]].name}.")
        self._claim(label, key := carried.name_of(place))
        if place[0] == DROPS and not name.startswith(AMOUNT):
            self.state[key] = self._in_drops(name, place, numbers, unit, substance)
        else:
            values = self._fitted(numbers, by_class=place[0] == DROPS)
            self.state[key] = (values.T * self._per_air(unit, substance)).T

    def _in_drops(self, name: str, place: Place, numbers: Array, unit: str, substance: Substance) -> Array:
        """Each class's amount, for a name in results. That is of dissolved forms, so a solid stays."""
        now, system, by_class = self._now, self._setup.system, name.startswith(BY_SIZE)
        water = now.values(f"{BY_SIZE}.water_share")[0][:, 0] if now.catalog.has_classes else np.ones((1, 1))
        values = self._spread(numbers, by_class=by_class).reshape(self._setup.members, -1)
        if is_per_litre := measure(unit, substance).basis == "water":
            if self._model.names.owned_water != ZERO and self._labels.keys() & {*self.inputs, *self._model.owned}:
                raise InputError(
                    "the water may change with the other values. Set this after them, or per amount of air."
                )
            is_clear = self._is_clear()[:, None]
            if (is_clear & (values > 0)).any():
                raise InputError("there are no drops. Set air.lwc too, or give an amount in air, such as nmol/m3.")
            values = np.where(is_clear, 0.0, values)  # it reads as NaN there
        values = self._fitted(values, by_class=True)[:, : values.shape[1]]
        values = values * self._per_air(unit, substance, may_be_dissolved=True)[:, None]
        dissolved = before = self.state.get(carried.name_of(place), 0 * water)
        if any(system.species[one].phase == "s" for one in system.forms({place[1]: 1.0})):
            label = f"{BY_SIZE if now.catalog.has_classes else DROPS}.{name.partition('.')[2]} [ppb]"
            dissolved = np.minimum(now.values(label)[0].reshape(len(values), -1) * PPB, before)
        if by_class:
            return before - dissolved + values * (water if is_per_litre else 1)
        # The classes keep their shares of it; what is new goes where the water is.
        whole = dissolved.sum(axis=1, keepdims=True)
        return before - dissolved + values * np.where(whole > 0, dissolved / np.where(whole > 0, whole, 1), water)

    def _is_clear(self) -> Any:
        if self._model.names.owned_water != ZERO:
            return np.zeros(1, dtype=bool)
        if "air.lwc" in self.inputs:
            return self.inputs["air.lwc"] <= self._setup.inputs["air.lwc_threshold"].scale
        return self.state[carried.FOG] == 0

    def _place_of(self, name: str) -> tuple[Place, Substance]:
        system, (section, _, rest) = self._setup.system, undotted(name).partition(".")
        if name.startswith(AMOUNT):
            place = carried.place_of(key := name.removeprefix(AMOUNT))
            if key not in self.state or not place or self._layout.slot(place) is None:
                raise InputError("is not among `amounts`." + suggest(name, [AMOUNT + one for one in self.state]))
            return place, Substance()
        if section == GAS:
            return (GAS, system.gas(rest)), system.matter(system.gas(rest)).substance
        if section == COLLECTED:
            raise InputError(f"a sample follows from the drops, so it cannot be set. Set {DROPS}.{rest}.")
        if name in WATER_NAMES:
            raise InputError("only a scenario can give the water by this. Set air.lwc.")
        if name.endswith(".pH"):
            raise InputError("it follows from the ions. To set it, first hold it in the scenario: pH = { held = 4.5 }.")
        if section not in (DROPS, BY_SIZE, "aerosol"):
            known = [one for one in (*self._model.owned, *self._setup.inputs) if not one.startswith(carried.START)]
            alike = [one for one in known if one.startswith(f"{section}.")]
            hint = " It must be in the scenario first." * (section in ("air", "process", "constants", "background"))
            hint += suggest(name, alike or [one for one in known if not one.startswith("process.")])
            raise InputError(f"is not a condition, a parameter, a state or an amount that can be set.{hint}")
        population, _, what = rest.rpartition(".") if section == "aerosol" else ("", "", rest)
        populations = self._setup.composition.populations
        if section == "aerosol" and (population not in populations if population else len(populations) > 1):
            example = f"aerosol.{populations[-1]}.{what}"
            raise InputError(f"name its population, as {example}. Choose from {', '.join(populations)}.")
        if section == BY_SIZE and not self._now.catalog.has_classes:
            raise InputError(f"there are no size classes. Set {DROPS}.{what}.")
        reservoir = DROPS if section != "aerosol" else f"aerosol.{population}" if population else DEFAULT_AEROSOL
        if self._layout.is_by_population and reservoir == DROPS:
            raise InputError(f"the drops are the aerosol's own water. Set aerosol.{what}, per amount of air.")
        if not self._layout.is_by_population and reservoir in self._layout.wet:
            raise InputError(f"these particles live in the classes of drops. Set {BY_SIZE}.{what}.")
        family = system.family(what)
        parts = [part for part in family.components if part in system.soluble]
        is_one_form = section != "aerosol" and what not in system.families and len(system.forms(family.components)) > 1
        if not parts or family.components != {parts[0]: 1} or is_one_form:
            totals = [one for one, own in system.families.items() if any(own.components == {p: 1} for p in parts)]
            hint = f" Set {f'{section}.{population}'.rstrip('.')}.{totals[0]}." if totals and len(parts) == 1 else ""
            raise InputError(f"{what} is not one conserved total there.{hint or ' `amounts` names those that are.'}")
        return (reservoir, parts[0]), family.substance

    def _per_air(self, unit: str, substance: Substance, *, may_be_dissolved: bool = False) -> Array:
        """Moles per mole of air in one of `unit`, for each member."""
        if unit == "1":
            raise InputError('needs a unit after its name, such as "[ppb]".')
        found, now = measure(unit, substance), self._now
        if found.basis == "area" or (found.basis == "water" and not may_be_dissolved):
            raise InputError(f"is in {unit}; wanted an amount in air, such as ppb, ug/m3 or nmol/m3.")
        if found.basis == "air":
            return np.full(self._setup.members, found.scale)
        now = attrs.evolve(now, arrays={**now.arrays, **self._conditions})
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
    return name, np.where(np.ma.getmask(value), np.nan, numbers), unit or "1"
