"""Calls a process's function on arrays."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from aqbox.errors import quote
from aqbox.model.calls import bound, invoke
from aqbox.model.names import Names
from aqbox.model.scheduler import Call
from aqbox.tape.assembler import Floats
from aqbox.tracing.symbols import Symbol


class PluginFailure(Exception):
    """A process's function raised, or returned something unusable."""


def acts(names: Names, call: Call, switch: Floats) -> Any:
    """Where its value is used. Elsewhere it is not asked for, and may be anything."""
    wet = switch if names.wet == names.switch else np.ones(len(switch))
    if call.during == "fog" or names.schedule.traits(call.gives[0]).needs_drops:
        return wet != 0
    return wet == 0 if call.during == "clear" else np.ones(len(wet), dtype=bool)


class Caller:
    """Calls one function. It sees length 1 along an axis where a value is the same."""

    def __init__(self, names: Names, call: Call, process: Any = None) -> None:
        self._names, self._call, self._process = names, call, process
        self._traits = {row: names.schedule.traits(row) for row in call.needs}
        self._classes = names.layout.classes
        self._width = self._classes if call.may_differ_by_class or names.schedule.traits(call.gives[0]).by_class else 1

    def on_arrays(self, needs: Mapping[int, Floats], boxes: int) -> Floats:
        """`needs` are (box, class) or (box, 1), and the result is (output, box, class)."""
        return self._checked(self._invoke(lambda row: self._array(row, needs[row])), boxes)

    def on_numbers(self, needs: Mapping[int, Floats]) -> Floats:
        """For one box of one class. Its arguments are NumPy scalars."""
        return self._checked(self._invoke(lambda row: needs[row][0, 0], lambda row: self._array(row, needs[row])), 1)

    def box_by_box(self, needs: Mapping[int, Floats], boxes: int) -> Floats:
        """For a function with an `if`, or with `math`, which can take only one value at a time."""
        results = []
        for box in range(boxes):
            own = {row: values[box : box + 1] for row, values in needs.items()}
            try:
                results.append(self._alone(own))
            except PluginFailure:
                if all(np.isfinite(one).all() for one in own.values()):
                    raise
                # It was shown a trial step that had gone astray, or another function's fault.
                results.append(np.full((len(self._call.gives), 1, self._width), np.nan))
        return np.concatenate(results, axis=1)

    def _alone(self, needs: Mapping[int, Floats]) -> Floats:
        try:
            return self.on_arrays(needs, 1)
        except PluginFailure as failure:
            # Before NumPy 2.4, float() took an array of one value.
            if not isinstance(failure.__cause__, TypeError):
                raise
        return self._checked(self._invoke(lambda row: self._number_or_array(row, needs[row])), 1)

    def _number_or_array(self, row: int, given: Floats) -> Any:
        array = self._array(row, given)
        return array[0, 0] if array.size == 1 else array

    def _array(self, row: int, given: Floats) -> Floats:
        by_class, changes, _, by_member = self._traits[row]
        given = given[:] if changes or by_member else given[:1]
        if by_class and given.shape[1] < self._classes:
            return np.broadcast_to(given, (len(given), self._classes))
        given.flags.writeable = False
        return given

    def _invoke(self, value_of: Any, parameter_of: Any = None) -> Sequence[Any]:
        try:
            return invoke(self._names, self._call, value_of, parameter_of, self._process)
        except (Exception, SystemExit) as error:
            raise PluginFailure(f"{self._call.label} raised {type(error).__name__}: {error}") from error

    def _checked(self, returned: Sequence[Any], boxes: int) -> Floats:
        results = np.empty((len(returned), boxes, self._classes))
        for result, value in zip(results, returned, strict=True):
            if type(value) is Symbol:
                raise PluginFailure(f"{self._call.label} keeps a value from one call to the next. It must be pure.")
            try:
                np.copyto(result, value)
                if self._width < self._classes and np.ptp(result, axis=1).max() > 0:
                    raise ValueError
            except (TypeError, ValueError):
                what = f"an array of shape {value.shape}" if isinstance(value, np.ndarray) else quote(value)
                hint = "Is `return` missing?" if value is None else "Wanted real numbers shaped like its needs."
                raise PluginFailure(f"{self._call.label} returned {what}. {hint}") from None
        return results[:, :, : self._width]


class Callbacks:
    """Answers a tape's calls, in the quickest way that each function has not yet failed in."""

    def __init__(self, names: Names, called: Sequence[Call]) -> None:
        self._names, self._called = names, called
        # A process whose parameters are fixed lasts for the run, and so does what it has cached.
        fixed = {one.process for one in called if one.process and len(one.needs) == one.arguments}
        processes = {name: bound(names, name, lambda _: None) for name in fixed}
        self._callers = [Caller(names, one, processes.get(one.process)) for one in called]
        self._is_lone_box = names.setup.members == names.layout.classes == 1
        self._takes_numbers: dict[int, bool] = {}  # of those that have been called on arrays, which checks more
        self._takes_one_box: set[int] = set()

    def __call__(self, number: int, arguments: list[Floats], wet: Floats) -> Any:
        call = self._called[number]
        acting = acts(self._names, call, wet)
        if acting.all():
            return self._results(number, arguments, len(wet))
        if not acting.any():
            return [0.0] * len(call.gives)
        found = self._results(number, [one[acting] for one in arguments], int(acting.sum()))
        results = np.zeros((len(found), len(wet), found.shape[2]))
        results[:, acting] = found
        return results

    def _results(self, number: int, arguments: list[Floats], boxes: int) -> Floats:
        call = self._called[number]
        needs = dict(zip(call.needs, arguments, strict=True))
        if boxes == 1 and self._is_lone_box and number not in self._takes_numbers:
            self._on_arrays(number, needs, 1)
            self._takes_numbers[number] = self._names.schedule.traits(call.gives[0]).changes
        if boxes == 1 and self._takes_numbers.get(number):
            try:
                return self._callers[number].on_numbers(needs)
            except PluginFailure:
                self._takes_numbers[number] = False
        return self._on_arrays(number, needs, boxes)

    def _on_arrays(self, number: int, needs: Mapping[int, Floats], boxes: int) -> Floats:
        if number not in self._takes_one_box:
            try:
                return self._callers[number].on_arrays(needs, boxes)
            except PluginFailure:
                if all(np.isfinite(one).all() for one in needs.values()):
                    self._takes_one_box.add(number)
        return self._callers[number].box_by_box(needs, boxes)
