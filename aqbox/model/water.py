"""The water of each class, and when it counts as fog. Where a plugin owns the water, there are always drops."""

import functools
from typing import Any

import attrs
import numpy as np

from aqbox.errors import Faults
from aqbox.model.calls import add_call
from aqbox.model.ledger import ALWAYS, Flux
from aqbox.model.names import Names, Plain
from aqbox.model.owners import rivals
from aqbox.model.scheduler import ONE, ZERO, Traits, Unknown
from aqbox.processes.contributions import Water
from aqbox.quantities.units import convert
from aqbox.scenario.selection import Selected
from aqbox.scenario.water_measures import WATER_NAMES

FIRST_WATER = 1e-4  # g/m3, beside any prescribed fog; the guess from which a cold start sets out
FOG_CLOCK = ""  # in the ledger, in place of a process
CLOCK_RATE = 1e-18  # for each second; the least amount whose error counts is then worth 1000 s


def claim_water(names: Names, process: Selected, water: Water, faults: Faults) -> None:
    """The total and the shares follow from it. So does the fog, unless the water is added to the scenario's."""
    if "drops.water_share" in names.diagnostics:
        faults.add("", rivals("the water of each class", process.name, "the process that gives drops.water_share"))
    names.owned_water = row = names.schedule.new_row(Traits(by_class=True, changes=True))
    names.wet, total = ONE, names.pooled(row)
    names.diagnostics["drops.water_share"] = Plain(
        names.schedule.linear([(row, 1.0)], over=total) if names.layout.classes > 1 else ONE, "1"
    )
    if names.aqueous:
        activity = names.schedule.call("water activity", np.exp, names.aqueous.log_water_activity)
        names.diagnostics["drops.water_activity"] = Plain(activity, "1")
    if water.includes_fog:
        return
    for key in (one for one in WATER_NAMES if one in names.setup.portable):
        if key == "air.lwc" or key not in names.setup.inputs:
            faults.add(key, f"{process.name} works the water out, so the scenario cannot give it. Leave {key} out.")
    names.diagnostics["air.lwc"] = Plain(total, "g/m3")
    names.fog = names.schedule.call("fog", _is_above, total, names.input("air.lwc_threshold"))


def _is_above(water: Any, threshold: Any) -> Any:
    return np.where(water > threshold, 1.0, 0.0)


def fog_clock(names: Names) -> list[Flux]:
    """Fog that is worked out has no breakpoints, so its time is booked in the ledger as if it were matter."""
    is_prescribed = names.fog == names.switch
    return [] if is_prescribed else [Flux(FOG_CLOCK, {}, names.fog, ONE, CLOCK_RATE, False, ALWAYS, reversible=True)]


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
        fog = ZERO if "air.lwc" in names.diagnostics else names.row("air.lwc", "g/m3")
        guess = schedule.linear([(ONE, FIRST_WATER), (fog, 1.0)])
        schedule.add(Unknown("", (row,), (guess,), wanted))
    else:
        schedule.linear([(wanted, 1.0)], into=row)
