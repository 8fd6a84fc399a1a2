"""Notes on processes, and settings of processes, that can have no effect on a run."""

from collections.abc import Iterator, Sequence

from aqbox.errors import listed
from aqbox.model.fog_span import FogSpan
from aqbox.model.ledger import Flux
from aqbox.model.names import Names
from aqbox.model.obstacles import NO_MATTER, SHAPING, Obstacles
from aqbox.model.owners import needed_by_name
from aqbox.processes.contributions import Computed, Note, Reaction, Transfer
from aqbox.processes.parameters import specs
from aqbox.processes.process import DEFAULT_LAW
from aqbox.scenario.alternatives import dependence_of, formulas, other_choices
from aqbox.scenario.selection import Selected
from aqbox.scenario.setup import Setup

_MOST_REASONS = 5  # for which a mechanism's idle reactions are listed apart


def idle_processes(names: Names, fluxes: Sequence[Flux], fog: FogSpan) -> Iterator[str]:
    setup, obstacles = names.setup, Obstacles(names, fog)
    given: dict[str, set[str]] = {}
    for key in setup.portable:
        if key.startswith("process."):
            given.setdefault(key.split(".")[1], set()).add(key)
    for name, one in setup.inputs.items() if setup.members > 1 else ():
        if name.startswith("process.") and len(one.scale) > 1:
            given.setdefault(name.split(".")[1], set()).add(name)

    for name in sorted(given.keys() - {process.name for process in setup.processes}):
        if unread := sorted(given[name] - {f"process.{name}", f"process.{name}.enabled"}):
            yield f"{listed(unread)}: no effect, since process.{name}.enabled is false."
    for process in setup.processes:
        inherited = setup.mechanism.own_settings.get(process.name, frozenset()) & process.settings.keys()
        if process.name in given or inherited:
            keys = given.setdefault(process.name, set()) | {f"process.{process.name}.{key}" for key in inherited}
            yield from _idle_settings(process, keys, setup, obstacles)
    own = {*setup.mechanism.own("reaction")} - given.keys()
    reactions = [one for one in setup.processes if one.name in own]
    yield from _idle_reactions(reactions, fluxes, obstacles)


def _idle_reactions(processes: Sequence[Selected], fluxes: Sequence[Flux], obstacles: Obstacles) -> Iterator[str]:
    acting = {flux.process for flux in fluxes if obstacles.can_act(flux)} if processes else set()
    idle: dict[str, list[str]] = {}
    for process in processes:
        for one in (one for one in process.contributions if isinstance(one, Reaction)):
            in_doubt = process.name not in acting or any(map(obstacles.is_zero, one.needs))
            if in_doubt and (reason := obstacles.to(one, process)):
                idle.setdefault(reason, []).append(f"reaction.{process.name}")
    for reason, reactions in list(idle.items())[:_MOST_REASONS]:
        yield f"{listed(reactions)}: no effect, since {reason}."
    if rest := [name for reactions in list(idle.values())[_MOST_REASONS:] for name in reactions]:
        yield f"{listed(rest)}: no effect either."


def _idle_settings(process: Selected, keys: set[str], setup: Setup, obstacles: Obstacles) -> Iterator[str]:
    """`keys` are those that the scenario, its members or a user's mechanism give under the process's name."""
    prefix, law = f"process.{process.name}", process.offer.item.law
    blocked = [(one, obstacles.to(one, process)) for one in process.contributions if not isinstance(one, Note)]
    if process.contributions and not blocked:  # it only gives notes
        return
    if (is_idle := all(reason for _, reason in blocked)) and not _adds_chemistry(process):
        settings = sorted(key.removeprefix(f"{prefix}.") for key in keys - {prefix, f"{prefix}.enabled"})
        subject = f"neither it nor its {listed(settings, 'or')} has any" if settings else "has no"
        yield f"{prefix}: {subject} effect, since {blocked[0][1] if blocked else 'it is given nothing to act on'}."
        return
    for one, reason in blocked:
        if (reason == NO_MATTER or is_idle) and isinstance(one, Reaction | Transfer):
            what = f"the reaction {one.equation}" if isinstance(one, Reaction) else f"the transfer of {one.of}"
            yield f"{prefix}: {what} has no effect, since {reason}."

    unused = f"{'the process' if law == DEFAULT_LAW else f'the law {law}'} does not use it with these settings"
    unread = dict.fromkeys(_given_inputs(process, keys, setup), unused)
    for one, reason in blocked:
        if unread and not isinstance(one, SHAPING):
            for name, obstacle in _inputs_behind(one, process, reason, obstacles).items():
                if not obstacle or obstacle == NO_MATTER:
                    unread.pop(name, None)
                elif name in unread:
                    unread[name] = obstacle
    for name in sorted(unread.keys() - needed_by_name(setup, "process.") if unread else ()):
        yield f"{name}: has no effect, since {unread[name]}."

    for field in specs(process.offer.item):
        if f"{prefix}.{field}" in keys and _is_idle_option(process, field):
            yield f"{prefix}.{field}: has no effect, since {unused}."


def _given_inputs(process: Selected, keys: set[str], setup: Setup) -> Iterator[str]:
    fields, named = specs(process.offer.item), {key.split(".")[2] for key in keys if key.count(".") > 1}
    for name in process.input_names:
        spec, given = fields[name.split(".")[2]], setup.inputs[name]
        # The defaults of an instance that was passed directly are written into the scenario too.
        is_default = (
            process.template is not None
            and spec.default is not None
            and not given.varies
            and given.scale[0] == spec.number(spec.default)
        )
        if name.split(".")[2] in named and not is_default:
            yield name


def _inputs_behind(one: object, process: Selected, reason: str, obstacles: Obstacles) -> dict[str, str]:
    """The inputs that a contribution may depend on, each with what keeps it from acting there."""
    found = dependence_of(one, process) if isinstance(one, Computed) else None
    if not (found and isinstance(one, Computed)):
        return dict.fromkeys(process.input_names, reason)
    behind = dict.fromkeys([*found.inputs, f"process.{process.name}.{getattr(one, 'when', '')}"], reason)
    zero = [obstacles.is_zero(need) for need in one.needs]
    if not reason and any(zero) and (here := dependence_of(one, process, zero)):
        behind |= dict.fromkeys(found.inputs - here.inputs, obstacles.always_zero(one.needs))
    return behind


def _adds_chemistry(process: Selected) -> bool:
    return not process.inherits("chemistry") or bool(process.declare("chemistry", process.box, object))


def _is_idle_option(process: Selected, field: str) -> bool:
    """Whether each other choice would give the very same contributions."""
    others = other_choices(process, field)
    if not others or not process.inherits("chemistry") or (own := formulas(process)) is None:
        return False
    if process.template is not None and getattr(process.instance, field) == specs(process.offer.item)[field].default:
        return False
    return all(formulas(process, {field: choice}) == own for choice in others)
