"""`aqbox.run(start=...)`."""

import shutil

import numpy as np
import pytest
from compatibility.stored import FOLDER
from support.ensembles import CLOUD, LAW, Brittle
from support.junctions import CASES, CLASSES, POLLUTED, assert_ends_as, part
from support.owners import Cooling, Growth
from support.scenario_files import command
from support.small_box import box

import aqbox
from aqbox.model.catalog import ACCOUNTS
from aqbox.studies import stores
from aqbox.testing import check_result

MEMBERS = {
    "gas.SO2 [ppb]": [1, 5, 20],
    "air.temperature [K]": [275, 285, 295],
    LAW: ["jacob1983", "hoffmann_calvert", "jacob1983"],
}


def end(result, name):
    return result[name].isel(time=-1).values


def joined(first, second):
    def found(name):
        adds_up = name.startswith((*ACCOUNTS, "air.fog_time")) and name in first and name != "ground.water_flux"
        return (end(second, name) if name in second else 0) + (end(first, name) if adds_up else 0)

    return found


def assert_conserved(first, second):
    """But for carbon, which the held CO2 supplies."""
    for name in ("total.S", "total.N", "total.Na"):
        np.testing.assert_allclose(second[name].isel(time=0), end(first, name), rtol=1e-11, err_msg=name)


@pytest.mark.parametrize("case", CASES)
def test_two_halves_equal_the_whole(case):
    first = aqbox.run(part(case, 0, 10))
    second = aqbox.run(scenario := part(case, 10, 20), start=first)
    assert_ends_as(joined(first, second), aqbox.run(part(case)))
    assert_conserved(first, second)
    check_result(second, scenario)


@pytest.mark.parametrize(
    ("before", "after"), [("0.3 g/m3", "0 g/m3"), ("0 g/m3", "0.3 g/m3"), ("0.3 g/m3", "0.1 g/m3")]
)
def test_other_water_in_the_second_scenario_is_a_step(before, after):
    settings = POLLUTED | {"aerosol.residue": "nuclei", "aerosol.coarse.CaCO3": "1 ug/m3"}
    first = aqbox.run(box(settings | {"air.lwc": before}))
    second = aqbox.run(box(settings | {"air.lwc": after}), start=first)
    series = {"at": {"0 min": before, "10 min": after}, "steps": True}
    whole = aqbox.run(box(settings | {"air.lwc": series, "time.duration": "20 min"}))
    for name in ("aerosol.coarse.Ca+2", "aerosol.default.S(VI)", "total.S(VI)", "gas.NH3", "drops.pH"):
        np.testing.assert_allclose(end(second, name), end(whole, name), rtol=0.002, atol=1e-9, err_msg=name)
    assert_conserved(first, second)


@pytest.mark.parametrize("laws", [("kinetic", "equilibrium"), ("equilibrium", "kinetic")])
def test_the_law_of_uptake_may_change(laws):
    first, second = (box(POLLUTED | CLASSES | {"process.gas_absorption.law": law}) for law in laws)
    earlier = aqbox.run(first)
    assert_conserved(earlier, aqbox.run(second, start=earlier))


@pytest.mark.parametrize("way", ["memory", "selected", "saved", "exported", "streamed", "workers"])
def test_an_ensemble_goes_on_with_its_members(way, tmp_path):
    path = tmp_path / "first.nc"
    options = {"selected": {"select": ["drops.pH"]}, "streamed": {"output": path}, "workers": {"workers": 2}}.get(
        way, {}
    )
    half, first = part("classes", 0, 10), aqbox.run(part("classes", 0, 10), MEMBERS, workers=1)
    start = aqbox.run(half, MEMBERS, **options)
    if way in ("saved", "exported"):
        (start.save if way == "saved" else start.export)(path)
    later = options | {"output": tmp_path / "second.nc"} if way == "streamed" else {} if way == "selected" else options
    second = aqbox.run(half, start=path if path.exists() else start, **later)
    assert second["drops.pH"][LAW].values.tolist() == MEMBERS[LAW]
    assert_ends_as(joined(first, second), aqbox.run(part("classes"), MEMBERS, workers=1))


def test_many_members_branch_from_one_run():
    first = aqbox.run(CLOUD)
    many = aqbox.run(CLOUD, {"air.temperature [K]": [278, 298]}, start=first)
    alone = aqbox.run(CLOUD.set({"air.temperature": "298 K"}), start=first)
    np.testing.assert_allclose(many["total.S(VI)"][1], alone["total.S(VI)"], rtol=0.002)
    assert not [note for note in many.notes if "no effect, since all amounts" in note]


def test_a_member_that_failed_fails_again_and_alone():
    first = aqbox.run(CLOUD, {"process.brittle.k [1/s]": [0.01, 2, 0.02]}, plugins=[Brittle, Cooling])
    second = aqbox.run(CLOUD, {"process.brittle.k [1/s]": [0.01] * 3}, plugins=[Brittle, Cooling], start=first)
    assert list(second.failures) == [1]
    assert "as it had in the result" in second.failures[1]
    assert np.isnan(end(second, "total.S")).tolist() == [False, True, False]


def test_a_state_starts_afresh_only_where_the_result_lacks_it():
    first = aqbox.run(CLOUD, {"process.cooling.enabled": [True, False]}, plugins=Cooling)
    second = aqbox.run(CLOUD, {"gas.SO2 [ppb]": [1, 2]}, plugins=Cooling, start=first)
    np.testing.assert_allclose(second["air.temperature [K]"][:, 0], [278 + 10 * np.exp(-0.5), 288], atol=0.002)
    assert any(
        "air.temperature, so it is left behind" in note
        for note in aqbox.run(CLOUD, {"gas.SO2 [ppb]": [1, 2]}, start=first).notes
    )


def test_drops_that_a_plugin_grew_can_dry():
    first = aqbox.run(box(POLLUTED | {"air.lwc": None}, Growth))
    second = aqbox.run(box(POLLUTED | CLASSES | {"air.lwc": None}), start=first)
    assert_conserved(first, second)
    assert second["aerosol.S(VI) [ppb]"][0] == pytest.approx(end(first, "total.S(VI)"))


def test_initial_amounts_that_cannot_act_are_noted():
    first = aqbox.run(CLOUD)
    assert any(
        note.startswith("gas.HNO3: no effect")
        for note in aqbox.run(CLOUD.set({"gas.HNO3": "1 ppb"}), start=first).notes
    )
    assert any(
        note.startswith("gas.SO2: no effect") for note in aqbox.run(CLOUD, {"gas.SO2 [ppb]": [1, 2]}, start=first).notes
    )


def test_an_old_result_says_that_it_has_no_state(tmp_path):
    old = aqbox.open(shutil.copy(FOLDER / "single.nc", tmp_path))
    with pytest.raises(aqbox.InputError, match=r"without the state.*aqbox.run\(result.scenario\)"):
        aqbox.run(old.scenario, start=old)
    short = old.scenario.set({"solver.rtol": None})
    assert aqbox.run(short, start=aqbox.run(short))["total.S"][0] == pytest.approx(end(old, "total.S"), rel=0.002)


@pytest.mark.parametrize(
    ("earlier", "words", "remedy"),
    [
        (CLASSES, "has 3 size classes of drops, and this scenario has 1", CLASSES),
        ({"mechanism": "jacob1983", "aerosol.soot": "1 ug/m3"}, "cannot hold the result's", {"mechanism": "jacob1983"}),
        ({"aerosol.sea.NaCl": "1 ug/m3", "air.lwc": "0 g/m3"}, r"Add \[aerosol.sea\]", {"aerosol.sea.NaCl": "0 ug/m3"}),
    ],
)
def test_what_has_no_place_is_refused(earlier, words, remedy):
    first = aqbox.run(box(POLLUTED | earlier))
    with pytest.raises(aqbox.InputError, match=words) as refusal:
        aqbox.run(box(POLLUTED | {"mechanism": "lin1994"}), start=first)
    assert len(refusal.value.problems) == 1
    assert_conserved(first, aqbox.run(box(POLLUTED | remedy), start=first))


def test_the_count_of_members_must_match():
    first = aqbox.run(CLOUD, {"gas.SO2 [ppb]": [1, 2, 3]})
    with pytest.raises(aqbox.InputError, match=r"has 3 members, and `members` gives 2. Give as many, or none"):
        aqbox.run(CLOUD, {"air.lwc [x]": [1, 2]}, start=first)
    for members in (None, {"air.lwc [x]": [1, 2, 3]}):
        np.testing.assert_allclose(aqbox.run(CLOUD, members, start=first)["total.S"][:, 0], [1, 2, 3])
    with pytest.raises(aqbox.InputError, match="start: wanted a result"):
        aqbox.run(CLOUD, start=CLOUD)


def test_the_command_goes_on_and_spares_its_start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "half.toml").write_text(part("bulk", 0, 10).to_toml())
    assert command("run", "half.toml", "-o", "first.nc").status == 0
    assert "went on from" in command("run", "half.toml", "--start", "first.nc", "-o", "second.nc").out
    assert_ends_as(joined(aqbox.open("first.nc"), aqbox.open("second.nc")), aqbox.run(part("bulk")))
    for arguments in (["--start", "first.nc", "-o", "first.nc"], ["--start", "lost.nc"], ["--start", "half.toml"]):
        refused = command("run", "half.toml", *arguments)
        assert refused.status
        assert arguments[1] in refused.err


def test_the_limit_on_memory_counts_the_state(monkeypatch):
    scenario = box(POLLUTED | {"process.drop_spectrum.classes": 50, "time.duration": "0 s"})
    # The names kept come to about 110 numbers a member, and the state to over 400.
    monkeypatch.setattr(stores, "MAX_RESULT_BYTES", 2 * 8 * 300)
    with pytest.raises(aqbox.InputError, match="GB of memory"):
        aqbox.run(scenario, {"gas.SO2 [ppb]": [1, 2]}, select=["drops.pH"])
