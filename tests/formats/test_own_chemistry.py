"""A user's families, solubilities, frequencies and plugins beside another program's files."""

import math

import attrs
import pytest
from support.mechanism_files import scenario_of, written

import aqbox
from aqbox.testing import check_process, check_result

GASES = "VARIABLE C59OOH IEPOXA IEPOXB NO NO2 SO2 SO3 SA ;\n"
REACTIONS = "% 0.0 : C59OOH = IEPOXA + IEPOXB ;\n% J<4> : NO2 = NO ;\n% 1.0D-4 : SO2 = SO3 ;\n% 1.0D3 : SO3 = SA ;"
SUN = {"air.solar_zenith": "30 deg", "air.relative_humidity": "100 %"}
FOG = {"air.lwc": "0.2 g/m3", "gas.C59OOH": "1 ppb"}
HENRY = {"henry": {"equation": "C59OOH(g) = C59OOH", "K": "2e5 M/atm"}}


@pytest.fixture
def path(tmp_path):
    return written(tmp_path, {"a.fac": GASES + REACTIONS})


def with_file(path, entries=None, **keys):
    return scenario_of({"include": [path], **keys}, SUN | (entries or {}))


def first_order(equation, gas="C59OOH"):
    @attrs.frozen
    class Wall(aqbox.Process):
        """A first-order reaction."""

        k: float = aqbox.parameter("1e-3 1/s")

        @aqbox.reaction(equation, needs=[f"gas.{gas} [ppb]"], unit="ppb/s")
        def rate(self, amount):
            return self.k * amount

    return Wall


@pytest.mark.parametrize("keys", [{}, {"extends": "standard"}])
def test_a_family_counts_gases_that_are_listed_without_their_phase(path, keys):
    result = aqbox.run(with_file(path, {"gas.NO2": "1 ppb"}, families={"NOx": ["NO", "NO2", "NO"]}, **keys))
    assert result["gas.NO2"][-1].item() < 0.1
    assert result["total.NOx [ppb]"].values == pytest.approx(1)
    assert "families.NOx: lists NO more than once, but a member counts only once." in result.notes
    with pytest.raises(aqbox.InputError, match=r"as 'total\.NOx'"):
        result["gas.NOx"]


@pytest.mark.parametrize("name", [None, "C59OOH", "C59OOH(g)"])
def test_a_gas_dissolves_under_its_own_name_which_is_no_formula(path, name):
    named = {name: {"formula": "C5H10O5"}} if name else {}
    result = aqbox.run(with_file(path, FOG, extends="standard", equilibrium=HENRY, named_species=named))
    dissolved = result["drops.C59OOH [ppb]"][-1] / result["gas.C59OOH"][-1]
    assert dissolved.item() == pytest.approx(2e5 * 0.0820574 * 290 * 0.2e-6, rel=1e-4)
    if name:
        assert (result["total.C59OOH [ug/m3]"] / result["total.C59OOH [umol/m3]"]).values == pytest.approx(150.13, 1e-4)
    else:
        with pytest.raises(aqbox.InputError, match="molar mass"):
            result["gas.C59OOH [ug/m3]"]


def test_isomers_that_are_matched_to_one_formula_are_noted(path):
    scenario = with_file(path, extends="standard", match={"IEPOXA": "C5H10O3", "IEPOXB": "C5H10O3"})
    assert any(note.startswith("IEPOXA and IEPOXB are now one gas") for note in aqbox.run(scenario).notes)


def test_the_oxidation_rate_counts_lumped_reactions(path):
    result = aqbox.run(with_file(path, {"gas.SO2": "1 ppb"}, extends="standard"))
    assert result.removal("S(VI)")["value"]["oxidation_rate [%/h]"] == pytest.approx(36, rel=1e-3)


def test_the_oxidation_rate_counts_a_plugins_lumped_reaction(path, tmp_path):
    scenario = with_file(path, {"gas.SO2": "1 ppb", "time.output_every": "10 s"}, extends="standard")
    loses_count = first_order("SO2(g) -> H2SO4(p) + NO(g) + products", "SO2")
    aqbox.run(scenario, plugins=loses_count).save(tmp_path / "run.nc")
    rates = aqbox.open(tmp_path / "run.nc").removal("S(VI)")["value"]
    assert rates["oxidation_rate [%/h]"] == pytest.approx(36 + 360, rel=1e-3)


def test_a_frequency_of_reactions_that_the_files_replace_is_noted(path):
    given = {"gas.NO2": "1 ppb", "gas.H2O2": "1 ppb", "variables.J_NO2": 1e-3, "variables.J_H2O2": 1e-6}
    notes = [note for note in aqbox.run(with_file(path, given, extends="multiphase")).notes if "variables.J" in note]
    assert notes == ["variables.J_NO2: no effect, since the reactions that read it are off."]


@pytest.mark.parametrize(("typed", "hint"), [("JNO2", r"mean 'J\(J_NO2\)'"), ("J(4)", r"from J\(J_NO2\)\.")])
def test_a_frequency_under_another_spelling_is_found(tmp_path, typed, hint):
    path = written(tmp_path, {"a.eqn": "#EQUATIONS\nNO2 + hv = NO : J(J_NO2)*O2/M;"})
    with pytest.raises(aqbox.InputError, match=hint):
        scenario_of(path, {"variables.J(J_NO2)": 1e-3, f"variables.{typed}": 1e-3})


@pytest.mark.parametrize("keys", [{}, {"extends": "standard"}])
def test_a_plugins_reaction_may_be_lumped(path, keys):
    scenario = with_file(path, {"gas.C59OOH": "1 ppb", "air.light": 0}, **keys)
    with pytest.raises(aqbox.InputError, match=r"C59OOH\(g\). = { formula .* end the equation with \+ products"):
        aqbox.run(scenario, plugins=first_order("C59OOH(g) -> 2 NO2(g)"))
    result = aqbox.run(scenario, plugins=first_order("C59OOH(g) -> 2 NO2(g) + products"))
    made = 2 * (1 - math.exp(-0.6))
    assert result["gas.NO2"][-1].item() == pytest.approx(made, rel=1e-3)
    if keys:
        assert result["lumped.N"][-1].item() == pytest.approx(-made, rel=1e-3)
        check_result(result, result.scenario)


def test_a_plugin_whose_reactant_is_never_there_is_noted_although_it_adds_a_gas(path):
    @attrs.frozen
    class Peroxide(aqbox.Process):
        henry = aqbox.equilibrium("C5H10O5(g) = C5H10O5", "2e5 M/atm")

        @aqbox.reaction("C5H10O5 -> products", needs=["drops.C5H10O5 [M]"])
        def rate(self, amount):
            return amount

    notes = aqbox.run(with_file(path, FOG, extends="standard"), plugins=Peroxide).notes
    assert any(note.endswith("there is never any drops.C5H10O5.") for note in notes)


def test_a_plugin_is_checked_against_files_that_run_alone(path):
    entries, equation = {"mechanism": path, **SUN}, "IEPOXA(g) -> IEPOXB(g) + products"
    check_process(first_order(equation, "IEPOXA"), entries=entries, examples=2)
    with pytest.raises(AssertionError, match="IEPOXA"):
        check_process(first_order(equation, "NO2"), entries=entries, examples=1)
    with pytest.raises(AssertionError, match="The mechanism is standard"):
        check_process(first_order(equation, "IEPOXA"))


def test_a_factor_on_what_the_mechanism_gives_is_refused_with_advice_that_works(path):
    scenario, twice = with_file(path, FOG, extends="standard", equilibrium=HENRY), {"constants.henry [x]": [1, 2]}
    with pytest.raises(aqbox.InputError, match="the mechanism works it out"):
        aqbox.run(scenario, {"variables.J(4) [x]": [1, 2]})
    with pytest.raises(aqbox.InputError, match=r"Give it under \[constants\]"):
        aqbox.run(scenario, twice)
    result = aqbox.run(scenario.set({"constants.henry": "2e5 M/atm"}), twice)
    ratio = (result["drops.C59OOH"] / result["gas.C59OOH"]).values[:, -1]
    assert ratio[1] / ratio[0] == pytest.approx(2)
