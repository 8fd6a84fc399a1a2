"""Waldman (1986), chapters 2 and 7: the closed forms. test_waldman1986_sites.py has the measurements."""

import numpy as np
import pytest
from scipy.linalg import expm
from support.sites import at, close, hours, in_drops, run_site, series

from aqbox_plugins.transport.droplet_deposition import cylinder_efficiency, fir_efficiency

FOG = {"air.lwc": "0.2 g/m3", "time.duration": "1 h"}
SPEED = "drops.deposition_velocity [cm/s]"


@pytest.mark.parametrize(("water", "sulfate_velocity"), [(0, 0.05), (0.2, 2)], ids=["clear", "fog"])
def test_equations_7_3_and_7_4_the_budget_of_so2_and_sulfate(water, sulfate_velocity):
    result = run_site(
        {
            "time": {"duration": "5 d", "output_every": "3 h"},
            "air.lwc": f"{water} g/m3",
            "gas.SO2": "100 nmol/m3",
            "aerosol.H2SO4": "75 nmol/m3",  # its acid keeps SO2 out of the drops
            "background.gas.SO2": "40 nmol/m3",
            "process.emissions.gas.SO2": "14.5 umol/m2/h",
            "process.gas_conversion.SO2": "3 %/h",
            "process.ventilation.timescale": "5 d",
            "process.dry_deposition": {"gas": {"SO2": "1 cm/s"}, "aerosol": "0.05 cm/s"},
            "process.droplet_deposition.velocity": "2 cm/s",
        }
    )
    per_hour = np.array(
        [
            [-0.03 - 1 / 120 - 36 / 300, 0, 14500 / 300 + 40 / 120],
            [0.03, -1 / 120 - 36 * sulfate_velocity / 300, 0],
            [0, 0, 0],
        ]
    )
    so2, sulfate, _ = np.transpose([expm(per_hour * hour) @ [100, 75, 1] for hour in hours(result)])
    assert result["total.S(IV) [nmol/m3]"].values == close(so2)
    assert result["total.S(VI) [nmol/m3]"].values == close(sulfate)


@pytest.mark.parametrize(("water", "share"), [(0.05, 0.15), (0.2, 0.6), (0.3, 0.9), (0.5, 0.9)])
def test_figure_2_4_an_inert_solute_decays_at_its_share_of_the_drops_rate(water, share):
    fog = {"air.lwc": f"{water} g/m3", "process.nucleation_scavenging.law": "lwc", "time.duration": "14 h"}
    result = run_site(fog, {"aerosol.Na2SO4": "1 ppb", "process.droplet_deposition.velocity": "2 cm/s"})
    assert result["total.S(VI)"].values == close(np.exp(-share * 72 / 300 * hours(result)))


def constant(at_25_celsius, slope):
    """Of the standard mechanism, at 5 degC."""
    return at_25_celsius * np.exp(slope * (1 / 278.15 - 1 / 298.15))


@pytest.mark.parametrize("ph", [0, 3, 5, 6, 7, 8])
def test_table_2_4_scavenged_shares(ph):
    air = {"aerosol.NH4NO3": "4 ppb", "aerosol.(NH4)2SO4": "2 ppb", "gas.NH3": "3 ppb", "gas.HNO3": "1 ppb"}
    drops = {"air.lwc": "0.1 g/m3", "drops.pH": {"held": ph}, "process.speciation.activity": "ideal"}
    result = run_site(FOG, air, drops, {"process.nucleation_scavenging.law": "lwc"})
    proton, lrt, dry = 10.0**-ph, 0.1e-6 * 0.0820574 * 278.15, 0.7
    nitric = constant(2.1e5 * 15.4, 8700) * lrt
    ammonia = constant(60.2, 4160) * lrt * (1 + constant(1.7e-5, -450) * proton / constant(1e-14, -6710))
    expected = {
        "S(VI)": 1 - dry,
        "N(V)": (1 - dry * 4 / 5) * nitric / (nitric + proton),
        "N(-III)": (1 - dry * 8 / 11) * ammonia / (1 + ammonia),
    }
    for family, share in expected.items():
        assert in_drops(result, family) / result[f"total.{family} [nmol/m3]"].values == close(share)


@pytest.mark.parametrize(
    ("salt", "percent"),
    [("(NH4)2SO4", 0.156), ("NH4HSO4", 0.1451), ("NH4NO3", 0.1524), ("H2SO4", 0.1331), ("NaCl", 0.1164)],
)
def test_table_2_1_the_supersaturation_that_activates_a_tenth_of_a_micrometre(salt, percent):
    mode = {"law": "kohler", "salt": salt, "median_diameter": "0.1 um", "supersaturation": f"{percent} %"}
    result = run_site(FOG, {"aerosol.NaCl": "100 nmol/m3", "process.nucleation_scavenging": mode})
    assert in_drops(result, "Na+") == close(50)


@pytest.mark.parametrize(("law", "speeds"), [("stokes", [0.313, 1.253, 2.819]), ("turbulent", [1.498, 2.058, 3.207])])
def test_equations_2_3_and_2_12_drops_of_10_20_and_30_micrometres(law, speeds):
    drops = {"air.drop_radius": series("um", {0: 5, 1: 15}), "process.droplet_deposition.law": law}
    assert run_site(FOG, drops)[SPEED].values == close(speeds)


def test_equations_2_4_and_2_6_impaction():
    assert cylinder_efficiency(np.array([0.07, 0.124, 2])) == close([0, 0, 0.488])
    assert fir_efficiency(np.array([0.001, 0.021])) == close([0, 0])
    assert fir_efficiency(np.array([4, 7, 1000])) == pytest.approx([0.40, 0.45, 0.45], abs=0.005)


@pytest.mark.parametrize(("wind", "quoted"), [(2, 10), (10, 70)])
def test_the_default_canopy_is_within_a_factor_of_two_of_lovetts_fir_forest(wind, quoted):
    forest = {"air.drop_radius": "10 um", "process.droplet_deposition.law": "canopy"}
    assert quoted / 2 < at(run_site(FOG, forest, {"air.wind_speed": f"{wind} m/s"}), SPEED, 1) < quoted * 2
