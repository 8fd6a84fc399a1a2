"""Chemical equations, and the check that they balance."""

import re
from collections import Counter
from collections.abc import Callable, Iterable

import attrs

from aqbox.chemistry.formulas import Species
from aqbox.errors import InputError, quote

_ARROW = re.compile(r"\s(<=>|<->|⇌|=|->|→)\s")
_TERM = re.compile(r"(?:(\d{1,3}(?:\.\d{1,9})?)\s*)?([^\d\s].*)", re.ASCII)
_MAX_LENGTH = 500


@attrs.frozen
class Equation:
    """`terms` pairs each species, as it was spelt, with its count: negative on the left."""

    text: str
    terms: tuple[tuple[str, float], ...]
    reversible: bool


def parse_equation(text: str) -> Equation:
    """Read `"HSO3- + 0.5 O2 -> SO4-2 + H+"`. With `=` or `<=>` it may run either way."""
    parts = _ARROW.split(text) if isinstance(text, str) and len(text) <= _MAX_LENGTH else []
    if len(parts) != 3:
        raise InputError(f"{quote(text)} is not an equation such as 'A + 2 B -> C', with spaces round + and ->.")
    terms = []
    for sign, side in ((-1, parts[0]), (1, parts[2])):
        for term in re.split(r"\s\+\s", side):
            if not (match := _TERM.fullmatch(term.strip())) or float(match[1] or 1) == 0:
                raise InputError(f"{quote(text)}: {quote(term.strip())} is not a count and a species.")
            terms.append((match[2], sign * float(match[1] or 1)))
    return Equation(text, tuple(terms), reversible=parts[1] not in ("->", "→"))


def check_balance(equation: Equation, lookup: Callable[[str], Species]) -> None:
    """Refuse an equation whose sides differ in any element or in charge."""
    left, right = (
        _contents((lookup(name), abs(count)) for name, count in equation.terms if count * sign > 0) for sign in (-1, 1)
    )
    gaps = [
        f"{key} is {left[key]:g} on the left and {right[key]:g} on the right"
        for key in sorted(left.keys() | right.keys())
        if abs(left[key] - right[key]) > 1e-12
    ]
    if gaps:
        raise InputError(f"the equation {quote(equation.text)} is unbalanced: {'; '.join(gaps)}.")


def _contents(side: Iterable[tuple[Species, float]]) -> dict[str, float]:
    contents: dict[str, float] = Counter()  # type: ignore[assignment]
    for species, count in side:
        contents["charge"] += count * species.charge
        # A species with no formula, such as soot, must pass through unchanged.
        for element, atoms in (species.elements or {species.name: 1.0}).items():
            contents[element] += count * atoms
    return contents
