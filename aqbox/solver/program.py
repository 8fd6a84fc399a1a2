"""Turns equations into a tape with the sections that the kernels run."""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from aqbox.solver.equations import Equations, Flux
from aqbox.solver.kernels import arrays
from aqbox.solver.kernels.arrays import Algebra, Cells, Control, Stoichiometry, System
from aqbox.solver.linearisation import Linearisation
from aqbox.tape.assembler import Assembler, Floats, Indices, Output, Tape
from aqbox.tape.derivatives import Derivatives, branches
from aqbox.tape.elimination import Factors
from aqbox.tape.expressions import IMPLICIT, ONE, ZERO, Term, scaled

_SOLVED = (arrays.GIVEN, arrays.RESIDUALS)


class Readout(NamedTuple):
    """A section that works out values at any row."""

    section: int
    first: int
    cells: int
    needs_unknowns: bool


class Program:
    """Add any readouts, then take `tape`. Without `steps`, it can only be evaluated."""

    def __init__(self, equations: Equations, *, steps: bool = True) -> None:
        self.equations, self.graph = equations, equations.graph
        self._point, self._residuals = equations.point, equations.residuals()
        self._tape: Tape | None = None
        self._states = 1 + len(equations.variables)
        leaves = [*self._point, *equations.parameters, *equations.accounts]
        self._assembler = Assembler(self.graph, leaves)
        firsts = [0, *accumulate(map(equations.width, leaves))]
        self.variable_cells, self.row_width = firsts[1 : self._states + 1], firsts[-1]

        residuals = self._add_residuals()
        fluxes, monitors = equations.fluxes, equations.monitors
        self.rates = self.readout([(self.graph.whole(one.rate), one.by_class) for one in fluxes], solved=True)
        kinks = branches(self.graph, [*(one.rate for one in fluxes), *self._residuals]) if steps else ZERO
        watched = self.readout([(one, False) for one in (*map(self.graph.largest, monitors), kinks)], solved=True)
        self.monitors = watched._replace(cells=len(monitors))
        self.peaks = np.zeros(len(monitors), np.uint32)
        self.peaks[list(equations.peaks)] = [self.variable_cells[place] for place in equations.peaks.values()]
        corrections = self._add_newton()
        parameters = firsts[len(self._point)]
        is_bounded = self._each(self._point[self._states :], [one.is_bounded for one in equations.unknowns], np.uint32)
        self.algebra = Algebra(
            firsts[self._states],
            parameters,
            parameters + len(equations.parameters),
            residuals,
            corrections,
            corrections + len(is_bounded),
            is_bounded,
            self._groups(),
        )
        self.matrix = self.stoichiometry(equations.fluxes)
        if steps:
            sections = Linearisation(equations, self._assembler)
            places = {"rates": self.rates.first, "fluxes": self.rates.cells, "monitors": watched.first}
            self._cells = Cells(**places, branches=watched.first + len(monitors), **sections.first)
            self.columns = sections.columns

    @property
    def tape(self) -> Tape:
        self._tape = self._tape or self._assembler.finish()
        return self._tape

    def readout(self, outputs: Sequence[Output], *, solved: bool = False) -> Readout:
        needs_unknowns = solved or any(self.graph.traits_of(term) & IMPLICIT for term, _ in outputs)
        section, first = self._assembler.section(outputs, after=_SOLVED if needs_unknowns else ())
        self._tape = None
        return Readout(section, first, sum(self.graph.classes if wide else 1 for _, wide in outputs), needs_unknowns)

    def system(self, tolerance: float) -> System:
        equations, variables = self.equations, self.equations.variables

        def of_point(values: list[float], kind: type = float) -> Floats:
            return self._each(self._point, [0, *values, *[0] * len(equations.unknowns)], kind)

        firsts = self.flux_cells(equations.fluxes)
        groups = [firsts[at : at + 2] for at, one in enumerate(equations.fluxes) if one.is_controlled]
        patience = (2000 + 10 * self.algebra.parameters) * max(1.0, (1e-4 / tolerance) ** 0.25)
        control = Control(
            tolerance,
            of_point([one.relative for one in variables]),
            of_point([one.is_positive for one in variables], np.uint32),  # type: ignore[arg-type]
            np.array(groups, dtype=np.uint32).reshape(-1, 2),
            equations.flux_floor,
            int(patience),
            self.peaks,
        )
        return System(self.algebra, self._cells, self.matrix, control)

    def flux_cells(self, fluxes: Sequence[Flux]) -> list[int]:
        """Where each starts among the rates, and where the last ends."""
        return [0, *accumulate(self.graph.classes if one.by_class else 1 for one in fluxes)]

    def stoichiometry(self, fluxes: Sequence[Flux]) -> Stoichiometry:
        """With each class's flux on its own."""
        cells, firsts, variables = self.variable_cells, self.flux_cells(fluxes), self.equations.variables
        listed = [
            (firsts[at], firsts[at + 1] - firsts[at], cells[place], cells[place + 1] - cells[place] > 1, count)
            for at, one in enumerate(fluxes)
            for place, count in one.counts.items()
        ]
        table = np.array(listed, dtype=float).reshape(-1, 5)
        widths = table[:, 1].astype(int)
        table = table.repeat(widths, axis=0)
        classes = np.arange(len(table)) - (widths.cumsum() - widths).repeat(widths)
        flux, entry = (table[:, 0] + classes).astype(np.uint32), (table[:, 2] + classes * table[:, 3]).astype(np.uint32)

        def by(key: Indices, size: int, other: Indices) -> tuple[Indices, Indices, Floats]:
            order = np.argsort(key, kind="stable")
            return np.searchsorted(key[order], np.arange(size + 1)).astype(np.uint32), other[order], table[order, 4]

        each = np.diff(firsts)
        behind = [0 if one.leader is None else firsts[at] - firsts[one.leader] for at, one in enumerate(fluxes)]
        return Stoichiometry(
            *by(flux, firsts[-1], entry),
            *by(entry, cells[-1], flux),
            self._each(
                self._point[: self._states], [-math.inf, *(0 if one.is_amount else -math.inf for one in variables)]
            ),
            (np.arange(firsts[-1]) - np.repeat(behind, each)).astype(np.uint32),
            np.repeat([one.reversible for one in fluxes], each).astype(np.uint32),
        )

    def _each(self, leaves: Sequence[Term], values: Sequence[float], kind: type = float) -> np.ndarray:
        """One value for each cell."""
        return np.array(values, dtype=kind).repeat(np.array([self.equations.width(one) for one in leaves], dtype=int))

    def _groups(self) -> Indices:
        classes, widths = self.graph.classes, map(self.equations.width, self._point[self._states :])
        return np.array([at for width in widths for at in (range(width) if width == classes else [classes])], np.uint32)

    def _like(self, leaves: Sequence[Term], terms: Sequence[Term]) -> list[Output]:
        return [(term, self.equations.width(leaf) > 1) for leaf, term in zip(leaves, terms, strict=True)]

    def _add_residuals(self) -> int:
        graph, raw = self.graph, [one.residual for one in self.equations.unknowns]
        behind = graph.cone(node for term in raw for node in term[1:])
        self._assembler.section(needs=[(1.0, node, 0) for node in behind if not graph.traits[node] & IMPLICIT])
        outputs = self._like(self._point[self._states :], raw)
        return self._assembler.section(outputs, needs=self._residuals, after=[arrays.GIVEN])[1]

    def _add_newton(self) -> int:
        unknowns = self._point[self._states :]
        residuals = [
            one.from_afar or residual for one, residual in zip(self.equations.unknowns, self._residuals, strict=True)
        ]
        slopes = Derivatives(self.graph, unknowns, residuals, whole=self.equations.sparse(residuals))
        factors = Factors(
            self.graph, [*map(slopes.of, residuals), *slopes.border], slopes.by_class, self.equations.lateness
        )
        steps = factors.solve([*([scaled(one, -1.0)] for one in residuals), *([] for _ in slopes.border)])
        if self.equations.has_folds:
            # Branin's method: going backwards where the determinant is negative leads on through a fold.
            turn = self.graph.total((ONE, scaled(factors.sign(), -2.0)))
            steps = [self.graph.product(turn, one) for one in steps]
        return self._assembler.section(
            [*self._like(unknowns, steps[: len(unknowns)]), (factors.sign(), False)], after=_SOLVED
        )[1]
