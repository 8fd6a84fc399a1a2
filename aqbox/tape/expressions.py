"""A graph of expressions in which equal ones are one node, and what is constant is worked out at once.

A value is a term: weight * a * b, where a and b are nodes. So a change of unit costs nothing, and a product is
folded into whichever sum uses it. A node has one value for the box, or one for each class.
"""

import itertools
import math
import operator
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from aqbox.tape import operations as op

Term = tuple[float, int, int]  # with a >= b

UNIT = 0  # the node that is 1
ZERO: Term = (0.0, UNIT, UNIT)
ONE: Term = (1.0, UNIT, UNIT)

# What a node inherits from its operands.
BY_CLASS = 1
VARIES = 2  # within a step; other nodes are worked out only when the parameters change
IMPLICIT = 4  # depends on the unknowns of the algebraic equations
SINGULAR = 8  # its derivatives may not be finite

_MOST_MULTIPLIED = 16  # whole powers up to this are products
_LEAST_DISTINCT = 3
_FIRST_FACTOR = operator.itemgetter(1)


class Callback(NamedTuple):
    """One output of a Python function or, with `slope_in`, its derivative by that argument."""

    function: int  # the host's number for it
    output: int = 0
    slope_in: int | None = None


def constant(value: float) -> Term:
    return (float(value), UNIT, UNIT) if value else ZERO


def scaled(term: Term, weight: float) -> Term:
    weight *= term[0]
    return (weight, term[1], term[2]) if weight else ZERO


def is_constant(term: Term) -> bool:
    return term[1] == UNIT


class Graph:
    """Nodes are numbered in an order in which they can be worked out."""

    def __init__(self, classes: int = 1) -> None:
        self.classes = classes
        self.operation: list[int] = [op.LEAF]
        self.operands: list[tuple[int, ...]] = [()]
        self.detail: list[Any] = [None]  # the terms of a sum, or a Callback
        self.traits: list[int] = [0]
        self.tables: dict[int, Sequence[float]] = {}  # leaves with a constant for each class
        self.held: set[int] = set()
        self._known: dict[Any, int] = {}

    def leaf(self, traits: int = 0) -> Term:
        """A value from outside. With one class, nothing is by class."""
        return (1.0, self._append(op.LEAF, (), None, traits if self.classes > 1 else traits & ~BY_CLASS), UNIT)

    def table(self, values: Sequence[float]) -> Term:
        key = ("table", *values)
        if key not in self._known:
            self._known[key] = self.leaf(BY_CLASS)[1]
            self.tables[self._known[key]] = values
        return (1.0, self._known[key], UNIT)

    def traits_of(self, term: Term) -> int:
        return self.traits[term[1]] | self.traits[term[2]]

    def product(self, x: Term, y: Term) -> Term:
        """Factors that do not vary are gathered, so that they are multiplied once."""
        weight = x[0] * y[0]
        if not weight:
            return ZERO
        if not x[1] or not y[1]:
            return (weight, x[1] or y[1], x[2] or y[2])
        a, b = x[1], y[1]
        if x[2] or y[2]:
            (steady_x, a), (steady_y, b) = self._split(x), self._split(y)
            if steady_x or steady_y:
                a, b = self._pair(steady_x, steady_y), self._pair(a, b)
        return (weight, a, b) if a > b else (weight, b, a)

    def total(self, terms: Iterable[Term]) -> Term:
        weights: dict[tuple[int, int], float] = {}
        for weight, a, b in terms:
            weights[a, b] = weights.get((a, b), 0.0) + weight
        kept = tuple([(weight, a, b) for (a, b), weight in weights.items() if weight])
        if len(kept) < 2:
            return kept[0] if kept else ZERO
        return (1.0, self._sum(kept), UNIT)

    def distinct_total(self, terms: Sequence[Term]) -> Term:
        """As `total`, and quicker for many terms, of which none is like another and whose sum is new."""
        if len(terms) < _LEAST_DISTINCT or not all(map(_FIRST_FACTOR, terms)):
            return self.total(terms)
        return (1.0, self._new_sum(tuple(terms)), UNIT)

    def difference(self, x: Term, y: Term) -> Term:
        return self.total((x, scaled(y, -1.0)))

    def quotient(self, x: Term, y: Term) -> Term:
        if not self.traits_of(y) & VARIES:
            return self.product(x, self.apply(op.DIVIDE, ONE, y))
        return self.apply(op.DIVIDE, x, y)

    def inverse(self, x: Term) -> Term:
        """1 / x, but 0 where x is."""
        return scaled(self.apply(op.INVERSE, (1.0, x[1], x[2])), 1 / x[0]) if x[0] else ZERO

    def power(self, x: Term, y: Term) -> Term:
        exponent = y[0]
        if is_constant(x) and not is_constant(y) and 0 < x[0] < math.inf:
            return self.apply(op.EXP, scaled(y, math.log(x[0])))
        if is_constant(x) or not is_constant(y):
            return self.apply(op.POWER, x, y)
        if exponent == 0.5:
            return self.apply(op.SQRT, x)
        if not exponent.is_integer() or abs(exponent) > _MOST_MULTIPLIED:
            return self.apply(op.POWER, x, y)
        if exponent < 0:
            return self.power(self.quotient(ONE, x), constant(-exponent))
        if exponent < 2:
            return x if exponent else ONE
        half = self.power(x, constant(exponent // 2))
        return self.product(self.product(half, half), x if exponent % 2 else ONE)

    def apply(self, operation: int, *terms: Term) -> Term:
        """An elementwise operation."""
        if operation == op.WHERE and (is_constant(terms[0]) or terms[1] == terms[2]):
            return terms[1] if terms[0][0] else terms[2]
        if all(term[1] == UNIT for term in terms):
            return constant(op.ON_NUMBERS[operation](*(term[0] for term in terms)))
        return (1.0, self._elementwise(operation, tuple(map(self.node, terms))), UNIT)

    def pool(self, term: Term) -> Term:
        """The sum over the classes."""
        if not self.traits_of(term) & BY_CLASS:
            return scaled(term, self.classes)
        return (term[0], self._reduce(op.POOL, self._pair(term[1], term[2])), UNIT)

    def largest(self, term: Term) -> Term:
        return (1.0, self._reduce(op.LARGEST, self.node(term)), UNIT) if self.traits_of(term) & BY_CLASS else term

    def call(self, callback: Callback, arguments: Sequence[int], traits: int) -> Term:
        """Its arguments are nodes, and keep their own widths."""
        key = (op.CALL, callback, *arguments)
        if key not in self._known:
            traits = self._inherited(arguments) | SINGULAR | (traits if self.classes > 1 else traits & ~BY_CLASS)
            self._known[key] = self._append(op.CALL, tuple(arguments), callback, traits)
        return (1.0, self._known[key], UNIT)

    def hold(self, term: Term) -> Term:
        """A copy that keeps its value while what it came from changes. One that is not finite becomes zero."""
        traits = self.traits_of(term)
        if not traits & VARIES:
            return self.plain(self.apply(op.FINITE, term) if traits & SINGULAR else term)
        key = ("held", term[1], term[2])
        if key not in self._known:
            if traits & SINGULAR:
                node = self._append(op.FINITE, (self._pair(term[1], term[2]),), None, traits)
            else:
                node = self._new_sum(((1.0, term[1], term[2]),))
            self._known[key] = node
            self.held.add(node)
        return (term[0], self._known[key], UNIT)

    def plain(self, term: Term) -> Term:
        """The same value with one factor."""
        return (term[0], self._pair(term[1], term[2]), UNIT) if term[2] else term

    def whole(self, term: Term) -> Term:
        """The same value with one factor and no weight."""
        return (1.0, self.node(term), UNIT) if term[1] else term

    def node(self, term: Term) -> int:
        return term[1] if term[0] == 1.0 and not term[2] else self._sum((term,))

    def spread(self, node: int) -> int:
        """The node, with a value for each class."""
        if node == UNIT or self.traits[node] & BY_CLASS or self.classes == 1:
            return node
        key = (op.SPREAD, node)
        if key not in self._known:
            self._known[key] = self._append(op.SPREAD, (node,), None, self.traits[node] | BY_CLASS)
        return self._known[key]

    def cone(self, nodes: Iterable[int], known: Iterable[int] = ()) -> list[int]:
        """These nodes and all that they need, in order, without going into those `known`."""
        seen, found, operands = {UNIT, *known}, list[int](), self.operands
        new = set(nodes) - seen
        while new:
            found += new
            seen |= new
            new = set(itertools.chain.from_iterable(map(operands.__getitem__, new))) - seen
        return sorted(found)

    def _split(self, term: Term) -> tuple[int, int]:
        """Its steady factor and its varying one."""
        _, a, b = term
        if not self.traits[a] & VARIES:
            return (a, b) if self.traits[b] & VARIES else (self._pair(a, b), UNIT)
        return (UNIT, self._pair(a, b)) if self.traits[b] & VARIES else (b, a)

    def _pair(self, a: int, b: int) -> int:
        if not a or not b:
            return a or b
        return self._sum(((1.0, a, b) if a > b else (1.0, b, a),))

    def _sum(self, terms: tuple[Term, ...]) -> int:
        node = self._known.get(terms)
        if node is None:
            node = self._known[terms] = self._new_sum(terms)
        return node

    def _new_sum(self, terms: tuple[Term, ...]) -> int:
        """Its operands are the first factor of each term, and then the second, of which many are UNIT."""
        _, first, second = zip(*terms, strict=True)
        traits = self._inherited(first + second)
        if traits & BY_CLASS:
            first, second = tuple(map(self.spread, first)), tuple(map(self.spread, second))
            terms = tuple(zip([term[0] for term in terms], first, second, strict=True))
        return self._append(op.SUM, first + second, terms, traits)

    def _elementwise(self, operation: int, operands: tuple[int, ...]) -> int:
        key = (operation, *operands)
        if key not in self._known:
            traits = self._inherited(operands)
            operands = tuple(map(self.spread, operands)) if traits & BY_CLASS else operands
            self._known[key] = self._append(operation, operands, None, traits | SINGULAR * bool(traits & VARIES))
        return self._known[key]

    def _reduce(self, operation: int, node: int) -> int:
        if (operation, node) not in self._known:
            self._known[operation, node] = self._append(operation, (node,), None, self.traits[node] & ~BY_CLASS)
        return self._known[operation, node]

    def _inherited(self, operands: Iterable[int]) -> int:
        traits, known = 0, self.traits
        for node in operands:
            traits |= known[node]
        return traits

    def _append(self, operation: int, operands: tuple[int, ...], detail: Any, traits: int) -> int:
        self.operation.append(operation)
        self.operands.append(operands)
        self.detail.append(detail)
        self.traits.append(traits)
        return len(self.traits) - 1
