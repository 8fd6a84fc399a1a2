"""Members from a file: remarks, letter case, `where`, and faults told by row and column."""

import pandas as pd
import pytest
from support.scenario_files import command

import aqbox

BOX = 'format = 1\n[time]\nduration = "0 s"\n[air]\ntemperature = "280 K"\nlwc = "0.1 g/m3"\n[gas]\nSO2 = "1 ppb"\n'


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "box.toml").write_text(BOX)

    def run(text):
        (tmp_path / "members.csv").write_text(text)
        return aqbox.run(aqbox.load("box.toml"), "members.csv")

    return run


def test_remarks_are_kept_and_change_nothing(run):
    run("Run,gas.SO2 [ppb],Notes/source\n7,2,\n8,6,=high\n").save("out.nc")
    result = aqbox.open("out.nc")
    assert result["total.S [ppb]"].values.ravel() == pytest.approx([2, 6])
    assert result["total.S"].coords["Notes source"].values.tolist() == ["", "=high"]
    assert "'Run' is no input" in " ".join(result.notes)
    assert aqbox.run(result.member(1))["total.S [ppb]"].item() == pytest.approx(6)


def test_a_dataframe_has_remarks_too(run):
    members = pd.DataFrame({"gas.SO2 [ppb]": [2, 6], "Description": ["clean", None]})
    assert aqbox.run(aqbox.load("box.toml"), members)["total.S"].coords["Description"].values.tolist() == ["clean", ""]


@pytest.mark.parametrize("case", [str.upper, str.lower, str.title])
def test_headers_in_any_letter_case(run, case):
    result = run(case("gas.SO2 [ppb],gas.HCl [ppb],air.lwc [x],process.hmsa.enabled,Remarks") + "\n2,3,2,false,a\n")
    found = [result[name].item() for name in ("total.S [ppb]", "total.Cl [ppb]", "air.lwc [g/m3]")]
    assert found == pytest.approx([2, 3, 0.2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gas.NH3 [ppb],SO2\n1,5 ppb\n", r"^members\.csv, row 2, column 'SO2': .*'gas\.SO2'"),
        ("gas.NH3 [ppb],temperature\n1,280\n", r"^members\.csv, row 2, column 'temperature': .*'air\.temperature'"),
        ("gas.NH3 [ppb],mechansim\n1,lin1994\n", r"^members\.csv, row 2, column 'mechansim': .*'mechanism'"),
        ("AIR.MIXING_HEIGHT [M]\n200\n", r"column 'AIR\.MIXING_HEIGHT': is in M.*--units AIR\.MIXING_HEIGHT=m"),
        ("gsa.NH3 [ppb]\n1\n", r"^members\.csv, row 2, column 'gsa\.NH3': .*'gas'"),
        ("gas.NH3 [ppb]\n1\n\n-4\n", r"^members\.csv, row 4, column 'gas\.NH3': must"),
    ],
)
def test_a_fault_of_the_table_is_not_the_scenario_s(run, text, message):
    with pytest.raises(aqbox.InputError, match=message):
        run(text)


def test_a_sweep_picks_rows_and_keeps_remarks(run, tmp_path):
    (tmp_path / "members.csv").write_text("SITE,GAS.SO2 [PPB],REMARKS\na,2,clean\nb,4,\na,6,foul\n")
    assert command("sweep", "box.toml", "--members", "members.csv", "--where", "site=a", "-o", "out.csv").status == 0
    written = pd.read_csv("out.csv")
    assert written["member.REMARKS"].tolist() == ["clean", "foul"]
    assert written["gas.SO2 [ppb]"].tolist() == pytest.approx([2, 6], rel=0.05)
