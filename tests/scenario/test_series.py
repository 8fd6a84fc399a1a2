"""Series, steps, cycles and columns of files."""

import datetime as dt
from pathlib import Path

import numpy as np
import pytest
from support.scenario_files import MET, SMALL, VALLEY, values

import aqbox

START = {"time.start": dt.datetime(1985, 1, 2, 23)}


def run(changes):
    return aqbox.run(aqbox.loads(SMALL).set(changes))


def kelvins(points, **more):
    return {"at": {time: f"{value} K" for time, value in points.items()}, **more}


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        (kelvins({"0 h": 280, "2 h": 284}), [280, 281, 282, 283, 284]),
        (kelvins({"120 min": 284, "0 s": 280}), [280, 281, 282, 283, 284]),
        (kelvins({"0 h": 280, "45 min": 284}, steps=True), [280, 280, 284, 284, 284]),
        (kelvins({"0 h": 280, "30 min": 282}, repeat="1 h"), [280, 282, 280, 282, 280]),
        (kelvins({"15 min": 280, "45 min": 282}, repeat="1 h", steps=True), [282, 280, 282, 280, 282]),
        (kelvins({"22:00": 280, "02:00": 288}), [282, 283, 284, 285, 286]),
        (kelvins({"00:00": 280, "12:00": 304, "24:00": 280}), [282, 281, 280, 281, 282]),
        (kelvins({"1985-01-02T23:00": 280, "1985-01-03 01:00": 284}), [280, 281, 282, 283, 284]),
        (kelvins({"30 min": 280, "90 min": 284}), [280, 280, 282, 284, 284]),
    ],
)
def test_forms_of_a_series(series, expected):
    assert values(run({**START, "air.temperature": series}), "air.temperature") == pytest.approx(expected)


def test_a_series_shorter_than_the_run_is_noted():
    notes = run({"air.temperature": kelvins({"0 h": 280, "1 h": 284})}).notes
    assert any("keeps its end values" in note for note in notes)


@pytest.mark.parametrize("form", ["series", "file"])
@pytest.mark.parametrize(
    ("name", "low", "high", "unit"),
    [
        ("air.temperature", 5, 9, "degC"),
        ("air.pressure", 900, 940, "hPa"),
        ("air.lwc", 0.1, 0.5, "g/m3"),
        ("air.mixing_height", 100, 500, "m"),
        ("gas.O3", 10, 50, "ppb"),
        ("drops.pH", 3, 5, "1"),
        ("background.gas.NH3", 1, 5, "ppb"),
        ("background.aerosol.NaCl", 1, 5, "ug/m3"),
        ("process.emissions.gas.NH3", 1, 5, "umol/m2/h"),
        ("process.emissions.aerosol.NaCl", 1, 5, "ug/m3/h"),
        ("process.ventilation.timescale", 1, 5, "h"),
        ("process.dry_deposition.gas.SO2", 1, 5, "cm/s"),
        ("process.dry_deposition.aerosol", 1, 5, "mm/s"),
        ("process.droplet_deposition.velocity", 1, 5, "cm/s"),
    ],
)
def test_every_kind_of_input_can_change(name, low, high, unit, form):
    Path("in.csv").write_text(f"time [h],x [{unit}]\n0,{low}\n2,{high}\n")
    series = {"at": {"0 h": f"{low} {unit}", "2 h": f"{high} {unit}"}}
    value = series if form == "series" else {"file": "in.csv", "column": "x"}
    result = run({"air.mixing_height": "200 m", "process.ventilation.timescale": "1 d", name: value})
    assert values(result, f"{name} [{unit}]") == pytest.approx(np.linspace(low, high, 5))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"air.temperature": kelvins({"06:00": 280})}, "need a start"),
        ({**START, "air.temperature": kelvins({"06:00": 280, "1 h": 281})}, "for all its points or for none"),
        ({"air.temperature": kelvins({"1 h": 280, "60 min": 281})}, "two points"),
        ({"air.temperature": kelvins({"0 h": 280, "2 h": 281}, repeat="1 h")}, "span all"),
        ({"air.temperature": kelvins({"0 s": 280, "1 us": 281}, repeat="2 us")}, "limit"),
        ({"air.temperature": kelvins({"0 h": 280, "2 h": 10})}, "between 200 and 350"),
        ({"air.temperature": kelvins({"0": 280})}, "has no unit"),
        ({"gas.SO2": {"at": {"0 h": "1 ppb"}}}, "held"),
        ({"aerosol.NaCl": {"at": {"0 h": "1 ppb"}}}, "fixed at the start"),
        ({"air.lwc": {"file": "absent.csv"}}, "absent.csv: no such file"),
    ],
)
def test_bad_series(changes, words):
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.loads(SMALL).set(changes)


@pytest.mark.parametrize(("first", "last"), [(1, 2), (0, 1.5)])
def test_a_file_that_does_not_cover_the_run_gives_both_spans(first, last):
    Path("in.csv").write_text(f"time [h],air.lwc [g/m3]\n{first},0.1\n{last},0.2\n")
    with pytest.raises(aqbox.InputError, match=f"from {first} h to {last} h, but the run lasts from 0 h to 2 h"):
        run({"air.lwc": {"file": "in.csv"}})


def test_dated_files_count_from_one_moment():
    Path("a.csv").write_text("date,T [K]\n1985-01-02 18:00,280\n1985-01-02 20:00,284\n")
    Path("b.csv").write_text("date,O3 [ppb]\n1985-01-02 17:00,0\n1985-01-02 20:00,30\n")
    result = run({"air.temperature": {"file": "a.csv", "column": "T"}, "gas.O3": {"file": "b.csv", "column": "O3"}})
    assert values(result, "gas.O3") == pytest.approx([10, 15, 20, 25, 30])
    assert str(result["gas.O3"].clock.values[0]).startswith("1985-01-02T18:00")


def test_a_daily_cycle_takes_its_start_from_a_dated_file_read_later():
    Path("b.csv").write_text("date,gas.O3 [ppb]\n1985-01-02 23:00,0\n1985-01-03 01:00,30\n")
    result = run({"air.temperature": kelvins({"22:00": 280, "02:00": 288}), "gas.O3": {"file": "b.csv"}})
    assert values(result, "air.temperature") == pytest.approx([282, 283, 284, 285, 286])


@pytest.mark.parametrize("start", [{}, START, {"time.start": "1985-01-02T23:00-08:00"}])
def test_own_output_reads_back_as_forcing(start):
    first = run({**start, "air.temperature": kelvins({"0 h": 280.123, "2 h": 284.7})})
    first.save("out.csv")
    column = {"file": "out.csv"}
    again = run({**start, "air.temperature": column, "gas.SO2": {"held": column}})
    assert values(again, "air.temperature").tolist() == values(first, "air.temperature").tolist()
    assert values(again, "gas.SO2") == pytest.approx(values(first, "gas.SO2"), rel=1e-12)


def test_the_stagnant_valley_finds_its_file_beside_it():
    Path("site").mkdir()
    Path("site/met.csv").write_text(MET)
    Path("site/valley.toml").write_text(VALLEY)
    result = aqbox.run(aqbox.load("site/valley.toml"))
    assert values(result, "air.mixing_height")[[0, -1]] == pytest.approx([250, 322])
    assert values(result, "air.fog")[[6 * 7, 6 * 20, 6 * 55, 6 * 70]].tolist() == [1, 0, 1, 0]
    assert values(result, "ground.S(VI)")[-1] > 0
