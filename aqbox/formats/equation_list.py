"""Species and equations as KPP and FACSIMILE write them, before their rates are read."""

import functools
import re
from typing import NamedTuple

import attrs
import molmass

from aqbox.errors import InputError, quote
from aqbox.formats.fortran import NAME, Assignment
from aqbox.formats.scheme import MAX_REACTIONS, Side, Species
from aqbox.formats.source import Problems

# An exponent counts only if a space follows it: 2D1 is two of D1.
_TERM = re.compile(
    rf"\s*+([+-]?)\s*+((?:\d++\.?\d*+|\.\d++)(?:[ED][+-]?\d++(?=\s++[A-Z_]))?)?\s*+\*?\s*+({NAME})\s*+",
    re.ASCII | re.IGNORECASE,
)
_MAX_COUNT = 1e6
_MAX_SIDE = 5000


class Written(NamedTuple):
    equation: str
    rate: str
    place: str
    tag: str = ""
    is_facsimile: bool = False


@attrs.define
class EquationList:
    problems: Problems = attrs.field(factory=Problems)
    species: dict[str, Species] = attrs.field(factory=dict)  # by capitals
    equations: list[Written] = attrs.field(factory=list)
    reclassified: list[tuple[str, bool, str]] = attrs.field(factory=list)  # a name, whether it is fixed, and the place
    initial: list[Assignment] = attrs.field(factory=list)

    def add(self, equation: Written) -> None:
        if len(self.equations) >= MAX_REACTIONS:
            raise InputError(f"{equation.place}: the limit is {MAX_REACTIONS:,} reactions.")
        self.equations.append(equation)

    def refuse(self, place: str, text: str, wanted: str) -> None:
        self.problems.add(place, f"{quote(' '.join(text[:400].split()))} is not understood. Wanted {wanted}")

    def declare(self, name: str, place: str, atoms: str = "IGNORE", *, is_fixed: bool = False) -> None:
        with self.problems.at(place):
            if not re.fullmatch(NAME, name, re.ASCII) or len(name) > 100:
                raise InputError(f"{quote(name)} is not the name of a species.")
            new = Species(name, is_fixed=is_fixed, is_complete=bool(atoms.strip()))
            for atom, count in terms(atoms):
                if (key := atom.upper()) in ("PLS", "MIN"):
                    new.charge += round(count) * (1 if key == "PLS" else -1)
                elif element := _elements().get(key):
                    new.elements[element] = new.elements.get(element, 0) + count
                else:
                    new.is_complete = False
            known = self.species.setdefault(name.upper(), new)
            if known.is_fixed != is_fixed or (known.elements and new.elements and known.elements != new.elements):
                also = f", as {known.name}: letter case does not count" if known.name != name else ""
                raise InputError(f"{name} is declared again in another way{also}.")
        if len(self.species) > MAX_REACTIONS:
            raise InputError(f"{place}: the limit is {MAX_REACTIONS:,} species.")


@functools.cache
def _elements() -> dict[str, str]:
    return {element.symbol.upper(): element.symbol for element in molmass.ELEMENTS}


def terms(side: str) -> Side:
    """`2NO2 + .5 O3 - X`, with each name as it is spelt."""
    found, at, end = [], 0, len(side.rstrip())
    if len(side) - side.count(" ") > _MAX_SIDE:
        raise InputError(f"one side of the equation has more than the limit of {_MAX_SIDE:,} characters.")
    while at < end:
        if not (term := _TERM.match(side, at)) or (at and not term[1]):
            rest = " ".join(side[at : at + 200].split())
            raise InputError(f"wanted {'+ and ' * bool(at)}a species, with or without a count, at {quote(rest)}.")
        count = float(term[2].lower().replace("d", "e")) if term[2] else 1.0
        if count > _MAX_COUNT:
            raise InputError(f"the count {quote(term[2])} is above the limit of {_MAX_COUNT:g}.")
        found.append((term[3], -count if term[1] == "-" else count))
        at = term.end()
    return tuple(found)
