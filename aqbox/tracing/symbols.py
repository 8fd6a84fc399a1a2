"""Stand-ins for arrays, which write down what is done to them.

What a symbol cannot do as an array would, it refuses. The refusal is written down too, so catching it does not help.
"""

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from aqbox.tracing.vocabulary import ARITHMETIC, ON_FLAGS, TESTS

# An operand is the number of an earlier step, or constants: one, or one for each class.
Operand = int | tuple[float, ...]
Step = tuple[str, tuple[Operand, ...]]

GIVEN = "given"  # the step that stands for an argument or a parameter
MOST_STEPS = 20_000


class Untraceable(Exception):
    """Its text says why, as a phrase that starts with "it"."""


class Recorder:
    def __init__(self, classes: int) -> None:
        self.classes = classes
        self.steps: list[Step] = []
        self.refusal = ""

    def refuse(self, reason: str) -> NoReturn:
        self.refusal = self.refusal or reason
        raise Untraceable(reason)

    def given(self, row: int) -> "Symbol":
        return self.record(GIVEN, (row,), False)

    def record(self, name: str, operands: tuple[Operand, ...], is_flag: bool) -> "Symbol":
        if len(self.steps) == MOST_STEPS:
            self.refuse(f"it takes more than {MOST_STEPS} operations")
        self.steps.append((name, operands))
        return Symbol(self, len(self.steps) - 1, is_flag)

    def operand(self, value: Any) -> tuple[Operand, bool]:
        """And whether it is a flag."""
        kind = type(value)
        if kind is Symbol:
            if value._recorder is not self:
                self.refuse("it keeps a value from one call to the next")
            return value._step, value._is_flag
        if kind is float or kind is int or kind is np.float64:
            return (float(value),), False
        array = np.asarray(value) if kind in (np.ndarray, bool) or issubclass(kind, np.generic) else None
        if array is None or array.dtype.kind not in "bif" or (array.dtype.kind == "f" and array.itemsize != 8):
            self.refuse(f"it uses a {kind.__name__ if array is None else array.dtype}")
        if array.shape not in ((), (1,), (1, 1), (self.classes,), (1, self.classes)):
            self.refuse(f"it uses an array of shape {array.shape}")
        return tuple(array.astype(float).ravel().tolist()), array.dtype.kind == "b"

    def apply(self, name: str, *values: Any) -> "Symbol":
        operands, flags = zip(*map(self.operand, values), strict=True)
        if name == "where":
            return self.record(name, operands, flags[1] and flags[2])
        name = ON_FLAGS.get(name, name) if all(flags) else name
        if name not in TESTS and (all(flags) or name not in ARITHMETIC):
            self.refuse(f"it uses np.{name}")
        return self.record(name, operands, name in TESTS)


def _operator(name: str, *, reflected: bool = False) -> Callable[..., "Symbol"]:
    if reflected:
        return lambda self, other: self._recorder.apply(name, other, self)
    return lambda self, *other: self._recorder.apply(name, self, *other)


def _in_place(name: str) -> Callable[..., "Symbol"]:
    def change(self: "Symbol", other: Any) -> "Symbol":
        """As with an array, every name for it sees the change."""
        result = self._recorder.apply(name, self, other)
        if self._recorder.steps[self._step][0] == GIVEN or result._is_flag != self._is_flag:
            self._recorder.refuse("it changes an argument")
        self._step = result._step
        return self

    return change


def _refusal(reason: str) -> Callable[..., NoReturn]:
    def refuse(self: "Symbol", *_: Any, **__: Any) -> NoReturn:
        self._recorder.refuse(reason)

    return refuse


class Symbol:
    __slots__ = ("_is_flag", "_recorder", "_step")

    def __init__(self, recorder: Recorder, step: int, is_flag: bool) -> None:
        self._recorder, self._step, self._is_flag = recorder, step, is_flag

    def __array_ufunc__(self, function: np.ufunc, method: str, *values: Any, **options: Any) -> "Symbol":
        name = function.__name__
        is_genuine = getattr(np, name, None) is function or (name in ("erfc", "ndtr") and not hasattr(np, name))
        if method != "__call__" or options or not is_genuine:
            self._recorder.refuse(
                f"it uses {name}" + f".{method}" * (method != "__call__") + " with options" * bool(options)
            )
        return self._recorder.apply(name, *values)

    def __array_function__(self, function: Any, _: Any, values: tuple[Any, ...], options: dict[str, Any]) -> "Symbol":
        apply = self._recorder.apply
        if function is np.where and len(values) == 3:
            return apply("where", *values)
        if function is np.clip and len(values) == 3 and not options:
            value, low, high = values
            value = apply("positive", value) if low is None else apply("maximum", value, low)
            return value if high is None else apply("minimum", value, high)
        if function in (np.zeros_like, np.ones_like) and len(values) == 1 and not options and not self._is_flag:
            return apply("positive", float(function is np.ones_like))
        self._recorder.refuse(f"it uses np.{function.__name__}")

    def __getattr__(self, name: str) -> NoReturn:
        self._recorder.refuse("it converts a value to an array" if name.startswith("__array") else f"it uses .{name}")

    __class__ = property(_refusal("it tests a value's type"))
    __bool__ = _refusal("it branches on a value")
    __float__ = __int__ = __index__ = __complex__ = __round__ = __trunc__ = __floor__ = __ceil__ = _refusal(
        "it converts a value to a plain number"
    )
    __getitem__ = __setitem__ = __len__ = __iter__ = __contains__ = _refusal("it indexes a value")
    __repr__ = __str__ = __format__ = __hash__ = __reduce_ex__ = __dir__ = __sizeof__ = _refusal("it inspects a value")
    __floordiv__ = __rfloordiv__ = __divmod__ = __rdivmod__ = __matmul__ = __rmatmul__ = _refusal("it uses // or @")


for _method, _name in {
    "add": "add", "sub": "subtract", "mul": "multiply", "truediv": "divide", "pow": "power", "mod": "remainder",
    "and": "bitwise_and", "or": "bitwise_or", "xor": "bitwise_xor",
}.items():  # fmt: skip
    setattr(Symbol, f"__{_method}__", _operator(_name))
    setattr(Symbol, f"__r{_method}__", _operator(_name, reflected=True))
    setattr(Symbol, f"__i{_method}__", _in_place(_name))
for _method, _name in {
    "lt": "less", "le": "less_equal", "gt": "greater", "ge": "greater_equal", "eq": "equal", "ne": "not_equal",
    "neg": "negative", "pos": "positive", "abs": "absolute", "invert": "invert",
}.items():  # fmt: skip
    setattr(Symbol, f"__{_method}__", _operator(_name))
