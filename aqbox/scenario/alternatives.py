"""What a process's functions depend on, and what it would contribute if an option were chosen otherwise."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from aqbox.processes.contributions import Computed, Contribution
from aqbox.processes.mass_action import MassAction
from aqbox.processes.parameters import specs
from aqbox.scenario.authors import is_foreign, surroundings_of
from aqbox.scenario.selection import Selected
from aqbox.tracing.dependence import Dependence, dependence


def dependence_of(one: Computed, process: Selected, needs_are_zero: Sequence[bool] = ()) -> Dependence | None:
    """None if its function looks at a value, so that nothing can be said without one."""
    if isinstance(one, MassAction):
        return Dependence(frozenset(process.input_names), hash(one.laws), any(needs_are_zero))
    undo = surroundings_of(process, one.function).checkpoint() if is_foreign(one.function, process) else None
    zero = needs_are_zero or [False] * len(one.needs)
    return dependence(lambda given, needs: one.function(process.bound(given), *needs), zero, undo)


def other_choices(process: Selected, field: str) -> list[Any]:
    """Of a flag, or an option that lists its choices."""
    spec, value = specs(process.offer.item)[field], getattr(process.instance, field)
    choices = spec.choices or ((True, False) if spec.kind == "option" and isinstance(value, bool) else ())
    return [choice for choice in choices if choice != value]


def formulas(process: Selected, options: Mapping[str, Any] | None = None) -> list[Any] | None:
    """Its contributions, with the `Dependence` of each function in that one's place; None if there is no telling."""
    contributions = process.contributions
    if options:
        try:
            process = attrs.evolve(process, instance=attrs.evolve(process.instance, **options))
            contributions = tuple(process.declare("contributions", process.box, Contribution))
        except Exception:  # that choice needs other settings, so it is not the same
            return None
    described: list[Any] = []
    for one in contributions:
        if not isinstance(one, Computed):
            described.append(one)
        elif found := dependence_of(one, process):
            described.append(attrs.evolve(one, function=found))  # type: ignore[arg-type]
        else:
            return None
    return described
