"""Coefficients of the two methods. A member starts with the explicit one, and changes if it is stiff.

Explicit: Kutta's 3/8 rule, order 4, with the order-3 estimate that the next step's first rate allows (Hairer, Nørsett
and Wanner 1993, II.4). Dormand and Prince's 5(4) pair steps over the narrow blends between a law's branches unawares,
and needed three times the evaluations for the same accuracy in the urban fog.
Stiff: the Rosenbrock method RODAS, order 4(3), L-stable (Hairer and Wanner 1996, VI.4).
Both interpolate with a cubic.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.kernel_plan import Floats

EXPLICIT, STIFF = 0, 1
STAGES = 6  # at most
POWERS = 3
ERROR_EXPONENT = 1 / 4


class Methods(NamedTuple):
    """Indexed by method first. The stage numbered STAGES is the rate at the end of the step."""

    advance: Floats  # (stage, earlier stage): the state after each stage; the last is the new state
    error: Floats
    dense: Floats  # (power of the step's fraction - 1, stage)
    stages: NDArray[np.int64]
    gamma: Floats  # of the stiff method alone


def _square(rows: list[list[float]]) -> Floats:
    return np.array([row + [0.0] * (STAGES - len(row)) for row in rows])


def _three_eighths() -> tuple[Floats, Floats, Floats]:
    advance = _square([[1 / 3], [-1 / 3, 1], [1, -1, 1], [1 / 8, 3 / 8, 3 / 8, 1 / 8], [], []])
    weights, first, last = np.append(advance[3], 0), np.eye(STAGES + 1)[0], np.eye(STAGES + 1)[-1]
    hermite = [first, 3 * weights - 2 * first - last, first + last - 2 * weights]
    return advance, weights - [1 / 12, 1 / 2, 1 / 4, 0, 0, 0, 1 / 6], np.array(hermite)


def _rodas() -> tuple[Floats, Floats, Floats, Floats]:
    """Published for stages that are sums of the plain ones, which are what fluxes need."""
    fifth = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950]
    advance = _square([
        [1.544],
        [0.9466785280815826, 0.2557011698983284],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817],
        fifth,
        [*fifth, 1],
        [*fifth, 1, 1],
    ])  # fmt: skip
    coupling = _square([
        [],
        [-5.6688],
        [-2.430093356833875, -0.2063599157091915],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160],
        [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
    ])  # fmt: skip
    second, third = _square([
        [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662],
        [-0.6762803392801253, 6.087714651680015, 16.43084320892478, 24.76722511418386, -6.594389125716872],
    ])  # fmt: skip
    gamma = np.tril(np.linalg.inv(np.eye(STAGES) / 0.25 - coupling))
    dense = np.array([advance[-1] + second, third - second, -third]) @ gamma
    return advance @ gamma, np.append(gamma[-1], 0), np.pad(dense, ((0, 0), (0, 1))), gamma


def _methods() -> Methods:
    *stiff, gamma = _rodas()
    advance, error, dense = (np.array(pair) for pair in zip(_three_eighths(), stiff, strict=True))
    return Methods(advance, error, dense, np.array([4, STAGES]), gamma)


METHODS = _methods()
