from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.ensembles import CLOUD, LAW, Brittle, assert_same_ensemble, assert_same_run, fog_from

import aqbox

MIXED = {
    "gas.SO2 [ppb]": [1, 40, 5, 0.2, 12],
    "gas.H2O2 [x]": [1, 0.1, 8, 2, 0.5],
    "air.temperature": ["280 K", "0 degC", "25 degC", "288 K", "290 K"],
    "air.lwc": [fog_from(1), fog_from(6.5), "0.2 g/m3", fog_from(3.2), fog_from(0.01)],
}


@pytest.fixture(scope="module")
def mixed():
    return aqbox.run(CLOUD, MIXED)


@pytest.mark.parametrize("member", range(5))
def test_a_member_equals_its_scenario_run_alone(mixed, member):
    changes = {label: values[member] for label, values in MIXED.items()}
    changes["gas.H2O2 [ppb]"] = changes.pop("gas.H2O2 [x]")
    assert_same_run(mixed, member, aqbox.run(CLOUD.set(changes)))


def test_fogs_start_at_their_own_times(mixed):
    assert mixed["air.fog"].values.argmax(axis=1).tolist() == [2, 7, 0, 4, 1]


@pytest.mark.parametrize("size", [1, 2])
def test_chunk_size_changes_nothing(mixed, chunks_of, size):
    chunks_of(size)
    assert_same_ensemble(aqbox.run(CLOUD, MIXED, workers=1), mixed)


def test_neighbours_change_nothing(mixed):
    fewer = aqbox.run(CLOUD, {label: values[3:0:-1] for label, values in MIXED.items()})
    np.testing.assert_allclose(fewer["drops.pH"], mixed["drops.pH"][3:0:-1], atol=1e-6)


def test_members_run_again_from_a_saved_result(mixed):
    mixed.save("many.nc")
    saved = aqbox.open("many.nc")
    assert saved["drops.pH"]["gas.SO2 [ppb]"].values.tolist() == MIXED["gas.SO2 [ppb]"]
    for member in (1, 2):
        assert_same_run(mixed, member, aqbox.run(saved.member(member)))
    with pytest.raises(aqbox.InputError, match="from 0 to 4"):
        saved.member(5)


@pytest.mark.parametrize(
    "series",
    [
        fog_from(2),
        {"at": {"0 min": "0.1 g/m3", "4 min": "0.3 g/m3"}, "steps": True},
        {"at": {"0 min": "0.1 g/m3", "4.5 min": "0.3 g/m3"}, "repeat": "4.5 min"},
    ],
)
def test_a_factor_scales_a_whole_series(series):
    scenario = CLOUD.set({"air.lwc": series})
    many = aqbox.run(scenario, {"air.lwc [x]": [1, 2]})
    np.testing.assert_allclose(many["air.lwc"][1], 2 * many["air.lwc"][0])
    assert_same_run(many, 1, aqbox.run(many.member(1)))


def test_a_members_file_is_kept_in_the_result():
    for name, end in (("a.csv", 0.2), ("b.csv", 0.6)):
        Path(name).write_text(f"time [min],air.lwc [g/m3]\n0,0.1\n10,{end}\n")
    many = aqbox.run(CLOUD, {"air.lwc": [{"file": Path(name).absolute()} for name in ("a.csv", "b.csv")]})
    Path("b.csv").unlink()
    assert aqbox.run(many.member(1))["air.lwc"].values[-1] == pytest.approx(0.6)


STRUCTURES = {
    "laws": {LAW: ["martin_damschen", "hoffmann_calvert", "martin_damschen"], "gas.SO2 [x]": [1, 2, 3]},
    "enabled": {"process.oxidation_o3.enabled": [True, False]},
    "mechanisms": {"mechanism": ["jacob1983", "standard", "lin1994"]},
    "held or not": {"gas.SO2": [{"held": "1 ppb"}, "1 ppb", "3 ug/m3", None]},
    "a new salt": {"aerosol.NaCl [ug/m3]": [0, 3]},
    "an option": {"process.drop_spectrum.classes": [2, 3]},
}


@pytest.mark.parametrize("members", STRUCTURES.values(), ids=STRUCTURES)
def test_members_may_differ_in_structure(members):
    many = aqbox.run(CLOUD, members)
    for member in range(len(next(iter(members.values())))):
        changes = {label: values[member] for label, values in members.items()}
        if factor := changes.pop("gas.SO2 [x]", None):
            changes["gas.SO2 [ppb]"] = 10 * factor
        assert_same_run(many, member, aqbox.run(CLOUD.set(changes)))


def test_a_process_that_is_off_adds_nothing_and_has_no_parameters():
    name = "budget.S(VI).brittle"
    members = {"process.brittle.enabled": [False, True]}
    many = aqbox.run(CLOUD, members, select=[name], plugins=Brittle)
    assert not many[name][0].any()
    assert many[name][1, -1] > 0
    np.testing.assert_array_equal(many["process.brittle.k"][:, 0], [np.nan, 0.01])


def test_the_references_of_every_law_are_kept():
    cited = " ".join(aqbox.run(CLOUD, STRUCTURES["laws"], select=[]).references)
    assert "Damschen" in cited
    assert "Calvert" in cited


@pytest.mark.parametrize(
    "text",
    [
        f"member,gas.SO2 [ppb],gas.O3 [x],gas.NH3,{LAW},process.hmsa.enabled\n"
        "0,1.5,2,1 ppb,martin_damschen,true\n1,4,0.5,500 ppt,hoffmann_calvert,false\n",
        f"\ufeffMy members\r\n\r\ngas.SO2 (ppb);gas.O3 [x];gas.NH3;{LAW};process.hmsa.enabled\r\n"
        "1,5;2;1 ppb;martin_damschen;TRUE\r\n4;0,5;0.5 ppb;hoffmann_calvert;FALSE\r\n",
    ],
)
def test_a_table_file_a_frame_and_a_mapping_agree(text):
    members = {
        "gas.SO2 [ppb]": [1.5, 4],
        "gas.O3 [x]": [2, 0.5],
        "gas.NH3": ["1 ppb", "0.5 ppb"],
        LAW: ["martin_damschen", "hoffmann_calvert"],
        "process.hmsa.enabled": [True, False],
    }
    Path("members.csv").write_bytes(text.encode())
    wanted = aqbox.run(CLOUD, members, select="drops.pH")["drops.pH"].values
    for source in ("members.csv", pd.DataFrame(members, index=[7, 3])):
        np.testing.assert_allclose(aqbox.run(CLOUD, source, select="drops.pH")["drops.pH"], wanted, atol=1e-6)


def test_an_empty_cell_is_named():
    Path("members.csv").write_text("gas.SO2 [ppb],gas.O3 [ppb]\n1,2\n3,\n")
    with pytest.raises(aqbox.InputError, match=r"members.csv, row 3, column 'gas.O3'"):
        aqbox.run(CLOUD, "members.csv")


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({}, "nothing is varied"),
        ([1, 2], "wanted values by name"),
        ({"gas.SO2 [ppb]": []}, "has 0 values"),
        ({"gas.SO2 [ppb]": 5}, "wanted a list"),
        ({"gas.SO2": "5 ppb"}, "wanted a list"),
        ({"gas.SO2 [ppb]": [1, 2], "gas.O3 [ppb]": [1]}, r"gas.SO2 \[ppb\] has 2, gas.O3 \[ppb\] has 1"),
        ({"gas.SO2 [ppb]": np.ones((2, 2))}, "one ordinary number"),
        ({"gas.SO2 [ppb]": [1, 2, np.nan]}, "member 2 is missing"),
        ({"gas.SO2 [ppb]": [1, -2, 3]}, "member 1: must lie between"),
        ({"gas.SO2 [ppb]": [-1, 2]}, "member 0"),
        ({"gas.SO2 [x]": [1, 1, -1]}, "member 2"),
        ({"gas.SO2 [ppb]": [1, "2 ppb"]}, "member 1: the name has a unit"),
        ({"gas.SO2": ["1 ppb", "-2 ppb"]}, "member 1"),
        ({"gas.SO2": ["1 ppb", "2 parsec"]}, "member 1"),
        ({"gas.SO2": ["1 ppb", np.nan]}, "member 1 is missing"),
        ({"gas.SO2": [1, 2]}, "has no unit"),
        ({"air.temperature [degC]": [5, 283]}, "member 1: must lie between"),
        ({"gas.S02 [ppb]": [1, 2]}, "Did you mean 'SO2'"),
        ({"gas.HNO3 [x]": [1, 2]}, "a factor needs a value"),
        ({"gas.SO2 [ppb]": [1], "gas.SO2 [x]": [1]}, "a second time"),
        ({"time.duration [h]": [1, 2]}, "share their times"),
        ({LAW: ["martin_damschen", "hoffman_calvert"]}, "member 1.*Did you mean 'hoffmann_calvert'"),
        ({"drops.Na+ [uM]": [1, 1, 1], "air.lwc [g/m3]": [1, 1, 0]}, "member 2.*no drops at the start"),
    ],
)
def test_bad_members_are_refused(members, words):
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.run(CLOUD, members)


@pytest.mark.parametrize("members", [{"gas.SO2 [x]": [1, 2]}, STRUCTURES["laws"]])
@pytest.mark.parametrize(("label", "words"), [("drops.ph", "Did you mean 'drops.pH'"), ("gas.SO2 [K]", "is in K")])
def test_a_bad_selection_is_refused(members, label, words):
    with pytest.raises(aqbox.InputError, match=f"select: .*{words}"):
        aqbox.run(CLOUD, members, select=[label])


def test_one_failed_member_is_reported_and_loses_no_other():
    many = aqbox.run(CLOUD, {"process.brittle.k [1/s]": [0.01, 2.5, 0.02]}, plugins=Brittle)
    assert list(many.failures) == [1]
    for text in (many.failures[1], many.notes[-1]):
        assert "process.brittle.k [1/s] = 2.5" in text
        assert "not finite" in text
    assert np.isnan(many["drops.pH"][1]).all()
    assert_same_run(many, 2, aqbox.run(CLOUD, plugins=Brittle(k=0.02)))


def test_all_members_failing_is_an_error():
    with pytest.raises(aqbox.SolverError, match=r"every member failed.*brittle"):
        aqbox.run(CLOUD, {"process.brittle.k [1/s]": [2, 3]}, plugins=Brittle)


def test_too_large_a_result_is_refused_before_it_runs():
    with pytest.raises(aqbox.InputError, match=r"GB of memory.*`select`.*`output`"):
        aqbox.run(CLOUD, {"gas.SO2 [x]": np.ones(2_000_000)})


def test_the_progress_bar_shows_only_when_asked(capsys):
    aqbox.run(CLOUD, {"gas.SO2 [x]": [1, 2]}, select=[])
    assert capsys.readouterr() == ("", "")
    aqbox.run(CLOUD, {"gas.SO2 [x]": [1, 2]}, select=[], progress=True)
    assert "2/2" in capsys.readouterr().err
