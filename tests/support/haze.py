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
HAZE = {"air.lwc": None, "air.relative_humidity": "80 %", "process.aerosol_water.enabled": True}
WINTER = {
    "air.temperature": "270 K",
    "gas": {"NH3": "20 ppb", "HNO3": "5 ppb", "HCl": "1 ppb", "SO2": "20 ppb", "H2O2": "0.1 ppb", "CH2O": "5 ppb"},
    "gas.NO2": {"held": "50 ppb"},
    "gas.O3": {"held": "5 ppb"},
    "aerosol": {"(NH4)2SO4": "30 ug/m3", "Fe+3": "0.1 ug/m3", "Mn+2": "0.03 ug/m3"},
}
INSTANT = {"time.duration": "0 s", "time.output_every": None}


def haze(settings=None, *plugins):
    return box(HAZE | (settings or {}), *plugins)


def days_of_fog(days):
    """Haze that is fog from the 12th to the 16th hour of each day, with sources and deposition."""

    def daily(values):
        return {"at": {f"{24 * day + hour} h": one for day in range(days + 1) for hour, one in values.items()}}

    return WINTER | {
        "time.duration": f"{days} d",
        "time.output_every": "15 min",
        "air.mixing_height": "300 m",
        "air.relative_humidity": daily({0: "60 %", 10: "99 %", 18: "99 %"}),
        "air.lwc": daily({10: "0 g/m3", 12: "0.2 g/m3", 16: "0.2 g/m3", 18: "0 g/m3"}),
        "process.droplet_deposition.velocity": "1 cm/s",
        "process.dry_deposition.aerosol": "0.1 cm/s",
        "process.emissions.gas": {"NH3": "1 ppb/h", "SO2": "1 ppb/h"},
        "process.gas_conversion.SO2": "1 %/h",
    }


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
