"""Puts a result together from what the engine returns."""

from collections.abc import Mapping
from importlib import metadata
from typing import Any

import tomli_w

from aqbox.engine.simulation import Outcome, Simulation
from aqbox.results.contents import Contents, compacted
from aqbox.scenario.documents import nested
from aqbox.scenario.setup import Setup


def references(setup: Setup) -> tuple[str, ...]:
    cited = [*setup.mechanism.references, *(process.offer.item.reference for process in setup.processes)]
    return tuple(dict.fromkeys(one for one in cited if one))


def versions(setup: Setup) -> Mapping[str, str]:
    used = {process.offer.package: process.offer.version or "not installed" for process in setup.processes}
    return used if "aqbox" in used else {"aqbox": metadata.version("aqbox"), **used}


def assemble(simulation: Simulation, outcome: Outcome, **ensemble: Any) -> Contents:
    """`ensemble` holds the fields of Contents that only an ensemble has."""
    setup = simulation.model.setup
    is_condition = ("air.", "process.", "constants.", "drops_by_size.radius", "drops_by_size.water_share")
    return Contents(
        {
            name: compacted(one) if name.startswith(is_condition) else one
            for name, one in outcome.arrays.items()
        },
        simulation.catalog,
        setup.timing.output_times,
        setup.timing.start,
        setup.title,
        tomli_w.dumps(nested(setup.portable)),
        versions(setup),
        references(setup),
        (*setup.notes, *outcome.notes, *simulation.range_notes(outcome.time_outside)),
        **ensemble,
    )
