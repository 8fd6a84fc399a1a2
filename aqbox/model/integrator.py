"""The default integrator: every member steps at its own pace, and all are evaluated together."""

import math

import numpy as np

from aqbox.model.arrays import AT_CORNER, FAILED, FINISHED, FRESH, RUNNING, Integers, Trial
from aqbox.model.batch import Batch
from aqbox.model.course import PRECISE, Course
from aqbox.model.jacobian_kernel import load_nudged, take_differences
from aqbox.model.methods import EXPLICIT, METHODS, STAGES, STIFF
from aqbox.model.step_kernel import judge_step, take_stage

NUDGED_BOXES = 4096  # at once, counting each class; more would leave the processor's cache
REGROUP_BELOW = 0.7  # once so few of a batch's members are still going, a smaller batch pays for itself
STIFF_TOLERANCE = 0.3  # of the explicit method's, whose estimate overstates its error by more


class Integrator:
    def __init__(self, course: Course) -> None:
        self.course, self.plan, self.track = course, course.plan, course.track
        members, slots = self.track.state.shape
        fluxes = len(self.plan.fluxes.scale)
        shapes = [(), (STAGES + 1, fluxes), (STAGES + 1, slots), (slots,), (fluxes,), (slots,), (slots,)]
        self.trial = Trial(*(np.zeros((members, *shape)) for shape in shapes))
        self.blocks = self.plan.blocks(members)
        self.rtol = course.setup.solver.rtol
        self.tolerance = self.rtol * np.array([1.0, STIFF_TOLERANCE])
        self._nudged: Batch | None = None

    def run(self) -> None:
        course, status, failures = self.course, self.track.status, 0
        while True:
            counts = np.bincount(status, minlength=FAILED + 1).tolist()
            if counts[FAILED] > failures:
                failures = counts[FAILED]
                course.describe_failures(self.plan.fluxes)
            if counts[AT_CORNER]:
                course.pass_corners()
            elif counts[FRESH]:
                course.take_rates(status == FRESH)
            elif not counts[RUNNING]:
                return
            else:
                if 16 < len(course.batch.members) > counts[RUNNING] / REGROUP_BELOW:
                    self._regroup(np.flatnonzero(status < FINISHED))
                self._step()

    def _regroup(self, members: Integers) -> None:
        self.course.batch = batch = Batch(self.plan.model, self.course.setup, members)
        batch.guess[:] = self.track.guess[members]
        self.course.evaluate(self.plan.initial, self.track.status == RUNNING)  # the stages do not load the fog flag

    def _step(self) -> None:
        plan, track, batch = self.plan, self.track, self.course.batch
        # The last Newton step is applied linearly, so a solve's error is its square. Differences need more digits.
        loose = 0.1 * math.sqrt(self.rtol)
        batch.tolerance[:] = loose
        if any_stiff := track.method.any():
            self._update_jacobians()
        shared = (plan.fluxes, plan.rows, METHODS, track, self.trial)
        boxes = (batch.members, batch.mode, batch.unsolved)
        for stage in range(METHODS.stages[STIFF if any_stiff else EXPLICIT]):
            weather = take_stage(stage, *shared, self.blocks, batch.values, *boxes)
            if any_stiff and stage == STAGES - 1:
                batch.tolerance[track.method[batch.members] == STIFF] = PRECISE
            batch.run(plan.stepping, weather)
        judge_step(*shared, self.course.records, batch.values, batch.guess, *boxes, self.tolerance)

    def _update_jacobians(self) -> None:
        plan, track = self.plan, self.track
        wanting = np.flatnonzero((track.method > track.has_jacobian) & (track.status == RUNNING))
        classes, positions = self.blocks.slot_at.shape
        at_once = max(1, NUDGED_BOXES // (classes * (positions + 2)))
        for first in range(0, len(wanting), at_once):
            members = np.repeat(wanting[first : first + at_once], positions + 2)
            if self._nudged is None or not np.array_equal(self._nudged.members, members):
                self._nudged = Batch(plan.model, self.course.setup, members)
                self._nudged.tolerance[:] = 30 * PRECISE
            batch = self._nudged
            shared = (self.blocks, track, self.trial, members, batch.values)
            batch.run(plan.nudged, load_nudged(plan.rows, *shared, batch.guess, batch.mode))
            take_differences(plan.fluxes, *shared)
