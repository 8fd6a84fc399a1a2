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
    GIVEN,
    RATES,
    STAGE,
    Cells,
    Floats,
    Stages,
)
from aqbox.solver.kernels.compiled import helper, inlined
from aqbox.solver.kernels.interpreter import Machine, execute

STAGES = 6
GAMMA = 0.25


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
    """Of the first `count` stages, in one pass. The weights of the rest are zero, so any stage may stand for them."""
    last = count - 1
    u0, u1, u2, u3, u4 = (
        stages[0],
        stages[min(1, last)],
        stages[min(2, last)],
        stages[min(3, last)],
        stages[min(4, last)],
    )
    u5, w0, w1, w2, w3, w4, w5 = stages[last], weights[0], weights[1], weights[2], weights[3], weights[4], weights[5]
    for at in range(len(u0)):
        into[at] = w0 * u0[at] + w1 * u1[at] + w2 * u2[at] + w3 * u3[at] + w4 * u4[at] + w5 * u5[at]


@helper
def copy(into: Floats, source: Floats, count: int) -> None:
    for at in range(count):
        into[at] = source[at]


@inlined
def bounded(stages: Stages, cell: int, change: float) -> float:
    """The start changed by so much, as far as the rates may be shown it."""
    first, swing = stages.start[cell], stages.swing[cell]
    kept = max(first + max(min(change, swing), -swing), stages.lowest[cell])
    return kept if abs(change) < math.inf else first


@inlined
def take_stages(machine: Machine, at: Cells, stages: Stages) -> None:
    """The tape must hold the rates at `stages.start`, and the factors for each lane's step.

    Rates are shown no point outside its bounds. They are continued along their slope there, since a kink would spoil
    the method just where a fast species runs out.
    """
    values, lanes = machine.values, machine.cells.shape[1]
    start, beyond, fluxes = stages.start, stages.beyond, at.fluxes * lanes
    memory, rates, solution = values[at.memory * lanes :], values[at.rates * lanes :], values[at.solution * lanes :]
    for cell in range(len(start)):
        memory[cell] = beyond[cell] = 0.0
    for stage in range(STAGES):
        if stage:
            blend(beyond, A[stage], stages.increments, stage)
            blend(memory, C[stage], stages.increments, stage)
            for cell in range(len(start)):
                values[cell] = kept = bounded(stages, cell, beyond[cell])
                beyond[cell] = (start[cell] + beyond[cell]) - kept
            for cell in range(len(start)):
                memory[cell] = GAMMA * memory[cell] + beyond[cell]
            execute(machine, GIVEN, RATES)
        execute(machine, STAGE, STAGE)
        increment, slopes = stages.increments[stage], stages.slopes[stage]
        for cell in range(len(start)):
            increment[cell] = solution[cell] - beyond[cell]
        copy(slopes, rates, fluxes)
        copy(slopes[fluxes:], solution, len(slopes) - fluxes)
    for which in range(len(OF_INCREMENTS)):
        blend(stages.estimates[which], OF_INCREMENTS[which], stages.increments, STAGES)


@helper
def sum_fluxes(machine: Machine, at: Cells, stages: Stages, which: int) -> None:
    """Fill `stages.sums[which]` with that blend's extents and, but for the error, the change that they make."""
    lanes = machine.cells.shape[1]
    blend(machine.values[at.blend * lanes :], OF_RATES[which], stages.slopes, STAGES)
    copy(machine.values[at.memory * lanes :], stages.estimates[which], len(stages.start))
    execute(machine, EXTENTS, EXTENTS if which == ERROR else CHANGE)
    sums, fluxes = stages.sums[which], at.fluxes * lanes
    copy(sums, machine.values[at.extents * lanes :], fluxes)
    copy(sums[fluxes:], machine.values[at.change * lanes :], 0 if which == ERROR else len(sums) - fluxes)
