"""The state vector: a slot for each place that matter can reach, per mole of air."""

from collections.abc import Iterable, Sequence

from aqbox.model.carried import carried_by, place_of
from aqbox.model.routes import BACKGROUND, DROPS, GAS, Place, Route, in_box
from aqbox.model.wet_particles import in_solution, is_by_population, tied_populations
from aqbox.processes.contributions import State, Water
from aqbox.quantities.names import split_unit
from aqbox.scenario.setup import Setup, offered

POOLED = "pooled"  # the reservoir of a tracer's sum over the classes
BOX_STATE, CLASS_STATE = "state", "class state"  # the reservoirs of what plugins integrate, which is not matter
BY_CLASS = (DROPS, CLASS_STATE)


def nuclei_tracer(population: str) -> str:
    """An inert pseudo-component: the mass that the drops hold from one population's particles."""
    return f"<nuclei of {population}>"


def is_tracer(part: str) -> bool:
    return part.startswith("<")


def state_place(name: str) -> Place:
    return CLASS_STATE if name.startswith("drops.") else BOX_STATE, name


def residue_takers(setup: Setup) -> list[str]:
    """The populations that share what a drop leaves, by the mass of its nuclei that came from each."""
    # Even where the fog is steady, since it may end in a run that goes on from this one.
    if not setup.composition.residue_by_nuclei:
        return []
    return tied_populations(setup) or list(setup.composition.populations)


class Layout:
    """Slots of the whole box come first, then a run of slots for each place in the drops, one for each class.

    A gas in equilibrium with the drops has one slot for the gas and every class together; a held gas has none.
    """

    def __init__(
        self,
        setup: Setup,
        routes: Sequence[Route],
        shared: frozenset[str],
        classes: int,
        traced: Iterable[str],
        wet: tuple[str, ...],
    ) -> None:
        self.classes, self.shared = classes, shared
        self.wet, self.is_by_population = wet, is_by_population(setup)  # the reservoirs of particles in the classes
        stocks = setup.composition.stocks
        self.held = {part: one for one in stocks if one.role == "held" for part in one.matter.components}
        self.can_dry = setup.inputs["air.lwc"].varies_in_time and not any(offered(setup, Water))
        self.reached = self._reachable(setup, routes)
        self.reached |= {(particles, part) for at, part in self.reached if at == DROPS for particles in wet}
        traced = {*traced, *(() if wet else residue_takers(setup))}
        self.tracers = {nuclei_tracer(name): f"aerosol.{name}" for name in sorted(traced)}

        homes = {home for place in self.reached if (home := self._home(place))}
        # The pooled tracer has a slot of its own, so that no rate depends on a sum over classes.
        homes |= {(reservoir, tracer) for tracer in self.tracers for reservoir in (DROPS, POOLED)}
        homes |= {state_place(split_unit(one.gives)[0]) for _, one in offered(setup, State)}
        self.box_places = sorted(place for place in homes if place[0] not in BY_CLASS)
        self.class_places = sorted(place for place in homes if place[0] in BY_CLASS)
        self.places = self.box_places + self.class_places
        self._index = {place: at for at, place in enumerate(self.places)}
        self.size = len(self.box_places) + classes * len(self.class_places)

    def _home(self, place: Place) -> Place | None:
        reservoir, part = in_solution(place, self.wet)
        reservoir = GAS if reservoir == DROPS and part in self.shared else reservoir
        return None if not in_box(reservoir) or (reservoir == GAS and part in self.held) else (reservoir, part)

    def slot(self, place: Place, size_class: int = 0) -> int | None:
        home = self._home(place)
        if home is None or home not in self._index:
            return None
        in_classes = self._index[home] - len(self.box_places)
        return self._index[home] if in_classes < 0 else len(self.box_places) + in_classes * self.classes + size_class

    def slots(self, place: Place) -> slice | None:
        if (first := self.slot(place)) is None:
            return None
        return slice(first, first + (self.classes if first >= len(self.box_places) else 1))

    def slots_in(self, *reservoirs: str) -> list[int]:
        return [slot for slot in range(self.size) if self.place(slot)[0] in reservoirs]

    def index(self, place: Place) -> int | None:
        """Of the place that holds it, among `places`."""
        home = self._home(place)
        return home and self._index.get(home)

    def place(self, slot: int) -> Place:
        in_classes = slot - len(self.box_places)
        return self.box_places[slot] if in_classes < 0 else self.class_places[in_classes // self.classes]

    def is_open(self, route: Route) -> bool:
        """False for a route with nothing to act on, whatever happens in the run."""
        return _can_run(route, self.reached)

    def _reachable(self, setup: Setup, routes: Sequence[Route]) -> set[Place]:
        composition, system = setup.composition, setup.system
        own = [stock for stock in composition.stocks if stock.role != "background"]
        reached = {(stock.reservoir, part) for stock in own for part in stock.matter.components}
        reached |= {(at, part) for at, ion in composition.balance.items() for part in system.matter(ion).components}
        reached |= {place for place in map(place_of, carried_by(setup)) if place and not is_tracer(place[1])}
        takers = {composition.residue, *residue_takers(setup)}
        leaves_residue = {
            part
            for name in system.in_drops
            if not system.is_dissolved_gas(name)
            for part in system.formation[name].components
        }
        waiting: dict[Place, list[Route]] = {}
        for route in routes:
            for place in (place for place, count in route.counts.items() if count < 0 or route.reversible):
                waiting.setdefault(place, []).append(route)
        new = [*reached, *(place for route in routes if _can_run(route, set()) for place in route.counts)]
        reached = set()
        while new:
            reservoir, part = place = in_solution(new.pop(), self.wet)
            if place in reached or not in_box(reservoir):
                continue
            reached.add(place)
            if reservoir in (GAS, DROPS) and part in self.shared:
                new += [(GAS, part), (DROPS, part)]
            if reservoir == DROPS and self.can_dry:
                new += [(f"aerosol.{name}", part) for name in takers if part in leaves_residue]
                new += [(GAS, part)] * (system.species[part].phase == "g")
            new += [one for route in waiting.get(place, ()) if _can_run(route, reached) for one in route.counts]
        return reached


def _can_run(route: Route, reached: set[Place]) -> bool:
    if route.always_open or (route.share_of and route.share_of[0] == BACKGROUND):
        return True
    forwards = all(place in reached or not in_box(place[0]) for place, count in route.counts.items() if count < 0)
    return forwards or (route.reversible and all(place in reached for place, n in route.counts.items() if n > 0))
