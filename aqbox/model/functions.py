"""The model's Python functions as expressions: traced where that is faithful, and otherwise called."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from aqbox.model.calls import invoke
from aqbox.model.names import Names
from aqbox.model.scheduler import Call
from aqbox.scenario.authors import is_foreign, is_frameworks, surroundings_of
from aqbox.tape.expressions import BY_CLASS, Callback, Graph, Term, is_constant
from aqbox.tracing.surroundings import Surroundings
from aqbox.tracing.symbols import Recorder, Untraceable
from aqbox.tracing.trace import TESTS_TYPE, Invocation, Trace, trace, wary_trace


class Traced(NamedTuple):
    trace: Trace
    needs: dict[int, Term]
    gives: list[Term]
    invocation: Invocation
    is_foreign: bool


class Functions:
    """`reasons` says why each called function is called; the tape knows those by their place in `called`."""

    def __init__(self, names: Names, graph: Graph, reasons: Mapping[Call, str]) -> None:
        self._names, self._graph = names, graph
        self.reasons = dict(reasons)
        self.called: list[Call] = []
        self.traced: dict[Call, Traced] = {}  # but for the framework's own, which need no watching
        self._surroundings: dict[str, Surroundings] = {}

    def lower(self, call: Call, needs: dict[int, Term]) -> list[Term]:
        graph = self._graph
        if call.takes_terms:
            return [call.function(graph, *[needs[row] for row in call.needs])]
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

    def changed(self) -> list[Call]:
        """The traced functions that would now do something else, as after a global of theirs is changed."""
        found, undo = [], functools.cache(self._checkpoint)
        for call, traced in self.traced.items():
            try:
                if traced.is_foreign:
                    again = wary_trace(traced.invocation, self._graph.classes, undo(call.process))
                    found += [] if again == traced.trace else [call]
            except Untraceable:
                found.append(call)
        return found

    def _traced(self, call: Call, needs: dict[int, Term], by_class: bool) -> list[Term]:
        names, graph = self._names, self._graph
        constants = {row: self._as_array(row, term[0]) for row, term in needs.items() if is_constant(term)}

        def invocation(symbol_of: Any) -> Any:
            return invoke(names, call, lambda row: constants[row] if row in constants else symbol_of(row))

        is_watched = bool(call.process) and not is_frameworks(call.function)
        foreign = is_watched and is_foreign(call.function, names.processes[call.process])
        record = self._foreign_trace(call, invocation) if foreign else trace(invocation, Recorder(graph.classes))
        gives = record.replay(graph, needs, is_literal=foreign)
        if not by_class and any(graph.traits_of(one) & BY_CLASS for one in gives):
            raise Untraceable("it returns a value for each class")
        if is_watched:
            self.traced[call] = Traced(record, needs, gives, invocation, foreign)
        return gives

    def _foreign_trace(self, call: Call, invocation: Invocation) -> Trace:
        around = surroundings_of(self._names.processes[call.process], call.function)
        if around.hold_type:
            raise Untraceable(TESTS_TYPE)
        classes, undo = self._graph.classes, around.checkpoint()
        # A first call may run much code that is not the function's, by an import.
        first = wary_trace(invocation, classes, undo, is_screened=False)
        if wary_trace(invocation, classes, undo) != first:
            raise Untraceable("it does something else each time")
        return first

    def _checkpoint(self, process: str) -> Callable[[], None]:
        if process not in self._surroundings:
            functions = [call.function for call in self.traced if call.process == process]
            self._surroundings[process] = surroundings_of(self._names.processes[process], *functions)
        return self._surroundings[process].checkpoint()

    def _as_array(self, row: int, value: float) -> Any:
        return _read_only(value, self._graph.classes if self._names.schedule.traits(row).by_class else 1)


@functools.lru_cache(maxsize=256)
def _read_only(value: float, classes: int) -> Any:
    return np.broadcast_to(value, (1, classes))
