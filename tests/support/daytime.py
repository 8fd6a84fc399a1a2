"""The daytime cases as scenarios, and their answers."""

from pathlib import Path

import numpy as np
import pandas as pd

import aqbox

DATA = Path(__file__).parents[1] / "data"
CASES = pd.read_csv(DATA / "daytime_cases.csv").set_index(["kind", "quantity"])
ANSWERS = pd.read_csv(DATA / "daytime_answers.csv")
LEFT_OUT = ("oxidation_metals", "oxidation_no2", "oxidation_hono", "haze_partitioning")
# Each column as a name, or as one over another.
COLUMNS = {
    "pH": "drops.pH",
    "sulfate_uM": "drops.S(VI)",
    "H2O2_aq_uM": "drops.H2O2",
    "OH_aq_M": "drops.OH [M]",
    "HO2_plus_O2m_aq_M": "drops.HO2 [M] & drops.O2- [M]",
    "formate_uM": "drops.formate",
    "oxalate_uM": "drops.oxalate",
    "HMSA_uM": "drops.HMSA",
    "nitrate_uM": "drops.N(V)",
    "FeII_share": "drops.Fe(II) over drops.Fe",
    "CuI_share": "drops.Cu(I) over drops.Cu",
    **{f"{gas}_gas_per_cm3": f"gas.{gas} [molec/cm3]" for gas in ("OH", "HO2")},
    **{f"{gas}_gas_ppb": f"gas.{gas}" for gas in ("O3", "NO", "NO2", "NO3", "N2O5", "HNO2", "SO2", "H2O2", "CH2O")},
    "sulfate_total_ppb": "total.S(VI)",
    "H2O2_total_ppb": "total.H2O2",
    "formic_total_ppb": "total.formate",
    "glyoxal_total_ppb": "total.glyoxal",
}


def zenith_series(setting):
    """The cases keep the declination of Spencer's series for their first day, and count in solar hours."""
    x = 2 * np.pi * (setting["day_of_year"] - 1) / 365
    waves = [1, np.cos(x), np.sin(x), np.cos(2 * x), np.sin(2 * x), np.cos(3 * x), np.sin(3 * x)]
    declination = np.dot([0.006918, -0.399912, 0.070257, -0.006758, 0.000907, -0.002697, 0.00148], waves)
    minutes, north = (
        np.arange(0, 60 * (setting["end_h"] - setting["start_h"]) + 1, 5),
        np.deg2rad(setting["latitude_deg"]),
    )
    hour_angle = np.deg2rad(15 * (setting["start_h"] + minutes / 60 - 12))
    cosine = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    return {"at": {f"{at} min": f"{one} rad" for at, one in zip(minutes, np.arccos(cosine), strict=True)}}


def daytime_case(case):
    setting, gases, particles = (CASES[case][kind].dropna() for kind in ("setting", "gas", "particle"))
    onset = setting["cloud_from_h"] - setting["start_h"]
    entries = {
        "time.duration [h]": setting["end_h"] - setting["start_h"],
        "time.output_every [min]": setting["output_every_min"],
        "air.temperature [K]": setting["temperature_K"],
        "air.pressure [hPa]": setting["pressure_hPa"],
        "air.water_vapour [%]": 100 * setting["water_vapour_hPa"] / setting["pressure_hPa"],
        "air.solar_zenith": zenith_series(setting),
        "air.lwc": {"at": {"0 h": "0 g/m3", f"{onset} h": f"{setting['lwc_g_m3']} g/m3"}, "steps": True},
        "air.drop_radius [um]": setting["drop_radius_um"],
        "process.speciation.activity": "ideal",
        **{f"process.{name}.enabled": False for name in LEFT_OUT},
        **{f"gas.{gas}": {"initial": f"{ppb} ppb"} for gas, ppb in gases.items()},
        **{f"aerosol.{ion} [nmol/m3]": one for ion, one in particles.items()},
    }
    least = 'format = 1\nmechanism = "multiphase"\ntime.duration = "1 h"\nair.temperature = "280 K"'
    return aqbox.loads(least).set(entries)


def compared(case, result):
    """Found and wanted, by column. At the cloud's onset the answers show the air before it, and a run that after."""
    answers = ANSWERS[ANSWERS["case"] == case]
    is_compared = (answers["solar_hour"] != CASES[case]["setting", "cloud_from_h"]).to_numpy()
    columns = {}
    for column, text in COLUMNS.items():
        names, _, whole = text.partition(" over ")
        with np.errstate(invalid="ignore"):
            found = sum(result[name].values for name in names.split(" & ")) / (result[whole].values if whole else 1)
        kept = is_compared & answers[column].notna().to_numpy()
        columns[column] = found[kept], answers[column].to_numpy()[kept]
    return columns
