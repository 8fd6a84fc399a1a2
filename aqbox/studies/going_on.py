"""An earlier result as the start of a run."""

import datetime as dt
import os
from typing import Any

import attrs
import numpy as np

from aqbox.errors import InputError, quote
from aqbox.model import carried
from aqbox.model.sunlight import follows_the_sun
from aqbox.results.contents import Contents
from aqbox.scenario.scenario import Scenario, setup_of
from aqbox.scenario.sun import ZENITH
from aqbox.scenario.variation import Group
from aqbox.simulation.continuation import starting_inputs
from aqbox.studies.result import Result, contents_of, open_result

NOTE = "start: this run went on from an earlier result, whose amounts took the place of the scenario's initial ones."


def read_start(start: Any) -> Contents | None:
    if start is None:
        return None
    if not isinstance(start, Result | str | os.PathLike):
        raise InputError(f"start: wanted a result, or the name of its netCDF file; got {quote(start)}.")
    earlier = contents_of(start if isinstance(start, Result) else open_result(start))
    if not earlier.state:
        raise InputError(
            f"start: {'this result' if isinstance(start, Result) else start} was stored by aqbox "
            f"{earlier.versions.get('aqbox', '')} without the state at its end. Run its scenario again, as with "
            f"aqbox.run(result.scenario{', members' * bool(earlier.members)}), and go on from that."
        )
    return earlier


def on_the_clock(scenario: Scenario, earlier: Contents | None) -> tuple[Scenario, dt.datetime | None]:
    """A sunlit scenario that still has an earlier run's start begins where that ended. With the first start, if so."""
    setup = setup_of(scenario)
    if not (earlier and earlier.start and setup.timing.start and follows_the_sun(setup)):
        return scenario, None
    if setup.timing.start not in (earlier.start, earlier.first_start):
        return scenario, None
    return scenario.set({"time.start": _end_of(earlier)}), earlier.first_start or earlier.start


def _end_of(earlier: Contents) -> dt.datetime:
    return earlier.clock(earlier.times[-1:])[0]


def _clock_notes(group: Group, earlier: Contents) -> list[str]:
    if not follows_the_sun(group.setup):
        return []
    if not (start := group.setup.timing.start) or not earlier.start:
        return ["time.start: without it in both runs, the sun does not go on from where the earlier run left it."]
    if start == _end_of(earlier):
        series = " A series in hours counts from 0 again." * (ZENITH in group.setup.inputs)
        return [
            f"time.start: the clock and the sun go on from {start.isoformat()}, where the earlier run ended.{series}"
        ]
    return [
        f"time.start: the sun starts at {start.isoformat()}; the earlier run ended at {_end_of(earlier).isoformat()}."
    ]


def going_on(groups: list[Group], earlier: Contents) -> list[Group]:
    """Each member goes on from the member of its number, or all from a single run."""
    size, had = sum(len(group.members) for group in groups), earlier.members or 1
    if had not in (1, size):
        raise InputError(f"start: the result has {had} members, and `members` gives {size}. Give as many, or none.")
    continued = []
    for group in groups:
        rows = group.members if had > 1 else np.zeros(1, dtype=int)
        inputs = starting_inputs(group.setup, {name: values[rows] for name, values in earlier.state.items()})
        notes = (*group.setup.notes, NOTE, *_clock_notes(group, earlier), *_passed_over(group, earlier))
        setup = attrs.evolve(group.setup, inputs={**group.setup.inputs, **inputs}, notes=notes)
        continued.append(attrs.evolve(group, setup=setup, varied=tuple(dict.fromkeys((*group.varied, *inputs)))))
    return continued


def _passed_over(group: Group, earlier: Contents) -> list[str]:
    """Initial amounts that cannot have been the earlier run's, so that the user may expect them to act."""
    had = {place[1] for name in earlier.state if (place := carried.place_of(name))}
    names = [
        one.name
        for one in group.setup.composition.stocks
        if one.role == "initial"
        and (not one.matter.components.keys() <= had or (one.name in group.varied and not earlier.members))
    ]
    note = f"{', '.join(names)}: no effect, since all amounts come from `start`. An emission or a Stepper can add more."
    return [note] * bool(names)
