"""Budgets by reaction and by size class."""

import numpy as np
import pytest
from support.ensembles import LAW
from support.junctions import CLASSES, FALLING, POLLUTED
from support.scenario_files import command
from support.small_box import box, stepping

import aqbox
from aqbox.testing import check_result

FOG = {"air.lwc": stepping({"0 min": "0 g/m3", "1 min": "0.3 g/m3", "8 min": "0 g/m3"})}
SCENARIO = box(
    POLLUTED | CLASSES | FALLING | FOG | {"gas.CH2O": "5 ppb", "gas.CH3OOH": "1 ppb", "gas.CH3C(O)OOH": "1 ppb"}
)
SELECT = ["*", "budget_by_reaction.S(IV)", "drops_by_size.budget.S(VI)"]


@pytest.fixture(scope="module")
def result():
    return aqbox.run(SCENARIO, select=SELECT)


def test_they_are_absent_unless_asked_for(result):
    plain = aqbox.run(SCENARIO)
    assert {name.rpartition(")")[0] + ")" for name in {*result} - {*plain}} == {*SELECT[1:]}
    assert {*aqbox.run(SCENARIO, select="*")} == {*plain} < {*result}
    with pytest.raises(aqbox.InputError, match=r'select=\["\*", "budget_by_reaction.S\(IV\)"\]'):
        plain.budget("S(IV)", by="reaction")
    with pytest.raises(aqbox.InputError, match=r'select=\["\*", "drops_by_size.budget.S\(VI\)"\]'):
        plain.budget("S(VI)", by="size")
    check_result(result, SCENARIO)


def test_a_process_is_the_sum_of_its_reactions(result):
    steps, processes = (result.budget("S(IV) [ug/m3]", by=by) for by in ("reaction", "process"))
    assert len(steps.columns) > len(processes.columns)
    summed = steps.T.groupby(lambda name: name.partition(".")[0]).sum().T
    np.testing.assert_allclose(summed[processes.columns], processes, rtol=1e-12, atol=1e-15)


def test_the_budget_of_each_class_closes(result):
    terms = result.budget("S(VI)", by="size")
    assert {"nucleation_scavenging", "oxidation_o3", "droplet_deposition", "drying"} <= {*terms}
    held = result["drops_by_size.S(VI) [ppb]"].values
    np.testing.assert_allclose(terms.sum(axis=1).unstack(), held, rtol=1e-8, atol=1e-12)
    pooled = terms["oxidation_o3"].groupby("time").sum()
    np.testing.assert_allclose(pooled, result["budget.S(VI).oxidation_o3"], rtol=1e-12)


@pytest.mark.parametrize("write", ["save", "export"])
def test_they_survive_a_file(result, write, tmp_path):
    getattr(result, write)(tmp_path / "result.nc")
    opened = aqbox.open(tmp_path / "result.nc")
    for family, by in (("S(IV)", "reaction"), ("SO4-2 [ug/m3]", "size")):
        assert opened.budget(family, by=by).equals(result.budget(family, by=by))


def test_the_command_keeps_prints_and_draws_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "box.toml").write_text(SCENARIO.to_toml())
    for select in (SELECT, SELECT[1:2], SELECT[2:]):
        flags = [word for name in select for word in ("--select", name)]
        ran = command("run", "box.toml", *flags, "-o", "box.csv", "--plot", f"box{len(select[-1])}{len(select)}.png")
        assert ran.status == 0, ran.err
        assert select[-1] in (tmp_path / "box.csv").read_text().partition("\n")[0]


def test_a_term_that_a_member_lacks_is_zero():
    members = {"process.oxidation_o3.enabled": [True, False, True], LAW: ["jacob1983", "jacob1983", "hoffmann_calvert"]}
    many = aqbox.run(SCENARIO, members, select=SELECT)
    steps, sizes = many.budget("S(IV)", by="reaction"), many.budget("S(VI)", by="size")
    np.testing.assert_allclose(steps.sum(axis=1), many.budget("S(IV)").sum(axis=1), rtol=1e-10, atol=1e-15)
    assert not steps.isna().any(axis=None)
    assert not sizes.isna().any(axis=None)
    assert (sizes["oxidation_o3"].groupby("member").max() > 0).tolist() == [True, False, True]


def test_a_stepper_adds_them_up(result):
    boxes = aqbox.Stepper(SCENARIO, select=SELECT)
    for _ in range(5):
        boxes.step("2 min")
        boxes.set(boxes.amounts)
    for name in (one for one in result if one.startswith(tuple(SELECT[1:]))):
        np.testing.assert_allclose(boxes[name], result[name][-1], rtol=0.002, atol=1e-9, err_msg=name)


@pytest.mark.parametrize(
    ("scenario", "label", "words"),
    [
        (box(POLLUTED), "drops_by_size.budget.S(VI)", "no size classes"),
        (SCENARIO, "budget_by_reaction.S(V)", r"S\(IV\)|S\(VI\)"),
        (SCENARIO, "budget_by_reaction.S(IV).oxidation_03.rate", "oxidation_o3"),
        (SCENARIO, "budget_by_reaction.S(IV) [K]", "K"),
        (SCENARIO, "budget_by_reaction", "needs a family"),
        (SCENARIO, "budget_by_reaction.*", "needs a family"),
    ],
)
def test_a_bad_request_is_refused(scenario, label, words):
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.run(scenario, select=[label])


def test_a_request_may_carry_a_unit():
    alone = aqbox.run(SCENARIO, select=["budget_by_reaction.S(IV) [ug/m3]"])
    assert (alone.budget("S(IV) [ug/m3]", by="reaction").iloc[-1] <= 0).all()


def test_a_bad_table_is_refused(result):
    with pytest.raises(aqbox.InputError, match="reaction"):
        result.budget("S(IV)", by="reactions")
    with pytest.raises(aqbox.InputError, match="no size classes"):
        aqbox.run(box(POLLUTED)).budget("S(VI)", by="size")
