"""The equilibrium solve: Newton's method on the logarithms of the components, for every class of every box.

With x the logarithm of each component's activity, of the H+ activity and of 1/g for a singly charged ion, a species
is exp(ln K + sum(power * x)). Mole balance, electroneutrality and the activity law then make one symmetric system.
Amounts are per mole of air, so a gas and all the classes add up in one row.
"""

import math

import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.kernel_plan import (
    ACTIVITY,
    HELD_GAS,
    HELD_PROTON,
    LOCAL,
    PROTON,
    SHARED,
    SOLID,
    Floats,
    KernelPlan,
)
from aqbox.compiled import inlined, kernel

SKIPPED, DRY, WET, WET_FROZEN_GAS = range(4)  # what to do with a box; frozen gas serves the Jacobian

LN10 = math.log(10.0)
ABSENT = -1e5  # the logarithm of nothing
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
    classes, variables = guess.shape[1:]
    x, step = np.empty((classes, variables)), np.zeros((classes, variables + 1))
    total, offset = np.empty((classes, variables)), np.empty((classes, variables))
    amount, gas = np.empty((classes, len(plan.half_charge_squared))), np.zeros(variables)
    matrix, water = np.empty((classes, len(plan.column))), np.empty((classes, 2))
    for box in range(len(mode)):
        if mode[box] == DRY:
            _write_dry(plan, values, box)
        if mode[box] < WET:
            continue
        frozen = mode[box] == WET_FROZEN_GAS
        for attempt in range(2):
            cold = attempt == 1 or math.isnan(guess[box, 0, plan.proton])
            _start(plan, values, box, guess, cold, x, total, offset, water)
            converged = _iterate(plan, values, box, frozen, tolerance[box], x, step, total, amount, gas, matrix, water)
            if converged or cold:
                break
        if converged:
            _write(plan, values, box, guess, x, step, total, offset, amount, gas, water)
            for k in range(classes if plan.proton < len(plan.row_start) - 1 else 0):
                values[plan.softness_row, box, k] = matrix[k, plan.row_start[plan.proton]]
        failed[box] = not converged


@inlined
def _start(
    plan: KernelPlan, values: Floats, box: int, guess: Floats, cold: bool, x: Floats, total: Floats, offset: Floats,
    water: Floats,
) -> None:  # fmt: skip
    pressure = values[plan.pressure_row, box, 0]
    for k in range(len(x)):
        water[k, 0] = values[plan.water_row, box, k]
        water[k, 1] = math.log(water[k, 0])
        for v in range(len(plan.kind)):
            kind = plan.kind[v]
            if cold:
                guess[box, k, v] = COLD_PROTON if kind == PROTON else 0.0
            given = values[plan.source_row[v], box, k if kind == LOCAL else 0]
            total[k, v] = given if given > NEGLIGIBLE else 0.0
            if kind in (LOCAL, SHARED, HELD_GAS):
                scale = 1 / water[k, 0] if kind == LOCAL else pressure
                offset[k, v] = math.log(given * scale) if given > NEGLIGIBLE else ABSENT
            else:
                offset[k, v] = -LN10 * given if kind == HELD_PROTON else 0.0
            x[k, v] = offset[k, v] + guess[box, k, v]
        for solid in range(len(plan.solid_variable)):
            if _log_activity(plan, values, box, x, k, len(plan.half_charge_squared) + solid) < ABSENT / 10:
                x[k, plan.solid_variable[solid]] = 0.0


@inlined
def _iterate(
    plan: KernelPlan, values: Floats, box: int, frozen: bool, tolerance: float, x: Floats, step: Floats,
    total: Floats, amount: Floats, gas: Floats, matrix: Floats, water: Floats,
) -> bool:  # fmt: skip
    size, rescalings = 0.0, 0
    for iteration in range(MAX_ITERATIONS):
        _speciate(plan, values, box, x, amount, gas, water)
        far_off = _assemble(plan, values, box, frozen, size < 0.5, x, total, amount, gas, matrix, water)
        if far_off and rescalings < 1 + (iteration > 20):
            _rescale(plan, frozen, x, total, amount, gas)
            rescalings += 1
            size = 1.0
            continue
        rescalings = 0
        size = _solve_linear(plan, matrix, step)
        if not size < 1e300:
            return False
        # Shorter steps as the count rises break any cycle.
        damping = min(1.0, (4.0 if iteration < 50 else 1.0 if iteration < 150 else 0.3) / max(size, 1e-300))
        for k in range(len(x)):
            for v in range(len(plan.row_start) - 1):
                x[k, v] += damping * step[k, v]
        if size < 0.1 and _revise_solids(plan, values, box, x, 1e-10 if iteration < 50 else 1e-6):
            continue
        if size < tolerance:
            return True
    return False


@inlined
def _log_activity(plan: KernelPlan, values: Floats, box: int, x: Floats, k: int, species: int) -> float:
    logarithm = values[plan.constant_row + species, box, 0]
    for term in range(plan.term_start[species], plan.term_start[species + 1]):
        logarithm += plan.term_power[term] * x[k, plan.term_variable[term]]
    return logarithm


@inlined
def _speciate(
    plan: KernelPlan, values: Floats, box: int, x: Floats, amount: Floats, gas: Floats, water: Floats
) -> None:
    for k in range(len(x)):
        for species in range(amount.shape[1]):
            logarithm = _log_activity(plan, values, box, x, k, species) + water[k, 1]
            amount[k, species] = math.exp(min(logarithm, 300.0)) if logarithm > -650.0 else 0.0
    for v in range(len(plan.kind)):
        if plan.kind[v] == SHARED:
            gas[v] = math.exp(min(x[0, v], 300.0)) / values[plan.pressure_row, box, 0] if x[0, v] > -650.0 else 0.0


@inlined
def _assemble(
    plan: KernelPlan, values: Floats, box: int, frozen: bool, couple_activity: bool, x: Floats, total: Floats,
    amount: Floats, gas: Floats, matrix: Floats, water: Floats,
) -> bool:  # fmt: skip
    """Fill the Newton system. True if a mole balance is too far off for a Newton step."""
    classes, dissolved = amount.shape
    for k in range(classes):
        for position in range(matrix.shape[1]):
            matrix[k, position] = 0.0
        for species in range(dissolved):
            for entry in range(plan.entry_start[species], plan.entry_start[species + 1]):
                matrix[k, plan.entry_position[entry]] += plan.entry_weight[entry] * amount[k, species]

    far_off = False
    for v in range(len(plan.row_start) - 1):
        kind, diagonal, right = plan.kind[v], plan.row_start[v], plan.row_start[v + 1] - 1
        if kind == SHARED:
            for k in range(1, classes):
                matrix[0, right] += matrix[k, right]
                matrix[k, right] = 0.0
            matrix[0, right] += gas[v]
            matrix[0, diagonal] += 1e200 if frozen else gas[v]
        for k in range(1 if kind == SHARED else classes):
            found = matrix[k, right]
            if kind in (LOCAL, SHARED):
                in_solids = _in_solids(plan, x, k, v)
                matrix[k, right] = total[k, v] - found - in_solids
                if total[k, v] == 0.0:
                    matrix[k, diagonal] = 1.0
                elif in_solids == 0.0 and not 0.5 * total[k, v] < found < 2.0 * total[k, v]:
                    far_off = True
            elif kind == PROTON:
                matrix[k, right] = -found
            elif kind == ACTIVITY:
                wanted, slope = _davies(plan, total[k, v], 0.5 * found / water[k, 0])
                stiffness = 2 * water[k, 0] / (slope if couple_activity and slope > 1e-30 else 1e-30)
                matrix[k, diagonal] -= stiffness
                matrix[k, right] = (x[k, v] - wanted) * stiffness

    for solid in range(len(plan.solid_variable)):
        v, species = plan.solid_variable[solid], dissolved + solid
        for k in range(classes):
            matrix[k, plan.row_start[v]] = 1.0
            if x[k, v] != 0.0:
                # Not quite zero, so that two solids which cannot coexist still give a step, and one leaves.
                matrix[k, plan.row_start[v]] = -1e-13 / water[k, 0]
                matrix[k, plan.row_start[v + 1] - 1] = -_log_activity(plan, values, box, x, k, species)
                for entry in range(plan.entry_start[species], plan.entry_start[species + 1]):
                    matrix[k, plan.entry_position[entry]] = plan.entry_weight[entry]
    return far_off


@inlined
def _davies(plan: KernelPlan, coefficient: float, ionic_strength: float) -> tuple[float, float]:
    """-ln g of a singly charged ion, and its slope in the ionic strength."""
    capped = min(ionic_strength, plan.max_ionic_strength)
    root = math.sqrt(capped)
    value = LN10 * coefficient * (root / (1 + root) - plan.linear_term * capped)
    slope = LN10 * coefficient * (0.5 / (root * (1 + root) ** 2) - plan.linear_term)
    return value, slope if capped == ionic_strength else 0.0


@inlined
def _in_solids(plan: KernelPlan, x: Floats, k: int, v: int) -> float:
    held = 0.0
    for solid in range(len(plan.solid_variable)):
        power = plan.power[v, len(plan.half_charge_squared) + solid]
        if power != 0.0:
            for each in range(k, len(x) if plan.kind[v] == SHARED else k + 1):
                held += power * x[each, plan.solid_variable[solid]]
    return held


@inlined
def _rescale(plan: KernelPlan, frozen: bool, x: Floats, total: Floats, amount: Floats, gas: Floats) -> None:
    """Meet each mole balance in turn at a fixed pH. This is exact for a component that forms no polymer."""
    classes, dissolved = amount.shape
    for v in range(len(plan.kind)):
        shared = plan.kind[v] == SHARED and not frozen
        for first in range(1 if shared else classes if plan.kind[v] == LOCAL else 0):
            if total[first, v] == 0.0 or _in_solids(plan, x, first, v) != 0.0:
                continue
            last = classes if shared else first + 1
            found = slope = gas[v] + 1e-300
            for k in range(first, last):
                for species in range(dissolved):
                    power = plan.power[v, species]
                    found += power * amount[k, species]
                    slope += power * power * amount[k, species]
            change = max(-100.0, min(100.0, math.log(total[first, v] / found) * (found / slope)))
            if abs(change) < 0.1:
                continue
            for k in range(first, last):
                x[k, v] += change
            for species in range(dissolved):
                power = plan.power[v, species]
                if power != 0.0:
                    factor = math.exp(power * change)
                    for k in range(first, last):
                        amount[k, species] *= factor


@inlined
def _solve_linear(plan: KernelPlan, matrix: Floats, step: Floats) -> float:
    """Sparse elimination, class by class and then over the shared gases. Returns the longest step in a logarithm."""
    classes, unknowns = len(matrix), len(plan.row_start) - 1
    fill = 0
    for k in range(classes):
        fill = _eliminate(plan, matrix, k, 0, plan.class_unknowns, 0)
    for k in range(1, classes):
        for position in range(plan.row_start[plan.class_unknowns], plan.row_start[unknowns]):
            matrix[0, position] += matrix[k, position]
    _eliminate(plan, matrix, 0, plan.class_unknowns, unknowns, fill)

    size = 0.0
    for k in range(classes):
        for v in range(unknowns - 1, -1, -1):
            if k and v >= plan.class_unknowns:
                step[k, v] = step[0, v]
                continue
            diagonal, right = plan.row_start[v], plan.row_start[v + 1] - 1
            rest = matrix[k, right]
            for position in range(diagonal + 1, right):
                rest -= matrix[k, position] * step[k, plan.column[position]]
            step[k, v] = rest * matrix[k, diagonal]
            if math.isnan(step[k, v]):
                return math.inf
            if plan.kind[v] != SOLID:
                size = max(size, abs(step[k, v]))
    return size


@inlined
def _eliminate(plan: KernelPlan, matrix: Floats, k: int, first: int, last: int, fill: int) -> int:
    """Leaves the inverse of each pivot on the diagonal."""
    for v in range(first, last):
        diagonal, end = plan.row_start[v], plan.row_start[v + 1]
        inverse = 1.0 / matrix[k, diagonal]
        matrix[k, diagonal] = inverse
        for position in range(diagonal + 1, end - 1):
            factor = matrix[k, position] * inverse
            for other in range(position, end):
                matrix[k, plan.fill_position[fill]] -= factor * matrix[k, other]
                fill += 1
    return fill


@inlined
def _revise_solids(plan: KernelPlan, values: Floats, box: int, x: Floats, threshold: float) -> bool:
    """Drop each solid that has gone negative, or else form the most supersaturated. True if any changed."""
    revised = False
    for k in range(len(x)):
        dropped, best, highest = False, -1, threshold
        for solid in range(len(plan.solid_variable)):
            v = plan.solid_variable[solid]
            saturation = _log_activity(plan, values, box, x, k, len(plan.half_charge_squared) + solid)
            if x[k, v] < 0.0:
                x[k, v], dropped = 0.0, True
            elif x[k, v] == 0.0 and saturation > highest:
                best, highest = solid, saturation
        if best >= 0 and not dropped:
            x[k, plan.solid_variable[best]] = JUST_FORMED
        revised = revised or dropped or best >= 0
    return revised


@inlined
def _write(
    plan: KernelPlan, values: Floats, box: int, guess: Floats, x: Floats, step: Floats, total: Floats,
    offset: Floats, amount: Floats, gas: Floats, water: Floats,
) -> None:  # fmt: skip
    classes, dissolved = amount.shape
    solids = len(plan.solid_variable)
    for k in range(classes):
        ionic_strength, per_litre = 0.0, 1.0 / water[k, 0]
        for species in range(dissolved):
            change = 1.0
            for term in range(plan.term_start[species], plan.term_start[species + 1]):
                change += plan.term_power[term] * step[k, plan.term_variable[term]]
            concentration = amount[k, species] * change * per_litre
            values[plan.species_row + species, box, k] = concentration
            ionic_strength += plan.half_charge_squared[species] * concentration
        for solid in range(solids):
            values[plan.species_row + dissolved + solid, box, k] = x[k, plan.solid_variable[solid]] * per_litre
        values[plan.species_row + dissolved + solids, box, k] = -x[k, plan.proton] / LN10
        values[plan.species_row + dissolved + solids + 1, box, k] = ionic_strength
        for v in range(len(plan.kind)):
            if plan.kind[v] < HELD_GAS and offset[k, v] != ABSENT:
                guess[box, k, v] = x[k, v] - offset[k, v]
            if plan.gas_row[v] and plan.kind[v] == LOCAL:
                values[plan.gas_row[v], box, k] = math.exp(x[k, v]) if total[k, v] else 0.0
            elif plan.gas_row[v]:
                values[plan.gas_row[v], box, k] = gas[v] * (1 + step[0, v])


@inlined
def _write_dry(plan: KernelPlan, values: Floats, box: int) -> None:
    for k in range(values.shape[2]):
        for species in range(len(plan.term_start) + 2):
            values[plan.species_row + species, box, k] = 0.0
        for v in range(len(plan.kind)):
            if plan.gas_row[v]:
                values[plan.gas_row[v], box, k] = values[plan.source_row[v], box, 0] if plan.kind[v] == SHARED else 0.0
