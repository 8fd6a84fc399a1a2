"""The water from a measured visibility or infrared extinction."""

import attrs
import pytest
from support.boxes import CLOUD

import aqbox


def kunkel(metres):
    return (3.912 / (metres / 1000) / 144.7) ** (1 / 0.88)


def run(changes, members=None, **options):
    return aqbox.run(aqbox.loads(CLOUD, **options).set(changes), members)


def test_a_value_takes_the_place_of_the_water():
    assert run({"air.visibility": "200 m"})["air.lwc"][0] == pytest.approx(0.1029, rel=1e-3)
    assert run({"air.infrared_extinction": "40 1/km"})["air.lwc"][0] == pytest.approx(0.2)
    back = aqbox.loads(CLOUD).set({"air.visibility": "200 m"}).set({"air.lwc": "0.3 g/m3"})
    assert aqbox.run(back)["air.lwc"][0] == 0.3


def test_an_airports_reports(tmp_path):
    """The highest that it can report, and all down to 1 km, mean no fog."""
    rows = ["0,>10", "2,10", "4,0.75", "6,0.25", "8,0", "10,6"]
    (tmp_path / "airport.csv").write_text("\n".join(["time [min],visib [miles]", *rows]))
    result = run({"air.visibility": {"file": str(tmp_path / "airport.csv"), "column": "visib", "steps": True}})
    assert result["air.lwc"].values[1::2] == pytest.approx([0, 0, 0, kunkel(402.336), kunkel(100)])
    assert result["air.fog_time [min]"][-1] == pytest.approx(4)
    assert "air.visibility: a report of 0 was taken as 100 m." in result.notes
    result.save(tmp_path / "out.nc")
    (tmp_path / "airport.csv").unlink()
    assert aqbox.run(aqbox.open(tmp_path / "out.nc").scenario)["air.lwc"].equals(result["air.lwc"])


def test_the_water_runs_straight_between_the_points_of_a_series():
    result = run({"air.visibility": {"at": {"0 min": "9999 m", "10 min": "50 m"}}})
    assert result["air.lwc"].values[[0, 5, 10]] == pytest.approx([0, kunkel(50) / 2, kunkel(50)])


def test_members_vary_the_measure_or_the_water():
    given = {"air.visibility": "200 m"}
    result = run(given, {"air.visibility [km]": [0.1, 0.4, 5]})
    assert result["air.lwc"].values[:, 0] == pytest.approx([kunkel(100), kunkel(400), 0])
    with pytest.raises(aqbox.InputError, match=r"Give the factor as air.lwc \[x\]"):
        run(given, {"air.visibility [x]": [0.5, 2]})
    result = run(given, {"air.lwc [x]": [0.5, 2]})
    assert result["air.lwc"].values[:, 0] == pytest.approx([0.5 * kunkel(200), 2 * kunkel(200)])
    assert aqbox.run(result.member(1))["air.lwc"][0] == pytest.approx(2 * kunkel(200))


def test_the_optics_give_the_visibility_of_the_modelled_drops():
    result = run({"air.visibility": "200 m", "air.drop_radius": "10 um", "process.optics": {}})
    assert result["air.visibility"][0] == pytest.approx(3.912 / (0.075 * kunkel(200) * 2.085), rel=0.005)


@attrs.frozen
class Lookout(aqbox.Process):
    """Reads a visibility as a condition of its own."""

    @aqbox.diagnostic("air.seen [km]", needs=["air.visibility [km]"])
    def seen(self, visibility):
        return visibility


def test_to_a_plugin_that_reads_it_a_visibility_is_a_condition():
    own = aqbox.loads(CLOUD.replace("[gas]", 'visibility = "3 km"\n[gas]'), plugins=Lookout)
    for scenario in (own.set({"air.visibility": "200 m"}), own.set({"air.visibility": "200 m", "air.lwc": "0.5 g/m3"})):
        result = aqbox.run(scenario)
        assert (result["air.seen"][0].item(), result["air.lwc"][0].item()) == pytest.approx((0.2, 0.5))


@attrs.frozen
class Puddle(aqbox.Process):
    """Owns the water."""

    @aqbox.water()
    def water(self):
        return 0.1


def test_an_owner_of_the_water_refuses_a_visibility():
    with pytest.raises(aqbox.InputError, match=r"Leave air\.visibility out"):
        run({"air.visibility": "200 m"}, plugins=Puddle)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"air.visibility": "200 m", "air.lwc": "0.1 g/m3"}, "Keep one"),
        ({"air.visibility": "200 m", "air.infrared_extinction": "1 1/km"}, "Keep one"),
        ({"air.visibility": "0.25 m"}, "Check the unit"),
        ({"air.visibility": 200}, "has no unit"),
        ({"air.visibility": "-1 m"}, "negative"),
        ({"air.infrared_extinction": "40 1/m"}, "must lie between"),
    ],
)
def test_refused(changes, words):
    with pytest.raises(aqbox.InputError, match=words):
        run(changes)
