"""Runs a chunk of members from start to end, and works out their results."""

from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.errors import Faults
from aqbox.model.catalog import BY_SIZE, Catalog
from aqbox.model.model import build_model
from aqbox.model.ranges import range_notes
from aqbox.model.rows import wanted_rows
from aqbox.model.scheduler import Call
from aqbox.model.variables import FOG_TIME, Variables
from aqbox.quantities.names import split_unit
from aqbox.scenario.setup import Setup
from aqbox.simulation import watch
from aqbox.simulation.callbacks import PluginFailure
from aqbox.simulation.course import Course
from aqbox.simulation.failures import at_time
from aqbox.simulation.outputs import Outputs
from aqbox.simulation.plan import Plan
from aqbox.solver.kernels.arrays import STOPPED
from aqbox.tape.assembler import Floats

# Kept with any selection, since units cannot be converted without them.
CONDITIONS = (
    "air.temperature",
    "air.pressure",
    "air.lwc",
    "air.mixing_height",
    "air.fog",
    FOG_TIME,
    f"{BY_SIZE}.water_share",
    f"{BY_SIZE}.radius",
)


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

    def __init__(self, setup: Setup, select: Iterable[str] | None = None) -> None:
        self.model = build_model(setup)
        variables = Variables(self.model)
        self.catalog: Catalog = variables.catalog()
        self.selected = list(self.catalog.units) if select is None else self._selection(select)
        self.outputs = Outputs(variables, self.selected)
        self._wanted = wanted_rows(self.model)
        self._wanted.readings["outputs"] = self.outputs.rows
        self._called: dict[Call, str] = {}  # though they could be traced
        self._plan: Plan | None = None

    def plan(self) -> Plan:
        """Its traces are those of the functions as they are now."""
        with np.errstate(all="ignore"):
            functions = self._plan.functions if self._plan else None
            if not self._plan or not functions or any(map(functions.has_changed, functions.traced)):
                self._plan = Plan(self.model, self._wanted, self._called, steps=self.model.setup.timing.duration > 0)
        return self._plan

    def distrust(self, calls: Iterable[Call]) -> None:
        self._called |= dict.fromkeys(calls, "its trace gave another value than it did")
        self._plan = None

    def _selection(self, select: Iterable[str]) -> list[str]:
        faults, chosen = Faults("select"), [name for name in CONDITIONS if name in self.catalog.units]
        for label in [select] if isinstance(select, str) else select:
            with faults.at():
                name = split_unit(label)[0]
                if name.endswith(".*") and (group := [one for one in self.catalog.units if one.startswith(name[:-1])]):
                    chosen += group
                elif name.startswith(("budget.", "rate.")) and name.count(".") == 1:
                    section, family = name.split(".")[0], self.catalog.stored_family(name.split(".")[1])
                    chosen += [
                        one
                        for one in self.catalog.units
                        if one.startswith(f"{section}.{family}.") or one == f"total.{family}"
                    ]
                elif variable := self.catalog.find(name).variable:
                    chosen.append(variable)
        faults.raise_any()
        return list(dict.fromkeys(chosen))

    def bytes_for_each_member(self) -> tuple[int, int]:
        """The memory that one member's results take, and that which it needs only while it runs."""
        layout, times = self.model.names.layout, len(self.model.setup.timing.output_times)
        kept = sum(layout.classes if name.startswith(BY_SIZE) else 1 for name in self.selected)
        unknowns = 10 * layout.classes  # about
        recorded = layout.size + unknowns + 2 * len(self.model.ledger)
        return 8 * times * kept, 8 * (times * recorded + layout.classes * len(self.model.ledger) + 3 * layout.size)

    def run(self, setup: Setup) -> Outcome:
        if setup.solver.method != "default" and setup.members > 1:
            return _joined([self.run(setup.of_members(slice(at, at + 1))) for at in range(setup.members)])
        with np.errstate(all="ignore"):
            while True:
                course = Course(self.plan(), setup)
                try:
                    arrays, rows = self._follow(course)
                except PluginFailure as failure:
                    return self._after_failure(course, failure)
                if not (unfaithful := list(watch.unfaithful(course.plan, course.integrator, rows, course.plan.functions.traced))):
                    break
                self.distrust(unfaithful)
            return self._outcome(course, arrays)

    def _follow(self, course: Course) -> tuple[dict[str, Floats], Floats]:
        """The outputs, and some of the rows that the members have passed."""
        plan, integrator, timing = course.plan, course.integrator, course.setup.timing
        records = integrator.new_records(timing.output_times, plan.accounts)
        course.begin()
        if timing.duration:
            course.advance(records, timing.duration)
        last = integrator.rows_now(plan.accounts)
        records.rows[:, -1] = last
        for member in course.failures:
            records.rows[member] = last[member]
        arrays = self.outputs.arrays(course, timing.output_times, records.rows)
        passed = records.rows.reshape(-1, records.rows.shape[2])[:, : course.track.row.shape[1]]
        classes = self.model.names.layout.classes
        events = [watch.sample(np.concatenate(course.visited), classes)] if course.visited else []
        return arrays, np.concatenate([watch.sample(passed, classes), *events])

    def _after_failure(self, course: Course, failure: PluginFailure) -> Outcome:
        setup = course.setup
        if setup.members > 1:
            # There is no telling which member it was, but by halves.
            half = setup.members // 2
            return _joined([self.run(setup.of_members(part)) for part in (slice(half), slice(half, None))])
        finished = course.track.status[0] == STOPPED
        course.failures[0] = f"{'at an output time' if finished else at_time(course.integrator.times()[0])}, {failure}"
        arrays = {name: np.full((1, *self._shape(name, setup)), np.nan) for name in self.selected}
        return Outcome(arrays, course.failures, course.notes, np.zeros((1, len(self.model.ranges))), course.track.attempts)

    def _outcome(self, course: Course, arrays: dict[str, Floats]) -> Outcome:
        for values in arrays.values() if course.failures else ():
            values[list(course.failures)] = np.nan
        return Outcome(arrays, course.failures, course.notes, course.time_outside(), course.track.attempts)

    def _shape(self, name: str, setup: Setup) -> tuple[int, ...]:
        times = len(setup.timing.output_times)
        return (times, self.model.names.layout.classes) if name.startswith(BY_SIZE) else (times,)

    def range_notes(self, time_outside: Floats) -> list[str]:
        return range_notes(self.model.ranges, time_outside)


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
