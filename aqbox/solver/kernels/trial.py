"""Judges one lane's trial step: first from the stages, and then again from the rates at its end."""

import math

from aqbox.solver.kernels.arrays import GIVEN, NEWTON, RESIDUALS, Floats, System, Track, Workspace
from aqbox.solver.kernels.compiled import inlined
from aqbox.solver.kernels.error_control import are_usable, dense_error, ledger_error, point_error
from aqbox.solver.kernels.interpreter import execute
from aqbox.solver.kernels.newton import LOST
from aqbox.solver.kernels.positivity import limit
from aqbox.solver.kernels.rodas import CUBE, ERROR, SQUARE, WHOLE, bounded

# Rows of the scratch.
ERRORS, FLUX_ERRORS, FLOORS, FACTORS = range(4)

PROBE = 0.75  # of the step; about where its curve is furthest off
# An error in an output does not add up from step to step. At the default tolerance, this keeps ln H+ within 5e-4,
# and so its fourth power within the stated 0.2 %.
PROBE_WEIGHT = 0.1
KINK_WEIGHT = 10.0  # the estimate sees little of the error where a step passes from one branch of a formula to another
COLLAPSE = 0.1  # a rate that falls to this share of itself across a kink has as good as switched off
DEFECT_WEIGHT = 0.1  # it was wrong for only a part of the step
SWING_WEIGHT = 0.1  # an unknown that had to be corrected at the end was wrong for only a part of the step


@inlined
def column(cells: Floats, lane: int, into: Floats) -> Floats:
    for cell in range(len(into)):
        into[cell] = cells[cell, lane]
    return into


@inlined
def propose(system: System, work: Workspace, track: Track, lane: int, end: float) -> float:
    """Work out the lane's new point and extents, and return the error. `end` is the time of the next breakpoint."""
    stages, lanes, matrix = work.stages, work.lanes, system.matrix
    member, width, new, extent = lanes.member[lane], len(lanes.member), lanes.point[lane], lanes.extent[lane]
    old, errors, flux_errors = track.row[member], lanes.scratch[ERRORS], lanes.scratch[FLUX_ERRORS]
    states, fluxes, overdrawn = len(matrix.lowest), len(extent), False
    whole, estimates = stages.sums[WHOLE], stages.estimates
    for cell in range(len(new)):
        at = cell * width + lane
        change = whole[fluxes * width + at] if cell < states else estimates[WHOLE, at]
        within = dense_error(estimates[SQUARE, at], estimates[CUBE, at])
        new[cell], errors[cell] = old[cell] + change, max(abs(estimates[ERROR, at]), within) + 0 * change
        overdrawn |= cell < states and new[cell] < matrix.lowest[cell]
    for flux in range(fluxes):
        extent[flux], flux_errors[flux] = whole[flux * width + lane], stages.sums[ERROR, flux * width + lane]
    if overdrawn:
        limit(matrix, old, extent, new, lanes.scratch[FACTORS])
        for cell in range(states):
            errors[cell] += abs(old[cell] + whole[(fluxes + cell) * width + lane] - new[cell])
    for flux in range(fluxes):
        if extent[flux] < 0 and not matrix.reversible[flux]:  # the estimate misses a one-way flux that ran backwards
            _charge(system, errors, flux, -extent[flux])
    new[0] = end if lanes.step[lane] == end - old[0] else old[0] + lanes.step[lane]
    return max(
        _error_in_point(system, work, track, lane),
        ledger_error(system.control, track.ledger[member], extent, flux_errors),
    )


@inlined
def probe_within(system: System, work: Workspace) -> None:
    """Add to each lane's error how far the unknowns are from solved at a point within its step.

    Outputs solve them from the state's curve, and one such as an unbuffered pH magnifies its errors a hundredfold.
    """
    machine, stages, algebra = work.machine, work.stages, system.algebra
    whole, square, cube = stages.estimates[WHOLE], stages.estimates[SQUARE], stages.estimates[CUBE]
    for cell in range(len(whole)):
        change = PROBE * (whole[cell] + (PROBE - 1) * (square[cell] + (PROBE + 1) * cube[cell]))
        machine.values[cell] = bounded(stages, cell, change)
    execute(machine, GIVEN, RESIDUALS)
    execute(machine, NEWTON, NEWTON)
    errors, weight = work.lanes.error, PROBE_WEIGHT / system.control.tolerance
    for at in range(len(algebra.is_bounded)):
        correction, floor = (
            machine.cells[algebra.corrections + at],
            machine.cells[system.at.floors + algebra.unknowns + at],
        )
        for lane in range(len(errors)):
            errors[lane] = max(errors[lane], weight * abs(correction[lane]) / floor[lane])


@inlined
def has_passed_kink(system: System, work: Workspace, lane: int) -> bool:
    return work.machine.cells[system.at.branches, lane] != work.lanes.branches[lane]


@inlined
def error_at_end(system: System, work: Workspace, track: Track, lane: int) -> float:
    """The tape holds the lane's new point, with its unknowns solved anew. After a kink, it needs the dense sums."""
    lanes, cells, stages = work.lanes, work.machine.cells, work.stages
    new, width, swing = lanes.point[lane], len(lanes.member), 0.0
    for cell in range(system.algebra.unknowns, len(new)):
        swing, new[cell] = max(swing, abs(cells[cell, lane] - new[cell])), cells[cell, lane]
    if work.iteration.outcome[lane] == LOST or not has_usable_rates(system, work, track, lane):
        return math.inf
    error = max(lanes.error[lane], SWING_WEIGHT * swing / system.control.tolerance)
    if not has_passed_kink(system, work, lane):
        return error
    # A fast flux that has switched off went on as the Jacobian said, and its estimate was damped as if it were on.
    errors, flux_errors, rates = lanes.scratch[ERRORS], lanes.scratch[FLUX_ERRORS], lanes.rates
    for cell in range(len(new)):
        errors[cell] = 0.0
    for flux in range(system.at.fluxes):
        at = flux * width + lane
        whole, square, cube = stages.sums[WHOLE, at], stages.sums[SQUARE, at], stages.sums[CUBE, at]
        if rates[flux] == 0.0 != stages.slopes[0, at]:
            _charge(system, errors, flux, abs(square) + abs(cube))
        has_collapsed = abs(rates[flux]) < COLLAPSE * abs(stages.slopes[0, at])
        # The rate at the end, less the slope there of the curve that was booked.
        flux_errors[flux] = DEFECT_WEIGHT * (lanes.step[lane] * rates[flux] - whole - square - 2 * cube) * has_collapsed
    in_ledger = ledger_error(system.control, track.ledger[lanes.member[lane]], lanes.extent[lane], flux_errors)
    return max(KINK_WEIGHT * error, _error_in_point(system, work, track, lane), in_ledger)


@inlined
def has_usable_rates(system: System, work: Workspace, track: Track, lane: int) -> bool:
    """Those on the tape, which are left in `lanes.rates`. If not, the member keeps the fault and the point."""
    member, cells = work.lanes.member[lane], work.machine.cells
    rates = column(cells[system.at.rates :], lane, work.lanes.rates)
    if are_usable(system.matrix, rates, track.fault[member]):
        return True
    column(cells, lane, track.fault_point[member])
    return False


@inlined
def _charge(system: System, errors: Floats, flux: int, doubt: float) -> None:
    matrix = system.matrix
    for term in range(matrix.flux_start[flux], matrix.flux_start[flux + 1]):
        errors[matrix.entry[term]] += abs(matrix.flux_count[term]) * doubt


@inlined
def _error_in_point(system: System, work: Workspace, track: Track, lane: int) -> float:
    lanes, member = work.lanes, work.lanes.member[lane]
    floors = column(work.machine.cells[system.at.floors :], lane, lanes.scratch[FLOORS, : lanes.point.shape[1]])
    error, worst = point_error(system.control, track.row[member], lanes.point[lane], floors, lanes.scratch[ERRORS])
    track.fault[member, 2] = worst or track.fault[member, 2]
    return error
