"""Builds a runnable model from a scenario, refusing one that cannot work before any step is taken."""

import re
from typing import Any

import attrs

from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.model.aqueous import AqueousPhase
from aqbox.model.calls import add_call
from aqbox.model.drying import drying_fluxes
from aqbox.model.effects import inputs_without_effect
from aqbox.model.layout import Layout
from aqbox.model.ledger import Flux, flux_along, nuclei_lost
from aqbox.model.missing import needs_speciation, one_for_each_remedy
from aqbox.model.names import Names
from aqbox.model.owners import claim_diagnostics, offered, sole
from aqbox.model.ranges import Range, equilibrium_ranges, process_ranges
from aqbox.model.routes import DROPS, Route, reaction_route, transfer_routes
from aqbox.model.saturation import saturation_ranges
from aqbox.model.scheduler import ZERO
from aqbox.model.speciation import connect_solve
from aqbox.processes.contributions import (
    TRIGGERS,
    Computed,
    Event,
    InstantUptake,
    Reaction,
    SizeClasses,
    Speciation,
    Transfer,
)
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert, magnitude
from aqbox.scenario.selection import Selected
from aqbox.scenario.setup import Setup

MAX_CLASSES = 1000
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
    has_spectrum: bool
    fluxes: list[Flux] = attrs.field(factory=list)
    events: list[Impulse] = attrs.field(factory=list)
    idle: list[Flux] = attrs.field(factory=list)  # with a reactant that never appears, so their rates must be zero
    ranges: list[Range] = attrs.field(factory=list)
    notes: list[str] = attrs.field(factory=list)

    @property
    def ledger(self) -> list[Flux]:
        return self.fluxes + [flux for one in self.events for flux in one.fluxes]


def build_model(setup: Setup) -> Model:
    faults = Faults(setup.origin)
    routes = {
        (process.name, id(one)): _routes(process, one, setup, faults) for process, one in offered(setup, Computed)
    }
    solver = sole(setup, Speciation, "drops.pH", faults)
    spectrum = sole(setup, SizeClasses, "the size classes", faults)
    layout = _layout(setup, [route for group in routes.values() for route in group], solver, spectrum, faults)
    names = Names(setup, layout)
    names.aqueous = AqueousPhase(names.schedule, setup.system, layout, solver[0].name) if solver else None

    diagnostics = claim_diagnostics(names, faults)
    for process, diagnostic, row in diagnostics:
        with faults.at(f"process.{process.name}"):
            add_call(names, process, diagnostic, (row,), split_unit(diagnostic.gives)[0])
    if solver:
        connect_solve(names, *solver, faults)
    try:
        names.schedule.order(row for _, _, row in diagnostics)
    except InputError as cycle:
        # Nothing further can be worked out on a graph with a cycle.
        faults.add("", str(cycle))
        faults.raise_any()

    model = Model(setup, names, spectrum is not None)
    for process, one in offered(setup, Computed):
        with faults.at(f"process.{process.name}"):
            if isinstance(one, Reaction | Transfer):
                _add_fluxes(model, process, one, routes[process.name, id(one)])
    if setup.inputs["air.lwc"].varies_in_time:
        model.events.append(Impulse(DRIES, tuple(drying_fluxes(names))))
    for process in setup.processes:
        with faults.at(f"process.{process.name}: valid"):
            model.ranges += process_ranges(process, model.fluxes, names)
    if faults.problems:
        raise InputError(*one_for_each_remedy(faults.problems))
    model.ranges += [*equilibrium_ranges(names), *saturation_ranges(names)]
    model.notes += inputs_without_effect(names, model.ledger)
    names.input("air.lwc")
    return model


def _routes(process: Selected, one: Computed, setup: Setup, faults: Faults) -> list[Route]:
    with faults.at(f"process.{process.name}"):
        if isinstance(one, Reaction):
            return [reaction_route(one, setup.system)]
        if isinstance(one, Transfer):
            return transfer_routes(one, setup.system, setup.composition)
    return []


def _layout(setup: Setup, routes: list[Route], solver: Any, spectrum: Any, faults: Faults) -> Layout:
    shared: set[str] = set()
    for process, uptake in offered(setup, InstantUptake):
        with faults.at(f"process.{process.name}"):
            if not solver:
                raise needs_speciation("drops.pH")
            shared |= {setup.system.gas(gas) for gas in uptake.gases} & setup.system.soluble
    classes = spectrum[1].count if spectrum else 1
    if not 1 <= classes <= MAX_CLASSES:
        raise InputError(f"{setup.origin}: process.{spectrum[0].name}: wanted 1 to {MAX_CLASSES} classes.")
    needs = " ".join(str(need) for _, one in offered(setup, Computed) for need in one.needs)
    traced = {*re.findall(r"aerosol\.(\w+)\.activated_mass", needs)} & {*setup.composition.populations}
    return Layout(setup, routes, frozenset(shared), classes, sorted(traced))


def _add_fluxes(model: Model, process: Selected, one: Any, routes: list[Route]) -> None:
    names = model.names
    rate = names.schedule.new_row()
    moved = f"{one.of or 'all'}: {one.source} -> {one.destination}" if isinstance(one, Transfer) else ""
    call = add_call(names, process, one, (rate,), moved or one.equation)
    call.may_differ_by_class = all(DROPS in route.reservoirs for route in routes)
    fluxes = []
    for route in routes:
        is_open = names.layout.is_open(route)
        if is_open or not route.share_of:
            flux = flux_along(route, process.name, rate, getattr(one, "during", "always"), names)
            if is_open and ZERO not in (flux.rate, flux.weight):
                fluxes.append(flux)
            elif not is_open and not isinstance(one, Event):
                model.idle.append(flux)
    from_drops = [flux for flux in fluxes if any(at == DROPS and n < 0 for (at, _), n in flux.counts.items())]
    if from_drops and isinstance(one, Transfer) and one.of is None:
        fluxes += nuclei_lost(from_drops[0], names)
    if not isinstance(one, Event):
        model.fluxes += fluxes
    else:
        model.events.append(Impulse(_when(process, one.when, model.setup), tuple(fluxes)))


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
