import numpy as np
import pytest
from hypothesis import given, seed, settings
from support.small_box import UNSHRUNK

import aqbox
from aqbox.testing import check_result, scenarios

CLOUD = aqbox.example("sunlit-cloud").set({"time.duration": "10 min", "air.lwc": "0.3 g/m3"})
LEAST = (
    'format = 1\nmechanism = "multiphase"\ntime.duration = "10 min"\nair = {temperature = "285 K", lwc = "0.3 g/m3"}'
)


def last(result, name):
    return result[name].values[..., -1]


@seed(13)
@settings(UNSHRUNK, max_examples=3)
@given(scenarios(mechanism="multiphase", entries={"air.solar_zenith": "40 deg"}, kinetic=True))
def test_random_boxes_keep_the_invariants(scenario):
    check_result(aqbox.run(scenario), scenario)


GROWING = {"classes": 4, "median_radius": "0.08 um", "geometric_sd": 1.6}
NO_WATER = {"air.lwc": None, "air.drop_radius": None}


@pytest.mark.parametrize(
    "changes",
    [
        {"air.lwc": {"at": {"0 min": "0 g/m3", "2 min": "0.3 g/m3", "8 min": "0 g/m3"}}},
        {"air.drop_radius": None, "process.drop_spectrum.classes": 4},
        NO_WATER
        | {"air.relative_humidity": "98 %", "process.condensation": GROWING, "process.parcel.updraft": "0.5 m/s"},
        NO_WATER | {"air.relative_humidity": "90 %", "process.aerosol_water.radius": "0.3 um"},
    ],
    ids=["fog that ends", "size classes", "condensation", "haze"],
)
def test_any_water_carries_the_radicals(changes):
    result = aqbox.run(scenario := CLOUD.set(changes))
    check_result(result, scenario)
    assert last(result, "extent.A78") > 0
    for name in ("gas.OH", "drops.OH", "drops.Cl"):
        terms = result.budget_summary(name)["amount"]
        assert abs(terms["residual"]) <= 1e-9 * terms.abs().max(), name


def test_water_alone_is_enough_and_each_default_is_noted():
    result = aqbox.run(aqbox.loads(LEAST).set({"gas.SO2": "1 ppb", "gas.H2O2": "2 ppb", "aerosol.NO3": "1e-9 ug/m3"}))
    assert last(result, "total.S(VI)") > 0.5
    assert last(result, "extent.J03") == 0
    notes = " ".join(result.notes)
    assert all(f"air.{key}: not given" in notes for key in ("solar_zenith", "drop_radius", "relative_humidity"))
    assert "is the radical NO3. If the ion is meant, write NO3-" in notes
    assert not [note for note in aqbox.run(CLOUD).notes if "not given" in note]


def test_light_scales_clear_sky_and_measured_photolysis():
    dry = aqbox.loads(LEAST).set({"air.lwc": None, "gas.H2O2": {"held": "1 ppb"}, "air.solar_zenith": "30 deg"})
    assert last(aqbox.run(dry), "extent.J03") == pytest.approx(600 * 6.8e-6, rel=1e-3)
    measured = dry.set({"variables.J_H2O2": {"at": {"0 min": "0 1/s", "10 min": "2e-5 1/s"}}, "air.light": 0.5})
    assert last(aqbox.run(measured), "extent.J03") == pytest.approx(600 * 0.5e-5, rel=1e-4)


def test_organic_carbon_takes_oh_only_where_it_is_given():
    plain, rich = aqbox.run(CLOUD), aqbox.run(CLOUD.set({"drops.DOC": "10 mg/L"}))
    assert "organic_carbon" not in plain.sources_and_sinks("drops.OH", top=None).index
    sink = -last(rich, "rate.OH.organic_carbon [M/s]") / last(rich, "drops.OH [M]")
    assert sink == pytest.approx(3.8e8 * 10e-3 / 12.011)
    assert last(rich, "drops.OH") < 0.3 * last(plain, "drops.OH")


def test_iron_precipitates_only_when_asked():
    held = aqbox.loads(LEAST).set(
        {"drops.pH": {"held": 6}, "drops.Fe+3": "10 uM", "process.speciation.activity": "ideal"}
    )
    assert any("supersaturated with Fe(OH)3(s)" in note for note in aqbox.run(held).notes)
    result = aqbox.run(held.set({"process.iron_hydroxide": {}}))
    free = 10 ** (4.891 - 18)
    assert last(result, "drops.Fe(III) [M]") == pytest.approx(free * (1 + 2.34e-3 / 1e-6 * (1 + 2e-4 / 1e-6)))
    assert np.isclose(last(result, "drops.Fe(OH)3(s)") + last(result, "drops.Fe(III)"), 10)
    assert not [note for note in result.notes if "supersaturated" in note]
