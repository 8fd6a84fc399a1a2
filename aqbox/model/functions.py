"""The model's Python functions as expressions: traced where that is faithful, and otherwise called."""

import functools
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from aqbox.model.calls import invoke
from aqbox.model.names import Names
from aqbox.model.scheduler import Call
from aqbox.tape.expressions import BY_CLASS, Callback, Graph, Term, is_constant
from aqbox.tracing.screening import may_ask_for_types
from aqbox.tracing.symbols import Untraceable
from aqbox.tracing.trace import Trace, trace


class Traced(NamedTuple):
    trace: Trace
    needs: dict[int, Term]
    gives: list[Term]
    constants: dict[int, Any]  # the needs that it was given as plain arrays


class Functions:
    """`reasons` says why each called function is called; the tape knows those by their place in `called`."""

    def __init__(self, names: Names, graph: Graph, reasons: Mapping[Call, str]) -> None:
        self._names, self._graph = names, graph
        self.reasons = dict(reasons)
        self.called: list[Call] = []
        self.traced: dict[Call, Traced] = {}  # but for the framework's own, which need no watching

    def lower(self, call: Call, needs: dict[int, Term]) -> list[Term]:
        graph = self._graph
        by_class = call.may_differ_by_class or self._names.schedule.traits(call.gives[0]).by_class
        if call not in self.reasons:
            try:
                return self._traced(call, needs, by_class)
            except Untraceable as reason:
                self.reasons[call] = str(reason)
                self.traced.pop(call, None)
        if call not in self.called:
            self.called.append(call)
        arguments = [graph.node(needs[row]) for row in call.needs]
        callbacks = (Callback(self.called.index(call), output) for output in range(len(call.gives)))
        return [graph.call(one, arguments, BY_CLASS * by_class) for one in callbacks]

    def has_changed(self, call: Call) -> bool:
        """Whether a traced function would now do something else, as it does after a global of its own is changed."""
        try:
            return self._trace(call, self.traced[call].constants) != self.traced[call].trace
        except Untraceable:
            return True

    def _traced(self, call: Call, needs: dict[int, Term], by_class: bool) -> list[Term]:
        constants = {row: self._as_array(row, term[0]) for row, term in needs.items() if is_constant(term)}
        record = self._trace(call, constants)
        gives = record.replay(self._graph, needs)
        if not by_class and any(self._graph.traits_of(one) & BY_CLASS for one in gives):
            raise Untraceable("it returns a value for each class")
        if call.process and not getattr(call.function, "__module__", "").startswith("aqbox."):
            self.traced[call] = Traced(record, needs, gives, constants)
            if may_ask_for_types(call.function, type(self._names.processes[call.process].instance)):
                raise Untraceable("it tests a value's type")
            if self.has_changed(call):
                raise Untraceable("it does something else each time")
        return gives

    def _trace(self, call: Call, constants: Mapping[int, Any]) -> Trace:
        def invocation(symbol_of: Any) -> Any:
            return invoke(self._names, call, lambda row: constants[row] if row in constants else symbol_of(row))

        return trace(invocation, self._graph.classes)

    def _as_array(self, row: int, value: float) -> Any:
        return _read_only(value, self._graph.classes if self._names.schedule.traits(row).by_class else 1)


@functools.lru_cache(maxsize=256)
def _read_only(value: float, classes: int) -> Any:
    return np.broadcast_to(value, (1, classes))
