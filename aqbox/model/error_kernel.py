"""How large the error of a trial step is, as a share of what it is an error in."""

import math

from aqbox.chemistry.kernel_plan import Floats
from aqbox.solver.kernels.compiled import inlined
from aqbox.model.arrays import Rows, Track, Trial
from aqbox.model.ledger import FluxPlan
from aqbox.model.methods import EXPLICIT, POWERS, STAGES, STIFF, Methods

# An amount counts as at least this share of its peak, and this many mol/mol.
SHARE_OF_PEAK = 5e-3
SMALLEST_AMOUNT = 1e-15
# Some species go as the fourth power of H+, so its error counts for more than that of a total.
PROTON_WEIGHT = 2.0
# A stiff step ends on a fast steady state however long it is, so only its cubic term shows if outputs within are good.
CUBIC_WEIGHT = 2e-3
# Rates bend sharply where a solid comes or goes, and the estimate sees little of the error there.
KINK_WEIGHT = 100.0
# The air over a square metre may change by this share in a step, or deposition at outputs within it would be off.
COLUMN_CHANGE = 0.3


@inlined
def state_error(
    rows: Rows, methods: Methods, track: Track, trial: Trial, values: Floats, box: int, member: int
) -> tuple[float, int, float]:
    """The largest error, its slot (-1 for pH), and the step times the largest eigenvalue, from the last two rates."""
    largest, worst, rate_gap, state_gap, acid = 0.0, 0, 0.0, 1e-300, 0.0
    slots, last = track.state.shape[1], methods.stages[EXPLICIT] - 1
    for slot in range(slots):
        error = cubic = 0.0
        for stage in range(STAGES + 1):
            error += methods.error[track.method[member], stage] * trial.change[member, stage, slot]
        for stage in range(STAGES if track.method[member] == STIFF else 0):
            cubic += methods.dense[STIFF, POWERS - 1, stage] * trial.change[member, stage, slot]
        k = rows.slot_class[slot]
        acid += rows.slot_acidity[slot] * error
        floor = SMALLEST_AMOUNT * (values[rows.water_share, box, k] if k >= 0 else 1.0)
        floor += SHARE_OF_PEAK * track.peak[member, slot]
        weight = 1 / (max(track.state[member, slot], trial.state[member, slot]) + floor)
        error = (max(abs(error), CUBIC_WEIGHT * abs(cubic)) + trial.deficit[member, slot]) * weight
        if not error <= largest:
            largest, worst = error if math.isfinite(error) else math.inf, slot
        if k >= 0 and (slot + 1 == slots or rows.slot_class[slot + 1] != k):
            # Near neutrality H+ is a small difference of large totals, and needs more digits of them.
            error, acid = PROTON_WEIGHT * abs(acid) * values[rows.softness, box, k], 0.0
            if error > largest:
                largest, worst = error, -1
        rate_gap += (weight * (trial.change[member, STAGES, slot] - trial.change[member, last, slot])) ** 2
        state_gap += (weight * (trial.state[member, slot] - max(trial.last_stage[member, slot], 0.0))) ** 2
    return largest, worst, math.sqrt(rate_gap / state_gap)


@inlined
def solids_changed(rows: Rows, track: Track, guess: Floats, box: int, member: int) -> bool:
    changed = False
    for k in range(guess.shape[1]):
        for solid in rows.solid_variable:
            changed = changed or (guess[box, k, solid] == 0.0) != (track.guess[member, k, solid] == 0.0)
    return changed


@inlined
def column_error(rows: Rows, track: Track, values: Floats, box: int, member: int) -> float:
    """Already relative to what is allowed."""
    ratio = track.air_column[member, 0] * values[rows.per_area, box, 0]
    return ((max(ratio, 1 / ratio) - 1) / COLUMN_CHANGE) ** 2


@inlined
def ledger_error(fluxes: FluxPlan, methods: Methods, track: Track, trial: Trial, member: int) -> float:
    """A minor pathway barely moves the state, yet its budget term must be right too."""
    largest = error = size = 0.0
    for flux in range(len(fluxes.scale)):
        size += abs(trial.extent[member, flux])
        for stage in range(STAGES + 1):
            error += methods.error[track.method[member], stage] * trial.moved[member, stage, flux]
        if flux + 1 == len(fluxes.scale) or fluxes.entry[flux + 1] != fluxes.entry[flux]:
            size += abs(track.ledger[member, fluxes.entry[flux]]) + SMALLEST_AMOUNT
            largest, error, size = max(largest, abs(error) / size), 0.0, 0.0
    return largest


@inlined
def charge_reversals(fluxes: FluxPlan, extent: Floats, deficit: Floats) -> None:
    """Count a one-way flux that ran backwards as an error. The stiff method misses it where a rate switches off."""
    for flux in range(len(extent)):
        if extent[flux] < 0 and not fluxes.reversible[flux]:
            for term in range(fluxes.count_start[flux], fluxes.count_start[flux + 1]):
                deficit[fluxes.count_slot[term]] -= abs(fluxes.count_moles[term]) * extent[flux]
