"""Reduces a list of equilibria to components: the totals that no equilibrium changes.

Every component is counted in a neutral form (sulfate as H2SO4, sodium as NaOH). A flux of components therefore
carries no charge, and each species holds H+ to the power of its own charge.
"""

from collections.abc import Mapping, Sequence

import attrs

from aqbox.chemistry.formulas import PROTON, WATER, Species

Terms = Sequence[tuple[str, float]]
_Row = dict[str | int, float]  # species by name, and equilibria by their place in the list
_Rank = tuple[int, float, float, str]

_ZERO = 1e-9
_WATER, _PROTON, _GAS, _DISSOLVED, _DEMOTED, _SOLID = range(6)


@attrs.frozen
class Formation:
    """A species in terms of components; ln K of its formation is a weighted sum over the equilibria."""

    components: Mapping[str, float]
    equilibria: Mapping[int, float]


@attrs.define
class Irreducible(Exception):
    """These equilibria, taken together, either repeat each other or leave no components with positive totals."""

    equilibria: list[int]
    redundant: bool = False


def reduce_to_components(species: Mapping[str, Species], equations: Sequence[Terms]) -> dict[str, Formation]:
    """The formation of each species. A component is named for its basis species, which is its gas if it has one."""
    rank = {name: _basis_rank(species[name]) for terms in equations for name, _ in terms}
    while True:
        formations = {name: _formation(name, row) for name, row in _eliminate(species, equations, rank).items()}
        negative = sorted(name for name, one in formations.items() if min(one.components.values(), default=1) < 0)
        if not negative:
            break
        # X = A - B is also A = X + B, so A may be the one to give up its place in the basis.
        worst = formations[negative[0]]
        whole, *others = [name for name, count in worst.components.items() if count > 0] or [WATER]
        if others or rank[whole][0] != _DISSOLVED:
            raise Irreducible(sorted(worst.equilibria))
        rank[whole] = (_DEMOTED, *rank[whole][1:])
    return {
        name: formations.get(name) or Formation({} if name in (PROTON, WATER) else {name: 1.0}, {}) for name in species
    }


def _eliminate(
    species: Mapping[str, Species], equations: Sequence[Terms], rank: Mapping[str, _Rank]
) -> dict[str, _Row]:
    """Sparse Gauss-Jordan. Each equation comes to define the species in it that is least wanted as a basis."""
    defining: dict[str, _Row] = {}
    users: dict[str | int, set[str]] = {}  # the rows that may hold each key
    for index, terms in enumerate(equations):
        row: _Row = {index: 1.0}
        for name, count in terms:
            _add(row, count, {name: 1.0})
            if name in defining:
                _add(row, -count, defining[name])
        present = [key for key in row if isinstance(key, str)]
        pivot = max(present, key=rank.__getitem__, default=WATER)
        if pivot in (PROTON, WATER) or species[pivot].phase == "g":
            raise Irreducible(sorted(key for key in row if isinstance(key, int)), redundant=not present)
        row = {key: count / row[pivot] for key, count in row.items()}
        changed = users.pop(pivot, set())
        for name in changed:
            _add(defining[name], -defining[name].get(pivot, 0.0), row)
        defining[pivot] = row
        for key in present:
            users.setdefault(key, set()).update(changed, [pivot])
    return defining


def _add(row: _Row, factor: float, other: _Row) -> None:
    for key, count in other.items():
        row[key] = row.get(key, 0.0) + factor * count
        if abs(row[key]) <= _ZERO:
            del row[key]


def _formation(name: str, row: _Row) -> Formation:
    basis = sorted(key for key in row if isinstance(key, str) and key not in (name, PROTON, WATER))
    laws = sorted(key for key in row if isinstance(key, int))
    return Formation({key: round(-row[key], 9) for key in basis}, {key: row[key] for key in laws})


def _basis_rank(species: Species) -> _Rank:
    """Lowest is most wanted as a basis."""
    of_phase = {"g": _GAS, "aq": _DISSOLVED}.get(species.phase, _SOLID)
    kind = {WATER: _WATER, PROTON: _PROTON}.get(species.name, of_phase)
    heavy_atoms = sum(count for element, count in species.elements.items() if element not in ("H", "O"))
    return kind, heavy_atoms, species.molar_mass, species.name
