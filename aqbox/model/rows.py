"""The rows that a run needs from the schedule, besides its outputs."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from aqbox.model import carried
from aqbox.model.initial import initial_rows
from aqbox.model.layout import state_place
from aqbox.model.ledger import REACTING, Flux, while_it_acts
from aqbox.model.model import Model
from aqbox.model.names import Names
from aqbox.model.routes import DROPS, GROUND
from aqbox.model.scheduler import ONE, ZERO, Terms
from aqbox.model.states import AMOUNTS, starting_order
from aqbox.model.wet_particles import follows_prescribed_fog

Sums = Sequence[tuple[Terms, bool]]  # of rows; each with whether it is wanted by class

# Of moles of air over a square metre, so that a deposit is of the size of an amount per mole of air.
COLUMN = 1e4


class Rates(NamedTuple):
    fluxes: Sequence[Flux]
    rows: Sequence[int]
    per_area: dict[int, int]  # for those that reach the ground, by their places; in mol/m2 over COLUMN


@attrs.define
class Wanted:
    fluxes: list[Rates]  # those that run all along, then each event's
    excesses: list[int]  # by how much each range is left, below and above
    initial: dict[str, int]
    starting_order: list[str]
    carried: list[str]  # the names of what the reading of that name gives
    readings: dict[str, Sums]


def wanted_rows(model: Model) -> Wanted:
    names, linear = model.names, model.names.schedule.linear
    excesses = [
        while_it_acts(
            names, _where_it_reacts(names, linear([(one.row, sign), (ONE, -sign * bound)])), one.during, otherwise=-1.0
        )
        for one in model.ranges
        for sign, bound in ((-1.0, one.low), (1.0, one.high))
    ]
    initial = initial_rows(model)
    readings: dict[str, Sums] = {
        "initial": _by_class(initial.values()),
        "idle": _by_class(while_it_acts(names, flux.rate, flux.during) for flux in model.idle),
        "excess": _by_class(excesses),
    }
    for name, one in model.owned.items():
        readings[f"first {name}"] = [([(one.first_value, 1.0)], name.startswith("drops.")), ([(names.wet, 1.0)], False)]
    handed_on = _carried(model)
    readings["carried"] = [([(row, 1.0)], by_class) for row, by_class in handed_on.values()]
    order = (
        starting_order(names, model.owned, initial.values()) if model.owned or names.owned_water != ZERO else [AMOUNTS]
    )
    groups = [model.fluxes, *(one.fluxes for one in model.events)]
    return Wanted([_rates(names, group) for group in groups], excesses, initial, order, list(handed_on), readings)


def _where_it_reacts(names: Names, excess: int) -> int:
    """No law is out of its range in a class whose chemistry is fading out."""
    if REACTING not in names.diagnostics or not names.schedule.traits(excess).needs_drops:
        return excess
    in_full = names.once("in full", lambda: names.schedule.call("in full", np.floor, names.row(REACTING, "1")))
    return names.schedule.gate(excess, in_full, -1.0)


def _by_class(rows: Iterable[int]) -> Sums:
    return [([(row, 1.0)], True) for row in rows]


def _carried(model: Model) -> dict[str, tuple[int, bool]]:
    names, layout = model.names, model.names.layout
    # What lives in the classes is handed on once: by population where those are the classes.
    twice = (DROPS,) if layout.is_by_population else layout.wet
    places = [*sorted(one for one in layout.reached if one[0] not in twice), *((DROPS, one) for one in layout.tracers)]
    rows = {carried.name_of(place): (names.amount(place), place[0] == DROPS) for place in places}
    for name, one in model.owned.items():
        rows[carried.state_name(name, one.unit)] = (names.state[state_place(name)], name.startswith("drops."))
    rows |= {carried.WET_PARTICLES: (ONE, False)} if layout.is_by_population else {}
    return rows | {carried.FOG: (names.fog if follows_prescribed_fog(names.setup) else names.wet, False)}


def _rates(names: Names, fluxes: Sequence[Flux]) -> Rates:
    linear = names.schedule.linear
    rows = [while_it_acts(names, linear([(one.rate, one.scale)], one.weight), one.during) for one in fluxes]
    falling = [at for at, one in enumerate(fluxes) if any(reservoir == GROUND for reservoir, _ in one.counts)]
    return Rates(fluxes, rows, {at: linear([(rows[at], 1 / COLUMN)], over=names.per_air("area")) for at in falling})
