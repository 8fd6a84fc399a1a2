"""Works out the chosen quantities at the output times, from what the integrator recorded there."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from aqbox.chemistry.kernel_plan import Floats
from aqbox.model.arrays import FAILED, Integers, Records
from aqbox.model.batch import Batch, Program
from aqbox.model.catalog import BY_SIZE
from aqbox.model.course import Course
from aqbox.model.failures import at_time, not_finite
from aqbox.model.flux_kernel import load_boxes
from aqbox.model.scheduler import Call
from aqbox.model.variables import FOG_TIME, Variables

OUTPUT_BOXES = 1024  # at once, counting each class
OUTPUT_TOLERANCE = 3e-5  # mass action then holds to about 1e-8


class Outputs:
    def __init__(self, variables: Variables, selected: Sequence[str]) -> None:
        self._variables, self._model, self._selected = variables, variables.model, selected
        # A held gas's supply is what the total gained, less all the other terms of its budget.
        self._supplies = [
            name.split(".")[1] for name in selected if name.startswith("budget.") and name.endswith(".held")
        ]
        wanted = {*selected, *(f"total.{family}" for family in self._supplies)}
        terms = tuple(f"budget.{family}." for family in self._supplies)
        self.rows = {
            name: one.row() for name, one in variables.by_name.items() if name in wanted or name.startswith(terms)
        }
        self._program = Program(self._model, self.rows.values())
        diagnostics = {value.row for value in self._model.names.diagnostics.values()}
        self._diagnostics = [
            one for one in self._program.nodes if isinstance(one, Call) and one.gives[0] in diagnostics
        ]

    def arrays(self, course: Course) -> dict[str, Floats]:
        """As (member, time) or (member, time, class). A member whose outputs fail joins `course.failures`."""
        arrays = self._evaluate(course)
        if (dry := course.records.wet.T == 0).any():
            for name in (name for name in arrays if self._variables.by_name[name].needs_drops):
                arrays[name][dry] = np.nan
        arrays[FOG_TIME] = course.fog_time() / 3600
        for family in self._supplies:
            total = arrays[f"total.{family}"]
            terms = [values for name, values in arrays.items() if name.startswith(f"budget.{family}.")]
            arrays[f"budget.{family}.held"] = total - total[:, :1] - sum(terms)
        return {name: arrays[name] for name in self._selected}

    def _evaluate(self, course: Course) -> dict[str, Floats]:
        members, times, classes = course.setup.members, len(course.records.times), self._model.names.layout.classes
        count, no_time = times * members, np.zeros(times * members)
        recorded: list[Any] = [one.reshape(count, *one.shape[2:]) for one in course.records[1:]]
        flat = Records(course.records.times, *recorded)
        # One allocation for many arrays gets large pages, which the system hands over far more quickly.
        by_size = [name for name in self.rows if name.startswith(BY_SIZE)]
        pooled = [name for name in self.rows if not name.startswith(BY_SIZE)]
        found = dict(zip(pooled, np.empty((len(pooled), count)), strict=True))
        found |= zip(by_size, np.empty((len(by_size), count, classes)), strict=True)

        boxes = members * min(times, max(1, OUTPUT_BOXES // (members * classes)))
        batch = Batch(self._model, course.setup, np.arange(boxes) % members)
        batch.tolerance[:] = OUTPUT_TOLERANCE
        sources = {
            name: batch.values[row] if found[name].ndim == 2 else batch.values[row, :, 0]
            for name, row in self.rows.items()
        }
        sound = course.track.status[batch.members] != FAILED
        for first in range(0, count, boxes):
            # The last block overlaps the one before, so that one batch serves them all.
            block = slice(min(first, count - boxes), min(first + boxes, count))
            chosen = np.where(sound, np.arange(block.start, block.stop), -1)
            now = (flat.state, flat.level, flat.slope, flat.wet, no_time)
            weather = load_boxes(course.plan.rows, batch.values, batch.mode, chosen, *now)
            batch.guess[:] = flat.guess[block]
            for booked, rows in (
                (flat.ledger, self._variables.ledger_rows),
                (flat.ground, self._variables.ground_rows),
            ):
                if booked.size:
                    batch.values[rows[0] : rows[-1] + 1] = booked[block].T[:, :, None]
            batch.run(self._program, weather)
            self._check(course, batch, chosen)
            for name, source in sources.items():
                found[name][block] = source
        return {name: one.reshape(times, members, *one.shape[1:]).swapaxes(0, 1) for name, one in found.items()}

    def _check(self, course: Course, batch: Batch, chosen: Integers) -> None:
        wet = course.records.wet.ravel()[chosen] == 1
        faults = [("the equilibrium solve did not converge.", batch.unsolved & wet)]
        for node in self._diagnostics:
            applies = wet | (not self._model.names.schedule.traits(node.gives[0]).needs_drops)
            faults.append((not_finite(node.label), ~np.isfinite(batch.values[node.gives[0]]).all(axis=1) & applies))
        for reason, at_fault in faults:
            for box in np.flatnonzero(at_fault & (chosen >= 0)):
                time = course.records.times[chosen[box] // course.setup.members]
                course.failures.setdefault(int(batch.members[box]), f"{at_time(time)}, {reason}")
