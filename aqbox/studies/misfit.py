"""The model's values for a table of observations, and their derivatives, from one ensemble."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from aqbox.errors import InputError, SolverError
from aqbox.processes.contributions import Array
from aqbox.results.contents import Contents
from aqbox.results.periods import time_text
from aqbox.scenario.scenario import Scenario, setup_of
from aqbox.studies.result import contents_of
from aqbox.studies.run import run
from aqbox.studies.targets import Target
from aqbox.studies.unknowns import Unknown
from aqbox.studies.workers import Workers

TOLERANCE = 1e-6  # the solver's error must be small beside a difference over unknowns.STEP
LEAST_INTERVALS = 1000  # between outputs, across which observations are interpolated and averaged


@attrs.frozen(eq=False)
class Evaluation:
    contents: Contents  # member 0 is at the point itself
    values: Array  # (observation,)
    slopes: Array  # (observation, parameter)

    @property
    def is_sound(self) -> bool:
        return bool(np.isfinite(self.values).all() and np.isfinite(self.slopes).all())


class Misfit:
    def __init__(
        self, scenario: Scenario, unknowns: Sequence[Unknown], targets: Sequence[Target], workers: Workers
    ) -> None:
        self._scenario, self._unknowns, self._targets, self._workers = _refined(scenario), unknowns, targets, workers
        self._select = ["air.*", *(part.name for target in targets for part in target.parts)]
        self._last: tuple[bytes, Evaluation] | None = None

    def at(self, point: Array) -> Evaluation:
        """Members cost little beside a run, so every point comes with both neighbours in each parameter."""
        if self._last is None or self._last[0] != point.tobytes():
            sides = np.array([one.either_side(value) for one, value in zip(self._unknowns, point, strict=True)])
            members = {}
            for at, unknown in enumerate(self._unknowns):
                members[unknown.label] = np.full(1 + sides.size, np.clip(point[at], unknown.low, unknown.high))
                members[unknown.label][1 + 2 * at : 3 + 2 * at] = sides[at]
            result = run(self._scenario, members, select=self._select, workers=self._workers, progress=False)
            contents = contents_of(result)
            values = np.hstack([target.modelled(contents) for target in self._targets])
            slopes = (values[2::2] - values[1::2]) / np.diff(sides)
            self._last = point.tobytes(), Evaluation(contents, values[0], slopes.T)
        return self._last[1]

    def at_start(self) -> Evaluation:
        first = self.at(np.array([one.start for one in self._unknowns]))
        if failures := first.contents.failures:
            raise SolverError(f"the run fails at or beside the first guess: {failures[min(failures)]}")
        for target in self._targets if not first.is_sound else ():
            if (missing := ~np.isfinite(target.modelled(first.contents)).all(axis=0)).any():
                raise InputError(
                    f"observations: {target.observed.label}: the run has no value for the row at "
                    f"{time_text(target.observed.starts[missing][0])}: it has no drops then, or a ratio divides by "
                    "zero. Leave the row out with skip_rows, or change the scenario."
                )
        return first


def _refined(scenario: Scenario) -> Scenario:
    setup = setup_of(scenario)
    times, changes = setup.timing.output_times, {"solver.rtol": min(setup.solver.rtol, TOLERANCE)}
    if len(times) > 1:
        changes["time.output_every [s]"] = float(times[1]) / math.ceil(LEAST_INTERVALS / (len(times) - 1))
    return scenario.set(changes)
