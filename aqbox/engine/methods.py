"""Coefficients of the two four-stage methods. A member starts with the explicit one, and changes if it is stiff.

Explicit: Kutta's 3/8 rule, order 4, with the order-3 estimate and cubic interpolation that the next step's first
rate allows (Hairer, Nørsett and Wanner 1993, II.4 and II.6).
Stiff: the Rosenbrock W-method ROS34PW2, order 3(2) and L-stable (Rang and Angermann 2005, BIT 45, 761). It keeps its
order when the Jacobian is only approximate.
"""

from typing import NamedTuple

import numpy as np

from aqbox.chemistry.kernel_plan import Floats

EXPLICIT, STIFF = 0, 1
STAGES = 4


class Methods(NamedTuple):
    """Indexed by method first. A fifth stage is the rate at the end of the step."""

    advance: Floats  # (stage, earlier stage): the state after each stage; the last is the new state
    error: Floats
    dense: Floats  # (power of the step's fraction - 1, stage)
    error_exponent: Floats
    gamma: Floats  # of the stiff method alone


def _methods() -> Methods:
    explicit = np.array([[1 / 3, 0, 0, 0], [-1 / 3, 1, 0, 0], [1, -1, 1, 0], [1 / 8, 3 / 8, 3 / 8, 1 / 8]])
    weights, first, last = np.append(explicit[-1], 0), np.eye(5)[0], np.eye(5)[4]
    explicit_error = weights - [1 / 12, 1 / 2, 1 / 4, 0, 1 / 6]
    hermite = [first, 3 * weights - 2 * first - last, first + last - 2 * weights]

    diagonal = 0.43586652150845900
    stiff = np.array([
        [0.87173304301691801, 0, 0, 0],
        [0.84457060015369423, -0.11299064236484185, 0, 0],
        [0, 0, 1, 0],
        [0.24212380706095346, -1.2232505839045147, 1.5452602553351020, diagonal],
    ])  # fmt: skip
    gamma = np.array([
        [diagonal, 0, 0, 0],
        [-0.87173304301691801, diagonal, 0, 0],
        [-0.90338057013044082, 0.054180672388095326, diagonal, 0],
        [0.24212380706095346, -1.2232505839045147, 0.54526025533510214, diagonal],
    ])  # fmt: skip
    stiff_error = np.append(
        stiff[-1] - [0.37810903145369372, -0.096042292212423178, 0.5, 0.21793326075422950], 0
    )
    # Interpolation of order 2 for any Jacobian, and also for a species held in a fast steady state.
    alpha = np.vstack([np.zeros(4), stiff[:3]])
    times = alpha.sum(axis=1)
    conditions = [np.ones(4), times, gamma.sum(axis=1), np.linalg.solve(alpha + gamma, times**2)]
    linear = np.linalg.solve(conditions, [1, 0, 0, 0])
    quadratic = [np.append(linear, 0), np.append(stiff[-1] - linear, 0), np.zeros(5)]
    return Methods(
        np.array([explicit, stiff]),
        np.array([explicit_error, stiff_error]),
        np.array([hermite, quadratic]),
        np.array([1 / 4, 1 / 3]),
        gamma,
    )


METHODS = _methods()
