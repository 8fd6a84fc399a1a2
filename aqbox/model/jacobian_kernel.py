"""The Jacobian by differences, and the linear solves of the stiff method, at a cost in step with the classes.

Classes meet only through the slots of the whole box, so one trial box can nudge a slot of every class at once. For
that the gases that they share are frozen, and the unknown for a shared gas is its change less what the classes' own
changes would have drawn from it. The result is the exact Jacobian, in arrowhead form.
"""

import math

from aqbox.chemistry.kernel import DRY, WET, WET_FROZEN_GAS
from aqbox.chemistry.kernel_plan import Floats
from aqbox.solver.kernels.compiled import helper, inlined, kernel
from aqbox.model.arrays import Blocks, Integers, Rows, Track, Trial
from aqbox.model.flux_kernel import Modes, flux_rate, load_forcing, load_state, put
from aqbox.model.ledger import FluxPlan

NUDGE = 1e-6
GENTLEST = 1e-4  # of the usual nudge; less would be lost in rounding
SMALLEST_SCALE = 1e-17  # mol/mol


@inlined
def _nudge(blocks: Blocks, track: Track, trial: Trial, member: int, k: int, position: int) -> float:
    slot = blocks.slot_at[k, position]
    scale = max(track.state[member, slot], abs(trial.change[member, 0, slot]), 1e-4 * track.peak[member, slot])
    nudge = NUDGE * max(min(scale, track.peak[member, slot]), SMALLEST_SCALE)
    # In strong, unbuffered brine a millionth of a total would move the pH out of its linear range.
    gentle = NUDGE / track.softness[member, k] if position < blocks.class_size else math.inf
    return max(min(nudge, gentle), GENTLEST * nudge)


@inlined
def _time_nudge(track: Track, member: int) -> float:
    now, length = track.since_corner[member], track.corners[member, 1] - track.corners[member, 0]
    return (now + 1e-4 * min(track.next_step[member], length - now)) - now


@kernel
def load_nudged(
    rows: Rows, blocks: Blocks, track: Track, trial: Trial, members: Integers, values: Floats, guess: Floats,
    mode: Modes,
) -> int:  # fmt: skip
    """Each member takes a box for each position, one for time, and a last one as it is."""
    classes, positions = blocks.slot_at.shape
    weather = 0
    for box in range(len(members)):
        member, position = members[box], box % (positions + 2)
        time = track.since_corner[member] + (_time_nudge(track, member) if position == positions else 0.0)
        load_state(rows, values, box, track.state, member)
        load_forcing(rows, values, box, track.level, track.slope, member, time)
        put(values, rows.fog, box, track.wet[member])
        mode[box] = WET if track.wet[member] else DRY
        weather |= mode[box]
        if track.wet[member] and classes > 1 and position < blocks.class_size:
            mode[box] = WET_FROZEN_GAS
        for k in range(classes):
            for variable in range(guess.shape[2]):
                guess[box, k, variable] = track.guess[member, k, variable]
            if position < positions:
                slot = blocks.slot_at[k, position]
                values[rows.slot_row[slot], box, k] += _nudge(blocks, track, trial, member, k, position)
    return weather


@kernel
def take_differences(
    fluxes: FluxPlan, blocks: Blocks, track: Track, trial: Trial, members: Integers, values: Floats
) -> None:
    classes, positions = blocks.slot_at.shape
    for first in range(0, len(members), positions + 2):
        member, plain = members[first], first + positions + 1
        wet = track.wet[member]
        for flux in range(len(fluxes.scale)):
            base = flux_rate(fluxes, values, plain, flux, wet)
            for position in range(positions + 1):
                slope = flux_rate(fluxes, values, first + position, flux, wet) - base
                if slope != 0.0 and position < positions:
                    slope /= _nudge(blocks, track, trial, member, fluxes.size_class[flux], position)
                elif slope != 0.0:
                    slope /= _time_nudge(track, member)
                blocks.flux_slope[member, flux, position] = slope if math.isfinite(slope) else 0.0
        for k in range(classes if classes > 1 else 0):
            for position in range(blocks.class_size):
                nudge = _nudge(blocks, track, trial, member, k, position)
                for shared in range(positions - blocks.class_size):
                    row = blocks.dissolved_row[shared]
                    difference = values[row, first + position, k] - values[row, plain, k]
                    blocks.dissolved_slope[member, k, shared, position] = difference / nudge
        track.has_jacobian[member] = 1


@helper
def factorise(fluxes: FluxPlan, blocks: Blocks, member: int, gamma_step: float) -> None:
    """The LU factors of 1 - gamma h J."""
    classes, positions = blocks.slot_at.shape
    own, matrix = blocks.class_size, blocks.factors[member]
    for k in range(classes):
        for row in range(positions):
            for column in range(positions):
                coupling = classes > 1 and column < own <= row
                matrix[k, row, column] = blocks.dissolved_slope[member, k, row - own, column] if coupling else 0.0
            matrix[k, row, row] = 1.0 if row < own or k == 0 else 0.0
    for flux in range(len(fluxes.scale)):
        k = fluxes.size_class[flux]
        for term in range(fluxes.count_start[flux], fluxes.count_start[flux + 1]):
            row, weight = blocks.position[fluxes.count_slot[term]], gamma_step * fluxes.count_moles[term]
            for column in range(positions):
                matrix[k, row, column] -= weight * blocks.flux_slope[member, flux, column]
    for k in range(classes):
        _eliminate(matrix, blocks.pivots[member], k, 0, own)
    for k in range(1, classes):
        for row in range(own, positions):
            for column in range(own, positions):
                matrix[0, row, column] += matrix[k, row, column]
    _eliminate(matrix, blocks.pivots[member], 0, own, positions)


@inlined
def _eliminate(matrix: Floats, pivots: Integers, k: int, first: int, last: int) -> None:
    size = matrix.shape[1]
    for pivot in range(first, last):
        best = pivot
        for row in range(pivot + 1, last):
            best = row if abs(matrix[k, row, pivot]) > 10 * abs(matrix[k, best, pivot]) else best
        pivots[k, pivot] = best
        for column in range(pivot, size if best != pivot else 0):
            matrix[k, pivot, column], matrix[k, best, column] = (matrix[k, best, column], matrix[k, pivot, column])
        for row in range(pivot + 1, size):
            if matrix[k, row, pivot] != 0.0:
                matrix[k, row, pivot] = factor = matrix[k, row, pivot] / matrix[k, pivot, pivot]
                for column in range(pivot + 1, size):
                    matrix[k, row, column] -= factor * matrix[k, pivot, column]


@inlined
def _forward(matrix: Floats, pivots: Integers, vector: Floats, k: int, first: int, last: int) -> None:
    for pivot in range(first, last):
        vector[k, pivot], vector[k, pivots[k, pivot]] = vector[k, pivots[k, pivot]], vector[k, pivot]
        for row in range(pivot + 1, vector.shape[1]):
            vector[k, row] -= matrix[k, row, pivot] * vector[k, pivot]


@helper
def add_implicit_part(
    fluxes: FluxPlan, blocks: Blocks, member: int, step: float, right: Floats, vector: Floats, moved: Floats
) -> None:
    """Solve (1 - gamma h J) w = `right`, and add h times each flux's slope along w to `moved`. `vector` is scratch."""
    classes, positions = blocks.slot_at.shape
    own, matrix, pivots = blocks.class_size, blocks.factors[member], blocks.pivots[member]
    for k in range(classes):
        for position in range(positions):
            vector[k, position] = right[blocks.slot_at[k, position]] if position < own or k == 0 else 0.0
        _forward(matrix, pivots, vector, k, 0, own)
        for position in range(own, positions if k else 0):
            vector[0, position] += vector[k, position]
    _forward(matrix, pivots, vector, 0, own, positions)
    for k in range(classes):
        for row in range(positions - 1, -1, -1):
            if k and row >= own:
                vector[k, row] = vector[0, row]
                continue
            rest = vector[k, row]
            for column in range(row + 1, positions):
                rest -= matrix[k, row, column] * vector[k, column]
            vector[k, row] = rest / matrix[k, row, row]
    for flux in range(len(fluxes.scale)):
        along, k = 0.0, fluxes.size_class[flux]
        for position in range(positions):
            along += blocks.flux_slope[member, flux, position] * vector[k, position]
        moved[flux] += step * along
