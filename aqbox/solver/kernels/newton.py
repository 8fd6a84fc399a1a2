"""Solves the algebraic equations g(z) = 0 in each lane, by Newton's method within a trust radius.

The unknowns are logarithms or shares, and zero is a fair first guess. A bounded one obeys z >= 0, g >= 0, z g = 0:
it takes part only while it is not zero, and is let in or out when the rest have nearly converged.
"""

import math

from aqbox.solver.kernels.arrays import GIVEN, NEWTON, RESIDUALS, Algebra, Iteration
from aqbox.solver.kernels.compiled import helper, inlined
from aqbox.solver.kernels.interpreter import Machine, execute
from aqbox.tape.assembler import Floats

SETTLED, GOING, LOST = range(3)

PRECISE = 1e-6  # the last step of a solve that must be good to twelve digits
LARGEST_STEP, LAST_RESORT = 4.0, 0.05
NEARLY = 0.1
ROUNDING = 1e-3  # a step below this that has stopped shrinking is noise
NOISE_AFTER, RESTART_AFTER, SINGLY_AFTER, MOST_ITERATIONS = 25, 60, 100, 600
LET_IN = 1e-30


@helper
def solve(machine: Machine, algebra: Algebra, iteration: Iteration, tolerance: float, most: int) -> None:
    """Iterate the lanes that are GOING until a step is below `tolerance`, which leaves an error of its square.

    The others keep their unknowns, so no lane depends on its neighbours. The residuals are left up to date.
    """
    lanes, going = machine.cells.shape[1], 0
    for lane in range(lanes):
        iteration.outcome[lane] *= len(algebra.is_bounded) > 0
        iteration.taken[lane], iteration.last_size[lane] = 0, math.inf
        going += iteration.outcome[lane] == GOING
    execute(machine, GIVEN, RESIDUALS)
    while going:
        execute(machine, NEWTON, NEWTON)
        going = 0
        for lane in range(lanes):
            if iteration.outcome[lane] == GOING:
                iteration.outcome[lane] = _iterate(machine, algebra, iteration, lane, tolerance, most)
                going += iteration.outcome[lane] == GOING
        execute(machine, RESIDUALS, RESIDUALS)


@inlined
def _iterate(machine: Machine, algebra: Algebra, iteration: Iteration, lane: int, tolerance: float, most: int) -> int:
    z, step = machine.cells[algebra.unknowns :], machine.cells[algebra.corrections :]
    size = everything = bounded_size = 0.0
    for at in range(len(algebra.is_bounded)):
        everything += step[at, lane]
        if algebra.is_bounded[at]:
            bounded_size = max(bounded_size, abs(step[at, lane]))
        else:
            size = max(size, abs(step[at, lane]))
    iteration.taken[lane] += 1
    count, last_size = iteration.taken[lane], iteration.last_size[lane]
    if count > most or (count > RESTART_AFTER and not math.isfinite(everything)):
        return LOST
    if count == RESTART_AFTER or not math.isfinite(everything):
        if most < RESTART_AFTER:
            return LOST
        for at in range(len(algebra.is_bounded)):
            z[at, lane] = 0.0
        iteration.taken[lane], iteration.last_size[lane] = RESTART_AFTER, math.inf
        return GOING

    if size > ROUNDING:
        largest = LARGEST_STEP if count < RESTART_AFTER else 1.0 if count < 4 * RESTART_AFTER else 0.3  # ends a cycle
        _shorten(step, algebra, iteration, lane, largest if count < 6 * RESTART_AFTER else LAST_RESORT)
    for at in range(len(algebra.is_bounded)):
        if z[at, lane] != 0.0 or not algebra.is_bounded[at]:
            z[at, lane] += step[at, lane]
    iteration.last_size[lane] = size
    if _revise_bounds(machine, algebra, iteration.by_group[0], lane, size < NEARLY, count > SINGLY_AFTER):
        iteration.last_size[lane] = math.inf
        return GOING
    is_noise = count > NOISE_AFTER and 0.5 * last_size < size
    return SETTLED if max(size, bounded_size) < (ROUNDING if is_noise else tolerance) else GOING


@inlined
def _shorten(step: Floats, algebra: Algebra, iteration: Iteration, lane: int, largest: float) -> None:
    """Each class has its own radius, so that one which is far from its root does not hold the others back.

    What the classes share answers to all their steps, so it is shortened as much as any.
    """
    size, turn, damping = iteration.by_group[0], iteration.by_group[1], iteration.by_group[2]
    radius, went = iteration.radius[lane], iteration.went[lane]
    for group in range(len(size)):
        size[group] = turn[group] = 0.0
        if not ROUNDING < iteration.last_size[lane] < math.inf:
            radius[group], went[group] = largest, math.inf
    for at in range(len(algebra.group)):
        if not algebra.is_bounded[at]:
            size[algebra.group[at]] = max(size[algebra.group[at]], abs(step[at, lane]))
            turn[algebra.group[at]] += step[at, lane] * iteration.heading[lane, at]
    # Between the flats of a titration curve with several steps, a radius that regrows fast can go round in a cycle.
    least, growth = 1.0, 1.3 if iteration.taken[lane] < NOISE_AFTER else 1.1
    for group in range(len(size)):
        # A step that turns back as far as the last one went has jumped over the root, as on a titration curve.
        overshot = turn[group] < -0.5 * size[group] and size[group] > max(0.5 * went[group], ROUNDING)
        radius[group] = max(0.5 * went[group], ROUNDING) if overshot else min(growth * radius[group], largest)
        damping[group] = radius[group] / max(size[group], radius[group])
        least = min(least, damping[group])
        damping[group] = least if group == len(size) - 1 else damping[group]
        went[group] = damping[group] * size[group]
    for at in range(len(algebra.group)):
        iteration.heading[lane, at] = step[at, lane] / max(size[algebra.group[at]], ROUNDING)
        step[at, lane] *= damping[algebra.group[at]]


@inlined
def _revise_bounds(machine: Machine, algebra: Algebra, lowest: Floats, lane: int, is_near: bool, singly: bool) -> bool:
    """Drop the bounded unknowns that have gone negative, or else let in those whose residual has.

    `singly` lets in only the worst of each class.
    """
    z, residual = machine.cells[algebra.unknowns :], machine.cells[algebra.residuals :]
    dropped = wanted = False
    for at in range(len(algebra.is_bounded)):
        if algebra.is_bounded[at]:
            if z[at, lane] < (0.0 if is_near else -1.0):
                z[at, lane], dropped = 0.0, True
            wanted |= z[at, lane] == 0.0 and residual[at, lane] < (-1e-8 if singly else -1e-10)
    if dropped or not (wanted and is_near):
        return dropped
    for group in range(len(lowest)):
        lowest[group] = -1e-8 if singly else -1e-10
    for at in range(len(algebra.is_bounded) * singly):
        if algebra.is_bounded[at] and z[at, lane] == 0.0:
            lowest[algebra.group[at]] = min(lowest[algebra.group[at]], residual[at, lane])
    for at in range(len(algebra.is_bounded)):
        if algebra.is_bounded[at] and z[at, lane] == 0.0 and residual[at, lane] <= lowest[algebra.group[at]]:
            z[at, lane] = LET_IN
    return True
