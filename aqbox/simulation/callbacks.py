"""Calls a process's function on arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from aqbox.errors import quote
from aqbox.model.calls import invoke
from aqbox.model.names import Names
from aqbox.model.scheduler import Call
from aqbox.tape.assembler import Floats


class PluginFailure(Exception):
    """A process's function raised, or returned something unusable."""


def acts(names: Names, call: Call, wet: Floats) -> Any:
    """Where its value is used. Elsewhere it is not asked for, and may be anything."""
    if call.during == "fog" or names.schedule.traits(call.gives[0]).needs_drops:
        return wet != 0
    return wet == 0 if call.during == "clear" else np.ones(len(wet), dtype=bool)


def call_on_arrays(names: Names, call: Call, needs: Mapping[int, Floats], boxes: int) -> list[Floats]:
    """`needs` are (box, class) or (box, 1). The function sees length 1 along an axis where a value is the same."""
    classes, traits = names.layout.classes, names.schedule.traits

    def argument(row: int) -> Floats:
        by_class, changes, _, by_member = traits(row)
        given = needs[row] if changes or by_member else needs[row][:1]
        if by_class and given.shape[1] < classes:
            return np.broadcast_to(given, (len(given), classes))
        given = given.view()
        given.flags.writeable = False
        return given

    try:
        returned = invoke(names, call, argument)
    except (Exception, SystemExit) as error:
        raise PluginFailure(f"{call.label} raised {type(error).__name__}: {error}") from error
    width = classes if call.may_differ_by_class or traits(call.gives[0]).by_class else 1
    results = np.empty((len(returned), boxes, width))
    for result, value in zip(results, returned, strict=True):
        try:
            np.copyto(result, value)
        except (TypeError, ValueError):
            what = f"an array of shape {value.shape}" if isinstance(value, np.ndarray) else quote(value)
            hint = "Is `return` missing?" if value is None else "Wanted real numbers shaped like its needs."
            raise PluginFailure(f"{call.label} returned {what}. {hint}") from None
    return list(results)


class Callbacks:
    """Answers a tape's calls."""

    def __init__(self, names: Names, called: Sequence[Call]) -> None:
        self._names, self._called = names, called

    def __call__(self, number: int, arguments: list[Floats], wet: Floats) -> Sequence[Any]:
        call = self._called[number]
        if not acts(self._names, call, wet).any():
            return [0.0] * len(call.gives)
        return call_on_arrays(self._names, call, dict(zip(call.needs, arguments, strict=True)), len(wet))
