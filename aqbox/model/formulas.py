"""A mechanism's expressions as arithmetic on the tape."""

import functools
from collections.abc import Callable, Iterator, Sequence

from aqbox.chemistry.expressions import Node
from aqbox.tape import operations as op
from aqbox.tape.expressions import ONE, ZERO, Graph, Term, constant, scaled
from aqbox.tracing.vocabulary import ARITHMETIC

TEMPERATURE = Node("name", "air.temperature")
CLEAR_SKY = "clear_sky"

_TINY = 1e-300


def leaves(tree: Node) -> Iterator[Node]:
    """What the schedule must supply: names, amounts and the light of a clear sky."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if node.kind in ("name", "amount") or node.value == CLEAR_SKY:
            yield node
        else:
            waiting += [*node.parts, TEMPERATURE] if node.value == "arrhenius" else node.parts


def formula(tree: Node, supplied: Sequence[Node], graph: Graph, *terms: Term) -> Term:
    """`terms` are those of the `supplied` leaves."""
    known = dict(zip(supplied, terms, strict=True))

    def value(node: Node) -> Term:
        kind = node.kind
        if kind == "number":
            return constant(node.value)
        if kind in ("name", "amount") or node.value == CLEAR_SKY:
            return known[node]
        parts = [value(part) for part in node.parts]
        if node.value == "arrhenius":
            parts.append(known[TEMPERATURE])
        return _RULES[node.value if kind == "call" else kind](graph, *parts)

    return value(tree)


def mass_action(powers: Sequence[Sequence[float]], graph: Graph, *terms: Term) -> Term:
    """A product of powers of the first terms, less any second such product of the rest."""
    rates, remaining = [], iter(terms)
    for group in powers:
        rate = ONE
        for power, term in zip(group, remaining, strict=False):
            rate = graph.product(rate, term if power == 1 else graph.power(term, constant(power)))
        rates.append(rate)
    return rates[0] if len(rates) == 1 else graph.difference(*rates)


def _arrhenius(graph: Graph, a: Term, n: Term, b: Term, temperature: Term) -> Term:
    exponential = graph.apply(op.EXP, graph.quotient(b, temperature))
    return graph.product(a, graph.product(graph.power(scaled(temperature, 1 / 300), n), exponential))


def _falloff(graph: Graph, low: Term, high: Term, centre: Term, width: Term | None = None) -> Term:
    """Zero where either limit is."""
    log10 = functools.partial(ARITHMETIC["log10"], graph)
    width = width or graph.total((constant(0.75), scaled(log10(centre), -1.27)))
    low_or_tiny, high_or_tiny = (graph.apply(op.MAXIMUM, one, constant(_TINY)) for one in (low, high))
    distance = graph.quotient(graph.difference(log10(low_or_tiny), log10(high_or_tiny)), width)
    broadening = graph.power(centre, graph.quotient(ONE, graph.total((ONE, graph.product(distance, distance)))))
    share = graph.product(high, graph.inverse(graph.total((low, high))))
    return graph.product(graph.product(low, share), broadening)


def _of_all(rule: Callable[[Graph, Term, Term], Term]) -> Callable[..., Term]:
    return lambda graph, *terms: functools.reduce(functools.partial(rule, graph), terms)


_RULES: dict[str, Callable[..., Term]] = {
    **{name: ARITHMETIC[name] for name in ("exp", "log", "log10", "sqrt", "sin", "cos", "power")},
    "sum": lambda graph, *terms: graph.total(terms),
    "product": _of_all(Graph.product),
    "minus": ARITHMETIC["negative"],
    "inverse": ARITHMETIC["reciprocal"],
    "abs": ARITHMETIC["absolute"],
    "min": _of_all(ARITHMETIC["minimum"]),
    "max": _of_all(ARITHMETIC["maximum"]),
    "mod": ARITHMETIC["remainder"],
    "where": lambda graph, x, a, b: graph.apply(op.WHERE, graph.apply(op.LESS, ZERO, x), a, b),
    "arrhenius": _arrhenius,
    "falloff": _falloff,
}
