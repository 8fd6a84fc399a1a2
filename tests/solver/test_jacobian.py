"""The tape's slopes against central differences, and its linear solves against the equations that they stand for."""

import numpy as np
import pytest
from support.problems import with_variables
from support.scatter import scattered

import aqbox
from aqbox.solver.equations import Flux
from aqbox.solver.integrator import Integrator
from aqbox.solver.kernels import arrays
from aqbox.solver.kernels.compiled import kernel
from aqbox.solver.kernels.interpreter import execute
from aqbox.solver.kernels.rodas import GAMMA
from aqbox.solver.program import Program
from aqbox.solver.workspace import Host
from aqbox.tape import operations as op
from aqbox.tape.expressions import constant, scaled

SMOOTH = [op.SQRT, op.EXP, op.LOG, op.TANH, op.EXPM1, op.LOG1P, op.SIN, op.COS, op.ARCTAN, op.ERFC, op.INVERSE]


@kernel
def run_sections(machine, first, last):
    execute(machine, first, last)


class Linearised:
    """A program about one row."""

    def __init__(self, program, row):
        self.program, self.row, self.at = program, row, program.system(1e-4).at
        self.host = Host(program, 1, None)
        self.cells, self.size = self.host.machine.values, program.algebra.parameters

    def evaluate(self, change=0.0):
        """The rates and the residuals."""
        algebra, self.cells[: len(self.row)] = self.program.algebra, self.row
        self.cells[: self.size] += change
        run_sections(self.host.machine, arrays.STEADY, arrays.RATES)
        residuals = self.cells[algebra.residuals :][: len(algebra.is_bounded)]
        return self.cells[self.at.rates :][: self.at.fluxes].copy(), residuals.copy()

    def stage(self, step, memory):
        """The increment of the point, and the slope of each rate along it."""
        at, cells = self.at, self.cells
        self.evaluate()
        cells[at.step], cells[at.memory :][: self.size] = step, memory
        run_sections(self.host.machine, arrays.JACOBIAN, arrays.STAGE)
        solution = cells[at.solution :][: self.program.columns].copy()
        cells[at.blend :][: at.fluxes + len(solution)] = np.concatenate([np.zeros(at.fluxes), solution])
        run_sections(self.host.machine, arrays.EXTENTS, arrays.EXTENTS)
        return solution[: self.size], cells[at.extents :][: at.fluxes] / step

    def differences(self, direction, share):
        ahead, behind = self.evaluate(share * direction), self.evaluate(-share * direction)
        return [(a - b) / (2 * share) for a, b in zip(ahead, behind, strict=True)]

    def change_by(self, rates):
        """S r, and the sum of the sizes of its terms."""
        matrix = self.program.matrix
        entries = np.repeat(np.arange(len(matrix.lowest)), np.diff(matrix.entry_start))
        terms = matrix.entry_count * rates[matrix.flux]
        return [np.bincount(entries, one, len(matrix.lowest)) for one in (terms, abs(terms))]


def random_formula(random, graph, leaves, depth):
    """It is between 0.5 and 2.5, so any function can take it."""
    if depth == 0:
        return leaves[random.integers(len(leaves))]
    a, b, c = (random_formula(random, graph, leaves, random.integers(depth)) for _ in range(3))
    choices = [
        *(lambda one=one: graph.apply(one, a) for one in SMOOTH),
        lambda: graph.total((scaled(a, -0.7), graph.product(b, c), constant(0.3))),
        lambda: graph.quotient(a, b),
        lambda: graph.power(a, b),
        lambda: graph.power(a, constant(random.choice([-2, -0.5, 0.5, 1.3, 2, 3]))),
        lambda: graph.apply(op.MAXIMUM, a, scaled(b, 1.01)),
        lambda: graph.apply(op.WHERE, graph.apply(op.LESS, a, constant(1.5)), b, c),
        lambda: graph.product(graph.apply(op.FLOOR, a), graph.apply(op.REMAINDER, b, scaled(c, 0.37))),
    ]
    return graph.total((constant(1.5), graph.apply(op.SIN, choices[random.integers(len(choices))]())))


@pytest.mark.parametrize("seed", range(20))
def test_random_formulas_have_the_slopes_that_differences_give(seed):
    random = np.random.default_rng(seed)
    equations, y = with_variables(6)
    for _ in range(20):
        rate = random_formula(random, equations.graph, [equations.time, *y], depth=4)
        equations.fluxes.append(Flux(rate, {int(at): random.normal() for at in random.choice(6, 2, replace=False)}))
    program = Program(equations)
    about = Linearised(program, random.uniform(0.5, 2.5, program.algebra.accounts))
    direction, slopes = about.stage(1e-3, random.normal(size=about.size))
    assert np.count_nonzero(slopes) > 10
    np.testing.assert_allclose(slopes, about.differences(direction, 1e-6)[0], rtol=1e-5, atol=1e-7)


@pytest.fixture(params=range(24))
def random_model(request, monkeypatch):
    """A scattered model about each of its members, three minutes into the fog."""
    integrators, advance = [], Integrator.advance
    monkeypatch.setattr(Integrator, "advance", lambda self, *rest: (integrators.append(self), advance(self, *rest))[1])
    scenario, members = scattered(request.param, 4)
    aqbox.run(scenario.set({"air.lwc": "1 g/m3", "time.duration": "180 s", "time.output_every": "90 s"}), members)
    return [Linearised(integrators[-1].program, row) for row in integrators[-1].track.row]


def random_changes(about, count):
    """In proportion to each amount, since zero is a kink."""
    is_state = np.arange(about.size) < about.program.algebra.unknowns
    return about.row[: about.size] * is_state * np.random.default_rng(0).normal(size=(count, about.size))


def test_random_models_have_the_slopes_that_differences_give(random_model):
    """The step is so short that the increment is the change asked for, with the unknowns' answer to it."""
    for about in random_model:
        algebra, (rates, _) = about.program.algebra, about.evaluate()
        takes_part = (algebra.is_bounded == 0) | (about.row[algebra.unknowns : about.size] != 0)
        increments, slopes = zip(*(about.stage(1e-30, change) for change in random_changes(about, 3)), strict=True)
        for increment, slope in zip(increments, slopes, strict=True):
            share = 1e-5 / max(1, abs(increment[algebra.unknowns :]).max())
            of_rates, of_residuals = about.differences(increment, share)
            # On a kink, such as that of a scavenging which is complete, either side's slope is right.
            kink = abs(of_rates - (about.evaluate(share * increment)[0] - rates) / share) * (rates == 0)
            assert (abs(slope - of_rates) <= 1e-5 * (np.abs(slopes).max(axis=0) + abs(rates) + kink) + kink).all()
            assert (abs(of_residuals[takes_part]) <= 1e-6).all()


@pytest.mark.parametrize("step", [1e-3, 100.0])
def test_the_sparse_factors_of_random_models_solve_the_equations_of_a_stage(random_model, step):
    for about in random_model:
        states, (rates, _), (memory,) = about.program.algebra.unknowns, about.evaluate(), random_changes(about, 1)
        increment, slopes = about.stage(step, memory)
        left, right = (increment - memory)[:states] / (GAMMA * step), about.change_by(rates + slopes)[0]
        size = about.change_by(abs(rates) + abs(slopes))[1] + abs(memory[:states]) / (GAMMA * step)
        assert (abs(left - right)[1:] <= 1e-6 * size[1:]).all()
