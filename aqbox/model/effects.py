"""Notes on values that a scenario gives, and that can have no effect on its run, or not the effect meant."""

from collections.abc import Iterator, Sequence

from aqbox.chemistry import expressions
from aqbox.errors import listed
from aqbox.model.defaults import surprising_defaults
from aqbox.model.fog_span import FogSpan
from aqbox.model.idle_processes import idle_processes
from aqbox.model.ledger import Flux
from aqbox.model.names import ASPECTS, Names
from aqbox.model.obstacles import NO_DROPS, brings_background
from aqbox.model.owners import needed_by_name
from aqbox.model.routes import BACKGROUND, DROPS, GAS
from aqbox.processes.contributions import Computed
from aqbox.processes.mass_action import MassAction
from aqbox.quantities.names import split_unit
from aqbox.scenario.rate_variables import VARIABLES, asked_by_plugins, coefficients, leaves_behind, respelt_variable
from aqbox.scenario.setup import Setup, offered
from aqbox.scenario.sun import LIGHT, ZENITH

_DAY = ' That is night. For day, set solar_zenith = "30 deg", say, under [air].'
_ALWAYS_READ = ("air.temperature", "air.pressure", "air.lwc", "air.lwc_threshold")


def inputs_without_effect(names: Names, fluxes: Sequence[Flux]) -> Iterator[str]:
    fog = FogSpan.of(names.setup)
    yield from surprising_defaults(names, fluxes, fog)
    yield from _conditions(names, fog)
    yield from _amounts(names, fog)
    yield from _constants(names, fog)
    yield from idle_processes(names, fluxes, fog)
    yield from _diagnostics(names)


def _conditions(names: Names, fog: FogSpan) -> Iterator[str]:
    setup = names.setup
    for name, given in setup.inputs.items():
        if name.startswith("air.") and name in setup.mechanism.defaults and name not in setup.portable:
            if (name in _ALWAYS_READ or (name, "value") in names.inputs) and not given.varies:
                is_night = name == ZENITH and given.unit == "deg" and not given.curves and given.scale[0] >= 90
                yield f"{name}: not given, so the mechanism's {setup.mechanism.defaults[name]} serves." + _DAY * bool(
                    is_night
                )
            continue
        if not name.startswith("air.") or name in _ALWAYS_READ or (name == LIGHT and name not in setup.portable):
            continue
        if name == "air.mixing_height" and given.varies_in_time and (name, "tendency") not in names.inputs:
            yield f"{name}: it changes, but no process dilutes the layer as it rises. See [process.entrainment]."
        # Results use the mixing height too, for amounts per area.
        elif name != "air.mixing_height" and (name, "value") not in names.inputs:
            yield f"{name}: has no effect, since no process that acts here reads it."
    given_variables = [name for name in setup.inputs if name.startswith(VARIABLES) and name in setup.portable]
    if unread := [name for name in given_variables if (name, "value") not in names.inputs]:
        yield f"{listed(unread)}: no effect, since no reaction that runs here reads {'them' if unread[1:] else 'it'}."
    yield from _only_in_reactions_off(setup, [name for name in given_variables if name not in unread])
    if "air.lwc_threshold" in setup.portable and not (fog.can_form or fog.least_ignored):
        yield "air.lwc_threshold: has no effect, since there is no water. Give air.lwc."
    if names.aqueous and (other := names.aqueous.activities_displaced_by):
        key = f"process.{names.aqueous.process}.activity"
        if setup.portable.get(key, "ideal") != "ideal":
            yield f"{key}: has no effect, since {other} gives the activities."
    if "drops.pH" in setup.inputs and not (fog.can_form and names.aqueous):
        reason = "no process works out the speciation" if fog.can_form else NO_DROPS
        yield f"drops.pH: has no effect, since {reason}."


def _only_in_reactions_off(setup: Setup, given: list[str]) -> Iterator[str]:
    """Joined files take the place of a mechanism's reactions, and have names of their own for the same frequencies."""
    factors = ((name, one) for name, one in setup.inputs.items() if ".factors." in name) if given else ()
    off = {name.rpartition(".")[2] for name, one in factors if not one.scale.any()}
    if not off:
        return
    defined, reactions = setup.mechanism.variables, [one for _, one in offered(setup, MassAction)]
    behind_off = leaves_behind(coefficients(one for one in reactions if one.name in off), defined)[0]
    if not (doubtful := [name for name in behind_off if VARIABLES + name in given]):
        return
    trees = [*coefficients(one for one in reactions if one.name not in off), *setup.composition.fixed.values()]
    read = leaves_behind([*trees, *map(expressions.name, asked_by_plugins(setup.processes))], defined)[0]
    for name in (name for name in doubtful if name not in read):
        yield f"{VARIABLES}{name}: no effect, since the reactions that read it are off." + respelt_variable(name, read)


def _amounts(names: Names, fog: FogSpan) -> Iterator[str]:
    setup, held, shared = names.setup, names.layout.held.keys(), names.layout.shared
    background = [stock for stock in setup.composition.stocks if stock.role == BACKGROUND]
    if background and not brings_background(setup):
        yield "background: no process brings this air in. See [process.ventilation] and [process.entrainment]."
    for stock in setup.composition.stocks:
        parts = stock.matter.components.keys()
        joins_gas = stock.role == BACKGROUND if stock.reservoir == GAS else stock.reservoir == DROPS and parts <= shared
        if parts and parts <= held and joins_gas:
            gases = listed([names.layout.held[part].name for part in parts])
            yield f"{stock.name}: has no effect, since {gases} is held. To free it, give an initial amount under [gas]."
        elif setup.inputs[stock.name].varies and stock.role == "initial" and _is_scaled(names, stock.reservoir):
            yield f"{stock.name}: varying it changes only the make-up, since a process sets that population's amount."
        elif not parts and stock.role == BACKGROUND:
            yield f"{stock.name}: has no effect, since H+ and OH- follow from the other ions."
    if "aerosol.residue" in setup.portable and not fog.can_end:
        yield "aerosol.residue: has no effect, since no fog ends in this run."


def _is_scaled(names: Names, reservoir: str) -> bool:
    return f"{reservoir}.initial_scale" in names.diagnostics


def _constants(names: Names, fog: FogSpan) -> Iterator[str]:
    setup = names.setup
    overrides = [name for name in setup.inputs if name.startswith("constants.")]
    own = setup.mechanism.own("equilibrium")
    if not (overrides or own):
        return
    species = names.aqueous.species if names.aqueous and fog.can_form else []
    used = {setup.system.equilibria[at].name for name in species for at in setup.system.formation[name].equilibria}
    used |= {name.removeprefix("constants.") for name in needed_by_name(setup, "constants.")}
    reason = "its species are never in the drops" if fog.can_form else NO_DROPS
    for name in overrides:
        if name.split(".")[1] not in used:
            yield f"{name}: has no effect, since {reason}."
    if idle := [f"equilibrium.{name}" for name in own if name not in used]:
        yield f"{listed(idle)}: no effect, since {reason.replace('its', 'the')}."


def _diagnostics(names: Names) -> Iterator[str]:
    """One that is named as if it set or drove a value of the model's own."""
    setup = names.setup
    for name in names.diagnostics:
        parent, _, aspect = name.rpartition(".")
        if aspect in ASPECTS and (parent in setup.inputs or _is_the_models(parent, names)):
            needed = {split_unit(need)[0] for _, one in offered(setup, Computed) for need in one.needs}
            if name not in needed:
                yield f"{name}: a process gives this diagnostic, but it does not change {parent}, and nothing reads it."
        elif _is_the_models(name, names):
            yield f"{name}: a process gives this diagnostic, but it does not change the model's own value of that name."


def _is_the_models(name: str, names: Names) -> bool:
    system, (section, _, rest) = names.system, name.partition(".")
    if section == "constants":
        return any(one.name == rest.partition(".")[0] for one in system.equilibria)
    if section == "aerosol" and rest.partition(".")[0] in names.setup.composition.populations:
        rest = rest.partition(".")[2]
    if section not in (GAS, DROPS, "aerosol", "total", "surface", "ground"):
        return name == "time.elapsed"
    is_species = system.spellings.find(rest) or system.spellings.find(f"{rest}(g)")
    return bool(is_species) or rest in system.families or name == "drops.pH"
