"""Boxes that a host model steps, reads and changes. Their model is built anew when a change needs another."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs
import numpy as np

from aqbox.errors import SolverError
from aqbox.model import carried
from aqbox.model.catalog import ACCOUNTS
from aqbox.model.ranges import range_notes
from aqbox.model.routes import DROPS
from aqbox.model.scheduler import Call
from aqbox.model.variables import FOG_TIME, stored_families
from aqbox.scenario.setup import Setup
from aqbox.simulation import watch
from aqbox.simulation.callbacks import PluginFailure
from aqbox.simulation.continuation import adjustable, as_inputs
from aqbox.simulation.course import Course
from aqbox.simulation.failures import at_time
from aqbox.simulation.reuse import simulation_for
from aqbox.tape.assembler import Floats

PPB = 1e-9
_ADDING_UP = (*ACCOUNTS, FOG_TIME)
_LEAST_DURATION = 4 * 3600.0  # s; a model is built for a run at least this long, whatever the scenario says


class Cells:
    """`changed` names the inputs in which `setup` differs from its scenario's.

    Each change starts a new course. Attributes are replaced and never changed in place, so that a call can be undone.
    """

    def __init__(self, setup: Setup, select: Sequence[str] | None, changed: Sequence[str]) -> None:
        timing = attrs.evolve(setup.timing, duration=max(setup.timing.duration, _LEAST_DURATION))
        self.setup, self._select = attrs.evolve(setup, timing=timing), select
        self._changed = {name: setup.inputs[name].varies_in_time for name in changed}
        self.time = 0.0
        self._now: dict[str, Floats] | None = None
        self._state: dict[str, Floats] | None = None
        self._before: dict[str, Floats] = {}  # the accounts of earlier courses
        self._outside: dict[tuple[str, str], Floats] = {}  # their time out of range
        self.simulation = simulation_for(self.setup, select, changed)
        self._set_course(Course(self.simulation.plan(), self.setup))
        with self._undone_on_failure():
            self._course.begin()
        self._first_notes, supplied = self._course.notes, self.simulation.outputs.supplies
        # Of each family with a held gas: its first total, and what the host has added.
        self._given = {family: self._outputs()[f"total.{family}"] for family in supplied}

    def step(self, seconds: float) -> None:
        while True:
            with self._undone_on_failure() as undo:
                if self._course.plan.has_changed():
                    self.change({}, self.handed_on())
                course, first = self._course, self._course.track.row.copy()
                course.advance(self._no_records, self.time + seconds)
                if not (unfaithful := self._unfaithful(first)):
                    self.time, self._now, self._state = self.time + seconds, None, None
                    return
                undo()
                self.simulation.distrust(unfaithful)
                self.change({}, self.handed_on())

    def arrays(self) -> dict[str, Floats]:
        """As (member, 1), or (member, 1, class)."""
        return self.simulation.outputs.chosen(dict(self._outputs()), self._given)

    def handed_on(self) -> dict[str, Floats]:
        if self._state is None:
            with self._undone_on_failure():
                self._state = self._course.handed_on()
        return dict(self._state)

    def notes(self) -> list[str]:
        ranges, seconds = self.simulation.model.ranges, self._time_outside()
        outside = np.array([seconds[one.who, one.label] for one in ranges]).reshape(-1, self.setup.members).T
        idle = self.simulation.notes_on(self.setup)
        return [*self.setup.notes, *idle, *self._first_notes, *range_notes(ranges, outside)]

    def change(self, inputs: Mapping[str, Floats], state: Mapping[str, Floats]) -> None:
        """Give inputs new values in their own units, and replace all amounts and states, as a step in a series."""
        with self._undone_on_failure():
            self._close_accounts(state)
            earlier, before = self._course, {name: self._level(name) for name in inputs}
            given = {
                name: adjustable(attrs.evolve(self.setup.inputs[name], scale=values, curves=()))
                for name, values in inputs.items()
            }
            self.setup = attrs.evolve(self.setup, inputs={**self.setup.inputs, **given})
            # Drops that a host brings into clear air must dry.
            given |= as_inputs(self.setup, {**state, carried.FOG: _is_wet(state)})
            self.setup = attrs.evolve(self.setup, inputs={**self.setup.inputs, **given})
            changed = self._changed | {name: one.varies_in_time for name, one in given.items()}
            if changed != self._changed:
                self.simulation, self._changed = simulation_for(self.setup, self._select, changed), changed
            plan = self.simulation.plan()
            self._set_course(course := Course(plan, self.setup, earlier if plan is earlier.plan else None))
            course.load(self.time)
            for at, name in enumerate(plan.lowering.changing):
                course.track.jump[:, at] = course.levels[:, at] - before[name] if name in before else 0.0
            course.pass_breakpoint(course.everyone, is_first=True, is_repeated=True)

    @functools.cached_property
    def _weights(self) -> dict[str, Mapping[str, float]]:
        return {
            family: parts for family, parts in stored_families(self.setup.system)[0].items() if family in self._given
        }

    def _set_course(self, course: Course) -> None:
        self._course, self._now, self._state = course, None, None
        self._no_records = course.integrator.new_records(np.zeros(0), course.plan.accounts)

    def _outputs(self) -> dict[str, Floats]:
        """With the accounts counted from the start, and with what the supply of held gases is found from."""
        if self._now is None:
            with self._undone_on_failure():
                course = self._course
                rows = course.integrator.rows_now(course.plan.accounts)[:, None]
                now = self.simulation.outputs.evaluate(course, np.array([self.time]), rows)
            self._now = now | {name: now[name] + one for name, one in self._before.items() if name in now}
        return self._now

    def _level(self, name: str) -> Floats:
        changing = self._course.plan.lowering.changing
        if name not in changing:
            return self.setup.inputs[name].scale
        integrator, at = self._course.integrator, changing.index(name)
        return integrator.levels[:, at] + integrator.slopes[:, at] * integrator.track.row[:, 0]

    def _unfaithful(self, first: Floats) -> list[Call]:
        course = self._course
        passed, course.visited = [first, *course.visited, course.track.row], []
        if not course.plan.to_compare:
            return []
        rows = watch.sample(np.concatenate(passed), course.model.names.layout.classes)
        return watch.unfaithful(course.plan, course.integrator, rows)

    def _close_accounts(self, state: Mapping[str, Floats]) -> None:
        """Before the course gives way to one that starts from `state`."""
        now, of_plugins = self._outputs(), self.simulation.model.names.diagnostics
        self._before = {name: now[name] for name in now if name.startswith(_ADDING_UP) and name not in of_plugins}
        self._outside = self._time_outside()
        if self._given:
            old, given = self.handed_on(), dict(self._given)
            for name, values in state.items():
                if values is not old.get(name) and (place := carried.place_of(name)):
                    gain = (values - old.get(name, 0.0)).reshape(len(values), -1).sum(axis=1, keepdims=True) / PPB
                    given |= {one: given[one] + gain * n[place[1]] for one, n in self._weights.items() if place[1] in n}
            self._given = given

    def _time_outside(self) -> dict[tuple[str, str], Floats]:
        each = zip(self._course.model.ranges, self._course.time_outside().T, strict=True)
        return self._outside | {
            (one.who, one.label): own + self._outside.get((one.who, one.label), 0.0) for one, own in each
        }

    @contextlib.contextmanager
    def _undone_on_failure(self) -> Iterator[Callable[[], None]]:
        """After an error or Ctrl-C, every member is where it was."""
        own, restore = dict(vars(self)), self._course.checkpoint()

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


def _is_wet(state: Mapping[str, Floats]) -> Floats:
    in_drops = [values for name, values in state.items() if name.startswith(f"{DROPS}.")]
    return np.column_stack([state[carried.FOG], *in_drops]).any(axis=1).astype(float)
