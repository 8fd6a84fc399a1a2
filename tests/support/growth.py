"""Parcels and fogs that grow from aerosol, and how they compare with a separate solution."""

import functools
from pathlib import Path

import numpy as np
import pandas as pd
from support.small_box import box, stepping

import aqbox

DATA = Path(__file__).parents[1] / "data"
# Enough of a mechanism to weigh the salt.
NO_CHEMISTRY = {"species": ["NH4+", "SO4-2"], "equilibrium": {"kw": {"equation": "H2O = H+ + OH-", "K": "1e-14 M2"}}}

# K, hPa, %, m/s, s and accommodation; then each mode's number in 1/cm3, median radius in um, s.d. and kappa.
PARCELS = {
    "sulfate_sea_salt": (274, 775, 98, 1, 250, 0.3, [(850, 0.015, 1.6, 0.54), (10, 0.85, 1.2, 1.2)]),
    **{f"single_{w:g}": (283.15, 850, 98, w, 250 / w, 1, [(1000, 0.05, 2, 0.54)]) for w in (0.1, 0.2, 0.5, 1, 2, 5)},
    "kreidenweis": (285.2, 950, 95, 0.5, 2596, 1, [(566, 0.04, 2, 0.61)]),
}
FOG_MODES = [(10000, 0.025, 1.7, 0.3), (2000, 0.12, 1.7, 0.6)]

PUBLISHED_KREIDENWEIS = {"pH": (4.82, 4.85), "H2O2": (85, 105), "O3": (70, 85), "sum": (170, 180)}
SOLVED_KREIDENWEIS = {"peak": 0.2798, "pH": 4.847, "H2O2": 99.4, "O3": 70.7}
SOLVED_GAP = (0.036, 0.076)  # um of dry radius
# Of Waldman's Table 2.1, in 1e-5 um^1.5, with the ions of a formula and its density in kg/m3.
WALDMAN_CONSTANTS = {
    "(NH4)2SO4": (4.93, 3, 1770),
    "NH4HSO4": (4.59, 3, 1780),
    "NH4NO3": (4.82, 2, 1725),
    "H2SO4": (4.21, 3, 1840),
    "NaCl": (3.68, 2, 2165),
}


def growing(settings=None, *plugins):
    """A small cloud of ammonium sulfate, at rest."""
    base = {
        "air.lwc": None,
        "air.temperature": "283 K",
        "air.relative_humidity": "98 %",
        "aerosol.fine.(NH4)2SO4": "3 ug/m3",
        "process.condensation.classes": 6,
        "process.condensation.median_radius": "0.06 um",
        "process.condensation.geometric_sd": 1.7,
    }
    return box(base | (settings or {}), *plugins)


def of_modes(kelvin, hpa, humidity, seconds, modes, settings):
    entries = {
        "mechanism": NO_CHEMISTRY,
        "time": {"duration": f"{seconds} s", "output_every": f"{seconds / 250} s"},
        "air": {"temperature": f"{kelvin} K", "pressure": f"{hpa} hPa", "relative_humidity": f"{humidity} %"},
        "air.lwc": None,
    }
    for at, (number, radius, width, kappa) in enumerate(modes):
        own = {"number": f"{number} 1/cm3", "median_radius": f"{radius} um", "geometric_sd": width, "kappa": kappa}
        entries |= {f"process.condensation.{key}.mode{at}": value for key, value in own.items()}
        entries[f"aerosol.mode{at}.(NH4)2SO4"] = "1 ug/m3"
    return box(entries | settings)


def parcel(case):
    *air, updraft, seconds, accommodation, modes = PARCELS[case]
    settings = {"process.parcel.updraft": f"{updraft} m/s", "process.condensation.accommodation": accommodation}
    return of_modes(*air, seconds, modes, settings)


def fog():
    settings = {
        "time.output_every": "1 h",
        "air.mixing_height": "100 m",
        "process.droplet_deposition": {},
        "process.parcel.heating": stepping({"0 h": "-1 K/h", "7 h": "1 K/h"}),
    }
    return of_modes(280, 1000, 95, 36000, FOG_MODES, settings)


def dry_density(result):
    kelvin, pascal, humidity = (
        result[f"air.{one}"].values for one in ("temperature", "pressure", "relative_humidity [1]")
    )
    vapour = humidity * 611.2 * np.exp(17.67 * (kelvin - 273.15) / (kelvin - 29.65))
    return (pascal - vapour) / (287.05 * kelvin)


def parcel_outcome(result):
    """In the terms of the reference, and with the number in the smallest class that became drops."""
    density, peak = dry_density(result), result["air.supersaturation"].values.argmax()
    radius, number = (result[f"drops_by_size.{one}"].values for one in ("radius", "number"))
    return {
        "peak_S_percent": result["air.peak_supersaturation [%]"].values[-1],
        "activated_cm3": result["air.activated_number"].values[peak] * density[0] / density[peak],
        "drops_cm3": result["air.drop_number"].values[-1] * density[0] / density[-1],
        "liquid_g_kg": result["air.liquid_mixing_ratio"].values[-1],
        "effective_radius_um": result["air.effective_radius"].values[-1],
        "one_class_cm3": number[0][radius[-1] > 1].max(),
    }


def fog_outcome(result):
    radius, number = (result[f"drops_by_size.{one}"].values for one in ("dry_radius", "number"))
    volume = (number * radius**3).sum(axis=1) / dry_density(result)
    names = {
        "T_K": "air.temperature",
        "S_percent": "air.supersaturation",
        "lwc_g_m3": "air.lwc",
        "effective_radius_um": "air.effective_radius",
        "deposited_water_g_m2": "ground.water",
        "visibility_m": "air.visibility",
    }
    table = {key: result[name].values for key, name in names.items()} | {"dry_volume_deposited": 1 - volume / volume[0]}
    return pd.DataFrame(table, index=3600 * np.arange(len(volume)))


@functools.cache
def reference(name):
    return pd.read_csv(DATA / f"growth_{name}.csv", index_col=0)


def kreidenweis_outcome(changes=None):
    result = aqbox.run(aqbox.example("kreidenweis").set(changes or {}))
    made = result.budget("S(VI) [ppt]").iloc[-1]
    return {
        "peak": result["air.peak_supersaturation"].values[-1],
        "pH": result["drops.pH"].values[-1],
        "H2O2": made["oxidation_h2o2"],
        "O3": made["oxidation_o3"],
        "sum": made.sum(),
    }


def activation_constant(salt, kappa=None):
    """Critical supersaturation times the dry diameter to the power 1.5, in Waldman's unit."""
    settings = {"air.temperature": "10 degC", "time.duration": "0 s", "aerosol.fine.(NH4)2SO4": None}
    own = {"classes": 1, "median_radius": "0.25 um", "geometric_sd": 1, "kappa": kappa}
    settings |= {f"aerosol.fine.{salt}": "1 ug/m3"} | {f"process.condensation.{key}": one for key, one in own.items()}
    result = aqbox.run(growing(settings))
    return 1e5 * result["drops.critical_supersaturation [1]"].item() * (2 * result["drops.dry_radius"].item()) ** 1.5


def ideal_kappa(salt):
    _, ions, density = WALDMAN_CONSTANTS[salt]
    return ions * 18.015 * density / (1000 * aqbox.species(salt).molar_mass)
