"""The models of an ensemble, its division into chunks, and the result that their outcomes make."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import Faults, InputError, SolverError, quote
from aqbox.model.catalog import BY_SIZE, Catalog, split_request
from aqbox.model.pools import named_pool
from aqbox.model.ranges import Range, range_notes
from aqbox.model.scheduler import ONE
from aqbox.processes.contributions import Array
from aqbox.quantities.names import split_unit
from aqbox.results import assembly
from aqbox.results.contents import Contents
from aqbox.results.state import State
from aqbox.scenario.scenario import Scenario, direct_plugins, setup_of
from aqbox.scenario.variation import Columns, Group, standing_alone, vary
from aqbox.simulation.simulation import Outcome, Simulation
from aqbox.studies.chunks import Chunk, Runner
from aqbox.studies.going_on import going_on, on_the_clock

CHUNK_MEMBERS = 500
CHUNK_BYTES = 300_000_000
MAX_MEMBER_BYTES = 2_000_000_000
FAILURES_NAMED = 5


class Ensemble:
    """With no `columns`, a single run."""

    def __init__(
        self, scenario: Scenario, columns: Columns, select: list[str] | None, earlier: Contents | None = None
    ) -> None:
        scenario, self._first_start = on_the_clock(scenario, earlier)
        self.scenario, self.origin = scenario, setup_of(scenario).origin
        groups = vary(scenario, columns) if columns else [Group(np.arange(1), scenario, setup_of(scenario))]
        groups = going_on(groups, earlier) if earlier else groups
        self.columns, self._selected = standing_alone(scenario, columns), tuple(select or ())
        self.size = sum(len(group.members) for group in groups)
        selections = _selections(groups, select) if select and len(groups) > 1 else [select] * len(groups)
        self.runners = [
            Runner(group, chosen, is_ensemble=bool(columns)) for group, chosen in zip(groups, selections, strict=True)
        ]
        simulations = [runner.simulation for runner in self.runners]
        sizes = {(one.catalog.has_classes, one.model.names.layout.classes) for one in simulations}
        by_size, self._classes = min(sizes) if len(sizes) == 1 else (False, 1)
        catalog = assembly.merged([one.catalog for one in simulations], by_size=by_size)
        self.outline = assembly.outline(scenario, [group.setup for group in groups], catalog)
        self.names = simulations[0].selected
        if len(simulations) > 1:
            selected = [name for one in simulations for name in one.selected]
            differing = [name for one in simulations for name in one.catalog.constants]
            self.names = [name for name in dict.fromkeys([*selected, *differing]) if name in catalog.units]
        self._notes = [f"The members' size classes differ, so {BY_SIZE} is left out."] * (len(sizes) > 1)
        if len(sizes) > 1 and any(label.strip().startswith(BY_SIZE) for label in select or ()):
            raise InputError(f"select: the members' size classes differ, so {BY_SIZE} cannot be kept.")
        if (most := max(runner.member_bytes for runner in self.runners)) > MAX_MEMBER_BYTES:
            raise InputError(
                f"{self.origin}: time.output_every: the run would take {most / 1e9:.3g} GB of memory, and the limit "
                f"is {MAX_MEMBER_BYTES / 1e9:g} GB. Choose a longer interval, or select fewer quantities."
            )
        if select:
            self._check_units(select)
        self._model_notes = [runner.simulation.notes_on(runner.group.setup) for runner in self.runners]
        self._failures: dict[int, str] = {}
        self._chunk_notes: dict[int, list[str]] = {}
        self._time_outside = [
            np.zeros((len(one.group.members), len(one.simulation.model.ranges))) for one in self.runners
        ]

    def _check_units(self, select: list[str]) -> None:
        """Before the run, since a unit that cannot be had would otherwise show only after it."""
        pooled, by_size = np.ones((1, 1)), np.ones((1, 1, 1))
        ones = {name: by_size if name.startswith(BY_SIZE) else pooled for name in self.names}
        faults, contents = Faults("select"), attrs.evolve(self.outline, arrays=ones)
        for label in select:
            name, unit = split_unit(label)
            with faults.at():
                section, family, term = split_request(name)
                if unit and not name.endswith("*"):
                    pool = named_pool(contents.catalog, name, phased=True)
                    if pool and name.startswith("rate."):
                        contents.rate_factor(pool.name, unit)
                    elif pool:
                        contents.factor(f"total.{pool.name} [{unit}]")
                    elif section and not term:
                        contents.factor(f"total.{family} [{unit}]")
                    else:
                        contents.values(label)
        faults.raise_any()

    @property
    def most_bytes(self) -> int:
        """A bound on all that the chunks' arrays hold."""
        return 8 * self.size * len(self.outline.times) * self._classes * len(self.names)

    @property
    def state_bytes(self) -> int:
        """Of all members' states at the end."""
        return 8 * self.size * max(runner.simulation.state_width for runner in self.runners)

    def bytes_of(self, name: str) -> int:
        """The most that one variable of the result can take."""
        source = "air.lwc" if name in ("air.fog", "air.liquid_water") else name
        given = [runner.group.setup.inputs.get(source) for runner in self.runners]
        is_owned = any(source in runner.simulation.model.names.diagnostics for runner in self.runners)
        is_owned |= name == "air.liquid_water" and any(one.simulation.model.names.wet == ONE for one in self.runners)
        is_steady = not is_owned and all(one and not one.varies_in_time for one in given)
        each = (1 if is_steady else len(self.outline.times)) * (self._classes if name.startswith(BY_SIZE) else 1)
        return 8 * self.size * each

    def chunks(self, workers: int, done: NDArray[np.bool_]) -> list[Chunk]:
        """Of the members not yet done, in equal shares for the workers."""
        chunks = []
        for number, runner in enumerate(self.runners):
            group = runner.group
            if not len(left := np.flatnonzero(~done[group.members])):
                continue
            most = min(CHUNK_MEMBERS, max(1, CHUNK_BYTES // runner.member_bytes))
            sharing = max(1, round(workers * len(left) / np.count_nonzero(~done)))
            count = min(len(left), sharing * math.ceil(len(left) / most / sharing))
            for some in np.array_split(left, count) if count > 1 else [left]:
                inputs = {name: group.setup.inputs[name].of_members(some) for name in group.varied}
                chunks.append(Chunk(number, group.members[some], inputs))
        return chunks

    def arrays_of(self, chunk: Chunk, outcome: Outcome) -> dict[str, Array]:
        own, catalog = outcome.arrays, self.runners[chunk.group].simulation.catalog
        if len(self.runners) == 1:
            return own
        return {
            name: own[name] if name in own else assembly.stand_in(name, catalog, own, self._classes)
            for name in self.names
        }

    def record(self, chunk: Chunk, outcome: Outcome) -> None:
        """Keep all of an outcome but its arrays."""
        self._failures |= {int(chunk.members[at]): why for at, why in outcome.failures.items()}
        self._chunk_notes[int(chunk.members[0])] = outcome.notes
        within = np.searchsorted(self.runners[chunk.group].group.members, chunk.members)
        self._time_outside[chunk.group][within] = outcome.time_outside

    def contents(self, arrays: Mapping[str, Array], state: State) -> Contents:
        failures = dict(sorted(self._failures.items()))
        if not self.columns and failures:
            raise SolverError(f"{self.origin}: {failures[0]}")
        if len(failures) == self.size:
            raise SolverError(f"{self.origin}: every member failed. {self._failure(0)}")
        notes = [*self.outline.notes, *self._notes, *self._notes_on_models()]
        notes += assembly.first_of_each_kind(note for _, some in sorted(self._chunk_notes.items()) for note in some)
        notes += self._range_notes()
        notes = list(dict.fromkeys(notes)) + [self._failure(one) for one in list(failures)[:FAILURES_NAMED]]
        if len(failures) > FAILURES_NAMED:
            notes.append(f"In all, {len(failures):,} of {self.size:,} members failed; `failures` lists them.")
        return attrs.evolve(
            self.outline,
            arrays=arrays,
            state=state,
            first_start=self._first_start,
            plugins=direct_plugins(self.scenario),
            selected=self._selected,
            notes=tuple(notes),
            members=self.size if self.columns else None,
            member_inputs=self.columns,
            failures={member: f"{self._inputs(member)}: {why}" for member, why in failures.items()},
        )

    def _notes_on_models(self) -> list[str]:
        members = Counter[str]()
        for runner, notes in zip(self.runners, self._model_notes, strict=True):
            members.update(dict.fromkeys(notes, len(runner.group.members)))
        return [
            note + f" This holds for {count:,} of {self.size:,} members." * (count < self.size)
            for note, count in members.items()
        ]

    def _range_notes(self) -> list[str]:
        """One for each range, over the members of all the models that have it."""
        outside: dict[Range, Array] = {}
        for runner, seconds in zip(self.runners, self._time_outside, strict=True):
            for one, own in zip(runner.simulation.model.ranges, seconds.T, strict=True):
                of_all = outside.setdefault(attrs.evolve(one, row=0), np.zeros(self.size))
                of_all[runner.group.members] = own
        return range_notes(list(outside), np.array(list(outside.values())).T) if outside else []

    def _inputs(self, member: int) -> str:
        def shown(cell: object) -> str:
            return quote(cell) if isinstance(cell, str) else f"{cell:.6g}"

        return ", ".join(f"{label} = {shown(column[member])}" for label, column in self.columns.items())

    def _failure(self, member: int) -> str:
        return f"Member {member} ({self._inputs(member)}) failed {self._failures[member]}"


def _selections(groups: Iterable[Group], select: list[str]) -> list[list[str] | None]:
    """For each group, the selected names that its model has. A name that no model has is an error."""
    catalogs = [Simulation(group.setup.of_members(slice(2)), []).catalog for group in groups]
    faults = Faults("select")
    for label in select:
        if not any(_has(catalog, label) for catalog in catalogs):
            with faults.at():
                assembly.merged(catalogs, by_size=any(one.has_classes for one in catalogs)).find(split_unit(label)[0])
    faults.raise_any()
    return [[label for label in select if _has(catalog, label)] for catalog in catalogs]


def _has(catalog: Catalog, label: str) -> bool:
    name = split_unit(label)[0]
    section, family, _ = split_request(name)
    if name.endswith("*") and not section:
        return any(one.startswith(name[:-1]) for one in catalog.units)
    try:
        named_pool(catalog, name, phased=True) or catalog.find(f"total.{family}" if section else name)
    except InputError:
        return False
    return True
