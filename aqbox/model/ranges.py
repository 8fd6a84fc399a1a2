"""Where laws and constants were measured, and the note for a run that goes outside."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from aqbox.model.ledger import ALWAYS, IN_CLEAR_AIR, IN_FOG, Flux
from aqbox.model.names import Names
from aqbox.model.scheduler import ZERO
from aqbox.processes.contributions import Reaction, Transfer
from aqbox.scenario.selection import Selected
from aqbox.tape.assembler import Floats

AN_INSTANT = 1e-300  # s; the time outside a range of what is outside it only at the last moment


@attrs.frozen
class Range:
    """Where a law was measured."""

    who: str
    label: str
    row: int
    low: float
    high: float
    during: int
    meaning: str = ""  # of leaving it, where the numbers alone would not tell a user


def process_ranges(process: Selected, fluxes: Sequence[Flux], names: Names) -> Iterator[Range]:
    if not process.instance.valid or _is_displaced(process, names):
        return
    during = {flux.during for flux in fluxes if flux.process == process.name}
    if not during and any(isinstance(one, Reaction | Transfer) for one in process.contributions):
        return
    for label, (low, high, *meaning) in process.instance.valid.items():
        row = names.need(label)
        when = IN_FOG if label.startswith("drops.") else min(during, default=ALWAYS)
        if row != ZERO and (when, during) != (IN_FOG, {IN_CLEAR_AIR}):
            yield Range(process.name, label, row, low, high, when, *meaning)


def _is_displaced(process: Selected, names: Names) -> bool:
    """The range of the process that asks for the solve is that of its activity model, which another may replace."""
    aqueous = names.aqueous
    return bool(aqueous and aqueous.process == process.name and aqueous.activities_displaced_by)


def equilibrium_ranges(names: Names) -> Iterator[Range]:
    species = names.aqueous.species if names.aqueous else []
    by_span: dict[tuple[float, float], list[str]] = {}
    for index in sorted({index for name in species for index in names.system.formation[name].equilibria}):
        if span := names.system.equilibria[index].valid:
            by_span.setdefault(span, []).append(names.system.equilibria[index].name)
    for (low, high), group in by_span.items():
        who = ", ".join(group[:3]) + f" and {len(group) - 3} more constants" * (len(group) > 3)
        yield Range(who, "air.temperature [K]", names.row("air.temperature", "K"), low, high, IN_FOG)


def range_notes(ranges: Sequence[Range], time_outside: Floats) -> list[str]:
    notes = []
    for one, seconds in zip(ranges, time_outside.T, strict=True):
        if seconds.any():
            whose = f" in {np.count_nonzero(seconds)} of {len(seconds)} members, at most" * (len(seconds) > 1)
            event = one.meaning or f"{one.label} was {_beyond(one.low, one.high)}"
            length = f" for {_duration(seconds.max())}" if seconds.max() > AN_INSTANT else ""
            whose = whose if length else whose.removesuffix(", at most")
            notes.append(f"{one.who}: {event}{whose}{length}.")
    return notes


def _beyond(low: float, high: float) -> str:
    if low == -np.inf:
        return f"above {high:g}"
    return f"below {low:g}" if high == np.inf else f"outside {low:g} to {high:g}"


def _duration(seconds: float) -> str:
    size, unit = (3600, "h") if seconds >= 7200 else (60, "min") if seconds >= 120 else (1, "s")
    return f"{seconds / size:.3g} {unit}"
