"""Lays a chemical system out as the flat arrays that drive the equilibrium kernel."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.system import ChemicalSystem

Indices = NDArray[np.uint32]
Floats = NDArray[np.float64]

# Kinds of variable. The last two are given, not solved for.
LOCAL, SHARED, SOLID, PROTON, ACTIVITY, HELD_GAS, HELD_PROTON = range(7)
PROTON_KEY, ACTIVITY_KEY = "<H+>", "<activity>"


class KernelPlan(NamedTuple):
    """Variables are in elimination order, those given last. `*_start` arrays delimit the lists that follow them.

    A `*_row` is a row of the value table. The symmetric Newton matrix is stored by rows of its upper triangle, fill
    included; each row starts with its diagonal and ends with its right-hand side.
    """

    kind: Indices
    source_row: Indices  # a component's total, a held gas, a held pH, or the Debye-Hückel A
    gas_row: Indices  # where the gas left, or the pressure over a class, is written; 0 for nowhere
    term_start: Indices  # for each dissolved species, then each solid
    term_variable: Indices
    term_power: Floats
    use_start: Indices  # the same again, for each variable; dissolved species only
    use_species: Indices
    use_power: Floats
    half_charge_squared: Floats
    solid_variable: Indices
    solid_power: Floats
    entry_start: Indices  # what each species adds to the matrix
    entry_position: Indices
    entry_weight: Floats
    row_start: Indices
    column: Indices
    fill_position: Indices
    class_unknowns: int  # so many variables are eliminated class by class; the rest couple the classes
    proton: int
    constant_row: int  # the first of the ln K of formation
    species_row: int  # the first concentration; pH, ionic strength and softness follow the last
    softness_row: int  # the change in ln H+ for a mole of acid per mole of air: the inverse of the buffering
    water_row: int
    pressure_row: int
    linear_term: float
    max_ionic_strength: float


def packed(lists: Iterable[Sequence[tuple[int, float]]]) -> tuple[Indices, Indices, Floats]:
    """Lists of (index, weight) as three flat arrays: starts, indices and weights."""
    lists = list(lists)
    starts = np.cumsum([0, *map(len, lists)], dtype=np.uint32)
    pairs = [pair for one in lists for pair in one]
    return (starts, indices(index for index, _ in pairs), np.array([weight for _, weight in pairs], dtype=float))


def indices(values: Iterable[int]) -> Indices:
    # Unsigned, so that compiled code need not test for negative indices.
    return np.array(list(values), dtype=np.uint32)


def plan_kernel(
    system: ChemicalSystem,
    species: Sequence[str],
    variables: Mapping[str, tuple[int, int, int]],
    classes: int,
    **fixed: Any,
) -> KernelPlan:
    """`species` lists the dissolved ones, then the solids. `variables` gives each one's kind, source and gas rows."""
    solids = [name for name in species if system.species[name].phase == "s"]
    dissolved = species[: len(species) - len(solids)]
    variables = {**variables, **dict.fromkeys(solids, (SOLID, 0, 0))}
    kind = {name: details[0] for name, details in variables.items()}
    powers = {name: _powers(system, name, ACTIVITY_KEY in kind) for name in species}

    neighbours: dict[str, set[str]] = {name: set() for name in kind if kind[name] < HELD_GAS}
    for name in species:
        together = {part for part in (*powers[name], *[name] * (name in solids)) if part in neighbours}
        for part in together:
            neighbours[part] |= together
    # Few neighbours first keeps the fill small. With one class, shared gases need not wait for H+.
    stage = {SHARED: 0.0 if classes == 1 else ACTIVITY + 0.5}
    order = sorted(kind, key=lambda name: (stage.get(kind[name], kind[name]), len(neighbours.get(name, ())), name))
    index, unknowns = {name: at for at, name in enumerate(order)}, len(neighbours)
    rows = _with_fill([{index[other] for other in neighbours[name]} for name in order[:unknowns]])
    pairs = [(at, column) for at, row in enumerate(rows) for column in row]
    position = {pair: at for at, pair in enumerate(pairs)}
    updated = (pair for row in rows for pair in combinations_with_replacement(row[1:], 2) if pair[0] != unknowns)

    terms = {name: sorted((index[part], power) for part, power in powers[name].items()) for name in species}
    free = {name: [(at, power) for at, power in terms[name] if at < unknowns] for name in species}
    entries = [
        [(position[i, j], p * q) for (i, p), (j, q) in combinations_with_replacement(free[name], 2)]
        for name in dissolved
    ]
    entries += [[(position[min(at, index[name]), max(at, index[name])], p) for at, p in free[name]] for name in solids]
    uses = [[(at, powers[name][part]) for at, name in enumerate(dissolved) if part in powers[name]] for part in order]
    lists = {
        ("term_start", "term_variable", "term_power"): terms.values(),
        ("use_start", "use_species", "use_power"): uses,
        ("entry_start", "entry_position", "entry_weight"): entries,
    }
    for fields, one in lists.items():
        fixed |= dict(zip(fields, packed(one), strict=True))
    return KernelPlan(
        kind=indices(kind[name] for name in order),
        source_row=indices(variables[name][1] for name in order),
        gas_row=indices(variables[name][2] for name in order),
        half_charge_squared=np.array([system.species[name].charge ** 2 / 2 for name in dissolved]),
        solid_variable=indices(index[name] for name in solids),
        solid_power=np.array([powers[name].get(part, 0.0) for name in solids for part in order]).reshape(
            -1, len(order)
        ),
        row_start=np.cumsum([0, *map(len, rows)], dtype=np.uint32),
        column=indices(column for _, column in pairs),
        fill_position=indices(position[pair] for pair in updated),
        class_unknowns=unknowns if classes == 1 else sum(kind[name] != SHARED for name in neighbours),
        proton=index[PROTON_KEY],
        **fixed,
    )


def _with_fill(neighbours: list[set[int]]) -> list[list[int]]:
    """The columns of each row of the upper triangle after elimination; the right-hand side is one past the last."""
    rows = [{at, len(neighbours)} | {other for other in row if other > at} for at, row in enumerate(neighbours)]
    for at, row in enumerate(rows):
        for later in row - {at, len(rows)}:
            rows[later] |= {other for other in row if other > later}
    return [sorted(row) for row in rows]


def _powers(system: ChemicalSystem, name: str, with_activity: bool) -> dict[str, float]:
    powers = dict(system.formation[name].components)
    if charge := system.species[name].charge:
        powers[PROTON_KEY] = charge
        if with_activity:
            powers[ACTIVITY_KEY] = charge**2
    return powers
