"""The files of loggers, weather services, monitoring networks and other models."""

from datetime import UTC, datetime

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from support.advice import keys_advised
from support.table_files import DWD, EANET, TOA5, UK_AIR, UK_AIR_SELECTED, hysplit

import aqbox
from aqbox.errors import InputError
from aqbox.tables.times import read_times

POINTS = [(3, 275.0), (4, 276.0), (5, 278.0)]


@pytest.mark.parametrize("options", [{}, {"skip_rows": [4]}, {"header_row": 2, "skip_rows": [4], "missing": "INF"}])
def test_toa5(force, options):
    read = force(TOA5, "air.temperature", "2 h", column="T_Avg(1)", **options)
    assert (read.hours, read.values) == ([0, 2], [274.65, 273.65])
    assert force(TOA5, "air.wind_speed", "2 h", column="Wind", **options).values == [2.25, 2.5, 3.25]


def test_joined_toa5_files_must_be_of_one_station(read):
    later = TOA5.replace("11-20", "11-21")
    assert len(read(TOA5 + later)) == 6
    with pytest.raises(InputError, match="row 8: begins a table with another station"):
        read(TOA5 + later.replace("Ridge", "Valley"))


def test_dwd(force):
    read = force(DWD, "air.temperature", "20 min", column="TT_10")
    assert (read.start, read.values) == (datetime(2022, 11, 20, 23, 40), [274.65, 273.65])


@pytest.mark.parametrize(
    ("header", "options"), [("Datum", {}), ("obs_time", {}), ("when", {"time_column": "when"}), ("x (yyyymmddhh)", {})]
)
def test_dates_in_digits_alone(read, header, options):
    times = read_times(read(f"{header},T\n2022112023,1\n2022112100,2\n", **options))
    assert (times.origin, times.starts[1]) == (datetime(2022, 11, 20, 23), 3600)


def test_uk_air_status_unit_and_end(force):
    read = force(UK_AIR_SELECTED, "gas.O3", "3 h")
    assert (read.hours, read.values, read.unit) == ([0, 3], [10.5, 40.5], "ug m-3")
    assert "invalid were left out, first in row 8" in read.notes


@pytest.mark.parametrize(
    ("start", "options"),
    [("2022-11-21T00:00+01:00", {}), ("2022-11-20T23:00", {}), ("2022-11-21T00:00", {"utc_offset": 1})],
)
def test_uk_air_times_are_gmt(force, start, options):
    assert force(UK_AIR, "gas.SO2", "2 h", start, **options).values == [1.5, 2.5, 3.5]


def test_uk_air_hours_become_intervals_as_its_note_says(force):
    note = next(line for line in force(UK_AIR, "gas.SO2", "2 h").notes.split("\n") if "end of its hour" in line)
    read = force(UK_AIR, "gas.SO2", "3 h", **keys_advised(note))
    assert (read.start, read.hours[1:4]) == (datetime(2022, 11, 20, 22), [0.5, 1.5, 2.5])


def test_uk_air_sites_side_by_side(force):
    with pytest.raises(InputError, match="'North Field', 'South Quay'") as error:
        force(UK_AIR, "gas.O3", "2 h", column="Ozone")
    assert force(UK_AIR, "gas.O3", "2 h", column="Ozone", **keys_advised(error.value)).values == [10.5, 30.5]
    assert force(UK_AIR, "gas.O3", "2 h", where={"site": "south quay"}).values == [50, 60, 70]


def test_a_change_of_unit_is_refused(read):
    with pytest.raises(InputError, match="row 9, column 'Ozone': the unit changes"):
        read(UK_AIR_SELECTED.replace("40.5,V ugm-3", "20,V ppb"))


def test_eanet(analyse):
    (event,) = analyse(EANET).events.to_dict("records")
    assert (event["start"], event["end"]) == ("2018-06-01T08:30:00", "2018-06-04T08:30:00")
    assert (event["NO3- [ueq/L]"], event["K+ [ueq/L]"]) == pytest.approx((6, 0.5))


@pytest.mark.parametrize(
    "header",
    [
        ",Start,,End,,Anions,,pH\nNo,Date,Time,Date,Time,SO4,Cl,\n,,,,,uM,uM,",
        "No,Start,,End,,SO4,Cl,pH\n,Date,Time,Date,Time,uM,uM,",
        "No,Period,,,,Sulfate,Chloride,pH\n,From,,To,,by IC,by IC,\n,Date,Time,Date,Time,(uM),(uM),-",
    ],
)
def test_a_header_of_several_rows(analyse, header):
    text = f"Rain at the farm\n{header}\n1,2018-06-01,08:30,2018-06-02,09:00,12,3,4.5"
    (event,) = analyse(text, weight="No").events.to_dict("records")
    assert (event["end"], event["SO4-2 [ueq/L]"], event["pH"]) == ("2018-06-02T09:00:00", pytest.approx(24), 4.5)


@pytest.mark.parametrize("names", ["startDate,lastDate", "sampleStart,sampleEnd", "fromDate,toDate", "start,collected"])
def test_the_end_of_an_interval_under_any_name(read, names):
    times = read_times(read(f"{names},x\n2020-05-05 00:00,2020-06-02 00:00,1\n2020-06-02 00:00,2020-06-30 00:00,2\n"))
    assert (times.ends / 86400).tolist() == [28, 56]


@pytest.mark.parametrize(("direction", "points"), [("FORWARD", POINTS), ("BACKWARD", POINTS[::-1])])
def test_a_trajectory_is_read_forward_in_time(force, direction, points):
    read = force(hysplit(direction, points), "air.temperature", "2 h")
    assert (read.start, read.values) == (datetime(1999, 3, 5, 3, tzinfo=UTC), [275, 276, 278])
    assert force(hysplit(direction, points), "air.mixing_height", "2 h", column="MIXDEPTH").values == [303, 304, 305]


def test_a_trajectory_with_its_records_broken_over_lines(force):
    text = hysplit("FORWARD", POINTS).replace("    950.0", "\n    950.0")
    assert force(text, "air.pressure", "2 h").values == [95000] * 3
    with pytest.raises(InputError, match="row 11: wanted the 16 numbers"):
        force(text[:-10], "air.pressure", "2 h")


def test_one_of_several_trajectories_must_be_picked(force):
    text = hysplit("FORWARD", POINTS, [(hour + 6, 290.0) for hour, _ in POINTS])
    with pytest.raises(InputError, match="column 'trajectory'") as error:
        force(text, "air.temperature", "2 h")
    assert force(text, "air.temperature", "2 h", **keys_advised(error.value)).values == [275, 276, 278]
    assert force(text, "air.temperature", "2 h", where={"trajectory": 2}).values == [290] * 3


def workbook(path, header, values, number_format="General", days=(45000, 45000.5), **settings):
    book = openpyxl.Workbook()
    book.epoch = settings.get("epoch", book.epoch)
    book.active.append(["date", header])
    for row, cells in enumerate(zip(days, values, strict=True), 2):
        book.active.append(cells)
        book.active.cell(row, 2).number_format = number_format
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


@pytest.mark.parametrize(
    ("header", "values", "number_format", "entry"),
    [
        ("RH [%]", [0.57, 1], "0%", {}),
        ("RH [%]", [0.57, 1], "0.00%;[Red]-0.00%", {}),
        ("RH [%]", [57, 100], '0"%"', {}),
        ("RH [%]", [57, 100], "0.0\\%", {}),
        ("RH [%]", [57, 100], "#,##0.0_%", {}),
        ("RH", [57, 100], '0.0" %"', {}),
        ("RH", [0.57, 1], "0%", {}),
        ("RH", [0.57, 1], "0%", {"unit": "%"}),
        ("RH", [0.57, 1], "0%", {"unit": "1"}),
    ],
)
def test_a_cell_means_what_it_shows(force, tmp_path, header, values, number_format, entry):
    path = workbook(tmp_path, header, values, number_format)
    assert force(path, "air.relative_humidity", "12 h", column="RH", **entry).values == pytest.approx([57, 100])


def test_a_number_format_may_not_contradict_the_header(force, tmp_path):
    with pytest.raises(InputError, match="row 2, column 'T': is formatted as °F"):
        force(workbook(tmp_path, "T [degC]", [40, 41], '0"°F"'), "air.temperature", "12 h", column="T")
    path = workbook(tmp_path, "p [Pa]", [98000, 99000], "0.0,")
    assert "shows thousands" in force(path, "air.pressure", "12 h", column="p").notes


def test_day_numbers_count_from_the_workbook_s_own_zero(force, tmp_path):
    for settings, start in (({}, datetime(2023, 3, 15)), ({"epoch": CALENDAR_MAC_1904}, datetime(2027, 3, 16))):
        assert (
            force(workbook(tmp_path, "T [K]", [280, 281], **settings), "air.temperature", "12 h", column="T").start
            == start
        )


def test_a_repeated_column_is_one_column():
    frame = pd.DataFrame([[5.0, 5.0, 40.0, 2.0]], columns=["SO4 [uM]", "SO4 [uM]", "SO4 [umol/m2]", "rain [mm]"])
    assert aqbox.samples(frame).events["SO4-2 [ueq/L]"][0] == pytest.approx(10)


def test_toa5_without_its_first_row(force):
    assert force(TOA5.partition("\n")[2], "air.wind_speed", "2 h", column="Wind").values == [2.25, 2.5, 3.25]


def test_a_plain_cell_among_percentages_is_noted(force, tmp_path):
    read = force(workbook(tmp_path, "RH [%]", ["0.57", 1], "0%"), "air.relative_humidity", "12 h", column="RH")
    assert "row 2, column 'RH': is not formatted as a percentage" in read.notes
