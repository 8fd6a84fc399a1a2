"""Lays a chemical system out as the flat arrays that drive the equilibrium kernel."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import networkx as nx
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
    power: Floats  # the same again, as (variable, species)
    half_charge_squared: Floats
    solid_variable: Indices
    entry_start: Indices  # what each of them adds to the matrix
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
    return (
        starts,
        indices(index for index, _ in pairs),
        np.array([weight for _, weight in pairs], dtype=float),
    )


def indices(values: Iterable[int]) -> Indices:
    # Unsigned, so that compiled code need not test for negative indices.
    return np.array(list(values), dtype=np.uint32)


def plan_kernel(
    system: ChemicalSystem,
    species: Sequence[str],
    variables: Mapping[str, tuple[int, int, int]],
    classes: int,
    **fixed: float,
) -> KernelPlan:
    """`species` lists the dissolved ones, then the solids. `variables` gives each one's kind, source and gas rows."""
    solids = [name for name in species if system.species[name].phase == "s"]
    variables = {**variables, **dict.fromkeys(solids, (SOLID, 0, 0))}
    kind = {name: details[0] for name, details in variables.items()}
    powers = [_powers(system, name, ACTIVITY_KEY in kind) for name in species]

    coupled = nx.Graph()
    coupled.add_nodes_from(name for name in kind if kind[name] < HELD_GAS)
    for name, terms in zip(species, powers, strict=True):
        unknown = [part for part in (*terms, *[name] * (name in solids)) if kind[part] < HELD_GAS]
        coupled.add_edges_from(combinations_with_replacement(unknown, 2))
    # Few neighbours first keeps the fill small. With one class, shared gases need not wait for H+.
    stage = {SHARED: 0.0 if classes == 1 else 4.5, LOCAL: 0.0}
    order = sorted(kind, key=lambda n: (stage.get(kind[n], kind[n]), coupled.degree(n) if n in coupled else 0, n))
    index = {name: at for at, name in enumerate(order)}
    unknowns = len(coupled)

    rows = [{at, unknowns} | {index[n] for n in coupled[order[at]] if index[n] > at} for at in range(unknowns)]
    for at, row in enumerate(rows):
        for later in row - {at, unknowns}:
            rows[later] |= {other for other in row if other > later}
    pairs = [(at, other) for at, row in enumerate(rows) for other in sorted(row)]
    position = {pair: at for at, pair in enumerate(pairs)}
    fill = [
        position[first, second]
        for at, row in enumerate(rows)
        for first, second in combinations_with_replacement(sorted(row - {at}), 2)
        if first != unknowns
    ]

    terms = [sorted((index[part], power) for part, power in one.items()) for one in powers]
    entries = []
    for name, one in zip(species, terms, strict=True):
        free = [(at, power) for at, power in one if at < unknowns]
        if name in solids:
            entries.append([(position[min(at, index[name]), max(at, index[name])], power) for at, power in free])
        else:
            products = combinations_with_replacement([*free, (unknowns, 1.0)], 2)
            entries.append([(position[i, j], p * q) for (i, p), (j, q) in products if i != unknowns])

    return KernelPlan(
        *(indices(variables[name][field] for name in order) for field in range(3)),
        *packed(terms),
        np.array([[one.get(name, 0.0) for one in powers] for name in order], dtype=float),
        np.array([system.species[name].charge ** 2 / 2 for name in species if name not in solids]),
        indices(index[name] for name in solids),
        *packed(entries),
        np.cumsum([0, *map(len, rows)], dtype=np.uint32),
        indices(other for _, other in pairs),
        indices(fill),
        class_unknowns=unknowns if classes == 1 else sum(kind[name] != SHARED for name in coupled),
        proton=index[PROTON_KEY],
        **fixed,  # type: ignore[arg-type]
    )  # type: ignore[call-arg, misc]


def _powers(system: ChemicalSystem, name: str, with_activity: bool) -> dict[str, float]:
    powers = dict(system.formation[name].components)
    if charge := system.species[name].charge:
        powers[PROTON_KEY] = charge
        if with_activity:
            powers[ACTIVITY_KEY] = charge**2
    return powers
