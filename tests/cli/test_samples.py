import csv

import pandas as pd
import pytest
from support.samples import DATA

import aqbox
from aqbox.cli import main
from aqbox.tables.limits import MAX_BYTES

# Invented numbers, in the form of a weekly file of the US National Atmospheric Deposition Program.
NADP = """\
siteID,dateon,dateoff,yrmonth,ph,flagCa,Ca,flagNH4,NH4,flagNO3,NO3,flagSO4,SO4,flagBr,Br,ppt,subppt,modifiedOn
XX01,"2001-03-06 09:00","2001-03-13 09:10",200103,4.500, ,0.040, ,0.180, ,1.240, ,1.201,0,-9,20.000,20.000,12/1/2001 1:05:00 PM
XX01,"2001-03-13 09:10","2001-03-20 08:45",200103,-9.000, ,-9.000,<,-9.000, ,-9.000, ,-9.000,0,-9,-7.000,0.127,
XX01,"2001-03-20 08:45","2001-03-27 09:00",200103,5.000, ,0.020,<,0.036, ,0.310, ,0.336,0,-9,60.000,60.000,
"""  # noqa: E501


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        with pytest.raises(SystemExit) as stopped:
            main(["samples", *map(str, arguments)])
        shown = "".join(capsys.readouterr())
        assert stopped.value.code == status, shown
        return shown

    return run


def rows_of(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_all_outputs_of_the_waldman_samples(command, tmp_path):
    source = DATA / "waldman-fogwater.csv"
    collector = ["--air-flow", "5 m3/min", "--efficiency", "0.6"]
    fluxes = ["--fluxes", DATA / "waldman-deposition.csv", "--deposition", "vd.csv"]
    shown = command(source, "-o", "out.csv", "--events", "events.csv", "--plot", "fog.svg", *collector, *fluxes)
    assert "77 samples of water" in shown
    before = rows_of(source)
    assert [row[: len(before[0])] for row in rows_of("out.csv")] == before
    written, report = pd.read_csv("out.csv"), aqbox.samples(source, air_flow="5 m3/min", efficiency=0.6)
    assert written.columns.tolist() == report.table.columns.tolist()
    numbers = report.table.select_dtypes(float)
    pd.testing.assert_frame_equal(written[numbers.columns], numbers, rtol=1e-5, atol=0, check_dtype=False)
    assert len(pd.read_csv("events.csv")) == 13
    assert pd.read_csv("vd.csv").set_index("sample")["deposition_velocity.NH4+ [cm/s]"][114].round(2) == 0.76
    assert "Ion balance" in (tmp_path / "fog.svg").read_text(encoding="utf-8")


def test_the_documented_nadp_command(command, tmp_path):
    (tmp_path / "ntn.csv").write_text(NADP)
    assert "--ion-unit" in command("ntn.csv", status=2)
    monthly = ["--events", "monthly.csv", "--event-column", "yrmonth", "--weight", "subppt"]
    command("ntn.csv", "--ion-unit", "mg/L", "--missing", "-9", "--missing", "-9.99", "-o", "out.csv", *monthly)
    out = pd.read_csv("out.csv")
    assert out["anion_cation_ratio"][[0, 2]].tolist() == pytest.approx([45 / 43.6, 12 / 12], abs=0.002)
    assert out["ion_balance"].tolist() == ["pass", "incomplete", "pass"]
    assert "NH4+ below detection" in out["flags"][2]
    assert pd.read_csv("monthly.csv")["NO3- [ueq/L]"].tolist() == pytest.approx([8.75], abs=0.01)


def test_text_stays_text(command, tmp_path):
    remarks = ["=1+1", "@SUM(A1)", "-2+3", 'a, "b"\nc', "007", "$x^$ nan", "-5"]
    frame = pd.DataFrame({"=event": remarks, "flags": "mine", "vol [mL]": 1, "pH": 4, "SO4 [uM]": 50})
    frame.to_csv(tmp_path / "$a^$.csv", index=False)
    command("$a^$.csv", "-o", "out.csv", "--event-column", "=event", "--events", "means.csv", "--plot", "figure.png")
    header, *rows = rows_of("out.csv")
    assert (header[:2], header[-1]) == (["'=event", "input.flags"], "flags")
    assert [row[0] for row in rows] == ["'=1+1", "'@SUM(A1)", "'-2+3", *remarks[3:]]
    assert rows_of("means.csv")[1][0] == "'=1+1"


def test_a_european_export_gives_the_same_file(command, tmp_path):
    (tmp_path / "a.csv").write_text("Ort,pH,SO4 [µeq/L],NH4 [µeq/L]\nKöln,4.5,120.5,<0.5\n", encoding="utf-8")
    european = "Nebel 2024\r\n\r\nOrt;pH;SO4;NH4\r\n;;µeq/L;µeq/L\r\nKöln;4,5;120,5;<0,5\r\n"
    (tmp_path / "b.csv").write_bytes(european.encode("cp1252"))
    command("a.csv", "-o", "a.out.csv")
    command("b.csv", "-o", "b.out.csv")
    assert rows_of("a.out.csv") == rows_of("b.out.csv")


@pytest.mark.parametrize("text", ["SO4 [uM],Na [uM]\n1,2", "pH,SO4 [uM]\n4,", "SO4 [ug/m3],NH4 [ug/m3]\n0,0"])
def test_sparse_tables_can_be_drawn(command, tmp_path, text):
    (tmp_path / "in.csv").write_text(text)
    command("in.csv", "--plot", "figure.svg")
    assert "Composition" in (tmp_path / "figure.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "in.csv"], "is an input"),
        (["-o", "out.xlsx"], ".csv"),
        (["-o", "out.csv", "--events", "out.csv"], "of their own"),
        (["-o", "out.csv", "--plot", "nowhere/figure.png"], "no folder"),
        (["-o", "out.csv", "--deposition", "vd.csv"], "--fluxes"),
        (["-o", "out.csv", "--events", "events.csv"], "--weight"),
    ],
)
def test_a_refusal_writes_nothing(command, tmp_path, arguments, message):
    (tmp_path / "in.csv").write_text("pH,SO4 [uM]\n4,50\n")
    assert message in command("in.csv", *arguments, status=2)
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_a_file_past_the_limit_is_refused(command, tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(MAX_BYTES + 1)
    assert "100 MB" in command("huge.csv", status=2)
