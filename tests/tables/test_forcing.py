from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from aqbox.errors import InputError
from aqbox.tables import forcing
from aqbox.tables.options import TableOptions

HOUR = 3600.0
DATED = "time,T [K]\n2024-01-01T00:00{0},1\n2024-01-01T01:00{0},2\n2024-01-01T02:00{0},3\n"


@pytest.fixture
def series(write):
    def series(text, hours, column="T", unit=None, start=None, max_gap=3 * HOUR, steps=False, **options):
        return forcing.read_forcing(
            write(text),
            column,
            unit=unit,
            options=TableOptions.from_mapping(options),
            start=start,
            duration=hours * HOUR,
            max_gap=max_gap,
            steps=steps,
        )

    return series


def hourly(hours, empty=()):
    return "time [h],T [K]\n" + "".join(f"{h},{'' if h in empty else 280 + h}\n" for h in hours)


def test_trimmed_to_what_covers_the_run(series):
    read = series(hourly(range(-2, 9)), 1.5)
    assert (read.times.tolist(), read.values.tolist()) == ([0, HOUR, 2 * HOUR], [280, 281, 282])
    assert (read.unit, read.start, read.notes) == ("K", None, ())


def test_a_file_ending_exactly_on_time_works(series):
    assert series(hourly([0, 0.7, 1.1]), 1.1).times[-1] == pytest.approx(3960, abs=1e-6)


@pytest.mark.parametrize(("hours", "span"), [([1, 2, 3], "1 h to 3 h"), ([0, 1, 2], "0 h to 2 h")])
def test_a_short_file_is_refused_with_both_spans(series, hours, span):
    with pytest.raises(InputError, match=f"{span}, but the run lasts from 0 h to 3 h"):
        series(hourly(hours), 3)


@pytest.mark.parametrize("text", [hourly(range(7), empty=(2, 3)), hourly([0, 1, 4, 5, 6])])
def test_gaps_are_bridged_up_to_the_limit(series, text):
    read = series(text, 6)
    assert np.interp(2 * HOUR, read.times, read.values) == 282
    assert "a gap of 3 h, from 1 h to 4 h" in read.notes[0]
    with pytest.raises(InputError, match="max_gap"):
        series(text, 6, max_gap=2 * HOUR)


@pytest.mark.parametrize("hours", [[0, 6, 12, 18, 24], [0, 1, 13, 14, 24], [0, 24], [*range(25), 99]])
def test_wide_spacing_and_gaps_outside_the_run_are_no_fault(series, hours):
    assert series(hourly(hours), 24).notes == ()


def test_dated_rows_count_from_the_start_or_the_first_row(series):
    assert series(DATED.format(""), 1).start == datetime(2024, 1, 1)
    read = series(DATED.format(""), 1, start=datetime(2024, 1, 1, 0, 30))
    assert (read.times.tolist(), read.start) == ([-1800, 1800, 5400], datetime(2024, 1, 1, 0, 30))


@pytest.mark.parametrize(
    ("zone", "start", "offset"),
    [("Z", datetime(2023, 12, 31, 20), -5), ("", datetime(2024, 1, 1, tzinfo=UTC), 1)],
)
def test_a_zone_on_one_side_needs_the_offset(series, zone, start, offset):
    lacking = "the run's start" if zone else "the file's times"
    with pytest.raises(InputError, match=f"not for {lacking}; add utc_offset"):
        series(DATED.format(zone), 1, start=start)
    assert series(DATED.format(zone), 1, start=start, utc_offset=offset).values.tolist() == [2, 3]


def test_order_and_repeats(series):
    read = series(hourly([2, 1, 1, 0]), 2)
    assert read.values.tolist() == [280, 281, 282]
    assert "sorted" in read.notes[0]
    with pytest.raises(InputError, match=r"row 5.*second value for 1 h, after row 3"):
        series(hourly([0, 1, 2]) + "1,300\n", 2)
    assert series(hourly([0, 1, 2]) + "2,300\n", 1).values.tolist() == [280, 281]
    with pytest.raises(InputError, match="goes back"):
        series("time,T [K]\n23:00,1\n00:00,2\n", 1)


def test_units(series):
    assert series(hourly([0, 1]), 1, unit="kelvin").unit == "kelvin"
    assert series("time [h],T\n0,1\n1,2\n", 1, column="T [degC]").unit == "degC"
    with pytest.raises(InputError, match="as K, but degC"):
        series(hourly([0, 1]), 1, unit="degC")
    with pytest.raises(InputError, match="add unit = "):
        series("time [h],T\n0,1\n1,2\n", 1)


def test_intervals_and_detection_limits(series):
    text = "start [h],end [h],T [ppb]\n0,2,4\n2,4,<2\n"
    read = series(text, 4)
    assert ((read.times / HOUR).tolist(), read.values.tolist()) == ([0, 1, 3, 4], [4, 4, 1, 1])
    assert "half the limit" in read.notes[0]
    assert (series(text, 4, steps=True).times / HOUR).tolist() == [0, 2, 4]


@pytest.mark.parametrize("start", [None, datetime(1985, 1, 2, 18)])
@pytest.mark.parametrize("step", [1 / 3, 86400.0])
def test_our_own_output_reads_back_to_the_last_digit(series, start, step):
    times, values = np.arange(50) * step, np.random.default_rng(1).lognormal(0, 20, 50)
    rows = [
        f"{t!r},{(datetime(1985, 1, 2, 18) + timedelta(seconds=t)).isoformat(timespec='seconds')},{v!r},\n"
        for t, v in zip(times.tolist(), values.tolist(), strict=True)
    ]
    text = "time [s],clock,drops.S(VI) [uM],drops.pH\n" + "".join(rows)
    read = series(text, 48.5 * step / HOUR, column="drops.S(VI)", start=start)
    assert (read.times.tolist(), read.values.tolist()) == (times.tolist(), values.tolist())
    assert read.start == datetime(1985, 1, 2, 18)


def test_a_file_is_parsed_once_until_it_changes(write, monkeypatch):
    parsed, read_table = [], forcing.read_table
    monkeypatch.setattr(forcing, "read_table", lambda *given: parsed.append(given) or read_table(*given))
    settings = {"unit": None, "options": TableOptions(), "start": None, "duration": 1, "max_gap": 1}
    path = write("t [s],a [K],b [K]\n0,1,2\n1,1,2\n")
    assert [forcing.read_forcing(path, name, **settings).values[0] for name in "ab"] == [1, 2]
    assert len(parsed) == 1
    write("t [s],a [K]\n0,7\n1,7\n")
    assert forcing.read_forcing(path, "a", **settings).values[0] == 7


def test_a_gap_of_odd_minutes_is_told_in_minutes(series):
    text = "time [min],T [K]\n0,280\n10,280\n20,\n200,281\n"
    assert "a gap of 190 min, from 10 min to 200 min" in series(text, 3, max_gap=4 * HOUR).notes[0]
