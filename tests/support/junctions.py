"""Runs of 20 minutes that can be cut anywhere, and what it is for their ends to agree."""

import numpy as np
from support.owners import Cooling, Exposure, Growth, Haze
from support.small_box import AMOUNTS, TRACE, box

MINUTES = 20
POLLUTED = {
    "air.temperature": "285 K",
    "gas": {"SO2": "5 ppb", "H2O2": "0.3 ppb", "O3": "40 ppb", "NH3": "3 ppb", "HNO3": "0.5 ppb"},
    "aerosol": {"(NH4)2SO4": "3 ug/m3", "NaCl": "1 ug/m3"},
}
FALLING = {"air.mixing_height": "50 m", "process.droplet_deposition.velocity": "2 cm/s"}
CLASSES = {"process.drop_spectrum.classes": 3}
ENTRAINING = {"process.entrainment": {"enabled": True}, "background.gas.NH3": "5 ppb"}


class Series:
    """Points of (minute, value), joined by lines or else held until the next."""

    def __init__(self, unit, *points, steps=False):
        self.unit, self.points, self.steps = unit, points, steps

    def since(self, minute):
        times, values = zip(*self.points, strict=True)
        now = values[np.searchsorted(times, minute, "right") - 1] if self.steps else np.interp(minute, times, values)
        points = [(0, now), *((time - minute, value) for time, value in self.points if time > minute)]
        if len(points) == 1:
            return f"{now} {self.unit}"
        return {"at": {f"{time} min": f"{value} {self.unit}" for time, value in points}, "steps": self.steps}


def water(*points, steps=False):
    return {"air.lwc": Series("g/m3", *points, steps=steps)}


# The settings and plugins of each. A run is cut at 10 minutes.
CASES = {
    "bulk": ({},),
    "a share activated": ({"process.nucleation_scavenging.share.default": 0.6},),
    "activated by water": ({"process.nucleation_scavenging.law": "lwc"} | water((0, 0.05), (20, 0.25)),),
    "solids": ({"mechanism": "jacob1983", "aerosol.Fe(OH)3": "1 ug/m3", "aerosol.Mn(OH)2": "0.03 ug/m3"},),
    "held gases": ({"gas.SO2": {"held": "2 ppb"}, "gas.CO2": {"held": "400 ppm"}},),
    "classes": (CLASSES | FALLING,),
    "kinetic": (CLASSES | {"process.gas_absorption.law": "kinetic"},),
    "ends at the cut": (FALLING | water((0, 0.3), (10, 0), steps=True),),
    "forms at the cut": (FALLING | water((0, 0), (10, 0.3), steps=True),),
    "thins to the cut": (water((0, 0.3), (10, 0), (20, 0.3)),),
    "ends just after": (CLASSES | water((0, 0.3), (10.01, 0), steps=True),),
    "forms just before": (water((0, 0), (9.9, 0), (10.5, 0.3)),),
    "deepens at the cut": (ENTRAINING | {"air.mixing_height": Series("m", (0, 100), (10, 150), steps=True)},),
    "residue by nuclei": (
        {"aerosol.residue": "nuclei", "aerosol.coarse.CaCO3": "1 ug/m3"} | water((0, 0.3), (15, 0), steps=True),
    ),
    "states": (CLASSES, Cooling, Exposure),
    "water from a state": ({"air.lwc": None}, Growth),
    "water from solutes": ({"air.lwc": None, "air.relative_humidity": Series("%", (0, 98), (20, 99.5))}, Haze),
}


def part(case, first=0, last=MINUTES):
    settings, *plugins = CASES[case]
    given = {key: one.since(first) if isinstance(one, Series) else one for key, one in settings.items()}
    return box(POLLUTED | {"time.duration": f"{last - first} min"} | given, *plugins)


def assert_ends_as(found, whole):
    """`found` gives a value by name. The limits are the default accuracy's, as in `small_box.errors`."""
    misses = {}
    for name in whole:
        is_acidity = name.startswith(("aerosol.", "ground.", "outside.")) and "H+" in name.split(".")
        if name.startswith((*AMOUNTS, "air.", "outside.")) and not is_acidity:
            course = np.nan_to_num(whole[name])
            right = np.nan_to_num(whole[name].isel(time=-1))
            allowed = 0.002 if name.endswith(".pH") else 0.002 * abs(right) + 1e-5 * abs(course).max() + TRACE
            if not (abs(np.nan_to_num(found(name)) - right) <= allowed).all():
                misses[name] = found(name), right
    assert not misses, misses
