"""State that plugins own: what changes it, and the order in which a run's first values can be found."""

from collections.abc import Iterable
from typing import NamedTuple

import networkx as nx

from aqbox.errors import InputError, quote, suggest
from aqbox.model import conserved
from aqbox.model.calls import add_call
from aqbox.model.layout import CLASS_STATE, state_place
from aqbox.model.ledger import ALWAYS, IN_FOG, Flux
from aqbox.model.names import Names
from aqbox.model.routes import Place
from aqbox.model.scheduler import ONE, Solve, Total, Unknown
from aqbox.processes.contributions import State, Tendency
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import parse_unit
from aqbox.scenario.selection import Selected

AMOUNTS = ""  # among the states, in the order of starting


class Owned(NamedTuple):
    scale: float | None
    positive: bool
    unit: str
    first_value: int  # its row
    remedy: str  # for a first value that cannot be used
    is_peak: bool = False  # it keeps the highest value of that row


class Push(NamedTuple):
    """What one tendency adds to some states each second."""

    process: str
    counts: dict[Place, float]
    row: int


def add_state(names: Names, process: Selected, state: State, row: int) -> Owned:
    """Among the needs of its first value, its own name is the scenario's."""
    name, unit = split_unit(state.gives)

    def need(label: str) -> int:
        if split_unit(label)[0] != name:
            return names.need(label)
        if name not in names.setup.inputs:
            raise InputError(f"it starts {name} from the scenario's value, and the scenario gives none.")
        return names.need(f"initial.{label.strip()}")

    add_call(names, process, state, (row,), f"first {name}", need)
    remedy = " ".join((state.function.__doc__ or "").split())
    if not state.conserved:
        return Owned(state.scale, state.positive, unit or "1", row, remedy, state.is_peak)
    first = conserved.per_air(names, name, row, unit or "1")
    names.schedule.linear([(names.row(name, unit or "1"), 1.0)], into=names.diagnostics[name].row)
    return Owned(None, state.positive, conserved.PER_AIR, first, remedy)


def add_tendency(names: Names, process: Selected, tendency: Tendency, owned: dict[str, Owned]) -> Push:
    name, unit = split_unit(tendency.of)
    if name not in names.tendencies or name not in owned:
        hint = suggest(name, owned) or " Declare one with @aqbox.state; matter moves by a reaction or a transfer."
        raise InputError(f"it gives a tendency of {quote(name)}, which is not a state of any process.{hint}")
    row, counts = names.schedule.new_row(), {state_place(name): 1.0}
    if source := conserved.source_of(names, tendency):
        per_second, counts[source] = conserved.per_air(names, name, row, unit or "1", per_time=True), -1.0
    else:
        per_second = names.schedule.linear([(row, _per_second(name, unit or "1", owned[name].unit))])
    add_call(names, process, tendency, (row,), f"tendency of {name}").may_differ_by_class = name.startswith("drops.")
    return Push(process.name, counts, per_second)


def _per_second(name: str, unit: str, own_unit: str) -> float:
    given, own = parse_unit(unit), parse_unit(own_unit)
    powers = dict(own.dimensions) | {"time": dict(own.dimensions).get("time", 0.0) - 1}
    if given.dimensions != {item for item in powers.items() if item[1]}:
        raise InputError(
            f"its tendency of {name} is in {unit}; wanted a unit like {'K' if own.offset else own_unit}/s."
        )
    return given.scale / own.scale


def add_total_tendency(names: Names, name: str, pushes: Iterable[Push], into: int) -> None:
    """What other functions get as `<name>.tendency`."""
    place, size = state_place(name), parse_unit(conserved.RATE).scale if name in names.amounts else 1.0
    rows = [names.schedule.linear([(one.row, one.counts[place] / size)]) for one in pushes if place in one.counts]
    names.schedule.add(Total("", (into,), (*rows, names.wet), not name.startswith("drops.")))


def tendency_flux(names: Names, push: Push) -> Flux:
    """Only once the schedule is known to have no cycle."""
    traits = names.schedule.traits(push.row)
    by_class = traits.by_class or any(reservoir == CLASS_STATE for reservoir, _ in push.counts)
    during = IN_FOG if traits.needs_drops else ALWAYS
    return Flux(push.process, push.counts, push.row, ONE, 1.0, by_class, during, reversible=True, step="tendency")


def _behind(names: Names, rows: Iterable[int]) -> set[int]:
    """With what is solved together with the equilibria, which the schedule leaves out so as to have no cycle."""
    schedule, aqueous = names.schedule, names.aqueous
    found = schedule.behind(rows)
    if aqueous and any(isinstance(schedule.provider.get(row), Solve | Unknown) for row in found):
        found |= schedule.behind([*aqueous.found_together, *schedule.awaited()])
    return found


def starting_order(names: Names, owned: dict[str, Owned], for_amounts: Iterable[int]) -> list[str]:
    """A state may start from others, or from the amounts; and the amounts' units may need states."""
    for name, one in owned.items():
        if (
            names.layout.classes > 1
            and names.schedule.traits(one.first_value).by_class
            and not name.startswith("drops.")
        ):
            raise InputError(
                f"{names.setup.origin}: the first value of {name} differs by class, but it is a state of the box. "
                "Name it under drops., or start it from other needs."
            )
    starter = dict.fromkeys(names.state.values(), AMOUNTS) | {names.state[state_place(name)]: name for name in owned}
    graph: nx.DiGraph[str] = nx.DiGraph()
    for name, rows in ({AMOUNTS: for_amounts} | {name: [one.first_value] for name, one in owned.items()}).items():
        graph.add_node(name)
        graph.add_edges_from((starter[row], name) for row in _behind(names, rows) if row in starter)
    try:
        return list(nx.lexicographical_topological_sort(graph))
    except nx.NetworkXUnfeasible:
        circle = [name or "the initial amounts" for name, _ in nx.find_cycle(graph)]
        problem = f"these first values depend on each other: {' -> '.join([*circle, circle[0]])}."
        if circle == ["the initial amounts"]:
            problem = "drops: an amount per litre needs the water, and here the water follows from the amounts."
        raise InputError(
            f"{names.setup.origin}: {problem}"
            + " Give what is dissolved under [aerosol], per amount of air." * ("the initial amounts" in circle)
        ) from None
