"""A trace is never trusted: the tape is compared with each traced function, at points that the run has passed."""

from collections.abc import Mapping

import numpy as np

from aqbox.model.names import Names
from aqbox.model.scheduler import Call
from aqbox.simulation.callbacks import PluginFailure, acts, call_on_arrays
from aqbox.simulation.plan import Plan
from aqbox.solver.integrator import Integrator
from aqbox.tape.assembler import Floats

MOST_VALUES = 2000  # of one need that are compared, counting each class
FEWEST_ROWS = 16
AGREEMENT = 1e-9
ROUNDING = 1e-12  # of an argument, and of the largest value


def sample(rows: Floats, classes: int) -> Floats:
    """Spread over the members and the times, with the first and the last."""
    most = max(MOST_VALUES // classes, FEWEST_ROWS)
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(int)]


def unfaithful(plan: Plan, integrator: Integrator, rows: Floats) -> list[Call]:
    """The traced functions that give something else than their traces do."""
    if not plan.to_compare or not len(rows):
        return []
    names, calls, wrong = plan.model.names, plan.to_compare, []
    try:
        found, unsolved = integrator.evaluate(plan.watched.readout, rows)
    except PluginFailure:
        return calls
    values, wet = iter(plan.watched.split(found)), rows[:, plan.program.algebra.parameters]
    for call, traced in plan.functions.traced.items():
        needs, taped = dict(zip(traced.needs, values, strict=False)), [next(values) for _ in traced.gives]
        if call in calls and (matters := acts(names, call, wet) & ~unsolved).any():
            try:
                wrong += [] if _agrees(names, call, needs, taped, matters) else [call]
            except PluginFailure:
                wrong.append(call)
    plan.to_compare = plan.foreign
    return wrong


def _agrees(names: Names, call: Call, needs: Mapping[int, Floats], taped: list[Floats], matters: Floats) -> bool:
    real = np.array(call_on_arrays(names, call, needs, len(matters)))
    tape = np.array(np.broadcast_arrays(*taped)) if len(taped) > 1 else taped[0]
    gap, allowed = np.abs(real - tape), AGREEMENT * np.abs(real)
    if (gap <= allowed).all():
        return True
    # A difference of large numbers keeps their rounding, and a jump may lie between two roundings of its argument.
    allowed += ROUNDING * np.abs(real).max(initial=0.0, where=np.isfinite(real) & matters[:, None])
    for row, value in needs.items():
        for factor in (1 - ROUNDING, 1 + ROUNDING):
            moved = np.array(call_on_arrays(names, call, {**needs, row: value * factor}, len(matters)))
            allowed += np.nan_to_num(np.abs(moved - real), posinf=0.0)
    same = (gap <= allowed) & np.isfinite(real) | (real == tape) | (np.isnan(real) & np.isnan(tape))
    return bool(same[:, matters].all())
