"""What a run hands on to the next: every amount and state, by names that mean the same in any model.

A setup that goes on from them has each as an input, with a value for each member and perhaps each class.
"""

from collections.abc import Mapping

from aqbox.model.routes import Place
from aqbox.processes.contributions import Array
from aqbox.scenario.setup import Setup

START = "start."  # before their names among a setup's inputs
FOG = "air.fog"  # 1 if there was prescribed fog, or other drops that a process owned
WET_PARTICLES = "air.wet_particles"  # 1 if the aerosol's amounts are all that its solutions held
STATE = "state."  # before the name and the unit of a plugin's


def name_of(place: Place) -> str:
    """Of an amount, which is in moles per mole of air."""
    return ".".join(place)


def state_name(name: str, unit: str) -> str:
    return f"{STATE}{name} [{unit}]"


def place_of(name: str) -> Place | None:
    if name in (FOG, WET_PARTICLES) or name.startswith(STATE):
        return None
    reservoir, _, part = name.partition(".")
    if reservoir == "aerosol":
        population, _, part = part.partition(".")
        return f"{reservoir}.{population}", part
    return reservoir, part


def carried_by(setup: Setup) -> Mapping[str, Array]:
    """Empty for a run that starts afresh."""
    if START + FOG not in setup.inputs:
        return {}
    return {name.removeprefix(START): one.scale for name, one in setup.inputs.items() if name.startswith(START)}
