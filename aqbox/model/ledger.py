"""Fluxes. Each has an entry in the ledger, and the state changes only by what the ledger records."""

from collections.abc import Iterator, Mapping

import attrs

from aqbox.model.layout import CLASS_STATE, POOLED
from aqbox.model.names import Names
from aqbox.model.routes import BACKGROUND, DROPS, GAS, GROUND, OUTSIDE, Place, Route
from aqbox.model.scheduler import ONE, ZERO
from aqbox.model.wet_particles import FOG_SHARE, WetRoute, follows_prescribed_fog

ALWAYS, IN_FOG, IN_CLEAR_AIR = range(3)  # the last two: with drops, be they haze, and with none
DRYING = "drying"  # what the ledger calls the emptying of the drops, which belongs to no process
REACTING = "drops.reacting_share"  # if a process gives it, a factor on each class's reactions and uptake
_LAST_TRACE = 1e-50  # mol/mol


@attrs.frozen
class Flux:
    """`scale * rate * weight` moles, per mole of air, where the last two are rows."""

    process: str
    counts: dict[Place, float]
    rate: int
    weight: int
    scale: float
    by_class: bool
    during: int
    reversible: bool
    step: str = ""  # which reaction, transfer or event of the process
    particles: str = ""  # the reservoir that it named, if those particles live in the classes
    equation: str = ""  # of a mechanism's own reaction
    lost: Mapping[str, float] | None = None  # as of its route


def flux_along(route: Route, process: str, rate: int, during: str, names: Names) -> Flux:
    linear, traits = names.schedule.linear, names.schedule.traits
    weight = names.per_air(route.basis)
    per_class = route.basis == "water"
    if route.share_of:
        kind, name = route.share_of
        per_class = kind in (DROPS, "species", CLASS_STATE)
        if kind == BACKGROUND:
            weight = names.row(name, "mol/mol")
        elif kind == "species":
            weight = linear([(names.solved(name).concentration.get(name, ZERO), 1.0)], names.per_air("water"))
        else:
            weight = names.amount(route.share_of)
        if per_class and route.reservoirs & {GROUND, OUTSIDE}:
            weight = linear([(weight, 1.0)], _not_yet_empty(names))
    particles = route.particles if isinstance(route, WetRoute) else ""
    if isinstance(route, WetRoute) and route.share_of and per_class and (particles or not _goes_by_size(rate, names)):
        in_fog = names.row(FOG_SHARE, "1")
        taken = linear([(ONE, 1.0), (in_fog, -1.0)], names.members(particles)) if particles else in_fog
        weight = linear([(weight, 1.0)], taken)
    changed = {at for at, part in route.counts if part not in names.setup.composition.fixed}
    is_chemistry = DROPS in changed and changed <= {GAS, DROPS} and not particles
    if REACTING in names.diagnostics and is_chemistry:
        weight = linear([(weight, 1.0)], names.row(REACTING, "1"))
    if route.over_height:
        rate = linear([(rate, 1.0)], over=names.row("air.mixing_height", "m"))
    if GROUND in route.reservoirs:
        names.per_air("area")

    in_drops = DROPS in route.reservoirs or per_class
    by_class = in_drops or traits(rate).by_class
    if by_class and not per_class:
        # What comes from the box as a whole is split among the classes.
        source = particles or next((reservoir for (reservoir, _), count in route.counts.items() if count < 0), "")
        share = f"nuclei_share.{source.removeprefix('aerosol.')}" if source.startswith("aerosol.") else "water_share"
        weight = linear([(weight, 1.0)], names.row(f"drops.{share}", "1"))
    if during == "fog" and names.fog != names.wet:
        weight = linear([(weight, 1.0)], names.fog)
    if is_in_haze(during, names):
        weight, during = linear([(weight, 1.0)], linear([(ONE, 1.0), (names.fog, -1.0)])), "always"
    when = IN_CLEAR_AIR if during == "clear" else IN_FOG if during == "fog" else ALWAYS
    if in_drops or traits(rate).needs_drops:
        when, rate = IN_FOG, ZERO if when == IN_CLEAR_AIR else rate
    counts = route.counts | _nuclei_gained(route, names)
    return Flux(
        process,
        counts,
        rate,
        weight,
        route.scale,
        by_class,
        when,
        route.reversible,
        particles=particles,
        lost=route.lost,
    )


def is_in_haze(during: str, names: Names) -> bool:
    """Wet particles are drops in clear air too."""
    return during == "clear" and names.fog != names.wet and follows_prescribed_fog(names.setup)


def _goes_by_size(rate: int, names: Names) -> bool:
    """Such a rate tells haze from drops by itself, unless a class holds both."""
    radius = None if names.layout.is_by_population else names.diagnostics.get("drops.radius")
    return radius is not None and radius.row in names.schedule.behind([rate])


def _not_yet_empty(names: Names) -> int:
    """1, until a class that settles out has so little left that the ratios of its conserved states would be lost."""
    rows = [one.row for name, one in names.amounts.items() if name.startswith(f"{DROPS}.")]
    if not rows:
        return ONE
    return names.schedule.linear([(rows[0], 1.0)], over=names.schedule.linear([(rows[0], 1.0), (ONE, _LAST_TRACE)]))


def _nuclei_gained(route: Route, names: Names) -> dict[Place, float]:
    gained: dict[Place, float] = {}
    for tracer, reservoir in names.layout.tracers.items():
        taken = {part: -count for (source, part), count in route.counts.items() if source == reservoir and count < 0}
        if taken and DROPS in route.reservoirs:
            mass = sum(count * names.system.counted_as[part].molar_mass for part, count in taken.items())
            gained |= {(DROPS, tracer): mass, (POOLED, tracer): mass}
    return gained


def nuclei_lost(like: Flux, names: Names) -> Iterator[Flux]:
    """What takes a share of everything in the drops takes that share of their nuclei too."""
    for tracer in names.layout.tracers:
        counts = {(DROPS, tracer): -1.0, (POOLED, tracer): -1.0}
        yield attrs.evolve(like, counts=counts, weight=names.state[DROPS, tracer])


def while_it_acts(names: Names, row: int, during: int, otherwise: float = 0.0) -> int:
    """The row, with drops or without them alone."""
    if during == ALWAYS or (row == ZERO and not otherwise):
        return row
    flag = names.wet if during == IN_FOG else names.schedule.linear([(ONE, 1.0), (names.wet, -1.0)])
    return names.schedule.gate(row, flag, otherwise)
