"""Builds a runnable model from a scenario, refusing one that cannot work before any step is taken."""

import copy
import re
from typing import Any

import attrs

from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.model.aqueous import AqueousPhase
from aqbox.model.calls import add_call
from aqbox.model.conserved import arriving_with, routes_along_with
from aqbox.model.drying import drying_fluxes
from aqbox.model.effects import inputs_without_effect
from aqbox.model.kinetics import Kinetics
from aqbox.model.layout import Layout
from aqbox.model.ledger import Flux, flux_along, nuclei_lost
from aqbox.model.missing import needs_speciation, one_for_each_remedy
from aqbox.model.names import Names
from aqbox.model.owners import claim_diagnostics, sole
from aqbox.model.ranges import Range, equilibrium_ranges, process_ranges
from aqbox.model.routes import DROPS, Route, reaction_route, transfer_routes
from aqbox.model.saturation import saturation_ranges
from aqbox.model.scheduler import ZERO
from aqbox.model.speciation import connect_solve
from aqbox.model.states import Owned, add_state, add_tendency, add_total_tendency, tendency_flux
from aqbox.model.water import add_water, claim_water, connect_water, fog_clock
from aqbox.model.wet_particles import dissolved_routes, is_by_population, wet_reservoirs
from aqbox.model.wet_populations import claim_populations
from aqbox.processes.contributions import (
    TRIGGERS,
    Activities,
    Computed,
    Event,
    InstantUptake,
    Reaction,
    SizeClasses,
    Speciation,
    State,
    Tendency,
    Transfer,
    Water,
)
from aqbox.processes.mass_action import MassAction
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert, magnitude
from aqbox.scenario.selection import Selected
from aqbox.scenario.setup import Setup, offered

MAX_CLASSES = 2000
DRIES = "dries"  # between the triggers fog_ends and air_clears


@attrs.frozen
class Impulse:
    """The fluxes of one event. `when` is a trigger, a time in seconds, or the input that holds one."""

    when: str | float
    fluxes: tuple[Flux, ...]


@attrs.define
class Model:
    setup: Setup
    names: Names
    kinetics: Kinetics
    has_spectrum: bool
    fluxes: list[Flux] = attrs.field(factory=list)
    events: list[Impulse] = attrs.field(factory=list)
    idle: list[Flux] = attrs.field(factory=list)  # with a reactant that never appears, so their rates must be zero
    ranges: list[Range] = attrs.field(factory=list)
    owned: dict[str, Owned] = attrs.field(factory=dict)  # the states of plugins
    read_by_processes: dict[tuple[str, str], int] = attrs.field(factory=dict)  # `names.inputs`, before the outputs'

    @property
    def ledger(self) -> list[Flux]:
        return self.fluxes + [flux for one in self.events for flux in one.fluxes]

    def notes_on(self, setup: Setup) -> list[str]:
        """For a setup that differs from the model's own only in its members."""
        names = copy.copy(self.names)
        names.setup, names.inputs = setup, dict(self.read_by_processes)
        return list(inputs_without_effect(names, self.ledger))


def build_model(setup: Setup) -> Model:
    faults = Faults(setup.origin)
    routes = {
        (process.name, id(one)): _routes(process, one, setup, faults) for process, one in offered(setup, Computed)
    }
    solver = sole(setup, Speciation, "drops.pH", faults)
    spectrum = sole(setup, SizeClasses, "the size classes", faults)
    wet = wet_reservoirs(setup, (route for group in routes.values() for route in group))
    for process, one in offered(setup, Computed) if wet else ():
        with faults.at(f"process.{process.name}"):
            key = process.name, id(one)
            routes[key] = list(dissolved_routes(routes[key], getattr(one, "source", ""), wet))
    layout = _layout(setup, [route for group in routes.values() for route in group], solver, spectrum, wet, faults)
    for gas in sorted(part for at, part in layout.reached if part in setup.composition.fixed):
        faults.add(f"mechanism: fixed.{gas}", "never changes, yet a process adds to it. Leave it out there.")
    names = Names(setup, layout)
    names.aqueous = AqueousPhase(names.schedule, setup.system, layout, solver[0].name) if solver else None

    is_bulk = not spectrum or (layout.is_by_population and layout.classes == 1)
    model = Model(setup, names, Kinetics(names), has_spectrum=not is_bulk)
    _add_values(model, solver, faults)
    for process, one in offered(setup, Computed):
        with faults.at(f"process.{process.name}"):
            if isinstance(one, Reaction | Transfer):
                _add_fluxes(model, process, one, routes[process.name, id(one)])
    model.fluxes += fog_clock(names)
    if layout.can_dry:
        model.events.append(Impulse(DRIES, tuple(drying_fluxes(names))))
    for process in setup.processes:
        with faults.at(f"process.{process.name}: valid"):
            model.ranges += process_ranges(process, model.fluxes, names)
    if faults.problems:
        raise InputError(*one_for_each_remedy(faults.problems))
    model.ranges += [*equilibrium_ranges(names), *saturation_ranges(names)]
    model.read_by_processes = dict(names.inputs)
    names.input("air.lwc")
    return model


def _add_values(model: Model, solver: tuple[Selected, Speciation] | None, faults: Faults) -> None:
    """Everything but the fluxes of matter, none of which another function can need."""
    names, setup = model.names, model.setup
    diagnostics = claim_diagnostics(names, faults)
    if owner := sole(setup, Water, "the water", faults):
        claim_water(names, *owner, faults)
    with faults.at(f"process.{owner[0].name}" if owner else ""):
        if names.layout.wet:
            claim_populations(names)
    for process, one, row in diagnostics:
        with faults.at(f"process.{process.name}"):
            if isinstance(one, State):
                model.owned[split_unit(one.gives)[0]] = add_state(names, process, one, row)
            else:
                add_call(names, process, one, (row,), split_unit(one.gives)[0])
    tendencies = []
    at_fault = names.tendencies.keys() - model.owned.keys()
    for process, tendency in offered(setup, Tendency):
        with faults.at(f"process.{process.name}"):
            if split_unit(tendency.of)[0] not in at_fault:
                tendencies.append(add_tendency(names, process, tendency, model.owned))
    for name, total in names.tendencies.items():
        add_total_tendency(names, name, tendencies, total.row)
    if solver:
        connect_solve(names, *solver, faults)
    for process, _ in () if solver else offered(setup, Activities):
        faults.add(f"process.{process.name}", str(needs_speciation("drops.pH")))
    with faults.at(f"process.{owner[0].name}" if owner else ""):
        if owner:
            connect_water(names, add_water(names, *owner))
    try:
        names.schedule.order([*(row for _, _, row in diagnostics), *(one.row for one in tendencies), names.owned_water])
    except InputError as cycle:
        # Nothing further can be worked out on a graph with a cycle.
        faults.add("", str(cycle))
        faults.raise_any()
    model.fluxes += [tendency_flux(names, one) for one in tendencies]


def _routes(process: Selected, one: Computed, setup: Setup, faults: Faults) -> list[Route]:
    with faults.at(f"process.{process.name}"):
        if isinstance(one, Reaction):
            return [reaction_route(one, setup.system, setup.composition.fixed)]
        if isinstance(one, Transfer):
            return transfer_routes(one, setup.system, setup.composition)
    return []


def _layout(
    setup: Setup, routes: list[Route], solver: Any, spectrum: Any, wet: tuple[str, ...], faults: Faults
) -> Layout:
    shared: set[str] = set()
    if solver and setup.system.as_written:
        raise InputError(f"{setup.origin}: process.{solver[0].name}: a mechanism as written has no equilibria.")
    for process, uptake in offered(setup, InstantUptake):
        with faults.at(f"process.{process.name}"):
            if not solver:
                raise needs_speciation("drops.pH")
            shared |= {setup.system.gas(gas) for gas in uptake.gases} & setup.system.soluble
    classes = len(wet) if is_by_population(setup) else spectrum[1].count if spectrum else 1
    if not 1 <= classes <= MAX_CLASSES:
        raise InputError(f"{setup.origin}: process.{spectrum[0].name}: wanted 1 to {MAX_CLASSES} classes.")
    needs = " ".join(str(need) for _, one in offered(setup, Computed) for need in one.needs)
    traced = {*re.findall(r"aerosol\.(\w+)\.activated_mass", needs)} & {*setup.composition.populations}
    return Layout(setup, routes, frozenset(shared), classes, sorted(traced), wet)


def _add_fluxes(model: Model, process: Selected, one: Any, routes: list[Route]) -> None:
    names = model.names
    moved = f"{one.of or 'all'}: {one.source} -> {one.destination}" if isinstance(one, Transfer) else ""
    if not isinstance(one, MassAction):
        call = add_call(names, process, one, (names.schedule.new_row(),), moved or one.equation)
    elif not (call := model.kinetics.rate(process, one)):  # type: ignore[assignment]
        return
    rate = call.gives[0]
    call.may_differ_by_class = all(DROPS in route.reservoirs for route in routes)
    step, equation = _step_name(process, one), one.equation if isinstance(one, MassAction) else ""
    fluxes = []
    for route in (*routes, *(routes_along_with(one, names) if isinstance(one, Transfer) else ())):
        is_open = names.layout.is_open(route)
        if is_open or not route.share_of:
            flux = flux_along(route, process.name, rate, getattr(one, "during", "always"), names)
            if is_open and ZERO not in (flux.rate, flux.weight):
                fluxes += [flux, *arriving_with(flux, names)]
            elif not is_open and not isinstance(one, Event):
                model.idle.append(attrs.evolve(flux, equation=equation))
    from_drops = [flux for flux in fluxes if any(at == DROPS and n < 0 for (at, _), n in flux.counts.items())]
    if from_drops and isinstance(one, Transfer) and one.of is None:
        fluxes += nuclei_lost(from_drops[0], names)
    fluxes = [attrs.evolve(flux, step=step, equation=equation) for flux in fluxes]
    if not isinstance(one, Event):
        model.fluxes += fluxes
    else:
        model.events.append(Impulse(_when(process, one.when, model.setup), tuple(fluxes)))


def _step_name(process: Selected, one: Computed) -> str:
    """A reaction's function, or what a transfer moves and where; and a number where the process has several alike."""
    if isinstance(one, MassAction):
        return one.step

    def plain(each: Computed) -> str:
        if isinstance(each, Transfer):
            when = ["at", each.when] if isinstance(each, Event) else []
            words = [(each.of or "").removesuffix("(g)"), each.source, "to", each.destination, *when]
            return re.sub(r"[.\s]+", "_", " ".join(words).strip())
        name = getattr(each.function, "__name__", "").strip("_")
        return name if name.isidentifier() and name.isascii() else type(each).__name__.lower()

    own = plain(one)
    namesakes = [each for each in process.contributions if isinstance(each, Reaction | Transfer) and plain(each) == own]
    return own + (f"_{1 + [id(each) for each in namesakes].index(id(one))}" if len(namesakes) > 1 else "")


def _when(process: Selected, when: str, setup: Setup) -> str | float:
    if when in TRIGGERS:
        return when
    if isinstance(name := process.inputs.get(when), str):
        if setup.inputs[name].varies_in_time:
            raise InputError(f"{when} is the time of an event, so it cannot be a series.")
        convert(1.0, setup.inputs[name].unit, "s")
        return name
    try:
        seconds = magnitude(when, "s")
    except InputError:
        hint = suggest(str(when), [*TRIGGERS, *process.inputs])
        raise InputError(f"an event's {quote(when)} is not a time, a trigger or a parameter.{hint}") from None
    if seconds < 0:
        raise InputError(f"an event at {when} would come before the run starts.")
    return seconds
