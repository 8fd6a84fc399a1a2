"""Lays expressions out as a tape: flat lists of instructions, in sections, over one table of cells.

A value of the box has one cell, and a value by class has a run of them, one for each class.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aqbox.tape import operations as op
from aqbox.tape.expressions import BY_CLASS, UNIT, VARIES, Callback, Graph, Term

Floats = NDArray[np.float64]
Indices = NDArray[np.uint32]  # unsigned, so that compiled code need not test for negative ones

Output = tuple[Term, bool]  # and whether it is wanted by class

STEADY = 0  # the section of all that does not vary within a step


class Instructions(NamedTuple):
    """A sum's a and b delimit its terms. A call's a is its place in `Tape.calls`."""

    code: Indices  # rows of (operation, cells, result, a, b, c)
    factors: Indices  # the two cells of each term
    weights: Floats
    starts: Indices  # of each section in `code`


class Call(NamedTuple):
    callback: Callback
    arguments: tuple[slice, ...]  # of cells
    result: slice


class Tape(NamedTuple):
    instructions: Instructions
    calls: tuple[Call, ...]
    cells: int
    preset_cells: Indices
    preset_values: Floats


class Assembler:
    """`leaves` take the first cells, in their order."""

    def __init__(self, graph: Graph, leaves: Iterable[Term]) -> None:
        self.graph, self.cells = graph, 0
        self._cell: dict[int, int] = {}
        self._code: list[list[int]] = [[]]
        self._nodes: list[set[int]] = [{UNIT}]
        self._terms: list[Term] = []
        self._calls: list[Call] = []
        self.place(leaves)
        self._cell[UNIT] = self._reserve(graph.classes)

    def place(self, leaves: Iterable[Term]) -> int:
        """Give leaves neighbouring cells, and return the first."""
        first = self.cells
        for _, node, _ in leaves:
            self._cell[node] = self._reserve(self._width(node))
        return first

    def section(
        self, outputs: Sequence[Output] = (), *, needs: Iterable[Term] = (), after: Iterable[int] = ()
    ) -> tuple[int, int]:
        """Add a section that works out `needs` and `outputs`, given that the sections `after` have just run.

        Returns its number and the first of the outputs' cells, which are neighbours.
        """
        graph, first, code = self.graph, self.cells, list[int]()
        copies: list[tuple[Term, int, int]] = []
        ends = [node for term in needs for node in term[1:]]
        for (weight, a, b), by_class in outputs:
            width = graph.classes if by_class else 1
            a, b = (graph.spread(a), graph.spread(b)) if by_class else (a, b)
            cell = self._reserve(width)
            if weight == 1.0 and not b and a not in self._cell and graph.operation[a] != op.LEAF:
                self._cell[a] = cell
            else:
                copies.append(((weight, a, b), width, cell))
            ends += (a, b)
        nodes = graph.cone(ends, self._nodes[STEADY].union(*(self._nodes[one] for one in after)))
        steady = {node for node in nodes if not graph.traits[node] & VARIES}
        for node in nodes:
            self._emit(node, self._code[STEADY] if node in steady else code)
        for term, width, cell in copies:
            self._emit_sum((term,), width, cell, code if graph.traits_of(term) & VARIES else self._code[STEADY])
        self._nodes[STEADY] |= steady
        self._code.append(code)
        self._nodes.append(set(nodes) - steady)
        return len(self._code) - 1, first

    def keep_only_held(self, section: int) -> None:
        """Later sections may rely on this one for its held values alone, since all else will have changed."""
        self._nodes[section] &= self.graph.held

    def finish(self) -> Tape:
        graph = self.graph
        tables = {UNIT: [1.0] * graph.classes} | {node: one for node, one in graph.tables.items() if node in self._cell}
        # Millions of terms lie scattered in memory, so each is fetched once.
        terms = np.fromiter(chain.from_iterable(self._terms), np.float64, 3 * len(self._terms)).reshape(-1, 3)
        cell_of = np.zeros(len(graph.traits), np.uint32)
        cell_of[list(self._cell)] = list(self._cell.values())
        instructions = Instructions(
            np.fromiter(chain.from_iterable(self._code), np.uint32).reshape(-1, 6),
            cell_of[terms[:, 1:].astype(np.intp)],
            terms[:, 0].copy(),
            np.cumsum([0, *(len(code) // 6 for code in self._code)], dtype=np.uint32),
        )
        cells = np.array([self._cell[node] + k for node in tables for k in range(graph.classes)], dtype=np.uint32)
        return Tape(instructions, tuple(self._calls), self.cells, cells, np.array([*tables.values()], float).ravel())

    def _emit(self, node: int, code: list[int]) -> None:
        graph, cell = self.graph, self._cell
        operation, operands = graph.operation[node], graph.operands[node]
        width = graph.classes if graph.traits[node] & BY_CLASS else 1
        if node not in cell:
            cell[node], self.cells = self.cells, self.cells + width
        if operation == op.SUM:
            self._emit_sum(graph.detail[node], width, cell[node], code)
        elif operation == op.CALL:
            code += (operation, width, cell[node], len(self._calls), 0, 0)
            self._calls.append(Call(graph.detail[node], tuple(map(self._span, operands)), self._span(node)))
        elif operation != op.LEAF:
            read = [cell[one] for one in operands]
            width = graph.classes if operation in (op.POOL, op.LARGEST) else width
            code += (operation, width, cell[node], *(read + read[:1] * 2)[:3])

    def _emit_sum(self, terms: Sequence[Term], width: int, result: int, code: list[int]) -> None:
        first = len(self._terms)
        self._terms += terms
        code += (op.SUM, width, result, first, len(self._terms), 0)

    def _width(self, node: int) -> int:
        return self.graph.classes if self.graph.traits[node] & BY_CLASS else 1

    def _span(self, node: int) -> slice:
        return slice(self._cell[node], self._cell[node] + self._width(node))

    def _reserve(self, count: int) -> int:
        self.cells += count
        return self.cells - count
