"""Resolves dotted names and units to rows of the schedule, once, when the model is built."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from aqbox.chemistry.equilibria import REFERENCE_TEMPERATURE
from aqbox.chemistry.formulas import PROTON, WATER, parse_species, split_phase
from aqbox.chemistry.system import Matter
from aqbox.errors import InputError, quote, suggest
from aqbox.model.aqueous import AqueousPhase
from aqbox.model.catalog import VAPOUR
from aqbox.model.layout import BY_CLASS, POOLED, Layout, nuclei_tracer
from aqbox.model.missing import needs_condition, needs_speciation
from aqbox.model.routes import DROPS, GAS, Place
from aqbox.model.scheduler import ONE, ZERO, Schedule, Traits
from aqbox.model.sunlight import since_midnight_row, zenith_row
from aqbox.quantities.amounts import ATMOSPHERE, GAS_CONSTANT, Basis, Substance, measure
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import conversion, parse_unit
from aqbox.scenario import sun
from aqbox.scenario.composition import Stock
from aqbox.scenario.setup import Setup

ELAPSED = "time.elapsed"
ASPECTS = ("value", "tendency", "jump")  # what can be asked of an input that changes with time

_GRAMS = Substance(molar_mass=1.0)
_WATER_OVER_AIR = 18.015 / 28.965  # their molar masses


def _ph(molar: Any) -> Any:
    return -np.log10(molar)


def _is_by_mass(unit: str) -> bool:
    return "g" in unit.lower() and not parse_unit(unit).dimensions


def _vapour_share(mixing_ratio: Any) -> Any:
    """The mole fraction, from the mass of vapour per mass of dry air."""
    return mixing_ratio / (mixing_ratio + _WATER_OVER_AIR)


@attrs.frozen
class Plain:
    row: int
    unit: str


@attrs.frozen
class Amount:
    row: int
    basis: Basis
    substance: Substance


class Names:
    def __init__(self, setup: Setup, layout: Layout) -> None:
        self.setup, self.system, self.layout = setup, setup.system, layout
        self.processes = {one.name: one for one in setup.processes}
        self.schedule = Schedule()
        self.switch = self.schedule.new_row(Traits(changes=True))  # 1 while the prescribed water is fog
        self.fog = self.wet = self.switch  # air.fog, and 1 while there are drops; an owner of the water parts them
        self.state = {
            at: self.schedule.new_row(Traits(by_class=at[0] in BY_CLASS, changes=True)) for at in layout.places
        }
        self.inputs: dict[tuple[str, str], int] = {}
        self.diagnostics: dict[str, Plain] = {}
        self.tendencies: dict[str, Plain] = {}  # of the states that plugins own
        self.conserved: dict[str, list[str]] = {}  # those of them that are amounts, by what they are amounts of
        self.amounts: dict[str, Amount] = {}  # of each of those, and their totals
        self.owned_water = ZERO  # g/m3 in each class, if a plugin gives it
        self.aqueous: AqueousPhase | None = None
        self.supplied: dict[str, Callable[[str], Plain | Amount]] = {}  # by name or fixed species, given a unit
        self._needs: dict[str, int] = {}
        self._made: dict[str, int] = {}

    def once(self, key: str, make: Callable[[], int]) -> int:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def input(self, name: str, aspect: str = "value") -> int:
        changes = name == ELAPSED or self.setup.inputs[name].varies_in_time
        if aspect != "value" and not changes:
            return ZERO
        by_member = changes or self.setup.inputs[name].varies
        for key in ((name, "value"), (name, aspect)):
            if key not in self.inputs:
                self.inputs[key] = self.schedule.new_row(Traits(changes=changes, by_member=by_member))
        return self.inputs[name, aspect]

    def need(self, label: str) -> int:
        if label not in self._needs:
            name, unit = split_unit(label)
            self._needs[label] = self.schedule.linear(
                [(self.row(term.strip(), unit or "1"), 1.0) for term in name.split(" + ")]
            )
        return self._needs[label]

    def row(self, name: str, unit: str) -> int:
        value = self.value(name, unit)
        if name.endswith(".jump") and parse_unit(unit).offset:
            raise InputError(f"it needs {name} in {unit}, but that is a difference. Ask for it in K.")
        try:
            return self.converted(value, unit)
        except InputError as error:
            if isinstance(value, Amount):
                raise InputError(f"it needs {name}, but that need {error}") from None
            raise InputError(f"it needs {name} in {unit}, but that {error}") from None

    def value(self, name: str, unit: str = "1") -> Plain | Amount:
        value = self.supplied[name](unit) if name in self.supplied else self._resolve(name)
        # A plugin may have a condition of this name that is no amount, and then asks for it in a like unit.
        if name.removeprefix("initial.") == VAPOUR and isinstance(value, Plain):
            is_like = parse_unit(unit).dimensions == parse_unit(value.unit).dimensions
            return value if is_like else self._vapour(value)
        return value

    def _vapour(self, given: Plain) -> Amount:
        water = parse_species(WATER).substance
        if _is_by_mass(given.unit):
            return Amount(self.schedule.call(VAPOUR, _vapour_share, self.converted(given, "1")), "air", water)
        try:
            found = measure(given.unit, water)
        except InputError:
            raise InputError(f"{VAPOUR}: wanted an amount in air, such as '1.2 %', '9 g/m3' or '7.5 g/kg'.") from None
        return Amount(self.schedule.linear([(given.row, found.scale)]), found.basis, water)

    def converted(self, value: Plain | Amount, unit: str) -> int:
        if isinstance(value, Plain):
            factor, offset = conversion(parse_unit(value.unit), parse_unit(unit))
            return self.schedule.linear([(value.row, factor), (ONE, offset)])
        wanted = measure(unit, value.substance)
        if wanted.basis == value.basis:
            return self.schedule.linear([(value.row, 1 / wanted.scale)])
        terms = [(value.row, 1 / wanted.scale)]
        return self.schedule.linear(terms, self.per_air(value.basis), self.per_air(wanted.basis))

    def per_air(self, basis: Basis) -> int:
        """What one mole on `basis` is per mole of air. For water, that is the litres in each class."""
        return self.once(f"per {basis}", functools.partial(self._per_air, basis))

    def _per_air(self, basis: Basis) -> int:
        linear = self.schedule.linear
        if basis == "air":
            return ONE
        if basis == "pressure":
            return linear([(ONE, ATMOSPHERE)], over=self.row("air.pressure", "Pa"))
        if basis == "volume":
            return linear([(self.row("air.temperature", "K"), GAS_CONSTANT)], over=self.row("air.pressure", "Pa"))
        if basis == "area":
            return linear([(self.per_air("volume"), 1.0)], over=self.row("air.mixing_height", "m"))
        if self.owned_water != ZERO:
            return linear([(self.owned_water, 1e-3)], self.per_air("volume"))
        in_all = linear([(linear([(self.row("air.lwc", "g/m3"), 1e-3)], self.per_air("volume")), 1.0)], self.fog)
        return linear([(in_all, 1.0)], self.row("drops.water_share", "1"))

    def temperature_term(self, index: int) -> int:
        """The row of one of equilibria.TERMS."""
        linear, temperature = self.schedule.linear, self.row("air.temperature", "K")
        if index == 3:
            return self.once("ln T", lambda: self.schedule.call("ln T", np.log, temperature))
        if index in (0, 2):
            return temperature if index else ONE
        return linear([(self.temperature_term({1: 0, 4: 1, 5: 4}[index]), 1.0)], over=temperature)

    def log_constant_terms(self, index: int) -> list[tuple[int, float]]:
        """ln K of one equilibrium as a sum of rows, with the scenario's overrides."""
        one, schedule = self.system.equilibria[index], self.schedule
        terms = [(self.temperature_term(at), weight) for at, weight in enumerate(one.coefficients) if weight]
        if (name := f"constants.{one.name}") in self.setup.inputs:
            logarithm = self.once(f"ln {name}", lambda: schedule.call(f"ln {name}", np.log, self.input(name)))
            terms += [(logarithm, 1.0), (ONE, -math.log(one.reference_value))]
        if (name := f"constants.{one.name}.B") in self.setup.inputs:
            distance = schedule.linear([(self.temperature_term(1), 1.0), (ONE, -1 / REFERENCE_TEMPERATURE)])
            terms.append((schedule.linear([(self.input(name), 1.0), (ONE, -one.reference_slope)], distance), 1.0))
        return terms

    def stock(self, stock: Stock) -> int:
        """An amount that the scenario gives, per mole of air."""
        found = measure(self.setup.inputs[stock.name].unit, stock.matter.substance)
        return self.schedule.linear([(self.input(stock.name), found.scale)], self.per_air(found.basis))

    def amount(self, place: Place) -> int:
        """Per mole of air; for drops, in each class."""
        reservoir, part = place
        if reservoir in self.layout.wet:
            return self.pooled(self.amount((DROPS, part)), self.members(reservoir))
        if reservoir == GAS and part in self.layout.held:
            return self.stock(self.layout.held[part])
        if self.aqueous and reservoir == GAS and part in self.aqueous.gas:
            return self.aqueous.gas[part]
        if reservoir == DROPS and part in self.layout.shared:
            return self.schedule.linear(self.in_solution({part: 1.0}, ("aq", "s")), self.per_air("water"))
        return self.state.get(place, ZERO)

    def members(self, reservoir: str) -> int:
        """1 in the classes that these particles live in, and 0 in the rest."""
        share = self.row(f"drops.nuclei_share.{reservoir.partition('.')[2]}", "1")
        is_plain = self.layout.is_by_population
        return share if is_plain else self.once(f"members of {reservoir}", lambda: self.schedule.gate(ONE, share))

    def in_solution(self, parts: Mapping[str, float], phases: tuple[str, ...] = ("aq",)) -> list[tuple[int, float]]:
        """The concentration of a family, as a sum over its species."""
        rows, species = self.solved("dissolved matter").concentration, self.system.species
        forms = self.system.forms(parts).items()
        return [(rows[name], count) for name, count in forms if name in rows and species[name].phase in phases]

    def in_reservoirs(self, parts: Mapping[str, float], reservoirs: list[str]) -> int:
        """A family's amount per mole of air, with the classes pooled."""
        terms = []
        reservoirs = [one for one in reservoirs if not (one in self.layout.wet and DROPS in reservoirs)]
        for part, weight in parts.items():
            # Where a gas and the drops are both wanted, their one slot is exact.
            whole = part in self.layout.shared and part not in self.layout.held and {GAS, DROPS} <= {*reservoirs}
            for place in ((reservoir, part) for reservoir in reservoirs):
                if whole and place[0] in (GAS, DROPS):
                    terms.append((self.state.get(place, ZERO), weight))
                else:
                    terms.append((self.pooled(self.amount(place)) if place[0] == DROPS else self.amount(place), weight))
        return self.schedule.linear(terms)

    def pooled(self, row: int, weight: int = ONE) -> int:
        return self.schedule.linear([(row, 1.0)], weight, pooled=self.layout.classes > 1)

    def solved(self, name: str) -> AqueousPhase:
        if self.aqueous is None:
            raise needs_speciation(name)
        return self.aqueous

    def _resolve(self, name: str) -> Plain | Amount:
        if owned := self.amounts.get(name) or self.diagnostics.get(name):
            return owned
        if (state := self.tendencies.get(name.rpartition(".")[0])) and name.endswith((".tendency", ".jump")):
            return state if name.endswith(".tendency") else Plain(ZERO, state.unit.removesuffix("/s"))
        section, _, rest = name.partition(".")
        resolver = getattr(self, f"_in_{section}", None)
        if value := (resolver(rest) if resolver and rest else None):
            return value
        if section in ("process", "background") and name in self.setup.inputs:
            return self._given(name)
        if section in ("ground", "outside", "budget", "rate", "drops_by_size"):
            raise InputError(f"it needs {quote(name)}, which no process provides; {section}.* is only in results.")
        known = [*self.diagnostics, *(one for one in self.setup.inputs if one.startswith("air.")), "drops.pH"]
        known += [f"drops.{one}" for one in (*self.system.in_drops, *self.system.families)]
        raise InputError(f"it needs {quote(name)}, which no process provides." + suggest(name, known))

    def _given(self, name: str) -> Plain | Amount:
        for stock in self.setup.composition.stocks:
            if stock.name == name:
                return Amount(self.stock(stock), "air", stock.matter.substance)
        return Plain(self.input(name), self.setup.inputs[name].unit)

    def _in_time(self, key: str) -> Plain | None:
        if f"time.{key}" == sun.SINCE_MIDNIGHT:
            return Plain(since_midnight_row(self.setup, self.schedule, self.input(ELAPSED)), "s")
        return Plain(self.input(ELAPSED), "s") if key == "elapsed" else None

    def _in_air(self, key: str) -> Plain:
        condition, _, aspect = key.partition(".")
        if key == "fog":
            return Plain(self.fog, "1")
        if key == "liquid_water" and self.owned_water != ZERO:
            return Plain(self.pooled(self.owned_water), "g/m3")
        if key == "liquid_water":
            return Plain(self.schedule.linear([(self.row("air.lwc", "g/m3"), 1.0)], self.wet), "g/m3")
        if f"air.{key}" == sun.ZENITH and sun.has_place(self.setup.inputs):
            row = self.once(sun.ZENITH, lambda: zenith_row(self.setup, self.schedule, self.input(ELAPSED), self.row))
            return Plain(row, "deg")
        if f"air.{key}" == sun.LIGHT and sun.LIGHT not in self.setup.inputs:
            return Plain(ONE, "1")
        if (name := f"air.{condition}") not in self.setup.inputs or aspect not in ("", *ASPECTS):
            raise needs_condition(key)
        unit = self.setup.inputs[name].unit
        return Plain(self.input(name, aspect or "value"), f"{unit}/s" if aspect == "tendency" else unit)

    def _in_initial(self, key: str) -> Plain | Amount | None:
        """What the scenario gives for a condition or an aerosol population, whatever a process makes of it."""
        if key.startswith("air."):
            if key not in self.setup.inputs:
                raise needs_condition(key.removeprefix("air."))
            if self.setup.inputs[key].varies_in_time:
                raise InputError(
                    f"it works {key} out, so the scenario gives only its first value, and not a series. "
                    "Give one value, or leave the process out."
                )
            return self._given(key)
        reservoir, _, what = key.rpartition(".")
        if reservoir not in self.reservoirs[2:]:
            return None
        family, composition = self._in_particles(what), self.setup.composition
        closing = self.system.matter(composition.balance[reservoir]) if reservoir in composition.balance else None

        def share(matter: Matter) -> float:
            return sum(count * matter.components.get(part, 0.0) for part, count in family.components.items())

        terms = [
            (
                self.stock(one),
                share(one.matter) - (share(closing) * one.matter.charge / closing.charge if closing else 0),
            )
            for one in composition.stocks
            if (one.reservoir, one.role) == (reservoir, "initial")
        ]
        return Amount(self.schedule.linear(terms), "air", family.substance)

    def _in_constants(self, key: str) -> Plain | None:
        for index, one in enumerate(self.system.equilibria):
            if one.name == key:
                logarithm = self.schedule.linear(self.log_constant_terms(index))
                return Plain(self.schedule.call(f"constants.{key}", np.exp, logarithm), one.unit)
        return None

    def _in_gas(self, key: str) -> Plain | Amount:
        if (name := self.system.gas(key)) in self.supplied:
            return self.value(name)
        return Amount(self.amount((GAS, name)), "air", self.system.matter(name).substance)

    def _in_surface(self, key: str) -> Plain | Amount:
        """The pressure of a gas that a class would be in equilibrium with."""
        name = self.system.gas(key)
        if name in self.layout.shared:
            return self._in_gas(key)
        row = self.solved(f"surface.{key}").surface_pressure.get(name, ZERO)
        return Amount(row, "pressure", self.system.matter(name).substance)

    def _in_drops(self, key: str) -> Plain | Amount | None:
        if key.startswith("total."):
            family = self.system.family(key.removeprefix("total."))
            terms = [(self.amount((DROPS, part)), weight) for part, weight in family.components.items()]
            return Amount(self.schedule.linear(terms), "air", family.substance)
        if key == "water_share":
            return Plain(ONE, "1")
        if key.startswith("nuclei_share"):
            return self._resolve("drops.water_share" if key == "nuclei_share" else "drops.nuclei_share")
        if key == "water":
            return Plain(self.schedule.linear([(self.per_air("water"), 1e3)], over=self.per_air("volume")), "g/m3")
        if key == "radius":
            return self._in_air("drop_radius")
        if key == "pH" and self.system.as_written:
            return Plain(self.once("pH", lambda: self.schedule.call("pH", _ph, self.row(f"drops.{PROTON}", "M"))), "1")
        if key == "pH":
            return Plain(self.solved("drops.pH").ph, "1")
        if key == "pH_free":
            return Plain(self.once(key, lambda: self.schedule.call(key, _ph, self.row(f"drops.{PROTON}", "M"))), "1")
        if key == "ionic_strength":
            return Plain(self.solved("drops.ionic_strength").ionic_strength, "M")
        if (species := self.system.spellings.find(key)) and split_phase(species)[1] != "g":
            if species in self.supplied:
                return self.value(species)
            if self.system.as_written:
                return Amount(self.amount((DROPS, species)), "air", self.system.species[species].substance)
            row = self.solved(f"drops.{key}").concentration.get(species, ZERO)
            return Amount(row, "water", self.system.species[species].substance)
        if key not in self.system.families:
            return None
        if not self.aqueous:
            return self._in_drops(f"total.{key}")
        family = self.system.families[key]
        return Amount(self.schedule.linear(self.in_solution(family.components)), "water", family.substance)

    def _in_aerosol(self, key: str) -> Amount | None:
        population, _, what = key.rpartition(".")
        populations = self.setup.composition.populations
        if population and population not in populations:
            return None
        reservoirs = [f"aerosol.{name}" for name in ([population] if population else populations)]
        if what == "activated_mass" and population:
            return Amount(self.state[POOLED, nuclei_tracer(population)], "air", _GRAMS)
        family = self._in_particles(what)
        return Amount(self.in_reservoirs(family.components, reservoirs), "air", family.substance)

    def _in_particles(self, what: str) -> Matter:
        if what == "mass":
            return Matter({part: one.molar_mass for part, one in self.system.counted_as.items()}, _GRAMS)
        return self.system.family(what)

    def _in_total(self, key: str) -> Amount:
        family = self.system.family(key)
        return Amount(self.in_reservoirs(family.components, self.reservoirs), "air", family.substance)

    @property
    def reservoirs(self) -> list[str]:
        return [GAS, DROPS, *(f"aerosol.{name}" for name in self.setup.composition.populations)]
