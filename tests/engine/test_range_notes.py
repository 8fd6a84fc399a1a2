import math
import re

import pytest
from support.small_box import box, inert, process, stepping

import aqbox

WARMING = {"at": {"0 h": "270 K", "1 h": "300 K"}}
SETTINGS = {"mechanism": inert(), "time.duration": "1 h", "aerosol.H2SO4": "15 nmol/m3"}


def law(valid):
    rate = aqbox.transfer("drops", "outside")(lambda _: 1e-9)
    return process("measured", rate=rate, valid=valid)


def minutes_outside(result, who="measured"):
    (note,) = [note for note in result.notes if note.startswith(who)]
    number, unit = re.search(r"for ([\d.]+) (s|min|h)\.", note).groups()
    return float(number) * {"s": 1 / 60, "min": 1, "h": 60}[unit]


def test_a_run_inside_the_range_has_no_note():
    assert aqbox.run(box(SETTINGS, law({"drops.pH": (3, 5)}))).notes == ()


@pytest.mark.parametrize("method", ["default", "scipy"])
@pytest.mark.parametrize(("span", "minutes"), [((280, 310), 20), ((260, 295), 10), ((280, 295), 30), ((0, 1), 60)])
def test_the_note_says_how_long_a_ramp_was_outside(span, minutes, method):
    settings = SETTINGS | {"air.temperature": WARMING, "solver.method": method}
    result = aqbox.run(box(settings, law({"air.temperature [K]": span})))
    assert minutes_outside(result) == pytest.approx(minutes, rel=0.05)
    assert f"air.temperature [K] was outside {span[0]} to {span[1]}" in result.notes[0]


def test_the_note_follows_a_value_that_is_not_linear_in_time():
    # 30 neq/m3 of acid is pH 4 in 0.3 g/m3, which this ramp passes 29 % of the way along.
    water = {"air.lwc": {"at": {"0 h": "0.01 g/m3", "1 h": "1.01 g/m3"}}}
    result = aqbox.run(box(SETTINGS | water, law({"drops.pH": (4, 7)})))
    assert minutes_outside(result) == pytest.approx(0.29 * 60, rel=0.05)


def test_time_in_clear_air_does_not_count_against_a_law_of_the_drops():
    water = {"air.lwc": stepping({"0 min": "0 g/m3", "10 min": "0.3 g/m3", "25 min": "0 g/m3", "1 h": "0 g/m3"})}
    result = aqbox.run(box(SETTINGS | water, law({"air.temperature [K]": (0, 1)})))
    assert minutes_outside(result) == pytest.approx(15)


def test_an_ensemble_has_one_note_that_counts_its_members():
    result = aqbox.run(
        box(SETTINGS, law({"air.temperature [K]": (280, 300)})), {"air.temperature [K]": [270, 290, 305]}
    )
    assert minutes_outside(result) == pytest.approx(60)
    assert "2 of 3 members" in result.notes[0]


def test_leaving_the_activity_models_range_is_noted():
    result = aqbox.run(box({"drops.NaCl": "1 M"}))
    assert minutes_outside(result, "speciation") == pytest.approx(10)


@pytest.mark.parametrize(("span", "words"), [((-math.inf, 1), "was above 1 "), ((9, math.inf), "was below 9 ")])
def test_a_range_with_one_end_names_only_that_end(span, words):
    assert words in aqbox.run(box(SETTINGS, law({"drops.pH": span}))).notes[0]
