"""How large the error of a trial step is, as a share of what is allowed, and whether its rates can be used."""

import math

from aqbox.solver.kernels.arrays import (
    NEGATIVE_RATE,
    NOT_FINITE,
    NOTHING_LEFT,
    Control,
    Floats,
    Integers,
    Stoichiometry,
)
from aqbox.solver.kernels.compiled import inlined

DENSE_WEIGHT = 0.04


@inlined
def dense_error(square: float, cube: float) -> float:
    """A stiff step ends on a fast steady state however long it is, so only its curve shows if outputs within are good.

    Where the cubic term is small beside the square, it is true and the next is smaller still. Where not, it is error.
    """
    return DENSE_WEIGHT * cube * cube / (max(abs(cube), abs(square)) + 1e-300)


@inlined
def point_error(control: Control, old: Floats, new: Floats, floors: Floats, errors: Floats) -> tuple[float, int]:
    """The largest, and its entry."""
    largest, worst = 0.0, 0
    for entry in range(1, len(control.relative)):
        size = control.relative[entry] * max(abs(old[entry]), abs(new[entry])) + floors[entry]
        if control.is_positive[entry] and not new[entry] > 0:
            return math.inf, entry
        if not errors[entry] <= largest * size:
            largest, worst = errors[entry] / size if errors[entry] < math.inf else math.inf, entry
    return largest / control.tolerance, worst


@inlined
def ledger_error(control: Control, ledger: Floats, extent: Floats, errors: Floats) -> float:
    """A minor pathway barely moves the state, yet its running total must be right too."""
    largest = 0.0
    for group in range(len(control.groups)):
        error = booked = size = 0.0
        for flux in range(control.groups[group, 0], control.groups[group, 1]):
            error, booked, size = error + errors[flux], booked + ledger[flux], size + abs(extent[flux])
        size += abs(booked) + control.flux_floor
        if not abs(error) <= largest * size:
            largest = abs(error) / size if abs(error) < math.inf else math.inf
    return largest / control.tolerance


@inlined
def blame(fault: Integers, kind: int, flux: int, entry: int) -> None:
    fault[0], fault[1], fault[2] = kind, flux, entry


@inlined
def are_usable(matrix: Stoichiometry, rates: Floats, fault: Integers) -> bool:
    for flux in range(len(matrix.reversible)):
        if not abs(rates[flux]) < math.inf or (rates[flux] < 0 and not matrix.reversible[flux]):
            blame(fault, NEGATIVE_RATE if abs(rates[flux]) < math.inf else NOT_FINITE, flux, 0)
            return False
    return True


@inlined
def takes_from_nothing(matrix: Stoichiometry, point: Floats, rates: Floats, fault: Integers) -> bool:
    for entry in range(len(matrix.lowest)):
        if point[entry] == matrix.lowest[entry]:
            for term in range(matrix.entry_start[entry], matrix.entry_start[entry + 1]):
                if matrix.entry_count[term] * rates[matrix.flux[term]] < 0:
                    blame(fault, NOTHING_LEFT, matrix.flux[term], entry)
                    return True
    return False


@inlined
def first_step(matrix: Stoichiometry, point: Floats, rates: Floats) -> float:
    """A tenth of the shortest time in which anything would run out."""
    step = math.inf
    for entry in range(len(matrix.lowest)):
        change = 0.0
        for term in range(matrix.entry_start[entry], matrix.entry_start[entry + 1]):
            change += matrix.entry_count[term] * rates[matrix.flux[term]]
        if change < 0:
            step = min(step, 0.1 * (point[entry] - matrix.lowest[entry]) / -change)
    return max(step, 1e-6)
