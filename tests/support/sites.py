"""A plain box for tests of transport: 5 degC, 300 m deep, and no reactions unless a test asks for them."""

import numpy as np
import pytest

import aqbox

HEIGHT = 300.0  # m
AIR = 101325 / (8.314462618 * 278.15)  # mol/m3, and so nmol/m3 in one ppb
HOUR = 3600.0
CLOSED_FORM = 0.005

_OXIDANTS = ("h2o2", "o3", "metals", "hono", "no2", "organic_peroxides")
_REACTIONS = (*(f"oxidation_{one}" for one in _OXIDANTS), "nitrite_oxidation", "hmsa")
_BOX = """
format = 1
mechanism = "standard"
time = { duration = "6 h", output_every = "30 min" }
air = { temperature = "5 degC", mixing_height = "300 m" }
""" + "".join(f"process.{name}.enabled = false\n" for name in _REACTIONS)

TWO_SIZES = {
    "process.drop_spectrum.law": "given",
    "process.drop_spectrum.classes": [
        {"radius": "5 um", "water": "25 %"},
        {"radius": "15 um", "water": "75 %"},
    ],
}


def site(*changes):
    return aqbox.loads(_BOX).set({key: value for one in changes for key, value in one.items()})


def run_site(*changes):
    return aqbox.run(site(*changes))


def series(unit, points, **more):
    """From values by hour."""
    return {"at": {f"{hour} h": f"{value} {unit}" for hour, value in points.items()}, **more}


def hours(result):
    return result["air.fog"].time.values / HOUR


def at(result, name, hour):
    return float(result[name].sel(time=hour * HOUR))


def in_drops(result, family):
    """In nmol/m3."""
    return np.nan_to_num(result[f"drops.{family} [uM]"].values) * result["air.lwc [g/m3]"].values


def close(expected, rel=CLOSED_FORM, abs=1e-9):
    return pytest.approx(expected, rel=rel, abs=abs)
