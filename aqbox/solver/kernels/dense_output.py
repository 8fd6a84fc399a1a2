"""Records the output times that a step passes, from a cubic through it. So outputs do not affect the steps."""

from aqbox.solver.kernels.arrays import Floats, Lanes, Records, Stages, Stoichiometry, Track
from aqbox.solver.kernels.compiled import inlined
from aqbox.solver.kernels.positivity import limit
from aqbox.solver.kernels.rodas import CUBE, SQUARE


@inlined
def passes_output(records: Records, track: Track, member: int, end: float) -> bool:
    """An output at the very end of a step is left to the next, so that it shows the state after any event there."""
    at = records.next_output[member]
    return at < len(records.times) and records.times[at] - track.stretch[member, 0] < end


@inlined
def record_outputs(
    matrix: Stoichiometry, track: Track, records: Records, stages: Stages, lanes: Lanes, lane: int
) -> None:
    """Before the step is booked. Any scaling back goes into the linear term, so the curve ends where the step does."""
    member, width, fluxes = lanes.member[lane], len(lanes.member), lanes.extent.shape[1]
    old, new, whole, ledger = track.row[member], lanes.point[lane], lanes.extent[lane], track.ledger[member]
    states, given = len(matrix.lowest), len(old)
    first, linear, square, cube = lanes.scratch[0], lanes.scratch[1], lanes.scratch[2], lanes.scratch[3]
    for cell in range(given):
        first[cell], linear[cell], square[cell], cube[cell] = old[cell], 0.0, 0.0, 0.0
    for cell in range(len(new)):
        # The unknowns are only a first guess here.
        source, at = (
            (stages.sums, (fluxes + cell) * width + lane) if cell < states else (stages.estimates, cell * width + lane)
        )
        square[cell], cube[cell] = source[SQUARE, at], source[CUBE, at]
        linear[cell] = new[cell] - old[cell] - square[cell] - cube[cell]
    for account in range(len(records.accounts)):
        cell = given + account
        first[cell] = linear[cell] = square[cell] = cube[cell] = 0.0
        for flux in range(records.accounts[account, 0], records.accounts[account, 1]):
            first[cell] += ledger[flux]
            if flux < fluxes:
                second, third = stages.sums[SQUARE, flux * width + lane], stages.sums[CUBE, flux * width + lane]
                linear[cell] += whole[flux] - second - third
                square[cell] += second
                cube[cell] += third

    while passes_output(records, track, member, new[0]):
        row = records.rows[member, records.next_output[member]]
        since = records.times[records.next_output[member]] - track.stretch[member, 0]
        fraction, overdrawn = max(since - old[0], 0.0) / lanes.step[lane], False
        for cell in range(len(row)):
            row[cell] = first[cell] + fraction * (linear[cell] + fraction * (square[cell] + fraction * cube[cell]))
        for cell in range(states):
            overdrawn |= row[cell] < matrix.lowest[cell]
        if overdrawn:
            extent = lanes.scratch[4, :fluxes]
            for flux in range(fluxes):
                second, third = stages.sums[SQUARE, flux * width + lane], stages.sums[CUBE, flux * width + lane]
                extent[flux] = fraction * (whole[flux] + (fraction - 1) * (second + (fraction + 1) * third))
            limit(matrix, old, extent, row, lanes.scratch[5])
            _sum_accounts(records, ledger, extent, row[given:])
        row[0] = since
        records.next_output[member] += 1


@inlined
def _sum_accounts(records: Records, ledger: Floats, extent: Floats, into: Floats) -> None:
    for account in range(len(into)):
        into[account] = 0.0
        for flux in range(records.accounts[account, 0], records.accounts[account, 1]):
            into[account] += ledger[flux] + (extent[flux] if flux < len(extent) else 0.0)
