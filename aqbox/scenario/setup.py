"""Checks a whole scenario, and puts together all that the engine needs from it."""

import contextlib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from pathlib import Path
from typing import Any, TypeVar

import attrs
import numpy as np

from aqbox.chemistry.expressions import Node
from aqbox.chemistry.system import ChemicalSystem
from aqbox.errors import Faults, InputError, quote
from aqbox.memory import collector_paused
from aqbox.processes.contributions import Computed, Diagnostic
from aqbox.processes.process import Process
from aqbox.processes.registry import Offer, Registry
from aqbox.quantities.names import split_unit
from aqbox.scenario import rate_variables
from aqbox.scenario.composition import Composition, CompositionReader, check_amounts, find_populations
from aqbox.scenario.conditions import CONDITIONS, ELSEWHERE, read_conditions, read_constants
from aqbox.scenario.declarations import bulk_gases, declare_chemistry, fixed_species
from aqbox.scenario.documents import MAX_ENTRIES, Flat, format_fault, within
from aqbox.scenario.from_sample import expand_samples
from aqbox.scenario.inputs import Input, Members
from aqbox.scenario.mechanism import DEFAULT_MECHANISM, Mechanism, check_names, load_mechanism
from aqbox.scenario.selection import Selected, read_parameters, select_processes
from aqbox.scenario.sun import SUN, check_place
from aqbox.scenario.timing import SolverSettings, Timing, read_solver, read_timing
from aqbox.scenario.values import ValueReader

SECTIONS = ("time", "air", "gas", "aerosol", "drops", "background", "process", "constants", "variables", "solver")
TOP_KEYS = ("format", "title", "description", "mechanism")
MAX_TITLE = 2000

Kind = TypeVar("Kind")
_GIVES = {"latitude": "solar_zenith", "water_vapour": "relative_humidity", "relative_humidity": "water_vapour"}


@attrs.frozen(eq=False)
class Setup:
    origin: str
    title: str
    timing: Timing
    solver: SolverSettings
    mechanism: Mechanism
    system: ChemicalSystem
    composition: Composition
    processes: tuple[Selected, ...]  # in order of name
    inputs: Mapping[str, Input]
    notes: tuple[str, ...]
    portable: Flat  # the scenario with the contents of its files written in
    members: int = 1

    def of_members(self, members: Members) -> "Setup":
        inputs = {name: one.of_members(members) for name, one in self.inputs.items()}
        return attrs.evolve(self, inputs=inputs, members=len(np.arange(self.members)[members]))


def offered(setup: Setup, kind: type[Kind]) -> Iterator[tuple[Selected, Kind]]:
    return ((process, one) for process in setup.processes for one in process.contributions if isinstance(one, kind))


@collector_paused()
def build_setup(
    flat: Flat, origin: str, folder: Path, registry: Registry, direct: Sequence[Process | type[Process]]
) -> Setup:
    if len(flat) > MAX_ENTRIES:
        raise InputError(f"{origin}: has {len(flat)} entries, and the limit is {MAX_ENTRIES}.")
    faults = Faults(origin)
    _check_sections(flat, faults)
    timing, solver = read_timing(within(flat, "time"), faults), read_solver(within(flat, "solver"), faults)
    values = ValueReader(folder, timing.duration if timing else 0.0, timing.start if timing else None)
    as_given, flat = flat, expand_samples(flat, folder, values.notes, faults)
    populations = find_populations(flat, faults)

    mechanism = system = None
    processes: list[Selected] = []
    inputs: dict[str, Input] = {}
    with faults.at("mechanism"):
        mechanism = load_mechanism(flat.get("mechanism", DEFAULT_MECHANISM), folder, registry)
    if mechanism:
        offers = [Offer(kind, f"mechanism {mechanism.name}") for kind in mechanism.reaction_processes]
        offers += [Offer(kind := one if isinstance(one, type) else type(one), kind.__module__) for one in direct]
        processes = select_processes(flat, mechanism.processes, direct, registry.with_processes(offers), faults)
        for process in processes:
            inputs |= read_parameters(process, values, faults)
        with faults.at("mechanism"):
            system = declare_chemistry(mechanism, processes, populations, values, inputs, faults, frozenset(flat))

    needed, provided = _conditions_of(processes)
    air = within(flat, "air")
    air |= _default_air(mechanism, air.keys() | provided) if mechanism else {}
    inputs |= read_conditions(air, needed, provided, values, faults)
    composition = Composition(populations)
    if mechanism and system:
        reader = CompositionReader(system, values, faults, composition)
        with faults.at("mechanism"):
            composition.fixed = fixed_species(mechanism, processes, system, flat)
        reader.read(flat, mechanism.held, bulk_gases(mechanism, processes, system), mechanism.defaults)
        inputs |= _variables(flat, mechanism, processes, reader)
        values.notes += mechanism.notes
        equilibria = {one.name: one for one in system.equilibria}
        inputs |= composition.inputs | read_constants(within(flat, "constants"), equilibria, values, faults)
        with faults.at("mechanism"):
            check_names(mechanism, system)
    else:
        check_amounts(flat, faults)
    values.notes += check_place(within(flat, "air"), inputs, values.start, faults)
    if faults.problems and values.start and "time.start" not in flat:
        # A dated file gave the start, perhaps after a series that needed it.
        return build_setup({**as_given, "time.start": values.start}, origin, folder, registry, direct)
    faults.raise_any()
    assert timing
    assert mechanism
    assert system

    portable = {name: values.portable(value) for name, value in flat.items()} | {"mechanism": mechanism.portable}
    for process in processes:
        if process.name in {one.name for one in direct}:
            settings = {"law": process.offer.item.law, **process.settings}
            portable |= {f"process.{process.name}.{key}": values.portable(one) for key, one in settings.items()}
    if values.start:
        portable["time.start"] = values.start
    timing = attrs.evolve(timing, start=values.start)
    title = flat.get("title", "")
    return Setup(
        origin, title, timing, solver, mechanism, system, composition, tuple(processes), inputs,
        tuple(values.notes), portable,
    )  # fmt: skip


def _default_air(mechanism: Mechanism, given: Set[str]) -> Flat:
    """A place gives the sun, and water vapour and humidity each give the other."""
    given = {*given, *(_GIVES[key] for key in given & _GIVES.keys())}
    return {key: value for key, value in within(mechanism.defaults, "air").items() if key not in given}


def _variables(flat: Flat, mechanism: Mechanism, processes: Sequence[Selected], of: CompositionReader) -> Flat:
    """The inputs of `[variables]`, once it is sure that all which the run reads is defined."""
    defined, asked = mechanism.variables, [Node("name", one) for one in rate_variables.asked_by_plugins(processes)]
    table = within(flat, "variables")
    read = rate_variables.leaves_behind([*mechanism.expressions, *defined.values(), *asked], {})[0] if table else []
    known = [*defined, *rate_variables.OF_THE_AIR, *(one for one in read if "." not in one and one not in ("T", "pi"))]
    inputs = rate_variables.read_variables(table, defined, known, mechanism.units, of.values, of.faults)
    rate_variables.check_units(inputs, mechanism.units, of.faults)
    trees = rate_variables.coefficients(one for process in processes for one in process.contributions)
    given = [*table, *(name.removeprefix(rate_variables.VARIABLES) for name in inputs)]
    rate_variables.check_defined(
        [*trees, *of.read_so_far.fixed.values(), *asked], defined, given, of.system, of.faults, mechanism.advice
    )
    return inputs


def _check_sections(flat: Flat, faults: Faults) -> None:
    sections = dict.fromkeys(name if name.startswith(TOP_KEYS) else name.split(".")[0] for name in flat)
    for name in [one for one in sections if one in flat and one not in (*TOP_KEYS, *SECTIONS)]:
        if section := _section_of(name):
            faults.add(name, f"unknown key. Did you mean {quote(f'{section}.{name}')}?")
            del sections[name]
    faults.check_keys("", sections, (*TOP_KEYS, *SECTIONS))
    if fault := format_fault(flat):
        faults.add("format", fault)
    for key in ("title", "description"):
        text = flat.get(key, "")
        if not isinstance(text, str) or len(text) > MAX_TITLE or re.search("[\ud800-\udfff]", text):
            faults.add(key, f"wanted text in quotes, of at most {MAX_TITLE} characters; got {quote(text)}.")
    for name in flat:
        if "." in name and name.rpartition(".")[2] in TOP_KEYS and not name.startswith("process."):
            faults.add(name, "belongs at the top of the file, above the first [table].")
    for section in SECTIONS:
        if flat.get(section, {}) != {}:
            faults.add(section, f"wanted a table, [{section}]; got {quote(flat[section])}.")


def _section_of(key: str) -> str | None:
    """Where a key that stands in no table most likely belongs."""
    if key in ("duration", "output_every", "start"):
        return "time"
    if key in CONDITIONS or key in SUN:
        return "air"
    if key in ELSEWHERE:
        return ELSEWHERE[key]
    return "gas" if re.fullmatch(r"[A-Z][A-Z\d]{1,6}", key) and key.lower() not in (*TOP_KEYS, *SECTIONS) else None


def _conditions_of(processes: Iterable[Selected]) -> tuple[dict[str, Any], set[str]]:
    """The unit of each condition that a process needs, and the conditions that one provides."""
    needed: dict[str, Any] = {}
    provided, started = set(), set()
    for process in processes:
        for one in process.contributions:
            with contextlib.suppress(InputError):  # the scheduler reports a malformed need
                for name, unit in map(split_unit, one.needs if isinstance(one, Computed) else ()):
                    if name.startswith("initial.air."):
                        started.add((name := name.removeprefix("initial.")).removeprefix("air."))
                    if name.startswith("air.") and name not in ("air.fog", "air.liquid_water"):
                        plain = name.count(".") == 1
                        needed[name.split(".")[1]] = (unit or "1") if plain else needed.get(name.split(".")[1])
                if isinstance(one, Diagnostic) and one.displaces.startswith("air."):
                    provided.add(one.displaces.removeprefix("air."))
    return needed, provided - started
