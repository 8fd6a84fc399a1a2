"""The NumPy functions that can be traced, each as an expression."""

import functools
import math
from collections.abc import Callable

from aqbox.tape import operations as op
from aqbox.tape.expressions import ONE, UNIT, ZERO, Graph, Term, constant, is_constant, scaled

Rule = Callable[..., Term]  # of a graph and the operands

FLAG, WHOLE, REAL = "bif"  # the kinds of value: NumPy's bool, int64 and float64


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


def _sign(graph: Graph, a: Term) -> Term:
    negative_or_itself = graph.apply(op.WHERE, graph.apply(op.LESS, a, ZERO), constant(-1), a)
    return graph.apply(op.WHERE, graph.apply(op.LESS, ZERO, a), ONE, negative_or_itself)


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
    "sign": _sign,
    "floor": _as(op.FLOOR),
    "ceil": lambda graph, a: scaled(graph.apply(op.FLOOR, scaled(a, -1.0)), -1.0),
    "maximum": _as(op.MAXIMUM),
    "minimum": _minimum,
    "square": lambda graph, a: graph.product(a, a),
    "reciprocal": lambda graph, a: graph.quotient(ONE, a),
    "sqrt": _as(op.SQRT),
    "exp": _as(op.EXP),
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
    "logical_xor": lambda graph, a, b: TESTS["not_equal"](graph, _either(graph, a, ZERO), _either(graph, b, ZERO)),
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
# On whole numbers, the first give whole numbers as they would on real ones, and the others do not.
_KEEP_WHOLE = ("add", "subtract", "multiply", "negative", "positive", "absolute", "sign", "maximum", "minimum")
_NEED_REAL = ("power", "remainder", "square", "reciprocal", "floor", "ceil")
_ROUND_ONCE = (0.0, 0.5, 1.0, 2.0, -1.0)  # the powers that NumPy too works out by other means


@functools.cache
def rule_for(name: str, kinds: tuple[str, ...]) -> tuple[str, str] | None:
    """The rule that does what NumPy's function does to operands of these kinds, and the kind of its result."""
    if name == "where":
        return name, next(kind for kind in (REAL, WHOLE, FLAG) if kind in kinds[1:])
    are_flags = {*kinds} == {FLAG}
    name = ON_FLAGS.get(name, name) if are_flags else name
    if name in TESTS:
        return name, FLAG
    if name not in ARITHMETIC or are_flags or (REAL not in kinds and name in _NEED_REAL):
        return None
    return name, WHOLE if REAL not in kinds and name in _KEEP_WHOLE else REAL


def literally(name: str, graph: Graph, *operands: Term) -> Term:
    """The rule without the graph's algebra, by which 49 / x is 49 * (1 / x), and 0 * x is 0 whatever x is."""
    operands = tuple(one if is_constant(one) else (1.0, graph.node(one), UNIT) for one in operands)
    if name == "divide":
        return graph.apply(op.DIVIDE, *operands)
    if name in ("power", "float_power") and not (is_constant(operands[1]) and operands[1][0] in _ROUND_ONCE):
        return graph.apply(op.POWER, *operands)
    result = RULES[name](graph, *operands)
    if result == ZERO and name in ("multiply", "subtract"):
        value = max(operands, key=lambda one: one[1])
        is_finite = graph.apply(op.EQUAL, graph.apply(op.FINITE, value), value)
        return graph.apply(op.WHERE, is_finite, ZERO, constant(math.nan))
    return result
