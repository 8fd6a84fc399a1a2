"""The arrays that the kernels share.

A *point* is the time since the last breakpoint, the state y and the algebraic unknowns z. A *row* is a point followed
by the parameters and, in the records, by the accounts. The tape's first cells are such a row.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from aqbox.solver.kernels.interpreter import Machine
from aqbox.tape.assembler import Floats, Indices

Integers = NDArray[np.int64]

# The tape's sections. Each may rely on those above it.
(
    STEADY,  # what changes only with the parameters
    GIVEN,  # what the algebraic equations need, and z does not change
    RESIDUALS,  # g(t, y, z)
    RATES,  # r(t, y, z)
    MONITORS,
    NEWTON,  # -(dg/dz)^-1 g
    JACOBIAN,  # the slopes of r and g, and what a step's end is judged by
    FACTORS,  # of the Rosenbrock matrix
    STAGE,  # one solve with them
    EXTENTS,  # of the fluxes, from a blend of the stages
    CHANGE,  # of the state, from those
) = range(11)

# A member is WAITING at a breakpoint where something must be done to it, and STOPPED at the end.
RUNNING, WAITING, STOPPED, FAILED = range(4)
# A lane is NEW at a point whose rates are not yet known, and STALE if the tape has moved on from its point.
LOADED, NEW, STALE = range(3)
# What is wrong with a member.
SOUND, NOT_FINITE, NEGATIVE_RATE, UNSOLVED, NOTHING_LEFT, STALLED = range(6)


class Algebra(NamedTuple):
    """The algebraic equations. Each number is a first cell."""

    unknowns: int
    parameters: int
    accounts: int
    residuals: int
    corrections: int
    sign: int  # whether the determinant of dg/dz is negative
    is_bounded: Indices  # the unknown is zero unless its residual would be negative
    group: Indices  # of each unknown: its class, or one past the last if they share it


class Cells(NamedTuple):
    """Where the stepping sections read and write."""

    rates: int
    fluxes: int  # how many rates there are
    monitors: int
    branches: int  # a number that changes whenever a formula takes another branch
    floors: int
    sign: int  # whether the determinant of the Rosenbrock matrix is negative
    step: int
    memory: int  # what the earlier stages add to the right-hand side; then, for the extents, the stages' own change
    solution: int
    blend: int  # of the stages' rates, then of their solutions
    extents: int
    change: int


class Stoichiometry(NamedTuple):
    """The matrix S in dy/dt = S r, by flux and again by entry of the point."""

    flux_start: Indices
    entry: Indices
    flux_count: Floats
    entry_start: Indices
    flux: Indices
    entry_count: Floats
    lowest: Floats  # of each entry: 0, or minus infinity
    leader: Indices  # the flux with which each is scaled back; most lead themselves
    reversible: Indices


class Control(NamedTuple):
    """An entry's error is measured against relative * |value| + floor."""

    tolerance: float
    relative: Floats
    is_positive: Indices
    groups: Indices  # first and last flux of each group whose running total is held to the tolerance too
    flux_floor: float
    patience: int  # attempts, after which a member that has hardly moved has stalled
    peaks: Indices  # for each monitor, the entry that keeps its highest value; or else zero


class Forcing(NamedTuple):
    """Inputs that are straight between breakpoints. A member's input is its `scale` times its `curve`.

    The parameters start with the switch, then each input's level, then its slope.
    """

    point_start: Integers
    point_time: Floats
    point_value: Floats
    curve_stride: Floats  # how much each may change in one step
    curve: Integers
    scale: Floats
    switching: int  # the input which sets the switch while it is above `threshold`; -1 for none
    threshold: Floats
    event_time: Floats  # (member, event)
    waits_at_jumps: bool


class Track(NamedTuple):
    """Where each member is."""

    row: Floats
    ledger: Floats  # the extent of each flux so far, and then of each impulse's
    stretch: Floats  # the last breakpoint and the next
    jump: Floats  # of each input, at the last
    longest_step: Floats
    next_step: Floats
    status: Integers
    fault: Integers  # (kind, flux, entry)
    fault_point: Floats
    attempts: Integers
    excess: Floats  # of each monitor
    time_above: Floats  # for which it has been positive


class Records(NamedTuple):
    times: Floats
    next_output: Integers
    rows: Floats  # (member, time, cell)
    accounts: Indices  # first and last entry of the ledger that each sums


class Stages(NamedTuple):
    """The steps being tried. The last axis runs over cells and then lanes, as in the tape."""

    start: Floats  # the point
    lowest: Floats  # that the rates are shown
    swing: Floats  # the furthest from the start that they are shown
    beyond: Floats  # by how much a stage's point was out of those bounds
    increments: Floats  # (stage, point)
    slopes: Floats  # (stage, rates and solution)
    sums: Floats  # (blend, extents and change)
    estimates: Floats  # (blend, point)


class Lanes(NamedTuple):
    """The first axis is the lane."""

    member: Integers  # -1 for none
    loading: Integers
    step: Floats
    error: Floats
    branches: Floats  # as the cells of these names were at the start of the step
    sign: Floats
    wariness: Integers  # steps to go since the last that failed
    point: Floats  # proposed
    extent: Floats
    window: Floats  # the attempts and the time at the last look at its progress
    rates: Floats  # of the lane in hand
    scratch: Floats  # six rows of any length needed, likewise


class Iteration(NamedTuple):
    """Newton's method, by lane."""

    outcome: Integers
    taken: Integers
    last_size: Floats  # before it was shortened; infinite at the start
    radius: Floats  # (lane, group)
    went: Floats  # in the last step, likewise
    heading: Floats  # (lane, unknown): the last step over its size
    by_group: Floats  # three rows of scratch


class System(NamedTuple):
    """All that is the same for every member."""

    algebra: Algebra
    at: Cells
    matrix: Stoichiometry
    control: Control


class Workspace(NamedTuple):
    machine: Machine
    iteration: Iteration
    stages: Stages
    lanes: Lanes
