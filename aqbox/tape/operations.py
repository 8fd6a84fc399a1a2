"""What one instruction of a tape can do."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

(
    SUM,  # of weight * a * b, over a list of terms
    DIVIDE,
    INVERSE,  # 1 / a, but 0 where a is
    WHERE,
    FINITE,  # a, but 0 where it is not finite
    FROZEN,  # a, but with no slope
    MAXIMUM,
    LESS,
    EQUAL,
    SQRT,
    EXP,
    LOG,
    POWER,
    TANH,
    EXPM1,
    LOG1P,
    SIN,
    COS,
    ARCTAN,
    ERFC,
    FLOOR,
    REMAINDER,
    SPREAD,  # a value of the box, copied to each class
    POOL,  # the sum over the classes
    LARGEST,  # over the classes
    CALL,  # back to Python
    LEAF,  # given from outside, so never on a tape
) = range(27)

# The same in Python, for operands that are known when the tape is made.
ON_NUMBERS: dict[int, Callable[..., Any]] = {
    DIVIDE: np.divide,
    INVERSE: lambda a: 1 / a if a else 0.0,
    WHERE: lambda condition, a, b: a if condition else b,
    FINITE: lambda a: a if math.isfinite(a) else 0.0,
    FROZEN: lambda a: a,
    MAXIMUM: np.maximum,
    LESS: np.less,
    EQUAL: np.equal,
    SQRT: np.sqrt,
    EXP: np.exp,
    LOG: np.log,
    POWER: np.power,
    TANH: np.tanh,
    EXPM1: np.expm1,
    LOG1P: np.log1p,
    SIN: np.sin,
    COS: np.cos,
    ARCTAN: np.arctan,
    ERFC: math.erfc,
    FLOOR: np.floor,
    REMAINDER: np.remainder,
}
