"""The stepping loop. Every member has its own error-controlled step, and a lane that falls free takes the next one."""

import math

from aqbox.solver.kernels import arrays, trial
from aqbox.solver.kernels.arrays import (
    FAILED,
    LOADED,
    NEW,
    RUNNING,
    SOUND,
    STALE,
    STOPPED,
    Floats,
    Forcing,
    Integers,
    Lanes,
    Records,
    System,
    Track,
    Workspace,
)
from aqbox.solver.kernels.breakpoints import enter_stretch
from aqbox.solver.kernels.compiled import inlined, kernel
from aqbox.solver.kernels.dense_output import passes_output, record_outputs
from aqbox.solver.kernels.error_control import first_step, takes_from_nothing
from aqbox.solver.kernels.interpreter import POLL, WORK_BETWEEN_POLLS, execute
from aqbox.solver.kernels.intrinsics import call_host
from aqbox.solver.kernels.newton import GOING, LOST, MOST_ITERATIONS, PRECISE, SETTLED, solve
from aqbox.solver.kernels.rodas import CUBE, ERROR, SQUARE, WHOLE, sum_fluxes, take_stages

NEWTON_AT_STEP_END = 12  # iterations
SMALLEST_PROGRESS = 2e-3  # of the way to the next breakpoint, within `Control.patience` attempts
SHORTEST_STEP, SHORTEST_SHARE = 1e-40, 1e-14  # in seconds, and of the time since the last breakpoint
WARY_STEPS = 20


@kernel
def advance(
    system: System, work: Workspace, forcing: Forcing, track: Track, records: Records, queue: Integers, stop: float
) -> None:
    """Step the members of `queue`, which has one at least for each lane, until none is RUNNING."""
    machine, lanes = work.machine, work.lanes
    width, taken, since_poll = len(lanes.member), 0, 0
    for lane in range(width):
        lanes.member[lane] = -1
    while True:
        busy = new = False
        for lane in range(width):
            if lanes.member[lane] < 0 or track.status[lanes.member[lane]] != RUNNING:
                lanes.member[lane], lanes.loading[lane] = (queue[taken], NEW) if taken < len(queue) else (-1, LOADED)
                taken += 1
            busy, new = busy or lanes.member[lane] >= 0, new or lanes.loading[lane] != LOADED
        if not busy:
            return
        if new:
            _begin(system, work, track, stop)
            continue

        _try_steps(system, work, track, stop)
        is_dense = False
        for lane in range(width):
            member = lanes.member[lane]
            if lanes.error[lane] <= 1.0:
                is_recorded = passes_output(records, track, member, lanes.point[lane, 0])
                if not is_dense and (is_recorded or trial.has_passed_kink(system, work, lane)):
                    is_dense = True
                    sum_fluxes(machine, system.at, work.stages, SQUARE)
                    sum_fluxes(machine, system.at, work.stages, CUBE)
                lanes.error[lane] = trial.error_at_end(system, work, track, lane)
                if not lanes.error[lane] <= 1.0:
                    lanes.loading[lane] = STALE
                elif is_recorded:
                    record_outputs(system.matrix, track, records, work.stages, lanes, lane)
            if member >= 0:
                _conclude(system, work, forcing, track, lane, stop)
        since_poll += 10 * len(machine.values)
        if since_poll > WORK_BETWEEN_POLLS:
            since_poll = 0
            call_host(machine.host, POLL)


@inlined
def _try_steps(system: System, work: Workspace, track: Track, stop: float) -> None:
    """Leaves each lane's new point on the tape if its error allows, and else the old one; and the rates there."""
    machine, stages, lanes, width = work.machine, work.stages, work.lanes, len(work.lanes.member)
    for lane in range(width):
        _choose_step(track, lanes, lane, stop)
        machine.cells[system.at.step, lane] = lanes.step[lane]
    execute(machine, arrays.JACOBIAN, arrays.FACTORS)
    take_stages(machine, system.at, stages)
    sum_fluxes(machine, system.at, stages, WHOLE)
    sum_fluxes(machine, system.at, stages, ERROR)
    for lane in range(width):
        member, error = lanes.member[lane], math.inf
        # The matrix's determinant changes sign where something grows too fast for the step, which then damps it.
        # That is harmless if there is none of it; but at a kink it traps the member, whose steps keep failing.
        is_trapped = lanes.wariness[lane] > 0 and machine.cells[system.at.sign, lane] != lanes.sign[lane]
        if member >= 0 and not is_trapped:
            error = trial.propose(system, work, track, lane, _end_of_stretch(track, member, stop))
            if not error < math.inf:
                trial.has_usable_rates(system, work, track, lane)  # the last stage's may show why
        lanes.error[lane] = error
    if len(system.algebra.is_bounded):
        trial.probe_within(system, work)
    for lane in range(width):
        is_good = lanes.error[lane] <= 1.0
        work.iteration.outcome[lane] = GOING if is_good else SETTLED
        for cell in range(lanes.point.shape[1]):
            machine.cells[cell, lane] = lanes.point[lane, cell] if is_good else stages.start[cell * width + lane]
    solve(machine, system.algebra, work.iteration, math.sqrt(system.control.tolerance), NEWTON_AT_STEP_END)
    execute(machine, arrays.RATES, arrays.MONITORS)


@inlined
def _end_of_stretch(track: Track, member: int, stop: float) -> float:
    """Counted from the last breakpoint, as time is, so that the smallest steps keep their precision."""
    return min(track.stretch[member, 1], stop) - track.stretch[member, 0]


@inlined
def _begin(system: System, work: Workspace, track: Track, stop: float) -> None:
    """Put on the tape the lanes that are not there, solve their unknowns precisely, and find their rates."""
    machine, lanes = work.machine, work.lanes
    for lane in range(len(lanes.member)):
        work.iteration.outcome[lane] = SETTLED if lanes.loading[lane] == LOADED else GOING
        for cell in range(track.row.shape[1] if lanes.loading[lane] != LOADED else 0):
            machine.cells[cell, lane] = track.row[lanes.member[lane], cell]
    execute(machine, arrays.STEADY, arrays.STEADY)
    solve(machine, system.algebra, work.iteration, PRECISE, MOST_ITERATIONS)
    execute(machine, arrays.RATES, arrays.MONITORS)
    for lane in range(len(lanes.member)):
        member, loading, lanes.loading[lane] = lanes.member[lane], lanes.loading[lane], LOADED
        if loading == LOADED:
            continue
        row, is_solved = track.row[member], work.iteration.outcome[lane] != LOST
        if loading == NEW:
            lanes.window[lane, 0], lanes.window[lane, 1], lanes.wariness[lane] = track.attempts[member], row[0], 0
        trial.column(machine.cells, lane, lanes.point[lane])
        if not (is_solved and trial.has_usable_rates(system, work, track, lane)):
            track.status[member] = FAILED
            track.fault[member, 0] = track.fault[member, 0] if is_solved else arrays.UNSOLVED
            continue
        if track.next_step[member] == 0.0:
            track.next_step[member] = first_step(system.matrix, row, lanes.rates)
        _settle(system, work, track, lane, 0.0)
        if track.status[member] == RUNNING and row[0] >= _end_of_stretch(track, member, stop):
            track.status[member] = STOPPED


@inlined
def _choose_step(track: Track, lanes: Lanes, lane: int, stop: float) -> None:
    member = lanes.member[lane]
    lanes.step[lane] = 1e-12  # an idle lane must still hold numbers
    if member >= 0:
        remaining = _end_of_stretch(track, member, stop) - track.row[member, 0]
        wanted = min(track.next_step[member], track.longest_step[member])
        lanes.step[lane] = remaining if remaining < 1.05 * wanted else min(wanted, remaining / 2)
        track.attempts[member] += 1


@inlined
def _conclude(system: System, work: Workspace, forcing: Forcing, track: Track, lane: int, stop: float) -> None:
    """Accept or reject the lane's step, and size its next."""
    lanes = work.lanes
    member, step, error = lanes.member[lane], lanes.step[lane], lanes.error[lane]
    # The error goes as the fourth power of the step.
    factor = min(5.0, max(0.05, 0.9 / math.sqrt(math.sqrt(error)))) if error < math.inf else 0.25
    # A step cut short by a breakpoint says nothing against the longer one that was wanted.
    track.next_step[member] = max(step * factor, track.next_step[member] if factor > 1 else 0.0)
    lanes.wariness[lane] = (
        lanes.wariness[lane] - 1 if error <= 1.0 else WARY_STEPS if error < math.inf else lanes.wariness[lane]
    )
    if error <= 1.0:
        for flux in range(lanes.extent.shape[1]):
            track.ledger[member, flux] += lanes.extent[lane, flux]
        _settle(system, work, track, lane, step)
    now, end = track.row[member, 0], _end_of_stretch(track, member, stop)
    if track.status[member] != RUNNING:
        return
    if now >= end and track.stretch[member, 1] > stop:
        track.status[member] = STOPPED
    elif now >= end:
        lanes.loading[lane] = NEW
        if enter_stretch(forcing, track, system.algebra.parameters, member, track.stretch[member, 1]):
            track.status[member] = arrays.WAITING
    elif _has_stalled(system, track, member, lanes.window[lane], end):
        track.status[member] = FAILED
        track.fault[member, 0] = track.fault[member, 0] or arrays.STALLED


@inlined
def _has_stalled(system: System, track: Track, member: int, window: Floats, end: float) -> bool:
    now = track.row[member, 0]
    # An explosion may need steps too short to move the clock, but no step gets past rates that cannot be used.
    if track.next_step[member] < max(SHORTEST_SHARE * now * (track.fault[member, 0] != SOUND), SHORTEST_STEP):
        return True
    if track.attempts[member] - window[0] < system.control.patience:
        return False
    progress = now - window[1]
    window[0], window[1] = track.attempts[member], now
    return progress < SMALLEST_PROGRESS * (end - now) and progress < 0.5 * now


@inlined
def _settle(system: System, work: Workspace, track: Track, lane: int, step: float) -> None:
    """Make the lane's point its member's own. Its rates are in `lanes.rates`."""
    lanes, width = work.lanes, len(work.lanes.member)
    member, new = lanes.member[lane], lanes.point[lane]
    for cell in range(len(new)):
        track.row[member, cell] = work.stages.start[cell * width + lane] = new[cell]
    for monitor in range(track.excess.shape[1]):
        before, excess = track.excess[member, monitor], work.machine.cells[system.at.monitors + monitor, lane]
        if step and max(before, excess) > 0:
            share = max(before, excess) / abs(excess - before) if min(before, excess) <= 0 else 1.0
            track.time_above[member, monitor] += step * share
        track.excess[member, monitor], peak = excess, system.control.peaks[monitor]
        if peak and excess > new[peak]:
            track.row[member, peak] = work.stages.start[peak * width + lane] = excess
            work.machine.cells[peak, lane] = excess
    lanes.branches[lane], lanes.sign[lane] = (
        work.machine.cells[system.at.branches, lane],
        work.machine.cells[system.algebra.sign, lane],
    )
    if step:
        track.fault[member, 0] = SOUND
    if takes_from_nothing(system.matrix, new, lanes.rates, track.fault[member]):
        track.status[member] = FAILED
        trial.column(work.machine.cells, lane, track.fault_point[member])
