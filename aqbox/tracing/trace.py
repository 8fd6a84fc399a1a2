"""The record of one call of a function, and its replay as expressions."""

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from aqbox.tape.expressions import Graph, Term, constant
from aqbox.tracing.symbols import GIVEN, Operand, Recorder, Step, Untraceable
from aqbox.tracing.vocabulary import RULES

# It calls the function, asking for the symbol of each value by a number of its own, and returns the outputs.
Invocation = Callable[[Callable[[int], Any]], Sequence[Any]]


class Trace(NamedTuple):
    """Two are equal if the function did the same things with the same constants."""

    steps: list[Step]
    outputs: list[Operand]

    def replay(self, graph: Graph, given: Mapping[int, Term]) -> list[Term]:
        terms: list[Term] = []

        def term(operand: Operand) -> Term:
            if isinstance(operand, int):
                return terms[operand]
            return constant(operand[0]) if len(set(operand)) == 1 else graph.table(operand)

        for name, operands in self.steps:
            terms.append(given[operands[0]] if name == GIVEN else RULES[name](graph, *map(term, operands)))  # type: ignore[index]
        return [term(one) for one in self.outputs]


def trace(invoke: Invocation, classes: int) -> Trace:
    """Raises Untraceable."""
    recorder = Recorder(classes)
    holders = sys.getrefcount(recorder)
    try:
        outputs = [recorder.operand(one)[0] for one in invoke(recorder.given)]
    except (Exception, SystemExit) as error:
        raise Untraceable(recorder.refusal or f"it raised {type(error).__name__} when it was traced") from None
    if recorder.refusal:
        raise Untraceable(recorder.refusal)
    if sys.getrefcount(recorder) > holders:  # each symbol that is still alive holds its recorder
        raise Untraceable("it keeps a value from one call to the next")
    return Trace(recorder.steps, outputs)
