"""The equilibrium solve's workspace, and arithmetic on whole rows of it.

A lane is one class of one box. Every loop runs over lanes innermost, so that the processor takes several at once.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from aqbox.chemistry.kernel_plan import Floats
from aqbox.solver.kernels.compiled import inlined

ABSENT = -1e5  # the logarithm of nothing
LN10 = math.log(10.0)


class Lanes(NamedTuple):
    """Arrays of (variable, species or matrix entry; lane), or of lanes alone."""

    x: Floats
    next_x: Floats
    step: Floats
    total: Floats  # what is given for each variable
    offset: Floats  # what x is stored relative to
    gas: Floats
    in_solids: Floats
    log_k: Floats
    amount: Floats
    matrix: Floats
    scratch: Floats
    water: Floats
    pressure: Floats
    last_size: Floats  # of the last Newton step
    frozen: Floats
    going: Floats


@inlined
def fill(rows: Floats, row: int, lanes: int, value: float) -> None:
    for lane in range(lanes):
        rows[row, lane] = value


@inlined
def add(rows: Floats, row: int, lanes: int, weight: float, source: Floats, source_row: int) -> None:
    for lane in range(lanes):
        rows[row, lane] += weight * source[source_row, lane]


@inlined
def pool(rows: Floats, row: int, lanes: int, classes: int) -> None:
    """Give every class of a box the sum over them all."""
    for first in range(0, lanes if classes > 1 else 0, classes):
        total = 0.0
        for lane in range(first, first + classes):
            total += rows[row, lane]
        for lane in range(first, first + classes):
            rows[row, lane] = total


def _reinterpret(result: Any) -> Any:
    def typed(context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(result))

        return result(value), generate

    return intrinsic(typed)


_as_bits, _from_bits = _reinterpret(types.int64), _reinterpret(types.float64)

_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the lowest bits
_LN2_HIGH, _LN2_LOW = 0.693147180369123816490, 1.90821492927058770002e-10
_INVERSE_FACTORIALS = tuple(1 / math.factorial(n) for n in range(12, -1, -1))
_INVERSE_ODDS = tuple(1 / n for n in range(19, 0, -2))
_SQRT_HALF_BITS, _ROUNDER_BITS = (int(np.float64(one).view(np.int64)) for one in (math.sqrt(0.5), _ROUNDER))


@inlined
def exp(x: float) -> float:
    """Zero below -650, and no more than exp(300). The C library's would take one lane at a time."""
    bounded = 300.0 if x > 300.0 else -650.0 if x < -650.0 else x
    shifted = bounded * (1 / math.log(2.0)) + _ROUNDER
    twos = shifted - _ROUNDER
    rest, series = (bounded - twos * _LN2_HIGH) - twos * _LN2_LOW, 0.0
    for coefficient in _INVERSE_FACTORIALS:
        series = series * rest + coefficient
    return 0.0 if x < -650.0 else series * _from_bits((_as_bits(shifted) + 1023) << 52)


@inlined
def log(x: float) -> float:
    """For a positive, finite x that is not subnormal."""
    twos_bits = (_as_bits(x) - _SQRT_HALF_BITS) & (-1 << 52)
    near_one = _from_bits(_as_bits(x) - twos_bits)
    twos = _from_bits(_ROUNDER_BITS + (twos_bits >> 52)) - _ROUNDER
    ratio, series = (near_one - 1) / (near_one + 1), 0.0
    for coefficient in _INVERSE_ODDS:
        series = series * (ratio * ratio) + coefficient
    return twos * _LN2_HIGH + (2 * ratio * series + twos * _LN2_LOW)
