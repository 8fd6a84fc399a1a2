"""NumPy functions that are traced by writing them with simpler ones. NotImplemented is for a use that cannot be."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

MOST_POINTS = 64  # of a table that is interpolated


def _is_infinite(x: Any) -> Any:
    return abs(x) == math.inf


def _erf(x: Any) -> Any:
    """Near zero, where 1 - erfc loses its digits, by its Taylor series."""
    from scipy.special import erfc

    series = 2 / math.sqrt(math.pi) * x * np.polyval([-1 / 42, 1 / 10, -1 / 3, 1], x * x)
    return np.where(abs(x) < 0.02, series, 1 - erfc(x))


def _hypot(a: Any, b: Any) -> Any:
    """Scaled, so that no square overflows."""
    large, small = np.maximum(abs(a), abs(b)), np.minimum(abs(a), abs(b))
    finite = np.where(large == 0, 0.0, large * np.sqrt(1 + np.square(small / large)))
    return np.where(_is_infinite(a) | _is_infinite(b), math.inf, finite)


# By name, since SciPy's are among them. Their operands are real numbers.
UFUNCS: dict[str, Callable[..., Any]] = {
    "isnan": lambda x: x != x,
    "isinf": _is_infinite,
    "isfinite": lambda x: abs(x) < math.inf,
    "fabs": abs,
    "fmax": lambda a, b: np.where((a >= b) | (b != b), a, b),
    "fmin": lambda a, b: np.where((a <= b) | (b != b), a, b),
    "heaviside": lambda x, at_zero: np.where(x == 0, at_zero, (np.sign(x) + 1) / 2),
    "hypot": _hypot,
    "cbrt": lambda x: np.sign(x) * abs(x) ** (1 / 3),
    "sinh": lambda x: (np.expm1(x) - np.expm1(-x)) / 2,
    "cosh": lambda x: (np.exp(x) + np.exp(-x)) / 2,
    "arcsin": lambda x: np.arctan(x / np.sqrt((1 - x) * (1 + x))),
    "arccos": lambda x: 2 * np.arctan(np.sqrt((1 - x) / (1 + x))),
    "deg2rad": lambda x: x * (math.pi / 180),
    "radians": lambda x: x * (math.pi / 180),
    "rad2deg": lambda x: x * (180 / math.pi),
    "degrees": lambda x: x * (180 / math.pi),
    "exp2": lambda x: 2.0**x,
    "exp10": lambda x: 10.0**x,
    "erf": _erf,
    "expit": lambda x: 1 / (1 + np.exp(-x)),
}


def _numbers(table: Any) -> list[float] | None:
    """A short row of finite constants."""
    if type(table) not in (list, tuple, np.ndarray) or not 0 < len(table) <= MOST_POINTS:
        return None
    is_plain = all(type(one) in (int, float, np.int64, np.float64) and math.isfinite(one) for one in table)
    return [float(one) for one in table] if is_plain else None


def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None) -> Any:
    points, values = _numbers(xp), _numbers(fp)
    if period is not None or not points or not values or not 1 < len(points) == len(values):
        return NotImplemented
    ends = _numbers([values[0] if left is None else left, values[-1] if right is None else right])
    if not ends or points != sorted(set(points)):
        return NotImplemented
    result = np.where(x == points[-1], values[-1], np.where(x > points[-1], ends[1], math.nan))
    for at in reversed(range(len(points) - 1)):
        slope = (values[at + 1] - values[at]) / (points[at + 1] - points[at])
        result = np.where(x < points[at + 1], slope * (x - points[at]) + values[at], result)
    return np.where(x < points[0], ends[0], result)


def _polyval(p: Any, x: Any) -> Any:
    if not (coefficients := _numbers(p)):
        return NotImplemented
    result = 0.0
    for one in coefficients:
        result = result * x + one
    return result


def _nan_to_num(x: Any, *, nan: Any = 0.0, posinf: Any = None, neginf: Any = None) -> Any:
    most = np.finfo(float).max
    finite = np.where(x == math.inf, most if posinf is None else posinf, np.where(x != x, nan, x))
    return np.where(x == -math.inf, -most if neginf is None else neginf, finite)


def clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    low, high = min if a_min is None else a_min, max if a_max is None else a_max
    a = +a if low is None else np.maximum(a, low)
    return a if high is None else np.minimum(a, high)


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = np.where(condition, choice, default)
    return default


def _full_like(a: Any, fill_value: Any, dtype: Any = None) -> Any:
    is_real = dtype is None or dtype is float or dtype is np.float64
    return np.where(a, 1.0, 1.0) * fill_value if is_real else NotImplemented


# Their symbols are real numbers too.
FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.clip: clip,
    np.select: _select,
    np.interp: _interp,
    np.polyval: _polyval,
    np.nan_to_num: _nan_to_num,
    np.full_like: _full_like,
    np.zeros_like: lambda a, dtype=None: _full_like(a, 0.0, dtype),
    np.ones_like: lambda a, dtype=None: _full_like(a, 1.0, dtype),
}
