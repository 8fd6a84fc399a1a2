"""A reaction's equation as papers write it: with light, third bodies, spectators and unspecified products."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from aqbox.chemistry.equations import UNSPECIFIED, Equation
from aqbox.errors import InputError, quote

MAX_LENGTH = 5000
MAX_COUNT = 1000

_ARROW = re.compile(r"(?<!\S)(<=>|<->|⇌|=|->|→)(?!\S)")
_SIGN = re.compile(r"(?:^|\s)(\+(?=\s)|-(?=\s+[^\s+])|\(\+)\s*")
_TERM = re.compile(r"(?:((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+(?=\s))?)\s*)?([^\d\s.].*)", re.ASCII | re.DOTALL)
_LIGHT, _THIRD_BODY = ("hv", "hν"), "M"
_WORDS = (*_LIGHT, _THIRD_BODY, UNSPECIFIED)


class Side(NamedTuple):
    """What a rate from this side is in proportion to."""

    orders: tuple[tuple[str, float], ...]
    third_bodies: float


class Written(NamedTuple):
    equation: Equation
    left: Side
    right: Side
    needs_light: bool


def parse_reaction(text: object, declared: Container[str] = (), *, lumped: bool = False) -> Written:
    """A `declared` species may be called M, hv or products."""
    if not isinstance(text, str) or len(text) > MAX_LENGTH or len(parts := _ARROW.split(text)) != 3:
        raise InputError(f"{quote(text)} is not an equation such as 'A + 2 B -> C', with spaces round + and ->.")
    terms, sides, needs_light = [], [], False
    for direction, side in ((-1, parts[0]), (1, parts[2])):
        orders, third_bodies = dict[str, float](), 0.0
        for sign, count, name in _terms(side, text):
            is_word = name in _WORDS and name not in declared
            if (sign == "-" and direction < 0) or (is_word and name in _LIGHT and direction > 0):
                raise InputError(f"{quote(text)}: {quote(name)} cannot stand on that side with that sign.")
            if not is_word:
                terms.append((name, -count if sign == "-" else direction * count))
                if sign == "+":
                    orders[name] = orders.get(name, 0.0) + count
            elif name == _THIRD_BODY:
                third_bodies += count * (sign == "+")
            else:
                needs_light, lumped = needs_light or name in _LIGHT, lumped or name == UNSPECIFIED
        sides.append(Side(tuple(orders.items()), third_bodies))
    if not terms:
        raise InputError(f"{quote(text)} names no species.")
    equation = Equation(text, tuple(terms), parts[1] not in ("->", "→"), lumped or not all(map(str.strip, parts)))
    return Written(equation, sides[0], sides[1], needs_light)


def _terms(side: str, text: str) -> Iterator[tuple[str, float, str]]:
    """Each with the sign before it, which is "(+" for a spectator."""
    first, *rest = _SIGN.split(side.strip())
    pieces = ["+", first, *rest] if first else rest
    for sign, term in zip(pieces[::2], pieces[1::2], strict=True):
        inner = term.strip()
        if sign == "(+":
            inner = inner[:-1].strip() if inner.endswith(")") and inner.count(")") > inner.count("(") else ""
        if not (match := _TERM.fullmatch(inner)) or not 0 < (count := float(match[1] or 1)) < MAX_COUNT:
            wanted = "a spectator such as (+ O2)" if sign == "(+" else "a count and a species"
            raise InputError(f"{quote(text)}: {quote(term.strip())} is not {wanted}.")
        yield sign, count, match[2]
