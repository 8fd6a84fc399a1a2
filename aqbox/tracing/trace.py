"""The record of one call of a function, and its replay as expressions."""

import contextlib
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from aqbox.tape.expressions import Graph, Term, constant
from aqbox.tracing.screening import type_tests
from aqbox.tracing.symbols import GIVEN, Operand, Recorder, Step, Untraceable
from aqbox.tracing.vocabulary import RULES, literally

# It calls the function, asking for the symbol of each value by a key of its own, and returns the outputs.
Invocation = Callable[[Callable[[Any], Any]], Sequence[Any]]

TESTS_TYPE = "it tests a value's type"


class Trace(NamedTuple):
    """Two are equal if the function did the same things with the same constants."""

    steps: list[Step]
    outputs: list[Operand]

    def replay(self, graph: Graph, given: Mapping[int, Term], *, is_literal: bool = False) -> list[Term]:
        """A literal replay does the function's own sums in its own order, and so rounds and overflows as it does."""
        terms: list[Term] = []

        def term(operand: Operand) -> Term:
            if isinstance(operand, int):
                return terms[operand]
            return constant(operand[0]) if len(set(operand)) == 1 else graph.table(operand)

        for name, operands in self.steps:
            if name == GIVEN:
                terms.append(given[operands[0]])
            else:
                each = map(term, operands)
                terms.append(literally(name, graph, *each) if is_literal else RULES[name](graph, *each))
        return [term(one) for one in self.outputs]


def trace(invoke: Invocation, recorder: Recorder, undo: Callable[[], None] | None = None) -> Trace:
    """Raises Untraceable. `undo` is called if the function has stored a symbol."""
    holders, outputs, failure = sys.getrefcount(recorder), [], ""
    try:
        outputs = [recorder.operand(one)[0] for one in invoke(recorder.given)]
    except (Exception, SystemExit) as error:
        failure = f"it raised {type(error).__name__} when it was traced"
    if sys.getrefcount(recorder) > holders:  # each symbol that is still alive holds its recorder
        failure = "it keeps a value from one call to the next"
        if undo:
            undo()
    if recorder.refusal or failure:
        raise Untraceable(recorder.refusal or failure)
    return Trace(recorder.steps, outputs)


def wary_trace(invoke: Invocation, classes: int, undo: Callable[[], None], *, is_screened: bool = True) -> Trace:
    """Of a function that is not aqbox's own."""
    screen: contextlib.AbstractContextManager[list[Any]] = type_tests() if is_screened else contextlib.nullcontext([])
    with np.errstate(all="ignore"), screen as found:
        record = trace(invoke, Recorder(classes, is_wary=True), undo)
    if found:
        raise Untraceable(TESTS_TYPE)
    return record
