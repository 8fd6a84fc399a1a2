"""The arrays that the integrator's kernels share. Those of members have the member first."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.kernel_plan import Floats, Indices

Integers = NDArray[np.int64]

# A member's status. It is FRESH when its rates must be worked out before it can step.
AT_CORNER, FRESH, RUNNING, FINISHED, FAILED = range(5)
# What is wrong with a member's last evaluation.
SOUND, NOT_FINITE, NEGATIVE_RATE, UNSOLVED, NOTHING_LEFT, STALLED = range(6)


class Rows(NamedTuple):
    """Where state and forcing go in the value table, and what is read back besides the fluxes."""

    slot_row: Indices
    slot_class: Integers  # -1 for a slot of the whole box
    slot_acidity: Floats  # moles of acid in a mole of each class's slot
    forcing_row: Indices  # (value or tendency, input); 0 where nothing needs it
    solid_variable: Indices  # in the solve's guess
    range_row: Indices
    range_bounds: Floats
    range_during: Indices
    fog: int
    per_area: int  # 0 if nothing deposits
    water_share: int
    softness: int


class Forcing(NamedTuple):
    """The inputs that change with time. A member's input is its `scale` times its `curve`."""

    point_start: Integers
    point_time: Floats
    point_value: Floats
    curve_stride: Floats  # how much each may change in one step
    curve: Integers
    scale: Floats
    water: int  # which input is the water content; -1 if that is constant
    constant_water: Floats
    threshold: Floats
    event_time: Floats
    duration: float


class Track(NamedTuple):
    """Where each member is. Between two corners all its forcing is linear in time, and fog neither forms nor ends."""

    state: Floats
    ledger: Floats
    ground: Floats  # the ledger again, per area
    peak: Floats
    rates: Floats
    guess: Floats  # of the equilibrium solve, at `state`
    softness: Floats  # of each class's pH, at `state`
    corners: Floats  # the last one and the next
    since_corner: Floats  # time is counted from the corner, so that the smallest steps keep their precision
    level: Floats
    slope: Floats
    jump: Floats
    wet: Integers
    status: Integers
    fault: Integers  # (kind, flux, slot)
    longest_step: Floats
    next_step: Floats
    method: Integers
    stiff_steps: Integers
    attempts: Integers  # (since the corner, in all)
    has_jacobian: Integers
    next_output: Integers
    air_column: Floats  # mol/m2 at the start of the step and at its second stage
    excess: Floats  # how far below and above each range
    time_outside: Floats


class Trial(NamedTuple):
    """The step being tried."""

    size: Floats
    moved: Floats  # (stage, flux)
    change: Floats  # (stage, slot)
    last_stage: Floats
    extent: Floats
    state: Floats
    deficit: Floats  # by how much each slot would have gone below zero


class Blocks(NamedTuple):
    """The Jacobian, as one small block for each class: that class's slots, then those of the whole box."""

    position: Integers  # of each slot in its block; -1 if nothing changes it
    slot_at: Integers  # (class, position)
    dissolved_row: Indices  # for each position of the box, the amount of that shared gas in a class; 0 if none
    class_size: int
    flux_slope: Floats  # (member, flux, position); time comes after the last position
    dissolved_slope: Floats  # (member, class, position of the box, position of the class)
    factors: Floats
    pivots: Integers


class Records(NamedTuple):
    """All that is needed to work out the results, as (output time, member, ...)."""

    times: Floats
    state: Floats
    ledger: Floats
    ground: Floats
    guess: Floats
    level: Floats
    slope: Floats
    wet: Integers


class Sizes(NamedTuple):
    slots: int
    fluxes: int
    entries: int
    ground_entries: int
    inputs: int
    ranges: int


def new_track(sizes: Sizes, guess: Floats) -> Track:
    def floats(*shape: int) -> Floats:
        return np.zeros((len(guess), *shape))

    def integers(*shape: int) -> Integers:
        return np.zeros((len(guess), *shape), dtype=np.int64)

    return Track(
        state=floats(sizes.slots), ledger=floats(sizes.entries), ground=floats(sizes.ground_entries),
        peak=floats(sizes.slots), rates=floats(sizes.fluxes), guess=guess.copy(), softness=floats(guess.shape[1]),
        corners=floats(2), since_corner=floats(),
        level=floats(sizes.inputs), slope=floats(sizes.inputs), jump=floats(sizes.inputs),
        wet=integers(), status=integers(), fault=integers(3),
        longest_step=floats(), next_step=floats(),
        method=integers(), stiff_steps=integers(), attempts=integers(2), has_jacobian=integers(),
        next_output=integers(), air_column=floats(2), excess=floats(sizes.ranges, 2),
        time_outside=floats(sizes.ranges),
    )  # fmt: skip


def new_records(track: Track, times: Floats) -> Records:
    now = {name: getattr(track, name) for name in Records._fields[1:]}
    return Records(times, **{name: np.zeros((len(times), *one.shape), one.dtype) for name, one in now.items()})
