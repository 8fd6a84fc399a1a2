"""Runs sections of a tape. Each cell holds a value for each lane, and a lane is one member."""

import math
from typing import NamedTuple

import numpy as np

from aqbox.solver.kernels.compiled import helper, inlined
from aqbox.solver.kernels.intrinsics import call_host, sum_of_products
from aqbox.tape import operations as op
from aqbox.tape.assembler import Floats, Indices

POLL = -1  # a call that only lets Python see a Ctrl-C
WORK_BETWEEN_POLLS = 10_000_000  # values

WIDE, NARROW = 32, 8  # numbers at once; the wide sum hides the delay of each addition
_sum_wide, _sum_narrow, _sum_one = map(sum_of_products, (WIDE, NARROW, 1))


class Machine(NamedTuple):
    """A tape's `Instructions`, and the cells that they work on."""

    code: Indices
    factors: Indices
    weights: Floats
    starts: Indices
    cells: Floats  # (cell, lane)
    values: Floats  # the same, flat
    host: int  # the id of the object that answers calls


@helper
def execute(machine: Machine, first_section: int, last_section: int) -> None:
    code, factors, weights, values = machine.code, machine.factors, machine.weights, machine.values
    lanes = machine.cells.shape[1]
    for at in range(machine.starts[first_section], machine.starts[last_section + 1]):
        row = np.uint64(at)
        operation, count, result, a, b = code[row, 0], code[row, 1] * lanes, code[row, 2], code[row, 3], code[row, 4]
        if operation == op.SUM and count == 1:
            _sum_one(values, factors, weights, a, b, 1, 0, result)
        elif operation == op.SUM:
            done = 0
            while done + WIDE <= count:
                _sum_wide(values, factors, weights, a, b, lanes, done, result)
                done += WIDE
            while done < count >= NARROW:  # the last of these may overlap the one before
                _sum_narrow(values, factors, weights, a, b, lanes, min(done, count - NARROW), result)
                done += NARROW
            while done < count:
                _sum_one(values, factors, weights, a, b, lanes, done, result)
                done += 1
        elif operation == op.CALL:
            call_host(machine.host, a)
        elif operation >= op.SPREAD:
            _across_classes(operation, values[result * lanes :], values[a * lanes :], count, lanes)
        else:
            into, third = values[result * lanes :], values[code[row, 5] * lanes :]
            _elementwise(operation, into, values[a * lanes :], values[b * lanes :], third, count)


@inlined
def _across_classes(operation: int, result: Floats, a: Floats, count: int, lanes: int) -> None:
    if operation == op.SPREAD and lanes == 1:
        for k in range(count):
            result[k] = a[0]
        return
    stride, end = np.uint64(lanes), np.uint64(count)
    for lane in range(lanes):
        at, value = np.uint64(lane), a[lane]
        if operation == op.SPREAD:
            while at < end:
                result[at], at = value, at + stride
        elif operation == op.LARGEST:
            while at < end:
                value, at = max(value, a[at]), at + stride
            result[lane] = value
        else:
            even = odd = 0.0  # two sums, since each addition must wait for the last
            while at + stride < end:
                even, odd, at = even + a[at], odd + a[at + stride], at + stride + stride
            result[lane] = even + odd + (a[at] if at < end else 0.0)


@inlined
def _elementwise(operation: int, result: Floats, a: Floats, b: Floats, c: Floats, count: int) -> None:
    """The cheap operations have loops of their own, which the compiler turns into vector code."""
    if operation == op.INVERSE:
        for at in range(count):
            result[at] = 1.0 / a[at] if a[at] != 0.0 else 0.0
    elif operation == op.DIVIDE:
        for at in range(count):
            result[at] = a[at] / b[at]
    elif operation == op.WHERE:
        for at in range(count):
            first, second = b[at], c[at]
            result[at] = first if a[at] != 0.0 else second
    elif operation == op.FINITE:
        for at in range(count):
            result[at] = a[at] if abs(a[at]) < math.inf else 0.0
    elif operation == op.MAXIMUM:
        for at in range(count):
            first, second = a[at], b[at]
            result[at] = first if (first >= second) | (first != first) else second
    elif operation == op.LESS:
        for at in range(count):
            result[at] = 1.0 if a[at] < b[at] else 0.0
    else:
        for at in range(count):
            result[at] = _function(operation, a[at], b[at])


@inlined
def _function(operation: int, a: float, b: float) -> float:
    if operation == op.FROZEN:
        return a
    if operation == op.EQUAL:
        return 1.0 if a == b else 0.0
    if operation == op.SQRT:
        return math.sqrt(a)
    if operation == op.EXP:
        return math.exp(a)
    if operation == op.LOG:
        return math.log(a)
    if operation == op.POWER:
        return a**b
    if operation == op.TANH:
        return math.tanh(a)
    if operation == op.EXPM1:
        return math.expm1(a)
    if operation == op.LOG1P:
        return math.log1p(a)
    if operation == op.SIN:
        return math.sin(a)
    if operation == op.COS:
        return math.cos(a)
    if operation == op.ARCTAN:
        return math.atan(a)
    if operation == op.ERFC:
        return math.erfc(a)
    if operation == op.FLOOR:
        return np.floor(a)
    return np.remainder(a, b)
