import cProfile
import pstats
from pathlib import Path

import numpy as np
import pytest
from support.scenario_files import BROMINE, SMALL, values

import aqbox
from aqbox.scenario.scenario import setup_of

HEAD = 'format = 1\nextends = "standard"\n'


def with_mechanism(text):
    Path("own.toml").write_text(text)
    return aqbox.loads('mechanism = "own.toml"\n' + SMALL)


def henry(scenario, gas):
    result = aqbox.run(scenario)
    return values(result, f"drops.{gas} [M]")[-1] / values(result, f"gas.{gas} [atm]")[-1]


def van_t_hoff(slope):
    return np.exp(slope * (1 / 283.15 - 1 / 298.15))


def test_new_species_equilibria_and_reactions():
    changes = {"gas.BrOH": {"held": "0.1 ppb"}, "gas.SO2": {"held": "5 ppb"}, "aerosol.dust": "3 ug/m3"}
    scenario = with_mechanism(BROMINE).set({**changes, "drops.pH": 4, "process.speciation.activity": "ideal"})
    result = aqbox.run(scenario)
    hobr, bisulfite = values(result, "drops.HOBr [M]")[0], values(result, "drops.HSO3- [M]")[0]
    assert hobr == pytest.approx(6000 * van_t_hoff(5000) * 1e-10)
    assert values(result, "drops.OBr- [M]")[0] == pytest.approx(hobr * 10**-4.6)
    made = 2e4 * van_t_hoff(-10e3 / 8.314462618) * hobr * bisulfite * 7200
    assert values(result, "budget.S(VI).oxidation_hobr [M]")[-1] == pytest.approx(made, rel=1e-3)
    assert values(result, "drops.Br- [M]")[-1] == pytest.approx(made, rel=1e-3)
    assert values(result, "total.dust [ug/m3]") == pytest.approx(3)
    assert "budget.S(VI).oxidation_o3" not in list(result)
    assert "A. Test 2000" in result.references


def test_an_override_keeps_the_temperature_term_unless_it_gives_one():
    small = aqbox.loads(SMALL)
    slope = setup_of(small).mechanism.equilibria["henry_O3"].reference_slope
    in_file = with_mechanism(HEAD + '[equilibrium.henry_O3]\nK = "0.02 M/atm"')
    for scenario in (small.set({"constants.henry_O3": "0.02 M/atm"}), in_file):
        assert henry(scenario, "O3") == pytest.approx(0.02 * van_t_hoff(slope))
    both = small.set({"constants.henry_O3": {"K": "0.02 M/atm", "B": "1000 K"}})
    assert henry(both, "O3") == pytest.approx(0.02 * van_t_hoff(1000))


def test_a_family_gains_members_and_loses_none():
    scenario = with_mechanism(HEAD + 'species = ["S2O6-2"]\n[families]\n"S(IV)" = ["S2O6-2"]')
    assert {"SO2(g)", "S2O6-2"} <= setup_of(scenario).system.families["S(IV)"].components.keys()


def test_gas_properties_under_another_spelling_count():
    kinetic = {"process.gas_absorption.law": "kinetic", "air.drop_radius": "10 um", "gas.CH2O": "1 ppb"}
    instant = {**kinetic, "time.duration": "1 s"}
    results = [
        values(aqbox.run(with_mechanism(f"{HEAD}[gas.{name}]\naccommodation = 1e-6").set(instant)), "gas.CH2O")
        for name in ("CH2O", "HCHO")
    ]
    np.testing.assert_array_equal(*results)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('format = 1\nextends = "standrad"', "own.toml: extends: .* Did you mean 'standard'"),
        ('format = 1\nextends = "own.toml"', "circle"),
        ('extends = "standard"', "format: missing"),
        ("format = 1", "no equilibrium for water"),
        (HEAD + '[equilibrium.x]\nK = "1 M"', "equilibrium.x: needs an equation"),
        (HEAD + '[equilibrium.x]\nequation = "HOBr = OBr-"\nK = 1', "HOBr = OBr-"),
        (HEAD + '[equilibrium.x]\nequation = "HOBr = H+ + OBr-"\nK = "1 atm"', "wanted a unit like M"),
        (HEAD + '[equilibrium.x]\nequation = "HNO3 = H+ + NO3-"\nK = "1 M"', "HNO3 = H"),
        (HEAD + '[reaction.x]\nequation = "HSO3- + O3 -> SO4-2"\nk = "1 1/M/s"', "HSO3- . O3"),
        (HEAD + '[reaction.x]\nequation = "H2O2 -> H2O + 0.5 O2"\nk = "1 1/M/s"', "wanted a unit like 1/s"),
        (HEAD + '[families]\n"S(IV)" = ["HS03-"]', "Did you mean 'HSO3-'"),
        (HEAD + "[gas.S02]\naccommodation = 0.1", "gas.S02"),
        (HEAD + "[gas.SO2]\naccommodation = 11", "between 0 and 1"),
        (HEAD + '[named_species]\ndust = { molar_mass = "0 g/mol" }', "named_species.dust"),
        (HEAD + '[held]\nO3 = { file = "o3.csv" }', "cannot read a table"),
        (HEAD + 'titel = "x"\n[equilibrium.x]\nK = 1', "2 problems"),
    ],
)
def test_bad_mechanisms(text, words):
    with pytest.raises(aqbox.InputError, match=words):
        with_mechanism(text)


def chain(length):
    """Alkanes that each lose a carbon, with a gas and a reaction for each."""
    alkane = "C{}H{}(g)".format
    steps = (
        f"{alkane(n + 1, 2 * n + 4)} + O3(g) -> {alkane(n, 2 * n + 2)} + CH2O(g) + O2(g)" for n in range(1, length)
    )
    tables = (f'[reaction.r{at}]\nequation = "{one}"\nk = "1e-15 cm3/molec/s"\n' for at, one in enumerate(steps))
    return HEAD + "".join(tables)


def test_the_work_of_loading_grows_in_step_with_the_mechanism():
    def calls(length):
        with cProfile.Profile() as profile:
            assert len(setup_of(with_mechanism(chain(length))).system.gases) > length
        return pstats.Stats(profile).total_calls

    assert calls(1500) < 15 * calls(150)
