"""Makes a setup go on from the state that an earlier run handed on."""

from collections.abc import Mapping

import attrs
import numpy as np

from aqbox.errors import Faults, InputError
from aqbox.model import carried
from aqbox.model.layout import is_tracer
from aqbox.model.routes import DROPS, GAS
from aqbox.model.wet_particles import follows_prescribed_fog
from aqbox.processes.contributions import SizeClasses
from aqbox.scenario.inputs import Curve, Input
from aqbox.scenario.setup import Setup, offered
from aqbox.tape.assembler import Floats

_LEVEL = (Curve(np.zeros(1), np.ones(1)),)


def adjustable(given: Input) -> Input:
    """The same value as a series, which a model reads while it runs in place of building it in."""
    return given if given.curves else attrs.evolve(given, curves=_LEVEL)


def starting_inputs(setup: Setup, state: Mapping[str, Floats]) -> dict[str, Input]:
    """The inputs to add or replace. `state` has a row for each member or one for all, with NaN for what one lacks."""
    classes = next((one.count for _, one in offered(setup, SizeClasses)), 1)
    state = _as_dry_particles(setup, state) if isinstance(classes, int) else _as_wet_particles(setup, state)
    faults, kept = Faults("start"), {carried.FOG: np.full(1, np.nan)}
    for name, values in state.items():
        with faults.at():
            if not np.isnan(values).all() and _is_carried(setup, name, values, classes):
                values = values[:, :classes] if values.ndim > 1 and isinstance(classes, int) else values
                kept[name] = np.nan_to_num(values) if carried.place_of(name) else values
    faults.raise_any()
    return as_inputs(setup, kept)


def _as_wet_particles(setup: Setup, state: Mapping[str, Floats]) -> Mapping[str, Floats]:
    """What fog drops held joins the population that would take their residue."""
    found = {name: values for name, values in state.items() if not name.startswith(f"{DROPS}.")}
    for name in state.keys() - found.keys():
        if not is_tracer(part := name.partition(".")[2]):
            home = f"aerosol.{setup.composition.residue}.{part}"
            found[home] = np.nansum(state[name], axis=1) + np.nan_to_num(found.get(home, 0.0))
    return found


def _as_dry_particles(setup: Setup, state: Mapping[str, Floats]) -> Mapping[str, Floats]:
    """After wet particles, gases that were merely dissolved return to the air, and any drops form anew."""
    found, system = dict(state), setup.system
    if not (was_wet := found.pop(carried.WET_PARTICLES, np.zeros(1)) == 1).any():
        return found
    for name, values in state.items():
        reservoir, part = carried.place_of(name) or (GAS, "")
        if reservoir != GAS and part.endswith("(g)") and not getattr(system.counted_as.get(part), "charge", 1):
            freed = np.where(was_wet, np.nan_to_num(values), 0.0) if values.ndim == 1 else 0.0
            found[name], found[f"{GAS}.{part}"] = values - freed, np.nan_to_num(found.get(f"{GAS}.{part}", 0.0)) + freed
    return found | {carried.FOG: np.where(was_wet, 0.0, found[carried.FOG])}


def as_inputs(setup: Setup, state: Mapping[str, Floats]) -> dict[str, Input]:
    """For a state that is known to fit the setup."""
    inputs = {carried.START + name: Input("1", values, can_change=False) for name, values in state.items()}
    water, threshold = setup.inputs["air.lwc"], setup.inputs["air.lwc_threshold"]
    if ((state[carried.FOG] == 1) & (water.scale <= threshold.scale)).any() and follows_prescribed_fog(setup):
        inputs["air.lwc"] = adjustable(water)  # so that the fog can end
    return inputs


def _is_carried(setup: Setup, name: str, values: Floats, classes: int | str) -> bool:
    """False for what this model has no place for, and loses nothing by."""
    place, is_empty = carried.place_of(name), not (np.abs(values) > 0).any()
    had = np.isfinite(values).any(axis=0).sum() if values.ndim > 1 and isinstance(classes, int) else classes
    if had != classes and not (place and is_empty):
        raise InputError(
            f"the result has {had} size classes of drops, and this scenario has {classes}. Keep them the same."
        )
    if place is None or is_tracer(place[1]):
        return had == classes
    (reservoir, part), system = place, setup.system
    if reservoir not in (GAS, DROPS) and reservoir.partition(".")[2] not in setup.composition.populations:
        problem = f"the result has a population that this scenario lacks. Add [{reservoir}] to it."
    elif part not in system.counted_as or (reservoir != GAS and part not in system.soluble):
        problem = f"this mechanism cannot hold the result's {name}. Use the one that it ran with."
    else:
        return had == classes
    if is_empty:
        return False
    raise InputError(problem)
