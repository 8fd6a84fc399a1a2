"""Fluxes. Each has an entry in the ledger, and the state changes only by what the ledger records."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from aqbox.chemistry.kernel_plan import Floats, Indices, indices, packed
from aqbox.model.layout import POOLED, Layout
from aqbox.model.names import Names
from aqbox.model.routes import BACKGROUND, DROPS, GROUND, Place, Route
from aqbox.model.scheduler import ZERO

ALWAYS, IN_FOG, IN_CLEAR_AIR = range(3)
DRYING = "drying"  # what the ledger calls the emptying of the drops, which belongs to no process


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


class FluxPlan(NamedTuple):
    """Fluxes for the kernels, each class's on its own."""

    rate_row: Indices
    weight_row: Indices
    scale: Floats
    size_class: Indices
    during: Indices
    reversible: Indices
    entry: Indices  # in the ledger
    to_ground: Indices
    count_start: Indices
    count_slot: Indices
    count_moles: Floats


def flux_along(route: Route, process: str, rate: int, during: str, names: Names) -> Flux:
    linear, traits = names.schedule.linear, names.schedule.traits
    weight = names.per_air(route.basis)
    per_class = route.basis == "water"
    if route.share_of:
        kind, name = route.share_of
        per_class = kind in (DROPS, "species")
        if kind == BACKGROUND:
            weight = names.stock(next(stock for stock in names.setup.composition.stocks if stock.name == name))
        elif kind == "species":
            weight = linear([(names.solved(name).concentration.get(name, ZERO), 1.0)], names.per_air("water"))
        else:
            weight = names.amount(route.share_of)
    if route.over_height:
        rate = linear([(rate, 1.0)], over=names.row("air.mixing_height", "m"))
    if GROUND in route.reservoirs:
        names.per_air("area")

    in_drops = DROPS in route.reservoirs or per_class
    by_class = in_drops or traits(rate).by_class
    if by_class and not per_class:
        # What comes from the box as a whole is split among the classes.
        source = next((reservoir for (reservoir, _), count in route.counts.items() if count < 0), "")
        share = f"nuclei_share.{source.removeprefix('aerosol.')}" if source.startswith("aerosol.") else "water_share"
        weight = linear([(weight, 1.0)], names.row(f"drops.{share}", "1"))
    when = IN_CLEAR_AIR if during == "clear" else IN_FOG if during == "fog" else ALWAYS
    if in_drops or traits(rate).needs_drops:
        when, rate = IN_FOG, ZERO if when == IN_CLEAR_AIR else rate
    counts = route.counts | _nuclei_gained(route, names)
    return Flux(process, counts, rate, weight, route.scale, by_class, when, route.reversible)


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


def plan_fluxes(fluxes: Sequence[Flux], first_entry: int, layout: Layout) -> FluxPlan:
    each = [(at, one, k) for at, one in enumerate(fluxes) for k in range(layout.classes if one.by_class else 1)]
    return FluxPlan(
        indices(one.rate for _, one, _ in each),
        indices(one.weight for _, one, _ in each),
        np.array([one.scale for _, one, _ in each], dtype=float),
        indices(k for _, _, k in each),
        indices(one.during for _, one, _ in each),
        indices(one.reversible for _, one, _ in each),
        indices(first_entry + at for at, _, _ in each),
        indices(any(reservoir == GROUND for reservoir, _ in one.counts) for _, one, _ in each),
        *packed(_slot_counts(one, k, layout) for _, one, k in each),
    )


def _slot_counts(flux: Flux, size_class: int, layout: Layout) -> list[tuple[int, float]]:
    counts: dict[int, float] = {}
    for place, count in flux.counts.items():
        if (slot := layout.slot(place, size_class)) is not None:
            counts[slot] = counts.get(slot, 0.0) + count
    return [(slot, count) for slot, count in counts.items() if count]
