"""States that are conserved as matter is, such as the water and the number of drops that grow.

Each is kept per mole of air, changes only by fluxes with two ends, and goes along when all of its reservoir moves.
"""

from collections.abc import Iterator
from typing import Any

import attrs

from aqbox.chemistry.formulas import WATER
from aqbox.errors import InputError, quote, suggest
from aqbox.model.layout import state_place
from aqbox.model.ledger import Flux
from aqbox.model.names import Amount, Names, Plain
from aqbox.model.routes import BACKGROUND, DROPS, GAS, GROUND, OUTSIDE, Place, Route
from aqbox.model.wet_particles import WetRoute
from aqbox.processes.contributions import State, Tendency, Transfer
from aqbox.quantities.amounts import Substance, measure
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import parse_unit

PER_AIR, RATE = "mol/mol", "ppb/s"


def claim_conserved(names: Names, state: State) -> None:
    """Its row among the diagnostics is filled in by `per_air`, once the conditions have their owners."""
    (name, unit), family = split_unit(state.gives), state.conserved
    if not family.isidentifier() or family in names.system.families or names.system.spellings.find(family):
        raise InputError(f"{name} is conserved as {quote(family)}; wanted a word that is no species or family.")
    substance = names.system.species[WATER].substance if family == "water" else Substance()
    names.conserved.setdefault(family, []).append(name)
    names.amounts[name] = Amount(names.state[state_place(name)], "air", substance)
    names.diagnostics[name] = Plain(names.schedule.new_row(), unit or "1")
    names.tendencies[name] = Plain(names.tendencies[name].row, RATE)
    parts = [names.amounts[one].row for one in names.conserved[family]]
    total = [(names.pooled(row) if names.schedule.traits(row).by_class else row, 1.0) for row in parts]
    names.amounts[f"total.{family}"] = Amount(names.schedule.linear(total), "air", substance)


def per_air(names: Names, name: str, row: int, unit: str, *, per_time: bool = False) -> int:
    """A row of a conserved state's kind, per mole of air."""
    try:
        found = measure(unit, names.amounts[name].substance, per_time=per_time)
    except InputError as error:
        raise InputError(f"{name} is conserved, and its {'tendency' if per_time else 'value'} {error}") from None
    return names.schedule.linear([(row, found.scale)], names.per_air(found.basis))


def source_of(names: Names, tendency: Tendency) -> Place | None:
    name, source = split_unit(tendency.of)[0], tendency.source
    if name not in names.amounts:
        if source:
            raise InputError(f"its tendency of {name} has a source, but that state is not conserved.")
        return None
    kin = [OUTSIDE, *(one for group in names.conserved.values() if name in group for one in group if one != name)]
    if source not in kin:
        raise InputError(f"{name} is conserved, so its tendency needs a source." + suggest(source, kin))
    return (OUTSIDE, name) if source == OUTSIDE else state_place(source)


def routes_along_with(transfer: Transfer, names: Names) -> Iterator[Route]:
    """A transfer of all that a reservoir holds, out of the box or into it, takes its conserved states too."""
    for name in () if transfer.of else (one for group in names.conserved.values() for one in group):
        place, home = state_place(name), DROPS if name.startswith(f"{DROPS}.") else GAS
        wet = [one for one in names.layout.wet if home == DROPS and transfer.source in (one, "aerosol")]
        if (wet or transfer.source in (home, "air")) and transfer.destination in (GROUND, OUTSIDE):
            share_of, counts = place, {place: -1.0, (transfer.destination, name): 1.0}
        elif transfer.source == BACKGROUND and transfer.destination in (home, "air"):
            share_of, counts = (BACKGROUND, f"{BACKGROUND}.{name}"), {(OUTSIDE, name): -1.0, place: 1.0}
        else:
            continue
        if share_of == place or share_of[1] in names.diagnostics:
            unit = parse_unit(transfer.unit)
            is_velocity = unit.dimensions == parse_unit("m/s").dimensions
            fields: Any = {"share_of": share_of, "over_height": is_velocity, "always_open": True}
            if wet or (names.layout.wet and transfer.source == DROPS):
                yield from (WetRoute(counts, unit.scale, particles=one, **fields) for one in wet or [""])
            else:
                yield Route(counts, unit.scale, **fields)


def arriving_with(flux: Flux, names: Names) -> Iterator[Flux]:
    """Wet particles from outside bring `<state>.per_mass` of a conserved state, if a process gives that."""
    brought = {part: -count for (at, part), count in flux.counts.items() if at == OUTSIDE and count < 0}
    for name in (one for group in names.conserved.values() for one in group if flux.particles and brought):
        if (per_mass := f"{name}.per_mass") in names.diagnostics:
            mass = sum(count * names.system.counted_as[part].molar_mass for part, count in brought.items())
            weight = names.schedule.linear([(flux.weight, mass)], names.row(per_mass, "mol/g"))
            yield attrs.evolve(flux, counts={(OUTSIDE, name): -1.0, state_place(name): 1.0}, weight=weight)
