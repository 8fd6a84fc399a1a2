"""Every quantity that a run can report, as a row of the schedule."""

import functools
from collections.abc import Callable, Mapping
from typing import NamedTuple

from aqbox.chemistry.formulas import PROTON, split_phase
from aqbox.chemistry.system import ChemicalSystem
from aqbox.model.accounts import Accounts, Terms
from aqbox.model.catalog import (
    AMOUNT_UNITS,
    BY_PHASE,
    BY_SIZE,
    COEFFICIENT,
    EXTENT,
    LUMPED,
    VAPOUR,
    Catalog,
    Step,
    phase_of,
)
from aqbox.model.collected import EFFICIENCY, Sample
from aqbox.model.model import Model
from aqbox.model.routes import DROPS, GAS
from aqbox.model.scheduler import ZERO
from aqbox.model.wet_populations import pooled_ph
from aqbox.processes.contributions import Diagnostic
from aqbox.quantities.amounts import measure
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import parse_unit
from aqbox.scenario.rate_variables import VARIABLES
from aqbox.scenario.setup import offered
from aqbox.scenario.sun import ZENITH, has_place

Weights = Mapping[str, float]

_WITHOUT_MEAN = ("water_share", "nuclei_share")
FOG_TIME = "air.fog_time"  # spent in fog so far, whether or not an output fell in it
_GIVEN = ("process.", "constants.", "background.", VARIABLES)


class Variable(NamedTuple):
    unit: str
    make: Callable[[], int | Terms]  # its row, or rows to add up; called only if the variable is wanted
    needs_drops: bool = False

    def terms(self) -> Terms:
        made = self.make()
        return [(made, 1.0)] if isinstance(made, int) else made


def stored_families(system: ChemicalSystem) -> tuple[dict[str, Weights], dict[str, str]]:
    """The distinct families, with each component that none covers alone; and the one that each name stands for.

    Of the names for a component, the species that it is counted as comes first.
    """
    spelt = {name: family.components for name, family in system.families.items()}
    spelt |= {} if system.as_written else {PROTON: system.acidity.components}
    stored_as = {name: name for name in spelt}
    taken = {*spelt, PROTON}
    for name in (*(one.name for one in system.counted_as.values()), *system.species):
        if name not in spelt and (part := system.sole_component(name)):
            spelt[name] = {part: 1.0}
            plain = part.removesuffix("(g)") if part.endswith("(g)") else name
            # The gas N is not the element, nor is the gas OH the dissolved one, unless an equilibrium joins them.
            is_another = plain in taken or (
                plain != name and plain in system.species and system.sole_component(plain) != part
            )
            stored_as[name] = plain if not is_another else part if part.endswith("(g)") else f"{name}(aq)"
    first_name: dict[object, str] = {}
    stands_for = {
        name: first_name.setdefault((stored_as[name] == PROTON, frozenset(weights.items())), stored_as[name])
        for name, weights in spelt.items()
    }
    return {stands_for[name]: weights for name, weights in spelt.items()}, stands_for


class Variables:
    def __init__(self, model: Model) -> None:
        self.model, self.names, self.system = model, model.names, model.setup.system
        self.schedule = model.names.schedule
        self.by_name: dict[str, Variable] = {}
        self._accounts = Accounts(model)
        self.fog_hours = self._accounts.fog_hours
        self.supplied: list[str] = []  # families that a held gas is part of
        self._families, self._stands_for = stored_families(self.system)
        self._of_each_class: dict[str, tuple[str, Callable[[], int]]] = {}
        self._conditions()
        self._gases()
        self._drops()
        if EFFICIENCY in self.names.diagnostics:
            sampled = Sample(self.names).quantities(self._of_each_class)
            self.by_name |= {name: Variable(unit, row) for name, unit, row in sampled}
        for family, weights in self._families.items():
            self._reservoirs(family, weights)
            for name, terms in self._accounts.of(family, weights).items():
                self._amount(name, terms)
        for family, states in model.names.conserved.items():
            self._conserved(family, states)
        for what, terms in self._accounts.lumped(model.kinetics.remainder).items():
            self._amount(f"{LUMPED}.{what}", terms, "budget")
        self._phases = self._phases_of_families()
        self.by_phase: list[str] = []  # families
        self._reactions: dict[str, Step] = {}
        self._extents()

    def offer(self, name: str) -> None:
        """Add the rate coefficients or the mechanism's variables that a name asks for. It may end in a star."""
        section, _, key = name.partition(".")
        kinetics, mechanism = self.model.kinetics, self.model.setup.mechanism
        if section == COEFFICIENT:
            for one in mechanism.reactions.values() if key == "*" else filter(None, [mechanism.reactions.get(key)]):
                if one.process in self.names.processes:
                    self._computed(f"{section}.{one.name}", kinetics.coefficient(one))
        elif f"{section}." == VARIABLES:
            for variable in kinetics.rows.in_use() if key == "*" else [key]:
                if (whole := VARIABLES + variable) in self.names.supplied and whole not in self.model.setup.inputs:
                    unit = mechanism.units.get(variable, "1")
                    self._computed(whole, self.names.row(whole, unit), unit)

    def _computed(self, name: str, row: int, unit: str = "1") -> None:
        self.by_name[name] = Variable(unit, functools.partial(self._mean, row), self.schedule.traits(row).needs_drops)

    def request(self, section: str, family: str) -> None:
        """Add the terms of a budget that is made only on request. The family has its stored name."""
        if section == BY_PHASE and family not in self.by_phase:
            self.by_phase.append(family)
        for name, terms in self._accounts.on_request(section, family, self._families[family]).items():
            self._amount(name, terms, "budget")

    def catalog(self) -> Catalog:
        setup, system = self.model.setup, self.system
        substance = {name: system.matter(name).substance for name in system.species}
        counted = {name: one.substance for name, one in system.families.items()}
        conserved = {name: (name, self.names.amounts[f"total.{name}"].substance) for name in self.names.conserved}
        constants = {
            name: (float(one.scale[0]), one.unit)
            for name, one in setup.inputs.items()
            if not one.varies and name.startswith(_GIVEN)
        }
        return Catalog(
            units={name: one.unit for name, one in self.by_name.items()}
            | {FOG_TIME: "h"}
            | {f"budget.{family}.held": AMOUNT_UNITS["budget"] for family in self.supplied},
            constants=constants,
            species=substance,
            counted={name: (family, counted.get(name) or substance[name]) for name, family in self._stands_for.items()}
            | conserved,
            families=tuple(system.families),
            forms={name: system.forms(family.components) for name, family in system.families.items()},
            aliases=system.spellings.aliases,
            processes=tuple(process.name for process in setup.processes),
            populations=setup.composition.populations,
            has_classes=self.model.has_spectrum,
            reactions=self._reactions,
            phases=self._phases,
            by_phase=tuple(self.by_phase),
            wet=self.names.layout.wet,
            at_equilibrium=tuple(sorted(self.names.layout.shared)),
            lumping=tuple(dict.fromkeys(flux.process for flux in self.model.fluxes if flux.lost)),
            owns_water=self.names.owned_water != ZERO,
        )

    def _phases_of_families(self) -> dict[str, dict[str, dict[str, float]]]:
        phases_of: dict[str, list[str]] = {}
        for reservoir, part in sorted(self.names.layout.reached):
            if reservoir not in self.names.layout.wet:
                phases_of.setdefault(part, []).append(phase_of(reservoir))
        found: dict[str, dict[str, dict[str, float]]] = {}
        for family, weights in self._families.items():
            for part, weight in weights.items():
                for phase in phases_of.get(part, ()) if family != PROTON or self.system.as_written else ():
                    found.setdefault(family, {}).setdefault(phase, {})[part] = weight
        return found

    def _extents(self) -> None:
        """With these, the sources and sinks of any species in any phase can be found after the run."""
        known = self.model.setup.mechanism.reactions
        for entry, flux in enumerate(self.model.fluxes):
            if flux.equation:
                name = flux.process if flux.step == "rate" and flux.process in known else flux.step
                self._reactions[name] = Step(flux.process, flux.equation, flux.counts)
                self._amount(f"{EXTENT}.{name}", functools.partial(self._accounts.extent, entry), "budget")
        for family, phases in self._phases.items() if self._reactions else ():
            if len(phases) > 1:
                self.request(BY_PHASE, family)

    def _conditions(self) -> None:
        names = self.names
        self.by_name["air.fog"] = Variable("1", lambda: names.fog)
        self.by_name["air.liquid_water"] = Variable("g/m3", lambda: names.row("air.liquid_water", "g/m3"))
        for name, one in self.model.setup.inputs.items():
            if name.startswith("air.") or (one.varies and name.startswith(_GIVEN)):
                self.by_name[name] = Variable(one.unit, functools.partial(names.input, name))
        if self.model.kinetics.rows.has_read_vapour and VAPOUR not in self.by_name:
            self.by_name[VAPOUR] = Variable("%", functools.partial(names.row, VAPOUR, "%"))
        if has_place(self.model.setup.inputs):
            self.by_name[ZENITH] = Variable("deg", functools.partial(names.row, ZENITH, "deg"))
        internal = {split_unit(one.gives)[0] for _, one in offered(self.model.setup, Diagnostic) if one.internal}
        for name, value in names.diagnostics.items():
            if name in internal:
                continue
            if name.startswith("drops."):
                self._in_drops(name.removeprefix("drops."), value.unit, functools.partial(int, value.row))
            else:
                needs_drops = self.schedule.traits(value.row).needs_drops
                self.by_name[name] = Variable(value.unit, functools.partial(self._mean, value.row), needs_drops)

    def _conserved(self, family: str, states: list[str]) -> None:
        """The classes' amounts add up, and a deposit is weighed or counted."""
        names, total = self.names, self.names.amounts[f"total.{family}"]
        self._families[family] = weights = dict.fromkeys(states, 1.0)
        self._amount(f"total.{family}", lambda: [(total.row, 1.0)])
        for name in (one for one in states if one.startswith("drops.")):
            value = names.diagnostics[name]
            self.by_name[name] = Variable(value.unit, functools.partial(names.pooled, value.row))
        unit = "g/m2" if total.substance.molar_mass else "1/m2"
        size = measure(unit, total.substance).scale
        for name, terms in self._accounts.of(family, weights).items():
            if name.startswith("ground."):
                self.by_name[name] = Variable(unit, lambda terms=terms: [(row, n / size) for row, n in terms()])  # type: ignore[misc]
            else:
                self._amount(name, terms)

    def _mean(self, row: int) -> int:
        """Weighted by the water of each class."""
        by_class = self.schedule.traits(row).by_class
        return self.names.pooled(row, self.names.row("drops.water_share", "1")) if by_class else row

    def _in_drops(self, name: str, unit: str, row: Callable[[], int]) -> None:
        if not name.startswith(_WITHOUT_MEAN) and not (name == "population" and self.names.layout.wet):
            self._of_each_class[name] = unit, row
            self.by_name[f"drops.{name}"] = Variable(unit, lambda: self._mean(row()), needs_drops=True)
        if self.model.has_spectrum:
            self.by_name[f"{BY_SIZE}.{name}"] = Variable(unit, row, name not in ("radius", "water_share"))

    def _gases(self) -> None:
        fixed = [(GAS, name) for name in self.model.setup.composition.fixed if name.endswith("(g)")]
        for reservoir, part in sorted([*self.names.layout.reached, *fixed]):
            if reservoir == GAS:
                name = f"gas.{split_phase(part)[0]}"
                self.by_name[name] = Variable("ppb", functools.partial(self.names.row, name, "ppb"))

    def _drops(self) -> None:
        names, unit = self.names, AMOUNT_UNITS[DROPS]
        if "drops.water_share" not in names.diagnostics:  # a lone class has all the water
            self._in_drops("water_share", "1", lambda: names.row("drops.water_share", "1"))
        present = {part for reservoir, part in names.layout.reached if reservoir == DROPS}
        if names.aqueous or (self.system.as_written and self.system.spellings.find(PROTON) in present):
            self._in_drops("pH", "1", lambda: names.row("drops.pH", "1"))
        if names.aqueous:
            self._in_drops("pH_free", "1", lambda: names.row("drops.pH_free", "1"))
        for name in {"drops.pH", "drops.pH_free"} & self.by_name.keys():
            self.by_name[name] = Variable("1", functools.partial(self._pooled_ph, name), needs_drops=True)
        if names.aqueous:
            self._in_drops("ionic_strength", "M", lambda: names.row("drops.ionic_strength", "M"))
        families = [one for one in self.system.families if one in self._families and present & {*self._families[one]}]
        species = names.aqueous.species if names.aqueous else sorted(present) if self.system.as_written else []
        fixed = [name for name in self.model.setup.composition.fixed if not name.endswith("(g)")]
        for name in (*families, *species, *fixed):
            self._in_drops(name, unit, functools.partial(names.row, f"drops.{name}", unit))

    def _pooled_ph(self, name: str) -> int:
        return pooled_ph(self.names, name, self.names.row("drops.water_share", "1"))

    def _amount(self, name: str, terms: Callable[[], Terms], section: str = "") -> None:
        section = section or name.partition(".")[0]
        self.by_name[name] = Variable(AMOUNT_UNITS[section], functools.partial(self._in_unit, section, terms))

    def _in_unit(self, section: str, terms: Callable[[], Terms]) -> int | Terms:
        size = parse_unit(AMOUNT_UNITS[section]).scale
        scaled = [(source, weight / size) for source, weight in terms()]
        return self.schedule.linear(scaled, over=self.names.per_air("volume")) if section == "aerosol" else scaled

    def _reservoirs(self, family: str, weights: Weights) -> None:
        names = self.names
        aerosols = [one for one in names.reservoirs if one.startswith("aerosol.")]
        groups = {"aerosol": aerosols} | ({one: [one] for one in aerosols} if len(aerosols) > 1 else {})
        for section, group in (groups | ({} if family == PROTON else {"total": names.reservoirs})).items():
            if any((reservoir, part) in names.layout.reached for reservoir in group for part in weights):
                self._amount(f"{section}.{family}", lambda group=group: [(names.in_reservoirs(weights, group), 1.0)])  # type: ignore[misc]
        if family != PROTON and weights.keys() & names.layout.held:
            self.supplied.append(family)
