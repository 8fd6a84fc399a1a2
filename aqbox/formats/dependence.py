"""What a scheme's rates depend on."""

import functools
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from aqbox.chemistry.expressions import Node, parse_expression, walk, with_indexed_names


class Named(NamedTuple):
    names: frozenset[str]
    species: frozenset[str]


def tree_of(text: str) -> Node:
    return with_indexed_names(parse_expression(text))


@functools.lru_cache(maxsize=2**16)
def named(text: str) -> Named:
    """In one expression."""
    names, species = set(), set()
    for kind, value, _ in walk(tree_of(text)):
        if kind == "name" or value == "clear_sky":
            names.add(value if kind == "name" else "air.solar_zenith")
        elif kind == "amount":
            species.add(value)
    return Named(frozenset(names), frozenset(species))


def reached(texts: Iterable[str], definitions: Mapping[str, str]) -> Named:
    """In these expressions, and in the definitions that they lead to."""
    names, species, waiting = set[str](), set[str](), [text for text in set(texts) if text]
    while waiting:
        found = named(waiting.pop())
        waiting += [definitions[name] for name in found.names - names if name in definitions]
        names |= found.names
        species |= found.species
    return Named(frozenset(names), frozenset(species))
