"""The solver alone, on equations whose answers are known."""

import numpy as np
import pytest
from support.problems import integrate, mass_action, with_variables

from aqbox.solver.equations import Flux
from aqbox.tape import operations as op
from aqbox.tape.expressions import constant, scaled

PAIRING = [(1.0, [1, 1], [2])]  # y = 1 / (1 + 2 t)


def test_the_steps_grow_in_number_as_for_a_method_of_fourth_order():
    def steps_and_error(tolerance):
        integrator, points = integrate(mass_action(2, PAIRING, floor=1.0), [1, 0], [10], tolerance)
        return integrator.track.attempts[0], abs(points[0, -1, 0] - 1 / 21)

    (few, large), (many, small) = steps_and_error(1e-6), steps_and_error(1e-10)
    assert np.log(large / small) / np.log(many / few) > 3.8


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-7])
def test_outputs_between_steps_are_as_good_as_the_steps_and_cost_none(tolerance):
    times = np.linspace(0, 10, 2001)
    dense, points = integrate(mass_action(2, PAIRING), [1, 0], times, tolerance)
    np.testing.assert_allclose(points[0, :, 0], 1 / (1 + 2 * times), rtol=tolerance)
    np.testing.assert_allclose(points[0] @ [1, 2], 1, rtol=1e-13)
    assert dense.track.attempts == integrate(mass_action(2, PAIRING), [1, 0], [10], tolerance)[0].track.attempts


@pytest.mark.parametrize("stiffness", [1, 1e4, 1e9])
def test_a_fast_variable_follows_a_moving_steady_state_between_steps_too(stiffness):
    """Prothero and Robinson's (1974) problem, whose answer is 2 + sin t however stiff it is."""
    equations, (y,) = with_variables(1)
    graph, times = equations.graph, np.linspace(0, 20, 401)
    behind = graph.total((constant(2), graph.apply(op.SIN, equations.time), scaled(y, -1)))
    rate = graph.total((scaled(behind, stiffness), graph.apply(op.COS, equations.time)))
    equations.fluxes.append(Flux(rate, {0: 1}, reversible=True, is_controlled=False))
    np.testing.assert_allclose(integrate(equations, [2], times, 1e-4)[1][0, :, 0], 2 + np.sin(times), rtol=2e-3)


def test_an_algebraic_unknown_is_followed_with_the_state():
    """dy/dt = -exp(z) and exp(z) = y^2, so y = 1 / (1 + t)."""
    equations, (y,) = with_variables(1)
    graph, z, times = equations.graph, equations.unknown(by_class=False), np.linspace(0, 100, 11)
    z.residual = graph.difference(z.leaf, scaled(graph.apply(op.LOG, y), 2))
    equations.fluxes.append(Flux(graph.apply(op.EXP, z.leaf), {0: -1}))
    points = integrate(equations, [1], times, 1e-6)[1][0]
    np.testing.assert_allclose(points[:, 0], 1 / (1 + times), rtol=1e-6)
    assert points[-1, 1] == pytest.approx(-2 * np.log(101), abs=1e-5)


def test_what_runs_out_in_a_finite_time_stays_at_zero_and_is_all_accounted_for():
    """dy/dt = -sqrt(y), so y = (1 - t / 2)^2 until t = 2."""
    equations, (y, _) = with_variables(2)
    equations.fluxes.append(Flux(equations.graph.apply(op.SQRT, y), {0: -1, 1: 1}))
    times = np.linspace(0, 4, 41)
    integrator, points = integrate(equations, [1, 0], times, 1e-5)
    assert (points >= 0).all()
    np.testing.assert_allclose(points[0, :, 0], np.maximum(1 - times / 2, 0) ** 2, atol=1e-5)
    assert integrator.track.ledger[0, 0] == pytest.approx(1, rel=1e-13) == points[0, -1, 1]


@pytest.mark.parametrize("members", [9, 70])
def test_a_member_does_not_depend_on_those_in_the_lanes_beside_it(members):
    reactions = [(0.04, [1], [2]), (3e7, [2, 2], [2, 3]), (1e4, [2, 3], [1, 3])]
    starts = 10 ** np.random.default_rng(0).uniform(-6, 1, (members, 3))
    together, points = integrate(mass_action(3, reactions), starts, [1, 10, 1000], 1e-4)
    assert len(set(together.track.attempts)) > 5
    for member in range(0, members, 8):
        alone = integrate(mass_action(3, reactions), starts[member], [1, 10, 1000], 1e-4)[1]
        np.testing.assert_allclose(points[member], alone[0], rtol=1e-7)
