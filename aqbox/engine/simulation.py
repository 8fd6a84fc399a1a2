"""Runs a chunk of members from start to end, and works out their results."""

from collections.abc import Iterable

import attrs
import numpy as np

from aqbox.chemistry.kernel_plan import Floats
from aqbox.engine.arrays import FAILED, FINISHED
from aqbox.engine.batch import Batch, PluginFailure, Program
from aqbox.engine.catalog import BY_SIZE, Catalog
from aqbox.engine.course import Course
from aqbox.engine.failures import at_time, not_finite
from aqbox.engine.flux_kernel import load_boxes
from aqbox.engine.integrator import Integrator
from aqbox.engine.plan import Plan
from aqbox.engine.scheduler import Call
from aqbox.engine.variables import FOG_TIME, Variables
from aqbox.errors import Faults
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
OUTPUT_BOXES = 1024  # at once, counting each class
OUTPUT_TOLERANCE = 3e-5  # mass action then holds to about 1e-8


@attrs.frozen
class Outcome:
    """Arrays are (member, time), or (member, time, class). A member that failed is NaN throughout."""

    arrays: dict[str, Floats]
    failures: dict[int, str]
    notes: list[str]
    time_outside: Floats  # (member, range of the model), in seconds
    steps: Floats


class Simulation:
    """A model with its chosen outputs. `run` takes any chunk of the setup that it was built from."""

    def __init__(self, setup: Setup, select: Iterable[str] | None = None) -> None:
        self.plan = Plan(setup)
        self.model = self.plan.model
        self._variables = Variables(self.model)
        self.catalog: Catalog = self._variables.catalog()
        self.selected = list(self.catalog.units) if select is None else self._selection(select)
        self._supplies = [name for name in self.selected if name.startswith("budget.") and name.endswith(".held")]
        by_name = self._variables.by_name
        wanted = [
            name for name in by_name if name in self.selected or any(_closes(name, one) for one in self._supplies)
        ]
        self._rows = {name: by_name[name].row() for name in wanted}
        self._program = Program(self.model, self._rows.values())

    def _selection(self, select: Iterable[str]) -> list[str]:
        faults, chosen = Faults("select"), [name for name in CONDITIONS if name in self.catalog.units]
        for label in [select] if isinstance(select, str) else select:
            with faults.at():
                name = split_unit(label)[0]
                if name.endswith(".*") and (group := [one for one in self.catalog.units if one.startswith(name[:-1])]):
                    chosen += group
                elif variable := self.catalog.find(name).variable:
                    chosen.append(variable)
        faults.raise_any()
        return list(dict.fromkeys(chosen))

    def bytes_for_each_member(self) -> tuple[int, int]:
        """The memory that one member's results take, and that which it needs only while it runs."""
        layout, times = self.model.names.layout, len(self.model.setup.timing.output_times)
        kept = sum(layout.classes if name.startswith(BY_SIZE) else 1 for name in self.selected)
        variables = len(self.model.kernel.kind) if self.model.kernel else 0
        recorded = layout.size + 2 * len(self.model.ledger) + layout.classes * variables + len(self._rows)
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
                    from aqbox.engine.reference import ReferenceIntegrator

                    ReferenceIntegrator(course).run()
                arrays = self._results(course)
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
        return Outcome(arrays, course.failures, course.notes, course.track.time_outside, course.track.attempts[:, 1])  # type: ignore[arg-type]

    def _shape(self, name: str, setup: Setup) -> tuple[int, ...]:
        times = len(setup.timing.output_times)
        return (times, self.model.names.layout.classes) if name.startswith(BY_SIZE) else (times,)

    def _results(self, course: Course) -> dict[str, Floats]:
        setup, records, classes = course.setup, course.records, self.model.names.layout.classes
        members, times = setup.members, len(setup.timing.output_times)
        pooled = [name for name in self._rows if not name.startswith(BY_SIZE)]
        by_size = [name for name in self._rows if name.startswith(BY_SIZE)]
        flat = {
            name: array.reshape(times * members, *array.shape[2:])
            for name, array in records._asdict().items()
            if name != "times"
        }
        pooled_values, class_values = (
            np.empty((len(pooled), times * members)),
            np.empty((len(by_size), times * members, classes)),
        )
        pooled_rows, class_rows = ([self._rows[name] for name in group] for group in (pooled, by_size))

        boxes = members * min(times, max(1, OUTPUT_BOXES // (members * classes)))
        batch = Batch(self.model, setup, np.arange(boxes) % members)
        batch.tolerance[:] = OUTPUT_TOLERANCE
        no_time = np.zeros(times * members)
        for first in range(0, times * members, boxes):
            # The last block overlaps the one before, so that one batch serves them all.
            block = slice(min(first, times * members - boxes), min(first + boxes, times * members))
            chosen = np.where(course.track.status[batch.members] == FAILED, -1, np.arange(block.start, block.stop))
            now = (flat["state"], flat["level"], flat["slope"], flat["wet"], no_time)
            weather = load_boxes(self.plan.rows, batch.values, batch.mode, chosen, *now)
            batch.guess[:] = flat["guess"][block]
            for name, rows in (
                ("ledger", self._variables.ledger_rows),
                ("ground", self._variables.ground_rows),
            ):
                if flat[name].size:
                    batch.values[rows[0] : rows[-1] + 1] = flat[name][block].T[:, :, None]
            batch.run(self._program, weather)
            self._check_outputs(course, batch, chosen)
            pooled_values[:, block], class_values[:, block] = (
                batch.values[pooled_rows, :, 0],
                batch.values[class_rows],
            )

        arrays = dict(zip(pooled, pooled_values.reshape(-1, times, members).swapaxes(1, 2), strict=True))
        arrays |= dict(zip(by_size, class_values.reshape(-1, times, members, classes).swapaxes(1, 2), strict=True))
        if (dry := records.wet.T == 0).any():
            for name in (name for name in arrays if self._variables.by_name[name].needs_drops):
                arrays[name][dry] = np.nan
        arrays[FOG_TIME] = course.fog_time() / 3600
        for supply in self._supplies:
            total = arrays[f"total.{supply.split('.')[1]}"]
            terms = [values for name, values in arrays.items() if name.startswith("budget.") and _closes(name, supply)]
            arrays[supply] = total - total[:, :1] - sum(terms)
        return {name: arrays[name] for name in self.selected}

    def _check_outputs(self, course: Course, batch: Batch, chosen: np.ndarray) -> None:
        wet = course.records.wet.ravel()[chosen] == 1
        faults = [("the equilibrium solve did not converge.", batch.unsolved & wet)]
        diagnostics = {value.row for value in self.model.names.diagnostics.values()}
        for node in self._program.nodes:
            if isinstance(node, Call) and node.gives[0] in diagnostics:
                applies = wet | (not self.model.names.schedule.traits(node.gives[0]).needs_drops)
                faults.append((not_finite(node.label), ~np.isfinite(batch.values[node.gives[0]]).all(axis=1) & applies))
        for reason, at_fault in faults:
            for box in np.flatnonzero(at_fault & (chosen >= 0)):
                time = course.records.times[chosen[box] // course.setup.members]
                course.failures.setdefault(int(batch.members[box]), f"{at_time(time)}, {reason}")

    def range_notes(self, time_outside: Floats) -> list[str]:
        notes = []
        for one, seconds in zip(self.model.ranges, time_outside.T, strict=True):
            if seconds.any():
                whose = f" in {np.count_nonzero(seconds)} of {len(seconds)} members, at most" * (len(seconds) > 1)
                span = f"{one.low:g} to {one.high:g}"
                notes.append(f"{one.who}: {one.label} was outside {span}{whose} for {_duration(seconds.max())}.")
        return notes


def _closes(name: str, supply: str) -> bool:
    """Whether a variable is needed to find a held gas's supply by difference."""
    family = supply.split(".")[1]
    return name == f"total.{family}" or name.startswith(f"budget.{family}.")


def _duration(seconds: float) -> str:
    size, unit = (3600, "h") if seconds >= 7200 else (60, "min") if seconds >= 120 else (1, "s")
    return f"{seconds / size:.3g} {unit}"


def _joined(parts: list[Outcome]) -> Outcome:
    starts = np.cumsum([0, *(len(part.steps) for part in parts)])
    return Outcome(
        {name: np.concatenate([part.arrays[name] for part in parts]) for name in parts[0].arrays},
        {int(start) + at: why for start, part in zip(starts, parts, strict=False) for at, why in part.failures.items()},
        parts[0].notes,
        np.concatenate([part.time_outside for part in parts]),
        np.concatenate([part.steps for part in parts]),
    )
