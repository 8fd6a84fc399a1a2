"""Works out one section of a tape at many rows."""

import math

from aqbox.solver.kernels.arrays import STEADY, Algebra, Floats, Integers, Iteration
from aqbox.solver.kernels.compiled import kernel
from aqbox.solver.kernels.interpreter import POLL, WORK_BETWEEN_POLLS, Machine, execute
from aqbox.solver.kernels.intrinsics import call_host
from aqbox.solver.kernels.newton import GOING, MOST_ITERATIONS, SETTLED, solve


@kernel
def evaluate(
    machine: Machine, algebra: Algebra, iteration: Iteration, readout: tuple[int, int, float], rows: Floats,
    found: Floats, outcomes: Integers,
) -> None:  # fmt: skip
    """`readout` is the section, its first output and the tolerance on z, which is 0 if the section needs none,
    and infinite to take z as it is.

    Fills `found` (cell, row), and leaves the solved z in `rows`.
    """
    section, first_output, tolerance = readout
    cells, lanes, work = machine.cells, machine.cells.shape[1], 0
    for first in range(0, len(rows), lanes):
        count, changed = min(lanes, len(rows) - first), first == 0
        for lane in range(lanes):
            row = rows[first + min(lane, count - 1)]
            for cell in range(algebra.parameters, algebra.accounts):
                changed |= cells[cell, lane] != row[cell]
            for cell in range(len(row)):
                cells[cell, lane] = row[cell]
            iteration.outcome[lane] = GOING if 0 < tolerance < math.inf else SETTLED
        if changed:
            execute(machine, STEADY, STEADY)
        if tolerance:
            solve(machine, algebra, iteration, tolerance, MOST_ITERATIONS)
        execute(machine, section, section)
        for cell in range(len(found)):
            source, target = cells[first_output + cell], found[cell, first:]
            for lane in range(count):
                target[lane] = source[lane]
        for lane in range(count):
            outcomes[first + lane] = iteration.outcome[lane]
            for cell in range(algebra.unknowns, algebra.parameters):
                rows[first + lane, cell] = cells[cell, lane]
        work += len(machine.values)
        if work > WORK_BETWEEN_POLLS:
            work = 0
            call_host(machine.host, POLL)
