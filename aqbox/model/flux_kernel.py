"""Between the state and the value table: loading one, reading fluxes from the other, and applying them."""

import math

import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.kernel import DRY, SKIPPED, WET
from aqbox.chemistry.kernel_plan import Floats
from aqbox.solver.kernels.compiled import helper, inlined, kernel
from aqbox.model.arrays import FAILED, NEGATIVE_RATE, NOT_FINITE, NOTHING_LEFT, SOUND, UNSOLVED, Integers, Rows, Track
from aqbox.model.ledger import IN_CLEAR_AIR, IN_FOG, FluxPlan

Modes = NDArray[np.int8]
Flags = NDArray[np.bool_]

ROUNDING = 1e-15
LIMITER_PASSES = 30


@inlined
def put(values: Floats, row: int, box: int, value: float) -> None:
    for k in range(values.shape[2]):
        values[row, box, k] = value


@inlined
def load_state(rows: Rows, values: Floats, box: int, state: Floats, at: int) -> None:
    """A trial state may dip below zero. Rates see zero there; the state itself is never clipped."""
    for slot in range(len(rows.slot_row)):
        amount = max(state[at, slot], 0.0)
        if rows.slot_class[slot] < 0:
            put(values, rows.slot_row[slot], box, amount)
        else:
            values[rows.slot_row[slot], box, rows.slot_class[slot]] = amount


@inlined
def load_forcing(rows: Rows, values: Floats, box: int, level: Floats, slope: Floats, at: int, time: float) -> None:
    for one in range(level.shape[1]):
        value = level[at, one] + slope[at, one] * time
        # A ramp down to zero must not miss it by rounding.
        value = 0.0 if abs(value) < 1e-13 * abs(level[at, one]) else value
        put(values, rows.forcing_row[0, one], box, value)
        if rows.forcing_row[1, one]:
            put(values, rows.forcing_row[1, one], box, slope[at, one])


@kernel
def load_boxes(
    rows: Rows, values: Floats, mode: Modes, chosen: Integers, state: Floats, level: Floats, slope: Floats,
    wet: Integers, time: Floats,
) -> int:  # fmt: skip
    """Fill each box from the entry of the arrays that `chosen` names, or skip it for -1. Returns the weather."""
    weather = 0
    for box in range(len(chosen)):
        at = chosen[box]
        mode[box] = SKIPPED if at < 0 else WET if wet[at] else DRY
        weather |= mode[box]
        if at >= 0:
            load_state(rows, values, box, state, at)
            load_forcing(rows, values, box, level, slope, at, time[at])
            put(values, rows.fog, box, wet[at])
    return weather


@inlined
def applies(during: int, wet: int) -> bool:
    return during != (IN_CLEAR_AIR if wet else IN_FOG)


@inlined
def flux_rate(fluxes: FluxPlan, values: Floats, box: int, flux: int, wet: int) -> float:
    if not applies(fluxes.during[flux], wet):
        return 0.0
    k = fluxes.size_class[flux]
    return fluxes.scale[flux] * values[fluxes.rate_row[flux], box, k] * values[fluxes.weight_row[flux], box, k]


@inlined
def blame(track: Track, member: int, kind: int, flux: int, slot: int) -> None:
    track.fault[member, 0], track.fault[member, 1], track.fault[member, 2] = kind, flux, slot


@inlined
def read_rates(
    fluxes: FluxPlan, track: Track, values: Floats, unsolved: Flags, box: int, member: int, rates: Floats
) -> bool:
    """False, with the member's fault set, if they cannot be used."""
    if unsolved[box] and track.wet[member]:
        blame(track, member, UNSOLVED, 0, 0)
        return False
    for flux in range(len(fluxes.scale)):
        rates[flux] = rate = flux_rate(fluxes, values, box, flux, track.wet[member])
        if not math.isfinite(rate) or (rate < 0 and not fluxes.reversible[flux]):
            blame(track, member, NEGATIVE_RATE if math.isfinite(rate) else NOT_FINITE, flux, 0)
            return False
    return True


@inlined
def takes_from_nothing(fluxes: FluxPlan, track: Track, member: int) -> bool:
    for flux in range(len(fluxes.scale)):
        for term in range(fluxes.count_start[flux], fluxes.count_start[flux + 1]):
            slot = fluxes.count_slot[term]
            if track.state[member, slot] == 0.0 and fluxes.count_moles[term] * track.rates[member, flux] < 0:
                blame(track, member, NOTHING_LEFT, flux, slot)
                return True
    return False


@inlined
def add_fluxes(fluxes: FluxPlan, extent: Floats, total: Floats) -> None:
    for flux in range(len(fluxes.scale)):
        for term in range(fluxes.count_start[flux], fluxes.count_start[flux + 1]):
            total[fluxes.count_slot[term]] += fluxes.count_moles[term] * extent[flux]


@helper
def apply_limited(fluxes: FluxPlan, old: Floats, extent: Floats, new: Floats, deficit: Floats, taken: Floats) -> bool:
    """Set `new` to `old` changed by `extent`, after scaling back any flux that would overdraw a slot.

    State and ledger both follow the scaled extents, so nothing is lost. `deficit` gets the overdrafts there would
    have been, and the result says whether there were any. `taken` is scratch.
    """
    for attempt in range(LIMITER_PASSES + 2):
        for slot in range(len(old)):
            new[slot], taken[slot] = old[slot], 0.0
        for flux in range(len(fluxes.scale)):
            for term in range(fluxes.count_start[flux], fluxes.count_start[flux + 1]):
                change = fluxes.count_moles[term] * extent[flux]
                new[fluxes.count_slot[term]] += change
                taken[fluxes.count_slot[term]] -= min(change, 0.0)
        overdrawn = False
        for slot in range(len(old)):
            if abs(new[slot]) <= ROUNDING * taken[slot]:
                new[slot] = 0.0
            overdrawn = overdrawn or new[slot] < 0
            if attempt == 0:
                deficit[slot] = max(-new[slot], 0.0)
        if not overdrawn:
            return attempt > 0
        for flux in range(len(fluxes.scale)):
            factor = 1.0
            for term in range(fluxes.count_start[flux], fluxes.count_start[flux + 1]):
                slot = fluxes.count_slot[term]
                if fluxes.count_moles[term] * extent[flux] < 0:
                    # Scaling one flux can starve another; the last resort counts on nothing being made.
                    left = new[slot] + taken[slot] if attempt < LIMITER_PASSES else old[slot] * (1 - 1e-13)
                    factor = min(factor, max(left, 0.0) / taken[slot])
            extent[flux] *= factor
    return True


@kernel
def limited_state(fluxes: FluxPlan, old: Floats, extent: Floats, new: Floats) -> None:
    apply_limited(fluxes, old, extent, new, np.empty(len(old)), np.empty(len(old)))


@kernel
def apply_event(
    fluxes: FluxPlan, per_area: int, track: Track, values: Floats, members: Integers, mode: Modes, unsolved: Flags
) -> None:
    slots = track.state.shape[1]
    extent, new, deficit, taken = (np.empty(len(fluxes.scale)), np.empty(slots), np.empty(slots), np.empty(slots))
    for box in range(len(members)):
        member = members[box]
        if mode[box] == SKIPPED:
            continue
        blame(track, member, SOUND, 0, 0)
        if read_rates(fluxes, track, values, unsolved, box, member, extent):
            apply_limited(fluxes, track.state[member], extent, new, deficit, taken)
            for slot in range(slots):
                if deficit[slot] > 1e-9 * track.state[member, slot] + 1e-30:
                    blame(track, member, NOTHING_LEFT, 0, slot)
        if track.fault[member, 0] != SOUND:
            track.status[member] = FAILED
            continue
        for slot in range(slots):
            track.state[member, slot] = new[slot]
        for flux in range(len(extent)):
            track.ledger[member, fluxes.entry[flux]] += extent[flux]
            if fluxes.to_ground[flux]:
                track.ground[member, fluxes.entry[flux]] += extent[flux] / values[per_area, box, 0]
