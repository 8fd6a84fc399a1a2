"""The memory in which a tape runs, and the answers to its calls."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from aqbox.solver.kernels.arrays import Iteration, Lanes, Stages, Workspace
from aqbox.solver.kernels.interpreter import NARROW, POLL, WIDE, Machine
from aqbox.solver.kernels.rodas import STAGES
from aqbox.solver.program import Program
from aqbox.tape.assembler import Call, Floats

# It takes its number, its arguments as (lane, class) and each lane's switch, and returns its outputs.
Function = Callable[[int, list[Floats], Floats], Sequence[Any]]

CACHED_VALUES = 250_000  # more than this leave the processor's cache
LANES_WITH_CALLS = 512  # Python costs the same for few as for many
VALUES_WITH_CALLS = 20_000_000
PERTURBATION, SMALLEST_PERTURBATION = 1e-7, 1e-30
LARGEST_SWING = 2.0  # of an unknown within a step, for what the rates are shown
ALIGNMENT = 8  # numbers in a line of the cache


def lanes_for(program: Program, rows: int) -> int:
    cells = program.tape.cells
    if program.tape.calls:
        return max(1, min(rows, LANES_WITH_CALLS, VALUES_WITH_CALLS // cells))
    if rows >= WIDE and cells * WIDE <= CACHED_VALUES:
        return WIDE
    return NARROW if rows >= NARROW and (program.graph.classes < NARROW or cells * NARROW <= CACHED_VALUES) else 1


class Host:
    """A machine for some lanes. It is what the tape calls."""

    def __init__(self, program: Program, lanes: int, function: Function | None) -> None:
        tape, self._program, self._function = program.tape, program, function
        self.tape = tape
        memory = np.empty(tape.cells * lanes + ALIGNMENT)
        skipped = -memory.__array_interface__["data"][0] // memory.itemsize % ALIGNMENT
        values = memory[skipped : skipped + tape.cells * lanes]
        self._cells = values.reshape(tape.cells, lanes)
        self._cells[tape.preset_cells] = tape.preset_values[:, None]
        self.machine = Machine(*tape.instructions, self._cells, values, id(self))
        unknowns, groups = len(program.algebra.is_bounded), program.graph.classes + 1
        self.iteration = Iteration(
            outcome=np.zeros(lanes, np.int64), taken=np.zeros(lanes, np.int64), last_size=np.zeros(lanes),
            radius=np.zeros((lanes, groups)), went=np.zeros((lanes, groups)), heading=np.zeros((lanes, unknowns)),
            by_group=np.zeros((3, groups)),
        )  # fmt: skip
        self._workspace: Workspace | None = None
        self._last: dict[tuple[int, object], tuple[bytes, Sequence[Any]]] = {}

    @property
    def workspace(self) -> Workspace:
        """For stepping."""
        if self._workspace is None:
            program, lanes = self._program, self._cells.shape[1]
            point, states, fluxes = program.algebra.parameters, program.algebra.unknowns, len(program.matrix.leader)
            lowest, swing = np.full((point, lanes), -np.inf), np.full((point, lanes), np.inf)
            lowest[:states], swing[states:] = program.matrix.lowest[:, None], LARGEST_SWING
            stages = Stages(
                np.zeros(point * lanes),
                lowest.ravel(),
                swing.ravel(),
                np.zeros(point * lanes),
                np.empty((STAGES, point * lanes)),
                np.empty((STAGES, (fluxes + program.columns) * lanes)),
                np.empty((4, (fluxes + states) * lanes)),
                np.empty((4, point * lanes)),
            )
            by_lane = Lanes(
                member=np.zeros(lanes, np.int64), loading=np.zeros(lanes, np.int64), step=np.zeros(lanes),
                error=np.zeros(lanes), branches=np.zeros(lanes), sign=np.zeros(lanes),
                wariness=np.zeros(lanes, np.int64), point=np.zeros((lanes, point)), extent=np.zeros((lanes, fluxes)),
                window=np.zeros((lanes, 2)), rates=np.empty(fluxes),
                scratch=np.empty((6, max(program.row_width, fluxes))),
            )  # fmt: skip
            self._workspace = Workspace(self.machine, self.iteration, stages, by_lane)
        return self._workspace

    def forget(self) -> None:
        """A function may have changed since the tape last ran."""
        self._last.clear()

    def __call__(self, number: int) -> None:
        if number != POLL:
            call = self.tape.calls[number]
            arguments = [self._cells[one].T.copy() for one in call.arguments]
            value = self._output(call, arguments, None)
            if (at := call.callback.slope_in) is not None:
                value = self._slope(call, arguments, at, value)
            self._cells[call.result].T[:] = value

    def _slope(self, call: Call, arguments: list[Floats], at: int, value: Any) -> Any:
        """From the side that has no kink in it. A slope from across one would hold the steps there."""
        given = arguments[at]
        step = np.maximum(PERTURBATION * np.abs(given), SMALLEST_PERTURBATION)
        has_room = np.abs(given) > step

        def chord(share: float) -> Any:
            moved = given + step * np.where(has_room, share, abs(share))
            return (self._output(call, [*arguments[:at], moved, *arguments[at + 1 :]], (at, share)) - value) / (
                moved - given
            )

        ahead, behind = chord(1.0), chord(-1.0)
        if not (np.abs(ahead - behind) > 0.01 * np.abs(ahead)).any():
            return ahead
        return np.where(np.abs(chord(-0.5) - behind) < np.abs(chord(0.5) - ahead), behind, ahead)

    def _output(self, call: Call, arguments: list[Floats], variant: object) -> Any:
        """A function is asked for each output and each slope, so its last answer is kept."""
        assert self._function
        switch, function = self._cells[self._program.algebra.parameters], call.callback.function
        key = b"".join(one.tobytes() for one in (switch, *arguments))
        if self._last.get((function, variant), (None,))[0] != key:
            self._last[function, variant] = key, self._function(function, arguments, switch)
        return self._last[function, variant][1][call.callback.output]
