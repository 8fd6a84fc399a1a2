"""Words for a need that nothing provides, where one change to the scenario would meet it."""

import re
from collections.abc import Iterator

from aqbox.errors import InputError, suggest
from aqbox.scenario.conditions import CONDITIONS, EXAMPLES
from aqbox.scenario.sun import PLACE_EXAMPLE, START_EXAMPLE, SUN

_BEFORE_REMEDY = " provides. "


def needs_speciation(name: str) -> InputError:
    return InputError(f"it needs {name}, which no process{_BEFORE_REMEDY}Turn on [process.speciation].")


def needs_condition(key: str) -> InputError:
    condition = key.partition(".")[0]
    remedy = f'Add {condition} = "{EXAMPLES.get(condition, "...")}", say, under [air].'
    if condition == "solar_zenith" and condition != key:
        remedy = "Add solar_zenith as a series under [air]; one from place and time has only its value."
    elif condition in ("solar_zenith", "latitude", "longitude"):
        remedy = f"Add {PLACE_EXAMPLE}, say, under [air], and {START_EXAMPLE} under [time]."
        remedy += ' Or give solar_zenith = "30 deg" under [air]; "180 deg" is night.' * (condition == "solar_zenith")
    elif condition not in CONDITIONS and (close := suggest(condition, CONDITIONS | SUN).strip()).endswith("?"):
        remedy = f"{close} If not, a{remedy[1:]}"
    return InputError(f"it needs air.{key}, which neither the scenario nor a process{_BEFORE_REMEDY}{remedy}")


def needs_vapour() -> InputError:
    remedy = 'Add relative_humidity = "85 %" or water_vapour = "1 %", say, under [air].'
    return InputError(f"it needs the water vapour, which neither the scenario nor a process{_BEFORE_REMEDY}{remedy}")


def one_for_each_remedy(problems: list[str]) -> Iterator[str]:
    """One missing input fails every need of it, and the user has only one thing to do."""
    groups: dict[str, list[str]] = {}
    for problem in problems:
        remedy = problem.partition(_BEFORE_REMEDY)[2]
        groups.setdefault(remedy if remedy.startswith(("Turn on", "Add")) else problem, []).append(problem)
    for first, *rest in groups.values():
        processes = {name for one in rest for name in re.findall(r": process\.(\w+):", one)}
        others = sorted(name for name in processes if f".{name}:" not in first)
        yield first + f" That also serves {', '.join(others)}." * bool(others)
