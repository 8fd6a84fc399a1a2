"""The NumPy functions that can be traced, each as an expression."""

import math
from collections.abc import Callable

from aqbox.tape import operations as op
from aqbox.tape.expressions import ONE, ZERO, Graph, Term, constant, scaled

Rule = Callable[..., Term]  # of a graph and the operands


def _as(operation: int, weight: float = 1.0) -> Rule:
    return lambda graph, *operands: scaled(graph.apply(operation, *operands), weight)


def _negated(rule: Rule) -> Rule:
    return lambda graph, *operands: graph.difference(ONE, rule(graph, *operands))


def _at_most(graph: Graph, a: Term, b: Term) -> Term:
    return graph.total((graph.apply(op.LESS, a, b), graph.apply(op.EQUAL, a, b)))


def _either(graph: Graph, a: Term, b: Term) -> Term:
    return graph.apply(op.WHERE, a, ONE, graph.apply(op.WHERE, b, ONE, ZERO))


def _minimum(graph: Graph, a: Term, b: Term) -> Term:
    return scaled(graph.apply(op.MAXIMUM, scaled(a, -1.0), scaled(b, -1.0)), -1.0)


def _erfc(graph: Graph, a: Term, factor: float = 1.0) -> Term:
    return graph.apply(op.ERFC, scaled(a, factor))


# These give numbers.
ARITHMETIC: dict[str, Rule] = {
    "add": lambda graph, a, b: graph.total((a, b)),
    "subtract": Graph.difference,
    "multiply": Graph.product,
    "divide": Graph.quotient,
    "power": Graph.power,
    "float_power": Graph.power,
    "remainder": _as(op.REMAINDER),
    "negative": lambda _, a: scaled(a, -1.0),
    "positive": lambda _, a: a,
    "absolute": lambda graph, a: graph.apply(op.MAXIMUM, a, scaled(a, -1.0)),
    "sign": lambda graph, a: graph.difference(graph.apply(op.LESS, ZERO, a), graph.apply(op.LESS, a, ZERO)),
    "floor": _as(op.FLOOR),
    "ceil": lambda graph, a: scaled(graph.apply(op.FLOOR, scaled(a, -1.0)), -1.0),
    "maximum": _as(op.MAXIMUM),
    "minimum": _minimum,
    "square": lambda graph, a: graph.product(a, a),
    "reciprocal": lambda graph, a: graph.quotient(ONE, a),
    "sqrt": _as(op.SQRT),
    "exp": _as(op.EXP),
    "exp2": lambda graph, a: graph.power(constant(2), a),
    "expm1": _as(op.EXPM1),
    "log": _as(op.LOG),
    "log2": _as(op.LOG, 1 / math.log(2)),
    "log10": _as(op.LOG, 1 / math.log(10)),
    "log1p": _as(op.LOG1P),
    "sin": _as(op.SIN),
    "cos": _as(op.COS),
    "tan": lambda graph, a: graph.quotient(graph.apply(op.SIN, a), graph.apply(op.COS, a)),
    "arctan": _as(op.ARCTAN),
    "tanh": _as(op.TANH),
    "deg2rad": lambda _, a: scaled(a, math.pi / 180),
    "radians": lambda _, a: scaled(a, math.pi / 180),
    "erfc": _erfc,
    "ndtr": lambda graph, a: scaled(_erfc(graph, a, -math.sqrt(0.5)), 0.5),
}
# These give flags, which are 1 or 0.
TESTS: dict[str, Rule] = {
    "less": _as(op.LESS),
    "greater": lambda graph, a, b: graph.apply(op.LESS, b, a),
    "less_equal": _at_most,
    "greater_equal": lambda graph, a, b: _at_most(graph, b, a),
    "equal": _as(op.EQUAL),
    "not_equal": _negated(_as(op.EQUAL)),
    "logical_and": lambda graph, a, b: graph.apply(op.WHERE, a, graph.apply(op.WHERE, b, ONE, ZERO), ZERO),
    "logical_or": _either,
    "logical_not": lambda graph, a: graph.apply(op.WHERE, a, ZERO, ONE),
}
# What NumPy means by these when every operand is a flag.
ON_FLAGS = {
    "add": "logical_or",
    "maximum": "logical_or",
    "bitwise_or": "logical_or",
    "multiply": "logical_and",
    "minimum": "logical_and",
    "bitwise_and": "logical_and",
    "bitwise_xor": "not_equal",
    "invert": "logical_not",
}
RULES: dict[str, Rule] = ARITHMETIC | TESTS | {"where": _as(op.WHERE)}
