"""Fits drawn scenario entries to the processes that they will run with."""

from aqbox.model.owners import needed_by_name
from aqbox.processes.contributions import Diagnostic, SizeClasses, State, Water
from aqbox.quantities.names import split_unit
from aqbox.scenario.documents import Flat
from aqbox.scenario.setup import Setup, offered


def leaving_room(entries: Flat, setup: Setup) -> Flat:
    """Without what a process of `setup` owns or turns off, and with a constant where one wants only a first value."""
    owned = {one.displaces for _, one in offered(setup, Diagnostic)}
    started = {split_unit(one.gives)[0] for _, one in offered(setup, State)}
    started |= {name.removeprefix("initial.") for name in needed_by_name(setup, "initial.air.")}
    owned = owned - started | ({"air.drop_radius"} if "drops.radius" in owned else set())
    implied = [item for process in setup.processes for item in process.implies.items()]
    prefixes = [f"process.{name}." for name, settings in implied if settings.get("enabled") is False]
    prefixes += [f"process.{name}.{key}" for name, settings in implied for key in settings.keys() - {"enabled", "law"}]
    prefixes += ["process.drop_spectrum."] * any(
        process.name != "drop_spectrum" for process, _ in offered(setup, SizeClasses)
    )
    for _, water in offered(setup, Water):
        prefixes += ["process.drop_spectrum.", "drops.", *["air.lwc"] * (not water.includes_fog)]
    return {
        name: next(iter(value["at"].values())) if name in started and isinstance(value, dict) else value
        for name, value in entries.items()
        if name not in owned and not name.startswith(tuple(prefixes))
    }
