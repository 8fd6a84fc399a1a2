"""One Newton step of the equilibrium solve, in every lane.

With x the logarithm of each component's activity, of the H+ activity and of 1/g for a singly charged ion, a species
is exp(ln K + sum(power * x)). Mole balance, electroneutrality and the activity law then make one symmetric system.
Amounts are per mole of air, so a gas and all the classes add up in one equation. A solid's x is its amount.
"""

import math

from aqbox.chemistry.kernel_plan import ACTIVITY, LOCAL, PROTON, SHARED, Floats, KernelPlan
from aqbox.chemistry.lane_kernel import LN10, Lanes, add, exp, fill, log, pool
from aqbox.solver.kernels.compiled import helper, inlined

STEERING_STEP = 0.5


@helper
def newton_step(plan: KernelPlan, work: Lanes, lanes: int, classes: int) -> None:
    """Leaves the step from `work.x` in `work.step`, and the species at `work.x` in `work.amount`."""
    _speciate(plan, work, lanes)
    for may_rescale in (True, False):
        if not _sum_components(plan, work, lanes, classes, may_rescale):
            break
    _assemble(plan, work, lanes, classes)
    _solve_linear(plan, work, lanes, classes)


@inlined
def log_activity(plan: KernelPlan, work: Lanes, lanes: int, x: Floats, species: int, into: Floats, row: int) -> None:
    for lane in range(lanes):
        into[row, lane] = work.log_k[species, lane]
    for term in range(plan.term_start[species], plan.term_start[species + 1]):
        add(into, row, lanes, plan.term_power[term], x, plan.term_variable[term])


@inlined
def _speciate(plan: KernelPlan, work: Lanes, lanes: int) -> None:
    for species in range(len(plan.half_charge_squared)):
        log_activity(plan, work, lanes, work.x, species, work.amount, species)
        for lane in range(lanes):
            work.amount[species, lane] = exp(work.amount[species, lane]) * work.water[lane]
    for v in range(len(plan.kind)):
        if plan.kind[v] == SHARED:
            for lane in range(lanes):
                work.gas[v, lane] = exp(work.x[v, lane]) / work.pressure[lane]


@inlined
def _sum_components(plan: KernelPlan, work: Lanes, lanes: int, classes: int, may_rescale: bool) -> bool:
    """Put each variable's sum over the species on the right-hand side. True if any had to be rescaled first."""
    rescaled = False
    for v in range(len(plan.row_start) - 1):
        right, kind = plan.row_start[v + 1] - 1, plan.kind[v]
        fill(work.matrix, right, lanes, 0.0)
        for use in range(plan.use_start[v], plan.use_start[v + 1]):
            add(work.matrix, right, lanes, plan.use_power[use], work.amount, plan.use_species[use])
        for solid in range(len(plan.solid_variable)):
            if solid == 0:
                fill(work.in_solids, v, lanes, 0.0)
            if plan.solid_power[solid, v] != 0.0:
                add(work.in_solids, v, lanes, plan.solid_power[solid, v], work.x, plan.solid_variable[solid])
        if kind == SHARED:
            pool(work.matrix, right, lanes, classes)
            pool(work.in_solids, v, lanes, classes)
            add(work.matrix, right, lanes, 1.0, work.gas, v)
        if may_rescale and kind in (LOCAL, SHARED):
            far_off = 0
            for lane in range(lanes):
                far_off += _is_far_off(work, v, lane, work.matrix[right, lane], kind == SHARED)
            if far_off:
                _rescale(plan, work, lanes, classes, v)
                rescaled = True
    return rescaled


@inlined
def _is_far_off(work: Lanes, v: int, lane: int, found: float, shared: bool) -> bool:
    """Whether a mole balance is too far from met for a Newton step."""
    total = work.total[v, lane]
    free = (work.going[lane] != 0.0) & (work.in_solids[v, lane] == 0.0) & (work.frozen[lane] * shared == 0.0)
    return free & (total > 0.0) & ((found < 0.6 * total) | (found > 1.6 * total))


@inlined
def _rescale(plan: KernelPlan, work: Lanes, lanes: int, classes: int, v: int) -> None:
    """Meet one mole balance at a fixed pH. This is exact for a component that forms no polymer."""
    right, shared, scratch = plan.row_start[v + 1] - 1, plan.kind[v] == SHARED, work.scratch
    fill(scratch, 0, lanes, 0.0)
    for use in range(plan.use_start[v], plan.use_start[v + 1]):
        add(scratch, 0, lanes, plan.use_power[use] ** 2, work.amount, plan.use_species[use])
    pool(scratch, 0, lanes, classes if shared else 1)
    for lane in range(lanes):
        found, slope = work.matrix[right, lane] + 1e-300, scratch[0, lane] + work.gas[v, lane] + 1e-300
        change = max(-100.0, min(100.0, (log(work.total[v, lane]) - log(found)) * (found / slope)))
        scratch[0, lane] = change if _is_far_off(work, v, lane, found, shared) else 0.0
    add(work.x, v, lanes, 1.0, scratch, 0)
    for lane in range(lanes):
        scratch[1, lane] = exp(scratch[0, lane])
        work.gas[v, lane] *= scratch[1, lane]
    for use in range(plan.use_start[v], plan.use_start[v + 1]):
        species, power = plan.use_species[use], plan.use_power[use]
        for lane in range(lanes if power == 1.0 else 0):
            work.amount[species, lane] *= scratch[1, lane]
        for lane in range(lanes if power != 1.0 else 0):
            work.amount[species, lane] *= exp(power * scratch[0, lane])


@inlined
def _assemble(plan: KernelPlan, work: Lanes, lanes: int, classes: int) -> None:
    """A shared gas's equation is the sum of its rows in all classes, so each takes an equal part of the gas's terms."""
    matrix, dissolved = work.matrix, len(plan.half_charge_squared)
    for v in range(len(plan.row_start) - 1):
        for position in range(plan.row_start[v], plan.row_start[v + 1] - 1):
            fill(matrix, position, lanes, 0.0)
    for species in range(dissolved):
        for entry in range(plan.entry_start[species], plan.entry_start[species + 1]):
            add(matrix, plan.entry_position[entry], lanes, plan.entry_weight[entry], work.amount, species)

    for v in range(len(plan.row_start) - 1):
        kind, diagonal, right = plan.kind[v], plan.row_start[v], plan.row_start[v + 1] - 1
        if kind in (LOCAL, SHARED):
            part, freezing = (1 / classes, 1e200) if kind == SHARED else (1.0, 0.0)
            for lane in range(lanes):
                matrix[right, lane] = part * (work.total[v, lane] - matrix[right, lane] - work.in_solids[v, lane])
            for lane in range(lanes):
                fixed = freezing * work.frozen[lane] + (1.0 if work.total[v, lane] == 0.0 else 0.0)
                matrix[diagonal, lane] += part * work.gas[v, lane] + fixed
        elif kind == PROTON:
            for lane in range(lanes):
                matrix[right, lane] = -matrix[right, lane]
        elif kind == ACTIVITY:
            _davies(plan, work, lanes, v)

    for solid in range(len(plan.solid_variable)):
        v, species = plan.solid_variable[solid], dissolved + solid
        diagonal, right = plan.row_start[v], plan.row_start[v + 1] - 1
        log_activity(plan, work, lanes, work.x, species, work.scratch, 0)
        for lane in range(lanes):
            present = work.x[v, lane] != 0.0
            # Not quite zero, so that two solids which cannot coexist still give a step, and one leaves.
            matrix[diagonal, lane] = -1e-8 / work.water[lane] if present else 1.0
            matrix[right, lane] = -work.scratch[0, lane] if present else 0.0
        for entry in range(plan.entry_start[species], plan.entry_start[species + 1]):
            for lane in range(lanes):
                matrix[plan.entry_position[entry], lane] = plan.entry_weight[entry] if work.x[v, lane] != 0.0 else 0.0


@inlined
def _davies(plan: KernelPlan, work: Lanes, lanes: int, v: int) -> None:
    """The activity law's equation. While steps are long it only follows the ionic strength, and does not steer."""
    diagonal, right = plan.row_start[v], plan.row_start[v + 1] - 1
    for lane in range(lanes):
        ionic_strength, coefficient = 0.5 * work.matrix[right, lane] / work.water[lane], LN10 * work.total[v, lane]
        capped = min(ionic_strength, plan.max_ionic_strength)
        root = math.sqrt(capped)
        slope = coefficient * (0.5 / (root * (1 + root) ** 2) - plan.linear_term)
        steers = (capped == ionic_strength) & (work.last_size[lane] < STEERING_STEP) & (abs(slope) > 1e-30)
        stiffness = 2 * work.water[lane] / (slope if steers else 1e-30)
        work.scratch[0, lane] = stiffness
        wanted = coefficient * (root / (1 + root) - plan.linear_term * capped)
        work.matrix[right, lane] = (work.x[v, lane] - wanted) * stiffness
    add(work.matrix, diagonal, lanes, -1.0, work.scratch, 0)


@inlined
def _solve_linear(plan: KernelPlan, work: Lanes, lanes: int, classes: int) -> None:
    """Sparse elimination, first of each class's own variables. The inverse of each pivot is left on the diagonal."""
    matrix, step, unknowns, fill_in = work.matrix, work.step, len(plan.row_start) - 1, 0
    for v in range(unknowns):
        diagonal, end = plan.row_start[v], plan.row_start[v + 1]
        for position in range(diagonal, plan.row_start[unknowns] if v == plan.class_unknowns else diagonal):
            pool(matrix, position, lanes, classes)
        for lane in range(lanes):
            matrix[diagonal, lane] = 1.0 / matrix[diagonal, lane]
        for position in range(diagonal + 1, end - 1):
            for other in range(position, end):
                target = plan.fill_position[fill_in]
                fill_in += 1
                for lane in range(lanes):
                    matrix[target, lane] -= matrix[position, lane] * matrix[diagonal, lane] * matrix[other, lane]
    for v in range(unknowns - 1, -1, -1):
        diagonal, right = plan.row_start[v], plan.row_start[v + 1] - 1
        for position in range(diagonal + 1, right):
            later = plan.column[position]
            for lane in range(lanes):
                matrix[right, lane] -= matrix[position, lane] * step[later, lane]
        for lane in range(lanes):
            step[v, lane] = matrix[right, lane] * matrix[diagonal, lane]
