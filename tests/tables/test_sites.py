"""Several stations are never merged silently, and `where` picks rows of any table."""

import io

import pandas as pd
import pytest
from support.advice import flags_advised, keys_advised
from support.scenario_files import command
from support.table_files import TWO_STATIONS

import aqbox
from aqbox.errors import InputError
from aqbox.tables.times import read_times

SAMPLES = "Site name,SO4 [uM],volume [mL]\nHill top,1,10\nQuay (old),3,10\nHill top,5,30\n"


def temperature(force, text, duration="2 h", **entry):
    return force(text, "air.temperature", duration, column="T", **entry)


@pytest.mark.parametrize("name", ["stn", "STATIONS_ID", "Site Code", "location", "trajectory"])
def test_interleaved_stations_are_refused_and_the_advice_works(force, name):
    text = TWO_STATIONS.replace("stn", name)
    with pytest.raises(InputError, match=f"data.txt, column '{name}': holds 'north', 'south'") as error:
        temperature(force, text)
    assert temperature(force, text, **keys_advised(error.value)).values == [280, 281, 282]


def test_stations_under_any_name_are_told(force):
    text = TWO_STATIONS.replace("stn", "origin")
    assert "column 'origin': holds 'north', 'south'" in temperature(force, text).notes
    with pytest.raises(InputError, match=r"where = { 'origin' = 'north' }"):
        temperature(force, text.replace(":50", ":20"))


@pytest.mark.parametrize("stations", ["aaabbb", "aabaaa", "abcdef"])
def test_a_station_may_follow_another_or_fill_its_gap(force, stations):
    text = "station,time [h],T [K]\n" + "".join(f"{one},{hour},{280 + hour}\n" for hour, one in enumerate(stations))
    read = temperature(force, text, "5 h")
    assert read.values == [280, 281, 282, 283, 284, 285]
    assert "joined into one series" in read.notes


def test_stations_may_be_merged_on_purpose(force):
    assert temperature(force, TWO_STATIONS, "1 h", where={"stn": ["north", "south"]}).values == [280, 290, 281]


def test_rows_left_out_still_tell_how_dates_and_numbers_are_written(read):
    table = read("id;date;x\n01;01/02/2024;1,234\n02;13/02/2024;0,5\n", where={"id": 1})
    assert (read_times(table).origin.month, table.numbers("x").values.tolist()) == (2, [1.234])


def test_a_value_that_no_row_holds(read):
    with pytest.raises(InputError, match=r"column 'stn': no row holds 'nort'\. Did you mean 'north'"):
        read(TWO_STATIONS, where={"stn": "nort"})


def test_where_is_set_like_any_key_of_a_file(tmp_path):
    (tmp_path / "met.csv").write_text(TWO_STATIONS)
    entry = {"file": tmp_path / "met.csv", "column": "T", "where": {"stn": "north"}}
    north = aqbox.example("urban-fog").set({"time.duration": "1 h", "air.temperature": entry})
    for change in ({"air.temperature.where": {"stn": "south"}}, {"air.temperature.where.stn": "south"}):
        assert "290.0 K" in north.set(change).to_toml()


def test_samples_of_several_sites(analyse, tmp_path):
    note = next(note for note in analyse(SAMPLES).notes if "'Site name'" in note)
    assert analyse(SAMPLES, **keys_advised(note)).events["SO4-2 [ueq/L]"].tolist() == pytest.approx([8])
    assert (
        command("samples", str(tmp_path / "samples.csv"), *flags_advised(note), "-o", str(tmp_path / "out.csv")).status
        == 0
    )
    assert pd.read_csv(tmp_path / "out.csv")["SO4 [uM]"].tolist() == [1, 5]
    picked = aqbox.samples(pd.read_csv(io.StringIO(SAMPLES)), where={"site name": "Quay (old)"})
    assert picked.table["volume [mL]"].to_dict() == {1: 10}


def test_observations_of_several_sites():
    box = aqbox.loads('format = 1\n[time]\nduration = "1 min"\n[air]\ntemperature = "280 K"\n[gas]\nSO2 = "1 ppb"')
    table = pd.DataFrame({"site": [*"abab"], "time [s]": [0, 0, 60, 60], "SO2 [ppb]": [2, 8, 2.1, 8]})
    assert any("column 'site': holds 'a', 'b'" in note for note in aqbox.fit(box, ["gas.SO2"], table).notes)
    found = aqbox.fit(box, ["gas.SO2"], table, where={"site": "a"})
    assert aqbox.run(found.scenario)["gas.SO2 [ppb]"][0] == pytest.approx(2.05, rel=1e-3)


def test_a_long_table_gives_each_parameter_its_unit(force):
    text = "time [h],parameter,value,unit\n0,o3,0.03,ppm\n0,so2,4,ug/m3\n1,o3,0.04,ppm\n1,so2,5,ug/m3\n"
    with pytest.raises(InputError, match="column 'parameter': holds 'o3', 'so2'") as error:
        force(text, "gas.O3", "1 h", column="value", unit="ppb")
    read = force(text, "gas.O3", "1 h", column="value", **keys_advised(error.value))
    assert (read.values, read.unit) == ([0.03, 0.04], "ppm")
    with pytest.raises(InputError, match="as ppm, but ppb"):
        force(text, "gas.O3", "1 h", column="value", unit="ppb", where={"parameter": "o3"})


def test_one_station_in_two_letter_cases_is_one(force):
    read = temperature(force, "station,time [h],T [K]\nQuay,0,280\nQUAY,1,281\nQuay,2,282\n")
    assert read.values == [280, 281, 282]
    assert not read.notes


def test_numbered_stations_under_a_longer_name_are_told(force):
    text = TWO_STATIONS.replace("stn", "Wetterstation").replace("north", "11").replace("south", "12")
    assert "column 'Wetterstation': holds '11', '12'" in temperature(force, text).notes


def test_numbers_that_begin_with_a_missing_one_are_no_stations(force):
    gusts = ["NA", "21", "23", *["NA"] * 9, "21", "23"]
    text = "time [h],T [K],gust\n" + "".join(f"{hour},280,{one}\n" for hour, one in enumerate(gusts))
    assert "gust" not in temperature(force, text, "2 h").notes
