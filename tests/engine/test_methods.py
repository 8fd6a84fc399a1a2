"""The coefficients, tried in a plain stepper of the textbook's form."""

import numpy as np
import pytest
from aqbox.model.methods import ERROR_EXPONENT, EXPLICIT, METHODS, STAGES, STIFF
from scipy.integrate import solve_ivp

START = np.array([1.0, 0.5])
SIZES = np.array([0.01, 0.005])


def slope(y):
    return np.array([-y[0] * y[1] + np.sin(y[1]), y[0] ** 2 - 2 * y[1] + 0.3])


EXACT_JACOBIAN = np.array([[-0.5, -1 + np.cos(0.5)], [2.0, -2.0]])
CASES = {
    "explicit": (EXPLICIT, np.zeros((2, 2))),
    "stiff": (STIFF, EXACT_JACOBIAN),
}


def stages(method, jacobian, size, function=slope, start=START):
    changes, state = np.zeros((STAGES + 1, len(start))), start
    for stage in range(METHODS.stages[method]):
        right = size * (function(state) + jacobian @ (METHODS.gamma[stage, :stage] @ changes[:stage]))
        changes[stage] = np.linalg.solve(np.eye(len(start)) - size * METHODS.gamma[0, 0] * jacobian, right)
        state = start + METHODS.advance[method, stage] @ changes[:STAGES]
    changes[STAGES] = size * function(state)
    return state, changes


def interpolated(method, changes, fraction, start=START):
    return start + fraction ** np.arange(1, 4) @ METHODS.dense[method] @ changes


def exact(time):
    return solve_ivp(lambda _, y: slope(y), (0, time), START, "DOP853", rtol=1e-13, atol=1e-15).y[:, -1]


def power_of_step(error_at):
    large, small = (np.linalg.norm(error_at(size)) for size in SIZES)
    return np.log2(large / small)


@pytest.mark.parametrize("case", CASES)
def test_order_of_a_step(case):
    method, jacobian = CASES[case]
    local = power_of_step(lambda size: stages(method, jacobian, size)[0] - exact(size))
    assert local - 1 == pytest.approx(4, abs=0.15)


@pytest.mark.parametrize("case", CASES)
def test_the_error_estimate_has_the_order_that_the_controller_assumes(case):
    method, jacobian = CASES[case]
    local = power_of_step(lambda size: METHODS.error[method] @ stages(method, jacobian, size)[1])
    assert local == pytest.approx(1 / ERROR_EXPONENT, abs=0.1)


@pytest.mark.parametrize("fraction", [0.2, 0.7])
@pytest.mark.parametrize("case", CASES)
def test_order_of_the_dense_output(case, fraction):
    method, jacobian = CASES[case]

    def error(size):
        return interpolated(method, stages(method, jacobian, size)[1], fraction) - exact(fraction * size)

    assert power_of_step(error) - 1 > 3 - 0.15


@pytest.mark.parametrize("case", CASES)
def test_the_dense_output_ends_where_the_step_does(case):
    state, changes = stages(*CASES[case], 0.3)
    np.testing.assert_allclose(interpolated(CASES[case][0], changes, 1.0), state, rtol=1e-12)


@pytest.mark.parametrize("rate", [1.0, 10.0, 1e3, 1e8])
def test_the_stiff_method_damps_any_decay(rate):
    state, _ = stages(STIFF, np.array([[-rate]]), 1.0, lambda y: -rate * y, np.ones(1))
    assert abs(state[0]) < min(1, 10 / rate)
