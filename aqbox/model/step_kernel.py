"""One step for every member, each of its own size. The schedule is run between these kernels.

The stages are taken in fluxes, not in amounts. The state and the ledger then change by the very same numbers.
"""

import math

import numpy as np

from aqbox.chemistry.kernel import DRY, SKIPPED, WET
from aqbox.chemistry.kernel_plan import Floats
from aqbox.solver.kernels.compiled import inlined, kernel
from aqbox.model.arrays import (
    AT_CORNER,
    FAILED,
    FRESH,
    RUNNING,
    SOUND,
    STALLED,
    Blocks,
    Integers,
    Records,
    Rows,
    Track,
    Trial,
)
from aqbox.model.error_kernel import (
    KINK_WEIGHT,
    charge_reversals,
    column_error,
    ledger_error,
    solids_changed,
    state_error,
)
from aqbox.model.flux_kernel import (
    Flags,
    Modes,
    add_fluxes,
    apply_limited,
    blame,
    load_forcing,
    load_state,
    read_rates,
    takes_from_nothing,
)
from aqbox.model.jacobian_kernel import add_implicit_part, factorise
from aqbox.model.ledger import FluxPlan
from aqbox.model.methods import ERROR_EXPONENT, EXPLICIT, POWERS, STAGES, STIFF, Methods
from aqbox.model.record_kernel import book_step, note_ranges

MAX_ATTEMPTS = 50_000  # between two corners
STABILITY_LIMIT = 2.2  # of step times eigenvalue; the explicit method's is 2.8


@kernel
def begin_stepping(
    fluxes: FluxPlan, rows: Rows, track: Track, values: Floats, guess: Floats, members: Integers, mode: Modes,
    unsolved: Flags, elapsed: float,
) -> None:  # fmt: skip
    """Take the rates of the boxes just evaluated, `elapsed` after the last, and choose any first step."""
    tendency = np.empty(track.state.shape[1])
    for box in range(len(members)):
        member = members[box]
        if mode[box] == SKIPPED:
            continue
        sound = read_rates(fluxes, track, values, unsolved, box, member, track.rates[member])
        track.status[member] = RUNNING if sound and not takes_from_nothing(fluxes, track, member) else FAILED
        _settle(rows, track, values, guess, box, member)
        note_ranges(rows, track, values, box, member, elapsed)
        if track.next_step[member] == 0.0:
            tendency[:] = 0.0
            add_fluxes(fluxes, track.rates[member], tendency)
            step = math.inf
            for slot in range(len(tendency)):
                if tendency[slot] < 0:
                    step = min(step, 0.1 * track.state[member, slot] / -tendency[slot])
            track.next_step[member] = max(step, 1e-6)


@inlined
def _settle(rows: Rows, track: Track, values: Floats, guess: Floats, box: int, member: int) -> None:
    for k in range(guess.shape[1]):
        track.softness[member, k] = values[rows.softness, box, k]
        for variable in range(guess.shape[2]):
            track.guess[member, k, variable] = guess[box, k, variable]
    for slot in range(track.state.shape[1]):
        track.peak[member, slot] = max(track.peak[member, slot], track.state[member, slot])
    track.air_column[member, 0] = 1 / values[rows.per_area, box, 0]
    track.has_jacobian[member] = 0


@kernel
def take_stage(
    stage: int, fluxes: FluxPlan, rows: Rows, methods: Methods, track: Track, trial: Trial, blocks: Blocks,
    values: Floats, members: Integers, mode: Modes, unsolved: Flags,
) -> int:  # fmt: skip
    """Use the rates just evaluated, and load the state that the next stage needs. Returns the weather."""
    slots, weather = track.state.shape[1], 0
    scratch, vector = np.empty(slots), np.empty(blocks.slot_at.shape)
    for box in range(len(members)):
        member = members[box]
        moved, change = trial.moved[member, stage], trial.change[member, stage]
        if stage == 0:
            mode[box] = SKIPPED if track.status[member] != RUNNING else WET if track.wet[member] else DRY
        elif stage >= methods.stages[track.method[member]]:
            weather |= mode[box]
            continue
        elif mode[box] != SKIPPED and not read_rates(fluxes, track, values, unsolved, box, member, moved):
            mode[box] = SKIPPED
        if mode[box] == SKIPPED:
            continue
        weather |= mode[box]
        if stage == 0:
            _choose_size(track, trial, member)
        elif stage == 1:
            track.air_column[member, 1] = 1 / values[rows.per_area, box, 0]
        step, method = trial.size[member], track.method[member]
        for flux in range(len(moved)):
            moved[flux] = step * (moved[flux] if stage else track.rates[member, flux])
        if method == STIFF:
            _stiff_stage(stage, fluxes, methods.gamma, trial, blocks, member, scratch, vector)
        for slot in range(slots):
            change[slot] = 0.0
        add_fluxes(fluxes, moved, change)

        fraction = 0.0
        for earlier in range(stage + 1):
            fraction += methods.advance[method, stage, earlier]
        if stage < methods.stages[method] - 1:
            for slot in range(slots):
                amount = track.state[member, slot]
                for earlier in range(stage + 1):
                    amount += methods.advance[method, stage, earlier] * trial.change[member, earlier, slot]
                trial.last_stage[member, slot] = amount
            load_state(rows, values, box, trial.last_stage, member)
        else:
            extent = trial.extent[member]
            for flux in range(len(extent)):
                extent[flux] = 0.0
                for earlier in range(stage + 1):
                    extent[flux] += methods.advance[method, stage, earlier] * trial.moved[member, earlier, flux]
            apply_limited(fluxes, track.state[member], extent, trial.state[member], trial.deficit[member], scratch)
            charge_reversals(fluxes, extent, trial.deficit[member])
            load_state(rows, values, box, trial.state, member)
        time = track.since_corner[member] + min(fraction, 1.0) * step
        load_forcing(rows, values, box, track.level, track.slope, member, time)
    return weather


@inlined
def _remaining(track: Track, member: int) -> float:
    return (track.corners[member, 1] - track.corners[member, 0]) - track.since_corner[member]


@inlined
def _choose_size(track: Track, trial: Trial, member: int) -> None:
    remaining, wanted = _remaining(track, member), min(track.next_step[member], track.longest_step[member])
    trial.size[member] = remaining if remaining < 1.05 * wanted else min(wanted, remaining / 2)
    track.attempts[member, 0] += 1
    track.attempts[member, 1] += 1
    blame(track, member, SOUND, 0, 0)


@inlined
def _stiff_stage(
    stage: int, fluxes: FluxPlan, gamma: Floats, trial: Trial, blocks: Blocks, member: int, right: Floats,
    vector: Floats,
) -> None:  # fmt: skip
    step, moved, time_weight = trial.size[member], trial.moved[member, stage], 0.0
    if stage == 0:
        factorise(fluxes, blocks, member, gamma[0, 0] * step)
    for earlier in range(stage + 1):
        time_weight += gamma[stage, earlier] * step * step
    for flux in range(len(moved)):
        moved[flux] += time_weight * blocks.flux_slope[member, flux, vector.shape[1]]
    for slot in range(len(right)):
        right[slot] = 0.0
    add_fluxes(fluxes, moved, right)
    for slot in range(len(right)):
        right[slot] *= gamma[0, 0]
        for earlier in range(stage):
            right[slot] += gamma[stage, earlier] * trial.change[member, earlier, slot]
    add_implicit_part(fluxes, blocks, member, step, right, vector, moved)


@kernel
def judge_step(
    fluxes: FluxPlan, rows: Rows, methods: Methods, track: Track, trial: Trial, records: Records, values: Floats,
    guess: Floats, members: Integers, mode: Modes, unsolved: Flags, tolerance: Floats,
) -> None:  # fmt: skip
    """Accept or reject each member's step, and size its next."""
    slots, count = track.state.shape[1], len(fluxes.scale)
    rates, flux_scratch, slot_scratch = np.empty(count), np.empty((POWERS + 1, count)), np.empty((2, slots))
    for box in range(len(members)):
        member = members[box]
        if track.status[member] != RUNNING:
            continue
        step, method = trial.size[member], track.method[member]
        error, worst, stiffness = math.inf, 0, 0.0
        if mode[box] != SKIPPED and read_rates(fluxes, track, values, unsolved, box, member, rates):
            for flux in range(count):
                trial.moved[member, STAGES, flux] = step * rates[flux]
            for slot in range(slots):
                trial.change[member, STAGES, slot] = 0.0
            add_fluxes(fluxes, trial.moved[member, STAGES], trial.change[member, STAGES])
            error, worst, stiffness = state_error(rows, methods, track, trial, values, box, member)
            error = max(error, ledger_error(fluxes, methods, track, trial, member)) / tolerance[method]
            error *= KINK_WEIGHT if solids_changed(rows, track, guess, box, member) else 1.0
            error = max(error, column_error(rows, track, values, box, member))
        factor = min(5.0, max(0.05, 0.9 * error**-ERROR_EXPONENT)) if error < math.inf else 0.25

        if error <= 1.0:
            arrived = step == _remaining(track, member)
            book_step(fluxes, rows, methods, track, trial, records, values, guess, box, member, arrived,
                      flux_scratch, slot_scratch)  # fmt: skip
            for flux in range(count):
                track.rates[member, flux] = rates[flux]
            _settle(rows, track, values, guess, box, member)
            note_ranges(rows, track, values, box, member, step)
            track.status[member] = FAILED if takes_from_nothing(fluxes, track, member) else RUNNING
            if arrived and track.status[member] == RUNNING:
                track.status[member] = AT_CORNER
            # A step cut short by a corner says nothing against the longer one that was wanted.
            track.next_step[member] = max(step * factor, track.next_step[member] if factor > 1 else 0.0)
        else:
            track.next_step[member] = step * factor
            for k in range(guess.shape[1]):
                for variable in range(guess.shape[2]):
                    guess[box, k, variable] = track.guess[member, k, variable]
        if track.status[member] != RUNNING:
            continue
        since = track.since_corner[member]
        if track.next_step[member] < 1e-14 * max(since, 1e-3) or track.attempts[member, 0] > MAX_ATTEMPTS:
            track.status[member] = FAILED
            if track.fault[member, 0] == SOUND:
                blame(track, member, STALLED, 0, worst)
        elif method == EXPLICIT and stiffness > STABILITY_LIMIT:
            track.stiff_steps[member] += 1
            steps_to_go = (records.times[-1] - track.corners[member, 0] - since) / step
            if track.stiff_steps[member] > 3 and steps_to_go > 20:
                track.method[member], track.status[member] = STIFF, FRESH
