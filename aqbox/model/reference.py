"""SciPy's `solve_ivp` on the same model, one member at a time, as a cross-check of the default integrator."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.sparse import csc_array

from aqbox.chemistry.kernel_plan import Floats
from aqbox.model.arrays import AT_CORNER, FAILED, FINISHED
from aqbox.model.course import Course
from aqbox.model.error_kernel import SMALLEST_AMOUNT
from aqbox.model.flux_kernel import limited_state
from aqbox.scenario.timing import SCIPY_METHODS

# SciPy's tolerance is on a mean over the unknowns, where the default integrator's is on the worst.
TIGHTER = 1e-2


class _Stopped(Exception):
    pass


class ReferenceIntegrator:
    """The unknowns are the state, then each flux's extent, then that extent per area.

    The first only steer the rates and the error control. What is stored follows from the extents, as in the default
    integrator, so the budgets close here too.
    """

    def __init__(self, course: Course) -> None:
        self.course, self.track, self.fluxes = course, course.track, course.plan.fluxes
        self.slots, self.count = self.track.state.shape[1], len(self.fluxes.scale)
        table = (self.fluxes.count_moles, self.fluxes.count_slot.astype(int), self.fluxes.count_start.astype(int))
        self.stoichiometry = csc_array(table, shape=(self.slots, self.count))
        self.depositing = np.flatnonzero(self.fluxes.to_ground)

    def run(self) -> None:
        try:
            self.course.pass_corners()
            while self.track.status[0] < FINISHED:
                self._to_next_corner()
                self.track.status[0] = AT_CORNER
                self.course.pass_corners()
        except _Stopped:
            pass

    def _derivative(self, time: float, unknowns: Floats, elapsed: float = 0.0) -> Floats:
        track = self.track
        track.state[0], track.since_corner[0] = np.maximum(unknowns[: self.slots], 0), time
        self.course.take_rates(np.ones(1, dtype=bool), elapsed)
        if track.status[0] == FAILED:
            raise _Stopped
        rates = track.rates[0]
        return np.concatenate([self.stoichiometry @ rates, rates, rates[self.depositing] * track.air_column[0, 0]])

    def _to_next_corner(self) -> None:
        track, records, settings = self.track, self.course.records, self.course.setup.solver
        start, end = track.corners[0]
        state = track.state[0].copy()
        unknowns = np.concatenate([state, np.zeros(self.count + len(self.depositing))])
        self._derivative(0.0, unknowns)
        floor = np.full(len(unknowns), SMALLEST_AMOUNT)
        floor[self.slots + self.count :] *= track.air_column[0, 0]
        rtol = max(settings.rtol * TIGHTER, 1e-12)
        solution = solve_ivp(
            self._derivative, (0, end - start), unknowns, SCIPY_METHODS[settings.method], dense_output=True,
            rtol=rtol, atol=rtol * floor, max_step=track.longest_step[0],
        )  # fmt: skip
        if not solution.success:
            self.course.fail(0, f"SciPy's integrator stopped: {solution.message}")
            raise _Stopped
        self._time_ranges(solution.t, solution.y.T)
        while records.times[at := track.next_output[0]] < end:
            since = records.times[at] - start
            records.ledger[at], records.ground[at] = track.ledger, track.ground
            found = solution.sol(since) if since else unknowns
            self._book(state, found, records.state[at, 0], records.ledger[at, 0], records.ground[at, 0])
            records.level[at], records.slope[at] = track.level + track.slope * since, track.slope
            records.guess[at], records.wet[at] = np.nan, track.wet
            track.next_output[0] += 1
        self._book(state, solution.y[:, -1], track.state[0], track.ledger[0], track.ground[0])

    def _book(self, old: Floats, unknowns: Floats, new: Floats, ledger: Floats, ground: Floats) -> None:
        extent = unknowns[self.slots : self.slots + self.count].copy()
        limited_state(self.fluxes, old, extent, new)
        np.add.at(ledger, self.fluxes.entry, extent)
        np.add.at(ground, self.fluxes.entry[self.depositing], unknowns[self.slots + self.count :])

    def _time_ranges(self, times: Floats, path: Floats) -> None:
        for time, elapsed, unknowns in zip(times, np.diff(times, prepend=0.0), path, strict=True):
            self._derivative(time, unknowns, float(elapsed))
