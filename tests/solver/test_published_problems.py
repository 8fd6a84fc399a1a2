"""The solver alone, on three problems of the Test Set for IVP Solvers (Mazzia and Magherini 2008, release 2.4).

The end values are that report's, from RADAU5 in extended precision.
"""

import numpy as np
import pytest
from support.problems import integrate, mass_action

from aqbox.simulation.plan import TOLERANCE_FACTOR

# Robertson (1966)
ROBERTSON = {
    "reactions": [(0.04, [1], [2]), (3e7, [2, 2], [2, 3]), (1e4, [2, 3], [1, 3])],
    "start": [1, 0, 0],
    "time": 1e11,
    "end": [0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050],
}
# Schäfer (1975)
HIRES = {
    "reactions": [
        (0.0007, [], [1]), (1.71, [1], [2]), (0.43, [2], [1]), (8.32, [2], [4]), (8.32, [3], [1]), (1.71, [3], [4]),
        (0.43, [4], [3]), (0.69, [4], [6]), (0.035, [5], [3]), (1.71, [5], [6]), (0.43, [6], [5]), (280, [6, 8], [7]),
        (0.43, [7], [5, 8]), (0.69, [7], [6, 8]), (0.69, [7], [8]),
    ],
    "start": [1, 0, 0, 0, 0, 0, 0, 0.0057],
    "time": 321.8122,
    "end": [
        0.7371312573325668e-3, 0.1442485726316185e-3, 0.5888729740967575e-4, 0.1175651343283149e-2,
        0.2386356198831331e-2, 0.6238968252742796e-2, 0.2849998395185769e-2, 0.2850001604814231e-2,
    ],
}  # fmt: skip
# Verwer (1994)
POLLUTION = {
    "reactions": [
        (0.35, [1], [2, 3]), (26.6, [2, 4], [1]), (1.23e4, [5, 2], [1, 6]), (8.6e-4, [7], [5, 5, 8]),
        (8.2e-4, [7], [8]), (1.5e4, [7, 6], [5, 8]), (1.3e-4, [9], [10, 5, 8]), (2.4e4, [9, 6], [11]),
        (1.65e4, [11, 2], [1, 10, 12]), (9e3, [11, 1], [13]), (0.022, [13], [11, 1]), (1.2e4, [10, 2], [14, 1]),
        (1.88, [14], [7, 5]), (1.63e4, [1, 6], [15]), (4.8e6, [3], [4]), (3.5e-4, [4], [16]), (0.0175, [4], [3]),
        (1e8, [16], [6, 6]), (4.44e11, [16], [3]), (1240, [17, 6], [18, 5]), (2.1, [19], [2]), (5.78, [19], [1, 3]),
        (0.0474, [1, 4], [19]), (1780, [19, 1], [20]), (3.12, [20], [19, 1]),
    ],
    "start": [0, 0.2, 0, 0.04, 0, 0, 0.1, 0.3, 0.01, 0, 0, 0, 0, 0, 0, 0, 0.007, 0, 0, 0],
    "time": 60,
    "end": [
        0.5646255480022769e-1, 0.1342484130422339, 0.4139734331099427e-8, 0.5523140207484359e-2, 0.2018977262302196e-6,
        0.1464541863493966e-6, 0.7784249118997964e-1, 0.3245075353396018, 0.7494013383880406e-2, 0.1622293157301561e-7,
        0.1135863833257075e-7, 0.2230505975721359e-2, 0.2087162882798630e-3, 0.1396921016840158e-4,
        0.8964884856898295e-2, 0.4352846369330103e-17, 0.6899219696263405e-2, 0.1007803037365946e-3,
        0.1772146513969984e-5, 0.5682943292316392e-4,
    ],
}  # fmt: skip


FLOOR = 1e-10
each_problem = pytest.mark.parametrize(
    "problem", [ROBERTSON, HIRES, POLLUTION], ids=["Robertson", "HIRES", "pollution"]
)


def end_of(problem, rtol):
    equations = mass_action(len(problem["start"]), problem["reactions"], FLOOR)
    return integrate(equations, problem["start"], [problem["time"]], TOLERANCE_FACTOR * rtol)[1][0, -1]


@each_problem
@pytest.mark.parametrize("rtol", [1e-3, 1e-4, 1e-5])
def test_the_end_is_within_the_tolerance_of_the_published_one(problem, rtol):
    np.testing.assert_allclose(end_of(problem, rtol), problem["end"], rtol=rtol, atol=rtol * FLOOR)


@each_problem
def test_a_tight_tolerance_gets_even_what_is_below_the_floor_to_the_stated_accuracy(problem):
    np.testing.assert_allclose(end_of(problem, 1e-6), problem["end"], rtol=2e-3)
