"""Runs a chunk of members from start to end, and works out their results."""

from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.kernel_plan import Floats
from aqbox.errors import Faults
from aqbox.model.arrays import FINISHED
from aqbox.model.batch import PluginFailure
from aqbox.model.catalog import BY_SIZE, Catalog
from aqbox.model.course import Course
from aqbox.model.failures import at_time
from aqbox.model.integrator import Integrator
from aqbox.model.outputs import Outputs
from aqbox.model.plan import Plan
from aqbox.model.ranges import range_notes
from aqbox.model.variables import FOG_TIME, Variables
from aqbox.quantities.names import split_unit
from aqbox.scenario.setup import Setup

# Kept with any selection, since units cannot be converted without them.
CONDITIONS = (
    "air.temperature",
    "air.pressure",
    "air.lwc",
    "air.mixing_height",
    "air.fog",
    FOG_TIME,
    f"{BY_SIZE}.water_share",
    f"{BY_SIZE}.radius",
)


@attrs.frozen
class Outcome:
    """Arrays are (member, time), or (member, time, class). A member that failed is NaN throughout."""

    arrays: dict[str, Floats]
    failures: dict[int, str]
    notes: list[str]
    time_outside: Floats  # (member, range of the model), in seconds
    steps: NDArray[Any]  # tried by each member
    state: dict[str, Floats] = attrs.field(factory=dict)  # at the end: (member,) or (member, class)


class Simulation:
    """A model with its chosen outputs. `run` takes any chunk of the setup that it was built from."""

    def __init__(self, setup: Setup, select: Iterable[str] | None = None) -> None:
        self.plan = Plan(setup)
        self.model = self.plan.model
        variables = Variables(self.model)
        self.catalog: Catalog = variables.catalog()
        self.selected = list(self.catalog.units) if select is None else self._selection(select)
        self._outputs = Outputs(variables, self.selected)

    def _selection(self, select: Iterable[str]) -> list[str]:
        faults, chosen = Faults("select"), [name for name in CONDITIONS if name in self.catalog.units]
        for label in [select] if isinstance(select, str) else select:
            with faults.at():
                name = split_unit(label)[0]
                if name.endswith(".*") and (group := [one for one in self.catalog.units if one.startswith(name[:-1])]):
                    chosen += group
                elif name.startswith(("budget.", "rate.")) and name.count(".") == 1:
                    section, family = name.split(".")[0], self.catalog.stored_family(name.split(".")[1])
                    chosen += [
                        one
                        for one in self.catalog.units
                        if one.startswith(f"{section}.{family}.") or one == f"total.{family}"
                    ]
                elif variable := self.catalog.find(name).variable:
                    chosen.append(variable)
        faults.raise_any()
        return list(dict.fromkeys(chosen))

    def bytes_for_each_member(self) -> tuple[int, int]:
        """The memory that one member's results take, and that which it needs only while it runs."""
        layout, times = self.model.names.layout, len(self.model.setup.timing.output_times)
        kept = sum(layout.classes if name.startswith(BY_SIZE) else 1 for name in self.selected)
        variables = len(self.model.kernel.kind) if self.model.kernel else 0
        recorded = layout.size + 2 * len(self.model.ledger) + layout.classes * variables + len(self._outputs.rows)
        stepping = layout.classes * (self.model.stepping_rows + 2 * (layout.size // layout.classes + 20) ** 2)
        return 8 * times * kept, 8 * (times * recorded + stepping + 8 * len(self.plan.fluxes.scale))

    def run(self, setup: Setup) -> Outcome:
        if setup.solver.method != "default" and setup.members > 1:
            return _joined([self.run(setup.of_members(slice(at, at + 1))) for at in range(setup.members)])
        course = Course(self.plan, setup)
        try:
            with np.errstate(all="ignore"):
                if setup.solver.method == "default":
                    Integrator(course).run()
                else:
                    from aqbox.model.reference import ReferenceIntegrator

                    ReferenceIntegrator(course).run()
                arrays = self._outputs.arrays(course)
        except PluginFailure as failure:
            if setup.members > 1:
                # There is no telling which member it was, but by halves.
                half = setup.members // 2
                return _joined([self.run(setup.of_members(part)) for part in (slice(half), slice(half, None))])
            finished = course.track.status[0] == FINISHED
            course.failures[0] = f"{'at an output time' if finished else at_time(course.time(0))}, {failure}"
            arrays = {name: np.empty((1, *self._shape(name, setup))) for name in self.selected}
        for values in arrays.values() if course.failures else ():
            values[list(course.failures)] = np.nan
        return Outcome(arrays, course.failures, course.notes, course.track.time_outside, course.track.attempts[:, 1])

    def _shape(self, name: str, setup: Setup) -> tuple[int, ...]:
        times = len(setup.timing.output_times)
        return (times, self.model.names.layout.classes) if name.startswith(BY_SIZE) else (times,)

    def range_notes(self, time_outside: Floats) -> list[str]:
        return range_notes(self.model.ranges, time_outside)


def _joined(parts: list[Outcome]) -> Outcome:
    starts = np.cumsum([0, *(len(part.steps) for part in parts)])
    return Outcome(
        {name: np.concatenate([part.arrays[name] for part in parts]) for name in parts[0].arrays},
        {int(start) + at: why for start, part in zip(starts, parts, strict=False) for at, why in part.failures.items()},
        parts[0].notes,
        np.concatenate([part.time_outside for part in parts]),
        np.concatenate([part.steps for part in parts]),
        _joined_state(parts),
    )


def _joined_state(parts: list[Outcome]) -> dict[str, Floats]:
    """A part that failed may have none."""
    shapes = {name: one.shape[1:] for part in parts for name, one in part.state.items()}
    return {
        name: np.concatenate([part.state.get(name, np.full((len(part.steps), *shape), np.nan)) for part in parts])
        for name, shape in shapes.items()
    }
