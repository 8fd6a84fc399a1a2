"""The Rosenbrock method RODAS: order 4(3), L-stable and stiffly accurate (Hairer and Wanner 1996, VI.4).

For dy/dt = S r(t, y, z) and 0 = g(t, y, z), with J and G their slopes at the start x of the step, stage i solves

    (1 / (gamma h) - J) u[i] = S r(x[i]) + sum(c[i, j] u[j]) / h        -G u[i] = g(x[i])

at x[i] = x + sum(a[i, j] u[j]). The new point is x + sum(m[i] u[i]), and the last u is its error.

The same step in fluxes, with R the slopes of r, is h sum(b[i] (r(x[i]) + R u[i])). The state is changed by S times
these extents, and the ledger by the extents themselves, so that both move by the very same numbers.
"""

import math

import numpy as np

from aqbox.solver.kernels.arrays import (
    CHANGE,
    EXTENTS,
    FACTORS,
    GIVEN,
    RATES,
    STAGE,
    Algebra,
    Cells,
    Floats,
    Stages,
)
from aqbox.solver.kernels.compiled import helper, inlined
from aqbox.solver.kernels.interpreter import Machine, execute

STAGES = 6
GAMMA = 0.25
ERROR_EXPONENT = 1 / 4
LARGEST_SWING = 2.0  # of an unknown within a step, for what the rates are shown


def _square(rows: list[list[float]]) -> Floats:
    return np.array([row + [0.0] * (STAGES - len(row)) for row in rows])


_FIFTH = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950]
A = _square([
    [],
    [1.544],
    [0.9466785280815826, 0.2557011698983284],
    [3.314825187068521, 2.896124015972201, 0.9986419139977817],
    _FIFTH,
    [*_FIFTH, 1],
])  # fmt: skip
C = _square([
    [],
    [-5.6688],
    [-2.430093356833875, -0.2063599157091915],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
    [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160],
    [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
])  # fmt: skip
_M, _LAST, _SECOND, _THIRD = _square([
    [*_FIFTH, 1, 1],
    [0, 0, 0, 0, 0, 1],
    [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662],
    [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872],
])  # fmt: skip

# Blends of the stages: the step, its error, and the terms in the square and the cube of its fraction.
WHOLE, ERROR, SQUARE, CUBE = range(4)
OF_INCREMENTS = np.array([_M, _LAST, _THIRD - _SECOND, -_THIRD])
OF_RATES = OF_INCREMENTS @ np.tril(np.linalg.inv(np.eye(STAGES) / GAMMA - C))


@helper
def blend(into: Floats, weights: Floats, stages: Floats, count: int) -> None:
    for at in range(stages.shape[1]):
        into[at] = 0.0
    for stage in range(count):
        weight, source = weights[stage], stages[stage]
        for at in range(len(source)):
            into[at] += weight * source[at]


@inlined
def take_stages(machine: Machine, algebra: Algebra, at: Cells, stages: Stages, lowest: Floats) -> None:
    """The tape must hold the rates and the Jacobian at `stages.start`, and each lane's step.

    Rates are shown no point outside its bounds. They are continued along their slope there, since a kink would spoil
    the method just where a fast species runs out.
    """
    values, lanes = machine.values, machine.cells.shape[1]
    start, below, fluxes = stages.start, stages.below, (at.monitors - at.rates) * lanes
    memory, rates, solution = values[at.memory * lanes :], values[at.rates * lanes :], values[at.solution * lanes :]
    execute(machine, FACTORS, FACTORS)
    for stage in range(STAGES):
        blend(below, A[stage], stages.increments, stage)
        for cell in range(len(start)):
            swing = LARGEST_SWING if cell >= algebra.unknowns * lanes else math.inf
            wanted = start[cell] + below[cell]
            kept = max(min(max(wanted, start[cell] - swing), start[cell] + swing), lowest[cell])
            values[cell] = kept = kept if abs(wanted) < math.inf else start[cell]
            below[cell] = wanted - kept
        if stage:
            execute(machine, GIVEN, RATES)
        blend(memory, C[stage], stages.increments, stage)
        for cell in range(len(start)):
            memory[cell] = GAMMA * memory[cell] + below[cell]
        execute(machine, STAGE, STAGE)
        increment, slopes = stages.increments[stage], stages.slopes[stage]
        for cell in range(len(start)):
            increment[cell] = solution[cell] - below[cell]
        for cell in range(fluxes):
            slopes[cell] = rates[cell]
        slopes = slopes[fluxes:]
        for cell in range(len(slopes)):
            slopes[cell] = solution[cell]


@helper
def sum_fluxes(machine: Machine, at: Cells, stages: Stages, which: int) -> None:
    """Fill `stages.sums[which]` with that blend's extents and, but for the error, the change that they make."""
    lanes = machine.cells.shape[1]
    blend(machine.values[at.blend * lanes :], OF_RATES[which], stages.slopes, STAGES)
    execute(machine, EXTENTS, EXTENTS if which == ERROR else CHANGE)
    sums, fluxes = stages.sums[which], (at.monitors - at.rates) * lanes
    extents, change, rest = machine.values[at.extents * lanes :], machine.values[at.change * lanes :], sums[fluxes:]
    for cell in range(fluxes):
        sums[cell] = extents[cell]
    for cell in range(len(rest)):
        rest[cell] = change[cell]
