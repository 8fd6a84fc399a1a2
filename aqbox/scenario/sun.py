"""The sun: its keys under `[air]`, where it stands, and the light of a clear sky."""

import contextlib
import datetime as dt
import re
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from aqbox.errors import Faults, InputError, quote
from aqbox.processes.contributions import Array
from aqbox.processes.parameters import Spec
from aqbox.quantities.units import DAY, parse_unit
from aqbox.scenario.documents import Flat
from aqbox.scenario.inputs import Input

LATITUDE, LONGITUDE, ZENITH, LIGHT = "air.latitude", "air.longitude", "air.solar_zenith", "air.light"
SINCE_MIDNIGHT = "time.since_midnight"
SUN = {
    "latitude": Spec("parameter", "degrees north", None, "deg", -90, 90),
    "longitude": Spec("parameter", "degrees east", None, "deg", -360, 360),
    "solar_zenith": Spec("parameter", "the sun's angle from overhead", None, "deg", 0, 180),
    "light": Spec("parameter", "a factor on all photolysis", None, "1", 0),
}
PLACE_EXAMPLE = 'latitude = "34 deg" and longitude = "-118 deg"'
START_EXAMPLE = "start = 2025-06-21T06:00:00-07:00"

_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_COORDINATE = re.compile(r"\s*(\d+\.?\d*)\s*(?:°|deg(?:rees?)?)?[ _]*([NSEW])(?:orth|outh|ast|est)?\s*", re.IGNORECASE)
_J2000 = dt.datetime(2000, 1, 1, 12, tzinfo=dt.UTC)


def sun_specs(needed: Mapping[str, str | None]) -> dict[str, Spec]:
    """`needed` has the unit that a process asks for. A key that one wants in another kind of unit is its own."""
    specs = dict(SUN)
    if "light" in needed:
        specs["light"] = attrs.evolve(SUN["light"], default=1, unit=needed["light"] or "1")
    for key, spec in SUN.items():
        with contextlib.suppress(InputError):  # the scheduler reports a malformed need
            if parse_unit(needed.get(key) or str(spec.unit)).dimensions != parse_unit(str(spec.unit)).dimensions:
                del specs[key]
    return specs


def in_degrees(key: str, value: Any) -> Any:
    """A latitude or a longitude may also be a bare number, or have its hemisphere, as in "118.2 W"."""
    if key not in _HEMISPHERES or isinstance(value, bool):
        return value
    if isinstance(value, int | float):
        return f"{value!r} deg"
    if isinstance(value, str) and (match := _COORDINATE.fullmatch(value[:100])):
        if (side := match[2].upper()) not in _HEMISPHERES[key]:
            raise InputError(f"wanted {' or '.join(_HEMISPHERES[key])}; got {quote(value)}.")
        return f"{'-' * (side in 'SW')}{match[1]} deg"
    return value


def has_place(inputs: Mapping[str, Input]) -> bool:
    """Whether the sun is worked out from place and time."""
    return ZENITH not in inputs and all(name in inputs and inputs[name].unit == "deg" for name in (LATITUDE, LONGITUDE))


def check_place(table: Flat, inputs: Mapping[str, Input], start: dt.datetime | None, faults: Faults) -> list[str]:
    """`table` is that of `[air]`. Returns notes."""
    given = [key for key in _HEMISPHERES if f"air.{key}" in inputs and inputs[f"air.{key}"].unit == "deg"]
    if not given or "solar_zenith" in table:
        return []
    for key in _HEMISPHERES.keys() - table.keys():
        faults.add(f"air.{key}", f"missing. The sun needs both, such as {PLACE_EXAMPLE}; north and east are positive.")
    if start is None and not any("time.start: " in one for one in faults.problems):
        faults.add("time.start", f"missing. The sun needs it: add, for example, {START_EXAMPLE} under [time].")
    if not start or start.tzinfo or not has_place(inputs):
        return []
    if hours := round(inputs[LONGITUDE].at_start()[0] / 15) % 24:
        noon, zone = (12 - hours) % 24, (hours + 12) % 24 - 12
        return [
            f"time.start: has no time zone, so the sun takes it as UTC, and is highest near {noon:02d}:00. "
            f"If it is local time, add the zone, as in {start.isoformat()}{zone:+03d}:00."
        ]
    return []


def seconds_of_day(moment: dt.datetime) -> float:
    """On its own clock."""
    return (moment - moment.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()


def solar_zenith(start: dt.datetime, elapsed: Array, latitude: Array, longitude: Array) -> Array:
    """In degrees, without refraction, `elapsed` seconds after `start`, which is UTC unless it has a zone.

    These are the Astronomical Almanac's formulas of low precision, which are meant for 1950 to 2050.
    """
    first_day = (start.replace(tzinfo=start.tzinfo or dt.UTC) - _J2000).total_seconds() / DAY

    def angle(at_j2000: float, each_day: float) -> Array:
        return np.deg2rad((at_j2000 + each_day * first_day) % 360 + each_day / DAY * elapsed)

    anomaly = angle(357.528, 0.9856003)
    ecliptic = angle(280.460, 0.9856474) + np.deg2rad(1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    tilt, north = np.deg2rad(23.439 - 4e-7 * first_day), np.deg2rad(latitude)
    sidereal = angle(280.46061837, 360.98564736629) + np.deg2rad(longitude)
    in_equator = np.cos(sidereal) * np.cos(ecliptic) + np.sin(sidereal) * np.cos(tilt) * np.sin(ecliptic)
    cosine = np.sin(north) * np.sin(tilt) * np.sin(ecliptic) + np.cos(north) * in_equator
    # Unlike arccos, this keeps a finite slope with the sun overhead.
    return 90 - np.rad2deg(np.arctan(cosine / np.sqrt(np.maximum(1 - cosine**2, 1e-20))))


def clear_sky(zenith: Array, l: float, m: float, n: float) -> Array:  # noqa: E741
    """A photolysis frequency in the MCM's form, l cos(z)^m exp(-n / cos z), and zero at night. z is in radians."""
    cosine = np.cos(zenith)
    by_day = np.maximum(cosine, 1e-12)
    return np.where(cosine > 1e-12, l * by_day**m * np.exp(-n / by_day), 0.0)
