"""A beginner's slips: each gives the right value, or advice that works."""

import re
import shlex

import pytest
from support.scenario_files import command

import aqbox

CLOUD = """
format = 1
time.duration = "1 min"
air = { temperature = "283.15 K", pressure = "1000 hPa", lwc = "0.1 g/m3" }
gas = { SO2 = "5 ppb", O3 = "50 ppb" }
"""
GROWING = {
    "air.lwc": None,
    "aerosol.NaCl": "1 ug/m3",
    "process.condensation": {"median_radius": "0.05 um", "geometric_sd": 1, "classes": 1},
    "process.parcel.updraft": "1 m/s",
}
DAY = {"mechanism": "multiphase", "air.solar_zenith": "30 deg"}


def run(changes):
    return aqbox.run(aqbox.loads(CLOUD).set(changes))


def advice(result, start, table):
    (note,) = (one for one in result.notes if one.startswith(start))
    return {f"{table}.{key}": value for key, value in re.findall(r'(\w+) = "([^"]+)"', note)}


def test_a_sunlit_cloud_without_methane_is_told_of_its_hydroxyl():
    bare = run(DAY)
    mended = run(DAY | advice(bare, "gas: there is no CH4", "gas"))
    assert mended["gas.OH"][-1] < 0.3 * bare["gas.OH"][-1]
    assert not any("CH4" in note for note in (*mended.notes, *run({"mechanism": "multiphase"}).notes))


def test_the_sunlit_mechanism_without_a_sun_says_that_it_is_night():
    night = run({"mechanism": "multiphase"})
    day = run({"mechanism": "multiphase"} | advice(night, "air.solar_zenith", "air"))
    assert day["gas.OH"][-1] > 1e3 * night["gas.OH"][-1]


def test_a_cloud_without_water_is_told_so():
    assert run(advice(run({"air.lwc": None}), "air.lwc", "air"))["air.fog"].all()
    assert not run({"air.lwc": "0 g/m3"}).notes


@pytest.mark.parametrize("vapour", ["1 %", "10 hPa", "7.652 g/m3", "6.282 g/kg", "0.006282 kg/kg"])
def test_water_vapour_in_any_unit_starts_a_parcel(vapour):
    result = run(GROWING | {"air.water_vapour": vapour, "time.duration": "0 s"})
    assert result["air.water_vapour [%]"].item() == pytest.approx(1, rel=2e-4)


def test_water_vapour_by_mass_serves_gas_reactions():
    by_mass, by_moles = (run(DAY | {"air.water_vapour": one})["gas.OH"].values for one in ("6.282 g/kg", "1 %"))
    assert by_mass == pytest.approx(by_moles, rel=1e-3)


def test_a_parcel_that_leaves_the_troposphere_is_told_so():
    far = {"air.relative_humidity": "98 %", "process.parcel.updraft": "20 m/s", "time.duration": "1 h", "gas": None}
    with pytest.raises(aqbox.SolverError, match=r"By then, air.temperature \[K\] was outside 243"):
        run(GROWING | far)


def test_numpys_logspace_leads_to_a_range_of_values(tmp_path):
    (file := tmp_path / "cloud.toml").write_text(CLOUD)
    refusal = command("sweep", file, "--vary", "gas.SO2 [ppb]=logspace(1,2,3)").err
    assert "'geomspace'? A range takes its first value" in refusal


def test_a_gas_is_held_by_its_dotted_key():
    assert run({"gas.SO2.held": "2 ppb"})["gas.SO2"].values[-1] == pytest.approx(2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pH": 4}, "Did you mean 'drops.pH'"),
        ({"updraft": "1 m/s"}, "Did you mean 'process.parcel.updraft'"),
        ({"air.updraft": "1 m/s"}, "belongs under [process.parcel]"),
        ({"gas.NO": "1 ppb"}, "If NO is meant, choose a mechanism"),
        ({"air.wL": "1 g/m3"}, "Did you mean 'lwc'"),
        ({"air.lwc": "1e-6 m3/m3"}, "1e-6 is 1 g/m3"),
        ({"aerosol.sulfate": "1 ug/m3"}, "Did you mean 'SO4-2'"),
        ({"constants.H_SO2": "1.23 M/atm"}, "Did you mean 'henry_SO2'"),
        (GROWING | {"air.water_vapour": 0.01}, "'7.5 g/kg'"),
        (GROWING | {"air.water_vapour": "1 %", "air.relative_humidity": "95 %"}, "or air.water_vapour out"),
        (
            {"process.aerosol_water": {}, "air.relative_humidity": "90 %", "drops.NaCl": "1 uM"},
            "drops: an amount per litre needs the water",
        ),
    ],
)
def test_a_refusal_points_the_right_way(changes, words):
    with pytest.raises(aqbox.InputError, match=re.escape(words)):
        run(changes)


@pytest.mark.parametrize(
    ("typed", "meant"), [("drops.sulfate", "drops.S(VI)"), ("drops.H2SO3", "drops.SO2"), ("aq.SO2", "drops.SO2")]
)
def test_a_textbooks_name_leads_to_the_same_thing(typed, meant):
    with pytest.raises(aqbox.InputError, match=re.escape(f"Did you mean {meant!r}")):
        run({"gas.H2O2": "1 ppb"})[typed]


@pytest.mark.parametrize(("name", "slip"), [("run", "--set gas.SO2=5 ppb"), ("sweep", "--vary gas.SO2 [ppb]=1,2")])
def test_a_unit_outside_the_quotes_is_put_back(tmp_path, name, slip):
    (file := tmp_path / "cloud.toml").write_text(CLOUD)
    refusal = command(name, file, *slip.split())
    assert refusal.status == 2
    assert command(name, file, *shlex.split(refusal.err.partition("quotes:")[2])).status == 0


def test_a_list_with_its_unit_at_the_end_is_told_where_that_goes():
    with pytest.raises(aqbox.InputError, match=re.escape("as 'gas.SO2 [UNIT]'")):
        aqbox.run(aqbox.loads(CLOUD), {"gas.SO2": [1, 2, "5 ppb"]})
