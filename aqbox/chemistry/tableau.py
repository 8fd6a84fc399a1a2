"""Reduces a list of equilibria to components: the totals that no equilibrium changes.

Every component is counted in a neutral form (sulfate as H2SO4, sodium as NaOH). A flux of components therefore
carries no charge, and each species holds H+ to the power of its own charge.
"""

from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from aqbox.chemistry.formulas import PROTON, WATER, Species
from aqbox.errors import InputError

_ZERO = 1e-9


@attrs.frozen
class Formation:
    """A species in terms of components; ln K of its formation is a weighted sum over the equilibria."""

    components: Mapping[str, float]
    equilibria: Mapping[int, float]


def reduce_to_components(
    species: Mapping[str, Species], equations: Sequence[Sequence[tuple[str, float]]], labels: Sequence[str]
) -> dict[str, Formation]:
    """The formation of each species. A component is named for its basis species, which is its gas if it has one."""
    names = sorted(species, key=lambda name: _basis_rank(species[name]), reverse=True)
    column = {name: index for index, name in enumerate(names)}
    rows = np.hstack([np.zeros((len(equations), len(names))), np.eye(len(equations))])
    for row, terms in zip(rows, equations, strict=True):
        for name, count in terms:
            row[column[name]] += count

    defined_by: dict[str, int] = {}
    for index, row in enumerate(rows):
        present = np.flatnonzero(np.abs(row[: len(names)]) > _ZERO)
        if not len(present):
            raise InputError(f"the equilibrium {labels[index]} follows from the others; remove it or override them.")
        pivot = present[0]
        if species[names[pivot]].phase == "g" or names[pivot] in (PROTON, WATER):
            raise InputError(f"the equilibrium {labels[index]} ties one gas to others; write it as a reaction.")
        row /= row[pivot]
        for other in np.flatnonzero(rows[:, pivot]):
            if other != index:
                rows[other] -= rows[other, pivot] * row
        defined_by[names[pivot]] = index

    formations = {}
    for name in species:
        if name not in defined_by:
            formations[name] = Formation({} if name in (PROTON, WATER) else {name: 1.0}, {})
            continue
        row = rows[defined_by[name]]
        present = np.flatnonzero(np.abs(row) > _ZERO)
        basis = [names[at] for at in present if at < len(names) and names[at] not in (name, PROTON, WATER)]
        components = {other: round(-row[column[other]], 9) for other in basis}
        if min(components.values(), default=1) < 0:
            raise InputError(f"the equilibrium {labels[defined_by[name]]} leaves {name} with a negative part.")
        weights = {int(at) - len(names): float(row[at]) for at in present if at >= len(names)}
        formations[name] = Formation(components, weights)
    return formations


def _basis_rank(species: Species) -> tuple[int, float, float, str]:
    """Lowest is most wanted as a basis."""
    kind = 0 if species.name == WATER else 1 if species.name == PROTON else {"g": 2, "aq": 3}.get(species.phase, 4)
    heavy_atoms = sum(count for element, count in species.elements.items() if element not in "HO")
    return kind, heavy_atoms, species.molar_mass, species.name
