"""Gases from a file, with aqbox's drops."""

import math

import numpy as np
import pytest
from support.mechanism_files import CAPRAM, FACSIMILE, KPP, scenario_of, written

import aqbox
from aqbox.testing import check_result

FOG = {"air.lwc": "0.2 g/m3", "air.drop_radius": "8 um", "air.solar_zenith": "30 deg", "air.relative_humidity": "100 %"}
SOURCE = {"source.fac": "VARIABLE X HCHO ORA1 SA CO2 ;\n% 1.0D-3 : X = HCHO + ORA1 + SA + CO2 ;"}
MADE = 1 - math.exp(-0.6)


def joined(path, entries=None, extends="standard", **keys):
    return scenario_of({"extends": extends, "include": [path], **keys}, FOG | (entries or {}))


def note(result, start):
    return next(one for one in result.notes if one.startswith(start))


def test_the_usual_names_reach_the_drops_and_are_shown(tmp_path):
    scenario = joined(written(tmp_path, SOURCE), {"gas.X": "1 ppb"})
    result = aqbox.run(scenario)
    check_result(result, scenario)
    assert "HCHO = CH2O, ORA1 = HCOOH, SA = H2SO4(p), CO2." in note(result, "matched to standard")
    for family in ("formaldehyde", "formate", "S(VI)"):
        assert result[f"total.{family} [ppb]"][-1].item() == pytest.approx(MADE, rel=1e-3)
        assert result[f"drops.{family} [ppb]"][-1].item() > 0.01 * MADE
    assert result["lumped.S [ppb]"][-1].item() == pytest.approx(-MADE, rel=1e-3)
    np.testing.assert_array_equal(result["gas.ORA1"], result["gas.HCOOH"])


def test_a_match_can_be_corrected(tmp_path):
    scenario = joined(written(tmp_path, SOURCE), {"gas.X": "1 ppb"}, match={"ORA1": "CH3COOH", "HCHO": False})
    result = aqbox.run(scenario.set({"mechanism.match.CO2": False}))
    assert result["total.acetate [ppb]"][-1].item() == pytest.approx(MADE, rel=1e-3)
    for apart in ("HCHO_file", "CO2_file"):
        assert result[f"gas.{apart} [ppb]"][-1].item() == pytest.approx(MADE, rel=1e-3)
    assert "HCHO as HCHO_file" in note(result, "kept apart")


@pytest.mark.parametrize(
    ("match", "words"),
    [
        ({"ORA": "HCOOH"}, "match.ORA: the files have no gas of this name. Did you mean 'ORA1'?"),
        ({"ORA1": "formic"}, "is no gas of standard, nor a formula"),
        ({"ORA1": True}, "or false to keep it apart"),
        ({"X": "H2SO4(p)"}, "must stay a gas"),
    ],
)
def test_a_bad_match_is_refused(tmp_path, match, words):
    with pytest.raises(aqbox.InputError, match=words):
        joined(written(tmp_path, SOURCE), match=match)


def test_a_name_whose_atoms_differ_is_not_matched(tmp_path):
    path = written(
        tmp_path,
        {"a.kpp": "#DEFVAR\nOP1 = 3C + 8H; HONO = IGNORE; HNO2 = IGNORE;\n#EQUATIONS\nOP1 = HONO + HNO2 : 1.;"},
    )
    result = aqbox.run(joined(path))
    assert note(result, "matched").startswith("matched to standard: HNO2.")


@pytest.mark.parametrize(
    ("other", "match"), [("HC3", "ACO3 = CH3C(O)O2."), ("CH3CO3", "CH3CO3 = CH3C(O)O2."), ("X", "no gas.")]
)
def test_racms_name_is_not_taken_for_the_mcms(tmp_path, other, match):
    path = written(tmp_path, {"a.fac": f"VARIABLE ACO3 {other} ;\n% 1.0 : ACO3 = {other} ;"})
    assert f"matched to multiphase: {match}" in joined(path, extends="multiphase")._setup.mechanism.notes[-1]


def test_a_gas_can_be_made_soluble_beside_the_include(tmp_path):
    path = written(tmp_path, {"a.fac": "VARIABLE X GLYOX ;\n% 1.0D-3 : X = GLYOX ;"})
    henry = {"henry_glyoxal": {"equation": "CHOCHO(g) = CHOCHO", "K": "1e9 M/atm"}}
    result = aqbox.run(joined(path, {"gas.X": "1 ppb"}, equilibrium=henry))
    assert result["drops.CHOCHO [ppb]"][-1].item() == pytest.approx(MADE, rel=2e-3)


def test_the_air_is_the_scenarios(tmp_path):
    scenario = joined(written(tmp_path, KPP), {"air.pressure": "500 hPa", "time.duration": "0 s"})
    result, air = aqbox.run(scenario, select=["rate_coefficient.*"]), 5e4 / 1.380649e-23 / 290 / 1e6
    assert result["rate_coefficient.K2"].item() == pytest.approx(6e-34 * (290 / 300) ** -2.4 * 0.21 * air**2, rel=1e-6)
    low = 2e-30 * (290 / 300) ** -3 * air
    falloff = low / (1 + low / 2.5e-11) * 0.6 ** (1 / (1 + math.log10(low / 2.5e-11) ** 2))
    assert result["rate_coefficient.K4"].item() == pytest.approx(falloff, rel=1e-6, abs=0)


def test_a_reaction_that_both_have_counts_once(tmp_path):
    host = {
        "extends": "standard",
        "species": ["OH(g)", "CH3O2(g)"],
        "variables": {"KMT12": 1e-3},
        "reaction": {
            "R1": {"equation": "CH3O2(g) + CH3O2(g) -> products", "k": "1e-12 cm3/molec/s"},
            "sulfur": {"equation": "SO2(g) + OH(g) + M -> products", "expression": 1e-31, "process": "radicals"},
            "other": {"equation": "SO2(g) -> products", "expression": "KMT12", "process": "radicals"},
        },
    }
    entries = {"gas.CH3O2": "1e10 molec/cm3", "gas.SO2": "1 ppb", "gas.OH": "1e6 molec/cm3", "air.lwc": "0 g/m3"}
    result = aqbox.run(joined(written(tmp_path, FACSIMILE), entries, extends=host))
    assert note(result, "the files have the reactants").endswith("which are off: R1, sulfur.")
    left = 1e10 / (1 + 2e-13 * math.exp(365 / 290) * 1e10 * 600)
    assert result["gas.CH3O2 [molec/cm3]"][-1].item() == pytest.approx(left, rel=2e-3)
    assert result["gas.SO2 [ppb]"][-1].item() == pytest.approx(math.exp(-0.6), rel=2e-3)


def test_multiphase_gives_way_to_the_files(tmp_path):
    entries = {"gas.O3": "40 ppb", "gas.CH4": "1.8 ppm", "gas.SO2": "1 ppb"}
    scenario = joined(written(tmp_path, FACSIMILE), entries, extends="multiphase")
    result = aqbox.run(scenario)
    off = note(result, "the files have the reactants").rpartition(": ")[2].rstrip(".").split(", ")
    reactions = scenario._setup.mechanism.reactions
    assert any({"OH(g)", "CH4(g)"} <= dict(reactions[name].laws[0].orders).keys() for name in off)
    assert not any(result[f"extent.{name}"].any() for name in off if f"extent.{name}" in result)
    assert result["extent.R4"][-1].item() > 0
    assert result["drops.OH"][-1].item() > 0


def test_a_users_own_repeat_is_noted(tmp_path):
    own = {"extra": {"equation": "X(g) -> products", "k": "1e-3 1/s"}}
    scenario = joined(written(tmp_path, SOURCE), {"gas.X": "1 ppb"}, reaction=own)
    assert "factors.R1 = 0 under [process.file_gas]" in note(aqbox.run(scenario), "reaction.extra")
    mended = aqbox.run(scenario.set({"process.file_gas.factors.R1": 0}))
    assert mended["gas.X [ppb]"][-1].item() == pytest.approx(1 - MADE, rel=1e-3)


def test_caprams_own_drops_are_left_out(tmp_path):
    result = aqbox.run(joined(written(tmp_path, CAPRAM)))
    assert note(result, "the files' 5 reactions of solutes")
    assert "C=O = CH2O" in note(result, "matched")
    assert "drops.Hp" not in result
