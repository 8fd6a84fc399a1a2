"""Keeps the last few simulations, since building one takes many times as long as a short run."""

import threading
from collections.abc import Hashable, Iterable, Sequence

from aqbox.memory import collect_passed_over
from aqbox.model.carried import START
from aqbox.scenario.inputs import Input
from aqbox.scenario.setup import Setup
from aqbox.simulation.simulation import Simulation

KEPT = 4
MOST_FLUXES = 5000  # a model with more takes too much memory to be kept beside another

_of_thread = threading.local()


def simulation_for(setup: Setup, select: Sequence[str] | None, changed: Iterable[str] = ()) -> Simulation:
    """`changed` names the inputs in which `setup` differs from that of its scenario."""
    kept: dict[Hashable, Simulation] = vars(_of_thread).setdefault("kept", {})
    # A simulation holds its setup, so these ids stay in use.
    shapes = tuple((name, _shape(name, setup.inputs[name])) for name in changed)
    key = (id(setup.processes), setup.timing.duration, None if select is None else tuple(select), shapes)
    if key not in kept and (large := [old for old, one in kept.items() if len(one.model.fluxes) > MOST_FLUXES]):
        for old in large:
            del kept[old]
        collect_passed_over()
    simulation = kept.pop(key, None) or Simulation(setup, select)
    kept[key] = simulation
    if len(kept) > KEPT:
        del kept[next(iter(kept))]
    return simulation


def _shape(name: str, given: Input) -> Hashable:
    is_built_in = not given.varies and not name.startswith(START)
    return given.unit, given.varies_in_time, given.scale.tobytes() if is_built_in else None
