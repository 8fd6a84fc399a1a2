"""The equilibrium solve as a node of the schedule."""

import functools
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from aqbox.chemistry import kernel_plan
from aqbox.chemistry.equilibria import REFERENCE_TEMPERATURE
from aqbox.chemistry.kernel_plan import ACTIVITY_KEY, PROTON_KEY, KernelPlan, plan_kernel
from aqbox.errors import InputError
from aqbox.model.routes import DROPS, GAS
from aqbox.model.scheduler import ONE, Solve, Terms, Traits
from aqbox.processes.contributions import Speciation

if TYPE_CHECKING:
    from aqbox.model.names import Names

DEBYE_HUCKEL_A = "water.debye_huckel_a"


class AqueousPhase:
    """The rows that the solve fills. They exist before `connect`, so that a cycle through the solve can be seen."""

    def __init__(self, names: "Names", process: str, settings: Speciation) -> None:
        self.names, self.process, self.settings = names, process, settings
        system, layout, new_row = names.system, names.layout, names.schedule.new_row
        self.components = sorted(part for reservoir, part in layout.reached if reservoir == DROPS)
        present = [name for name in system.in_drops if system.formation[name].components.keys() <= {*self.components}]
        self.species = sorted(present, key=lambda name: system.species[name].phase)
        in_drops = Traits(by_class=True, changes=True, needs_drops=True)
        self.concentration = {name: new_row(in_drops) for name in self.species}
        self.ph, self.ionic_strength, self.softness = (new_row(in_drops) for _ in range(3))
        volatile = [part for part in self.components if system.species[part].phase == "g"]
        shared = [part for part in volatile if part in layout.shared and part not in layout.held]
        self.gas = {part: new_row(Traits(changes=True)) for part in shared}
        self.surface_pressure = {part: new_row(in_drops) for part in volatile if part not in layout.shared}

    def connect(self) -> KernelPlan:
        names, layout, schedule = self.names, self.names.layout, self.names.schedule
        variables = {PROTON_KEY: (kernel_plan.PROTON, ONE, 0)}
        if "drops.pH" in names.setup.inputs:
            variables[PROTON_KEY] = (kernel_plan.HELD_PROTON, names.input("drops.pH"), 0)
        if DEBYE_HUCKEL_A in names.diagnostics:
            variables[ACTIVITY_KEY] = (kernel_plan.ACTIVITY, names.row(DEBYE_HUCKEL_A, "1"), 0)
        for part in self.components:
            if part not in layout.shared:
                variables[part] = (kernel_plan.LOCAL, names.state[DROPS, part], self.surface_pressure.get(part, 0))
            elif part in layout.held:
                variables[part] = (kernel_plan.HELD_GAS, names.amount((GAS, part)), 0)
            else:
                variables[part] = (kernel_plan.SHARED, names.state[GAS, part], self.gas[part])

        for solid in (name for name in self.species if names.system.species[name].phase == "s"):
            if layout.classes > 1 and names.system.formation[solid].components.keys() <= layout.shared:
                raise InputError(f"{solid} is made only of gases, so nothing decides which size class holds it.")

        log_constant = functools.cache(functools.partial(log_constant_terms, names))
        formation = [self._formation_terms(name, log_constant) for name in self.species]
        constants = [schedule.new_row() for _ in self.species]
        for row, terms in zip(constants, formation, strict=True):
            schedule.linear(terms, into=row)
        water, pressure = names.per_air("water"), names.row("air.pressure", "atm")
        gives = [*self.concentration.values(), self.ph, self.ionic_strength, self.softness]
        gives += [*self.gas.values(), *self.surface_pressure.values()]
        needs = [water, pressure, *constants, *(source for _, source, _ in variables.values())]
        schedule.add(Solve(f"{self.process} (equilibrium solve)", gives, needs, self.process))
        return plan_kernel(
            names.system,
            self.species,
            variables,
            layout.classes,
            constant_row=constants[0],
            species_row=gives[0],
            softness_row=self.softness,
            water_row=water,
            pressure_row=pressure,
            linear_term=float(self.settings.linear_term),
            max_ionic_strength=float(self.settings.max_ionic_strength),
        )

    def _formation_terms(self, species: str, log_constant: Callable[[int], Terms]) -> list[tuple[int, float]]:
        terms: dict[int, float] = {}
        for index, weight in self.names.system.formation[species].equilibria.items():
            for row, coefficient in log_constant(index):
                terms[row] = terms.get(row, 0.0) + weight * coefficient
        return list(terms.items())


def log_constant_terms(names: "Names", index: int) -> list[tuple[int, float]]:
    """ln K of one equilibrium as a sum of rows, with the scenario's overrides."""
    one, schedule = names.system.equilibria[index], names.schedule
    terms = [(names.temperature_term(at), weight) for at, weight in enumerate(one.coefficients) if weight]
    if (name := f"constants.{one.name}") in names.setup.inputs:
        logarithm = names.once(f"ln {name}", lambda: schedule.call(f"ln {name}", np.log, names.input(name)))
        terms += [(logarithm, 1.0), (ONE, -math.log(one.reference_value))]
    if (name := f"constants.{one.name}.B") in names.setup.inputs:
        distance = schedule.linear([(names.temperature_term(1), 1.0), (ONE, -1 / REFERENCE_TEMPERATURE)])
        terms.append((schedule.linear([(names.input(name), 1.0), (ONE, -one.reference_slope)], distance), 1.0))
    return terms
