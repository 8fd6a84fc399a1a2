"""Sparse Gaussian elimination on expressions: the order and the fill are found once, and the sums go on the tape.

For each pivot p in turn, with i and j the rows and columns that are left:

    l[i, p] = a[i, p] / a[p, p]        a[i, j] -= l[i, p] a[p, j]        b[i] -= l[i, p] b[p]

and then, backwards, x[p] = (b[p] - sum(a[p, j] x[j])) / a[p, p].

An unknown of the classes stands for one in each class. These go first, and what they add to a row of the box is summed
over the classes. So the matrix is an arrow, and the cost is in step with the number of classes.
"""

import heapq
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from aqbox.tape import operations as op
from aqbox.tape.expressions import ONE, ZERO, Graph, Term, constant, scaled

MAX_PRODUCTS = 8_000_000  # in one factorisation; each takes about 200 bytes to build


class TooDense(Exception):
    """The factors would take more than MAX_PRODUCTS."""


class _Pivot(NamedTuple):
    at: int
    inverse: Term
    lower: dict[int, Term]  # -l[i, p]
    upper: dict[int, Term]  # a[p, j]


class _Entry(NamedTuple):
    """Terms that wait to be summed."""

    own: list[Term]
    of_classes: list[Term]


class Factors:
    """Pivots are on the diagonal, with the least fill first (Markowitz 1957). Those `late` wait, by their rank."""

    def __init__(
        self, graph: Graph, rows: Sequence[Mapping[int, Term]], by_class: Sequence[bool], late: Mapping[int, int]
    ) -> None:
        self._graph, self._by_class = graph, by_class
        self._rows = [{column: _Entry([one], []) for column, one in row.items()} for row in rows]
        self._columns: list[set[int]] = [set() for _ in rows]
        for index, row in enumerate(self._rows):
            row.setdefault(index, _Entry([], []))
            for column in row:
                self._columns[column].add(index)

        # One integer orders them by (not by class, late, fill, index), and compares sooner than a tuple.
        size, rows_left, columns_left = len(rows), self._rows, self._columns
        turns = [(not by_class[index], late.get(index, 0)) for index in range(size)]
        order = {turn: at for at, turn in enumerate(sorted(set(turns)))}
        rank = [order[turn] * size**3 + index for index, turn in enumerate(turns)]

        def priority(index: int) -> int:
            return rank[index] + (len(rows_left[index]) - 1) * (len(columns_left[index]) - 1) * size

        self._pivots: list[_Pivot] = []
        current = list(map(priority, range(size)))
        waiting, products = sorted(current), 0
        while waiting:
            best = heapq.heappop(waiting)
            if current[index := best % size] == best:
                current[index], fill = -1, (best - rank[index]) // size
                products += fill
                # Once even the least fill is n squared, about n cubed over 3 is still to come.
                if products + fill**1.5 / 3 > MAX_PRODUCTS:
                    raise TooDense
                self._pivots.append(pivot := self._eliminate(index))
                for touched in pivot.lower.keys() | pivot.upper.keys():
                    if (new := priority(touched)) != current[touched]:
                        current[touched] = new
                        heapq.heappush(waiting, new)

    @property
    def terms(self) -> list[Term]:
        """All that `solve` reads."""
        return [one for pivot in self._pivots for one in (pivot.inverse, *pivot.lower.values(), *pivot.upper.values())]

    def sign(self) -> Term:
        """1 if the determinant is negative, and else 0."""
        graph, negative = self._graph, _Entry([], [])
        for pivot in self._pivots:
            negative[self._by_class[pivot.at]].append(graph.apply(op.LESS, pivot.inverse, ZERO))
        return graph.apply(op.REMAINDER, self._summed(negative), constant(2))

    def solve(self, right: Sequence[Sequence[Term]]) -> list[Term]:
        """Each right-hand side is a list of terms to sum."""
        graph, sides = self._graph, [_Entry(list(terms), []) for terms in right]
        solution = [ONE] * len(right)
        for pivot in self._pivots:
            solution[pivot.at] = reduced = self._summed(sides[pivot.at])
            for index, factor in pivot.lower.items():
                sides[index][self._crosses(pivot.at, index)].append(graph.product(factor, reduced))
        for pivot in reversed(self._pivots):
            known = [graph.product((-w, a, b), solution[column]) for column, (w, a, b) in pivot.upper.items()]
            rest = graph.plain(graph.distinct_total([solution[pivot.at], *known]))
            solution[pivot.at] = graph.plain(graph.product(pivot.inverse, rest))
        return solution

    def _eliminate(self, index: int) -> _Pivot:
        graph, row = self._graph, self._rows[index]
        inverse = graph.apply(op.DIVIDE, ONE, self._summed(row.pop(index)))
        upper = {column: self._summed(entry) for column, entry in row.items()}
        for column in upper:
            self._columns[column].discard(index)
        lower = {}
        for other in sorted(self._columns[index] - {index}):
            entries = self._rows[other]
            lower[other] = factor = graph.plain(graph.product(scaled(inverse, -1.0), self._summed(entries.pop(index))))
            crosses = self._crosses(index, other)
            for column, one in upper.items():
                if column not in entries:
                    entries[column] = _Entry([], [])
                    self._columns[column].add(other)
                entries[column][crosses and not self._by_class[column]].append(graph.product(factor, one))
        return _Pivot(index, inverse, lower, upper)

    def _crosses(self, pivot: int, row: int) -> bool:
        return self._by_class[pivot] and not self._by_class[row]

    def _summed(self, entry: _Entry) -> Term:
        graph = self._graph
        terms = [*entry.own, graph.pool(graph.total(entry.of_classes))] if entry.of_classes else entry.own
        return graph.plain(terms[0] if len(terms) == 1 else graph.distinct_total(terms))
