"""The stepping loop. Every member has its own error-controlled step, and a lane that falls free takes the next one."""

import math
from typing import NamedTuple

from aqbox.solver.kernels.arrays import (
    FAILED,
    JACOBIAN,
    LOADED,
    MONITORS,
    NEW,
    RATES,
    RUNNING,
    SOUND,
    STALE,
    STALLED,
    STEADY,
    STOPPED,
    UNSOLVED,
    WAITING,
    Algebra,
    Cells,
    Control,
    Floats,
    Forcing,
    Integers,
    Iteration,
    Lanes,
    Records,
    Stages,
    Stoichiometry,
    Track,
)
from aqbox.solver.kernels.breakpoints import enter_stretch
from aqbox.solver.kernels.compiled import inlined, kernel
from aqbox.solver.kernels.dense_output import passes_output, record_outputs
from aqbox.solver.kernels.error_control import (
    CUBIC_WEIGHT,
    are_usable,
    blame,
    charge_reversals,
    first_step,
    ledger_error,
    point_error,
    takes_from_nothing,
)
from aqbox.solver.kernels.evaluation import TERMS_BETWEEN_POLLS
from aqbox.solver.kernels.interpreter import POLL, Machine, execute
from aqbox.solver.kernels.intrinsics import call_host
from aqbox.solver.kernels.newton import GOING, LOST, MOST_ITERATIONS, SETTLED, solve
from aqbox.solver.kernels.positivity import limit
from aqbox.solver.kernels.rodas import (
    CUBE,
    ERROR,
    OF_INCREMENTS,
    STAGES,
    WHOLE,
    blend,
    sum_fluxes,
    take_stages,
)

PRECISE = 1e-6  # the last Newton step of a solve that must be good to twelve digits
NEWTON_AT_STEP_END = 12  # iterations
SMALLEST_PROGRESS = 2e-3  # of the way to the next breakpoint, within `Control.patience` attempts
SWING_WEIGHT = 0.1  # a kink passed within a step spoils the rates for only a part of it


class System(NamedTuple):
    """All that is the same for every member."""

    algebra: Algebra
    at: Cells
    matrix: Stoichiometry
    control: Control


class Workspace(NamedTuple):
    machine: Machine
    iteration: Iteration
    stages: Stages
    lanes: Lanes


@kernel
def advance(
    system: System, work: Workspace, forcing: Forcing, track: Track, records: Records, queue: Integers, stop: float
) -> None:
    """Step the members of `queue`, which has one at least for each lane, until none is RUNNING."""
    machine, stages, lanes = work.machine, work.stages, work.lanes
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

        for lane in range(width):
            _choose_step(track, lanes, lane, stop)
            machine.cells[system.at.step, lane] = lanes.step[lane]
        execute(machine, JACOBIAN, JACOBIAN)
        take_stages(machine, system.at, stages)
        for which in range(4):
            blend(stages.estimates[which], OF_INCREMENTS[which], stages.increments, STAGES)
        for which in range(2):
            sum_fluxes(machine, system.at, stages, which)
        for lane in range(width):
            _propose(system, work, track, lane, stop)
        solve(machine, system.algebra, work.iteration, math.sqrt(system.control.tolerance), NEWTON_AT_STEP_END)
        execute(machine, RATES, MONITORS)

        is_dense = False
        for lane in range(width):
            if lanes.error[lane] <= 1.0:
                _check_end(system, work, track, lane)
            if lanes.error[lane] <= 1.0 and passes_output(records, track, lanes.member[lane], lanes.point[lane, 0]):
                for which in range(4 if is_dense else 2, 4):
                    sum_fluxes(machine, system.at, stages, which)
                is_dense = True
                record_outputs(system.matrix, track, records, stages, lanes, lane)
            if lanes.member[lane] >= 0:
                _conclude(system, work, forcing, track, lane, stop)
        since_poll += 10 * len(machine.values)
        if since_poll > TERMS_BETWEEN_POLLS:
            since_poll = 0
            call_host(machine.host, POLL)


@inlined
def _end_of_stretch(track: Track, member: int, stop: float) -> float:
    """Counted from the last breakpoint, as time is, so that the smallest steps keep their precision."""
    return min(track.stretch[member, 1], stop) - track.stretch[member, 0]


@inlined
def _column(cells: Floats, lane: int, into: Floats) -> Floats:
    for cell in range(len(into)):
        into[cell] = cells[cell, lane]
    return into


@inlined
def _begin(system: System, work: Workspace, track: Track, stop: float) -> None:
    """Load the lanes that are new, and find their rates."""
    machine, lanes, at = work.machine, work.lanes, system.at
    for lane in range(len(lanes.member)):
        work.iteration.outcome[lane] = GOING if lanes.loading[lane] == NEW else SETTLED
        for cell in range(track.row.shape[1] if lanes.loading[lane] != LOADED else 0):
            machine.cells[cell, lane] = track.row[lanes.member[lane], cell]
    execute(machine, STEADY, STEADY)
    solve(machine, system.algebra, work.iteration, PRECISE, MOST_ITERATIONS)
    execute(machine, RATES, MONITORS)
    for lane in range(len(lanes.member)):
        member, loading, lanes.loading[lane] = lanes.member[lane], lanes.loading[lane], LOADED
        if loading != NEW:
            continue
        row, fault = track.row[member], track.fault[member]
        lanes.window[lane, 0], lanes.window[lane, 1] = track.attempts[member], row[0]
        for cell in range(lanes.point.shape[1]):
            track.fault_point[member, cell] = lanes.point[lane, cell] = machine.cells[cell, lane]
        blame(fault, UNSOLVED if work.iteration.outcome[lane] == LOST else SOUND, 0, 0)
        rates = _column(work.machine.cells[at.rates :], lane, lanes.scratch[0, : lanes.extent.shape[1]])
        if fault[0] != SOUND or not are_usable(system.matrix, rates, fault):
            track.status[member] = FAILED
            continue
        if track.next_step[member] == 0.0:
            track.next_step[member] = first_step(system.matrix, row, rates)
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
def _propose(system: System, work: Workspace, track: Track, lane: int, stop: float) -> None:
    """Work out the lane's new point and its error. The tape gets that point if it will do, and else the old one."""
    stages, lanes, matrix = work.stages, work.lanes, system.matrix
    member, width, new, extent = lanes.member[lane], len(lanes.member), lanes.point[lane], lanes.extent[lane]
    lanes.error[lane] = math.inf
    if member >= 0:
        old, errors, flux_errors = track.row[member], lanes.scratch[1], lanes.scratch[2]
        states, fluxes, overdrawn = len(matrix.lowest), len(extent), False
        for flux in range(fluxes):
            extent[flux], flux_errors[flux] = (
                stages.sums[WHOLE, flux * width + lane],
                stages.sums[ERROR, flux * width + lane],
            )
        for cell in range(len(new)):
            at = cell * width + lane
            new[cell] = old[cell] + (
                stages.sums[WHOLE, fluxes * width + at] if cell < states else stages.estimates[WHOLE, at]
            )
            errors[cell] = (
                max(CUBIC_WEIGHT * abs(stages.estimates[CUBE, at]), abs(stages.estimates[ERROR, at])) + 0 * new[cell]
            )
            overdrawn |= cell < states and new[cell] < matrix.lowest[cell]
        if overdrawn:
            limit(matrix, old, extent, new, lanes.scratch[3])
            for cell in range(states):
                errors[cell] += abs(old[cell] + stages.sums[WHOLE, (fluxes + cell) * width + lane] - new[cell])
        charge_reversals(matrix, extent, errors)
        end = _end_of_stretch(track, member, stop)
        new[0] = end if lanes.step[lane] == end - old[0] else old[0] + lanes.step[lane]
        floors = _column(work.machine.cells[system.at.floors :], lane, lanes.scratch[0, : len(new)])
        error, worst = point_error(system.control, old, new, floors, errors)
        lanes.error[lane] = max(error, ledger_error(system.control, track.ledger[member], extent, flux_errors))
        track.fault[member, 2] = worst
    is_good = lanes.error[lane] <= 1.0
    work.iteration.outcome[lane] = GOING if is_good else SETTLED
    if member >= 0 and not lanes.error[lane] < math.inf:
        # The last stage is near the step's end, and may show why.
        if not are_usable(
            matrix,
            _column(work.machine.cells[system.at.rates :], lane, lanes.scratch[0, : len(extent)]),
            track.fault[member],
        ):
            for cell in range(len(new)):
                track.fault_point[member, cell] = work.machine.cells[cell, lane]
    for cell in range(len(new)):
        work.machine.cells[cell, lane] = new[cell] if is_good else stages.start[cell * width + lane]


@inlined
def _check_end(system: System, work: Workspace, track: Track, lane: int) -> None:
    """Solving the algebraic equations anew shows a kink that the step passed, such as a bounded unknown's."""
    lanes, cells, at = work.lanes, work.machine.cells, system.at
    member, new, swing = lanes.member[lane], lanes.point[lane], 0.0
    for cell in range(system.algebra.unknowns, len(new)):
        swing, new[cell] = max(swing, abs(cells[cell, lane] - new[cell])), cells[cell, lane]
    lanes.error[lane] = max(lanes.error[lane], SWING_WEIGHT * swing / system.control.tolerance)
    rates = _column(work.machine.cells[at.rates :], lane, lanes.scratch[0, : lanes.extent.shape[1]])
    if work.iteration.outcome[lane] == LOST:
        lanes.error[lane] = math.inf
    elif not are_usable(system.matrix, rates, track.fault[member]):
        lanes.error[lane] = math.inf
        for cell in range(len(new)):
            track.fault_point[member, cell] = new[cell]
    if not lanes.error[lane] <= 1.0:
        lanes.loading[lane] = STALE


@inlined
def _conclude(system: System, work: Workspace, forcing: Forcing, track: Track, lane: int, stop: float) -> None:
    """Accept or reject the lane's step, and size its next."""
    lanes = work.lanes
    member, step, error = lanes.member[lane], lanes.step[lane], lanes.error[lane]
    # The error goes as the fourth power of the step.
    factor = min(5.0, max(0.05, 0.9 / math.sqrt(math.sqrt(error)))) if error < math.inf else 0.25
    # A step cut short by a breakpoint says nothing against the longer one that was wanted.
    track.next_step[member] = max(step * factor, track.next_step[member] if factor > 1 else 0.0)
    if error <= 1.0:
        for flux in range(lanes.extent.shape[1]):
            track.ledger[member, flux] += lanes.extent[lane, flux]
        _column(work.machine.cells[system.at.rates :], lane, lanes.scratch[0, : lanes.extent.shape[1]])
        _settle(system, work, track, lane, step)
    now, end = track.row[member, 0], _end_of_stretch(track, member, stop)
    if track.status[member] != RUNNING:
        return
    if now >= end and track.stretch[member, 1] > stop:
        track.status[member] = STOPPED
    elif now >= end:
        lanes.loading[lane] = NEW
        if enter_stretch(forcing, track, system.algebra.parameters, member, track.stretch[member, 1]):
            track.status[member] = WAITING
    elif track.next_step[member] < 1e-14 * max(now, 1e-3) or _has_stalled(
        system.control, lanes.window[lane], track.attempts[member], now, end
    ):
        track.status[member] = FAILED
        track.fault[member, 0] = track.fault[member, 0] or STALLED


@inlined
def _has_stalled(control: Control, window: Floats, attempts: int, now: float, end: float) -> bool:
    if attempts - window[0] < control.patience:
        return False
    progress = now - window[1]
    window[0], window[1] = attempts, now
    return progress < SMALLEST_PROGRESS * (end - now) and progress < 0.5 * now


@inlined
def _settle(system: System, work: Workspace, track: Track, lane: int, step: float) -> None:
    """Make the lane's point its member's own. Its rates are in the first row of the scratch."""
    lanes, width = work.lanes, len(work.lanes.member)
    member, new = lanes.member[lane], lanes.point[lane]
    for cell in range(len(new)):
        track.row[member, cell] = work.stages.start[cell * width + lane] = new[cell]
    for monitor in range(track.excess.shape[1]):
        before, excess = track.excess[member, monitor], work.machine.cells[system.at.monitors + monitor, lane]
        if step and max(before, excess) > 0:
            share = max(before, excess) / abs(excess - before) if min(before, excess) <= 0 else 1.0
            track.time_above[member, monitor] += step * share
        track.excess[member, monitor] = excess
    track.fault[member, 0] = SOUND
    if takes_from_nothing(system.matrix, new, lanes.scratch[0], track.fault[member]):
        track.status[member] = FAILED
