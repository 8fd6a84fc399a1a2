"""What each name in a result means. It is stored with the result, so that opening one needs no plugin."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import molmass

from aqbox.chemistry.formulas import PROTON, WATER, known_spelling, parse_species, split_phase, undotted, with_phase
from aqbox.errors import InputError, quote, suggest
from aqbox.quantities.amounts import Substance, measure

BY_SIZE = "drops_by_size"
BY_REACTION = "budget_by_reaction"
BUDGET_BY_SIZE = f"{BY_SIZE}.budget"
BY_PHASE = "budget_by_phase"
EXTENT = "extent"
LUMPED, COEFFICIENT, VAPOUR = "lumped", "rate_coefficient", "air.water_vapour"
COLLECTED = "collected"
COLLECTED_WATER = f"{COLLECTED}.lwc"
# Sections that a run has only if they are selected; but one whose mechanism has reactions has the last in any case.
ON_REQUEST = (BY_REACTION, BUDGET_BY_SIZE, BY_PHASE)
# The unit in which each section's amounts are stored.
AMOUNT_UNITS = {
    "gas": "ppb",
    "aerosol": "nmol/m3",
    "drops": "uM",
    BY_SIZE: "uM",
    COLLECTED: "uM",
    "total": "ppb",
    "ground": "umol/m2",
    "outside": "ppb",
    "budget": "ppb",
    "rate": "ppb/h",
}
_ON_REQUEST = tuple(f"{section}." for section in ON_REQUEST)
ACCOUNTS = ("budget.", "ground.", "outside.", f"{EXTENT}.", f"{LUMPED}.", *_ON_REQUEST)  # what adds up from the start


def split_request(name: str) -> tuple[str, str, str]:
    """The section, family and term of a budget that is made on request. The section is empty for any other name."""
    section = next((one for one in ON_REQUEST if name.startswith(f"{one}.")), "")
    family, _, term = undotted(name).removeprefix(f"{section}.").partition(".")
    return section, family, term


def is_amount_in_air(unit: str) -> bool:
    try:
        return measure(unit, Substance(1.0)).basis in ("air", "volume", "pressure")
    except InputError:
        return False


def phase_of(reservoir: str) -> str:
    return reservoir.partition(".")[0]


class Step(NamedTuple):
    """A reaction of the mechanism. `counts` are the moles that it adds to a component in a reservoir."""

    process: str
    equation: str
    counts: Mapping[tuple[str, str], float]


@attrs.frozen
class Entry:
    """`variable` holds the values; or, where that is None, they are all `constant`."""

    name: str
    variable: str | None
    unit: str
    substance: Substance | None = None
    constant: float = 0.0


@attrs.frozen
class Catalog:
    units: Mapping[str, str]  # of every variable that the model has, whether or not it was selected
    constants: Mapping[str, tuple[float, str]]
    species: Mapping[str, Substance]
    counted: Mapping[str, tuple[str, Substance]]  # a family or species, and the family under which it is stored
    families: tuple[str, ...]
    forms: Mapping[str, Mapping[str, float]]  # the moles of each family in a mole of each species in drops
    aliases: Mapping[str, str]
    processes: tuple[str, ...]
    populations: tuple[str, ...]
    has_classes: bool
    reactions: Mapping[str, Step] = attrs.field(factory=dict)
    phases: Mapping[str, Mapping[str, Mapping[str, float]]] = attrs.field(factory=dict)  # a family's components in each
    by_phase: tuple[str, ...] = ()  # the families whose budgets are kept by phase
    wet: tuple[str, ...] = ()  # the reservoirs of aerosol that are the drops' matter over again
    at_equilibrium: tuple[str, ...] = ()  # the components that gas and drops share with no flux
    lumping: tuple[str, ...] = ()  # the plugins with a reaction that need not balance
    owns_water: bool = False  # a process gives it, so there are drops outside fog

    @property
    def has_collector(self) -> bool:
        return COLLECTED_WATER in self.units

    def find(self, name: str, *, with_hint: bool = True) -> Entry:
        """Looking for a hint takes seconds among the names of a large mechanism."""
        if name in self.constants:
            return Entry(name, None, self.constants[name][1], constant=self.constants[name][0])
        if name.startswith(f"{EXTENT}.") and name in self.units:
            return Entry(name, name, self.units[name], Substance())
        if name.startswith(f"{LUMPED}.") and (found := self._remainder(name)):
            return found
        if name == VAPOUR and name in self.units and is_amount_in_air(self.units[name]):
            return Entry(name, name, self.units[name], parse_species(WATER).substance)
        section, *parts = undotted(name).split(".")
        if section == BY_SIZE and not self.has_classes:
            raise InputError(f"{quote(name)}: this run has no size classes. Turn on [process.drop_spectrum].")
        if section == COLLECTED and not self.has_collector:
            if name in self.units:  # a plugin's own
                return Entry(name, name, self.units[name])
            raise InputError(f"{quote(name)}: this run has no collector. Turn on [process.collector].")
        if name.startswith(_ON_REQUEST):
            return self._requested(name)
        if section in AMOUNT_UNITS and parts and (counted := self._amount(section, parts)):
            variable, substance = counted
            unit = self.units.get(variable, AMOUNT_UNITS[section])
            return Entry(name, variable if variable in self.units else None, unit, substance)
        if name in self.units:
            return Entry(name, name, self.units[name])
        hint = self._hint(name) if with_hint else ""
        raise InputError(f"{quote(name)} is not in this result.{hint}")

    def _hint(self, name: str) -> str:
        section, _, rest = name.partition(".")
        if section == "gas" and rest in self.families:
            return f" A family is counted in all phases, as {quote(f'total.{rest}')}."
        on_request = " What the mechanism works out is kept only if `select` names it."
        return suggest(name, [*self.units, *self.constants]) + on_request * (section in ("variables", COEFFICIENT))

    def stored_family(self, name: str) -> str:
        """The name under which a family, an element or all forms of a species are stored."""
        if found := self._amount("total", [name]):
            return found[0].removeprefix("total.")
        raise InputError(f"{quote(name)} is not a family or an element of this result." + suggest(name, self.counted))

    def _remainder(self, name: str) -> Entry | None:
        """Zero for an element of the mechanism that all its reactions balance."""
        what, variable = name.partition(".")[2], name if name in self.units else None
        if what == "charge":
            return Entry(name, variable, AMOUNT_UNITS["budget"], Substance(equivalents=1.0))
        if what in molmass.ELEMENTS and (variable or any(what in one.elements for one in self.species.values())):
            return Entry(
                name, variable, AMOUNT_UNITS["budget"], Substance(molmass.ELEMENTS[what].mass, 0.0, {what: 1.0})
            )
        return None

    def _requested(self, name: str) -> Entry:
        section, family, term = split_request(name)
        stored = f"{section}.{self.stored_family(family)}."
        if (variable := stored + term) in self.units:
            return Entry(name, variable, AMOUNT_UNITS["budget"], self.find(f"total.{family}").substance)
        if kept := [one for one in self.units if one.startswith(stored)]:
            raise InputError(f"{quote(name)} is not in this result." + suggest(variable, kept))
        raise InputError(f"{quote(name)} is not in this result. Add {quote(stored[:-1])} to `select`, and run again.")

    def _amount(self, section: str, parts: list[str]) -> tuple[str, Substance] | None:
        before = [parts.pop(0)] if section == "aerosol" and len(parts) > 1 and parts[0] in self.populations else []
        # A species' own name may hold dots.
        length = next((n for n in range(len(parts), 1, -1) if split_phase(".".join(parts[:n]))[0] in self.aliases), 1)
        what, after = ".".join(parts[:length]), parts[length:]
        needs_process, may_have_process = (section in ("budget", "rate"), section in ("budget", "rate", "ground"))
        if not needs_process <= len(after) <= may_have_process or (after and after[0] not in (*self.processes, "held")):
            return None
        if (found := self._counted_in(section, what)) is None:
            return None
        return ".".join([section, *before * (len(self.populations) > 1), found[0], *after]), found[1]

    def _counted_in(self, section: str, what: str) -> tuple[str, Substance] | None:
        """The name under which a section stores a species or a family, and how to weigh it."""
        species, gas = self.standard(what), self.standard(with_phase(split_phase(what)[0], "g"))
        if section == "gas":
            return (split_phase(gas)[0], self.species[gas]) if gas else None
        if section in ("drops", BY_SIZE, COLLECTED):
            if species and split_phase(species)[1] != "g":
                return species, self.species[species]
            return self.counted[what] if what in self.families else None
        if (
            species == PROTON
            and self.counted.get(PROTON, (PROTON,))[0] == PROTON
            and section not in ("aerosol", "ground", "outside")
        ):
            return None
        return self.counted.get(what) or self.counted.get(species or gas or "")

    def standard(self, text: str) -> str | None:
        return known_spelling(text, self.species, self.aliases)

    def to_plain(self) -> dict[str, Any]:
        def plain(one: Substance) -> dict[str, Any]:
            return {"molar_mass": one.molar_mass, "equivalents": one.equivalents, "elements": one.elements}

        return attrs.asdict(self, recurse=False) | {
            "species": {name: plain(one) for name, one in self.species.items()},
            "counted": {name: (family, plain(one)) for name, (family, one) in self.counted.items()},
            "reactions": {
                name: (*one[:2], [(*at, n) for at, n in one.counts.items()]) for name, one in self.reactions.items()
            },
        }

    @classmethod
    def from_plain(cls, plain: Mapping[str, Any]) -> "Catalog":
        return cls(
            units=plain["units"],
            constants={name: tuple(one) for name, one in plain["constants"].items()},
            species={name: Substance(**one) for name, one in plain["species"].items()},
            counted={name: (family, Substance(**one)) for name, (family, one) in plain["counted"].items()},
            forms=plain["forms"],
            aliases=plain["aliases"],
            has_classes=plain["has_classes"],
            reactions={
                name: Step(process, equation, {(at, part): n for at, part, n in counts})
                for name, (process, equation, counts) in plain.get("reactions", {}).items()
            },
            phases=plain.get("phases", {}),
            owns_water=plain.get("owns_water", False),
            **{key: tuple(plain[key]) for key in ("families", "processes", "populations")},
            **{key: tuple(plain.get(key, ())) for key in ("by_phase", "wet", "at_equilibrium", "lumping")},
        )
