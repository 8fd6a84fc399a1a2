"""Wet haze against AIOMFAC's own program, other models and measurements."""

import numpy as np
import pytest
from support import haze_peers as peers

from aqbox.chemistry.formulas import parse_species
from aqbox_plugins.chemistry import aiomfac

SHARES = list(peers.GASES)
SALTS = {
    "HCl": {"H+": 1, "Cl-": 1},
    "NaCl": {"Na+": 1, "Cl-": 1},
    "KCl": {"K+": 1, "Cl-": 1},
    "MgCl2": {"Mg+2": 1, "Cl-": 2},
    "CaCl2": {"Ca+2": 1, "Cl-": 2},
    "K2SO4": {"K+": 2, "SO4-2": 1},
    "Na2SO4": {"Na+": 2, "SO4-2": 1},
}


def logarithms(temperature, molality):
    ions = {name: aiomfac.ion_for(name, parse_species(name).charge) for name in molality}
    of_ions, of_water = aiomfac.log_activities(temperature, {ions[name]: m for name, m in molality.items()})
    return {name: of_ions[ion] for name, ion in ions.items()} | {"H2O": of_water}


def test_the_activities_are_those_of_aiomfacs_program():
    solutions = peers.table("aiomfac_check_values").set_index("species").groupby("solution")
    assert len(solutions) == 20
    for _, rows in solutions:
        found = logarithms(rows["T [K]"].iloc[0], rows["molality [mol/kg]"].dropna().to_dict())
        assert found == pytest.approx(rows.iloc[:, -1].to_dict(), abs=1e-7)


def test_mean_activity_coefficients_are_near_the_measured():
    for salt, molality, measured, *_ in peers.table("measured_activity").itertuples(index=False):
        counts = SALTS[salt]
        found = logarithms(298.15, {ion: count * molality for ion, count in counts.items()})
        mean = np.exp(np.average([found[ion] for ion in counts], weights=list(counts.values())))
        allowed = 0.04 if salt != "MgCl2" else 0.2 if molality == 5 else 0.08
        assert mean == pytest.approx(measured, rel=allowed), (salt, molality)


def test_with_the_same_constants_it_is_the_reference():
    worst = peers.gaps("same constants", "reference").max()
    assert (worst[["pH", "pH_free", "water", *SHARES]] < 0.001).all(), worst


def test_with_its_own_constants_it_is_near_the_reference():
    worst = peers.gaps("aqbox", "reference").max()
    assert (worst[["pH", "water", *SHARES]] < [0.2, 0.08, 0.08, 0.08, 0.08]).all(), worst


def test_it_is_as_near_to_hetp_as_models_are_to_each_other():
    gaps = peers.gaps("aqbox", "HETP").quantile([0.5, 0.9])
    assert (gaps.water < [0.06, 0.18]).all()
    assert (gaps.across < [0.35, 0.95]).all()
    assert (gaps.loc[0.9, SHARES] < 0.12).all()


def test_the_water_of_single_solutes_is_the_measured():
    rows = peers.single_salts()
    assert (abs(rows.ratio - 1) < np.where(rows.solute == "NH4HSO4", 0.2, 0.1)).all()


def test_the_water_is_that_of_eaim():
    assert peers.eaim_ratios().water.between(0.9, 1.1).all()


def test_haze_passes_into_fog_as_in_the_reference():
    rows = peers.table("haze_to_fog")
    totals = {"SO4-2": 0.3, "NH4+": 2, "NO3-": 0.5, "Cl-": 0.1}
    fog = {"air.lwc [ug/m3]": rows["lwc [ug/m3]"]}
    value = peers.solve(totals, 273.15, rows.RH, {"mechanism": peers.hetp_mechanism()}, more=fog)
    np.testing.assert_allclose(value("air.liquid_water [ug/m3]"), rows["water [ug/m3]"], rtol=1e-3)
    np.testing.assert_allclose(value("drops.water_activity"), rows["water activity"], rtol=1e-6)
    for name in ("pH", "pH_free"):
        np.testing.assert_allclose(value(f"drops.{name}"), rows[name], atol=1e-3)
