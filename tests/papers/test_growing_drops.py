"""Tolerances are for 64 classes in each mode, beside a solution with many more."""

import numpy as np
import pytest
from support import growth
from support.chemistry import run_example

import aqbox


@pytest.mark.parametrize("case", growth.PARCELS)
def test_parcels_against_a_separate_solution(case):
    ours, theirs = growth.parcel_outcome(aqbox.run(growth.parcel(case))), growth.reference("parcels").loc[case]
    allowed = {"peak_S_percent": 0.02, "activated_cm3": 0.03, "liquid_g_kg": 0.01, "effective_radius_um": 0.03}
    for name, share in allowed.items():
        assert ours[name] == pytest.approx(theirs[name], rel=share), name
    assert ours["drops_cm3"] == pytest.approx(theirs["drops_cm3"], abs=ours["one_class_cm3"])


def test_a_settling_fog_against_a_separate_solution():
    theirs = growth.reference("fog")
    ours = growth.fog_outcome(aqbox.run(growth.fog())).loc[theirs.index]
    assert ours.pop("T_K").values == pytest.approx(theirs["T_K"].values, abs=0.01)
    for name in ours:
        assert ours[name].values == pytest.approx(theirs[name].values, rel=0.02 if "deposited" in name else 0.03), name


@pytest.mark.parametrize("uptake", ["kinetic", "equilibrium"])
def test_kreidenweis_chemistry_against_a_separate_solution(uptake):
    ours, theirs = growth.kreidenweis_outcome({"process.gas_absorption.law": uptake}), growth.SOLVED_KREIDENWEIS
    assert ours["pH"] == pytest.approx(theirs["pH"], abs=0.02)
    assert ours["H2O2"] == pytest.approx(theirs["H2O2"], rel=0.02)
    assert ours["O3"] == pytest.approx(theirs["O3"], rel=0.04)


def test_dissolved_nitric_acid_lowers_the_peak_which_the_separate_solution_leaves_out():
    without, kinetic, instant = (
        growth.kreidenweis_outcome(changes)["peak"]
        for changes in ({"gas.HNO3": None}, {}, {"process.gas_absorption.law": "equilibrium"})
    )
    assert [without, kinetic] == pytest.approx([growth.SOLVED_KREIDENWEIS["peak"]] * 2, rel=0.02)
    assert without > kinetic > instant


def test_kreidenweis_chemistry_lies_in_the_published_ranges():
    ours = growth.kreidenweis_outcome()
    assert [name for name, (low, high) in growth.PUBLISHED_KREIDENWEIS.items() if not low <= ours[name] <= high] == []


def test_only_drops_gain_sulfate_so_a_gap_opens():
    first, last = run_example("kreidenweis")["drops_by_size.dry_radius [um]"].values[[0, -1]]
    widest, one_class = np.diff(np.log(last))[:-1].argmax(), np.log(first[31] / first[30])
    assert np.log(last[widest : widest + 2]) == pytest.approx(np.log(growth.SOLVED_GAP), abs=one_class)
    assert last[first < 0.03] == pytest.approx(first[first < 0.03], rel=0.1)


def test_a_second_cloud_meets_the_processed_aerosol():
    result = run_example("marine-cloud")
    supersaturation = result["air.supersaturation"].values
    first, second = (half.max() for half in np.array_split(supersaturation, 2))
    assert 0 < second < 0.9 * first


@pytest.mark.parametrize("salt", growth.WALDMAN_CONSTANTS)
def test_waldmans_activation_constants(salt):
    printed = growth.WALDMAN_CONSTANTS[salt][0]
    assert growth.activation_constant(salt, growth.ideal_kappa(salt)) == pytest.approx(printed, rel=0.015)


@pytest.mark.parametrize(
    ("salt", "measured"), [("(NH4)2SO4", 0.61), ("NH4HSO4", 0.61), ("NH4NO3", 0.67), ("H2SO4", 0.9), ("NaCl", 1.28)]
)
def test_kappa_from_the_ions_gives_critical_supersaturations_within_8_percent(salt, measured):
    assert growth.activation_constant(salt) == pytest.approx(growth.activation_constant(salt, measured), rel=0.08)
