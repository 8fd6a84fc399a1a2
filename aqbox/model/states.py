"""State that plugins own: what changes it, and the order in which a run's first values can be found."""

from collections.abc import Iterable
from typing import NamedTuple

import networkx as nx

from aqbox.errors import InputError, quote, suggest
from aqbox.model.calls import add_call
from aqbox.model.layout import state_place
from aqbox.model.ledger import ALWAYS, IN_FOG, Flux
from aqbox.model.names import Names, Plain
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


def add_state(names: Names, process: Selected, state: State, row: int) -> Owned:
    """Among the needs of its first value, its own name is the scenario's."""
    name, unit = split_unit(state.gives)

    def need(label: str) -> int:
        if split_unit(label)[0] != name:
            return names.need(label)
        if name not in names.setup.inputs:
            raise InputError(f"it starts {name} from the scenario's value, and the scenario gives none.")
        if names.setup.inputs[name].varies_in_time:
            raise InputError(f"it works {name} out, so the scenario gives only its first value, and not a series.")
        return names.converted(Plain(names.input(name), names.setup.inputs[name].unit), split_unit(label)[1] or "1")

    add_call(names, process, state, (row,), f"first {name}", need)
    return Owned(state.scale, state.positive, unit or "1", row)


def add_tendency(names: Names, process: Selected, tendency: Tendency, owned: dict[str, Owned]) -> tuple[str, int]:
    """The state's name, and the row of what this adds to it each second."""
    name, unit = split_unit(tendency.of)
    if name not in owned:
        hint = suggest(name, owned) or " Declare one with @aqbox.state; matter moves by a reaction or a transfer."
        raise InputError(f"it gives a tendency of {quote(name)}, which is not a state of any process.{hint}")
    given, own = parse_unit(unit or "1"), parse_unit(owned[name].unit)
    powers = dict(own.dimensions) | {"time": dict(own.dimensions).get("time", 0.0) - 1}
    if given.dimensions != {item for item in powers.items() if item[1]}:
        like = "K" if own.offset else owned[name].unit
        raise InputError(f"its tendency of {name} is in {unit or '1'}; wanted a unit like {like}/s.")
    row = names.schedule.new_row()
    add_call(names, process, tendency, (row,), f"tendency of {name}").may_differ_by_class = name.startswith("drops.")
    return name, names.schedule.linear([(row, given.scale / own.scale)])


def add_total_tendency(names: Names, name: str, rows: list[int], into: int) -> None:
    """What other functions get as `<name>.tendency`."""
    names.schedule.add(Total("", (into,), (*rows, names.wet), not name.startswith("drops.")))


def tendency_flux(names: Names, process: str, name: str, row: int) -> Flux:
    """Only once the schedule is known to have no cycle."""
    traits = names.schedule.traits(row)
    by_class, during = traits.by_class or name.startswith("drops."), IN_FOG if traits.needs_drops else ALWAYS
    return Flux(process, {state_place(name): 1.0}, row, ONE, 1.0, by_class, during, reversible=True)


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
        raise InputError(
            f"{names.setup.origin}: these first values depend on each other: {' -> '.join([*circle, circle[0]])}."
            + " Give what is dissolved under [aerosol], per amount of air." * ("the initial amounts" in circle)
        ) from None
