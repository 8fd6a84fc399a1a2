"""The chemical system of one model: its species, components and families, and what each name means."""

import functools
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import attrs
import molmass

from aqbox.chemistry.equations import Equation
from aqbox.chemistry.equilibria import Equilibrium
from aqbox.chemistry.formulas import (
    HYDROXIDE,
    PROTON,
    WATER,
    Species,
    composition,
    parse_species,
    readings,
    split_phase,
    with_phase,
)
from aqbox.chemistry.spellings import Spellings
from aqbox.chemistry.tableau import Formation, Irreducible, reduce_to_components
from aqbox.chemistry.unsupported import refusal
from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.quantities.amounts import Substance

LEAST_INVOLATILE = 9  # log10 of a solubility in M/atm; 40 ug/m3 of water then holds as much as the air does


@attrs.frozen
class Matter:
    """Moles of each component in one mole of something, and how to weigh that mole."""

    components: Mapping[str, float]
    substance: Substance
    charge: int = 0


class ChemicalSystem:
    """Species and equilibria reduced to components. A component is named for its basis species.

    `as_written`, there are no equilibria, and every species is a component, even H+ and water.
    """

    def __init__(
        self,
        species: Iterable[Species],
        equilibria: Sequence[Equilibrium],
        aliases: Mapping[str, str],
        families: Mapping[str, Sequence[str]],
        as_written: bool = False,
    ) -> None:
        self.spellings, self.as_written = Spellings(species, aliases, closed=as_written), as_written
        self.species = self.spellings.species
        self.equilibria = tuple(equilibria)
        self.formation = self._formations()
        self.components = tuple(sorted(name for name in self.species if name in self.formation[name].components))
        self.gases = tuple(split_phase(name)[0] for name in self.components if self.species[name].phase == "g")
        self.in_drops = tuple(
            name for name, one in self.species.items() if one.phase != "g" and (as_written or name != WATER)
        )
        self._forms_of: dict[str, list[tuple[int, str, float]]] = {}
        for at, name in enumerate(self.in_drops):
            for part, count in self.formation[name].components.items():
                self._forms_of.setdefault(part, []).append((at, name, count))
        self.soluble = frozenset(self._forms_of)
        self.counted_as = {name: self.species[name] for name in self.components}
        self._matter: dict[str, Matter] = {}
        declared = self._declared_families(families)
        self.elements = self._elements()
        self.families = declared | self.elements

    def _formations(self) -> dict[str, Formation]:
        if self.as_written and self.equilibria:
            name = self.equilibria[0].name
            raise InputError(
                f"equilibrium.{name}: as_written allows none. Write it as a reaction with a `reverse`. For a process "
                'with equilibria, such as aerosol_water, join the files: mechanism = { extends = "standard", '
                "include = [...] }."
            )
        if self.as_written:
            return {name: Formation({name: 1.0}, {}) for name in self.species}
        faults = Faults()
        self.spellings.add_equilibria([(f"equilibrium.{one.name}", one.equation) for one in self.equilibria], faults)
        faults.raise_any()
        equations = [self._standard_terms(one.equation) for one in self.equilibria]
        try:
            formation = reduce_to_components(self.species, equations)
        except Irreducible as fault:
            raise refusal(fault, self.species, self.equilibria, equations) from None
        if HYDROXIDE in formation[HYDROXIDE].components:
            raise InputError(
                "the mechanism has no equilibrium for water. Add H2O = H+ + OH-, extend another, or set as_written."
            )
        return formation

    def _standard_terms(self, equation: Equation) -> list[tuple[str, float]]:
        if any(split_phase(name)[1] == "p" for name, _ in equation.terms):
            raise InputError(f"{quote(equation.text)}: dry particles take no part in equilibria.")
        return [(str(self.spellings.find(name)), count) for name, count in equation.terms]

    def _declared_families(self, declared: Mapping[str, Sequence[str]]) -> dict[str, Matter]:
        families = {}
        for family, members in declared.items():
            names = [name for member in members if (name := self.spellings.solute_or_gas(member))]
            # A member made of several components is already counted through them.
            whole = {part: self.species[name] for name in names if (part := self.sole_component(name))}
            if whole:
                self.counted_as |= whole
                families[family] = Matter(dict.fromkeys(whole, 1.0), next(iter(whole.values())).substance)
        return families

    def _elements(self) -> dict[str, Matter]:
        """Water exchanges H and O with everything, so those two are not followed."""
        atoms: dict[str, dict[str, float]] = {}
        for name in self.components:
            for element, count in self.species[name].elements.items():
                atoms.setdefault(element, {})[name] = count
        families = {}
        for element in sorted(atoms.keys() - {"H", "O"}):
            charges = {abs(self.counted_as[name].charge) / count for name, count in atoms[element].items()}
            substance = Substance(molmass.ELEMENTS[element].mass, max(charges) * (len(charges) == 1), {element: 1.0})
            families[element] = Matter(atoms[element], substance)
        return families

    @property
    def acidity(self) -> Matter:
        """Anions less cations, with each component as the ion it is counted as. Negative for alkaline matter."""
        weights = {name: -float(one.charge) for name, one in self.counted_as.items() if one.charge}
        return Matter(weights, parse_species(PROTON).substance)

    def forms(self, family: Mapping[str, float]) -> dict[str, float]:
        """The moles of a family in a mole of each species in drops that has any."""
        found: dict[tuple[int, str], float] = {}
        for part, weight in family.items():
            for at, name, count in self._forms_of.get(part, ()):
                found[at, name] = found.get((at, name), 0.0) + count * weight
        return {name: found[at, name] for at, name in sorted(found)}

    def is_dissolved_gas(self, species: str) -> bool:
        """Whether it is a neutral form of one gas, and so evaporates with the water."""
        parts, one = self.formation[species].components, self.species[species]
        return one.phase == "aq" and not one.charge and [self.species[part].phase for part in parts] == ["g"]

    @functools.cached_property
    def volatile(self) -> frozenset[str]:
        """The components that are gases which acid or alkaline haze gives off. H2SO4 is too soluble for either."""
        return frozenset(part for part in self.soluble if self.species[part].phase == "g" and self._can_leave(part))

    def _can_leave(self, part: str) -> bool:
        def log_solubility(name: str, ph: float) -> float:
            steps = self.formation[name].equilibria.items()
            at_ph_0 = sum(count * math.log10(self.equilibria[at].reference_value) for at, count in steps)
            return at_ph_0 - ph * self.species[name].charge

        own = [name for name in self.forms({part: 1.0}) if self.sole_component(name) == part]
        dissolved = [name for name in own if self.species[name].phase == "aq"]
        return any(all(log_solubility(name, ph) < LEAST_INVOLATILE for name in dissolved) for ph in (0, 14))

    def sole_component(self, species: str) -> str | None:
        parts = self.formation[species].components
        return next(iter(parts)) if list(parts.values()) == [1.0] else None

    def gas(self, text: str) -> str:
        """The standard name, with its "(g)", of a gas."""
        if name := self.spellings.find(with_phase(split_phase(text)[0], "g")):
            return name
        dissolved = self.spellings.find(text)
        neutral = dissolved and not self.species[dissolved].charge
        hint = f' It takes an equilibrium, "{text}(g) = {text}", to add it.' if neutral else suggest(text, self.gases)
        if hint.endswith("?") and _is_formula(text):  # NO is as likely meant as NO2
            hint += f" If {text} is meant, choose a mechanism that has it."
        raise InputError(f"{quote(text)} is not a gas of this mechanism.{hint}")

    def matter(self, text: str) -> Matter:
        """A species, a salt or a family, as something to put in or to move. A family stands for its first member."""
        if text not in self._matter:
            self._matter[text] = self._read_matter(text)
        return self._matter[text]

    def _read_matter(self, text: str) -> Matter:
        if name := self.spellings.solute_or_gas(text):
            one = self.species[name]
            return self._weighed({name: 1.0}, one.substance, one.charge)
        if text in self.families and text not in molmass.ELEMENTS:
            return self.matter(self.counted_as[next(iter(self.families[text].components))].name)
        formula, charge = readings(text)[0]
        if not charge and (parts := self.spellings.salt(formula)):
            elements, molar_mass = composition(formula)
            return self._weighed(parts, Substance(molar_mass, 0, elements), 0)
        ions = [name for name in self.in_drops if self.species[name].charge]
        hint = suggest(text, [*ions, *self.in_drops, *self.gases])
        raise InputError(f"{quote(text)} is not a species of this mechanism, nor a neutral salt of its ions.{hint}")

    def _weighed(self, parts: Mapping[str, float], substance: Substance, charge: int) -> Matter:
        components: Counter[str] = Counter()
        for name, count in parts.items():
            components.update({part: share * count for part, share in self.formation[name].components.items()})
        if not substance.equivalents:
            charges = [self.counted_as[part].charge * count for part, count in components.items()]
            equivalents = max(sum(z for z in charges if z > 0), -sum(z for z in charges if z < 0))
            substance = attrs.evolve(substance, equivalents=equivalents)
        return Matter(dict(components), substance, charge)

    def family(self, text: str) -> Matter:
        """What a name counts in a reservoir without speciation: a family, an element, or all forms of a species."""
        if text in self.families:
            return self.families[text]
        name = self.spellings.solute_or_gas(text)
        if name == PROTON and not self.as_written:
            return self.acidity
        if name and self.sole_component(name):
            return self.matter(name)
        known = [*self.families, *(split_phase(one.name)[0] for one in self.counted_as.values()), *self.gases]
        raise InputError(f"{quote(text)} is not a family or an element of this mechanism." + suggest(text, known))


def _is_formula(text: str) -> bool:
    try:
        return not parse_species(text).charge and "0" not in text  # S02 is a slip for SO2
    except InputError:
        return False
