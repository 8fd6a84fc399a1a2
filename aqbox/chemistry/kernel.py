"""The equilibrium solve: iterates blocks of boxes, forms and dissolves solids, and writes out the species."""

import math

import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.kernel_plan import HELD_GAS, HELD_PROTON, LOCAL, PROTON, SHARED, SOLID, Floats, Indices, KernelPlan
from aqbox.chemistry.lane_kernel import ABSENT, LN10, Lanes, add, exp, fill, log
from aqbox.chemistry.newton_kernel import STEERING_STEP, log_activity, newton_step
from aqbox.solver.kernels.compiled import helper, inlined, kernel

SKIPPED, DRY, WET, WET_FROZEN_GAS = range(4)  # what to do with a box; frozen gas serves the Jacobian
GOING, CONVERGED, LOST = range(3)

Integers = NDArray[np.int64]

BLOCK_LANES = 64
NEGLIGIBLE = 1e-200
COLD_PROTON = math.log(1e-5)
MAX_ITERATIONS = 400
JUST_FORMED = 1e-300  # a solid is present where its amount is not exactly zero


@kernel
def equilibrate(
    plan: KernelPlan,
    values: Floats,
    guess: Floats,
    mode: NDArray[np.int8],
    tolerance: Floats,
    failed: NDArray[np.bool_],
) -> None:
    """Solve each box of `values` (row, box, class) in place.

    `guess` (box, class, variable) starts each solve and is left holding its answer; NaN asks for a cold start. It
    holds logarithms relative to the totals, so it stays good when those change. The last step, no longer than
    `tolerance`, is applied linearly: balances then hold to rounding, and mass action to the square of the step.
    """
    boxes, classes, variables = guess.shape
    table, guesses = values.reshape(len(values), boxes * classes), guess.reshape(boxes * classes, variables)
    at_once = min(boxes, max(1, BLOCK_LANES // classes))
    work, place = _workspace(plan, at_once * classes), np.empty(at_once * classes, dtype=np.uint32)
    queue, iterations, outcome = np.empty(boxes, np.int64), np.zeros(boxes, np.int64), np.empty(at_once, np.int64)
    last_size, waiting = np.zeros(boxes), 0
    for box in range(boxes):
        if mode[box] == DRY:
            _write_dry(plan, values, box)
        elif mode[box] != SKIPPED:
            # Until it is solved, this says whether a box has had its cold start.
            failed[box] = math.isnan(guess[box, 0, plan.proton])
            last_size[box] = failed[box]
            queue[waiting], waiting = box, waiting + 1

    while waiting:
        queued, waiting = waiting, 0
        for first in range(0, queued, at_once):
            block = queue[first : min(first + at_once, queued)]
            for lane in range(len(block) * classes):
                box = block[lane // classes]
                place[lane] = box * classes + lane % classes
                work.frozen[lane], work.last_size[lane] = mode[box] == WET_FROZEN_GAS, last_size[box]
            _solve_block(plan, work, table, guesses, place, block, classes, tolerance, iterations, outcome)
            for at, box in enumerate(block):
                last_size[box] = work.last_size[at * classes]
                if outcome[at] == CONVERGED:
                    failed[box] = False
                elif outcome[at] == LOST:
                    guess[box, :, plan.proton] = np.nan
                if outcome[at] == GOING or (outcome[at] == LOST and not failed[box]):
                    if outcome[at] == LOST:
                        failed[box], iterations[box], last_size[box] = True, 0, 1.0
                    queue[waiting], waiting = box, waiting + 1


@kernel
def _workspace(plan: KernelPlan, lanes: int) -> Lanes:
    by_variable, by_species = np.zeros((7, len(plan.kind), lanes)), np.empty((2, len(plan.term_start) - 1, lanes))
    single = np.empty((5, lanes))
    return Lanes(
        by_variable[0], by_variable[1], by_variable[2], by_variable[3], by_variable[4], by_variable[5], by_variable[6],
        by_species[0], by_species[1], np.empty((len(plan.column), lanes)), np.empty((2, lanes)),
        single[0], single[1], single[2], single[3], single[4],
    )  # fmt: skip


@helper
def _solve_block(
    plan: KernelPlan, work: Lanes, table: Floats, guess: Floats, place: Indices, block: Integers, classes: int,
    tolerance: Floats, iterations: Integers, outcome: Integers,
) -> None:  # fmt: skip
    """Iterate until most boxes are done; the rest wait for a block of their own.

    A box that is done keeps its x, so further iterations repeat its last one, and its neighbours do not affect it.
    """
    lanes, going = len(block) * classes, len(block)
    _load(plan, work, table, guess, place, lanes)
    outcome[:] = GOING
    while going > len(block) // 4:
        newton_step(plan, work, lanes, classes)
        _advance(plan, work, lanes, classes, block, iterations)
        going = 0
        for at in range(len(block)):
            if outcome[at] != GOING:
                continue
            box, first = block[at], at * classes
            size, iterations[box] = work.scratch[0, first], iterations[box] + 1
            revised = size < 0.1 and _revise_solids(plan, work, first, first + classes, iterations[box] > 50)
            if not size < 1e300 or iterations[box] > MAX_ITERATIONS:
                outcome[at] = LOST
            elif size < tolerance[box] and not revised and work.last_size[first] < STEERING_STEP:
                outcome[at] = CONVERGED
            going += outcome[at] == GOING
            for lane in range(first, first + classes):
                work.going[lane] = outcome[at] == GOING
                work.last_size[lane] = size if outcome[at] == GOING else work.last_size[lane]
        for v in range(len(plan.row_start) - 1 if going else 0):
            for lane in range(lanes):
                work.x[v, lane] = work.next_x[v, lane] if work.going[lane] != 0.0 else work.x[v, lane]
    _store(plan, work, table, guess, place, lanes)


@inlined
def _gather(rows: Floats, row: int, table: Floats, table_row: int, place: Indices, lanes: int) -> None:
    for lane in range(lanes):
        rows[row, lane] = table[table_row, place[lane]]


@inlined
def _scatter(rows: Floats, row: int, table: Floats, table_row: int, place: Indices, lanes: int) -> None:
    for lane in range(lanes):
        table[table_row, place[lane]] = rows[row, lane]


@inlined
def _load(plan: KernelPlan, work: Lanes, table: Floats, guess: Floats, place: Indices, lanes: int) -> None:
    for lane in range(lanes):
        at = place[lane]
        work.water[lane], work.pressure[lane] = table[plan.water_row, at], table[plan.pressure_row, at]
        work.going[lane] = 1.0
        if math.isnan(guess[at, plan.proton]):
            for v in range(len(plan.kind)):
                guess[at, v] = COLD_PROTON if plan.kind[v] == PROTON else 0.0
    for species in range(len(work.log_k)):
        _gather(work.log_k, species, table, plan.constant_row + species, place, lanes)
    for v in range(len(plan.kind)):
        kind = plan.kind[v]
        _gather(work.total, v, table, plan.source_row[v], place, lanes)
        if kind in (LOCAL, SHARED, HELD_GAS):
            for lane in range(lanes):
                given = work.total[v, lane]
                scaled = given / work.water[lane] if kind == LOCAL else given * work.pressure[lane]
                work.offset[v, lane] = log(scaled) if given > NEGLIGIBLE else ABSENT
                work.total[v, lane] = given if given > NEGLIGIBLE else 0.0
        elif kind == HELD_PROTON:
            for lane in range(lanes):
                work.offset[v, lane] = -LN10 * work.total[v, lane]
        for lane in range(lanes):
            work.next_x[v, lane] = work.x[v, lane] = work.offset[v, lane] + guess[place[lane], v]
    for solid in range(len(plan.solid_variable)):
        v = plan.solid_variable[solid]
        log_activity(plan, work, lanes, work.x, len(plan.half_charge_squared) + solid, work.scratch, 0)
        for lane in range(lanes):
            work.x[v, lane] = work.x[v, lane] if work.scratch[0, lane] > ABSENT / 10 else 0.0


@inlined
def _advance(plan: KernelPlan, work: Lanes, lanes: int, classes: int, block: Integers, iterations: Integers) -> None:
    """Set `next_x`, and leave the longest step in a logarithm of each box in its first lane of scratch."""
    scratch = work.scratch
    fill(scratch, 0, lanes, 0.0)
    for v in range(len(plan.row_start) - 1):
        weight = 0.0 if plan.kind[v] == SOLID else 1.0
        for lane in range(lanes):
            size = weight * abs(work.step[v, lane])
            scratch[0, lane] = scratch[0, lane] if size <= scratch[0, lane] else size if size < 1e300 else math.inf
    for at in range(len(block)):
        size, count = 1e-300, iterations[block[at]]
        for lane in range(at * classes, (at + 1) * classes):
            size = max(size, scratch[0, lane])
        # Shorter steps as the count rises break any cycle.
        damping = min(1.0, (4.0 if count < 50 else 1.0 if count < 150 else 0.3) / size)
        for lane in range(at * classes, (at + 1) * classes):
            scratch[0, lane], scratch[1, lane] = size, damping
    for v in range(len(plan.row_start) - 1):
        for lane in range(lanes):
            work.next_x[v, lane] = work.x[v, lane] + scratch[1, lane] * work.step[v, lane]


@inlined
def _revise_solids(plan: KernelPlan, work: Lanes, first: int, last: int, cycling: bool) -> bool:
    """Drop each solid that has gone negative, or else form the most supersaturated. True if any changed."""
    revised, x = False, work.next_x
    for lane in range(first, last if len(plan.solid_variable) else first):
        dropped, best, highest = False, -1, 1e-8 if cycling else 1e-10
        for solid in range(len(plan.solid_variable)):
            v, species = plan.solid_variable[solid], len(plan.half_charge_squared) + solid
            saturation = work.log_k[species, lane]
            for term in range(plan.term_start[species], plan.term_start[species + 1]):
                saturation += plan.term_power[term] * x[plan.term_variable[term], lane]
            if x[v, lane] < 0.0:
                x[v, lane], dropped = 0.0, True
            elif x[v, lane] == 0.0 and saturation > highest:
                best, highest = solid, saturation
        if best >= 0 and not dropped:
            x[plan.solid_variable[best], lane] = JUST_FORMED
        revised = revised or dropped or best >= 0
        # Classes that share a gas can undo each other's change, unless they take turns.
        if revised and cycling:
            break
    return revised


@inlined
def _store(plan: KernelPlan, work: Lanes, table: Floats, guess: Floats, place: Indices, lanes: int) -> None:
    scratch, x = work.scratch, work.next_x
    dissolved, solids = len(plan.half_charge_squared), len(plan.solid_variable)
    fill(scratch, 1, lanes, 0.0)
    for species in range(dissolved + solids):
        fill(scratch, 0, lanes, 1.0)
        for term in range(plan.term_start[species], plan.term_start[species + 1] if species < dissolved else 0):
            add(scratch, 0, lanes, plan.term_power[term], work.step, plan.term_variable[term])
        source, row = (
            (work.amount, species) if species < dissolved else (x, int(plan.solid_variable[species - dissolved]))
        )
        for lane in range(lanes):
            scratch[0, lane] *= source[row, lane] / work.water[lane]
        _scatter(scratch, 0, table, plan.species_row + species, place, lanes)
        if species < dissolved:
            add(scratch, 1, lanes, plan.half_charge_squared[species], scratch, 0)
    for lane in range(lanes):
        table[plan.species_row + dissolved + solids, place[lane]] = -x[plan.proton, lane] / LN10
    _scatter(scratch, 1, table, plan.species_row + dissolved + solids + 1, place, lanes)
    if plan.kind[plan.proton] == PROTON:
        _scatter(work.matrix, plan.row_start[plan.proton], table, plan.softness_row, place, lanes)

    for v in range(len(plan.row_start) - 1):
        for lane in range(lanes):
            if work.offset[v, lane] != ABSENT:
                guess[place[lane], v] = x[v, lane] - work.offset[v, lane]
        if plan.gas_row[v]:
            for lane in range(lanes if plan.kind[v] == LOCAL else 0):
                scratch[0, lane] = exp(x[v, lane])
            for lane in range(lanes if plan.kind[v] == SHARED else 0):
                scratch[0, lane] = work.gas[v, lane] * (1 + work.step[v, lane])
            _scatter(scratch, 0, table, plan.gas_row[v], place, lanes)


@inlined
def _write_dry(plan: KernelPlan, values: Floats, box: int) -> None:
    for k in range(values.shape[2]):
        for row in range(plan.species_row, plan.softness_row + 1):
            values[row, box, k] = 0.0
        for v in range(len(plan.kind)):
            if plan.gas_row[v]:
                values[plan.gas_row[v], box, k] = values[plan.source_row[v], box, 0] if plan.kind[v] == SHARED else 0.0
