"""Boxes that a host model steps, reads and changes. Their model is built anew when a change needs another."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence

import attrs
import numpy as np

from aqbox.errors import SolverError
from aqbox.model import carried
from aqbox.model.catalog import BUDGET_BY_SIZE, BY_REACTION
from aqbox.model.ranges import range_notes
from aqbox.model.routes import DROPS
from aqbox.model.scheduler import Call
from aqbox.model.variables import FOG_TIME
from aqbox.scenario.setup import Setup
from aqbox.simulation import watch
from aqbox.simulation.callbacks import PluginFailure
from aqbox.simulation.continuation import adjustable, starting_inputs
from aqbox.simulation.course import Course
from aqbox.simulation.failures import at_time
from aqbox.simulation.reuse import simulation_for
from aqbox.tape.assembler import Floats

# What adds up from the start.
_ACCOUNTS = ("budget.", "ground.", "outside.", f"{BY_REACTION}.", f"{BUDGET_BY_SIZE}.")
_LEAST_DURATION = 4 * 3600.0  # s; a model is built for a run at least this long, whatever the scenario says


class Cells:
    """`changed` names the inputs in which `setup` differs from its scenario's."""

    def __init__(self, setup: Setup, select: Sequence[str] | None, changed: Sequence[str]) -> None:
        timing = attrs.evolve(setup.timing, duration=max(setup.timing.duration, _LEAST_DURATION))
        self.setup, self._select, self._changed = attrs.evolve(setup, timing=timing), select, tuple(changed)
        self.time = 0.0
        self._arrays: dict[str, Floats] | None = None
        self._before: dict[str, Floats] = {}  # the accounts, up to the origin
        self._outside: dict[tuple[str, str], Floats] = {}  # the time out of range, in earlier models
        with self._undone_on_failure(is_first=True):
            self._build()
            self.notes = self.simulation.notes_on(self.setup)
            self._course.begin()
            self.notes = [*self.notes, *self._course.notes]
            self._set_origin()

    def step(self, seconds: float) -> None:
        while True:
            with self._undone_on_failure() as undo:
                self._follow_functions()
                course, first = self._course, self._course.track.row.copy()
                course.advance(self._no_records, self.time + seconds)
                if unfaithful := self._unfaithful(first):
                    undo()
                    self.simulation.distrust(unfaithful)
                    self._rebuild(self._course.handed_on())
                    continue
            self.time, self._arrays = self.time + seconds, None
            return

    def arrays(self) -> dict[str, Floats]:
        """As (member, 1), or (member, 1, class)."""
        if self._arrays is None:
            with self._undone_on_failure():
                course, (then, origin) = self._course, self._origin
                rows = np.stack([origin, course.integrator.rows_now(course.plan.accounts)], axis=1)
                both = self.simulation.outputs.arrays(course, np.array([then, self.time]), rows)
            self._arrays = {name: values[:, 1:] for name, values in both.items()}
            for name in self._before.keys() & self._arrays.keys():
                self._arrays[name] = self._arrays[name] + self._before[name]
        return self._arrays

    def handed_on(self) -> dict[str, Floats]:
        with np.errstate(all="ignore"):
            return self._course.handed_on()

    def range_notes(self) -> list[str]:
        ranges, seconds = self.simulation.model.ranges, self._time_outside()
        return range_notes(
            ranges, np.array([seconds[one.who, one.label] for one in ranges]).reshape(-1, self.setup.members).T
        )

    def change(self, inputs: Mapping[str, Floats], state: Mapping[str, Floats]) -> None:
        """Give inputs new values in their own units, and replace all amounts and states, as a step in a series."""
        with self._undone_on_failure():
            self._close_accounts()
            course, before = self._course, {name: self._level(name) for name in inputs}
            given = {
                name: attrs.evolve(adjustable(attrs.evolve(self.setup.inputs[name], curves=())), scale=values)
                for name, values in inputs.items()
            }
            # Drops that a host brings into clear air must dry.
            state = {**state, carried.FOG: np.maximum(state[carried.FOG], _has_drops(state))}
            given |= starting_inputs(attrs.evolve(self.setup, inputs={**self.setup.inputs, **given}), state)
            self.setup = attrs.evolve(self.setup, inputs={**self.setup.inputs, **given})
            self._changed = tuple(dict.fromkeys((*self._changed, *given)))
            self._take_over(course)
            course = self._course
            course.track.jump[:] = 0.0
            for at, name in enumerate(course.plan.lowering.changing):
                course.track.jump[:, at] = course.levels[:, at] - before[name] if name in before else 0.0
            course.pass_breakpoint(course.everyone, is_first=True, is_repeated=True)

    def _level(self, name: str) -> Floats:
        changing = self._course.plan.lowering.changing
        if name not in changing:
            return self.setup.inputs[name].scale
        row, inputs = self._course.track.row, len(changing)
        level, slope = (self._course.integrator.parameters[:, 1 + changing.index(name) + at] for at in (0, inputs))
        return level + slope * row[:, 0]

    def _build(self) -> None:
        self.simulation = simulation_for(self.setup, self._select, self._changed)
        self._course = Course(self.simulation.plan(), self.setup)
        self._no_records = self._course.integrator.new_records(np.zeros(0), self._course.plan.accounts)

    def _take_over(self, earlier: Course) -> None:
        """A new course, from the state in the setup."""
        self._outside = self._time_outside()
        if simulation_for(self.setup, self._select, self._changed) is not self.simulation or self.simulation.is_stale(
            earlier.plan
        ):
            self._build()
        else:
            self._course = Course(earlier.plan, self.setup, earlier)
        self._course.load(self.time)
        self._set_origin()

    def _rebuild(self, state: Mapping[str, Floats]) -> None:
        self.change({}, state)

    def _follow_functions(self) -> None:
        if self._course.plan.has_changed():
            self.simulation.distrust(())
            self._rebuild(self._course.handed_on())

    def _unfaithful(self, first: Floats) -> list[Call]:
        course = self._course
        passed, course.visited = [first, *course.visited, course.track.row], []
        if not course.plan.to_compare:
            return []
        return watch.unfaithful(
            course.plan, course.integrator, watch.sample(np.concatenate(passed), course.model.names.layout.classes)
        )

    def _close_accounts(self) -> None:
        arrays = self.arrays()
        self._before |= {name: arrays[name] for name in (*self.simulation.named(_ACCOUNTS), FOG_TIME)}

    def _set_origin(self) -> None:
        course = self._course
        self._origin, self._arrays = (self.time, course.integrator.rows_now(course.plan.accounts)), None

    def _time_outside(self) -> dict[tuple[str, str], Floats]:
        each = zip(self._course.model.ranges, self._course.time_outside().T, strict=True)
        return self._outside | {
            (one.who, one.label): own + self._outside.get((one.who, one.label), 0.0) for one, own in each
        }

    @contextlib.contextmanager
    def _undone_on_failure(self, *, is_first: bool = False) -> Iterator:
        """After an error or Ctrl-C, every member is where it was."""
        own = dict(vars(self))
        course = None if is_first else self._course
        restore = course.checkpoint() if course else lambda: None

        def undo() -> None:
            vars(self).update(own)
            restore()

        try:
            with np.errstate(all="ignore"):
                yield undo
            if failures := self._course.failures:
                member = min(failures)
                who = f"member {member} failed " * (self.setup.members > 1)
                raise SolverError(f"{self.setup.origin}: {who}{failures[member]}")
        except BaseException as error:
            undo()
            if isinstance(error, PluginFailure):
                raise SolverError(f"{self.setup.origin}: {at_time(self.time)} or soon after, {error}") from error
            raise


def _has_drops(state: Mapping[str, Floats]) -> Floats:
    found = np.zeros(len(state[carried.FOG]))
    for name, values in state.items():
        found = np.maximum(found, values.any(axis=1)) if name.startswith(f"{DROPS}.") else found
    return found
