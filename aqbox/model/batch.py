"""Runs the schedule on many boxes at once. A box is one member at one state."""

import functools
from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.kernel import DRY, WET, equilibrate
from aqbox.chemistry.kernel_plan import Floats, indices, packed
from aqbox.errors import quote
from aqbox.model.model import Model
from aqbox.model.scheduler import ONE, ZERO, Call, Linear, Node, Solve
from aqbox.model.table_kernel import combine_rows
from aqbox.scenario.setup import Setup


class PluginFailure(Exception):
    """A process's function raised, or returned something unusable."""


class Program:
    """The nodes behind some rows, in order. Those that never change run once for each batch."""

    def __init__(self, model: Model, wanted: Iterable[int]) -> None:
        schedule = model.names.schedule
        self.nodes = schedule.order(wanted)
        changing = {node: schedule.traits(node.gives[0]).changes for node in self.nodes}
        self.once, self.always = (_fused([node for node in self.nodes if changing[node] == flag]) for flag in (0, 1))


def _fused(nodes: list[Node]) -> list[Any]:
    """Each stretch of linear nodes becomes the arguments of one compiled call."""
    steps: list[Any] = []
    for is_linear, stretch in groupby(nodes, key=lambda node: isinstance(node, Linear)):
        group: list[Any] = list(stretch)
        if is_linear:
            table = indices(part for node in group for part in (*node.gives, node.times, node.over, node.pooled))
            steps.append((table.reshape(-1, 4), *packed(node.terms for node in group)))
        else:
            steps += group
    return steps


class Batch:
    """A value table of shape (row, box, class), with the processes bound to it. `members` is each box's member."""

    def __init__(self, model: Model, setup: Setup, members: NDArray[np.int64]) -> None:
        self.model, self.setup, self.members = model, setup, members
        names, boxes = model.names, len(members)
        self.classes = names.layout.classes
        self.values = np.empty((names.schedule.rows, boxes, self.classes))
        # Boxes that are skipped still pass through the processes, and must hold numbers.
        self.values[: model.stepping_rows] = 0.0
        self.values[ONE], self.values[ZERO] = 1.0, 0.0
        self._read_only = self.values.view()
        self._read_only.flags.writeable = False
        for (name, _), row in names.inputs.items():
            if (given := setup.inputs.get(name)) and not given.varies_in_time:
                self.values[row] = given.scale[members, None] if len(given.scale) > 1 else given.scale
        self.guess = np.full((boxes, self.classes, len(model.kernel.kind) if model.kernel else 0), np.nan)
        self.mode = np.zeros(boxes, dtype=np.int8)
        self.tolerance = np.zeros(boxes)
        self.unsolved = np.zeros(boxes, dtype=bool)
        self._processes: dict[str, Any] = {}
        self._bound: dict[Program, dict[int, list[Callable[[], None]]]] = {}

    def run(self, program: Program, weather: int) -> None:
        """`weather` has the bit DRY set if any box is dry, and WET if any is wet."""
        if program not in self._bound:
            for step in program.once:
                self._bind(step)()
            steps = [(self._bind(step), self._wanted_in(step)) for step in program.always]
            self._bound[program] = {any_of: [run for run, wanted in steps if wanted & any_of] for any_of in range(4)}
        for run in self._bound[program][weather]:
            run()

    def _wanted_in(self, step: Any) -> int:
        if not isinstance(step, Call):
            return DRY | WET
        if step.during == "fog" or self.model.names.schedule.traits(step.gives[0]).needs_drops:
            return WET
        return DRY if step.during == "clear" else DRY | WET

    def _bind(self, step: Any) -> Callable[[], None]:
        if isinstance(step, Solve):
            arrays = (self.values, self.guess, self.mode, self.tolerance, self.unsolved)
            return functools.partial(equilibrate, self.model.kernel, *arrays)  # type: ignore[arg-type]
        if not isinstance(step, Call):
            return functools.partial(combine_rows, self.values.reshape(len(self.values), -1), self.classes, *step)
        arguments: list[Any] = [self._view(row) for row in step.needs[: step.arguments]]
        if step.process:
            arguments.insert(0, self._process(step.process))
        function, result = step.function, self.values[step.gives[0]]

        def call() -> None:
            try:
                returned = function(*arguments)
            except (Exception, SystemExit) as error:
                raise PluginFailure(f"{step.label} raised {type(error).__name__}: {error}") from error
            try:
                np.copyto(result, returned)
            except (TypeError, ValueError):
                what = f"an array of shape {returned.shape}" if isinstance(returned, np.ndarray) else quote(returned)
                hint = "Is `return` missing?" if returned is None else "Wanted real numbers shaped like its needs."
                raise PluginFailure(f"{step.label} returned {what}. {hint}") from None

        return self._on_numbers(step, call) if result.size == 1 and step.process else call

    def _on_numbers(self, step: Call, on_arrays: Callable[[], None]) -> Callable[[], None]:
        """For a lone box of one class, NumPy's scalars do the same sums several times as fast as its arrays.

        The first call is on arrays, which checks the function as in any other run. So is every call after one that
        failed on scalars, whether from a real fault or because the function wants arrays.
        """
        column, rows, target = self.values[:, 0, 0], step.needs[: step.arguments], step.gives[0]
        function, process = step.function, self._process(step.process)
        checked = wants_arrays = False

        def call() -> None:
            nonlocal checked, wants_arrays
            if checked and not wants_arrays:
                try:
                    column[target] = function(process, *[column[row] for row in rows])
                    return
                except (Exception, SystemExit):
                    wants_arrays = True
            on_arrays()
            checked = True

        return call

    def _view(self, row: int) -> Floats:
        """Of length 1 along an axis where the value is the same, so that a process does no sum twice."""
        traits = self.model.names.schedule.traits(row)
        return self._read_only[
            row, : None if traits.changes or traits.by_member else 1, : None if traits.by_class else 1
        ]

    def _process(self, name: str) -> Any:
        def value_of(input_name: str) -> Any:
            row = self.model.names.inputs.get((input_name, "value"))
            return float(self.setup.inputs[input_name].scale[0]) if row is None else self._view(row)

        if name not in self._processes:
            self._processes[name] = next(one for one in self.setup.processes if one.name == name).bound(value_of)
        return self._processes[name]

    def first_not_finite(self, rows: Iterable[int], box: int) -> Node | None:
        """The earliest process behind these rows whose value in this box is not a number."""
        for node in self.model.names.schedule.order(rows):
            if isinstance(node, Call) and node.process and not np.isfinite(self.values[node.gives[0], box]).all():
                return node
        return None
