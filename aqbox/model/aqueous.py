"""The rows of the equilibrium solve."""

from typing import NamedTuple

from aqbox.chemistry.system import ChemicalSystem
from aqbox.model.layout import Layout
from aqbox.model.routes import DROPS
from aqbox.model.scheduler import Call, Schedule, Traits


class Givens(NamedTuple):
    """The rows that the solve starts from."""

    log_constants: dict[str, int]  # of each species' formation
    totals: dict[str, int]  # of each component, per mole of air; of a held gas, that gas
    water: int  # litres in each class, per mole of air
    pressure: int  # atm
    held_ph: int | None


class AqueousPhase:
    """The rows that it gives exist before it is connected, so that a cycle through the solve can be seen."""

    givens: Givens

    def __init__(self, schedule: Schedule, system: ChemicalSystem, layout: Layout, process: str) -> None:
        self.process, new_row = process, schedule.new_row
        self.components = sorted(part for reservoir, part in layout.reached if reservoir == DROPS)
        held = set(self.components)
        present = [name for name in system.in_drops if system.formation[name].components.keys() <= held]
        self.species = sorted(present, key=lambda name: system.species[name].phase)
        in_drops = Traits(by_class=True, changes=True, needs_drops=True)
        self.concentration = {name: new_row(in_drops) for name in self.species}
        self.ph, self.ionic_strength = new_row(in_drops), new_row(in_drops)
        volatile = [part for part in self.components if system.species[part].phase == "g"]
        shared = [part for part in volatile if part in layout.shared and part not in layout.held]
        self.gas = {part: new_row(Traits(changes=True)) for part in shared}
        self.surface_pressure = {part: new_row(in_drops) for part in volatile if part not in layout.shared}
        self.activities: Call | None = None
        self.log_water_activity = new_row(in_drops)  # as the activity model gives it

    @property
    def gives(self) -> list[int]:
        groups = (self.concentration, self.gas, self.surface_pressure)
        return [self.ph, self.ionic_strength, *(row for group in groups for row in group.values())]

    @property
    def found_together(self) -> list[int]:
        """The pH and the activities, behind which lies all that the solve reads."""
        return [self.ph, *(self.activities.gives if self.activities else ())]

    @property
    def activities_displaced_by(self) -> str:
        """The process that gives them, if it is not the one that asks for the solve."""
        return self.activities.process if self.activities and self.activities.process != self.process else ""
