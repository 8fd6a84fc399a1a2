"""Ventilation, entrainment and dry deposition."""

import numpy as np
import pytest
from support.sites import AIR, TWO_SIZES, at, close, hours, run_site, series

import aqbox

START = {"gas.H2O2": "10 ppb", "aerosol.NaCl": "10 ppb"}
BACKGROUND = {"background.gas.H2O2": "2 ppb", "background.aerosol.NaCl": "2 ppb"}
WEATHER = {
    "clear": {},
    "fog": {"air.lwc": "0.2 g/m3"},
    "two sizes": {"air.lwc": "0.2 g/m3", **TWO_SIZES},
    "fog that comes and goes": {"air.lwc": series("g/m3", {0: 0, 1: 0.2}, repeat="2 h", steps=True)},
}
ENTRAINING = {"process.entrainment": {}}


@pytest.mark.parametrize("weather", WEATHER)
@pytest.mark.parametrize("outside", [0, 2])
def test_ventilation_takes_every_phase_toward_the_background(weather, outside):
    mixing = {"process.ventilation.timescale": "3 h", "air.mixing_height": None}
    result = run_site(START, WEATHER[weather], mixing, BACKGROUND if outside else {})
    expected = outside + (10 - outside) * np.exp(-hours(result) / 3)
    for family in ("H2O2", "Na"):
        assert result[f"total.{family}"].values == close(expected)
        assert result[f"outside.{family}"].values == close(10 - expected)


@pytest.mark.parametrize("weather", WEATHER)
@pytest.mark.parametrize("steps", [False, True])
@pytest.mark.parametrize("outside", [0, 2])
def test_a_rising_layer_dilutes_and_a_sinking_one_does_not(weather, steps, outside):
    height = series("m", {0: 200, 2: 800, 4: 100, 5: 300, 6: 300}, steps=steps)
    air = {"air.mixing_height": height, **(BACKGROUND if outside else {})}
    result = run_site(START, WEATHER[weather], ENTRAINING, air)
    heights = result["air.mixing_height"].values
    dilution = np.cumprod(np.append(1, np.minimum(heights[:-1] / heights[1:], 1)))
    assert dilution[-1] == close(1 / 12)
    for family in ("H2O2", "Na"):
        assert result[f"total.{family}"].values == close(outside + (10 - outside) * dilution)


def test_background_air_may_change_and_keeps_its_populations():
    air = {
        "aerosol.coarse": {},
        "background.aerosol.coarse.NaCl": series("ppb", {0: 0, 6: 6}),
        "process.ventilation.timescale": "2 h",
    }
    result = run_site(air)
    lagging = hours(result) + 2 * np.expm1(-hours(result) / 2)
    assert result["aerosol.coarse.Na [ppb]"].values == close(lagging)
    assert (result["aerosol.default.Na"] == 0).all()


def test_mixing_leaves_a_held_gas_as_it_is():
    air = {"gas.O3": {"held": "30 ppb"}, "air.mixing_height": series("m", {0: 200, 3: 800}, steps=True)}
    result = run_site(air, ENTRAINING, {"process.ventilation.timescale": "1 h"})
    assert result["gas.O3"].values == close(30, rel=1e-12)


def test_dry_deposition_takes_each_gas_and_population_at_its_own_velocity():
    air = {"gas.SO2": "10 ppb", "gas.O3": "10 ppb", "aerosol.sea.KCl": "10 ppb", **START}
    velocities = {"gas": {"SO2": "1 cm/s", "H2O2": "2 cm/s"}, "aerosol": {"sea": "0.5 cm/s"}}
    result = run_site(air, {"process.dry_deposition": velocities})
    for family, velocity in {"S(IV)": 1, "H2O2": 2, "O3": 0, "K": 0.5, "Na": 0}.items():
        left = 10 * np.exp(-velocity * 36 / 300 * hours(result))
        assert result[f"total.{family}"].values == close(left)
        assert result[f"ground.{family} [nmol/m2]"].values == close((10 - left) * AIR * 300)


def test_dry_deposition_leaves_what_is_in_drops():
    velocities = {"gas": {"H2O2": "2 cm/s"}, "aerosol": "1 cm/s"}
    result = run_site(START, WEATHER["fog"], {"process.dry_deposition": velocities})
    as_gas = at(result, "gas.H2O2", 0) / 10
    assert result["total.H2O2"].values == close(10 * np.exp(-as_gas * 72 / 300 * hours(result)))
    assert result["total.Na"].values == close(10)


def test_a_held_gas_deposits_a_steady_flux_whatever_the_height():
    air = {"gas.SO2": {"held": "10 ppb"}, "air.mixing_height": series("m", {0: 100, 3: 900, 6: 50})}
    result = run_site(air, {"process.dry_deposition.gas.SO2": "1 cm/s"})
    assert result["ground.S [nmol/m2]"].values == close(10 * AIR * 36 * hours(result))


@pytest.mark.parametrize("steps", [False, True])
def test_under_a_rising_layer_the_column_and_the_ground_hold_all_that_was_there(steps):
    air = {"air.mixing_height": series("m", {0: 100, 2: 300, 6: 900}, steps=steps)}
    result = run_site(START, ENTRAINING, air, {"process.dry_deposition.aerosol": "1 cm/s"})
    column = result["total.Na [nmol/m3]"] * result["air.mixing_height"]
    assert at(result, "ground.Na [nmol/m2]", 6) > 0.4 * column[0]
    assert (column + result["ground.Na [nmol/m2]"]).values == close(10 * AIR * 100)


def test_under_a_sinking_layer_the_ground_gets_velocity_times_concentration():
    air = {"air.mixing_height": series("m", {0: 700, 6: 100})}
    result = run_site(START, ENTRAINING, air, {"process.dry_deposition.aerosol": "1 cm/s"})
    shrunk, power = 1 - hours(result) / 7, 36 / 100  # the power is v / (-dH/dt)
    assert result["total.Na"].values == close(10 * shrunk**power)
    on_ground = 36 * 10 * AIR * 7 * (1 - shrunk ** (power + 1)) / (power + 1)
    assert result["ground.Na [nmol/m2]"].values == close(on_ground)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"process.ventilation": {}}, r"Add timescale = .* under \[process.ventilation\]"),
        ({"process.ventilation.timescale": "0 h"}, "timescale: must be above zero"),
        ({"air.mixing_height": None, **ENTRAINING}, r"Add mixing_height = .* under \[air\]"),
        ({"air.mixing_height": None, "process.dry_deposition.aerosol": "1 cm/s"}, "Add mixing_height"),
        ({"air.mixing_height": None, "process.dry_deposition.gas.H2O2": "1 cm/s"}, "Add mixing_height"),
        ({"process.dry_deposition.gas.S02": "1 cm/s"}, "SO2"),
        ({"process.dry_deposition.gas.SO2": "-1 cm/s"}, "must not be negative"),
        ({"process.dry_deposition.gas": "1 cm/s"}, "wanted values by name"),
        ({"process.dry_deposition.aerosol.NaCl": "1 cm/s"}, "not a population"),
    ],
)
def test_bad_input_says_what_to_write(changes, message):
    with pytest.raises(aqbox.InputError, match=message):
        run_site(START, changes)
