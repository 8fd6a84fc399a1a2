"""A model's schedule as its user thinks of it: what each process does, from which values, and who gives those."""

from collections.abc import Iterator

import attrs

from aqbox.errors import listed
from aqbox.model.scheduler import Call, Node, Solve
from aqbox.processes.contributions import Diagnostic, Event, InstantUptake, Reaction, State, Transfer, Water
from aqbox.quantities.names import split_unit
from aqbox.scenario.setup import offered
from aqbox.simulation.plan import Plan

SCENARIO, STATE = "the scenario", "the state"
UNUSED = ("idle", "for outputs only")  # a flux, and a diagnostic, that no time step needs
_MOST_LISTED = 60  # reactions of one process
_SOLVED = ("drops.", "surface.")


@attrs.frozen
class Step:
    process: str
    gives: str
    needs: dict[str, list[str]]  # the names that each provider gives it
    when: str  # empty for a step of every evaluation
    why_called: str = ""  # as Python, in place of being traced
    varies: bool = True  # in time


def schedule_of(plan: Plan) -> list[Step]:
    """In the order of running. Events come last, since they run between time steps."""
    schedule = plan.model.names.schedule
    owned = [row for row, node in schedule.provider.items() if getattr(node, "process", "")]
    nodes = [node for node in schedule.order(owned) if getattr(node, "process", "")]
    wanted, aqueous = plan.wanted, plan.model.names.aqueous
    rows = [*wanted.excesses, *wanted.initial.values(), *(row for group in wanted.fluxes for row in group.rows)]
    rows += [*(aqueous.found_together if aqueous else ()), *schedule.awaited()]
    running = {schedule.provider.get(row) for row in schedule.behind(rows)}
    rates: dict[str, list[Call]] = {}
    for node in nodes:
        if isinstance(node, Call) and node.takes_terms:
            rates.setdefault(node.process, []).append(node)
    steps = []
    for node in nodes:
        if isinstance(node, Solve):
            steps.append(_solve(plan, node))
        elif isinstance(node, Call) and len(group := rates.get(node.process, [])) <= _MOST_LISTED:
            steps.append(_call(plan, node, node in running))
        elif isinstance(node, Call) and node is group[-1]:
            steps.append(_all_rates(plan, group))
    return sorted(steps, key=lambda step: step.when.startswith("at "))


def _all_rates(plan: Plan, group: list[Call]) -> Step:
    needs: dict[str, list[str]] = {}
    for name in dict.fromkeys(split_unit(need)[0] for node in group for need in node.named_needs):
        needs.setdefault(_provider(plan, name), []).append(name)
    shown = {provider: [listed(names)] for provider, names in needs.items()}
    return Step(group[0].process, f"rates of {len(group):,} reactions", shown, "")


def _solve(plan: Plan, node: Solve) -> Step:
    setup = plan.model.setup
    needs: dict[str, list[str]] = {STATE: ["totals of components"]}
    for name in ("air.lwc", "air.temperature", "air.pressure", "drops.pH"):
        if name in plan.model.owned or (name in setup.inputs and name not in plan.model.names.diagnostics):
            needs.setdefault(STATE if name in plan.model.owned else SCENARIO, []).append(name)
    for source in _sources(plan, node):
        needs.setdefault(source.process, []).append(_subject(source))
    for process in setup.processes:
        if any(isinstance(one, InstantUptake) and one.gases for one in process.contributions):
            needs.setdefault(process.name, []).append("gases in equilibrium")
    return Step(node.process, "drops.pH, drops.ionic_strength and every species", needs, "in fog")


def _sources(plan: Plan, node: Node) -> Iterator[Call]:
    """The nearest steps of processes behind a node."""
    waiting, seen = list(node.needs), set()
    while waiting:
        if (source := plan.model.names.schedule.provider.get(waiting.pop())) and source not in seen:
            seen.add(source)
            if isinstance(source, Call) and source.process:
                yield source
            else:
                waiting += source.needs


def _subject(node: Call) -> str:
    return node.label[len(node.process) + 2 : -1]


def _call(plan: Plan, node: Call, is_running: bool) -> Step:
    process = next(one for one in plan.model.setup.processes if one.name == node.process)
    subject = _subject(node)
    matching = [one for one in process.contributions if getattr(one, "function", None) is node.function]
    origin = next(
        (one for one in matching if isinstance(one, Transfer) and subject.endswith(one.destination)),
        next(iter(matching), None),
    )
    needs: dict[str, list[str]] = {}
    for name in dict.fromkeys(one for need in node.named_needs for one in split_unit(need)[0].split(" + ")):
        is_own = isinstance(origin, State) and name == split_unit(origin.gives)[0]
        needs.setdefault(SCENARIO if is_own else _provider(plan, name), []).append(name)
    if isinstance(origin, Event):
        when = f"at {origin.when}"
    elif isinstance(origin, State):
        when = "at the start"
    elif not is_running:
        when = UNUSED[isinstance(origin, Diagnostic)]
    elif node.during == "fog" or plan.model.names.schedule.traits(node.gives[0]).needs_drops:
        when = "in fog"
    else:
        when = "in clear air" * (node.during == "clear")
    verb = "rate of " if node.takes_terms or isinstance(origin, Reaction) else "moves " * isinstance(origin, Transfer)
    varies = plan.model.names.schedule.traits(node.gives[0]).changes
    return Step(node.process, verb + subject, needs, when, plan.functions.reasons.get(node, ""), varies)


def _provider(plan: Plan, name: str) -> str:
    names = plan.model.names
    if name.removesuffix(".tendency") in plan.model.owned:
        return STATE
    for owner, water in offered(names.setup, Water):
        if name in ("air.liquid_water", "drops.water", "drops.water_share", *["air.lwc"] * (not water.includes_fog)):
            return owner.name
    if name in names.diagnostics:
        return getattr(names.schedule.provider.get(names.diagnostics[name].row), "process", STATE) or STATE
    if name.startswith(("air.", "time.", "constants.", "drops.radius", "drops.water_share", "drops.nuclei_share")):
        return SCENARIO
    if not names.aqueous:
        return STATE
    is_split = name.startswith("gas.") and names.system.gas(name.removeprefix("gas.")) in names.aqueous.gas
    return names.aqueous.process if is_split or name.startswith(_SOLVED) else STATE
