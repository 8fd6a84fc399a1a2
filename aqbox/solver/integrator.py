"""Members on their way through time. Its owner acts on those that wait, and then lets them go on."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aqbox.solver.kernels import arrays
from aqbox.solver.kernels.arrays import FAILED, RUNNING, Forcing, Integers, Records, Stoichiometry, System, Track
from aqbox.solver.kernels.breakpoints import enter_stretches
from aqbox.solver.kernels.evaluation import evaluate
from aqbox.solver.kernels.newton import LOST, PRECISE
from aqbox.solver.kernels.positivity import apply_extents
from aqbox.solver.kernels.stepping import advance
from aqbox.solver.program import Program, Readout
from aqbox.solver.workspace import Function, Host, lanes_for
from aqbox.tape.assembler import Floats, Indices

Mask = NDArray[np.bool_]

OVERDRAFT = 1e-9  # of an amount; an impulse that takes more than this too much is at fault


class Impulse(NamedTuple):
    """Fluxes that act at an instant. Their rates are their extents."""

    extents: Readout
    matrix: Stoichiometry
    first_entry: int  # in the ledger


class Integrator:
    """`accounts` are the first and last entry of the ledger that each of the equations' accounts sums."""

    def __init__(self, program: Program, forcing: Forcing, entries: int, function: Function | None = None) -> None:
        self.program, self.forcing, self._function = program, forcing, function
        self.members, inputs = forcing.scale.shape
        algebra, monitors = program.algebra, len(program.equations.monitors)

        def floats(*shape: int) -> Floats:
            return np.zeros((self.members, *shape))

        self.track = Track(
            row=floats(algebra.accounts), ledger=floats(entries), stretch=floats(2),
            jump=floats(inputs), longest_step=floats(), next_step=floats(),
            status=np.zeros(self.members, np.int64), fault=np.zeros((self.members, 3), np.int64),
            fault_point=floats(algebra.parameters), attempts=np.zeros(self.members, np.int64),
            excess=floats(monitors), time_above=floats(monitors),
        )  # fmt: skip
        # Views of each row's parameters, in the order in which `Equations` asks for them.
        self.switch, given = self.track.row[:, algebra.parameters], self.track.row[:, algebra.parameters + 1 :]
        self.levels, self.slopes, self.jumps = (given[:, at * inputs : (at + 1) * inputs] for at in range(3))
        self.constants = given[:, 3 * inputs :]
        self.hosts: dict[int, Host] = {}

    def times(self) -> Floats:
        return self.track.stretch[:, 0] + self.track.row[:, 0]

    def new_records(self, times: Floats, accounts: Indices) -> Records:
        rows = np.empty((self.members, len(times), self.program.row_width))
        return Records(times, np.zeros(self.members, np.int64), rows, accounts)

    def restart(self, members: Integers, now: float) -> None:
        """Make `now` a breakpoint of these members, and read the forcing there."""
        enter_stretches(self.forcing, self.track, self.program.algebra.parameters, members, now)

    def advance(self, system: System, records: Records, stop: float) -> None:
        """Until no member is RUNNING."""
        if len(queue := np.flatnonzero(self.track.status == RUNNING)):
            advance(system, self._host(len(queue)).workspace, self.forcing, self.track, records, queue, stop)

    def evaluate(self, readout: Readout, rows: Floats, tolerance: float = PRECISE) -> tuple[Floats, Mask]:
        """The values as (cell, row), and the rows whose unknowns were not found. Those found are left in `rows`."""
        host, found, outcomes = (
            self._host(len(rows)),
            np.empty((readout.cells, len(rows))),
            np.empty(len(rows), np.int64),
        )
        wanted = (readout.section, readout.first, tolerance if readout.needs_unknowns else 0.0)
        evaluate(host.machine, self.program.algebra, host.iteration, wanted, rows, found, outcomes)
        return found, outcomes == LOST

    def rows_now(self, accounts: Indices) -> Floats:
        """Each member's row, with its accounts."""
        ledger, bounds = self.track.ledger, accounts.ravel().astype(np.intp)
        padded = np.concatenate([ledger, np.zeros((self.members, 1))], axis=1)
        sums = np.add.reduceat(padded, bounds, axis=1)[:, ::2] if len(bounds) else ledger[:, :0]
        return np.concatenate([self.track.row, sums], axis=1)

    def apply(self, impulse: Impulse, members: Integers) -> bool:
        """False if it cannot be done for some members, which have then FAILED."""
        track, matrix = self.track, impulse.matrix
        rows = track.row[members]
        found, unsolved = self.evaluate(impulse.extents, rows)
        extents, before = found.T.copy(), rows[:, : len(matrix.lowest)].copy()
        not_finite, negative = ~np.isfinite(extents), (extents < 0) & (matrix.reversible == 0)
        overdrawn = np.empty_like(before)
        apply_extents(matrix, rows, extents, overdrawn, np.empty((2, max(len(found), rows.shape[1]))))
        lacking = overdrawn > OVERDRAFT * np.abs(before) + 1e-30
        is_sound = not (unsolved.any() or not_finite.any() or negative.any() or lacking.any())
        if not is_sound:
            faults = np.zeros((len(members), 3), np.int64)
            for kind, column, wrong in (
                (arrays.NOTHING_LEFT, 2, lacking),
                (arrays.NEGATIVE_RATE, 1, negative),
                (arrays.NOT_FINITE, 1, not_finite),
                (arrays.UNSOLVED, 1, unsolved[:, None]),
            ):
                at_fault = wrong.any(axis=1)
                faults[at_fault, 0], faults[at_fault, column] = kind, wrong.argmax(axis=1)[at_fault]
            faults[:, 1] += impulse.first_entry
            failed = faults[:, 0] != arrays.SOUND
            track.fault[members[failed]], track.status[members[failed]] = faults[failed], FAILED
            track.fault_point[members[failed]] = track.row[members[failed], : track.fault_point.shape[1]]
            members, rows, extents = members[~failed], rows[~failed], extents[~failed]
        track.row[members], track.next_step[members] = rows, 0.0
        track.ledger[members, impulse.first_entry : impulse.first_entry + len(found)] += extents
        return is_sound

    def _host(self, rows: int) -> Host:
        lanes = lanes_for(self.program, rows)
        if lanes not in self.hosts or self.hosts[lanes].tape is not self.program.tape:
            self.hosts = dict(list(self.hosts.items())[-2:])
            self.hosts[lanes] = Host(self.program, lanes, self._function)
        self.hosts[lanes].forget()
        return self.hosts[lanes]
