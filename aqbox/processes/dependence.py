"""Which of its settings a process's functions depend on, found by calling them once on symbols."""

from collections.abc import Callable, Iterable
from typing import Any, NoReturn

import attrs
import numpy as np

_VANISHES_WITH = {"multiply": any, "add": all, "subtract": all, "maximum": all, "minimum": all}
_VANISHES_WITH_FIRST = ("divide", "negative", "sqrt", "square", "absolute")


class Symbol(np.lib.mixins.NDArrayOperatorsMixin):
    """Stands for any array. It knows the inputs that it was made from, and has a hash of how it was made."""

    def __init__(self, formula: int, inputs: frozenset[str], looked_at: list[bool], *, is_zero: bool = False) -> None:
        self.formula, self.inputs, self.is_zero = formula, inputs, is_zero
        self._looked_at = looked_at

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> "Symbol":
        if "out" in options or ufunc.nout > 1:
            self._refuse()
        zero = [_is_zero(one) for one in operands]
        name = ufunc.__name__
        keeps_zero = name in _VANISHES_WITH_FIRST or (name == "power" and _is_positive(operands[1]))
        if (keeps_zero and zero[0]) or (name in _VANISHES_WITH and _VANISHES_WITH[name](zero)):
            return Symbol(0, frozenset(), self._looked_at, is_zero=True)
        return self._made(f"{name}.{method}", [*operands, *options.items()])

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> "Symbol":
        if function.__name__ not in ("where", "clip", "interp", "polyval", "sum", "expand_dims", "diff", "select"):
            self._refuse()
        return self._made(function.__name__, [*arguments, *options.items()])

    def _made(self, operation: str, operands: Iterable[Any]) -> "Symbol":
        inputs: set[str] = set()
        formula = hash((operation, *(_formula(one, inputs) for one in operands)))
        return Symbol(formula, frozenset(inputs), self._looked_at)

    def __getitem__(self, key: Any) -> "Symbol":
        return self._made("item", [self, key])

    def sum(self, *arguments: Any, **options: Any) -> "Symbol":
        return self._made("sum", [self, *arguments, *options.items()])

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        # The function may catch the error, so the attempt is recorded too.
        self._looked_at.append(True)
        raise TypeError("a symbol has no value")

    __bool__ = __float__ = __int__ = __index__ = __array__ = __iter__ = __len__ = __format__ = _refuse

    def __getattr__(self, name: str) -> NoReturn:
        if not name.startswith("_"):
            self._looked_at.append(True)
        raise AttributeError(name)


def _is_zero(value: object) -> bool:
    return value.is_zero if isinstance(value, Symbol) else isinstance(value, int | float) and not value


def _is_positive(exponent: object) -> bool:
    return isinstance(exponent, int | float) and exponent > 0


def _formula(value: Any, inputs: set[str]) -> Any:
    if isinstance(value, Symbol):
        inputs |= value.inputs
        return value.formula
    if isinstance(value, list | tuple):
        return tuple(_formula(one, inputs) for one in value)
    return value.tobytes() if isinstance(value, np.ndarray) else repr(value)


@attrs.frozen
class Dependence:
    inputs: frozenset[str]
    formula: int
    is_zero: bool


Binder = Callable[[Callable[[str], Any]], Any]


def dependence(function: Callable[..., Any], bound: Binder, needs_are_zero: Iterable[bool]) -> Dependence | None:
    """None if the function looks at a value, so that nothing can be said without one."""
    looked_at: list[bool] = []
    process = bound(lambda name: Symbol(hash(name), frozenset([name]), looked_at))
    needs = [Symbol(hash(("need", at)), frozenset(), looked_at, is_zero=zero) for at, zero in enumerate(needs_are_zero)]
    try:
        value = function(process, *needs)
    except Exception:
        return None
    # A plain number from a function that has arguments may come of a test of their type.
    is_constant = isinstance(value, int | float | np.ndarray) and not needs
    if looked_at or not (isinstance(value, Symbol) or is_constant):
        return None
    inputs: set[str] = set()
    formula = hash(_formula(value, inputs))
    return Dependence(frozenset(inputs), formula, isinstance(value, Symbol) and value.is_zero)
