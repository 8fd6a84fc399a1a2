"""The pH of particles from a table of ions and gases, or from ISORROPIA's input."""

import io

import numpy as np
import pandas as pd
import pytest
from support.checked import last
from support.haze import INSTANT, haze
from support.scenario_files import command

import aqbox

HOURLY = """\
time,T [degC],RH [%],NH3 [ppb],HNO3(g) [ug/m3],NH4 [ug/m3],NO3 [ug/m3],SO4 [ug/m3],Na [ug/m3]
2024-01-01 00:00,5,80,10,0.5,8,14,10,0.2
2024-01-01 01:00,5,80,,0.5,8,14,10,0.2
2024-01-01 02:00,5,,10,0.5,8,14,10,0.2
2024-01-01 03:00,-15,35,10,,8,14,10,
2024-01-01 04:00,5,100,10,0.5,8,14,-999,0.2
"""
ISORROPIA = """\
Input units (0=umol/m3, 1=ug/m3) ; a title
  {}

Problem type (0=forward, 1=reverse); Phase state (0=solid+liquid, 1=metastable)
{}

Two cases
Na  SO4  NH3  NO3  Cl  Ca  K  Mg  RH  TEMP
{}
"""


@pytest.fixture(scope="module")
def report():
    return aqbox.samples(pd.read_csv(io.StringIO(HOURLY)))


def of_isorropia(folder, *parts):
    (folder / "cases.inp").write_text(ISORROPIA.format(*parts))
    return aqbox.samples(folder / "cases.inp")


def test_a_gas_counts_where_its_ion_was_not_measured():
    row = {"T [K]": 275, "RH [%]": 88, "NH3 [ppb]": 9, "HCl [ppb]": 2, "NH4 [ug/m3]": 9, "SO4 [ug/m3]": 11}
    zero, gap = aqbox.samples(pd.DataFrame([row | {"Cl [ug/m3]": one} for one in (0, np.nan)])).table["water [ug/m3]"]
    no_column = aqbox.samples(pd.DataFrame([row])).table["water [ug/m3]"].item()
    assert (gap, no_column) == pytest.approx((zero, zero))


def test_a_ph_without_ammonia_or_without_particles_is_flagged():
    table = {"T [K]": 275, "RH [%]": 88, "NH3 [ppb]": [0, -0.3, 5], "NH4 [ug/m3]": [3, 3, 0], "SO4 [ug/m3]": [9, 9, 0]}
    flags = aqbox.samples(pd.DataFrame(table)).table["flags"]
    assert flags.str.contains("no NH3").tolist() == [True, True, False]
    assert flags.str.contains("no solution").tolist() == [False, False, True]


def test_a_row_gives_what_a_run_of_it_gives(report):
    ions = {"NH4+": "8 ug/m3", "NO3-": "14 ug/m3", "SO4-2": "10 ug/m3", "Na+": "0.2 ug/m3"}
    air = {"air.temperature": "5 degC", "gas": {"NH3": "10 ppb", "HNO3": "0.5 ug/m3"}, "aerosol": ions}
    result, row = aqbox.run(haze(INSTANT | air)), report.table.iloc[0]
    for column, name in {
        "pH_predicted": "drops.pH",
        "pH_free": "drops.pH_free",
        "water [ug/m3]": "air.liquid_water [ug/m3]",
        "predicted.NH3(g) [ug/m3]": "gas.NH3 [ug/m3]",
        "predicted.NO3- [ug/m3]": "aerosol.NO3- [ug/m3]",
    }.items():
        assert row[column] == pytest.approx(last(result, name), rel=1e-6)
    assert row["share_measured.NO3-"] == pytest.approx(14 / 62.005 / (14 / 62.005 + 0.5 / 63.013), rel=1e-5)
    assert row["flags"] == ""


def test_doubtful_rows_are_flagged(report):
    table = report.table
    assert table["pH_predicted"].notna().tolist() == [True, True, False, True, False]
    assert ["pH unreliable" in flags for flags in table["flags"]] == [False, True, False, False, False]
    assert table["pH_predicted"][1] < table["pH_predicted"][0] - 1
    assert np.isnan(table["share_measured.NH4+"][1])
    assert all(words in table["flags"][3] for words in ("RH under 40 %", "under 263 K", "Na+ missing"))
    assert "no pH: a main input is missing" in table["flags"][4]


@pytest.mark.parametrize(("column", "words"), [("RH [%]", "relative humidity"), ("T [degC]", "--temperature")])
def test_filters_without_the_weather_keep_their_balance_and_say_what_is_lacking(column, words):
    report = aqbox.samples(pd.read_csv(io.StringIO(HOURLY)).drop(columns=column))
    assert "pH_predicted" not in report.table
    assert "cation_excess [neq/m3]" in report.table
    assert words in "".join(report.notes)


def of_row(columns, weather=None, **options):
    weather = weather or {"T [K]": 275, "RH [%]": 88}
    return aqbox.samples(pd.DataFrame([weather | {"SO4 [nmol/m3]": 100} | columns]), **options)


SPLIT = {"NH3 [nmol/m3]": 400, "NH4 [nmol/m3]": 500, "HNO3 [nmol/m3]": 20, "NO3 [nmol/m3]": 280}


@pytest.mark.parametrize(
    "columns",
    [
        {"NHx [ug/m3]": 0.9 * 17.031, "TNO3 [ug/m3]": 0.3 * 62.004},
        {"NHx-N [ug/m3]": 0.9 * 14.007, "NO3_total [ugN/m3]": 0.3 * 14.007, "NH4 [nmol/m3]": 500},
        {"TNH4 [ug/m3]": 0.9 * 18.038, "total nitric acid [ug/m3]": 0.3 * 63.012},
        {"Ammonia [nmol/m3]": 400, "NH4 [nmol/m3]": 500, "HNO3-N [ug/m3]": 0.02 * 14.007, "NO3 [nmol/m3]": 280},
        SPLIT | {"Ca [ug/m3]": 0, "total Ca [ug/m3]": 9},
    ],
)
def test_usual_headers_give_the_same_particles(columns):
    found, wanted = (of_row(one).table.iloc[0] for one in (columns, SPLIT))
    assert found["pH_free"] == pytest.approx(wanted["pH_free"], abs=1e-3)
    assert found["water [ug/m3]"] == pytest.approx(wanted["water [ug/m3]"], rel=1e-3)
    assert found["flags"] == ""


def test_a_column_that_is_not_used_is_named_and_the_advice_works():
    columns = {"NH3": 9, "NH4 [ug/m3]": 9, "Chl [ug/m3]": 3, "TNO3 [ug/m3]": 18, "wind [m/s]": 2, "cloud [%]": 5}
    notes = " ".join(of_row(columns).notes)
    for words in ("Not used: 'Chl'.", "NH3 has no known unit", "TNO3 is read as gas plus particles, weighed as NO3-"):
        assert words in notes
    report = of_row(columns, units={"NH3": "ppb"}, rename={"Chl": "Cl", "TNO3": "NO3-"})
    assert "used" not in " ".join(report.notes)
    assert report.table["predicted.Cl- [ug/m3]"][0] > 2


@pytest.mark.parametrize(
    ("weather", "options", "words"),
    [
        ({"T [K]": 275, "RH [%]": 0.88}, {}, "No pH of the particles: the humidity is never much over 1 %"),
        ({"T [K]": 275, "RH [1]": 88}, {}, "No value of RH is possible in [1]"),
        ({"T [degC]": 275, "RH [%]": 88}, {}, "No value of T is possible in [degC]"),
        ({"T [K]": 275, "Ambient RH [%]": 88}, {}, "--rename COLUMN=RH"),
        ({"T [K]": 275, "RH [%]": 88}, {"temperature": "25 degC"}, "25 degC replaces the column T"),
    ],
)
def test_doubtful_weather_is_noted(weather, options, words):
    assert words in " ".join(of_row(SPLIT, weather, **options).notes)


def test_a_total_below_its_ion_is_flagged():
    assert of_row(SPLIT | {"TNO3 [nmol/m3]": 200}).table["flags"][0] == "NO3- exceeds its total"


def test_the_summary_of_ph_leaves_out_rows_without_ammonia(report):
    median = report.table["pH_predicted"][[0, 3]].median()
    assert f"activity, in rows with NH3: median {median:.2f}" in str(report)


@pytest.mark.parametrize(
    "text",
    [
        "T [K],RH [1],pressure [hPa],NHx [ppb],TNO3 [ug/m3],NH3 [ppb],SO4 [ug/m3]\n275,0.8,850,20,15,9,10",
        "T [K],RH [%],NHx [ug/m3],NH3 [ppb],NH4 [ug/m3],SO4 [ug/m3]\n275,80,,9,4,10",
        ISORROPIA.format(1, "0, 1", "0.2 11 15 18 1 0.1 0.3 0 0.88 275"),
    ],
)
def test_a_run_from_a_row_starts_as_the_table_says(tmp_path, text):
    (tmp_path / "row.txt").write_text(text)
    start = 'format = 1\ntime.duration = "0 s"\naerosol.sample = { file = "row.txt" }\n[process.aerosol_water]'
    (tmp_path / "row.toml").write_text(start)
    result, row = aqbox.run(aqbox.load(tmp_path / "row.toml")), aqbox.samples(tmp_path / "row.txt").table.iloc[0]
    assert last(result, "drops.pH") == pytest.approx(row["pH_predicted"], abs=1e-5)
    assert last(result, "air.liquid_water [ug/m3]") == pytest.approx(row["water [ug/m3]"], rel=1e-5)


def test_isorropias_masses_are_those_of_the_acids(tmp_path):
    by_moles = of_isorropia(tmp_path, 0, "0, 1", "0 0.1 1.0D0 0.2 0 0 0 0 0.8 278").table
    by_mass = of_isorropia(tmp_path, 1, "0,1", "0, 9.808, 17.031, 12.603, 0, 0, 0, 0, 0.8, 278").table
    first_version = of_isorropia(tmp_path, 0, "0", "0\t0.1\t1\t0.2\t0\t0.8\t278").table
    for table in (by_mass, first_version):
        assert table["water [ug/m3]"][0] == pytest.approx(by_moles["water [ug/m3]"][0], rel=2e-4)
        assert table["pH_predicted"][0] == pytest.approx(by_moles["pH_predicted"][0], abs=1e-3)
    assert by_moles["flags"][0] == ""


def test_a_reverse_problem_has_no_ammonia(tmp_path):
    report = of_isorropia(tmp_path, 0, "1, 0", "0 0.1 0.4 0.2 0 0 0 0 0.8 278")
    assert "pH unreliable" in report.table["flags"][0]
    assert all(words in "".join(report.notes) for words in ("reverse problem", "solid salts"))


def test_a_short_line_of_isorropia_is_named(tmp_path):
    with pytest.raises(aqbox.InputError, match="row 10: wanted 10 values"):
        of_isorropia(tmp_path, 0, "0, 1", "0 0.1 0.4 0.2 0 0 0 0 0.8 278\n0 0.1 0.4 0.2 0 0 0 0.8 278")


def test_the_command_writes_the_table_and_the_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "hourly.csv").write_text(HOURLY)
    finished = command("samples", "hourly.csv", "-o", "out.csv", "--plot", "out.png")
    assert finished.status == 0, finished.err
    assert "Share of NO3- in particles" in finished.out
    assert pd.read_csv("out.csv")["pH_free"].count() == 3
    assert (tmp_path / "out.png").stat().st_size > 10_000
