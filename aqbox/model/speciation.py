"""Connects the equilibrium solve, and its activity model, to the schedule."""

import functools
import math
from typing import Any

import numpy as np

from aqbox.chemistry.formulas import WATER
from aqbox.errors import Faults, InputError
from aqbox.model.aqueous import Givens
from aqbox.model.calls import add_call
from aqbox.model.names import Names
from aqbox.model.owners import rivals
from aqbox.model.routes import DROPS, GAS
from aqbox.model.scheduler import Solve, Traits
from aqbox.processes.contributions import Activities, Array, Speciation
from aqbox.scenario.selection import Selected
from aqbox.scenario.setup import Setup, offered

DEBYE_HUCKEL_A = "water.debye_huckel_a"


def connect_solve(names: Names, process: Selected, settings: Speciation, faults: Faults) -> None:
    aqueous = names.solved("drops.pH")
    with faults.at(f"process.{process.name}"):
        aqueous.givens = givens = _givens(names)
        needs = [givens.water, givens.pressure, names.wet, *givens.log_constants.values(), *givens.totals.values()]
        needs += [] if givens.held_ph is None else [givens.held_ph]
        names.schedule.add(Solve(f"{process.name} (equilibrium solve)", aqueous.gives, needs, process.name))
    owner, model = activity_model(names.setup, process.name, faults) or (process, _from_settings(names, settings))
    if not model:
        names.schedule.linear([], into=aqueous.log_water_activity)
    else:
        # The solve does not need these rows in the schedule: each is an unknown of its own, found with the rest.
        keys = (WATER, *(name for name in aqueous.species if names.system.species[name].phase == "aq"))
        rows = [
            aqueous.log_water_activity,
            *(names.schedule.new_row(Traits(by_class=True, needs_drops=True)) for _ in keys[1:]),
        ]
        with faults.at(f"process.{owner.name}"):
            aqueous.activities = add_call(names, owner, model, rows, "activities")
            aqueous.activities.keys = keys


def activity_model(setup: Setup, solver: str, faults: Faults) -> tuple[Selected, Activities] | None:
    """Another process's takes the place of that of the process which asks for the solve."""
    found = list(offered(setup, Activities))
    found = [one for one in found if one[0].name != solver] or found
    if len(found) > 1:
        faults.add("", rivals("the activity model", found[0][0].name, found[1][0].name))
    return found[0] if found else None


def _from_settings(names: Names, settings: Speciation) -> Activities | None:
    """The form that `Speciation` itself describes, if a process gives its slope."""
    charges = {name: names.system.species[name].charge for name in names.system.in_drops}

    def extended_debye_huckel(_: Any, slope: Array, ionic_strength: Array) -> dict[str, Array]:
        capped = np.minimum(ionic_strength, float(settings.max_ionic_strength))
        shape = np.sqrt(capped) / (1 + np.sqrt(capped)) - float(settings.linear_term) * capped
        return {name: -math.log(10) * charge**2 * (slope * shape) for name, charge in charges.items() if charge}

    needs = [DEBYE_HUCKEL_A, "drops.ionic_strength [M]"]
    return Activities(function=extended_debye_huckel, needs=needs) if DEBYE_HUCKEL_A in names.diagnostics else None


def _givens(names: Names) -> Givens:
    aqueous, layout, system = names.solved("drops.pH"), names.layout, names.system
    for solid in (name for name in aqueous.species if system.species[name].phase == "s"):
        if layout.classes > 1 and system.formation[solid].components.keys() <= layout.shared:
            raise InputError(f"{solid} is made only of gases, so nothing decides which size class holds it.")

    def total(part: str) -> int:
        if part not in layout.shared:
            return names.state[DROPS, part]
        return names.amount((GAS, part)) if part in layout.held else names.state[GAS, part]

    of_equilibrium = functools.cache(names.log_constant_terms)

    def log_constant(species: str) -> int:
        terms: dict[int, float] = {}
        for index, weight in system.formation[species].equilibria.items():
            for row, coefficient in of_equilibrium(index):
                terms[row] = terms.get(row, 0.0) + weight * coefficient
        return names.schedule.linear(list(terms.items()))

    return Givens(
        {name: log_constant(name) for name in aqueous.species},
        {part: total(part) for part in aqueous.components},
        names.per_air("water"),
        names.row("air.pressure", "atm"),
        names.input("drops.pH") if "drops.pH" in names.setup.inputs else None,
    )
