"""Fills the members' first rows: from the scenario's amounts, or from what an earlier run handed on."""

from collections.abc import Callable, Mapping

import numpy as np

from aqbox.errors import InputError, listed
from aqbox.model import carried
from aqbox.model.initial import initial_state
from aqbox.model.layout import POOLED, state_place
from aqbox.model.model import Model
from aqbox.model.routes import DROPS
from aqbox.model.states import AMOUNTS
from aqbox.quantities.names import split_unit
from aqbox.quantities.units import convert
from aqbox.scenario.setup import Setup
from aqbox.simulation.plan import Plan
from aqbox.tape.assembler import Floats


def fill_start(plan: Plan, setup: Setup, state: Floats, read: Callable[[str], list[Floats]]) -> list[str]:
    """`state` is (member, slot), and `read` gives one of the plan's readings at it. Returns notes."""
    model, given, notes = plan.model, carried.carried_by(setup), list[str]()
    layout, states = model.names.layout, _states_in(given)
    if given and (fresh := [name for name in model.owned if name in model.names.amounts and name not in states]):
        notes.append(f"start: the amounts are the result's, but {listed(fresh)} start as in the scenario.")
    for name in plan.wanted.starting_order:
        if name == AMOUNTS and given:
            shares = dict(zip(plan.wanted.initial, read("initial"), strict=True)) if layout.wet else {}
            _put_amounts(model, state, given, shares)
        elif name == AMOUNTS:
            amounts, notes = initial_state(model, setup, dict(zip(plan.wanted.initial, read("initial"), strict=True)))
            state[:, : amounts.shape[1]] += amounts
        else:
            values, unit = states.pop(name, (np.full(1, np.nan), model.owned[name].unit))
            values = _in_own_unit(model, name, values.reshape(len(values), -1), unit)
            if np.isnan(values).any():
                first, fog = read(f"first {name}")
                is_sound = np.broadcast_to(~np.isnan(given.get(carried.FOG, 0.0)), len(state))
                _check_first(model, name, first[is_sound], fog[is_sound])
                values = np.where(np.isnan(values), first, values)
            state[:, layout.slots(state_place(name))] = values
    return notes + [
        f"start: no process of this scenario has the state {name}, so it is left behind." for name in states
    ]


def _put_amounts(model: Model, state: Floats, amounts: Mapping[str, Floats], shares: Mapping[str, Floats]) -> None:
    """A gas in equilibrium with the drops joins them, and a held one is passed over."""
    layout = model.names.layout
    for name, values in amounts.items():
        if place := carried.place_of(name):
            values = values.reshape(len(values), -1) * shares.get(f"share of {place[0]}", 1.0)
            for home in (place, (POOLED, place[1])) if place[0] == DROPS else (place,):
                if slots := layout.slots(home):
                    state[:, slots] += values if slots.stop - slots.start > 1 else values.sum(axis=1, keepdims=True)


def _in_own_unit(model: Model, name: str, values: Floats, unit: str) -> Floats:
    try:
        return convert(values, unit, model.owned[name].unit)
    except InputError as error:
        raise InputError(f"start: the result's {name} is another state than this scenario's: it {error}") from None


def _states_in(given: Mapping[str, Floats]) -> dict[str, tuple[Floats, str]]:
    labels = (
        (split_unit(name.removeprefix(carried.STATE)), one)
        for name, one in given.items()
        if name.startswith(carried.STATE)
    )
    return {name: (values, unit or "1") for (name, unit), values in labels}


def _check_first(model: Model, name: str, values: Floats, fog: Floats) -> None:
    if model.names.schedule.traits(model.owned[name].first_value).needs_drops and not fog.all():
        raise InputError(f"{model.setup.origin}: the first value of {name} needs drops, and the run starts with none.")
    must_be_positive = model.owned[name].positive
    if not np.isfinite(values).all() or (must_be_positive and (values <= 0).any()):
        wanted = "finite and above zero" if must_be_positive else "finite"
        remedy = model.owned[name].remedy
        problem = f"cannot be found. {remedy}" if remedy else f"must be {wanted}; got {values.min():g}."
        raise InputError(f"{model.setup.origin}: the first value of {name} {problem}")
