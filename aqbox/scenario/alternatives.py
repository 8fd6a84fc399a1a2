"""What a process would contribute if one of its options were chosen otherwise."""

from collections.abc import Mapping
from typing import Any

import attrs

from aqbox.processes.contributions import Computed, Contribution
from aqbox.processes.dependence import dependence
from aqbox.processes.parameters import specs
from aqbox.scenario.selection import Selected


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
        elif found := dependence(one.function, process.bound, [False] * len(one.needs)):
            described.append(attrs.evolve(one, function=found))  # type: ignore[arg-type]
        else:
            return None
    return described
