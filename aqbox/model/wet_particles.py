"""Particles that live in the classes of drops, as haze does, in place of a dry reservoir of their own.

That is so once a process gives `drops.fog_share`, the share of a class that counts as fog drops and not as aerosol, for
each population that has its own `drops.nuclei_share`.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import attrs

from aqbox.errors import InputError
from aqbox.model.carried import carried_by, place_of
from aqbox.model.routes import DEFAULT_AEROSOL, DROPS, Place, Route, in_box
from aqbox.processes.contributions import BY_POPULATION, Diagnostic, SizeClasses, Water
from aqbox.quantities.names import split_unit
from aqbox.scenario.setup import Setup, offered

FOG_SHARE = "drops.fog_share"


@attrs.frozen
class WetRoute(Route):
    """One that named such particles, or the fog drops beside them."""

    particles: str = ""  # their reservoir; empty for the fog drops


def _diagnostics(setup: Setup) -> set[str]:
    return {split_unit(one.gives)[0] for _, one in offered(setup, Diagnostic)}


def tied_populations(setup: Setup) -> list[str]:
    """Those that have size classes of their own."""
    given = _diagnostics(setup)
    return [name for name in setup.composition.populations if f"drops.nuclei_share.{name}" in given]


def is_by_population(setup: Setup) -> bool:
    return any(one.count == BY_POPULATION for _, one in offered(setup, SizeClasses))


def follows_prescribed_fog(setup: Setup) -> bool:
    """Whether events and clear air do. Under any other owner of the water, a run is one fog from its start."""
    return all(one.includes_fog and is_by_population(setup) for _, one in offered(setup, Water))


def wet_reservoirs(setup: Setup, routes: Iterable[Route]) -> tuple[str, ...]:
    """Where each is a class, the default population has none unless something can put matter there."""
    if not is_by_population(setup):
        return tuple(f"aerosol.{name}" for name in tied_populations(setup)) if FOG_SHARE in _diagnostics(setup) else ()
    filled = {stock.reservoir for stock in setup.composition.stocks}
    filled |= {place[0] for place in map(place_of, carried_by(setup)) if place}
    filled |= {at for route in routes for (at, _), count in route.counts.items() if count > 0}
    named = tuple(f"aerosol.{name}" for name in setup.composition.populations[1:])
    return named if named and DEFAULT_AEROSOL not in filled else (DEFAULT_AEROSOL, *named)


def in_solution(place: Place, wet: tuple[str, ...]) -> Place:
    return (DROPS, place[1]) if place[0] in wet else place


def dissolved_routes(routes: Iterable[Route], source: str, wet: tuple[str, ...]) -> Iterator[Route]:
    """The routes of one reaction, or of a transfer from `source`, with the drops in place of these reservoirs."""
    for route in routes:
        named = sorted(route.reservoirs & {*wet})
        if len(named) > 1:
            raise InputError(f"it moves matter between {' and '.join(named)}, which wet particles cannot do.")
        if not named:
            takes_fog = wet and source == DROPS and route.share_of and not all(map(in_box, route.reservoirs))
            yield WetRoute(**attrs.asdict(route, recurse=False)) if takes_fog else route
            continue
        counts: dict[Place, float] = {}
        for place, count in route.counts.items():
            counts[in_solution(place, wet)] = counts.get(in_solution(place, wet), 0.0) + count
        # What takes a share of all the air has a route from the drops already.
        if any(counts.values()) and not (source == "air" and route.share_of and route.share_of[0] in wet):
            fields: dict[str, Any] = {"counts": counts, "share_of": route.share_of and in_solution(route.share_of, wet)}
            yield WetRoute(**attrs.asdict(route, recurse=False) | fields, particles=named[0])
