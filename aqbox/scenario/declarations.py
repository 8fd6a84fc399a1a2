"""Asks the processes what they add and contribute, and grows the mechanism's species to match."""

import functools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from aqbox.chemistry.equations import Equation, parse_plugin_equation
from aqbox.chemistry.equilibria import Equilibrium
from aqbox.chemistry.expressions import Node
from aqbox.chemistry.formulas import Species, ion_name, readings, split_phase
from aqbox.chemistry.spellings import Spellings
from aqbox.chemistry.system import ChemicalSystem
from aqbox.errors import Faults, InputError, listed
from aqbox.processes.contributions import Chemistry, Contribution, Reaction
from aqbox.processes.mass_action import LIGHT, MassAction
from aqbox.processes.process import Box
from aqbox.scenario.documents import Flat
from aqbox.scenario.inputs import Input
from aqbox.scenario.mechanism import Mechanism
from aqbox.scenario.selection import Selected, read_tables
from aqbox.scenario.values import ValueReader


def declare_chemistry(
    mechanism: Mechanism,
    processes: Sequence[Selected],
    populations: tuple[str, ...],
    values: ValueReader,
    inputs: dict[str, Input],
    faults: Faults,
    given: frozenset[str],
) -> ChemicalSystem:
    """Fills in each process's contributions and the `inputs` of its tables, and gives the whole chemical system."""
    sound = [process for process in processes if process.instance is not None]
    species, equilibria = dict(mechanism.naming.species), dict(mechanism.equilibria)
    on = {process.name: process.instance for process in sound}
    box = _box(_system(mechanism, species, equilibria), mechanism, populations, on, given)
    owners: dict[str, str] = {}
    for process in sound:
        with faults.at(f"process.{process.name}"):
            owners |= dict.fromkeys(_add_chemistry(process, box, species, equilibria), process.name)
    try:
        _system(mechanism, species, equilibria)
    except InputError as error:
        raise InputError(*(_with_owner(problem, owners) for problem in error.problems)) from None

    # Reactions that depend on nothing come first, so that tables and other processes can name their species.
    fixed = [process for process in sound if process.inherits("contributions")]
    for group in (fixed, [process for process in sound if not process.inherits("contributions")]):
        system = _system(mechanism, species, equilibria)
        box = _box(system, mechanism, populations, on, given)
        for process in processes if group is not fixed else ():
            inputs |= read_tables(process, system, populations, values, faults)
        for process in group:
            with faults.at(f"process.{process.name}"):
                process.contributions, process.box = tuple(process.declare("contributions", box, Contribution)), box
        spellings, reactions = (
            Spellings(system.species.values(), mechanism.aliases, closed=mechanism.as_written),
            _reactions(group, faults),
        )
        spellings.add_reactions(reactions, mechanism.naming.distinct, faults)
        species |= {name: one for name, one in spellings.species.items() if name not in system.species}
        if group is fixed:
            equations = [*(one.equation for one in equilibria.values()), *(one for _, one in reactions)]
            for name in _never_dissolved(mechanism, spellings, equations):
                del species[name]

    system = _system(mechanism, species, equilibria)
    values.notes += [*_renamings(mechanism, system, sound), *_idle_tables(mechanism, system, sound)]
    return system


def bulk_gases(mechanism: Mechanism, processes: Sequence[Selected], system: ChemicalSystem) -> dict[str, Any]:
    """Those of the mechanism's `[bulk]` that a reaction takes."""
    present = {gas: name for gas in mechanism.bulk if (name := system.spellings.find(f"{split_phase(gas)[0]}(g)"))}
    taken = _taken(_reactions(processes, Faults()), system) if present else set()
    return {gas: mechanism.bulk[gas] for gas, name in present.items() if name in taken}


def fixed_species(
    mechanism: Mechanism, processes: Sequence[Selected], system: ChemicalSystem, flat: Flat
) -> dict[str, Node]:
    """The mechanism's, and the gases of the air that its reactions take and that nothing else supplies."""
    fixed = {name: tree for text, tree in mechanism.fixed.items() if (name := system.spellings.find(text))}
    for name in fixed:
        if list(system.forms({name: 1.0})) not in ([], [name]) or name not in system.counted_as:
            raise InputError(f"fixed.{name}: takes part in an equilibrium. Put a gas under [held] instead.")
    own = [one for process in processes for one in process.contributions if isinstance(one, MassAction)]
    taken = set() if mechanism.as_written else _taken([("", one.parsed) for one in own], system)
    named = {key.rpartition(".")[2] for key in (*flat, *mechanism.defaults, *mechanism.held, *mechanism.bulk)}
    # A mechanism of plain rate constants may make its own.
    is_plain = all(one.parameters and one.needs[-1:] != (LIGHT,) for one in own)
    made = {text for one in own for text, count in one.parsed.terms if count > 0} if is_plain else set()
    if is_plain and named & {"water_vapour", "relative_humidity"}:
        made.discard("H2O(g)")
    elif is_plain:
        made.add("H2O(g)")
    for gas in ("H2O", "N2", "O2"):
        if (name := f"{gas}(g)") in taken - made - system.soluble and not {gas, name} & named:
            fixed.setdefault(name, Node("name", gas))
    return fixed


def _taken(reactions: Iterable[tuple[str, Equation]], system: ChemicalSystem) -> set[str]:
    taken = {text for _, equation in reactions for text, count in equation.terms if count < 0}
    return {system.spellings.find(text) or text for text in taken}


def _system(
    mechanism: Mechanism, species: Mapping[str, Species], equilibria: Mapping[str, Equilibrium]
) -> ChemicalSystem:
    families = tuple((name, tuple(members)) for name, members in mechanism.families.items())
    return _cached_system(
        tuple(species.values()),
        tuple(equilibria.values()),
        tuple(mechanism.aliases.items()),
        families,
        mechanism.as_written,
    )


@functools.lru_cache(maxsize=8)
def _cached_system(
    species: tuple[Species, ...],
    equilibria: tuple[Equilibrium, ...],
    aliases: tuple[tuple[str, str], ...],
    families: tuple[tuple[str, tuple[str, ...]], ...],
    as_written: bool,
) -> ChemicalSystem:
    return ChemicalSystem(species, equilibria, dict(aliases), dict(families), as_written)


class _Watched(Mapping[str, Any]):
    """Knows whether it has been read."""

    def __init__(self, entries: dict[str, Any]) -> None:
        self._entries, self.was_read = entries, False

    def __getitem__(self, key: str) -> Any:
        self.was_read = True
        return self._entries[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)


def _box(
    system: ChemicalSystem,
    mechanism: Mechanism,
    populations: tuple[str, ...],
    on: Mapping[str, Any],
    given: frozenset[str],
) -> Box:
    properties: dict[str, dict[str, float]] = {}
    for gas, own in mechanism.gas_properties:
        # A borrowed table may name a gas that this mechanism lacks.
        if name := system.spellings.find(f"{split_phase(gas)[0]}(g)"):
            properties.setdefault(split_phase(name)[0], {}).update(own)
    return Box(
        species=system.in_drops,
        gases=system.gases,
        soluble_gases=tuple(gas for gas in system.gases if f"{gas}(g)" in system.soluble),
        populations=populations,
        molar_mass={split_phase(name)[0]: one.molar_mass for name, one in system.species.items()},
        gas_properties=_Watched(properties),
        processes=on,
        given=given,
        system=system,
    )


def _add_chemistry(
    process: Selected, box: Box, species: dict[str, Species], equilibria: dict[str, Equilibrium]
) -> list[str]:
    """Gives the names of the equilibria added."""
    added = []
    for one in process.declare("chemistry", box, Chemistry):
        if isinstance(one, Species):
            species[one.name] = one
            continue
        name = one.name or f"{process.name}_{len(equilibria)}"
        if equilibria.get(name, one).equation != one.equation:
            raise InputError(f"the equilibrium {name!r} already exists: {equilibria[name].equation.text}.")
        equilibria[name] = attrs.evolve(one, name=name)
        added.append(name)
    return added


def _with_owner(problem: str, owners: Mapping[str, str]) -> str:
    named = re.match(r"(?:the )?equilibrium[. ](\w+)", problem)
    return f"process.{owners[named[1]]}: {problem}" if named and named[1] in owners else problem


def _reactions(processes: Iterable[Selected], faults: Faults) -> list[tuple[str, Equation]]:
    found = []
    for process in processes:
        for reaction in (one for one in process.contributions if isinstance(one, Reaction)):
            if isinstance(reaction, MassAction):
                is_alone = reaction.name == process.name
                found.append((f"process.{process.name}" if is_alone else f"reaction.{reaction.name}", reaction.parsed))
                continue
            with faults.at(key := f"process.{process.name}"):
                found.append((key, parse_plugin_equation(reaction.equation)))
    return found


def _never_dissolved(mechanism: Mechanism, spellings: Spellings, equations: Sequence[Equation]) -> list[str]:
    """Named species that are only gases or solids. An idle dissolved twin would take their name in totals."""
    twins = [name for name in mechanism.naming.any_phase if {f"{name}(g)", f"{name}(s)"} & spellings.species.keys()]
    texts = {text for equation in equations for text, _ in equation.terms} if twins else set()
    used = {spellings.find(text.removesuffix("(p)")) for text in texts}
    return [name for name in twins if name not in used]


def _idle_tables(mechanism: Mechanism, system: ChemicalSystem, processes: Sequence[Selected]) -> Iterator[str]:
    own = (one for process in processes for one in process.contributions if isinstance(one, MassAction))
    taken_up = {system.spellings.find(one.laws[0].orders[0][0]) for one in own if one.is_uptake}
    unread = (
        name for name in mechanism.own("gas") if system.spellings.find(f"{split_phase(name)[0]}(g)") not in taken_up
    )
    gases = [f"gas.{name}" for name in unread]
    if gases and not any(getattr(one.box.gas_properties, "was_read", False) for one in processes if one.box):
        yield f"mechanism: {listed(gases)}: no effect, since no process reads these properties, as kinetic uptake does."
    for name in mechanism.own("families"):
        if name not in system.families:
            yield f"families.{name}: no effect, since no member is a form of one total alone. Name a simple ion."
        elif name in system.elements:
            yield f"families.{name}: no effect on {name}, which counts that element. Give the family another name."


def _renamings(mechanism: Mechanism, system: ChemicalSystem, processes: Sequence[Selected]) -> Iterator[str]:
    """A new name for a formula that is already in use was most likely meant for a species of its own."""
    if not mechanism.naming.renamed:
        return
    equations = [*(one.equation for one in system.equilibria), *(one for _, one in _reactions(processes, Faults()))]
    texts = {*system.species, *(text for equation in equations for text, _ in equation.terms)}
    in_use = {ion_name(*readings(split_phase(text)[0])[0]) for text in texts}
    for name, formula in sorted(mechanism.naming.renamed.items()):
        if formula in in_use and formula != name:
            yield (
                f"named_species.{name}: is only another name for {formula}, and reports all of it. For an isomer, an "
                "isotope or a tag, add distinct = true; if the two are one species, distinct = false."
            )
