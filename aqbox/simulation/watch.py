"""A trace is never trusted: the tape is compared with each traced function, at points that the run has passed."""

from collections.abc import Mapping

import numpy as np

from aqbox.model.scheduler import Call
from aqbox.simulation.callbacks import Caller, PluginFailure, acts
from aqbox.simulation.plan import Plan
from aqbox.solver.integrator import Integrator
from aqbox.tape.assembler import Floats

MOST_VALUES = 2000  # of one need that are compared, counting each class
FEWEST_ROWS = 16
FEWEST_TIMES, MOST_TIMES = 4, 256  # at which each member is recorded
AGREEMENT = 1e-9
ROUNDING = 1e-12  # of an argument, and of the largest value
PERTURBATION = 1e-6


def times_to_record(plan: Plan, outputs: Floats, members: int) -> Floats:
    """The output times and, where those are too few to watch another author's function, some between them."""
    count = min(max(MOST_VALUES // (members * plan.model.names.layout.classes), FEWEST_TIMES), MOST_TIMES)
    if not plan.foreign or len(outputs) >= count or not outputs[-1]:
        return outputs
    # Closer together at the start, where most happens.
    return np.union1d(outputs, outputs[-1] * ((np.arange(count) + 0.5) / count) ** 2)


def sample(rows: Floats, classes: int, members: int = 0) -> Floats:
    """Spread over the members and the times, with the first and the last, and one at least for each of `members`."""
    most = max(MOST_VALUES // classes, FEWEST_ROWS, members + 1)
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(int)]


def unfaithful(plan: Plan, integrator: Integrator, rows: Floats) -> list[Call]:
    """The traced functions that give something else than their traces do."""
    if not plan.to_compare or not len(rows):
        return []
    names, calls = plan.model.names, set(plan.to_compare)
    # A function that is called may have changed what a traced one reads.
    if plan.functions.called and (changed := plan.functions.changed()):
        return changed
    try:
        found, unsolved = integrator.evaluate(plan.watched.readout, rows)
    except PluginFailure:
        return plan.to_compare
    values, wet, wrong = iter(plan.watched.split(found)), rows[:, plan.program.algebra.parameters], []
    for call, traced in plan.functions.traced.items():
        needs, taped = dict(zip(traced.needs, values, strict=False)), [next(values) for _ in traced.gives]
        if call in calls and (matters := acts(names, call, wet) & ~unsolved).any():
            if not matters.all():
                needs, taped = {row: one[matters] for row, one in needs.items()}, [one[matters] for one in taped]
            try:
                wrong += [] if _agrees(Caller(names, call), needs, taped) else [call]
            except PluginFailure:
                wrong.append(call)
    plan.to_compare = plan.foreign
    return wrong


def _agrees(caller: Caller, needs: Mapping[int, Floats], taped: list[Floats]) -> bool:
    boxes = len(taped[0])
    real = caller.on_arrays(needs, boxes)
    tape = np.array(np.broadcast_arrays(*taped)) if len(taped) > 1 else taped[0]
    gap, allowed = np.abs(real - tape), AGREEMENT * np.abs(real)
    if (gap <= allowed).all() and np.isfinite(real).all():
        return True
    # A difference of large numbers keeps their rounding. That is judged by the slope, so it excuses no jump.
    allowed += ROUNDING * np.abs(real).max(initial=0.0, where=np.isfinite(real))
    for row, value in needs.items():
        for factor in (1 - PERTURBATION, 1 + PERTURBATION):
            moved = caller.on_arrays({**needs, row: value * factor}, boxes)
            allowed += np.nan_to_num(np.abs(moved - real), posinf=0.0) * (ROUNDING / PERTURBATION)
    same = (gap <= allowed) & np.isfinite(real) | (real == tape) | (np.isnan(real) & np.isnan(tape))
    return bool(same.all())
