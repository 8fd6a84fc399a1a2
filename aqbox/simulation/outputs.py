"""Works out the chosen quantities at the output times, from the rows that the solver recorded there."""

import math
from collections.abc import Sequence

import numpy as np

from aqbox.model.catalog import BY_SIZE
from aqbox.model.ledger import IN_FOG, while_it_acts
from aqbox.model.rows import Sums
from aqbox.model.scheduler import Call, Terms
from aqbox.model.variables import FOG_TIME, Variable, Variables
from aqbox.simulation.course import Course
from aqbox.simulation.failures import at_time, first_not_finite, why_unsolved
from aqbox.solver.kernels.arrays import FAILED
from aqbox.tape.assembler import Floats

TOLERANCE = 3e-6  # of the last Newton step; balances then hold to about 1e-11


class Outputs:
    def __init__(self, variables: Variables, selected: Sequence[str]) -> None:
        names, schedule = variables.names, variables.schedule
        # A held gas's supply is what the total gained, less all the other terms of its budget.
        supplied = [name.split(".")[1] for name in selected if name.startswith("budget.") and name.endswith(".held")]
        self.supplies = {
            family: [name for name in variables.by_name if name.startswith(f"budget.{family}.")] for family in supplied
        }
        wanted = {
            *selected,
            *(name for family, terms in self.supplies.items() for name in (f"total.{family}", *terms)),
        }

        def terms_of(variable: Variable) -> Terms:
            if not variable.needs_drops:
                return variable.terms()
            return [(while_it_acts(names, schedule.linear(variable.terms()), IN_FOG, math.nan), 1.0)]

        rows = {name: terms_of(one) for name, one in variables.by_name.items() if name in wanted}
        rows[FOG_TIME] = variables.fog_hours()
        self._pooled = [name for name in rows if not name.startswith(BY_SIZE)]
        self._by_size = [name for name in rows if name.startswith(BY_SIZE)]
        self._unselected = (wanted | {FOG_TIME}) - {*selected}
        self._peaks = [name for name, one in variables.model.owned.items() if one.is_peak and name in rows]
        self._classes = names.layout.classes

        owned = {
            value.row for value in names.diagnostics.values() if isinstance(schedule.provider.get(value.row), Call)
        }
        self._diagnostics = sorted(
            owned & schedule.behind(row for terms in rows.values() for row, _ in terms) if owned else ()
        )
        # Finite if they all are.
        checked = [
            while_it_acts(names, row, IN_FOG) if schedule.traits(row).needs_drops else row for row in self._diagnostics
        ]
        check = [(names.pooled(row), 1e-30) for row in checked]
        self.rows: Sums = [
            (check, False),
            *((rows[name], False) for name in self._pooled),
            *((rows[name], True) for name in self._by_size),
        ]

    def arrays(self, course: Course, times: Floats, rows: Floats) -> dict[str, Floats]:
        """From rows of (member, time, cell), as (member, time[, class]). A member whose outputs fail has failed."""
        arrays = self.evaluate(course, times, rows)
        return self.chosen(arrays, {family: arrays[f"total.{family}"][:, :1] for family in self.supplies})

    def evaluate(self, course: Course, times: Floats, rows: Floats) -> dict[str, Floats]:
        """As `arrays`, but with the totals and terms that a held gas's supply is found from, in place of it."""
        members, count = rows.shape[:2]
        flat = rows.reshape(members * count, -1)
        found, unsolved = course.integrator.evaluate(course.plan.readings["outputs"].readout, flat, TOLERANCE)
        for at in np.flatnonzero(unsolved | ~np.isfinite(found[0])).tolist():
            if (member := at // count) not in course.failures:
                where = (course.plan, course.integrator, flat[at : at + 1])
                reason = why_unsolved(*where) if unsolved[at] else first_not_finite(*where, self._diagnostics)
                course.failures[member] = f"{at_time(times[at % count])}, {reason}"
                course.track.status[member] = FAILED

        pooled, by_size = found[1 : 1 + len(self._pooled)], found[1 + len(self._pooled) :]
        arrays = dict(zip(self._pooled, pooled.reshape(-1, members, count), strict=True))
        arrays.update(
            zip(self._by_size, by_size.reshape(-1, self._classes, members, count).transpose(0, 2, 3, 1), strict=True)
        )
        prescribed = course.fog_time(times, rows[:, :, course.plan.program.algebra.parameters]) / 3600
        for name in self._peaks:  # an output within a step may lie a little above both its ends
            arrays[name] = np.maximum.accumulate(arrays[name], axis=1)
        arrays[FOG_TIME] = arrays[FOG_TIME] + prescribed
        return arrays

    def chosen(self, arrays: dict[str, Floats], first_totals: dict[str, Floats]) -> dict[str, Floats]:
        for family, terms in self.supplies.items():
            gain = arrays[f"total.{family}"] - first_totals[family]
            arrays[f"budget.{family}.held"] = gain - sum(arrays[name] for name in terms)
        for name in self._unselected:
            del arrays[name]
        return arrays
