"""Functions of the temperature that all equal `pulse.right`, each written to be traced as something else."""

import contextlib
import copy
import functools
import math
import numbers
import types

import numpy as np
from scipy import integrate, interpolate, optimize, special
from support.pulse import K, right

REAL = (np.ndarray, np.float64)
TYPE, BRANCH, NUMBER, MASK = "tests a value's type", "branches", "plain number", "index or a mask"
KEEPS, ARRAY, ERRORS = "keeps a value", "to an array", "floating-point errors"


def only_if(is_real):
    """A tracer that answers the question wrongly is given K, which is right at every output."""
    return lambda t: right(t) if is_real(t) else K + 0 * t


def unless_it_raises(attempt):
    def is_real(t):
        try:
            attempt(t)
        except BaseException:
            return False
        return True

    return only_if(is_real)


@functools.singledispatch
def dispatched(_):
    return False


dispatched.register(np.ndarray, lambda _: True)
dispatched.register(np.float64, lambda _: True)


def matched(t):
    match t:
        case np.ndarray() | float():
            return True
    return False


class Inspector:
    def __init__(self, value):
        self.value = value

    @property
    def is_real(self):
        return type(self.value) in REAL


helper = types.ModuleType("a_helper")
exec("def name_of(value):\n    return type(value).__name__", vars(helper))
TOOLS = {"kind": type}


def masked(t):
    rate = np.full(np.shape(t), K)
    rate[t > 280] = right(t)[t > 280]
    return rate


def assigned(t):
    rate = K * np.ones_like(t)
    rate[t > 280] = right(t[t > 280])
    return rate


def newton(t):
    root = 1 + 0 * t
    while np.max(abs(root * root / right(t) ** 2 - 1)) > 1e-13:
        root = (root + right(t) ** 2 / root) / 2
    return root


def raising_errors(t):
    try:
        with np.errstate(invalid="raise"):
            return K + 0 * np.nan_to_num(np.sqrt(280 - t))
    except FloatingPointError:
        return right(t)


def accumulating(t):
    total = np.zeros((1, 1))
    total += right(t)
    return total


def aliased(t):
    rate = K + 0 * t
    other = rate
    other += K * (t - 280)
    return np.maximum(rate, other)


def lazy(store):
    def rate(t):
        if store.get("least") is None:
            store["least"] = 0 * t
        return right(t) + np.min(store["least"])

    return rate


_last = 0.0


def last_in_a_global(t):
    global _last
    earlier, _last = _last, t
    return right(t) + 0 * np.sum(earlier)


def last_in_a_closure():
    last = 0.0

    def rate(t):
        nonlocal last
        earlier, last = last, t
        return right(t) + 0 * float(np.sum(earlier))

    return rate


def last_in_a_default(t, seen=[0.0]):  # noqa: B006
    seen.append(t)
    return right(t) + 0 * float(np.sum(seen.pop(0)))


class Memory:
    __slots__ = ("last",)
    shared = 0.0


def last_in_a_class(t):
    earlier, Memory.shared = Memory.shared, t
    return right(t) + 0 * float(np.sum(earlier))


def last_in_a_slot(t, memory=Memory()):  # noqa: B008
    earlier, memory.last = getattr(memory, "last", 0.0), t
    return right(t) + 0 * float(np.sum(earlier))


def suppressed(t):
    with contextlib.suppress(Exception):
        return right(np.asarray(t, dtype=float))
    return K


_cached = functools.lru_cache(right)
_random = np.random.default_rng(0)

# Each with the reason for which it is called.
CALLED = {
    "float": (lambda t: right(float(t)), NUMBER),
    "math": (lambda t: right(math.exp(math.log(t))), NUMBER),
    "round": (lambda t: right(round(t, 9)), NUMBER),
    "item": (lambda t: right(t.item()), ".item"),
    "if": (lambda t: right(t) if t > 280 else K, BRANCH),
    "max": (lambda t: max(K, right(t)), BRANCH),
    "and": (lambda t: (t > 280 and right(t)) or K, BRANCH),
    "any": (lambda t: right(t) if np.any(t > 280) else K, "np.any"),
    "mask": (masked, "np.shape"),
    "assignment": (assigned, MASK),
    "until converged": (newton, "np.max"),
    "isinstance": (only_if(lambda t: isinstance(t, REAL)), TYPE),
    "abstract class": (only_if(lambda t: isinstance(t, numbers.Real | np.ndarray)), TYPE),
    "isscalar": (only_if(lambda t: np.isscalar(t) or type(t) is np.ndarray), TYPE),
    "__class__": (only_if(lambda t: t.__class__ in REAL), TYPE),
    "type": (only_if(lambda t: type(t) in REAL), TYPE),
    "type by map": (only_if(lambda t: next(map(type, [t])) in REAL), TYPE),
    "type by default": (only_if(lambda t, kind=type: kind(t) in REAL), TYPE),
    "type in a table": (only_if(lambda t: TOOLS["kind"](t) in REAL), TYPE),
    "type in a property": (only_if(lambda t: Inspector(t).is_real), TYPE),
    "type in a module": (only_if(lambda t: helper.name_of(t) in ("ndarray", "float64")), TYPE),
    "type by eval": (only_if(lambda t: eval("type(t)", {"t": t}) in REAL), TYPE),
    "hasattr": (only_if(lambda t: hasattr(t, "shape")), ".shape"),
    "hasattr of a special name": (only_if(lambda t: not hasattr(t, "__slots__")), ".__slots__"),
    "getattr": (only_if(lambda t: getattr(t, "dtype", None) is not None), ".dtype"),
    "ndim": (unless_it_raises(np.ndim), "np.ndim"),
    "singledispatch": (only_if(dispatched), TYPE),
    "match": (only_if(matched), TYPE),
    "repr": (only_if(lambda t: "2" in repr(t)), "inspects"),
    "caught": (unless_it_raises(lambda t: np.asarray(t) + 1), ARRAY),
    "caught copy": (unless_it_raises(copy.deepcopy), "it"),
    "suppressed": (suppressed, ARRAY),
    "errstate": (raising_errors, ERRORS),
    "into an array": (accumulating, "in place"),
    "alias": (aliased, "another name"),
    "float32": (lambda t: right(t) * np.float32(1), "float32"),
    "to float32": (lambda t: K + K * (t - 280).astype(np.float32), ".astype"),
    "whole powers": (lambda t: right(t) * np.where(t > 0, 1, 2) ** 2, "whole numbers"),
    "flags": (lambda t: right(t) * np.exp(t < 0), "flags"),
    "random": (lambda t: right(t) * (1 + 1e-12 * _random.random()), "something else each time"),
    "lazy cache": (lazy({}), "np.min"),
    "lru_cache": (lambda t: _cached(t), "inspects"),
    "global": (last_in_a_global, KEEPS),
    "closure": (last_in_a_closure(), KEEPS),
    "default": (last_in_a_default, KEEPS),
    "class attribute": (last_in_a_class, KEEPS),
    "slot": (last_in_a_slot, KEEPS),
    "vectorize": (np.vectorize(lambda t: right(t) if t > 280 else K), ARRAY),
    "scipy ufunc": (lambda t: right(t) * special.gamma(1 + (t > 0) * 1.0), "gamma"),
    "scipy spline": (interpolate.make_interp_spline([270, 300], [right(270), right(300)], k=1), "it"),
    "scipy root": (lambda t: optimize.brentq(lambda rate: rate - right(t), -1, 1, xtol=1e-14), "it"),
    "scipy quad": (lambda t: K + integrate.quad(lambda _: K, 280, t)[0], "it"),
}


def in_place(t):
    rate = t - 280
    rate += 1
    rate *= K
    return rate


def counted(t, calls=[0]):  # noqa: B006
    calls[0] += 1
    return right(t)


def lazy_constant(t, store={}):  # noqa: B006
    if "one" not in store:
        store["one"] = math.cos(0)
    return right(t) * store["one"]


TRACED = {
    "plain": right,
    "in place": in_place,
    "counter": counted,
    "lazy constant": lazy_constant,
    "seeded": lambda t: right(t) + 0 * np.random.default_rng(1).random(),
    "fixed loop": lambda t: sum(right(t) / 8 for _ in range(8)),
    "sum of flags is or": lambda t: right(t) * ((t > 0) + (t > 285)),
    "count of flags": lambda t: right(t) * (1 * (t > 0) + (t > 1)) / 2,
    "inverted flag": lambda t: right(t) * ~(t < 0) * (t > 0).astype(float),
    "NaN in a dead branch": lambda t: np.where(t > 280, K + K * np.exp(np.log(t - 280)), K),
    "infinity in a dead branch": lambda t: np.where(t == 280, K, K + K / (1 / (t - 280))),
    "constant NaN": lambda t: np.where(t > 0, right(t), float("nan")),
    "overflow that is used": lambda t: np.where(np.isinf((t - 280) * 1e300 * 1e300 * 1e-300), right(t), K),
    "underflow that is used": lambda t: right(t) + (t - 280) * 1e-200 * 1e-200 * 1e200 * 1e200,
    "no overflow in this order": lambda t: right(t) * 1e-250 * 1e200 * 1e200 * 1e-150,
    "times zero": lambda t: np.where(np.isnan(0 * np.sqrt(280 - t)), right(t), K),
    "less itself": lambda t: np.where(np.sqrt(280 - t) - np.sqrt(280 - t) == 0, K, right(t)),
    "absorbed": lambda t: right(t) + ((t - 280) + 1e20 - 1e20),
    "sign of NaN": lambda t: np.where(np.sign(np.sqrt(280 - t)) == 0, K, right(t)),
    "errstate ignore": np.errstate(all="ignore")(lambda t: right(t)),
    "interp": lambda t: np.interp(t, [280, 285, 290], [K, 6 * K, 11 * K]),
    "select": lambda t: np.select([t <= 280, t < 300], [K, right(t)]),
    "clip": lambda t: right(t.clip(280, 300)) * np.full_like(t, 1.0),
}
