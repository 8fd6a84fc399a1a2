"""Emissions and gas-phase conversion."""

import numpy as np
import pytest
from support.sites import AIR, HEIGHT, at, close, hours, in_drops, run_site, series

import aqbox

AVOGADRO = 6.02214076e23


def one_ppb_an_hour(molar_mass):
    """Each unit, with the number of them that it takes."""
    return {
        "ppb/h": 1,
        "ppt/min": 1000 / 60,
        "nmol/m3/h": AIR,
        "molec/cm3/s": AIR * 1e-15 * AVOGADRO / 3600,
        "ug/m3/s": AIR * molar_mass / 1000 / 3600,
        "µg m-3 h-1": AIR * molar_mass / 1000,
        "umol/m2/h": AIR * HEIGHT / 1000,
        "molec/cm2/s": AIR * HEIGHT * 1e-13 * AVOGADRO / 3600,
        "ng/m2/s": AIR * HEIGHT * molar_mass / 3600,
        "kg/ha/d": AIR * HEIGHT * molar_mass * 1e-8 * 24,
        "kg/km2/h": AIR * HEIGHT * molar_mass * 1e-6,
    }


@pytest.mark.parametrize("unit", one_ppb_an_hour(1))
def test_a_source_is_the_same_in_every_unit(unit):
    sources = {
        f"process.emissions.{key}": f"{one_ppb_an_hour(molar_mass)[unit]} {unit}"
        for key, molar_mass in (("gas.SO2", 64.06), ("aerosol.NaCl", 58.44))
    }
    result = run_site(sources)
    assert result["gas.SO2"].values == close(hours(result), rel=1e-4)
    assert result["aerosol.Cl [ppb]"].values == close(hours(result), rel=1e-4)
    assert result["budget.S.emissions"].values == close(hours(result), rel=1e-4)


def test_an_area_source_fills_a_rising_column():
    air = {"air.mixing_height": series("m", {0: 100, 6: 700}), "process.entrainment": {}}
    result = run_site(air, {"process.emissions.gas.SO2": "14.5 umol/m2/h"})
    assert (result["gas.SO2 [umol/m3]"] * result["air.mixing_height"]).values == close(14.5 * hours(result))


def test_particles_go_to_their_population_and_a_lone_ion_brings_its_acid():
    sources = {"sea.NaCl": "2 nmol/m3/h", "SO4-2": "2 neq/m3/h", "soot": "1 ug/m3/h"}
    result = run_site({"aerosol.sea": {}}, {f"process.emissions.aerosol.{k}": v for k, v in sources.items()})
    names = ("sea.Na", "default.Na", "default.S(VI)", "default.H+", "soot [ug/m3]")
    assert [at(result, f"aerosol.{name}", 6) for name in names] == close([12, 0, 6, 12, 6])


def test_a_gas_emitted_in_fog_dissolves():
    result = run_site({"air.lwc": "0.2 g/m3", "process.emissions.gas.HNO3": "10 nmol/m3/h"})
    assert in_drops(result, "N(V)") == close(10 * hours(result))


def test_a_one_second_pulse_between_outputs_arrives_whole():
    pulse = {"at": {"0 s": "0 ppb/s", "1000 s": "5 ppb/s", "1001 s": "0 ppb/s"}, "steps": True}
    assert at(run_site({"process.emissions.gas.SO2": pulse}), "gas.SO2", 0.5) == close(5, rel=1e-9)


@pytest.mark.parametrize("mechanism", ["standard", "jacob1983", "lin1994"])
def test_gases_convert_at_first_order_in_every_mechanism(mechanism):
    scenario = aqbox.loads(f"""
        format = 1
        mechanism = "{mechanism}"
        time = {{ duration = "10 h" }}
        air = {{ temperature = "5 degC" }}
        gas = {{ SO2 = "10 ppb", NO2 = "20 ppb" }}
        process.gas_conversion = {{ SO2 = "3 %/h", NO2 = "10 %/h" }}
    """)
    result = aqbox.run(scenario)
    sulfate = -10 * np.expm1(-0.03 * hours(result))
    assert result["aerosol.S(VI) [ppb]"].values == close(sulfate)
    assert result["aerosol.H+ [ppb]"].values == close(2 * sulfate)
    assert result["gas.HNO3"].values == close(-20 * np.expm1(-0.1 * hours(result)))
    assert result["total.S"].values == close(10, rel=1e-10)


def test_sulfate_made_in_fog_joins_the_drops():
    air = {"air.lwc": "0.2 g/m3", "gas.SO2": {"held": "100 nmol/m3"}, "process.gas_conversion.SO2": "3 %/h"}
    assert in_drops(run_site(air), "S(VI)")[-1] == close(18)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"process.emissions.gas.SO2": "1 umol/m2/h", "air.mixing_height": None}, "Add mixing_height"),
        ({"process.emissions.gas.SO2": "1 ppb"}, r"emissions.gas.SO2"),
        ({"process.emissions.gas.SO2": 1}, r"emissions.gas.SO2"),
        ({"process.emissions.gas.SO2": "1 uM/h"}, "wanted a rate in air or per area"),
        ({"process.emissions.gas.SO2": "-1 ppb/h"}, "must not be negative"),
        ({"process.emissions.aerosol.sea.NaCl": "1 ug/m3/h"}, "not a population"),
        ({"process.gas_conversion.SO2": 3}, "gas_conversion.SO2"),
        ({"process.gas_conversion.so2": "3 %/h"}, "'SO2'"),
    ],
)
def test_bad_input_says_what_to_write(changes, message):
    with pytest.raises(aqbox.InputError, match=message):
        run_site(changes)
