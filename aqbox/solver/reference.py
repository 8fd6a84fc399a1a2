"""SciPy's `solve_ivp` on the same equations, for one member, as a cross-check of the compiled solver.

Its unknowns are the state and then each flux's extent. The first only steer the rates and the error control. What is
stored follows from the extents, as in the compiled solver, so the budgets close here too.
"""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.sparse import csc_array

from aqbox.solver.integrator import Integrator
from aqbox.solver.kernels import arrays
from aqbox.solver.kernels.arrays import FAILED, RUNNING, STOPPED, WAITING, Records
from aqbox.solver.kernels.positivity import apply_extents
from aqbox.solver.program import Readout
from aqbox.tape.assembler import Floats

# SciPy's tolerance is on a mean over the unknowns, where the compiled solver's is on the worst.
TIGHTER = 1e-2


class _Failed(Exception):
    """Its arguments are the fault."""


def advance_with_scipy(integrator: Integrator, method: str, rtol: float, records: Records, stop: float) -> None:
    """As `Integrator.advance`, but it waits at every breakpoint."""
    track = integrator.track
    if track.status[0] != RUNNING:
        return
    begin, end = track.stretch[0]
    if min(end, stop) - begin > track.row[0, 0]:
        stretch = _Stretch(integrator)
        try:
            stretch.follow(method, max(rtol * TIGHTER, 1e-12), records, min(end, stop) - begin)
        except _Failed as failure:
            track.row[0], track.fault[0], track.status[0] = stretch.row[0], failure.args, FAILED
            track.fault_point[0] = stretch.row[0, : track.fault_point.shape[1]]
            return
    if end <= stop:
        integrator.restart(np.arange(1), end)
    track.status[0] = WAITING if end <= stop else STOPPED


class _Stretch:
    def __init__(self, integrator: Integrator) -> None:
        self.integrator, self.track, self.matrix = integrator, integrator.track, integrator.program.matrix
        self.states, self.fluxes = len(self.matrix.lowest), len(self.matrix.reversible)
        table = (self.matrix.flux_count, self.matrix.entry.astype(int), self.matrix.flux_start.astype(int))
        self.stoichiometry = csc_array(table, shape=(self.states, self.fluxes))
        self.row = self.track.row.copy()

    def follow(self, method: str, rtol: float, records: Records, end: float) -> None:
        track = self.track
        start = np.concatenate([self.row[0, : self.states], np.zeros(self.fluxes)])
        self._derivative(start[0], start)
        solution = solve_ivp(
            self._derivative, (start[0], end), start, method, dense_output=True, rtol=rtol,
            atol=rtol * self.integrator.program.equations.flux_floor, max_step=track.longest_step[0],
        )  # fmt: skip
        if not solution.success:
            raise _Failed(arrays.STALLED, 0, 0)
        self._time_monitors(solution.t, solution.y.T)
        row, ledger = track.row.copy(), track.ledger.copy()
        while (at := records.next_output[0]) < len(records.times) and (
            since := records.times[at] - track.stretch[0, 0]
        ) < end:
            self._book(since, solution.sol(since) if since > start[0] else start)
            records.rows[0, at], records.next_output[0] = self.integrator.rows_now(records.accounts)[0], at + 1
            track.row[:], track.ledger[:] = row, ledger
        self._book(end, solution.y[:, -1])

    def _evaluate(self, readout: Readout, time: float, unknowns: Floats) -> Floats:
        self.row[0, : self.states], self.row[0, 0] = np.maximum(unknowns[: self.states], self.matrix.lowest), time
        found, unsolved = self.integrator.evaluate(readout, self.row)
        if unsolved[0]:
            raise _Failed(arrays.UNSOLVED, 0, 0)
        return found[:, 0]

    def _derivative(self, time: float, unknowns: Floats) -> Floats:
        matrix, rates = self.matrix, self._evaluate(self.integrator.program.rates, time, unknowns)
        for kind, wrong in (
            (arrays.NOT_FINITE, ~np.isfinite(rates)),
            (arrays.NEGATIVE_RATE, (rates < 0) & (matrix.reversible == 0)),
        ):
            if wrong.any():
                raise _Failed(kind, wrong.argmax(), 0)
        entries = np.repeat(np.arange(self.states), np.diff(matrix.entry_start))
        is_empty = self.row[0, : self.states] == matrix.lowest
        if (lacking := is_empty[entries] & (matrix.entry_count * rates[matrix.flux] < 0)).any():
            raise _Failed(arrays.NOTHING_LEFT, matrix.flux[lacking.argmax()], entries[lacking.argmax()])
        return np.concatenate([self.stoichiometry @ rates, rates])

    def _book(self, time: float, unknowns: Floats) -> None:
        track, extents = self.track, unknowns[None, self.states :].copy()
        apply_extents(self.matrix, track.row, extents, np.empty((1, self.states)), np.empty((2, len(unknowns))))
        track.row[0, 0], peaks = time, self.integrator.program.peaks
        passed = self._monitors[self._times <= time][:, peaks > 0]
        track.row[0, peaks[peaks > 0]] = np.vstack([track.row[0, peaks[peaks > 0]], passed]).max(axis=0)
        track.ledger[0, : self.fluxes] += extents[0]

    def _time_monitors(self, times: Floats, path: Floats) -> None:
        excess = np.array(
            [self._evaluate(self.integrator.program.monitors, time, one) for time, one in zip(times, path, strict=True)]
        )
        self._times, self._monitors = times, excess
        high, low = np.maximum(excess[1:], excess[:-1]), np.minimum(excess[1:], excess[:-1])
        share = np.where(low > 0, 1.0, np.where(high > 0, high / (high - low), 0.0))
        self.track.time_above[0] += np.diff(times) @ share
