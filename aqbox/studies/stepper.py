"""`aqbox.Stepper`."""

import datetime as dt
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from aqbox.errors import InputError, quote
from aqbox.processes.contributions import Array
from aqbox.processes.direct import Plugin
from aqbox.quantities.units import magnitude
from aqbox.results import assembly
from aqbox.results.contents import Contents
from aqbox.scenario.scenario import Scenario, setup_of, with_plugins
from aqbox.scenario.timing import MAX_DURATION
from aqbox.scenario.variation import Group, vary
from aqbox.simulation.cells import Cells
from aqbox.studies.going_on import going_on, on_the_clock, read_start
from aqbox.studies.host_values import HostValues, amounts_of
from aqbox.studies.member_tables import members_of
from aqbox.studies.members import MAX_MEMBERS
from aqbox.studies.result import Result
from aqbox.studies.run import read_selection

if TYPE_CHECKING:
    import pandas as pd


class Stepper:
    """Boxes for a host model to step, read and change: `box.step("60 s")`, `box["drops.pH"]`, `box.set({...})`.

    `members` is a count of boxes that start alike, or as for `aqbox.run`; so are the other arguments. Budgets and
    deposits add up from the start. After an error or Ctrl-C, every box is as it was before the call.
    """

    def __init__(
        self,
        scenario: Scenario,
        members: "int | Mapping[str, Any] | pd.DataFrame | str | os.PathLike[str] | None" = None,
        *,
        select: Iterable[str] | None = None,
        plugins: Plugin | Iterable[Plugin] = (),
        start: Result | str | os.PathLike[str] | None = None,
    ) -> None:
        scenario, earlier = with_plugins(scenario, plugins), read_start(start)
        scenario = on_the_clock(scenario, earlier)[0]
        if earlier and earlier.members and members is None:
            members = earlier.member_inputs
        group = _group_of(scenario, members)
        self._series = {name for name, one in group.setup.inputs.items() if one.varies_in_time}
        group = going_on([group], earlier)[0] if earlier else group
        self._scenario, self._is_single = scenario, members is None
        self._duration = group.setup.timing.duration
        self._cells = Cells(group.setup, read_selection(select), group.varied)
        self._outline: Contents | None = None
        self._now: Contents | None = None

    @property
    def time(self) -> float:
        """Seconds since the start."""
        return self._cells.time

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes so far, as in a result."""
        return tuple(self._cells.notes())

    @property
    def amounts(self) -> dict[str, Array]:
        """All the matter in the boxes, each part once, in ppb: what a host moves between them and gives to `set`."""
        return {label: self._shaped(values) for label, values in amounts_of(self._cells).items()}

    def step(self, duration: str | float | dt.timedelta) -> None:
        """Go on for a time such as "60 s", or a number of seconds."""
        seconds = _seconds(duration)
        if not 0 <= seconds <= MAX_DURATION:
            raise InputError(f"step: must lie between 0 s and 10 years; got {quote(duration)}.")
        if self._series and self.time + seconds > self._duration * (1 + 1e-12):
            raise InputError(
                f"step: {min(self._series)} is a series, which is read only as far as time.duration, "
                f"{self._duration:g} s. Make that longer."
            )
        self._now = None
        self._cells.step(seconds)

    def __getitem__(self, label: str) -> Any:
        """A quantity now, by its name in results: a number, or an array by member and then by size class."""
        return self._shaped(self._contents().values(label)[0][:, 0])

    def __iter__(self) -> Iterator[str]:
        """The names that it can give."""
        return iter(self._contents().arrays)

    def __contains__(self, label: object) -> bool:
        """Whether it can give this name, in any unit that follows it."""
        return label in Result(self._contents())

    def set(self, values: Mapping[str, Any]) -> None:
        """Change conditions, parameters, amounts and states: `{"air.temperature [K]": t, "gas.SO2 [ppb]": so2}`.

        Each is one value for all members or one for each, and may be text with its unit. A gas is what is in the gas
        phase: what has dissolved stays. Fog forms or ends as it would at a step in a series.
        """
        if not isinstance(values, Mapping):
            raise InputError(f"set: wanted a dict of names and values; got {quote(values)}.")
        given = HostValues(self._scenario, self._cells, self._contents(), values)
        self._now = None
        self._cells.change(given.inputs, given.state)
        self._series -= given.inputs.keys()

    def _contents(self) -> Contents:
        if self._now is None:
            arrays, catalog = self._cells.arrays(), self._cells.simulation.catalog
            if self._outline is None or self._outline.catalog is not catalog:
                outline = assembly.outline(self._scenario, [self._cells.setup], catalog)
                self._outline = attrs.evolve(outline, times=np.zeros(1), members=self._cells.setup.members)
            self._now = attrs.evolve(self._outline, arrays=arrays)
        return self._now

    def _shaped(self, values: Array) -> Any:
        return np.array(values[0] if self._is_single else values)[()]

    def __repr__(self) -> str:
        boxes = "one box" if self._is_single else f"{self._cells.setup.members} boxes"
        return f"<aqbox.Stepper: {boxes} at {self.time:g} s>"


def _seconds(duration: Any) -> float:
    try:
        if isinstance(duration, dt.timedelta | np.timedelta64):
            return float(duration / np.timedelta64(1, "s"))
        return magnitude(duration, "s") if isinstance(duration, str) else float(duration)
    except (InputError, TypeError, ValueError):
        raise InputError(
            f'step: wanted a time such as "60 s", or a number of seconds; got {quote(duration)}.'
        ) from None


def _group_of(scenario: Scenario, members: Any) -> Group:
    setup = setup_of(scenario)
    if setup.solver.method != "default":
        raise InputError(f"{setup.origin}: solver.method: a Stepper has only the default method. Leave this key out.")
    if members is None or (isinstance(members, int | np.integer) and not isinstance(members, bool)):
        if not 1 <= (count := 1 if members is None else int(members)) <= MAX_MEMBERS:
            raise InputError(f"members: wanted 1 to {MAX_MEMBERS:,}; got {count:,}.")
        return Group(np.arange(count), scenario, attrs.evolve(setup, members=count))
    with members_of(scenario, members) as columns:
        groups = vary(scenario, columns)
    if len(groups) > 1:
        raise InputError("members: they differ in a law, an option or a kind of unit. Make a Stepper for each kind.")
    return groups[0]
