"""What wet haze must obey, over scattered compositions and random scenarios."""

import numpy as np
import pytest
from hypothesis import given, settings
from support.haze import INSTANT, haze, scattered
from support.small_box import UNSHRUNK, box

import aqbox
from aqbox.testing import check_result, scenarios
from aqbox_plugins.chemistry import aiomfac

CHARGES = {"H+": 1, "NH4+": 1, "Na+": 1, "K+": 1, "Mg+2": 2, "Fe+3": 3, "Cl-": -1, "NO3-": -1, "HSO4-": -1}
CHARGES |= {"SO4-2": -2, "CO3-2": -2, "HMSA": -1}


def check_solved(scenario, members):
    result = aqbox.run(scenario, members)
    assert result.failures == {}
    check_result(result, scenario)
    return result


def test_scattered_compositions_solve_from_a_cold_start():
    result = check_solved(haze(INSTANT), members := scattered(3000, seed=1))
    # Where next to nothing is dissolved, the trace of inert solute holds the water.
    has_solutes = result["air.liquid_water [ug/m3]"].values[:, 0] > 1e-2
    assert has_solutes.mean() > 0.8
    activity = 100 * result["drops.water_activity"].values[:, 0]
    np.testing.assert_allclose(activity[has_solutes], members["air.relative_humidity [%]"][has_solutes], rtol=1e-4)


def test_scattered_compositions_get_through_a_fog_with_kinetic_uptake():
    """Dust that SO2 titrates passes the ends of its solids, where the pH falls abruptly."""
    members = {name: values for name, values in scattered(24, seed=5).items() if "humidity" not in name}
    weather = {
        "time.duration": "6 h",
        "time.output_every": "1 h",
        "air.relative_humidity": {"at": {"0 h": "50 %", "2 h": "99 %", "4 h": "99 %", "6 h": "50 %"}},
        "air.lwc": {"at": {"2 h": "0 g/m3", "3 h": "0.2 g/m3", "4 h": "0 g/m3"}},
        "air.drop_radius": "8 um",
    }
    uptake = {"process.gas_absorption.law": "kinetic", "process.aerosol_water.radius": "0.5 um"}
    check_solved(haze(weather | uptake | {"gas.SO2": "5 ppb", "gas.O3": "20 ppb"}), members)


def test_two_scattered_populations_solve_from_a_cold_start():
    coarse = {name.replace(".", ".coarse.", 1): one for name, one in scattered(300, 3).items() if "aerosol" in name}
    check_solved(haze(INSTANT | {"aerosol.coarse.NaCl": "0 ug/m3"}), scattered(300, seed=2) | coarse)


@pytest.mark.parametrize("mechanism", ["standard", "jacob1983"])
def test_fog_of_any_strength_solves_with_aiomfac(mechanism):
    members = scattered(300, seed=4) | {"air.lwc [g/m3]": np.geomspace(1.1e-3, 3, 300)}
    del members["air.relative_humidity [%]"]
    members = {
        name: one for name, one in members.items() if name.split()[0] not in ("gas.HCl", "aerosol.K+", "aerosol.Mg+2")
    }
    check_solved(box(INSTANT | {"mechanism": mechanism, "process.speciation.activity": "aiomfac"}), members)


@settings(UNSHRUNK, max_examples=4, deadline=None, derandomize=True)
@given(scenarios(entries={"process.aerosol_water.radius": "0.5 um", "air.relative_humidity": "85 %"}))
def test_random_scenarios_keep_the_invariants(scenario):
    check_result(aqbox.run(scenario), scenario)


@settings(UNSHRUNK, max_examples=10, deadline=None, derandomize=True)
@given(scenarios(mechanism="standard"))
def test_a_plugin_meets_the_laws_of_haze_only_on_request(scenario):
    assert not any(word in scenario.to_toml() for word in ("aerosol_water", "aiomfac", "ionic_strength"))


def test_the_activities_obey_the_gibbs_duhem_relation():
    """sum(m d ln a) + d ln a_w / Mw = 0, for any small change of any solution. Stand-ins are among the ions."""
    random, ions = np.random.default_rng(0), [aiomfac.ion_for(*one) for one in CHARGES.items()]
    molality = 10 ** random.uniform(-3, 0.7, (len(ions), 500))
    change, temperature = 1e-5 * molality * random.normal(size=molality.shape), random.uniform(240, 310, 500)

    def log_activities(m):
        of_ions, of_water = aiomfac.log_activities(temperature, dict(zip(ions, m, strict=True)))
        return np.array([*(np.log(m) + [of_ions[ion] for ion in ions]), of_water])

    weights = np.array([*molality, np.full(500, 1 / aiomfac.WATER_MOLAR_MASS)])
    terms = weights * (log_activities(molality + change) - log_activities(molality - change))
    assert (np.abs(terms.sum(axis=0)) < 1e-7 * np.abs(terms).sum(axis=0)).all()
