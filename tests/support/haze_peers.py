"""Wet haze beside other models and measurements. The data and their origins are in tests/data/haze."""

import functools
import math
from pathlib import Path

import numpy as np
import pandas as pd
from support.haze import INSTANT, haze
from support.small_box import process

import aqbox

DATA = Path(__file__).parents[1] / "data" / "haze"
IONS = {"SO4": "SO4-2", "NH4": "NH4+", "NO3": "NO3-", "Cl": "Cl-", "Na": "Na+", "K": "K+", "Ca": "Ca+2", "Mg": "Mg+2"}
GASES = {"NH4": "NH3", "NO3": "HNO3", "Cl": "HCl"}
CLOSED = {"process.gas_absorption.enabled": False}  # every solute stays in the particles


def table(name):
    return pd.read_csv(DATA / f"{name}.csv")


def hetp_mechanism():
    """HETP's constants, and no CO2."""
    laws, at = {}, 298.15
    for number, row in enumerate(table("equilibrium_constants").itertuples()):
        first = math.log(row.K298) - row.a + row.b * (1 + math.log(at))
        laws[f"k{number}"] = {
            "equation": row.reaction,
            "ln_K": {"1": first, "1/T": (row.a - row.b) * at, "ln T": -row.b},
        }
    families = {"N(-III)": ["NH4+"], "N(V)": ["NO3-"], "Cl(-I)": ["Cl-"], "S(VI)": ["SO4-2"]}
    processes = {"gas_absorption": {}, "speciation": {}}
    species = ["Na+", "K+", "Ca+2", "Mg+2"]
    return {"format": 1, "species": species, "families": families, "equilibrium": laws, "process": processes}


def solve(totals, temperature, humidity, settings=None, *plugins, more=None):
    """`totals` are in umol/m3."""
    members = {f"aerosol.{name} [umol/m3]": np.asarray(values, float) for name, values in totals.items()}
    members |= {"air.temperature [K]": temperature, "air.relative_humidity [1]": humidity, **(more or {})}
    members = dict(zip(members, np.broadcast_arrays(*members.values()), strict=True))
    result = aqbox.run(haze(INSTANT | (settings or {}), *plugins), members)
    assert not result.failures
    return lambda label: result[label].values[:, 0]


def answers_of(model):
    """A row for each of the 100 cases. `aqbox` has the standard constants, and `same constants` has HETP's."""
    cases = table("peer_cases")
    totals = {ion: cases[f"total {short} [umol/m3]"] for short, ion in IONS.items()}
    if model in ("aqbox", "same constants"):
        cases = _solved(model)
    found = {
        "pH": cases.get(f"{model} pH"),
        "pH_free": cases[f"{model} pH_free"],
        "water": cases[f"{model} water [ug/m3]"],
    }
    for short, gas in GASES.items():
        total = totals[IONS[short]]
        found[short] = 1 - cases[f"{model} {gas}_g [umol/m3]"] / total.where(total > 0)
    return pd.DataFrame(found)


@functools.cache
def _solved(model):
    cases = table("peer_cases")
    totals = {ion: cases[f"total {short} [umol/m3]"] for short, ion in IONS.items()}
    settings = {}
    if model == "same constants":
        removed = np.minimum(totals["Ca+2"], totals["SO4-2"])
        totals |= {ion: totals[ion] - removed for ion in ("Ca+2", "SO4-2")}
        settings = {"mechanism": hetp_mechanism()}
    value = solve(totals, cases["T [K]"], cases["RH"], settings)
    columns = {"pH": "drops.pH", "pH_free": "drops.pH_free", "water [ug/m3]": "air.liquid_water [ug/m3]"}
    columns |= {f"{gas}_g [umol/m3]": f"gas.{gas} [umol/m3]" for gas in GASES.values()}
    return pd.DataFrame({f"{model} {column}": value(label) for column, label in columns.items()})


def gaps(first, second):
    """Their absolute differences; that of the water is a share. `pH` is the first's against the second's pH_free."""
    a, b = answers_of(first), answers_of(second)
    found = (a - b).assign(water=a.water / b.water - 1, across=a.pH - b.pH_free)
    return found.astype(float).abs()


@functools.cache
def single_salts():
    """The measured molalities, with `ratio`: our water over the measured."""
    rows = table("measured_water")
    totals = {salt: 1.0 * (rows.solute == salt) for salt in rows.solute.unique()}
    water = solve(totals, 298.15, rows["water activity"], CLOSED)("air.liquid_water [kg/m3]")
    return rows.assign(ratio=water * rows["molality [mol/kg]"] / 1e-6)


@functools.cache
def eaim_ratios():
    """Ours over E-AIM's, where it has no solids."""
    rows = table("eaim_points").query("caution != caution")
    pressures = {
        gas: aqbox.diagnostic(f"drops.over_{gas} [atm]", needs=f"surface.{gas} [atm]")(lambda _, pressure: pressure)
        for gas in GASES.values()
    }
    totals = {IONS[short]: rows[f"{short} [mol]"] for short in ("NH4", "Na", "SO4", "NO3", "Cl")}
    value = solve(totals, rows["T [K]"], rows["RH"], CLOSED, process("pressures", **pressures))
    found = {"water": value("air.liquid_water [ug/m3]") / 18.01528 / rows["water [mol]"]}
    for acid in ("HNO3", "HCl"):
        theirs = rows[f"p(NH3) p({acid}) [atm2]"]
        found[acid] = value("drops.over_NH3") * value(f"drops.over_{acid}") / theirs.where(theirs > 0)
    return pd.DataFrame(found)
