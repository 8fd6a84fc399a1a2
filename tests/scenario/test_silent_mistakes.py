"""Input that could be read in a way that its writer did not mean."""

from pathlib import Path

import pytest

import aqbox

FOG = """
format = 1
time.duration = "0 s"
air = { temperature = "10 degC", lwc = "0.2 g/m3" }
"""


@pytest.fixture
def fog():
    return aqbox.loads(FOG)


def sulfate(result):
    return result["total.S(VI) [nmol/m3]"].values.ravel().tolist()


@pytest.mark.parametrize("section", ["aerosol", "aerosol.fine", "drops"])
@pytest.mark.parametrize(("old", "new"), [("SO4-2", "S(VI)"), ("S(VI)", "SO4--")])
def test_a_family_and_its_ion_replace_each_other(fog, section, old, new):
    fog = fog.set({f"{section}.{old}": "50 nmol/m3"})
    assert sulfate(aqbox.run(fog.set({f"{section}.{new}": "10 nmol/m3"}))) == pytest.approx([10])
    assert sulfate(aqbox.run(fog, {f"{section}.{new} [nmol/m3]": [10, 20]})) == pytest.approx([10, 20])


def test_a_family_beside_a_salt_gets_a_note(fog):
    result = aqbox.run(fog.set({"aerosol.(NH4)2SO4": "50 nmol/m3", "aerosol.S(VI)": "10 nmol/m3"}))
    assert "aerosol.S(VI): adds to the S(VI) of aerosol.(NH4)2SO4." in result.notes


def test_a_mixing_ratio_in_drops_gets_a_note(fog):
    assert any("per mole of air" in note for note in aqbox.run(fog.set({"drops.NO3-": "1 ppb"})).notes)


def test_a_key_of_a_file_may_carry_its_unit():
    scenario = aqbox.loads(FOG + '[aerosol]\n"H2SO4 [nmol/m3]" = 3')
    assert sulfate(aqbox.run(scenario)) == pytest.approx([3])


def test_one_change_under_two_spellings_is_refused(fog):
    with pytest.raises(aqbox.InputError, match="another spelling"):
        fog.set({"gas.HCHO": "1 ppb", "gas.CH2O": "3 ppb"})


def test_varying_a_process_that_is_off_is_refused(fog):
    off, rates = fog.set({"process.oxidation_o3.enabled": False}), {"process.oxidation_o3.k1 [1/M/s]": [1, 2]}
    with pytest.raises(aqbox.InputError, match="oxidation_o3 is turned off"):
        aqbox.run(off, rates)
    assert not aqbox.run(off, rates | {"process.oxidation_o3.enabled": [False, True]}).failures


def test_the_start_outlives_the_file_that_gave_it(fog):
    Path("water.csv").write_text("time,LWC [g/m3]\n2013-01-12 06:00,0.2\n2013-01-12 07:00,0.2\n")
    dated = fog.set({"air.lwc": {"file": "water.csv", "column": "LWC"}})
    for result in (aqbox.run(dated.set({"air.lwc": "0 g/m3"})), aqbox.run(dated, {"air.lwc [g/m3]": [0.3, 0.4]})):
        assert str(result["air.lwc"].clock.values[0]).startswith("2013-01-12T06:00")


def test_a_note_names_a_file_as_the_scenario_does(fog):
    Path("water.csv").write_text("time [h],LWC [g/m3]\n1,0.2\n0,0.2\n")
    result = aqbox.run(fog.set({"air.lwc": {"file": "water.csv", "column": "LWC"}}))
    assert result.notes[0].startswith("air.lwc: water.csv")


@pytest.mark.parametrize("output", [None, "many.nc"])
def test_classes_are_numbered_where_members_differ_in_radius(fog, output):
    radii = {"process.drop_spectrum.max_radius [um]": [20, 40]}
    result = aqbox.run(fog.set({"process.drop_spectrum.classes": 2}), radii, output=output)
    radius = result["drops_by_size.radius"]
    assert radius.radius.values.tolist() == [1, 2]
    assert radius.values.ravel() == pytest.approx([5, 15, 10, 30])


def test_a_wrong_unit_for_a_condition_names_the_right_one(fog):
    with pytest.raises(aqbox.InputError, match="wanted a unit like g/m3; got 'g/kg'"):
        aqbox.run(fog)["air.lwc [g/kg]"]
