"""Solids whose amounts have a closed form, so that Newton's method never meets a supersaturated solution.

A metal with the total T keeps d of it dissolved. One solid may set a ceiling, d <= L, through activities that are
known. Another may pair it with a partner of total X, which keeps e dissolved, with d e <= P. Then

    d = min(T, L, the root of d (d - T + X) = P)        e = min(X, P / d)
"""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from aqbox.tape import operations as op
from aqbox.tape.expressions import ZERO, Graph, Term, scaled


class Metal(NamedTuple):
    """The names are empty for what it lacks."""

    ceiling: str
    pair: str
    partner: str


def simple_metals(
    solids: Mapping[str, Mapping[str, float]], metals: Collection[str], partners: Collection[str]
) -> dict[str, Metal]:
    """`solids` gives the components of each. Only these metals and partners have a closed form without the solids."""
    uses = Counter(part for parts in solids.values() for part in parts)
    found = {}
    for metal in sorted(uses.keys() & metals):
        own = {name: parts for name, parts in solids.items() if metal in parts}
        if all(parts[metal] == 1 and len(parts.keys() & metals) == 1 for parts in own.values()):
            pairs = [
                (name, part)
                for name, parts in own.items()
                for part in sorted(parts.keys() & partners)
                if parts[part] == uses[part] == 1
            ][:1]
            pair, partner = pairs[0] if pairs else ("", "")
            if len(ceilings := own.keys() - {pair}) <= 1:
                found[metal] = Metal(min(ceilings, default=""), pair, partner)
    return found


class Split(NamedTuple):
    metal: Term  # dissolved
    partner: Term
    in_ceiling: Term
    in_pair: Term


def split(graph: Graph, total: Term, ceiling: Term | None, other: Term, product: Term | None) -> Split:
    """All are moles per mole of air, and `product` their square. `other` is the partner's total."""

    def less(a: Term, b: Term) -> Term:
        return graph.apply(op.LESS, a, b)

    def where(condition: Term, a: Term, b: Term) -> Term:
        return graph.apply(op.WHERE, condition, a, b)

    metal, surplus, is_capped = total, graph.difference(total, other), ZERO
    is_rich = less(ZERO, surplus)
    if product:
        root = graph.apply(op.SQRT, graph.total((graph.product(surplus, surplus), scaled(product, 4.0))))
        # In two forms, so that nothing cancels.
        larger = scaled(graph.total((root, where(is_rich, surplus, scaled(surplus, -1.0)))), 0.5)
        saturated = where(is_rich, larger, graph.product(product, graph.inverse(larger)))
        metal = where(less(product, graph.product(total, other)), saturated, total)
    if ceiling:
        metal = where(is_capped := less(ceiling, metal), ceiling, metal)
    solid, partner, in_pair = graph.difference(total, metal), other, ZERO
    if product:
        is_paired = less(product, graph.product(where(is_capped, metal, total), other))
        partner = where(is_paired, graph.product(product, graph.inverse(metal)), other)
        # From the lesser total, whose rounding is the less.
        in_pair = where(graph.total((is_rich, is_capped)), graph.difference(other, partner), solid)
    in_pair, in_ceiling = (graph.apply(op.MAXIMUM, one, ZERO) for one in (in_pair, graph.difference(solid, in_pair)))
    return Split(metal, partner, where(is_capped, in_ceiling, ZERO), in_pair)
