"""The water of each class, where a plugin owns it in place of the scenario. There are then always drops."""

import functools
from typing import Any

import attrs
import numpy as np

from aqbox.errors import Faults
from aqbox.model.calls import add_call
from aqbox.model.names import Names, Plain
from aqbox.model.owners import rivals
from aqbox.model.scheduler import Traits, Unknown
from aqbox.processes.contributions import Water
from aqbox.quantities.units import convert
from aqbox.scenario.selection import Selected


def claim_water(names: Names, process: Selected, faults: Faults) -> None:
    """The total and the shares follow from it."""
    for key in ("air.lwc", "air.lwc_threshold"):
        if key in names.setup.portable:
            faults.add(key, f"{process.name} works the water out, so the scenario cannot give it. Leave {key} out.")
    if "drops.water_share" in names.diagnostics:
        faults.add("", rivals("the water of each class", process.name, "the process that gives drops.water_share"))
    names.owned_water = row = names.schedule.new_row(Traits(by_class=True))
    names.diagnostics["air.lwc"] = Plain(total := names.pooled(row), "g/m3")
    if names.layout.classes > 1:
        names.diagnostics["drops.water_share"] = Plain(names.schedule.linear([(row, 1.0)], over=total), "1")


def add_water(names: Names, process: Selected, water: Water) -> int:
    """The row of what its function gives, in g/m3."""
    factor = convert(1.0, water.unit, "g/m3")

    @functools.wraps(water.function)
    def above_zero(*arguments: Any) -> Any:
        value = water.function(*arguments)
        return np.where(value > 0, factor * value, np.nan)

    row = names.schedule.new_row(Traits(by_class=True))
    add_call(names, process, attrs.evolve(water, function=above_zero), (row,), "water, which must be above zero")
    return row


def connect_water(names: Names, wanted: int) -> None:
    """Once every function is in the schedule. Water that depends on the solution in it is found with the equilibria."""
    row, schedule = names.owned_water, names.schedule
    if row in schedule.behind([wanted]):
        names.solved("water that depends on itself")
        schedule.add(Unknown("", (row,), (names.fog,), wanted))
    else:
        schedule.linear([(wanted, 1.0)], into=row)
