"""Stand-ins for arrays, which write down what is done to them.

What a symbol cannot do as an array would, it refuses. The refusal is written down too, so catching it does not help.
"""

import functools
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from aqbox.tracing import compositions
from aqbox.tracing.vocabulary import FLAG, REAL, WHOLE, rule_for

# An operand is the number of an earlier step, or constants: one, or one for each class.
Operand = int | tuple[float, ...]
Step = tuple[str, tuple[Any, ...]]

GIVEN = "given"  # the step that stands for an argument or a parameter
MOST_STEPS = 20_000
NAN = (float("nan"),)  # one object, so that it equals itself

_KINDS = {np.dtype(bool): FLAG, np.dtype(np.int64): WHOLE, np.dtype(np.float64): REAL}


class Untraceable(Exception):
    """Its text says why, as a phrase that starts with "it"."""


class Recorder:
    def __init__(self, classes: int, *, is_wary: bool = False) -> None:
        self.classes, self.is_wary = classes, is_wary
        self.steps: list[Step] = []
        self.refusal = ""

    def refuse(self, reason: str) -> NoReturn:
        self.refusal = self.refusal or reason
        raise Untraceable(reason)

    def unknown(self, name: str, values: Sequence[Any], options: Mapping[str, Any]) -> "Symbol":
        """An operation that no tape has."""
        self.refuse(f"it uses {name}" + f" with {', '.join(options)}=" * bool(options))

    def unusual(self, value: Any, what: str) -> tuple[Any, str]:
        """An operand that no tape has."""
        self.refuse(f"it uses {what}")

    def given(self, key: Hashable) -> "Symbol":
        return self.record(GIVEN, (key,), REAL)

    def record(self, name: str, operands: tuple[Any, ...], kind: str) -> "Symbol":
        if len(self.steps) == MOST_STEPS:
            self.refuse(f"it takes more than {MOST_STEPS} operations")
        if self.is_wary and {*np.geterr().values()} != {"ignore"}:
            self.refuse("it asks NumPy to report floating-point errors")
        self.steps.append((name, operands))
        symbol = Symbol()
        _place(symbol, (self, len(self.steps) - 1, kind))
        return symbol

    def operand(self, value: Any) -> tuple[Operand, str]:
        """And its kind."""
        kind = type(value)
        if kind is Symbol:
            recorder, step, own = _state(value)
            if recorder is not self:
                self.refuse("it keeps a value from one call to the next")
            if step is None:
                self.refuse("it changes in place an array that has another name")
            return step, own
        if kind is float or kind is np.float64:
            return (float(value),) if value == value else NAN, REAL
        if kind is int:
            return (float(value),), WHOLE
        array = np.asarray(value) if kind in (np.ndarray, bool) or issubclass(kind, np.generic) else None
        if array is None or array.dtype not in _KINDS:
            return self.unusual(value, f"a value of type {kind.__name__ if array is None else array.dtype}")
        if array.shape not in ((), (1,), (1, 1), (self.classes,), (1, self.classes)):
            return self.unusual(value, f"an array of shape {array.shape}")
        return tuple(array.astype(float).ravel().tolist()), _KINDS[array.dtype]

    def apply(self, name: str, *values: Any) -> "Symbol":
        if len(values) == 2:  # nearly always, and a large mechanism has thousands
            (a, of_a), (b, of_b) = self.operand(values[0]), self.operand(values[1])
            operands, kinds = (a, b), (of_a, of_b)
        else:
            operands, kinds = zip(*map(self.operand, values), strict=True)
        if rule := rule_for(name, kinds):
            return self.record(rule[0], operands, rule[1])
        if composition := compositions.UFUNCS.get(name):
            return self.compose(f"np.{name}", composition, values, {})
        return self.unknown(f"np.{name}" + " on flags or whole numbers" * (REAL not in kinds), values, {})

    def compose(
        self, name: str, composition: Callable[..., Any], values: Sequence[Any], options: Mapping[str, Any]
    ) -> "Symbol":
        kinds = {_state(one)[2] for one in (*values, *options.values()) if type(one) is Symbol}
        result = NotImplemented
        if kinds <= {REAL}:
            try:
                result = composition(*values, **options)
            except (TypeError, ValueError):  # arguments that it does not take
                result = NotImplemented
        return self.unknown(name, values, options) if result is NotImplemented else result


def _operator(name: str, *, reflected: bool = False) -> Callable[..., "Symbol"]:
    if reflected:
        return lambda self, other: _state(self)[0].apply(name, other, self)
    return lambda self, *other: _state(self)[0].apply(name, self, *other)


def _in_place(name: str) -> Callable[..., "Symbol"]:
    def change(self: "Symbol", other: Any) -> "Symbol":
        """An array's other names would see the change and a scalar's would not, so they may not be used again."""
        recorder, step, kind = _state(self)
        result = recorder.apply(name, self, other)
        if recorder.steps[step][0] == GIVEN:
            recorder.refuse("it changes an argument")
        if _state(result)[2] != kind:
            recorder.refuse("it changes an array's type in place")
        _place(self, (recorder, None, kind))
        return result

    return change


def _refusal(reason: str) -> Callable[..., NoReturn]:
    def refuse(self: "Symbol", *_: Any, **__: Any) -> NoReturn:
        recorder: Recorder = _state(self)[0]
        recorder.refuse(reason)

    return refuse


def _as_type(symbol: "Symbol", dtype: Any) -> "Symbol":
    recorder = _state(symbol)[0]
    if dtype is float or dtype is np.float64:
        return recorder.apply("multiply", symbol, 1.0)
    return recorder.unknown(".astype", (symbol, dtype), {})


# Those that arrays and NumPy's scalars both have.
_METHODS: dict[str, Callable[..., Any]] = {
    "astype": _as_type,
    "clip": lambda symbol, *values, **options: _state(symbol)[0].compose(
        ".clip", compositions.clip, (symbol, *values), options
    ),
    "copy": lambda symbol: np.where(True, symbol, symbol),
    "sum": lambda symbol, *values, **options: _state(symbol)[0].unknown(".sum", (symbol, *values), options),
}


def _method(symbol: "Symbol", name: str, *values: Any, **options: Any) -> Any:
    try:
        return _METHODS[name](symbol, *values, **options)
    except TypeError:
        return _state(symbol)[0].unknown(f".{name}", (symbol, *values), options)


class Symbol:
    __slots__ = ("_state",)  # its recorder, its step and its kind

    def __array_ufunc__(self, function: np.ufunc, method: str, *values: Any, **options: Any) -> "Symbol":
        recorder, name = _state(self)[0], function.__name__
        if "out" in options or function.nout > 1 or method == "at":
            recorder.refuse("it changes an array in place" if function.nout == 1 else f"it uses np.{name}")
        if getattr(np if hasattr(np, name) else sys.modules.get("scipy.special"), name, None) is not function:
            return recorder.unknown(f"a ufunc called {name}", (function, *values), options)
        if method != "__call__" or options:
            return recorder.unknown(f"np.{name}" + f".{method}" * (method != "__call__"), values, options)
        return recorder.apply(name, *values)

    def __array_function__(self, function: Any, _: Any, values: tuple[Any, ...], options: dict[str, Any]) -> "Symbol":
        recorder, name = _state(self)[0], f"np.{function.__name__}"
        if function is np.where and len(values) == 3:
            return recorder.apply("where", *values)
        if composition := compositions.FUNCTIONS.get(function):
            return recorder.compose(name, composition, values, options)
        return recorder.unknown(name, values, options)

    def __getattribute__(self, name: str) -> Any:
        if name in _METHODS:
            return functools.partial(_method, self, name)
        if name == "__class__" and not _state(self)[0].is_wary:
            return Symbol  # NumPy itself asks, when an array comes before a symbol among a function's arguments
        reason = "it converts a value to an array" if name.startswith("__array") else f"it uses .{name}"
        _state(self)[0].refuse("it tests a value's type" if name == "__class__" else reason)

    def __getitem__(self, key: Any) -> "Symbol":
        return _state(self)[0].unknown("an index or a mask", (self, key), {})

    __bool__ = _refusal("it branches on a value")
    __float__ = __int__ = __index__ = __complex__ = __round__ = __trunc__ = __floor__ = __ceil__ = _refusal(
        "it converts a value to a plain number"
    )
    __setitem__ = __len__ = __iter__ = __contains__ = _refusal("it uses an index or a mask")
    __repr__ = __str__ = __format__ = __hash__ = __dir__ = __sizeof__ = _refusal("it inspects a value")
    __divmod__ = __rdivmod__ = __matmul__ = __rmatmul__ = _refusal("it uses divmod or @")


_state: Callable[[Symbol], tuple[Any, Any, str]] = vars(Symbol)["_state"].__get__
_place = vars(Symbol)["_state"].__set__

for _short, _name in {
    "add": "add", "sub": "subtract", "mul": "multiply", "truediv": "divide", "pow": "power", "mod": "remainder",
    "floordiv": "floor_divide", "and": "bitwise_and", "or": "bitwise_or", "xor": "bitwise_xor",
}.items():  # fmt: skip
    setattr(Symbol, f"__{_short}__", _operator(_name))
    setattr(Symbol, f"__r{_short}__", _operator(_name, reflected=True))
    setattr(Symbol, f"__i{_short}__", _in_place(_name))
for _short, _name in {
    "lt": "less", "le": "less_equal", "gt": "greater", "ge": "greater_equal", "eq": "equal", "ne": "not_equal",
    "neg": "negative", "pos": "positive", "abs": "absolute", "invert": "invert",
}.items():  # fmt: skip
    setattr(Symbol, f"__{_short}__", _operator(_name))
