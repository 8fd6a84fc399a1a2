"""Chemical equations, and the check that they balance."""

import functools
import re
from collections.abc import Callable

import attrs

from aqbox.chemistry.formulas import CACHED, Species, split_phase
from aqbox.errors import InputError, quote

_ARROW = re.compile(r"\s(<=>|<->|⇌|=|->|→)\s")
_TERM = re.compile(r"(?:(\d{1,3}(?:\.\d{1,9})?)\s*)?([^\d\s].*)", re.ASCII)
_MAX_LENGTH = 500

UNSPECIFIED = "products"


@attrs.frozen
class Equation:
    """`terms` pairs each species, as it was spelt, with its count: negative on the left."""

    text: str
    terms: tuple[tuple[str, float], ...]
    reversible: bool
    lumped: bool = False  # it need not balance


def parse_equation(text: str) -> Equation:
    """Read `"HSO3- + 0.5 O2 -> SO4-2 + H+"`. With `=` or `<=>` it may run either way."""
    if not isinstance(text, str) or len(text) > _MAX_LENGTH or len(_ARROW.findall(text)) != 1:
        raise InputError(f"{quote(text)} is not an equation such as 'A + 2 B -> C', with spaces round + and ->.")
    return _parsed(text)


def parse_plugin_equation(text: str) -> Equation:
    """As in a mechanism file, `products` on the right makes it lumped."""
    equation = parse_equation(text)
    terms = tuple(term for term in equation.terms if term != (UNSPECIFIED, 1.0))
    return attrs.evolve(equation, terms=terms, lumped=terms != equation.terms)


@functools.lru_cache(maxsize=CACHED)
def _parsed(text: str) -> Equation:
    parts, terms = _ARROW.split(text), []
    for sign, side in ((-1, parts[0]), (1, parts[2])):
        for term in re.split(r"\s\+\s", side):
            if not (match := _TERM.fullmatch(term.strip())) or float(match[1] or 1) == 0:
                raise InputError(f"{quote(text)}: {quote(term.strip())} is not a count and a species.")
            terms.append((match[2], sign * float(match[1] or 1)))
    return Equation(text, tuple(terms), reversible=parts[1] not in ("->", "→"))


def rate_constant_unit(order: float, *, of_gases: bool) -> str:
    if (power := order - 1) == 0:
        return "1/s"
    return f"cm{3 * power:g} molec{-power:g} s-1" if of_gases else f"M{-power:g} s-1"


def check_balance(equation: Equation, lookup: Callable[[str], Species]) -> None:
    """Refuse an equation whose sides differ in any element or in charge."""
    if not equation.lumped and (gaps := imbalances(equation, lookup)):
        raise InputError(f"the equation {quote(equation.text)} is unbalanced: {'; '.join(gaps)}.")


def remainder(equation: Equation, lookup: Callable[[str], Species]) -> dict[str, float]:
    """The moles of each element, and of "charge", that vanish in a mole of it."""
    lost: dict[str, float] = {}
    for name, count in equation.terms:
        species = lookup(name)
        for key, each in (*species.elements.items(), ("charge", species.charge)):
            lost[key] = lost.get(key, 0.0) - count * each
    return {key: moles for key, moles in lost.items() if abs(moles) > 1e-12}


def imbalances(equation: Equation, lookup: Callable[[str], Species]) -> list[str]:
    sides: dict[str, list[float]] = {"charge": [0.0, 0.0]}
    for name, count in equation.terms:
        species, side = lookup(name), count > 0
        sides["charge"][side] += abs(count) * species.charge
        # A species with no formula, such as soot, must pass through unchanged.
        for element, atoms in (species.elements or {split_phase(species.name)[0]: 1.0}).items():
            sides.setdefault(element, [0.0, 0.0])[side] += abs(count) * atoms
    return sorted(
        f"{key} is {left:g} on the left and {right:g} on the right"
        for key, (left, right) in sides.items()
        if abs(left - right) > 1e-12
    )
