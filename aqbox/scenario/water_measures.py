"""The fog's water from a measured visibility or infrared extinction, which `[air]` may give in place of `lwc`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from aqbox.errors import InputError
from aqbox.processes.contributions import Array
from aqbox.processes.parameters import Spec
from aqbox.scenario.inputs import Curve, Input
from aqbox.scenario.values import ValueReader

FOG_LIMIT = 1000.0  # m; fog is visibility under this, so an airport's highest report means none
LOWEST_REPORT = 100.0  # m, or 1/16 mile; for which a report of zero stands
LEAST_VISIBILITY = 5.0  # m; the fit would give 7 g/m3, so less is a slip of the unit
INFRARED_PER_WATER = 0.2  # m2/g at 9.4 um (Waldman 1986, section 5.3.3); up to 20 % high for drops over 25 um


def _from_visibility(metres: Array, notes: list[str]) -> Array:
    """Kunkel's (1984) fit, cited second-hand: 144.7 LWC^0.88 per km, of which 3.912 over is the visibility."""
    lowest = metres.min(initial=LOWEST_REPORT, where=metres > 0)
    if lowest < LEAST_VISIBILITY:
        raise InputError(
            f"{lowest:g} m is less than in any fog; wanted {LEAST_VISIBILITY:g} m or more. Check the unit."
        )
    if (metres == 0).any():
        notes.append(f"a report of 0 was taken as {lowest:.3g} m.")
    if metres.min() >= FOG_LIMIT:
        notes.append(f"is never under {FOG_LIMIT:g} m, so there is no fog.")
    return np.where(metres < FOG_LIMIT, (3912 / (144.7 * np.maximum(metres, lowest))) ** (1 / 0.88), 0.0)


def _from_infrared(per_metre: Array, _: list[str]) -> Array:
    return per_metre / INFRARED_PER_WATER


MEASURES: dict[str, tuple[Spec, Callable[[Array, list[str]], Array]]] = {
    "visibility": (Spec("parameter", "", None, "m", 0), _from_visibility),
    "infrared_extinction": (Spec("parameter", "", None, "1/m", 0, 2), _from_infrared),
}
WATER_NAMES = ("air.lwc", *(f"air.{key}" for key in MEASURES))  # a scenario gives one of these at most


def read_water(key: str, value: Any, water: Spec, reader: ValueReader) -> Input:
    """Each point of a series is converted, so it is the water that runs straight between them."""
    spec, to_water = MEASURES[key]
    given, notes = reader.read(f"air.{key}", value, spec), list[str]()
    values = to_water(given.curves[0].values if given.curves else given.scale, notes)
    reader.notes += [f"air.{key}: {note}" for note in notes]
    if given.curves:
        return Input("g/m3", given.scale, (Curve(given.curves[0].times, values),), water)
    return Input("g/m3", values, (), water)
