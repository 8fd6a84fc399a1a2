"""Random aerosols through random cooling and warming, with chemistry and transport."""

import numpy as np
import pytest
from support.growth import growing
from support.small_box import stepping

import aqbox
from aqbox.testing import check_result

SALTS = ["(NH4)2SO4", "NH4HSO4", "NH4NO3", "NaCl", "H2SO4", "CaCO3", "soot", "FeCl3", "MnSO4"]
GASES = ["SO2", "H2O2", "O3", "NH3", "HNO3", "NO2", "CH2O", "HCl", "HCOOH"]
PROCESS = "process.condensation"


def random_cloud(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(low * (high / low) ** random.random())

    def sometimes(entries):
        return entries if random.random() < 0.35 else {}

    kelvin, seconds, turns, swing = random.uniform(260, 303), between(600, 20000), random.integers(1, 6), between(1, 12)
    times = [f"{seconds * at / turns} s" for at in range(turns + 1)]
    rates = [(-1) ** at * swing * turns / seconds for at in range(turns + 1)]  # K/s of cooling
    entries = {
        "time": {"duration": f"{seconds} s", "output_every": f"{seconds / 20} s"},
        "air.temperature": f"{kelvin} K",
        "air.pressure": f"{random.uniform(600, 1030)} hPa",
        "air.relative_humidity": f"{random.choice([30, 60, 90, 98, 99.7])} %",
        "air.mixing_height": f"{between(20, 1000)} m",
        f"{PROCESS}.classes": int(random.integers(1, 5)),
        f"{PROCESS}.accommodation": between(0.03, 1),
    }
    entries |= [
        {
            "process.parcel.updraft": stepping(
                {t: f"{np.clip(100 * r, -10, 10)} m/s" for t, r in zip(times, rates, strict=True)}
            )
        },
        {"process.parcel.heating": stepping({t: f"{-r} K/s" for t, r in zip(times, rates, strict=True)})},
        {"air.temperature": {"at": {t: f"{kelvin - swing * (at % 2)} K" for at, t in enumerate(times)}}},
    ][seed % 3]
    for name in ["fine", "other"][: random.integers(1, 3)]:
        entries |= {f"aerosol.{name}.{salt}": f"{between(0.01, 20)} ug/m3" for salt in random.choice(SALTS, 2)}
        entries[f"{PROCESS}.median_radius.{name}"] = f"{between(0.01, 1)} um"
        entries[f"{PROCESS}.geometric_sd.{name}"] = random.uniform(1.1, 2.2)
        entries |= sometimes({f"{PROCESS}.kappa.{name}": float(random.choice([0, 0.01, 0.3, 1.2]))})
        entries |= sometimes({f"{PROCESS}.number.{name}": f"{between(0.1, 100)} 1/cm3"})
    entries |= {f"gas.{gas}": f"{between(0.05, 30)} ppb" for gas in GASES if random.random() < 0.6}
    for more in (
        {"process.droplet_deposition": {}},
        {"process.dry_deposition.aerosol": "0.2 cm/s"},
        {"process.ventilation.timescale": f"{between(1, 20)} h", "background.aerosol.fine.NaCl": "1 ug/m3"},
        {"process.entrainment": {}, "air.mixing_height": stepping({"0 s": "100 m", f"{seconds / 2} s": "200 m"})},
        {"process.emissions.aerosol.fine.NH4HSO4": "1 ug/m3/h"},
        {"process.gas_conversion.SO2": "2 %/h"},
        {"process.gas_absorption.law": "equilibrium"},
    ):
        entries |= sometimes(more)
    return growing(entries)


def in_classes(result, name):
    """Per mole of air, worked out from what each class reports."""
    return (
        result[f"drops_by_size.{name}"].values.sum(axis=1)
        * result["air.temperature"].values
        / result["air.pressure"].values
        * 8.314462618
    )


@pytest.mark.parametrize("seed", range(12))
def test_water_number_and_elements_close_and_each_class_is_neutral(seed):
    scenario = random_cloud(seed)
    result = aqbox.run(scenario)
    check_result(result, scenario)
    held = {
        "water": in_classes(result, "water [g/m3]") / aqbox.species("H2O").molar_mass
        + result["air.water_vapour"].values,
        "number": in_classes(result, "number [1/m3]") / 6.02214076e23,
    }
    for name, amount in held.items():
        booked = result.budget(f"{name} [mol/mol]").sum(axis=1).values
        assert amount - amount[0] == pytest.approx(booked, rel=0, abs=1e-10 * amount.max()), name


def test_classes_activate_and_dry_any_number_of_times():
    cycles = 12
    cooling = {f"{10 * at} min": f"{283 - 2 * (at % 2)} K" for at in range(2 * cycles + 1)}
    scenario = growing(
        {"air.temperature": {"at": cooling}, "time.duration": f"{20 * cycles} min", "time.output_every": "10 min"}
    )
    result = aqbox.run(scenario)
    check_result(result, scenario)
    drops, radius = result["air.drop_number"].values, result["drops_by_size.radius"].values
    assert (drops[1::2] > 100).all()
    assert (drops[0::2] < 5).all()
    assert radius[-1] == pytest.approx(radius[2], rel=0.02)
    assert result["air.relative_humidity"].values[0::2] == pytest.approx(98, abs=1e-3)
