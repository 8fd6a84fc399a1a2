from datetime import UTC, datetime

import pandas as pd
import pytest

from aqbox.errors import InputError
from aqbox.tables.reader import read_table
from aqbox.tables.times import find_times, read_times

MOMENT = datetime(2024, 1, 31, 18, 30)


def clocks(table):
    times = read_times(table)
    return [times.clock(s) for s in (*times.starts, *(() if times.ends is None else times.ends))]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("time", "2024-01-31T18:30"),
        ("when", "2024/1/31 18:30:00"),
        ("time", "31.01.2024 18:30"),
        ("time", "1/31/2024 6:30:00 PM"),
        ("time", "31-Jan-24 18:30"),
        ("time", "January 31, 2024 6:30 pm"),
        ("TIMESTAMP", "202401311830"),
        ("date", "45322.770833"),
        ("Date;Time", "31/01/2024;18:30"),
        ("Time;Date", "18:30;20240131"),
        ("Datum;Uhrzeit", "31.01.2024;18:30"),
        ("date;time", "45322;18:30"),
        ("date;hour", "2024-01-31;18.5"),
        ("date;time [hhmm]", "2024-01-31;1830"),
        ("timestamp;local time", "2024-01-31 18:30;13:30"),
        ("date;sampling time [h]", "2024-01-31 18:30;2"),
        ("year;month;day;hour;minute", "2024;1;31;18;30"),
        ("time [hours since 2024-01-31 12:00]", "6.5"),
    ],
)
def test_date_forms(read, header, cells):
    assert clocks(read(f"{header};x\n{cells};1\n")) == [MOMENT]


@pytest.mark.parametrize(
    ("header", "cell", "options"),
    [
        ("time [h]", "1.5", {}),
        ("TIME [S]", "5400", {}),
        ("t (min)", "90", {}),
        ("hours", "1.5", {}),
        ("time_min", "90", {}),
        ("elapsed", "1:30:00", {}),
        ("Zeit", "1.5", {"time_column": "zeit", "time_unit": "h"}),
    ],
)
def test_elapsed_forms(read, header, cell, options):
    times = read_times(read(f"T [K],{header}\n280,{cell}\n", **options))
    assert (times.starts.tolist(), times.origin) == ([5400], None)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("end,start", "2024-02-01 01:00,2024-01-31 18:30"),
        ("dateon,dateoff,modifiedOn", "2024-01-31 18:30,2024-02-01 01:00,3/4/2024 11:17:00 AM"),
        ("Date,Time,Date,Time", "2024/1/31,18:30,2024/2/1,1:00"),
        ("Start date,End date,Start time,End time", "31/1/2024,1/2/2024,18:30,01:00"),
        ("date,start,end", "2024-01-31,18:30,01:00"),
    ],
)
def test_intervals(read, header, cells):
    assert clocks(read(f"{header},x\n{cells},1\n")) == [MOMENT, datetime(2024, 2, 1, 1)]


def test_day_order_is_proved_or_given(read):
    text = "date,x\n01/02/2024,1\n"
    with pytest.raises(InputError, match=r"row 2.*day_first = true \(--day-first\).*--no-day-first"):
        clocks(read(text))
    assert clocks(read(text, day_first=True))[0].month == 2
    assert clocks(read(text, day_first=False))[0].month == 1
    assert clocks(read(text + "13/02/2024,2\n"))[0].month == 2
    assert clocks(read(text.replace("date", "date (dd/mm/yyyy)")))[0].month == 2


def test_midnight_written_as_24(read):
    assert clocks(read("time,x\n2024-01-31 24:00,1\n")) == [datetime(2024, 2, 1)]


def test_zones(read):
    times = read_times(read("time,x\n2024-03-31T01:00+01:00,1\n2024-03-31 03:00 +0200,1\n"))
    assert times.since(datetime(2024, 3, 31, tzinfo=UTC)).starts.tolist() == [0, 3600]
    assert clocks(read("time (UTC),x\n2024-01-31 18:30,1\n")) == [MOMENT.replace(tzinfo=UTC)]
    assert clocks(read("time,x\n1706725800,1\n", time_unit="unix")) == [MOMENT.replace(tzinfo=UTC)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,x\n45322.5,1\n", "time_unit"),
        ("time [m],x\n1,1\n", "time_column"),
        ("date,x\n24/01/31,1\n", "day_first"),
        ("date,x\n13/01/2024,1\n01/14/2024,1\n", "row 3.*with the day first"),
        ("date,x\n2024-02-30,1\n", "row 2, column 'date'"),
        ("date,time,x\n2024-02-03,930,1\n", "time_unit"),
        ("date,time [h],x\n2024-02-03,0,1\n2024-02-04,30,1\n", "time_column"),
        ("time,x\n2024-01-01T00:00Z,1\n2024-01-01T01:00,1\n", "row 3.*time zone"),
        ("collected,analysed\n2024-01-01,2024-01-05\n", "time_column"),
        ("start,end\n2024-01-02,2024-01-01\n", "ends before"),
    ],
)
def test_unclear_times_are_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read_times(read(text))


def test_a_table_may_have_no_times(read):
    assert find_times(read("T,duration [h]\n280,2\n")) is None


def test_zero_as_a_missing_code_spares_the_times(read):
    assert read_times(read("time [h],x\n0,1\n1,0\n", missing=0)).starts.tolist() == [0, 3600]


def test_a_dataframe_index_of_dates():
    assert clocks(read_table(pd.DataFrame({"x": [1.0]}, index=pd.DatetimeIndex([MOMENT])))) == [MOMENT]
