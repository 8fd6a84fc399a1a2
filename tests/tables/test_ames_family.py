"""NASA-Ames, EBAS and ICARTT: what each header declares is obeyed."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support.advice import keys_advised
from support.table_files import RAIN, ames, ebas, icartt

import aqbox
from aqbox.errors import InputError
from aqbox.tables.times import read_times

MARCH = datetime(2019, 3, 1, tzinfo=UTC)


@pytest.mark.parametrize("weight", ["mm", "precipitation_amount", None])
def test_ebas_rain_is_dated_and_leaves_out_what_is_invalid(analyse, weight):
    report = analyse(RAIN, weight=weight)
    (event,) = report.events.to_dict("records")
    assert (event["start"], event["end"]) == ("2019-03-01T07:00:00+00:00", "2019-03-05T07:00:00+00:00")
    assert event["NH4+ [ueq/L]"] == pytest.approx(0.28 / 14.007 * 1e3, rel=1e-4)
    assert event["SO4-2 [ueq/L]"] == pytest.approx(0.28 / 32.06 * 2e3, rel=1e-3)
    assert "NH4+ invalid" in report.table["flags"][2]


def test_what_is_written_of_an_ebas_file_means_the_same_without_its_header(analyse, tmp_path):
    report = analyse(RAIN)
    report.save(tmp_path / "checked.csv")
    assert aqbox.samples(tmp_path / "checked.csv", weight="mm").events.equals(report.events)


@pytest.mark.parametrize(
    ("flag", "value", "below", "above"),
    [
        ("0.000", 4, False, False),
        ("0", 4, False, False),
        ("0.780", 4, False, False),
        ("0.781", 4, True, False),
        ("0.771", 4, False, True),
        ("0.559781", 4, True, False),
        ("0.456100", 4, False, False),
        ("0.781456", np.nan, False, False),
        ("0.46", np.nan, False, False),
        ("0.999100", np.nan, False, False),
        ("0.900", np.nan, False, False),
        ("9.999", np.nan, False, False),
        ("0.123", np.nan, False, False),
    ],
)
def test_an_ebas_flag_covers_the_variables_since_the_last(read, flag, value, below, above):
    variables = ["sodium, mg/l", "numflag", "nitrate, mg N/l", "chloride, mg/l", "numflag, no unit"]
    table = read(ebas(variables, "Na f NO3 Cl f", f"0 1 7 0.000 4 40 {flag}", scales="1 1 1 1 0.1 1"))
    assert table.numbers("sodium").values[0] == 7
    for numbers in map(table.numbers, ("nitrate", "Cl")):
        assert_array_equal([numbers.values[0], numbers.below[0], numbers.above[0]], [value, below, above])
    assert ("flag 123 is unknown" in " ".join(table.notes)) == (flag == "0.123")


def test_ebas_repeats_and_statistics_are_read_only_when_asked_for(analyse, read):
    variables = ["sulphate_total, mg S/l, Statistics=stddev", "sulphate_total, mg S/l", "sulphate_total, mg/l"]
    variables += ["sulphate_corrected, mg S/l", "temperature, K, Matrix=instrument", "numflag"]
    text = ebas(variables, "SO4 SO4 SO4 XSO4 T flag", "0 1 0.01 0.3206 0.96 0.2 310 0")
    report = analyse(text, weight="XSO4")
    assert report.events["SO4-2 [ueq/L]"][0] == pytest.approx(20, rel=1e-3)
    assert "Equilibria are at 25 degC" in repr(report)
    assert [read(text).numbers(name).values[0] for name in ("SO4", "SO4 [mg/l]", "T")] == [0.3206, 0.96, 310]


def test_an_ebas_gas_as_forcing(force):
    comments = ["Matrix: air", "Timezone: UTC+1", "Volume std. temperature: 293.15 K"]
    data = "0.000000 0.041667 40 0\n0.041667 0.083333 2 0.781\n0.083333 0.125000 60 0"
    read = force(ebas(["ozone, ug/m3", "numflag"], "O3 flag", data, comments=comments), "gas.O3", "3 h", steps=True)
    assert (read.hours[::2], read.values[::2]) == ([0, 1, 2, 3], [40, 1, 60, 60])
    assert read.start == MARCH.replace(tzinfo=timezone(timedelta(hours=1)))
    assert "293.15 K" in read.notes


def test_the_first_ebas_format_names_its_component_and_hour_in_comments(read):
    comments = ["Timeref: 07_30", "Component: magnesium"]
    table = read(ebas(["value, mg/l", "numflag, no unit"], "value numflag", "0 1 0.5 0.000", comments=comments))
    assert table.numbers(table.ion("Mg+2")).values[0] == 0.5
    assert read_times(table).origin == MARCH + timedelta(hours=7.5)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("days from file", "hours from file", "row 9: EBAS counts days"),
        ("Matrix: precip", "Timezone: CEST", "Timezone is 'CEST'"),
        ("0.147000", "bad", "row 25, column 'flag': 'bad' is not a flag"),
        (" 0.147000", "", "row 25: has too few cells"),
    ],
)
def test_an_ebas_file_that_cannot_be_obeyed_is_refused(read, old, new, cause):
    with pytest.raises(InputError, match=cause):
        read(RAIN.replace(old, new))


@pytest.mark.parametrize(
    ("time", "seconds", "origin"),
    [
        ("Time in UT seconds from 0000 hours on the data date", 2, MARCH),
        ("Elapsed time (minutes) since midnight", 120, MARCH),
        ("Time of day in seconds", 2, MARCH),
        ("UT (hours)", 7200, MARCH),
        ("decimal days from 0 hours on day given by DATE", 172800, MARCH),
        ("time (days since 2018-12-31 12:00)", 172800, datetime(2018, 12, 31, 12, tzinfo=UTC)),
        ("Days since 1 January", 172800, datetime(2019, 1, 1, tzinfo=UTC)),
        ("Local time (h)", 7200, MARCH.replace(tzinfo=None)),
        ("Time after launch (s)", 2, None),
    ],
)
def test_the_time_base_of_nasa_ames(read, time, seconds, origin):
    times = read_times(read(ames(time, ["Distance to coast (km)"], "2 5\n3 6")))
    assert (times.starts[0], times.origin, times.ends) == (seconds, origin, None)


def test_a_day_of_the_year_needs_its_origin(force):
    text = ames("Decimal day of year", ["T (K)"], "60.0 280\n60.5 281")
    with pytest.raises(InputError, match="row 9") as error:
        force(text, "air.temperature", "12 h", column="T")
    assert force(text, "air.temperature", "12 h", column="T", **keys_advised(error.value)).start == MARCH


def test_nasa_ames_names_scales_and_records_over_several_lines(read):
    variables = ["Air temperature (degrees K)", "Ozone (ppbv) by UV", "RH, %"]
    text = ames(
        "Time (s)",
        variables,
        "0 2800\n -8888 95\n60 9999\n 31 96",
        scales="0.1 1\n1",
        comments=["t T O3 rh", "s K ppb %"],
    )
    table = read(text.replace("19 1001", "20 1001"))
    assert_array_equal(table.numbers("T").values, [280, np.nan])
    assert [table.unit(name) for name in ("air temperature", "O3", "RH")] == ["K", "ppbv", "%"]
    assert (table.numbers("Ozone").values[0], list(table.row_numbers)) == (-8888, [21, 23])


def test_a_profile_has_no_times(read):
    table = read(ames("Pressure (hPa)", ["T (K)"], "1000 280\n900 275"))
    assert table.unit("pressure") == "hPa"
    with pytest.raises(InputError, match="no column of times"):
        read_times(table)


@pytest.mark.parametrize(
    ("comments", "name", "middle", "note"),
    [
        (["LLOD_VALUE: 0.4, N/A, N/A"], "SO2", 0.2, "half the limit"),
        (["LLOD_VALUE: N/A, 0.4, N/A, N/A"], "SO2", 0.2, "half the limit"),
        (["LLOD_VALUE: 0.4"], "SO2", 0.2, "half the limit"),
        (["LLOD_VALUE: 400 pptv"], "SO2", 0.2, "half the limit"),
        (["LLOD_VALUE: N/A, NH3_LOD, N/A"], "NH3", 15, "half the limit"),
        (["LLOD_VALUE: 0.4 N/A N/A"], "SO2", 0.2, "half the limit"),
        (["LLOD_VALUE: 30 pptv for NH3"], "NH3", 15, "half the limit"),
        (["LLOD_VALUE: 30 for NH3"], "SO2", 0, "no limit stated"),
        (["LLOD_VALUE: 3 sigma noise"], "SO2", 0, "no limit stated"),
        (["LLOD_VALUE: N/A"], "SO2", 0, "no limit stated"),
        (["LLOD_FLAG: -88", "ULOD_FLAG: -8888", "ULOD_VALUE: 90; N/A; N/A"], "SO2", 90, "taken as the limit"),
    ],
)
def test_icartt_limits(force, comments, name, middle, note):
    text = icartt("0, 500, 70, 20\n60, -8888, -8888, 30\n120, 700, 90, 20", *comments, scales="0.01, 1, 1")
    read = force(text, f"gas.{name}", "2 min", column=name)
    assert read.values[1] == pytest.approx(middle)
    assert note in read.notes


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: "A line of the archive\n" + text,
        lambda text: f"```\n{text}```\n",
        lambda text: text.replace(", ", "\t"),
        lambda text: "".join('"' + line.replace(", ", '","') + '"\n' for line in text.splitlines()),
    ],
)
def test_icartt_however_it_was_saved(force, saved):
    text = icartt("0, 500, 70, 20\n60, -8888, 80, 30", "LLOD_VALUE: 0.4, N/A, N/A", scales="0.01, 1, 1")
    assert force(saved(text), "gas.SO2", "1 min", column="SO2").values == [5, 0.2]


@pytest.mark.parametrize(
    ("line", "seconds"),
    [("Day_time, seconds, of this year, from take-off day", 60), ("UTC", 60), ("Start_UTC, minutes", 3600)],
)
def test_icartt_counts_seconds_from_midnight_unless_it_says_otherwise(read, line, seconds):
    times = read_times(read(icartt("60, 1, 1, 1").replace("Start_UTC, seconds", line)))
    assert (times.origin, times.starts[0]) == (MARCH, seconds)


def test_a_row_of_a_plain_table_does_not_start_a_header(read):
    table = read("time [h],p [hPa]\n" + "".join(f"{hour},1001\n" for hour in range(14, 60)))
    assert len(table) == 46
