"""What keeps a contribution from ever acting in a run."""

import functools
from collections.abc import Callable, Mapping, Sequence

from aqbox.errors import listed
from aqbox.model.fog_span import FogSpan
from aqbox.model.ledger import IN_CLEAR_AIR, IN_FOG, Flux
from aqbox.model.names import Names
from aqbox.model.routes import BACKGROUND, DROPS, GAS, OUTSIDE, Place, Route, reaction_route, transfer_routes
from aqbox.model.scheduler import ZERO
from aqbox.model.wet_particles import follows_prescribed_fog
from aqbox.processes.contributions import Diagnostic, Event, InstantUptake, Reaction, SizeClasses, Speciation, Transfer
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert, magnitude
from aqbox.scenario.alternatives import dependence_of
from aqbox.scenario.selection import Selected
from aqbox.scenario.setup import Setup, offered

NO_DROPS = "there are never any drops"
NO_MATTER = "it moves no matter: water is prescribed, H+ and OH- follow from the ions, and equilibria always hold"
NO_BACKGROUND = "no process brings background air in. See [process.ventilation] and [process.entrainment]"
SHAPING = Speciation | InstantUptake | SizeClasses  # the contributions that have no function

_NEED_FOG = ("fog_forms", "fog_ends", "air_clears")


def brings_background(setup: Setup) -> bool:
    return any(one.source == BACKGROUND for _, one in offered(setup, Transfer))


class Obstacles:
    def __init__(self, names: Names, fog: FogSpan) -> None:
        self._names, self._setup, self._fog = names, names.setup, fog
        self._is_owned = names.owned_water != ZERO
        self._is_one_fog = not follows_prescribed_fog(names.setup)
        self._weather = fog if self._is_one_fog or not self._is_owned else FogSpan.prescribed(names.setup)
        self.is_zero: Callable[[str], bool] = functools.cache(lambda need: names.need(need) == ZERO)

    def can_act(self, flux: Flux) -> bool:
        has_its_time = {IN_FOG: self._fog.can_form, IN_CLEAR_AIR: self._fog.can_clear}.get(flux.during, True)
        return has_its_time and self._moves_matter(flux.counts)

    def to(self, one: object, process: Selected) -> str:
        """A clause to follow "since"; empty if the contribution may act."""
        if isinstance(one, Diagnostic) and one.gives.startswith(f"{BACKGROUND}."):
            return NO_BACKGROUND * (not brings_background(self._setup))
        if not isinstance(one, Reaction | Transfer):
            of_drops = one.gives.startswith("drops.") if isinstance(one, Diagnostic) else isinstance(one, SHAPING)
            return NO_DROPS * (of_drops and not self._fog.can_form)
        routes = self._routes(one)
        if routes and not any(self._moves_matter(route.counts) for route in routes):
            return NO_MATTER
        if obstacle := self._in_time(one, routes, process) or self._in_supply(routes):
            return obstacle
        zero = [self.is_zero(need) for need in one.needs]
        found = dependence_of(one, process, zero) if any(zero) else None
        return self.always_zero(one.needs) if found and found.is_zero else ""

    def always_zero(self, needs: Sequence[str]) -> str:
        zero = list(dict.fromkeys(split_unit(need)[0] for need in needs if self.is_zero(need)))
        return f"{listed(zero)} {'is' if len(zero) == 1 else 'are'} always zero" if zero else ""

    def _routes(self, one: Reaction | Transfer) -> list[Route]:
        if isinstance(one, Reaction):
            return [reaction_route(one, self._setup.system, self._setup.composition.fixed)]
        return transfer_routes(one, self._setup.system, self._setup.composition)

    def _moves_matter(self, counts: Mapping[Place, float]) -> bool:
        """A gas in equilibrium with the drops is one store with them."""
        shared = self._names.layout.shared
        return any(
            part not in shared
            or at not in (GAS, DROPS)
            or abs(counts.get((GAS, part), 0.0) + counts.get((DROPS, part), 0.0)) > 1e-12
            for at, part in counts
        )

    def _in_time(self, one: Reaction | Transfer, routes: list[Route], process: Selected) -> str:
        during, when = getattr(one, "during", "always"), one.when if isinstance(one, Event) else ""
        in_drops = bool(routes) and all(DROPS in route.reservoirs for route in routes)
        if not self._fog.can_form and (in_drops or during == "fog" or when in _NEED_FOG):
            return NO_DROPS
        if not self._weather.can_form and (during == "fog" or when in _NEED_FOG):
            return "there is never any fog"
        if during == "clear" and not self._weather.can_clear:
            return "it acts in clear air, and there " + ("are always drops" if self._is_one_fog else "is always fog")
        if (when == "air_clears" and self._is_owned) or (when == "fog_ends" and self._is_one_fog):
            return "the drops never dry"
        if when in _NEED_FOG[1:] and not self._weather.can_end:
            return "no fog ends in this run"
        if isinstance(name := process.inputs.get(when), str):
            seconds = convert(self._setup.inputs[name].scale, self._setup.inputs[name].unit, "s").min()
        else:
            seconds = magnitude(when, "s") if when[:1].isdigit() else 0.0
        return "its time comes after the end of the run" * bool(seconds > self._setup.timing.duration)

    def _in_supply(self, routes: list[Route]) -> str:
        layout, counted_as = self._names.layout, self._setup.system.counted_as
        changed = {place for route in routes for place in route.counts if place[0] != OUTSIDE}
        if changed and all(at == GAS and part in layout.held for at, part in changed):
            held = sorted(layout.held[part].name for _, part in changed)
            if any(OUTSIDE in route.reservoirs for route in routes):
                return f"{listed(held)} is held, so that only its budget can change"
        if any(map(layout.is_open, routes)):
            return ""
        if len(routes) != 1:
            return "there is never anything for it to move"
        absent = [place for place, count in routes[0].counts.items() if count < 0 and place not in layout.reached]
        spelt = [f"{at}.{(part if at == GAS else counted_as[part].name).removesuffix('(g)')}" for at, part in absent]
        return f"there is never any {listed(spelt, 'or')}"
