"""Runs a chunk of members from start to end, and works out their results."""

import contextlib
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import InputError, listed
from aqbox.memory import collector_paused
from aqbox.model.catalog import BY_SIZE, LUMPED, Catalog
from aqbox.model.model import build_model
from aqbox.model.rows import wanted_rows
from aqbox.model.scheduler import Call
from aqbox.model.selection import selection
from aqbox.model.variables import Variables
from aqbox.processes.contributions import Note
from aqbox.scenario.authors import is_foreign
from aqbox.scenario.setup import Setup, offered
from aqbox.simulation import watch
from aqbox.simulation.callbacks import PluginFailure
from aqbox.simulation.course import Course
from aqbox.simulation.failures import at_time
from aqbox.simulation.outputs import Outputs
from aqbox.simulation.plan import Plan
from aqbox.solver.kernels.arrays import STOPPED
from aqbox.tape.assembler import Floats


@attrs.frozen
class Outcome:
    """Arrays are (member, time), or (member, time, class). A member that failed is NaN throughout."""

    arrays: dict[str, Floats]
    failures: dict[int, str]
    notes: list[str]
    time_outside: Floats  # (member, range of the model), in seconds
    steps: NDArray[Any]  # tried by each member
    state: dict[str, Floats] = attrs.field(factory=dict)  # at the end: (member,) or (member, class)


class Simulation:
    """A model with its chosen outputs. `run` takes any chunk of the setup that it was built from."""

    @collector_paused()
    def __init__(self, setup: Setup, select: Iterable[str] | None = None) -> None:
        self.model = build_model(setup)
        variables = Variables(self.model)
        select = [select] if isinstance(select, str) else None if select is None else list(select)
        for label in select or ():
            variables.offer(label.partition("[")[0].strip() if isinstance(label, str) else "")
        self.catalog: Catalog = variables.catalog()
        self.selected = list(self.catalog.units)
        if select is not None:
            self.catalog, self.selected = selection(variables, self.catalog, select)
        self._named: dict[tuple[str, ...], list[str]] = {}
        self._own_notes: list[str] | None = None
        # Another author's note may read a global.
        self._has_foreign_notes = any(is_foreign(one.function, process) for process, one in offered(setup, Note))
        self.outputs = Outputs(variables, self.selected)
        self._wanted = wanted_rows(self.model)
        self._wanted.readings["outputs"] = self.outputs.rows
        classes = self.model.names.layout.classes
        self.state_width = sum(classes if by_class else 1 for _, by_class in self._wanted.readings["carried"])
        self._called: dict[Call, str] = {}  # though they could be traced
        self._plan: Plan | None = None

    def plan(self) -> Plan:
        """Its traces are those of the functions as they are now."""
        if not self._plan or self._plan.has_changed():
            self._plan = Plan(self.model, self._wanted, self._called)
        return self._plan

    def tried_plan(self) -> Plan:
        """As `plan`, after its traces have been compared with the functions at the first instant."""
        setup = self.model.setup
        with contextlib.suppress(InputError):
            self.run(attrs.evolve(setup, timing=attrs.evolve(setup.timing, duration=0.0, output_times=np.zeros(1))))
        return self.plan()

    def notes_on(self, setup: Setup) -> list[str]:
        """On values that have no effect. `setup` has all the members."""
        if setup is not self.model.setup or self._has_foreign_notes:
            return self.model.notes_on(setup)
        self._own_notes = self.model.notes_on(setup) if self._own_notes is None else self._own_notes
        return self._own_notes

    def distrust(self, calls: Iterable[Call]) -> None:
        self._called |= dict.fromkeys(calls, "its trace gave another value than it did")
        self._plan = None

    def named(self, prefixes: tuple[str, ...]) -> list[str]:
        """The selected names that start so. There may be thousands to search, so the answer is kept."""
        if prefixes not in self._named:
            self._named[prefixes] = [name for name in self.selected if name.startswith(prefixes)]
        return self._named[prefixes]

    def bytes_for_each_member(self) -> tuple[int, int]:
        """The memory that one member's results take, and that which it needs only while it runs."""
        layout, times = self.model.names.layout, len(self.model.setup.timing.output_times)
        kept = len(self.selected) + (layout.classes - 1) * len(self.named((BY_SIZE,)))
        unknowns = 10 * layout.classes  # about
        recorded = layout.size + unknowns + 2 * len(self.model.ledger)
        working = times * recorded + layout.classes * len(self.model.ledger) + 3 * layout.size
        return 8 * (times * kept + self.state_width), 8 * working

    def run(self, setup: Setup) -> Outcome:
        if setup.solver.method != "default" and setup.members > 1:
            return _joined([self.run(setup.of_members(slice(at, at + 1))) for at in range(setup.members)])
        with np.errstate(all="ignore"):
            while True:
                plan = self.plan()
                outcome, course, rows = self._attempt(plan, setup)
                if not (unfaithful := watch.unfaithful(plan, course.integrator, rows)):
                    break
                self.distrust(unfaithful)
            suspects = np.array(sorted(course.failures.keys() - course.stalled), dtype=int)
            if not (len(suspects) and plan.foreign and (len(rows) or setup.members == 1)):
                return outcome
            # The tape rounds otherwise than NumPy and raises nothing, so the functions themselves have the last word.
            untraced = Plan(self.model, self._wanted, self._called | dict.fromkeys(plan.foreign, ""))
            again = self._attempt(untraced, setup.of_members(suspects))[0]
            return again if len(suspects) == setup.members else _mended(outcome, suspects, again)

    def _attempt(self, plan: Plan, setup: Setup) -> tuple[Outcome, Course, Floats]:
        """With some of the rows that the members have passed."""
        course = Course(plan, setup)
        try:
            arrays, rows = self._follow(course)
            state = course.handed_on()
        except PluginFailure as failure:
            return self._after_failure(course, failure), course, course.track.row[:0]
        for values in arrays.values() if course.failures else ():
            values[list(course.failures)] = np.nan
        notes = course.notes + _remainders({name: arrays[name] for name in self.named((f"{LUMPED}.",))})
        return (
            Outcome(arrays, course.failures, notes, course.time_outside(), course.track.attempts, state),
            course,
            rows,
        )

    def _follow(self, course: Course) -> tuple[dict[str, Floats], Floats]:
        """The outputs, and some of the rows that the members have passed."""
        plan, integrator, timing = course.plan, course.integrator, course.setup.timing
        times = watch.times_to_record(plan, timing.output_times, course.setup.members)
        records = integrator.new_records(times, plan.accounts)
        course.begin()
        if timing.duration:
            course.advance(records, timing.duration)
        last = integrator.rows_now(plan.accounts)
        records.rows[:, -1] = last
        for member in course.failures:
            records.rows[member] = last[member]
        kept = (
            records.rows
            if times is timing.output_times
            else records.rows.take(times.searchsorted(timing.output_times), axis=1)
        )
        arrays = self.outputs.arrays(course, timing.output_times, kept)
        if not timing.duration:  # so that what is read next does not solve from cold again
            course.track.row[:] = kept[:, 0, : course.track.row.shape[1]]
        passed = records.rows.reshape(-1, records.rows.shape[2])[:, : course.track.row.shape[1]]
        classes = self.model.names.layout.classes
        events = [watch.sample(np.concatenate(course.visited), classes)] if course.visited else []
        return arrays, np.concatenate(
            [watch.sample(passed, classes, course.setup.members * bool(plan.foreign)), *events]
        )

    def _after_failure(self, course: Course, failure: PluginFailure) -> Outcome:
        setup = course.setup
        if setup.members > 1:
            # There is no telling which member it was, but by halves.
            halves = slice(setup.members // 2), slice(setup.members // 2, None)
            return _joined([self.run(setup.of_members(half)) for half in halves])
        finished = course.track.status[0] == STOPPED
        course.failures[0] = f"{'at an output time' if finished else at_time(course.integrator.times()[0])}, {failure}"
        arrays = {name: np.full((1, *self._shape(name, setup)), np.nan) for name in self.selected}
        return Outcome(
            arrays, course.failures, course.notes, np.zeros((1, len(self.model.ranges))), course.track.attempts
        )

    def _shape(self, name: str, setup: Setup) -> tuple[int, ...]:
        times = len(setup.timing.output_times)
        return (times, self.model.names.layout.classes) if name.startswith(BY_SIZE) else (times,)


def _remainders(accounts: dict[str, Floats]) -> list[str]:
    """Of lumped reactions, in the first member."""
    ends = {name.partition(".")[2]: values[0, -1] for name, values in accounts.items()}
    parts = [
        f"{verb} {listed(amounts, most=30)}"
        for verb, sign in (("lost", 1), ("made", -1))
        if (amounts := [f"{abs(end):.3g} ppb of {what}" for what, end in ends.items() if sign * end > 0])
    ]
    whose = " in one member" * any(len(values) > 1 for values in accounts.values())
    return [f"{LUMPED}: reactions that do not balance {', and '.join(parts)}{whose}. See {LUMPED}.*."] * bool(parts)


def _mended(outcome: Outcome, members: NDArray[Any], again: Outcome) -> Outcome:
    """With these members as they were when run again."""
    for kept, new in ((outcome.arrays, again.arrays), (outcome.state, again.state)):
        for name, values in new.items():
            kept[name][members] = values
    outcome.time_outside[members], outcome.steps[members] = again.time_outside, again.steps
    failures = {member: why for member, why in outcome.failures.items() if member not in members}
    return attrs.evolve(outcome, failures=failures | {int(members[at]): why for at, why in again.failures.items()})


def _joined(parts: list[Outcome]) -> Outcome:
    starts = np.cumsum([0, *(len(part.steps) for part in parts)])
    return Outcome(
        {name: np.concatenate([part.arrays[name] for part in parts]) for name in parts[0].arrays},
        {int(start) + at: why for start, part in zip(starts, parts, strict=False) for at, why in part.failures.items()},
        parts[0].notes,
        np.concatenate([part.time_outside for part in parts]),
        np.concatenate([part.steps for part in parts]),
        _joined_state(parts),
    )


def _joined_state(parts: list[Outcome]) -> dict[str, Floats]:
    """A part that failed may have none."""
    shapes = {name: one.shape[1:] for part in parts for name, one in part.state.items()}
    return {
        name: np.concatenate([part.state.get(name, np.full((len(part.steps), *shape), np.nan)) for part in parts])
        for name, shape in shapes.items()
    }
