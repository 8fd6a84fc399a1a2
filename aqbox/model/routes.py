"""Where each reaction, transfer and event takes matter from, and where it puts it."""

from collections.abc import Container, Iterator, Mapping

import attrs

from aqbox.chemistry.equations import parse_plugin_equation, remainder
from aqbox.chemistry.formulas import PROTON, WATER, split_phase
from aqbox.chemistry.system import ChemicalSystem
from aqbox.errors import InputError, quote, suggest
from aqbox.processes.contributions import Event, Reaction, Transfer
from aqbox.processes.mass_action import MassAction
from aqbox.quantities.amounts import Basis, Substance, measure
from aqbox.quantities.units import parse_unit
from aqbox.scenario.composition import DEFAULT_POPULATION, Composition

Place = tuple[str, str]  # a reservoir and a component

GAS, DROPS, GROUND, OUTSIDE, BACKGROUND = "gas", "drops", "ground", "outside", "background"
DEFAULT_AEROSOL = f"aerosol.{DEFAULT_POPULATION}"


@attrs.frozen
class Route:
    """One mole of the flux changes each place by its count. The counts balance, so nothing can be made or lost.

    The flux is `scale` times the rate, on `basis`; and, where the rate is a share, times the amount in `share_of`:
    a place, a dissolved species as `("species", name)`, or an input as `("background", name)`.
    """

    counts: dict[Place, float]
    scale: float
    basis: Basis = "air"
    share_of: Place | None = None
    over_height: bool = False
    reversible: bool = False
    always_open: bool = False  # an event's amount must find its source in the state, to be checked against it
    lost: Mapping[str, float] | None = None  # what a plugin's lumped reaction fails to balance

    @property
    def reservoirs(self) -> set[str]:
        return {reservoir for reservoir, _ in self.counts}


def in_box(reservoir: str) -> bool:
    return reservoir not in (GROUND, OUTSIDE)


def reaction_route(reaction: Reaction, system: ChemicalSystem, fixed: Container[str] = ()) -> Route:
    """What it takes from a `fixed` species, or gives to one, is outside the box."""
    is_own = isinstance(reaction, MassAction)
    equation = reaction.parsed if isinstance(reaction, MassAction) else parse_plugin_equation(reaction.equation)
    counts: dict[Place, float] = {}
    in_water = from_water = False
    for text, count in equation.terms:
        bare, phase = split_phase(text)
        reservoir = {"g": GAS, "p": DEFAULT_AEROSOL}.get(phase, DROPS)
        in_water = in_water or (reservoir == DROPS and bare != WATER)
        from_water = from_water or (reservoir == DROPS and bare != WATER and (count < 0 or equation.reversible))
        parts = system.matter(bare if phase == "p" else text).components
        for part, share in parts.items():
            place = (OUTSIDE if part in fixed else reservoir, part)
            counts[place] = counts.get(place, 0.0) + share * count
    # Where only products are dissolved, the rate may be per amount of air, and the classes share it as they do water.
    wanted = "M/s" if from_water else "ppb/s"
    try:
        found = measure(reaction.unit, Substance(), per_time=True)
    except InputError:
        found = None
    is_unfit = found is None or found.basis == "area" or (not in_water if found.basis == "water" else from_water)
    if found is None or (is_unfit and not is_own):
        raise InputError(f"the rate of {quote(equation.text)} is in {reaction.unit}; wanted a unit like {wanted}.")
    changes = {place: float(count) for place, count in counts.items() if abs(count) > 1e-12}
    lost = remainder(equation, system.spellings.lookup) if equation.lumped and not is_own else None
    return Route(changes, found.scale, found.basis, reversible=equation.reversible, lost=lost)


def transfer_routes(transfer: Transfer, system: ChemicalSystem, composition: Composition) -> list[Route]:
    aerosols = [f"aerosol.{name}" for name in composition.populations]
    source, destination = transfer.source, transfer.destination
    common = [GAS, DROPS, "aerosol", *aerosols, OUTSIDE]
    _check_reservoir("source", source, [*common, "air", BACKGROUND])
    _check_reservoir("destination", destination, [GAS, "aerosol", "air"] if source == BACKGROUND else [*common, GROUND])
    sources = {"air": [GAS, *aerosols, DROPS], "aerosol": aerosols}.get(source, [source])

    unit, per_time = parse_unit(transfer.unit), not isinstance(transfer, Event)
    is_share = unit.dimensions == parse_unit("1/s" if per_time else "1").dimensions
    is_velocity = per_time and unit.dimensions == parse_unit("m/s").dimensions
    if (is_share or is_velocity) and source != OUTSIDE:
        shares = _shares(sources, destination, transfer.of, system, composition)
        return [Route(counts, unit.scale, share_of=of, over_height=is_velocity) for of, counts in shares]

    if transfer.of is None or source in ("air", BACKGROUND):
        wanted = "1/s or m/s" if per_time else "1"
        remedy = "a source of one reservoir, `of` and an amount" + " per time" * per_time
        raise InputError(f"the transfer from {source} is in {transfer.unit}; wanted {wanted}, or else {remedy}.")
    matter = system.matter(transfer.of)
    try:
        found = measure(unit, matter.substance, per_time=per_time)
    except InputError as error:
        raise InputError(f"the transfer of {transfer.of} {error}") from None
    source, destination = (DEFAULT_AEROSOL if one == "aerosol" else one for one in (source, destination))
    for reservoir in (source, destination):
        if not all(_can_hold(reservoir, part, system) for part in matter.components):
            raise InputError(f"{reservoir} cannot hold {transfer.of} in this mechanism.")
    counts = _moved(source, destination, dict(matter.components))
    return [Route(counts, found.scale, found.basis, reversible=destination != GROUND, always_open=not per_time)]


def _check_reservoir(role: str, name: str, known: list[str]) -> None:
    if name not in known:
        raise InputError(f"{quote(name)} cannot be the {role} of this transfer." + suggest(name, known))


def _can_hold(reservoir: str, component: str, system: ChemicalSystem) -> bool:
    if reservoir == GAS:
        return system.species[component].phase == "g"
    return not in_box(reservoir) or component in system.soluble


def _moved(source: str, destination: str, parts: dict[str, float]) -> dict[Place, float]:
    if source == destination:
        raise InputError(f"a transfer from {source} to itself moves nothing.")
    ends = ((source, -1), (destination, 1))
    return {(reservoir, part): sign * count for reservoir, sign in ends for part, count in parts.items()}


def _shares(
    sources: list[str], destination: str, of: str | None, system: ChemicalSystem, composition: Composition
) -> Iterator[tuple[Place, dict[Place, float]]]:
    # Exchanging air leaves a held gas alone: its supply would only undo it.
    held = {part for stock in composition.stocks if stock.role == "held" for part in stock.matter.components}
    species = system.spellings.find(of) if of and sources == [DROPS] else None
    if of and not species and system.spellings.find(of) == PROTON:
        raise InputError("H+ follows from the ions, so no share of it can move. Name an ion, or leave `of` out.")
    chosen = set(system.components if of is None else () if species else system.family(of).components)
    if sources == [BACKGROUND]:
        for stock in composition.stocks:
            parts = dict(stock.matter.components)
            wanted = stock.role == "background" and (destination == "air" or stock.reservoir.startswith(destination))
            if wanted and parts.keys() & chosen and not (stock.reservoir == GAS and parts.keys() <= held):
                yield (BACKGROUND, stock.name), _moved(OUTSIDE, stock.reservoir, parts)
        return
    destination = DEFAULT_AEROSOL if destination == "aerosol" else destination
    if species:
        parts = dict(system.formation[species].components)
        if not all(_can_hold(destination, part, system) for part in parts):
            raise InputError(f"{destination} cannot hold {of} in this mechanism.")
        yield ("species", species), _moved(DROPS, destination, parts)
    for source in sources:
        for part in sorted(part for part in chosen if _can_hold(source, part, system)):
            if source == destination or (of is None and (source, destination) == (GAS, OUTSIDE) and part in held):
                continue
            if _can_hold(destination, part, system):
                yield (source, part), _moved(source, destination, {part: 1.0})
            elif of is not None:
                raise InputError(f"{destination} cannot hold {of} in this mechanism.")
