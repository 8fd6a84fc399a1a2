"""A chunk of members on their way through a run, and what happens to them at the breakpoints."""

from collections.abc import Callable

import numpy as np

from aqbox.model import carried
from aqbox.model.model import DRIES
from aqbox.model.ranges import AN_INSTANT, range_notes
from aqbox.model.routes import DROPS, in_box
from aqbox.model.scheduler import ZERO
from aqbox.model.wet_particles import follows_prescribed_fog
from aqbox.scenario.setup import Setup
from aqbox.scenario.timing import SCIPY_METHODS
from aqbox.simulation.callbacks import Callbacks
from aqbox.simulation.failures import at_time, describe_fault, first_not_finite, takes_what_is_absent
from aqbox.simulation.forcing import build_forcing
from aqbox.simulation.plan import Plan
from aqbox.simulation.start import fill_start
from aqbox.solver.integrator import Integrator
from aqbox.solver.kernels.arrays import FAILED, RUNNING, STALLED, STOPPED, WAITING, Integers, Records
from aqbox.tape.assembler import Floats

VANISHING_STEP, MOST_RESTARTS = 1e-9, 100  # s; and of one member in one advance


class Course:
    """It takes over the memory of an `earlier` course of the same plan."""

    def __init__(self, plan: Plan, setup: Setup, earlier: "Course | None" = None) -> None:
        self.plan, self.setup, self.model = plan, setup, plan.model
        lowering, names = plan.lowering, plan.model.names
        self.forcing = build_forcing(plan.model, setup, lowering.changing)
        callbacks = Callbacks(names, plan.functions.called)
        self.integrator = Integrator(plan.program, self.forcing, len(plan.entry_of_cell), callbacks)
        self.track = self.integrator.track
        if earlier:
            self.integrator.hosts = earlier.integrator.hosts
        self.foggy, self.levels = self.integrator.switch, self.integrator.levels  # by the prescribed water
        for at, name in enumerate(lowering.by_member):
            self.integrator.constants[:, at] = setup.inputs[name].scale
        self.foggy[:] = setup.inputs["air.lwc"].scale > self.forcing.threshold
        self._follows_fog = follows_prescribed_fog(setup)
        self.everyone = np.arange(setup.members)
        self.failures: dict[int, str] = {}
        self.stalled: set[int] = set()
        self.notes: list[str] = []
        self.visited: list[Floats] = []  # rows at which events happened, or members failed
        self.state = self.track.row[:, 1 : 1 + names.layout.size]
        self.was_wet, self.was_foggy = np.zeros((2, setup.members))
        self.fog_edges: list[tuple[Integers, Floats, Floats]] = []  # members, times, and +1 for forming or -1

    def read(self, name: str, rows: Floats) -> list[Floats]:
        reading = self.plan.readings[name]
        return reading.split(self.integrator.evaluate(reading.readout, rows)[0])

    def load(self, now: float = 0.0) -> None:
        """Put in the first state, as it is before any event."""
        self.integrator.restart(self.everyone, now)
        self.notes += fill_start(self.plan, self.setup, self.state, lambda name: self.read(name, self.track.row))
        if given := carried.carried_by(self.setup):
            self.was_wet[:] = given[carried.FOG]
            for member in np.flatnonzero(np.isnan(self.was_wet)).tolist():
                self.fail(member, "as it had in the result that it was to go on from.")

    def begin(self) -> None:
        self.load()
        self.pass_breakpoint(self.everyone, is_first=True)
        # Budgets count from the first output, which shows the box after these events.
        self.track.ledger[:] = 0.0

    def advance(self, records: Records, stop: float) -> None:
        status = self.track.status
        status[status == STOPPED] = RUNNING
        restarts = np.zeros(len(status), int)
        while True:
            if self.setup.solver.method == "default":
                assert self.plan.system
                self.integrator.advance(self.plan.system, records, stop)
            else:
                from aqbox.solver.reference import advance_with_scipy

                settings = self.setup.solver
                advance_with_scipy(self.integrator, SCIPY_METHODS[settings.method], settings.rtol, records, stop)
            if status.min() == STOPPED == status.max():
                return
            self._restart_stalled(restarts)
            self._describe_failures()
            if len(waiting := np.flatnonzero(status == WAITING)):
                self.pass_breakpoint(waiting)
            elif not (status == RUNNING).any():
                return

    def _restart_stalled(self, restarts: Integers) -> None:
        """At a kink or a fold of a strong solution, steps can shrink to nothing. A fresh solve and step get past it."""
        track = self.track
        if self.plan.program.equations.has_folds and self.setup.solver.method == "default":
            stalled = (track.status == FAILED) & (track.fault[:, 0] == STALLED) & (track.next_step < VANISHING_STEP)
            stalled[list(self.failures)] = False
            stalled &= restarts < MOST_RESTARTS
            track.status[stalled], track.next_step[stalled], track.fault[stalled] = RUNNING, 0.0, 0
            restarts += stalled

    def checkpoint(self) -> Callable[[], None]:
        """What puts every member back where it is now."""
        arrays, edges = [(one, one.copy()) for one in (*self.track, self.was_wet, self.was_foggy)], len(self.fog_edges)

        def restore() -> None:
            for one, saved in arrays:
                one[:] = saved
            del self.fog_edges[edges:]
            self.failures.clear()

        return restore

    def handed_on(self) -> dict[str, Floats]:
        """All that another run needs to go on from here, as (member,) or (member, class)."""
        wanted, values = self.plan.wanted, self.read("carried", self.track.row)
        each = zip(wanted.carried, values, wanted.readings["carried"], strict=True)
        return {name: one if by_class else one[:, 0] for name, one, (_, by_class) in each}

    def time_outside(self) -> Floats:
        """Of each range, by member. A run of no length is outside for an instant."""
        above = self.track.time_above[:, : len(self.plan.wanted.excesses)]
        if above.size and not self.setup.timing.duration:
            above = np.array([one.max(axis=1) > 0 for one in self.read("excess", self.track.row)]).T * AN_INSTANT / 2
        return above[:, 0::2] + above[:, 1::2]

    def fog_time(self, times: Floats, foggy: Floats) -> Floats:
        """Seconds in prescribed fog so far. It and `foggy` are (member, time)."""
        offset = np.zeros(foggy.shape)
        for members, edges, signs in self.fog_edges:
            offset[members, np.searchsorted(times, edges)] -= signs * edges
        return offset.cumsum(axis=1) + foggy * times

    def fail(self, member: int, reason: str) -> None:
        self.track.status[member] = FAILED
        self.failures[member] = f"{at_time(self.integrator.times()[member])}, {reason}"

    def pass_breakpoint(self, members: Integers, *, is_first: bool = False, is_repeated: bool = False) -> None:
        """Take members through the events at the breakpoint that they have reached; a timed one happens only once."""
        members = members[self.track.status[members] != FAILED]
        track, now = self.track, self.track.stretch[members, 0]
        track.status[members] = RUNNING
        if (edge := self.foggy[members] - self.was_foggy[members]).any():
            self.fog_edges.append((members[edge != 0], now[edge != 0], edge[edge != 0]))
            self.was_foggy[members] = self.foggy[members]
        turn = (self.foggy[members] if self._follows_fog else 1) - self.was_wet[members]
        changed = members[turn != 0]
        if len(changed):
            self.was_wet[members], track.next_step[changed] = self.was_wet[members] + turn, 0.0
            if len(ending := members[turn < 0]):
                self._end_fog(ending)
            self._fire("fog_forms", members[turn > 0])
        if self.forcing.waits_at_jumps:
            self.integrator.jumps[members] = track.jump[members]
            self._fire("forcing_jumps", members[track.jump[members].any(axis=1)])
            self.integrator.jumps[members] = 0.0
        due = self.forcing.event_time[members] == now[:, None]
        for index in () if is_repeated else np.flatnonzero(due.any(axis=0)).tolist():
            self._apply(index, members[due[:, index]])
        self._check_idle(members if is_first else changed)

    def _end_fog(self, ending: Integers) -> None:
        """The last drops hold the threshold's water, even when the forcing falls in one jump."""
        water, dries = self.forcing.switching, self.model.names.owned_water == ZERO
        after = self.levels[ending, water]
        self.foggy[ending], self.levels[ending, water] = 1, self.forcing.threshold[ending]
        self._fire("fog_ends", ending)
        if dries:
            self._dry(ending)
        self.foggy[ending], self.levels[ending, water] = 0, after
        if dries:
            self._fire("air_clears", ending)

    def _dry(self, members: Integers) -> None:
        self._fire(DRIES, members)
        # What rounding leaves, about 1e-16 of what was there, must not be dissolved in no water.
        self.state[np.ix_(members, np.array(self.model.names.layout.slots_in(DROPS), dtype=np.int64))] = 0.0
        algebra = self.plan.program.algebra
        self.track.row[members, algebra.unknowns : algebra.parameters] = 0.0

    def _fire(self, trigger: str, members: Integers) -> None:
        for index, event in enumerate(self.model.events):
            if event.when == trigger:
                self._apply(index, members)

    def _apply(self, index: int, members: Integers) -> None:
        members = members[self.track.status[members] != FAILED]
        if len(members):
            self.visited.append(self.track.row[members])
            if (impulse := self.plan.impulses[index]) and not self.integrator.apply(impulse, members):
                self._describe_failures()

    def _describe_failures(self) -> None:
        track = self.track
        for member in np.flatnonzero(track.status == FAILED).tolist():
            if member not in self.failures:
                row = track.row[member : member + 1].copy()
                row[0, : track.fault_point.shape[1]] = track.fault_point[member]
                self.visited.append(row)
                self.stalled |= {member} if track.fault[member, 0] == STALLED else set()
                reason = describe_fault(self.plan, self.integrator, row, track.fault[member])
                self.fail(member, reason + self._temperature_left(member))

    def _temperature_left(self, member: int) -> str:
        """A parcel that rises for too long fails in whatever way, and a failed run has no notes to tell why."""
        if not self.setup.timing.duration or "air.temperature" not in self.model.owned:
            return ""
        notes = range_notes(self.model.ranges, self.time_outside()[member : member + 1])
        left = [note.partition(": ")[2] for note in notes if ": air.temperature" in note]
        return f" By then, {left[0]} Shorten the run, or slow the cooling." if left else ""

    def _check_idle(self, members: Integers) -> None:
        """Routes whose reactants never appear are left out of the steps, so make sure that they have no rate."""
        if not self.plan.has_idle_rates or not len(members := members[self.track.status[members] != FAILED]):
            return
        reading, rows, reached = self.plan.readings["idle"], self.track.row[members], self.model.names.layout.reached
        found, unsolved = self.integrator.evaluate(reading.readout, rows)
        self.track.row[members[~unsolved]] = rows[~unsolved]  # with their unknowns, which need not be found again
        for flux, rate in zip(self.model.idle, reading.split(found), strict=True) if found.any() else ():
            for at in np.flatnonzero(~unsolved & (rate != 0).any(axis=1)).tolist():
                sign = 1 if rate[at].max() > 0 or not flux.reversible else -1
                absent = [
                    one for one, n in flux.counts.items() if n * sign < 0 and in_box(one[0]) and one not in reached
                ]
                reason = first_not_finite(self.plan, self.integrator, rows[at : at + 1], [flux.rate])
                self.fail(int(members[at]), reason or takes_what_is_absent(self.model, flux, absent[0]))
