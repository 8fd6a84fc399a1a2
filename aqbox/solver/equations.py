"""The equations that the solver takes: dy/dt = S r(t, y, z), with 0 = g(t, y, z)."""

from collections.abc import Mapping

import attrs

from aqbox.tape import operations as op
from aqbox.tape.expressions import BY_CLASS, IMPLICIT, ONE, VARIES, ZERO, Graph, Term


@attrs.frozen
class Variable:
    """One y, or one for each class. Its error is measured against relative |y| + floor."""

    leaf: Term
    floor: Term
    relative: float = 1.0
    is_amount: bool = True  # fluxes are scaled back, so that it never falls below zero
    is_positive: bool = False  # a step that would take it to zero is rejected


@attrs.define
class Unknown:
    """One z, or one for each class: a logarithm or a share, of which 0 is a fair guess."""

    leaf: Term
    residual: Term = ZERO
    from_afar: Term | None = None  # a residual with the same root, which suits Newton's method better far from it
    is_bounded: bool = False  # z >= 0 and residual >= 0, with one of them zero
    floor: Term = ONE
    is_dense: bool = False  # its residual depends on most others, through sums that many residuals share


@attrs.frozen
class Flux:
    """A rate r, and its column of S. One of the classes changes a variable of the box by its sum over them."""

    rate: Term
    counts: Mapping[int, float]  # by place in `Equations.variables`
    by_class: bool = False
    reversible: bool = False
    is_controlled: bool = True  # its running total is held to the tolerance
    leader: int | None = None  # an earlier flux, with which it is scaled back


class Equations:
    """Filled in by its maker. Leaves take their cells in the order in which they are asked for."""

    def __init__(self, classes: int = 1, inputs: int = 0) -> None:
        self.graph = graph = Graph(classes)
        self.time = graph.leaf(VARIES)  # since the last breakpoint
        self.has_folds = False  # g may turn back short of its root, at which the determinant of dg/dz is positive
        self.variables: list[Variable] = []
        self.unknowns: list[Unknown] = []
        self.parameters: list[Term] = []
        self.switch = self.parameter()
        self.levels, self.slopes, self.jumps = ([self.parameter() for _ in range(inputs)] for _ in range(3))
        self.accounts: list[Term] = []  # sums from the ledger, for outputs to use
        self.fluxes: list[Flux] = []
        self.monitors: list[Term] = []  # the solver adds up the time for which each is positive
        self.peaks: dict[int, int] = {}  # by its place there, the variable that keeps a monitor's highest value
        self.flux_floor = 0.0
        self.refines = False  # the extents; for where a rate is the small difference of two that may be vast

    def unknown(self, by_class: bool, *, is_bounded: bool = False) -> Unknown:
        leaf = self.graph.leaf(VARIES | IMPLICIT | BY_CLASS * by_class)
        self.unknowns.append(Unknown(leaf, is_bounded=is_bounded))
        return self.unknowns[-1]

    def parameter(self) -> Term:
        self.parameters.append(self.graph.leaf())
        return self.parameters[-1]

    def account(self, by_class: bool) -> Term:
        self.accounts.append(self.graph.leaf(VARIES | BY_CLASS * by_class))
        return self.accounts[-1]

    @property
    def point(self) -> list[Term]:
        return [self.time, *(one.leaf for one in self.variables), *(one.leaf for one in self.unknowns)]

    @property
    def lateness(self) -> dict[int, int]:
        """Of unknowns as pivots, by their places.

        The equation of a bounded one hardly holds it until the others are eliminated. Where sums go to the border
        for the sake of dense residuals, any equation may lack its diagonal until those are.
        """
        has_sums = any(one.is_dense for one in self.unknowns)
        return {at: has_sums + one.is_bounded for at, one in enumerate(self.unknowns)}

    def sparse(self, residuals: list[Term]) -> list[Term]:
        return [residual for residual, one in zip(residuals, self.unknowns, strict=True) if not one.is_dense]

    def residuals(self) -> list[Term]:
        """While a bounded unknown is zero, its equation says only that."""
        choose = self.graph.apply
        return [
            choose(op.WHERE, one.leaf, one.residual, one.leaf) if one.is_bounded else one.residual
            for one in self.unknowns
        ]

    def width(self, term: Term) -> int:
        return self.graph.classes if self.graph.traits_of(term) & BY_CLASS else 1
