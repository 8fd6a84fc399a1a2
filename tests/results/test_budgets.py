import datetime as dt
from math import exp

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from support.boxes import CLOUD, VALLEY, cloud, run, valley

import aqbox

WET, DRY = 0.02 * 3600 / 200, 0.001 * 3600 / 200  # v/H, per hour
FORMS, ENDS = 125 / 60, 485 / 60  # h, both between outputs
AT_ONSET = 100 * exp(-DRY * FORMS)
AT_CLEARING = AT_ONSET * exp(-WET * 6)
AT_END = AT_CLEARING * exp(-DRY * (12 - ENDS))


def amounts(result, *arguments, **keywords):
    return result.budget_summary(*arguments, **keywords)["amount"]


def test_the_budget_of_an_inert_salt_is_its_exponential_decay():
    table = amounts(valley(), "Na [nmol/m3]")
    assert list(table.index) == ["start", "droplet_deposition", "dry_deposition", "end", "residual"]
    expected = [100, AT_CLEARING - AT_ONSET, AT_ONSET - 100 + AT_END - AT_CLEARING, AT_END]
    assert table.values[:4] == approx(expected, rel=2e-3)
    assert abs(table["residual"]) < 1e-10


@pytest.mark.parametrize("every", ["10 min", "1 h", "4 h"])
@pytest.mark.parametrize("select", [None, ["total.Na", "budget.Na.*"]])
def test_what_drops_do_counts_wholly_to_fog_though_it_forms_between_outputs(every, select):
    result = run(VALLEY, {"time.output_every": every}, select=select)
    whole, fog, clear = (amounts(result, "Na [nmol/m3]", during=one) for one in (None, "fog", "clear"))
    if select is None or every != "4 h":  # without rates, some interval must be wholly in one weather
        assert fog["droplet_deposition"] == approx(whole["droplet_deposition"], rel=1e-12)
        assert clear["dry_deposition"] == approx(whole["dry_deposition"], rel=1e-9)
    for process in ("droplet_deposition", "dry_deposition"):
        assert fog[process] + clear[process] == approx(whole[process], rel=1e-12)
    assert fog["net in clear air"] == approx(clear["droplet_deposition"] + clear["dry_deposition"])
    assert max(abs(fog["residual"]), abs(clear["residual"])) < 1e-10


def test_a_steady_source_is_shared_by_the_exact_hours_of_fog():
    result = run(VALLEY, {"process.emissions.gas.SO2": "1 ppb/h", "time.output_every": "1 h"})
    assert amounts(result, "S", during="fog")["emissions"] == approx(6, rel=1e-6)
    assert amounts(result, "S", "1 h", "5 h", during="clear")["emissions"] == approx(FORMS - 1, rel=1e-6)


def test_a_fog_that_no_output_sees_still_gets_its_deposition():
    result = run(VALLEY, {"time.output_every": "12 h"})
    assert result.removal("Na", during="fog")["value"]["duration [h]"] == approx(6)
    fog = amounts(result, "Na [nmol/m3]", during="fog")
    assert fog["droplet_deposition"] == approx(AT_CLEARING - AT_ONSET, rel=2e-3)


@pytest.mark.parametrize(("during", "velocity", "hours"), [("fog", 2, 6), ("clear", 0.1, 6)])
def test_removal_recovers_the_velocity_and_the_height_over_it(during, velocity, hours):
    found = valley().removal("Na", during=during)["value"]
    assert found["duration [h]"] == approx(hours)
    assert found["deposition_velocity [cm/s]"] == approx(velocity, rel=5e-3)
    assert found["removal_time [h]"] == approx(200 / (36 * velocity), rel=5e-3)


def test_deposition_per_area_is_the_loss_of_the_column():
    found = valley().removal("Na [mg/m2]")["value"]
    assert found["deposition [ueq/m2]"] == approx((100 - AT_END) * 0.2, rel=2e-3)
    assert found["deposition [mg/m2]"] == approx((100 - AT_END) * 0.2 * 22.99e-3, rel=2e-3)
    sulfate = valley().removal("S(VI)")["value"]
    assert sulfate["deposition [ueq/m2]"] == approx(2 * sulfate["deposition [umol/m2]"])
    assert sulfate["deposition [kg S/ha]"] == approx(32.06e-5 * sulfate["deposition [umol/m2]"], rel=1e-3)


@pytest.mark.parametrize("family", ["S(IV)", "S(VI)", "SO2"])
def test_the_oxidation_rate_is_the_first_order_constant_whatever_else_removes_the_gas(family):
    changes = {"air.lwc": "0 g/m3", "process.dry_deposition.gas.SO2": "1 cm/s", "process.ventilation.timescale": "1 d"}
    assert run(VALLEY, changes).removal(family)["value"]["oxidation_rate [%/h]"] == approx(3, rel=2e-3)


def test_a_box_that_deposits_nothing_needs_no_height():
    found = cloud().removal("S(VI)")["value"]
    assert (found["deposition [ueq/m2]"], found["removal_time [h]"]) == (0, np.inf)


@pytest.mark.parametrize(
    "start",
    [
        "3 h", 10800, np.int64(10800), "1985-01-02 21:00", dt.datetime(1985, 1, 2, 21), dt.timedelta(hours=3),
        np.datetime64("1985-01-02T21:00"), np.timedelta64(3, "h"), "1.08e4 s", "10800000e-3 s",
    ],
)  # fmt: skip
def test_a_time_may_be_written_in_many_ways(start):
    expected = AT_ONSET * exp(-WET * (3 - FORMS))
    assert amounts(valley(), "Na [nmol/m3]", start)["start"] == approx(expected, rel=2e-3)


def test_a_period_may_end_between_outputs_or_last_no_time():
    table = amounts(valley(), "Na [nmol/m3]", "183 min", "304 min")
    assert table["end"] / table["start"] == approx(exp(-WET * 121 / 60), rel=2e-3)
    assert abs(table["residual"]) < 1e-10
    assert amounts(valley(), "Na", "3 h", "3 h")["droplet_deposition"] == 0


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        (("S(V1)",), {}, "Did you mean"),
        (("S", "13 h"), {}, "start: '13 h' is outside the run, which lasts 12 h from 1985-01-02 18:00"),
        (("S", float("nan")), {}, "outside the run"),
        (("S", "5 h", "2 h"), {}, "comes before the start"),
        (("S", "5"), {}, "has no unit"),
        (("S", "21:00"), {}, "wanted a date and time"),
        (("S", "1985-01-02T21:00Z"), {}, "time zone"),
        (("S",), {"during": "foggy"}, "Did you mean 'fog'"),
        (("S [uM]",), {}, "cannot be counted per litre"),
        (("S [K]",), {}, "wanted an amount"),
    ],
)
def test_bad_requests_are_refused(arguments, keywords, message):
    with pytest.raises(aqbox.InputError, match=message):
        valley().budget_summary(*arguments, **keywords)


def test_a_clock_time_needs_a_start():
    with pytest.raises(aqbox.InputError, match=r"no time\.start"):
        cloud().budget_summary("S", "1985-01-02 21:00")


def test_a_budget_per_litre_shows_dilution_as_a_row():
    result = run(CLOUD, {"air.lwc": {"at": {"0 min": "0.1 g/m3", "10 min": "0.4 g/m3"}}})
    table = amounts(result, "N(-III) [uM]")
    assert table["change in water"] == approx(-0.75 * table["start"])
    sulfate = amounts(result, "S(VI) [uM]")
    assert sulfate["end"] == approx(float(result["drops.S(VI) [uM]"][-1]))
    assert abs(sulfate["residual"]) < 1e-10 * sulfate["end"]


def test_a_budget_per_volume_shows_expansion_as_a_row():
    result = run(CLOUD, {"air.pressure": {"at": {"0 min": "900 hPa", "10 min": "810 hPa"}}})
    table = amounts(result, "N(-III) [nmol/m3]")
    assert table["change in air density"] == approx(-0.1 * table["start"])
    assert list(amounts(result, "N(-III)").index) == ["start", "end", "residual"]


def test_the_supply_of_a_held_gas_is_a_term():
    table = amounts(run(CLOUD, {"gas.SO2": {"held": "10 ppb"}}), "S")
    assert table["held"] == approx(table["end"] - table["start"])
    assert table["held"] > 0.5


def test_an_ensemble_has_a_column_for_each_member():
    result = run(VALLEY, members={"process.droplet_deposition.velocity [cm/s]": [1, 2]})
    assert result.removal("Na", during="fog").loc["deposition_velocity [cm/s]"].values == approx([1, 2], rel=5e-3)
    assert result.budget_summary("Na")[1].values[:4] == approx(amounts(valley(), "Na").values[:4], rel=2e-3)
