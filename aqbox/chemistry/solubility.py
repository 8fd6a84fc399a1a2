"""Solids that a mechanism does not form, but watches: a run says when its drops could not hold so much."""

from collections.abc import Sequence

import attrs

from aqbox.chemistry.equations import Equation, check_balance
from aqbox.chemistry.equilibria import Equilibrium
from aqbox.chemistry.formulas import WATER, Species, parse_species
from aqbox.errors import InputError


@attrs.frozen
class Solubility:
    """`dissolving` has the solid first. Each of the `complexes` binds its `metal`, and so keeps more dissolved."""

    dissolving: Equilibrium
    solid: Species
    metal: str
    complexes: tuple[Equilibrium, ...]


def solubility(dissolving: Equilibrium, complexes: Sequence[Equilibrium]) -> Solubility:
    for law in (dissolving, *complexes):
        check_balance(law.equation, parse_species)
    (solid, count), *others = _terms(dissolving.equation)
    products = [one for one, count in others if count > 0]
    if solid.phase != "s" or count != -1 or not products or any(one.phase != "aq" for one, _ in others):
        raise InputError('wanted one solid first, and then dissolved species: "CaCO3(s) = Ca+2 + CO3-2".')
    for law in complexes:
        terms = _terms(law.equation)
        if terms[0] != (products[0], -1) or any(one.phase != "aq" for one, _ in terms) or complex_of(law)[1] != 1:
            raise InputError(f"complexes: wanted one {products[0].name} first on the left, one complex on the right.")
    return Solubility(dissolving, solid, products[0].name, tuple(complexes))


def complex_of(law: Equilibrium) -> tuple[str, float]:
    """The first product."""
    return next(((name, count) for name, count in law.equation.terms if count > 0 and name != WATER), (WATER, 0))


def _terms(equation: Equation) -> list[tuple[Species, float]]:
    return [(parse_species(name), count) for name, count in equation.terms if name != WATER] or [
        (parse_species(WATER), 0)
    ]
