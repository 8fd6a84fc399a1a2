"""Plain differential equations for the solver alone."""

import numpy as np

from aqbox.solver.equations import Equations, Flux, Variable
from aqbox.solver.integrator import Integrator
from aqbox.solver.kernels.arrays import STOPPED, Forcing
from aqbox.solver.program import Program
from aqbox.tape.expressions import VARIES, constant

NO_ACCOUNTS = np.zeros((0, 2), np.uint32)


def with_variables(count, floor=1e-14, **traits):
    equations = Equations()
    equations.flux_floor = floor
    equations.variables += [Variable(equations.graph.leaf(VARIES), constant(floor), **traits) for _ in range(count)]
    return equations, [one.leaf for one in equations.variables]


def mass_action(count, reactions, floor=1e-14):
    """Each reaction is its constant, its reactants and its products, which are numbered from 1."""
    equations, y = with_variables(count, floor)
    for k, reactants, products in reactions:
        rate, counts = constant(k), {}
        for one in reactants:
            rate = equations.graph.product(rate, y[one - 1])
        for one, sign in (*((one, -1) for one in reactants), *((one, 1) for one in products)):
            counts[one - 1] = counts.get(one - 1, 0) + sign
        equations.fluxes.append(Flux(rate, {at: n for at, n in counts.items() if n}))
    return equations


def no_forcing(members):
    none, whole = np.zeros(0), np.zeros(1, np.int64)
    by_member = np.zeros((members, 0))
    return Forcing(
        whole, none, none, none, by_member.astype(np.int64), by_member, -1, np.zeros(members), by_member, False
    )


def integrate(equations, start, times, tolerance, function=None):
    """The integrator at the last time, and the points at the others as (member, time, entry)."""
    program, start = Program(equations), np.atleast_2d(start)
    integrator = Integrator(program, no_forcing(len(start)), len(program.matrix.leader), function)
    integrator.track.row[:, 1 : 1 + start.shape[1]] = start
    records = integrator.new_records(np.array(times[:-1], dtype=float), NO_ACCOUNTS)
    integrator.restart(np.arange(len(start)), 0.0)
    integrator.advance(program.system(tolerance), records, float(times[-1]))
    assert (integrator.track.status == STOPPED).all(), integrator.track.fault
    points = np.concatenate([records.rows, integrator.track.row[:, None]], axis=1)
    return integrator, points[:, :, 1 : program.algebra.parameters]
