"""Books an accepted step: the ledger, the output times that it passes, and time spent outside a law's range."""

import math

from aqbox.chemistry.kernel_plan import Floats
from aqbox.solver.kernels.compiled import inlined
from aqbox.model.arrays import Records, Rows, Track, Trial
from aqbox.model.flux_kernel import applies, apply_limited
from aqbox.model.ledger import FluxPlan
from aqbox.model.methods import POWERS, STAGES, Methods


@inlined
def book_step(
    fluxes: FluxPlan, rows: Rows, methods: Methods, track: Track, trial: Trial, records: Records, values: Floats,
    guess: Floats, box: int, member: int, arrived: bool, flux_scratch: Floats, slot_scratch: Floats,
) -> None:  # fmt: skip
    """An output at the very end of a step is left to the next, so that it shows the box after any event there."""
    step, method, start = trial.size[member], track.method[member], track.since_corner[member]
    end = track.corners[member, 1] - track.corners[member, 0] if arrived else start + step
    curve, extent = flux_scratch[:POWERS], flux_scratch[POWERS]
    for flux in range(len(extent)):
        # Any scaling back goes into the linear term, so the curve ends where the step does.
        curve[0, flux] = trial.extent[member, flux]
        for power in range(1, POWERS):
            curve[power, flux] = 0.0
            for stage in range(STAGES + 1):
                curve[power, flux] += methods.dense[method, power, stage] * trial.moved[member, stage, flux]
            curve[0, flux] -= curve[power, flux]
    column = _column_parabola(track, member, methods.advance[method, 0, 0], 1 / values[rows.per_area, box, 0])

    for at in range(track.next_output[member], len(records.times)):
        since = records.times[at] - track.corners[member, 0]
        if since >= end:
            break
        fraction = max(since - start, 0.0) / step
        for flux in range(len(extent)):
            extent[flux] = fraction * (curve[0, flux] + fraction * (curve[1, flux] + fraction * curve[2, flux]))
        apply_limited(fluxes, track.state[member], extent, records.state[at, member], slot_scratch[0], slot_scratch[1])
        for entry in range(track.ledger.shape[1]):
            records.ledger[at, member, entry] = track.ledger[member, entry]
        for entry in range(track.ground.shape[1]):
            records.ground[at, member, entry] = track.ground[member, entry]
        _enter(fluxes, extent, curve, column, fraction, records.ledger[at, member], records.ground[at, member])
        for one in range(track.level.shape[1]):
            records.level[at, member, one] = track.level[member, one] + track.slope[member, one] * since
            records.slope[at, member, one] = track.slope[member, one]
        for k in range(guess.shape[1]):
            for variable in range(guess.shape[2]):
                before = track.guess[member, k, variable]
                records.guess[at, member, k, variable] = before + fraction * (guess[box, k, variable] - before)
        records.wet[at, member] = track.wet[member]
        track.next_output[member] += 1

    _enter(fluxes, trial.extent[member], curve, column, 1.0, track.ledger[member], track.ground[member])
    for slot in range(track.state.shape[1]):
        track.state[member, slot] = trial.state[member, slot]
    track.since_corner[member] = end


@inlined
def _column_parabola(track: Track, member: int, stage_fraction: float, last: float) -> tuple[float, float, float]:
    """Moles of air over a square metre, in powers of the step's fraction."""
    first = track.air_column[member, 0]
    curvature = ((last - first) - (track.air_column[member, 1] - first) / stage_fraction) / (1 - stage_fraction)
    return first, last - first - curvature, curvature


@inlined
def _enter(
    fluxes: FluxPlan, extent: Floats, curve: Floats, column: tuple[float, float, float], fraction: float,
    ledger: Floats, ground: Floats,
) -> None:  # fmt: skip
    for flux in range(len(extent)):
        ledger[fluxes.entry[flux]] += extent[flux]
        if fluxes.to_ground[flux]:
            per_area, raised = column[0] * extent[flux], fraction
            for power in range(1, POWERS + 1):
                raised *= fraction
                change = column[1] / (power + 1) + column[2] * fraction / (power + 2)
                per_area += power * curve[power - 1, flux] * raised * change
            ground[fluxes.entry[flux]] += per_area


@inlined
def note_ranges(rows: Rows, track: Track, values: Floats, box: int, member: int, step: float) -> None:
    for one in range(len(rows.range_row)):
        if not applies(rows.range_during[one], track.wet[member]):
            continue
        for side in range(2):
            before, excess = track.excess[member, one, side], -math.inf
            for k in range(values.shape[2]):
                excess = max(
                    excess, (2 * side - 1) * (values[rows.range_row[one], box, k] - rows.range_bounds[one, side])
                )
            if step and max(before, excess) > 0:
                share = max(before, excess) / abs(excess - before) if min(before, excess) <= 0 else 1.0
                track.time_outside[member, one] += step * share
            track.excess[member, one, side] = excess
