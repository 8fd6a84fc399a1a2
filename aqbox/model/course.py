"""A chunk of members on their way through a run: where they are, and what happens at the corners of their forcing."""

import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.kernel import SKIPPED
from aqbox.chemistry.kernel_plan import Floats
from aqbox.model.arrays import AT_CORNER, FAILED, FINISHED, FRESH, Integers, Records, Sizes, new_records, new_track
from aqbox.model.batch import Batch, Program
from aqbox.model.failures import at_time, describe_fault, not_finite, takes_what_is_absent
from aqbox.model.flux_kernel import apply_event, load_boxes
from aqbox.model.forcing_kernel import turn_corners
from aqbox.model.initial import initial_state
from aqbox.model.ledger import IN_CLEAR_AIR, IN_FOG, FluxPlan
from aqbox.model.methods import EXPLICIT
from aqbox.model.model import DRIES
from aqbox.model.plan import Plan
from aqbox.model.routes import in_box
from aqbox.model.start import build_forcing, changing_inputs
from aqbox.model.step_kernel import begin_stepping
from aqbox.scenario.setup import Setup

Mask = NDArray[np.bool_]

PRECISE = 1e-6  # the last Newton step of a solve that must be good to twelve digits


class Course:
    def __init__(self, plan: Plan, setup: Setup) -> None:
        self.plan, self.setup, self.model = plan, setup, plan.model
        self.forcing = build_forcing(plan.model, setup)
        self.batch = Batch(plan.model, setup, np.arange(setup.members))
        entries, inputs = len(plan.model.ledger), self.forcing.scale.shape[1]
        sizes = Sizes(
            plan.model.names.layout.size,
            len(plan.fluxes.scale),
            entries,
            entries * plan.deposits,
            inputs,
            len(plan.model.ranges),
        )
        self.track = new_track(sizes, self.batch.guess)
        self.records = new_records(self.track, setup.timing.output_times)
        self.failures: dict[int, str] = {}
        self.notes = list(plan.model.notes)
        self._started = False
        self._fog_edges: list[tuple[Integers, Floats, Floats]] = []  # members, times, and +1 for forming or -1

    def time(self, member: int) -> float:
        return float(self.track.corners[member, 0] + self.track.since_corner[member])

    def evaluate(self, program: Program, members: Mask) -> None:
        """Run a program where these members now are."""
        track, batch = self.track, self.batch
        chosen = np.where(members[batch.members], batch.members, -1)
        now = (track.state, track.level, track.slope, track.wet, track.since_corner)
        weather = load_boxes(self.plan.rows, batch.values, batch.mode, chosen, *now)
        batch.tolerance[:] = PRECISE
        batch.run(program, weather)

    def take_rates(self, members: Mask, elapsed: float = 0.0) -> None:
        self.evaluate(self.plan.stepping, members)
        batch = self.batch
        arrays = (batch.values, batch.guess, batch.members, batch.mode, batch.unsolved)
        begin_stepping(self.plan.fluxes, self.plan.rows, self.track, *arrays, elapsed)
        self.describe_failures(self.plan.fluxes)

    def describe_failures(self, fluxes: FluxPlan) -> None:
        """Call it while the batch still holds the evaluation that failed."""
        for box in np.flatnonzero(self.track.status[self.batch.members] == FAILED).tolist():
            if (member := int(self.batch.members[box])) not in self.failures:
                self.fail(member, describe_fault(self.batch, self.track, box, fluxes, self.model.ledger))

    def fail(self, member: int, reason: str) -> None:
        self.track.status[member] = FAILED
        self.failures[member] = f"{at_time(self.time(member))}, {reason}"

    def pass_corners(self) -> None:
        """Take every member that has reached a corner through the events there, and on to its next stretch."""
        track = self.track
        arrived, was_wet = track.status == AT_CORNER, track.wet.astype(bool)
        turn_corners(self.forcing, track, np.flatnonzero(arrived))
        wet = track.wet.astype(bool)
        if not self._started:
            self.evaluate(self.plan.initial, arrived)
            values = {name: self.batch.values[row] for name, row in self.plan.initial_rows.items()}
            track.state[:], notes = initial_state(self.model, self.setup, values)
            self.notes += notes
        changed = arrived & (wet != was_wet)
        if (ending := changed & was_wet).any():
            self._end_fog(ending)
        if changed.any():
            self._fog_edges.append((np.flatnonzero(changed), track.corners[changed, 0], 2.0 * wet[changed] - 1))
            self.batch.guess[changed[self.batch.members]] = np.nan
            track.method[changed], track.stiff_steps[changed], track.next_step[changed] = EXPLICIT, 0, 0.0
            self._fire("fog_forms", changed & wet)
        if track.jump.any():
            self._fire_jumps(arrived & track.jump.any(axis=1))
        for index, times in enumerate(self.forcing.event_time.T):
            self._apply(index, arrived & (times == track.corners[:, 0]))
        if not self._started:
            # Budgets count from the first output, which shows the box after these events.
            track.ledger[:] = track.ground[:] = 0.0
        self._check_idle(changed if self._started else arrived)
        self._started = True

        arrived &= track.status != FAILED
        track.status[arrived] = FRESH
        if (finished := arrived & (track.corners[:, 0] >= self.forcing.duration)).any():
            track.status[finished] = FINISHED
            for name in Records._fields[1:]:
                getattr(self.records, name)[-1, finished] = getattr(track, name)[finished]

    def fog_time(self) -> Floats:
        """Seconds in fog so far, as (member, output time)."""
        times = self.records.times
        offset = np.zeros((self.setup.members, len(times)))
        for members, edges, signs in self._fog_edges:
            offset[members, np.searchsorted(times, edges)] -= signs * edges
        return offset.cumsum(axis=1) + self.records.wet.T * times

    def _end_fog(self, ending: Mask) -> None:
        """The last drops hold the threshold's water, even when the forcing falls in one jump."""
        track, water = self.track, self.forcing.water
        after = track.level[ending, water]
        track.wet[ending], track.level[ending, water] = 1, self.forcing.threshold[ending]
        self._fire("fog_ends", ending)
        self._fire(DRIES, ending)
        # What rounding leaves, about 1e-16 of what was there, must not be dissolved in no water.
        track.state[ending, len(self.model.names.layout.box_places) :] = 0.0
        track.wet[ending], track.level[ending, water] = 0, after
        self._fire("air_clears", ending)

    def _fire_jumps(self, jumping: Mask) -> None:
        inputs, batch = self.model.names.inputs, self.batch
        rows = {
            at: inputs[name, "jump"] for at, name in enumerate(changing_inputs(self.model)) if (name, "jump") in inputs
        }
        for at, row in rows.items():
            batch.values[row] = self.track.jump[batch.members, at, None]
        self._fire("forcing_jumps", jumping)
        batch.values[list(rows.values())] = 0.0

    def _fire(self, trigger: str, members: Mask) -> None:
        for index, occasion in enumerate(self.model.occasions):
            if occasion.when == trigger:
                self._apply(index, members)

    def _apply(self, index: int, members: Mask) -> None:
        if not members.any() or not self.model.occasions[index].fluxes:
            return
        batch, fluxes = self.batch, self.plan.event_fluxes[index]
        batch.unsolved[:] = False
        self.evaluate(self.plan.events[index], members & (self.track.status != FAILED))
        apply_event(fluxes, self.plan.per_area, self.track, batch.values, batch.members, batch.mode, batch.unsolved)
        self.describe_failures(fluxes)
        self.track.next_step[members] = 0.0

    def _check_idle(self, members: Mask) -> None:
        """Routes whose reactants never appear are left out of the steps, so make sure that they have no rate."""
        if not self.model.idle or not members.any():
            return
        batch, reached = self.batch, self.model.names.layout.reached
        self.evaluate(self.plan.idle, members & (self.track.status != FAILED))
        wet = self.track.wet[batch.members].astype(bool)
        for flux in self.model.idle:
            rate = batch.values[flux.rate]
            applies = (batch.mode != SKIPPED) & ~batch.unsolved & (flux.during != np.where(wet, IN_CLEAR_AIR, IN_FOG))
            for box in np.flatnonzero(applies & (rate != 0).any(axis=1)).tolist():
                sign = 1 if rate[box].max() > 0 or not flux.reversible else -1
                absent = [at for at, n in flux.counts.items() if n * sign < 0 and in_box(at[0]) and at not in reached]
                source = batch.first_not_finite([flux.rate], box)
                reason = not_finite(source.label) if source else takes_what_is_absent(self.model, flux, absent[0])
                self.fail(int(batch.members[box]), reason)
