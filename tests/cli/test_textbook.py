"""The exercises of a course on cloud chemistry: each must print or draw its answer."""

import re
from pathlib import Path

import pytest
from support.scenario_files import command

import aqbox
from aqbox.figures.typesetting import quantity_label

CLOUD = """
format = 1
time.duration = "0 s"
air = { temperature = "298.15 K", lwc = "0.1 g/m3" }
gas = { SO2 = { held = "1 ppb" } }
process.speciation.activity = "ideal"
"""
PARCEL = """
format = 1
time = { duration = "90 s", output_every = "0.5 s" }
air = { temperature = "283 K", relative_humidity = "98 %" }
aerosol = { NaCl = "1 ug/m3" }
process.condensation = { median_radius = "0.05 um", geometric_sd = 1, classes = 1 }
process.parcel.updraft = "1 m/s"
"""
BY_PH = {"drops.pH": [2, 3, 4, 5, 6]}


def printed(text, *arguments):
    Path("it.toml").write_text(text)
    done = command(arguments[0], "it.toml", *arguments[1:])
    assert done.status == 0, done.err
    return done.out


def after(label, text):
    return float(re.search(rf"{re.escape(label)} +(\S+)", text)[1])


def test_a_run_prints_what_was_selected():
    text = printed(CLOUD, "run", "--set", "drops.pH={held=4}", "--select", "drops.HSO3- [M]", "--select", "gas.*")
    assert after("drops.HSO3- [M]", text) == pytest.approx(1.3e-9 * 0.013 / 1e-4, rel=1e-3)
    assert after("gas.SO2 [ppb]", text) == 1
    assert "Main ions" not in text  # H+ was not kept


def test_one_instant_prints_its_rates():
    text = printed(CLOUD, "run", "--set", "drops.pH={held=4}", "--set", "gas.H2O2={held='1 ppb'}")
    assert after("oxidation_h2o2", text) == pytest.approx(7.45e7 * 1.3e-9 * 0.013 * 8.3e-5 / 1.0013, rel=5e-3)


@pytest.mark.parametrize("names", [(), ("drops.S(IV)",)])
def test_solubility_is_drawn_against_ph(names):
    ax = aqbox.run(aqbox.loads(CLOUD).set({"drops.pH": {"held": 4}}), BY_PH).plot(*names).axes[0]
    assert (ax.get_xlabel(), ax.get_yscale()) == ("pH", "log")
    assert ax.lines[0].get_ydata()[0] == pytest.approx(1.3e-3 * 2.3, rel=1e-4)


def test_a_sweep_prints_what_depends_on_its_input():
    assert "drops.S(IV) [uM]" in printed(CLOUD, "sweep", "--vary", "drops.pH=3,4")
    assert "air.peak_supersaturation" in printed(PARCEL, "sweep", "--vary", "process.parcel.updraft [m/s]=1,2")


def test_a_class_follows_its_kohler_curve():
    result = aqbox.run(aqbox.loads(PARCEL))
    top = result["drops_by_size.equilibrium_humidity [%]"].max() - 100
    assert float(top) == pytest.approx(float(result["drops_by_size.critical_supersaturation"][0, 0]), rel=0.01)
    ax = result.plot("drops_by_size.critical_supersaturation").axes[0]
    assert ax.lines[-1].get_xdata() == pytest.approx([0.05], rel=0.01)


def test_an_ensemble_shows_what_its_collector_catches():
    caught = aqbox.loads(CLOUD).set({"process.collector": {}, "air.drop_radius": "10 um"})
    figure = aqbox.run(caught, {"gas.SO2 [ppb]": [1, 2]}).plot()
    assert any("pH collected" in ax.get_title("left") for ax in figure.axes)


def test_ozone_that_cycles_in_sunlight_is_not_called_used_up():
    day = ("mechanism=multiphase", "time.duration=1 min", "gas.O3=50 ppb", "air.solar_zenith=30 deg")
    text = printed(CLOUD, "run", *(f"--set={one}" for one in day))
    assert re.search(r"O3 +50.0 +50.0 +\d", text)


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("process.emissions.gas.HNO3", "emissions of HNO₃(g)"),
        ("process.droplet_deposition.velocity", "droplet deposition velocity"),
        ("process.oxidation_o3.B1", "O₃ oxidation B1"),
        ("process.gas_conversion.SO2", "gas conversion SO₂"),
        ("process.aqueous_iron.factors.C12", "aqueous iron factors, C12"),
        ("constants.henry_SO2", "constant henry SO₂"),
        ("background.gas.O3", "background O₃(g)"),
    ],
)
def test_an_input_is_labelled_in_words(name, label):
    assert quantity_label(name) == label
