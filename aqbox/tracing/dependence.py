"""Which of its inputs a function depends on, read from a trace that may hold operations which no tape has."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from aqbox.tracing.symbols import GIVEN, Recorder, Symbol, Untraceable
from aqbox.tracing.trace import trace
from aqbox.tracing.vocabulary import REAL

_VANISHES_WITH = {"multiply": any, "add": all, "subtract": all, "maximum": all, "minimum": all}
_VANISHES_WITH_FIRST = ("divide", "negative", "sqrt", "square", "absolute")
# Other functions that are not ufuncs may give something that is no array, such as a shape.
_GIVE_ARRAYS = ("np.clip", "np.interp", "np.polyval", "np.sum", "np.expand_dims", "np.diff", "np.select")


class Dependence(NamedTuple):
    inputs: frozenset[str]
    formula: int  # a hash of how it is made
    is_zero: bool


_ZERO = Dependence(frozenset(), 0, True)


class _Sketcher(Recorder):
    def unknown(self, name: str, values: Sequence[Any], options: Mapping[str, Any]) -> Symbol:
        if name.startswith("np.") and name not in _GIVE_ARRAYS:
            function = getattr(np, name.split()[0].split(".")[1], np.add)  # SciPy's have only ufuncs
            if not isinstance(function, np.ufunc):
                super().unknown(name, values, options)
        return self.record(name, tuple(self.operand(one)[0] for one in (*values, *options.items())), REAL)

    def unusual(self, value: Any, what: str) -> tuple[Any, str]:
        if type(value) in (list, tuple):
            return self.operand(self.unknown("a list", value, {}))
        return value.tobytes() if isinstance(value, np.ndarray) else repr(value), REAL


def dependence(
    call: Callable[[Callable[[str], Any], list[Any]], Any],
    needs_are_zero: Sequence[bool],
    undo: Callable[[], None] | None = None,
) -> Dependence | None:
    """`call` takes what gives an input by its name, and the needs. None if the function looks at a value."""

    def invoke(given: Callable[[Any], Any]) -> list[Any]:
        value = call(given, [given(at) for at in range(len(needs_are_zero))])
        # A plain number from a function that has arguments may come of a test of their type.
        if type(value) is not Symbol and (needs_are_zero or not isinstance(value, int | float | np.ndarray)):
            raise TypeError
        return [value]

    try:
        with np.errstate(all="ignore"):
            steps, (output,) = trace(invoke, _Sketcher(1, is_wary=True), undo)
    except Untraceable:
        return None
    found: list[Dependence] = []
    for name, operands in steps:
        key = operands[0] if name == GIVEN else None
        if name != GIVEN:
            found.append(_of_step(name, operands, found))
        elif isinstance(key, int) and needs_are_zero[key]:
            found.append(_ZERO)
        else:
            found.append(Dependence(frozenset([key] if isinstance(key, str) else ()), hash((GIVEN, key)), False))
    return found[output] if isinstance(output, int) else Dependence(frozenset(), hash(repr(output)), False)


def _of_step(name: str, operands: tuple[Any, ...], found: list[Dependence]) -> Dependence:
    each = [
        found[one] if isinstance(one, int) else Dependence(frozenset(), hash(repr(one)), one == (0.0,))
        for one in operands
    ]
    zero = [one.is_zero for one in each]
    is_root_or_power = name == "power" and isinstance(operands[1], tuple) and operands[1][0] > 0
    if (name in _VANISHES_WITH_FIRST or is_root_or_power) and zero[0]:
        return _ZERO
    if name in _VANISHES_WITH and _VANISHES_WITH[name](zero):
        return _ZERO
    inputs = frozenset[str]().union(*(one.inputs for one in each))
    return Dependence(inputs, hash((name, *(one.formula for one in each))), False)
