"""Exact, sparse derivatives of expressions, as further expressions.

The chain rule runs forwards, and each node keeps only its slopes that are not zero. A node that depends on much and is
much used would fill the Jacobian; so would a sum over the classes. Such a node becomes a column of its own, on the
matrix's border, with an equation that ties it to the others.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from aqbox.tape import operations as op
from aqbox.tape.expressions import BY_CLASS, ONE, UNIT, VARIES, ZERO, Graph, Term, scaled

Slopes = dict[int, Term]  # by column

_MOST_COPIED = 24  # entries that a node may add to the Jacobian by being used again, before it goes to the border


class Derivatives:
    """Slopes of `targets` in `variables`, which are leaves. They are the first columns, and the border follows.

    The nodes behind `whole` stay off the border if they can, so that their equations keep their diagonal.
    """

    def __init__(
        self, graph: Graph, variables: Sequence[Term], targets: Sequence[Term], whole: Sequence[Term] = ()
    ) -> None:
        self.graph = graph
        self.by_class = [bool(graph.traits_of(one) & BY_CLASS) for one in variables]
        self.border: list[Slopes] = []  # for each further column: sum(slope * column) = 0
        self._slopes: dict[int, Slopes] = {one[1]: {column: ONE} for column, one in enumerate(variables)}
        ends = [node for term in targets for node in term[1:]]
        nodes = [node for node in graph.cone(ends) if graph.traits[node] & VARIES]
        uses = Counter([*ends, *(operand for node in nodes for operand in graph.operands[node])])
        kept = set(graph.cone(node for term in whole for node in term[1:]))
        for node in nodes:
            if not any(operand in self._slopes for operand in graph.operands[node]):
                continue
            if slopes := self._of_node(node):
                copied = (len(slopes) - 1) * (uses[node] - 1) * (len(slopes) > 3 and node not in kept)
                is_pool = graph.operation[node] == op.POOL
                self._slopes[node] = self._to_border(node, slopes) if is_pool or copied > _MOST_COPIED else slopes

    def of(self, term: Term) -> Slopes:
        return self._chain(self._of_terms((term,)))

    def _to_border(self, node: int, slopes: Slopes) -> Slopes:
        column, is_pool = len(self.by_class), self.graph.operation[node] == op.POOL
        self.by_class.append(bool(self.graph.traits[node] & BY_CLASS))
        pooled = {at: self.graph.pool(one) if is_pool and not self.by_class[at] else one for at, one in slopes.items()}
        self.border.append({at: scaled(one, -1.0) for at, one in pooled.items()} | {column: ONE})
        return {column: ONE}

    def _of_node(self, node: int) -> Slopes:
        graph, operands = self.graph, self.graph.operands[node]
        operation = graph.operation[node]
        if operation == op.SUM:
            return self._chain(self._of_terms(graph.detail[node]))
        if operation in (op.SPREAD, op.POOL):
            return self._slopes[operands[0]]
        if operation == op.WHERE:
            # A choice and not a product, since the branch that is not taken may be NaN.
            first, second = (self._slopes.get(one, {}) for one in operands[1:])
            condition = (1.0, operands[0], UNIT)
            return {
                at: graph.apply(op.WHERE, condition, first.get(at, ZERO), second.get(at, ZERO)) for at in first | second
            }
        return self._chain((one, self._partial(node, at)) for at, one in enumerate(operands) if one in self._slopes)

    def _of_terms(self, terms: Sequence[Term]) -> Iterator[tuple[int, Term]]:
        for weight, a, b in terms:
            if a in self._slopes:
                yield a, (weight, b, UNIT)
            if b in self._slopes:
                yield b, (weight, a, UNIT)

    def _chain(self, partials: Iterator[tuple[int, Term]]) -> Slopes:
        parts: dict[int, list[Term]] = {}
        product = self.graph.product
        for operand, partial in partials:
            for column, slope in self._slopes[operand].items():
                parts.setdefault(column, []).append(product(partial, slope))
        sums = ((column, terms[0] if len(terms) == 1 else self.graph.total(terms)) for column, terms in parts.items())
        return {column: one for column, one in sums if one[0]}

    def _partial(self, node: int, at: int) -> Term:
        """The slope of a node in one operand. Where that is infinite, at zero, it is taken as zero."""
        graph, operands = self.graph, self.graph.operands[node]
        value, a, b = ((1.0, one, UNIT) for one in (node, *(*operands, UNIT)[:2]))
        match graph.operation[node]:
            case op.CALL:
                return graph.call(graph.detail[node]._replace(slope_in=at), operands, graph.traits[node])
            case op.DIVIDE:
                return graph.product(scaled(value, -1.0) if at else ONE, graph.inverse(b))
            case op.INVERSE:
                return graph.product(scaled(value, -1.0), value)
            case op.MAXIMUM:
                second_is_taken = graph.apply(op.LESS, a, b)
                return second_is_taken if at else graph.difference(ONE, second_is_taken)
            case op.SQRT:
                return scaled(graph.inverse(value), 0.5)
            case op.EXP:
                return value
            case op.LOG:
                return graph.inverse(a)
            case op.POWER if at:
                return graph.apply(op.FINITE, graph.product(value, graph.apply(op.LOG, a)))
            case op.POWER:
                return graph.product(graph.product(b, value), graph.inverse(a))
            case op.TANH:
                return graph.difference(ONE, graph.product(value, value))
            case op.EXPM1:
                return graph.apply(op.EXP, a)
            case op.LOG1P:
                return graph.inverse(graph.total((ONE, a)))
            case op.SIN:
                return graph.apply(op.COS, a)
            case op.COS:
                return scaled(graph.apply(op.SIN, a), -1.0)
            case op.ARCTAN:
                return graph.inverse(graph.total((ONE, graph.product(a, a))))
            case op.ERFC:
                return scaled(graph.apply(op.EXP, graph.product(scaled(a, -1.0), a)), -2 / math.sqrt(math.pi))
            case op.REMAINDER:
                return scaled(graph.apply(op.FLOOR, graph.quotient(a, b)), -1.0) if at else ONE
            case op.FINITE:
                return ONE
            case op.LESS | op.EQUAL | op.FLOOR | op.FROZEN:
                return ZERO
        raise NotImplementedError(f"operation {graph.operation[node]} has no derivative")


def branches(graph: Graph, targets: Sequence[Term]) -> Term:
    """A number that changes, but for rare chance, whenever one of these expressions passes a kink or a jump."""
    choices = []
    for node in graph.cone(node for term in targets for node in term[1:]):
        operation, operands = graph.operation[node], [(1.0, one, UNIT) for one in graph.operands[node]]
        if graph.traits[node] & VARIES and operation in (op.MAXIMUM, op.LESS):
            choices.append(graph.apply(op.LESS, *operands))
        elif operation == op.WHERE and graph.traits_of(operands[0]) & VARIES:
            choices.append(graph.apply(op.EQUAL, operands[0], ZERO))
    return graph.pool(graph.total(scaled(one, 1001 + at * at) for at, one in enumerate(dict.fromkeys(choices))))
