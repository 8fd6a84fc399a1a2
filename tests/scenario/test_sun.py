import datetime as dt

import attrs
import numpy as np
import pytest

import aqbox
from aqbox.scenario.sun import clear_sky, solar_zenith

DAY = """
format = 1
[time]
duration = "24 h"
output_every = "1 h"
start = 2025-06-21T00:00:00-07:00
[air]
temperature = "290 K"
latitude = "34 deg"
longitude = "-118 deg"
[gas]
H2O2 = "1 ppb"
"""
PLACE = {"air.latitude": None, "air.longitude": None}
J = (1.041e-5, 0.723, 0.279)


@attrs.frozen
class Bleach(aqbox.Process):
    @aqbox.transfer("gas", "outside", of="H2O2(g)", needs=["air.solar_zenith [rad]", "air.light"])
    def loss(self, zenith, light):
        return light * clear_sky(zenith, *J)


def day(changes=None, plugins=Bleach):
    return aqbox.loads(DAY, plugins=plugins).set(changes or {})


def left(result):
    return result["gas.H2O2"].isel(time=-1).values


def by_quadrature(start, seconds, latitude=34.0, longitude=-118.0):
    times = np.arange(0, seconds + 1, 60.0)
    zenith = solar_zenith(dt.datetime.fromisoformat(start), times, latitude, longitude)
    return np.exp(-np.trapezoid(clear_sky(np.deg2rad(zenith), *J), times))


@pytest.mark.parametrize(
    ("moment", "latitude", "longitude", "zenith"),
    [  # from spa_python of pvlib 0.16.1
        ("1997-07-06T14:26Z", 81.1, -128.1, 68.076),
        ("2032-12-11T20:40Z", -33.9, -27.6, 88.052),
        ("1977-10-29T20:23+02:00", -16.3, 17.9, 111.588),
        ("2040-03-15T04:14", -42.8, 90.1, 48.205),
        ("1956-04-12T05:34Z", -2.7, 173.1, 76.982),
    ],
)
def test_the_sun_stands_where_pvlib_puts_it(moment, latitude, longitude, zenith):
    changes = {"time.start": moment, "air.latitude": latitude, "air.longitude": longitude, "time.duration": "0 s"}
    assert aqbox.run(day(changes, ()))["air.solar_zenith [deg]"].item() == pytest.approx(zenith, abs=0.01)


@pytest.mark.parametrize("longitude", [-118, "118 W", "118°W", "-118°", "242 degrees_east", f"{np.deg2rad(-118)} rad"])
def test_a_place_as_people_write_it(longitude):
    result = aqbox.run(day({"air.longitude": longitude, "air.latitude": "34 N"}))
    assert left(result) == pytest.approx(by_quadrature("2025-06-21T07:00", 86400), rel=5e-4)


def test_a_start_with_no_zone_is_utc_and_is_noted():
    result = aqbox.run(day({"time.start": "2025-06-21T00:00"}))
    assert result["air.solar_zenith"].values.argmin() == 20
    assert any("UTC, and is highest near 20:00" in one and "T00:00:00-08:00" in one for one in result.notes)
    assert not aqbox.run(day()).notes


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"air.longitude": None}, "air.longitude: missing"),
        ({"time.start": None}, "time.start: missing"),
        ({"air.latitude": "118 W"}, "wanted N or S"),
        ({"air.latitude": -118}, "between -90 and 90"),
        ({"air.light": -1}, "must not be negative"),
        ({"air.solar_zenith": 0.5}, "has no unit"),
        (PLACE, r'Add latitude = .* Or give solar_zenith = "30 deg"'),
    ],
)
def test_a_sun_that_is_half_given_is_refused(changes, message):
    with pytest.raises(aqbox.InputError, match=message):
        aqbox.run(day(changes))


def test_a_given_angle_and_the_light_factor():
    result = aqbox.run(day({"air.solar_zenith": "30 deg"}), {"air.light": [0, 0.5, 1]})
    assert left(result) == pytest.approx(np.exp(-6.8e-6 * 86400 * np.array([0, 0.5, 1])), rel=1e-3)
    assert any(one.startswith("air.latitude: has no effect") for one in result.notes)


def test_no_short_day_of_a_long_run_is_stepped_over():
    start = "2025-12-01T00:00Z"
    changes = {"time.start": start, "time.duration": "3 yr", "time.output_every": "30 d", "air.latitude": 60}
    result = aqbox.run(day(changes))
    assert result["gas.H2O2"][1] == pytest.approx(by_quadrature(start, 30 * 86400, 60), rel=1e-3)


def test_members_and_a_moving_box_have_their_own_sun():
    result = aqbox.run(day(), {"air.latitude [deg]": [-80, 23.44, 80]})
    expected = [by_quadrature("2025-06-21T07:00", 86400, one) for one in (-80, 23.44, 80)]
    assert left(result) == pytest.approx(expected, rel=1e-3)
    crossing = [{"air.longitude": {"at": {"0 h": "175 deg", "24 h": end}}} for end in ("-175 deg", "185 deg")]
    assert left(aqbox.run(day(crossing[0]))) == pytest.approx(left(aqbox.run(day(crossing[1]))))


def test_the_sun_goes_on_from_run_to_run_and_in_a_stepper(tmp_path):
    whole, third = aqbox.run(day()), day({"time.duration": "8 h"})
    aqbox.run(third, start=aqbox.run(third), output=tmp_path / "second.nc")
    last = aqbox.run(third, start=tmp_path / "second.nc")
    assert last["air.solar_zenith"].values == pytest.approx(whole["air.solar_zenith"].values[16:])
    assert left(last) == pytest.approx(left(whole), rel=1e-3)
    assert any("go on from 2025-06-21T16:00:00-07:00" in one for one in last.notes)
    again = aqbox.run(last.scenario, start=tmp_path / "second.nc", plugins=Bleach)
    assert left(again) == left(last)
    moved = aqbox.run(third.set({"time.start": "2025-06-21T01:00-07:00"}), start=last)
    assert moved["air.solar_zenith"][0] == pytest.approx(whole["air.solar_zenith"][1].item())

    box = aqbox.Stepper(third, start=aqbox.run(third))
    for _ in range(16):
        box.set({"air.light": 1})
        box.step("1 h")
    assert box["air.solar_zenith"] == pytest.approx(whole["air.solar_zenith"][-1].item())
    assert box["gas.H2O2"] == pytest.approx(left(whole), rel=1e-3)


def test_the_time_of_day_is_on_the_starts_own_clock():
    @attrs.frozen
    class Clock(aqbox.Process):
        @aqbox.diagnostic("clock.hour [h]", needs=["time.since_midnight [h]"])
        def hour(self, hours):
            return hours

    result = aqbox.run(day(PLACE | {"time.start": "2025-06-21T06:30+02:00"}, Clock))
    assert result["clock.hour"].values[[0, -1]] == pytest.approx([6.5, 30.5])


def test_a_plugins_own_condition_of_the_same_name_stays_its_own():
    @attrs.frozen
    class Lamp(aqbox.Process):
        @aqbox.diagnostic("lamp.dose [1/s]", needs=["air.light [1/s]", "air.latitude"])
        def dose(self, light, latitude):
            return light * latitude

    text = DAY.replace('longitude = "-118 deg"', 'light = "2 1/s"').replace('"34 deg"', "100")
    assert aqbox.run(aqbox.loads(text, plugins=Lamp))["lamp.dose"][0] == 200


def test_a_run_without_a_sun_has_none_in_its_result():
    assert not {"air.light", "air.solar_zenith"} & set(aqbox.run(day(PLACE, ())))
