"""The sections of a tape that make a Rosenbrock step: the Jacobian, its factors, one stage, and the step's extents."""

from collections.abc import Sequence

from aqbox.solver.equations import Equations
from aqbox.solver.kernels import arrays
from aqbox.solver.kernels.rodas import GAMMA
from aqbox.tape import operations as op
from aqbox.tape.assembler import Assembler
from aqbox.tape.derivatives import Derivatives, Slopes
from aqbox.tape.elimination import Factors
from aqbox.tape.expressions import BY_CLASS, ONE, VARIES, ZERO, Term, constant, scaled

_EVALUATED = (arrays.GIVEN, arrays.RESIDUALS, arrays.RATES)


class Linearisation:
    """The matrix has a row and a column for time, each variable, each unknown and each node on the border.

    `first` gives the first cell of what each section reads or writes, by its name in `Cells`.
    """

    def __init__(self, equations: Equations, assembler: Assembler) -> None:
        self._equations, self._graph, self._assembler = equations, equations.graph, assembler
        self._states, self._residuals = 1 + len(equations.variables), equations.residuals()
        self.first: dict[str, int] = {}
        algebraic = self._add_jacobian()
        self.columns = sum(self._graph.classes if one else 1 for one in self._by_class)
        (step,) = self._add_leaves("step", [False])
        self._add_extents(step, *self._add_stage(step, algebraic))

    def _add_jacobian(self) -> list[Slopes]:
        """Returns the rows of the unknowns and the border."""
        graph, equations, rates = self._graph, self._equations, [one.rate for one in self._equations.fluxes]
        slopes = Derivatives(
            graph, equations.point, [*rates, *self._residuals], whole=equations.sparse(self._residuals)
        )

        def held(row: Slopes) -> Slopes:
            return {column: graph.hold(one) for column, one in row.items()}

        self._by_class, self._flux_slopes = slopes.by_class, [held(slopes.of(one)) for one in rates]
        algebraic = [held(row) for row in (*map(slopes.of, self._residuals), *slopes.border)]
        floors = [ONE, *(one.floor for one in equations.variables), *(one.floor for one in equations.unknowns)]
        needs = [one for row in (*self._flux_slopes, *algebraic) for one in row.values()]
        outputs = list(zip(floors, self._by_class, strict=False))
        _, self.first["floors"] = self._assembler.section(outputs, needs=needs, after=_EVALUATED)
        self._assembler.keep_only_held(arrays.JACOBIAN)
        return algebraic

    def _add_stage(self, step: Term, algebraic: Sequence[Slopes]) -> tuple[Factors, list[Term]]:
        """Returns the factors, and the leaves of the memory."""
        graph, equations, section = self._graph, self._equations, self._assembler.section
        diagonal = graph.apply(op.DIVIDE, constant(1 / GAMMA), step)
        late = {self._states + at: rank for at, rank in equations.lateness.items()}
        factors = Factors(graph, [*self._state_rows(diagonal), *algebraic], self._by_class, late)
        sign = [(factors.sign(), False)]
        _, self.first["sign"] = section(sign, needs=[diagonal, *factors.terms], after=[arrays.JACOBIAN])

        memory = self._add_leaves("memory", self._by_class[: len(equations.point)])
        changes = [[ONE], *self._changes([graph.whole(one.rate) for one in equations.fluxes])]
        right = [[*terms, graph.product(diagonal, one)] for terms, one in zip(changes, memory, strict=False)]
        right += [[scaled(one, -1.0)] for one in self._residuals]
        solution = factors.solve(right + [[] for _ in self._by_class[len(right) :]])
        outputs = list(zip(solution, self._by_class, strict=True))
        _, self.first["solution"] = section(outputs, after=(*_EVALUATED, arrays.JACOBIAN, arrays.FACTORS))
        return factors, memory

    def _add_extents(self, step: Term, factors: Factors, increments: Sequence[Term]) -> None:
        graph, section = self._graph, self._assembler.section
        by_class = [one.by_class for one in self._equations.fluxes]
        blend = self._add_leaves("blend", [*by_class, *self._by_class])
        direction = [graph.plain(graph.product(step, one)) for one in blend[len(by_class) :]]
        extents = [
            self._along(graph.product(step, mean_rate), slopes, direction)
            for mean_rate, slopes in zip(blend, self._flux_slopes, strict=False)
        ]
        if self._equations.refines:
            extents = self._refined(extents, factors, increments)
        outputs = list(zip(extents, by_class, strict=True))
        _, self.first["extents"] = section(outputs, after=[arrays.JACOBIAN, arrays.FACTORS])
        change = list(zip([ZERO, *map(graph.total, self._changes(extents))], self._by_class, strict=False))
        _, self.first["change"] = section(change, after=[arrays.JACOBIAN, arrays.EXTENTS])

    def _along(self, first: Term, slopes: Slopes, direction: Sequence[Term]) -> Term:
        graph = self._graph
        return graph.plain(
            graph.distinct_total([first, *[graph.product(one, direction[at]) for at, one in slopes.items()]])
        )

    def _refined(self, extents: list[Term], factors: Factors, increments: Sequence[Term]) -> list[Term]:
        """A fast flux's extent e keeps the rounding of its gross rates, so S e misses the stages' change u.

        With (1 / (gamma h) - S R) x = S e - u, the extent e + R x misses it by only x / (gamma h), which is damped.
        """
        missed = [
            [*terms, scaled(one, -1.0)] for terms, one in zip(self._changes(extents), increments[1:], strict=False)
        ]
        direction = factors.solve([[], *missed, *([] for _ in self._by_class[self._states :])])
        return [self._along(one, slopes, direction) for one, slopes in zip(extents, self._flux_slopes, strict=True)]

    def _add_leaves(self, name: str, by_class: Sequence[bool]) -> list[Term]:
        leaves = [self._graph.leaf(VARIES | BY_CLASS * one) for one in by_class]
        self.first[name] = self._assembler.place(leaves)
        return leaves

    def _changes(self, values: Sequence[Term]) -> list[list[Term]]:
        """The terms of S times these values, for each variable."""
        graph = self._graph
        own: list[list[Term]] = [[] for _ in self._equations.variables]
        of_classes: list[list[Term]] = [[] for _ in own]
        for flux, value in zip(self._equations.fluxes, map(graph.plain, values), strict=True):
            for place, count in flux.counts.items():
                crosses = flux.by_class and not self._by_class[1 + place]
                (of_classes if crosses else own)[place].append(scaled(value, count))
        for terms, more in zip(own, of_classes, strict=True):
            terms += [graph.pool(graph.total(more))] if more else []
        return own

    def _state_rows(self, diagonal: Term) -> list[Slopes]:
        """1 / (gamma h) - S R, for time and each variable."""
        graph, by_class = self._graph, self._by_class
        rows = [{at: [diagonal]} for at in range(self._states)]
        for flux, slopes in zip(self._equations.fluxes, self._flux_slopes, strict=True):
            for place, count in flux.counts.items():
                crosses = flux.by_class and not by_class[1 + place]
                for column, one in slopes.items():
                    term = graph.pool(one) if crosses and not by_class[column] else one
                    rows[1 + place].setdefault(column, []).append(scaled(term, -count))
        return [{column: graph.total(terms) for column, terms in row.items()} for row in rows]
