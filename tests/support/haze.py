"""Compositions of haze, and the scenario that solves them at one instant."""

import numpy as np
from support.small_box import box

# Totals of gas and particles, with the most of each in umol/m3.
TOTALS = {
    "gas.NH3": 10.0,
    "gas.HNO3": 3.0,
    "gas.HCl": 1.0,
    "aerosol.SO4-2": 1.0,
    "aerosol.Na+": 1.0,
    "aerosol.K+": 0.2,
    "aerosol.Ca+2": 0.5,
    "aerosol.Mg+2": 0.2,
}
ANSWERS = ["drops.pH", "drops.pH_free", "drops.water_activity", "gas.NH3", "gas.HNO3", "gas.HCl"]
HAZE = {"air.lwc": None, "air.relative_humidity": "80 %", "process.aerosol_water.enabled": True}
INSTANT = {"time.duration": "0 s", "time.output_every": None}


def haze(settings=None, *plugins):
    return box(HAZE | (settings or {}), *plugins)


def scattered(count, seed=0):
    """Each total spans four decades, or is absent. A tenth each are alkaline dust, pure acid, and gases alone."""
    random = np.random.default_rng(seed)
    kind = random.integers(10, size=count)
    lacking = {
        0: ("gas.HNO3", "gas.HCl", "aerosol.SO4-2"),
        1: ("gas.NH3", "aerosol.Na+", "aerosol.K+", "aerosol.Ca+2", "aerosol.Mg+2"),
        2: [name for name in TOTALS if name.startswith("aerosol.")],
    }
    members = {}
    for name, most in TOTALS.items():
        present = (random.random(count) > 0.2) & ~np.isin(kind, [one for one in lacking if name in lacking[one]])
        members[f"{name} [umol/m3]"] = most * 10 ** random.uniform(-4, 0, count) * present
    return members | {
        "air.relative_humidity [%]": random.uniform(30, 99, count),
        "air.temperature [K]": random.uniform(240, 310, count),
    }
