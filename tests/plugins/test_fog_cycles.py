"""Fog that forms and ends, and what the drops leave behind."""

import numpy as np
import pytest
from support.sites import TWO_SIZES, at, close, hours, in_drops, run_site, series

NO_HAZE = {"process.haze_partitioning.enabled": False}
ONE_FOG = {"air.lwc": series("g/m3", {0: 0, 1: 0.3, 2: 0, 4: 0.3}, steps=True)}
POLLUTED = {
    "gas.SO2": "5 ppb",
    "gas.NH3": "4 ppb",
    "gas.HNO3": "1 ppb",
    "gas.H2O2": "1 ppb",
    "aerosol.(NH4)2SO4": "100 nmol/m3",
    "aerosol.NaCl": "20 nmol/m3",
}
CYCLES = {
    "ramps": series("g/m3", {0: 0, 0.2: 0, 0.8: 0.3, 1.2: 0.3, 1.8: 0, 2: 0}, repeat="2 h"),
    "steps": series("g/m3", {0: 0, 0.75: 0.3, 1.25: 0}, repeat="2 h", steps=True),
    "touching zero": series("g/m3", {0: 0, 1: 0.3, 2: 0}, repeat="2 h"),
}


@pytest.mark.parametrize("classes", [{}, TWO_SIZES], ids=["bulk", "two sizes"])
@pytest.mark.parametrize("cycle", CYCLES)
def test_twelve_fogs_conserve_every_family_and_are_alike(cycle, classes):
    times = {"time.duration": "24 h", "time.output_every": "1 h"}
    result = run_site(POLLUTED, times, classes, {"air.lwc": CYCLES[cycle]})
    is_fog = hours(result) % 2 == 1
    assert (result["air.fog"].values == is_fog).all()
    assert (np.isnan(result["drops.pH"].values) == ~is_fog).all()
    for family in ("S(IV)", "S(VI)", "N(V)", "N(-III)", "Cl", "Na", "H2O2"):
        total = result[f"total.{family}"].values
        assert total == close(total[0], rel=1e-10)
    assert result["drops.pH"].values[is_fog] == pytest.approx(at(result, "drops.pH", 1), abs=0.002)
    assert result["aerosol.S(VI)"].values == close(np.where(is_fog, 0, 100))


def test_water_at_the_threshold_is_clear_air():
    water = series("g/m3", {0: 0.01, 1: 0.011, 2: 0.01}, steps=True)
    result = run_site(POLLUTED, {"air.lwc": water, "air.lwc_threshold": "0.01 g/m3"})
    assert [at(result, "air.fog", hour) for hour in (0.5, 1.5, 2.5)] == [0, 1, 0]


def test_dissolved_neutral_gases_return_to_the_air():
    result = run_site(ONE_FOG, {"gas.H2O2": "1 ppb", "gas.CH2O": "5 ppb", "aerosol.H2SO4": "1 nmol/m3"})
    assert at(result, "gas.H2O2", 1.5) < 0.3
    assert [at(result, "gas.H2O2", 3), at(result, "gas.CH2O", 3)] == close([1, 5], rel=1e-6)


def test_hmsa_stays_in_the_particles_and_dissolves_again():
    gases = {"gas.SO2": "2 ppb", "gas.CH2O": "5 ppb", "gas.NH3": "5 ppb", "process.hmsa.enabled": True}
    result = run_site(ONE_FOG, gases, {"time.output_every": "1 min"})
    made = at(result, "drops.HMSA", 119 / 60) * 0.3
    assert made > 10
    assert at(result, "aerosol.HMSA", 3) == close(made, rel=0.01)
    assert at(result, "aerosol.NH4+", 3) == close(made, rel=0.01)
    assert at(result, "drops.HMSA", 4) * 0.3 == close(at(result, "aerosol.HMSA", 3), rel=1e-3)


@pytest.mark.parametrize("law", ["equilibrium", "kinetic"])
@pytest.mark.parametrize(("acid", "family"), [("HNO3", "N(V)"), ("HCl", "Cl")])
def test_free_acid_leaves_and_its_salt_stays(acid, family, law):
    air = {f"gas.{acid}": "50 nmol/m3", "aerosol.Na+": "20 nmol/m3", "air.drop_radius": "5 um"}
    result = run_site(ONE_FOG, NO_HAZE, air, {"process.gas_absorption.law": law})
    assert in_drops(result, family)[[3, -1]] == close(50)
    assert at(result, f"gas.{acid} [nmol/m3]", 3) == close(30)
    assert at(result, f"aerosol.{family}", 3) == close(20)


def test_sulfuric_acid_drives_out_both_volatile_acids_in_proportion():
    salts = {"aerosol.NaNO3": "30 nmol/m3", "aerosol.NaCl": "10 nmol/m3", "aerosol.H2SO4": "10 nmol/m3"}
    # With this much water in the last drops, neither acid has left before they dry.
    result = run_site(ONE_FOG, NO_HAZE, salts, {"air.lwc_threshold": "0.1 g/m3"})
    assert [at(result, f"gas.{acid} [nmol/m3]", 3) for acid in ("HNO3", "HCl")] == close([15, 5])
    assert at(result, "aerosol.H+", 3) == close(0, abs=1e-6)


def test_sulfuric_acid_stays_as_acid_particles():
    result = run_site(ONE_FOG, {"aerosol.H2SO4": "10 nmol/m3"})
    assert at(result, "aerosol.H+", 3) == close(20)


def test_the_residue_goes_to_the_population_named():
    particles = {"aerosol.NaCl": "40 nmol/m3", "aerosol.coarse.KCl": "10 nmol/m3", "aerosol.soot": "1 ug/m3"}
    half = {"process.nucleation_scavenging.share": 0.5, "aerosol.residue": "coarse"}
    result = run_site(ONE_FOG, particles, half)
    names = ("default.Na", "coarse.Na", "default.K", "coarse.K", "coarse.soot [ug/m3]")
    assert [at(result, f"aerosol.{name}", 3) for name in names] == close([20, 20, 0, 10, 0.5])
    assert in_drops(result, "Na+")[-1] == close(20)


def test_drops_deposit_only_while_there_is_fog():
    water = series("g/m3", {0: 0, 1: 0.2}, repeat="2 h", steps=True)
    falling = {"process.droplet_deposition.velocity": "2 cm/s", "aerosol.NaCl": "100 nmol/m3"}
    result = run_site(falling, {"air.lwc": water})
    hours_of_fog = hours(result) // 2 + np.maximum(hours(result) % 2 - 1, 0)
    assert result["total.Na [nmol/m3]"].values == close(100 * np.exp(-72 / 300 * hours_of_fog))
