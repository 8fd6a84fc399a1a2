import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from support.scenario_files import BROMINE, MET, SMALL, VALLEY, assert_same, values

import aqbox
from aqbox.scenario.scenario import input_files, setup_of


@pytest.fixture
def small():
    return aqbox.loads(SMALL)


def given(scenario, name):
    value = setup_of(scenario).inputs[name]
    return value.scale[0], value.unit


def role(scenario, name):
    return next(stock.role for stock in setup_of(scenario).composition.stocks if stock.name == name)


@pytest.mark.parametrize(
    "changes",
    [
        {"gas.SO2": "7 ppb"},
        {"gas.SO2 [ppb]": 7},
        {"gas.SO2 [ppb]": np.float32(7)},
        {"gas.SO₂": "7 ppb"},
        {"gas.SO2(g)": "7 ppb"},
        {"gas": {"SO2": "7 ppb"}},
    ],
)
def test_ways_to_write_one_change(small, changes):
    changed = small.set(changes)
    assert given(changed, "gas.SO2") == (7, "ppb")
    assert given(changed, "gas.H2O2") == (1, "ppb")
    assert given(small, "gas.SO2") == (5, "ppb")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        *(("aerosol.SO4-2", f"aerosol.{ion}") for ion in ("SO4--", "SO4^2-", "SO42-", "SO₄²⁻", "default.SO4-2")),
        ("gas.CH2O", "gas.HCHO"),
    ],
)
def test_another_spelling_replaces_and_does_not_add(small, first, second):
    assert given(small.set({first: "1 ppb"}).set({second: "2 ppb"}), first) == (2, "ppb")


def test_held_stays_held(small):
    changed = small.set({"gas.O3": "1 ppb", "gas.CO2 [ppm]": 280})
    assert (role(changed, "gas.O3"), role(changed, "gas.CO2")) == ("held", "held")
    assert values(aqbox.run(changed), "gas.O3") == pytest.approx(1)
    assert role(small.set({"gas.O3": {"initial": "1 ppb"}}), "gas.O3") == "initial"
    assert values(aqbox.run(small.set({"drops.pH": 3.5})), "drops.pH") == pytest.approx(3.5)


def test_one_key_of_a_value(small):
    for name, water in (("a.csv", 0.1), ("b.csv", 0.3)):
        Path(name).write_text(f"time [h],W\n0,{water}\n2,{water}\n")
    first = small.set({"air.lwc": {"file": "a.csv", "column": "W", "unit": "g/m3"}})
    second = first.set({"air.lwc.file": "b.csv", "gas.O3.held": "7 ppb"})
    assert values(aqbox.run(second), "air.lwc") == pytest.approx(0.3)
    assert given(second, "gas.O3") == (7, "ppb")
    assert [path.name for path in input_files(second)] == ["b.csv"]


def test_none_removes(small):
    with_wind = small.set({"process.ventilation.timescale": "1 h"})
    removed = with_wind.set({"process.ventilation": None, "gas.H2O2": None, "gas.NH3": None})
    assert not {"process.ventilation.timescale", "gas.H2O2"} & setup_of(removed).inputs.keys()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gas.S02": None}, "Did you mean 'gas.SO2'"),
        ({"process.hmsa": None}, "process.hmsa.enabled"),
        ({"format": 2}, "newer aqbox"),
        ({"gas.SO2": object()}, "wanted text such as"),
        ({"gas.SO2": np.ones(3)}, "one number"),
        ({"gas.SO2 [ppb]": float("nan")}, "finite"),
        ({"title": "\udc80"}, "title"),
        ({5: "1 ppb"}, "not a name"),
        ("gas.SO2", "wanted names and values"),
    ],
)
def test_bad_changes(small, changes, words):
    with pytest.raises(aqbox.InputError, match=words):
        small.set(changes)


def test_a_new_law_drops_only_what_it_lacks(small):
    prefix = "process.droplet_deposition"
    turbulent = small.set({prefix: {"law": "turbulent", "viscosity": "2e-5 Pa s", "friction_velocity": "0.2 m/s"}})
    stokes = turbulent.set({f"{prefix}.law": "stokes"})
    assert given(stokes, f"{prefix}.viscosity")[0] == 2e-5
    assert f"{prefix}.friction_velocity" not in setup_of(stokes).inputs
    with pytest.raises(aqbox.InputError, match="friction_velocity: unknown key with law 'stokes'"):
        turbulent.set({prefix: {"law": "stokes", "friction_velocity": "0.3 m/s"}})


def test_a_scenario_stands_alone_once_read():
    Path("met.csv").write_text(MET)
    Path("own.toml").write_text(BROMINE)
    Path("outer.toml").write_text('format = 1\nextends = "own.toml"\n')
    Path("fog.toml").write_text(VALLEY.replace('"standard"', '"outer.toml"').replace('"3 d"', '"16 h"'))
    scenario = aqbox.load("fog.toml").set({"gas.HOBr": "1 ppb", "constants.henry_SO2": "2 M/atm"})
    first = aqbox.run(scenario)
    first.save("fog.nc")
    assert {path.name for path in input_files(scenario)} == {"met.csv", "own.toml", "outer.toml"}
    for path in (*input_files(scenario), Path("fog.toml")):
        path.unlink()
    assert values(first, "budget.S(VI).oxidation_hobr")[-1] > 0
    for again in (
        aqbox.open("fog.nc").scenario,
        aqbox.loads(scenario.to_toml()),
        pickle.loads(pickle.dumps(scenario)),
        copy.deepcopy(scenario),
    ):
        assert_same(first, aqbox.run(again))


def test_a_notebook_shows_the_title_as_text(small):
    assert "&lt;b&gt;fog" in small.set({"title": "<b>fog"})._repr_html_()
