"""Leads Newton's method to a strong solution, where the water or many activities are unknowns beside the pH.

An activity model means nothing until the charges nearly balance in about the right water, so its values wait for that.
Each equation r = 0 is also damped to r + mu dz = 0, with mu in proportion to |r|. That limits one unknown's step
without holding the others back, and keeps the quadratic convergence.
"""

from collections.abc import Sequence
from typing import NamedTuple

from aqbox.solver.equations import Equations, Unknown
from aqbox.tape import operations as op
from aqbox.tape.expressions import Term, constant, scaled

# All are in the logarithm.
NEARLY_NEUTRAL, NEAR_WATER = 0.1, 0.5
REACH, ACTIVITY_REACH = 3.0, 30.0  # the longest step
FEW_ACTIVITIES = 3


class Charges(NamedTuple):
    proton: Unknown | None  # None if the pH is held
    imbalance: Term  # ln(cations / anions)
    far_off: Term  # not zero while a mole balance is far from met, or there are no drops


def lead(equations: Equations, charges: Charges, water: Unknown | None, activities: Sequence[Unknown]) -> None:
    graph = equations.graph

    def size(term: Term) -> Term:
        frozen = graph.apply(op.FROZEN, term)
        return graph.apply(op.MAXIMUM, frozen, scaled(frozen, -1.0))

    def damp(unknown: Unknown, residual: Term, reach: float, waits: Term) -> None:
        step = graph.difference(unknown.leaf, graph.apply(op.FROZEN, unknown.leaf))
        damped = graph.total((residual, graph.product(scaled(size(residual), 1 / reach), step)))
        unknown.from_afar = graph.apply(op.WHERE, waits, step, damped)

    far = [charges.far_off, graph.apply(op.LESS, constant(NEARLY_NEUTRAL), size(charges.imbalance))]
    if charges.proton:
        damp(charges.proton, charges.imbalance, REACH, charges.far_off)
    if water:
        damp(water, water.residual, REACH, charges.far_off)
        far.append(graph.apply(op.LESS, constant(NEAR_WATER), size(water.residual)))
    for unknown in activities:
        damp(unknown, unknown.residual, ACTIVITY_REACH, graph.total(far))
    if len(activities) > FEW_ACTIVITIES:
        equations.has_folds = True
        for unknown in (*activities, *([water] if water else [])):
            unknown.is_dense = True
