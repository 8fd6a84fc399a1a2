import attrs
import numpy as np
import pytest
from support.small_box import box, inert, process, stepping

import aqbox
from aqbox.testing.invariants import check_result

TRACER = {"mechanism": inert(), "gas.N2O": "8 ppb"}
FOG = stepping({"0 min": "0 g/m3", "2 min": "0.3 g/m3", "4 min": "0 g/m3", "6.5 min": "0.1 g/m3", "10 min": "0.1 g/m3"})


def halving(when, name="halving", source="gas", destination="outside"):
    return process(name, act=aqbox.event(when, source, destination)(lambda _: 0.5))


def run(settings, *plugins):
    scenario = box(TRACER | settings, *plugins)
    result = aqbox.run(scenario)
    check_result(result, scenario)
    return result


@attrs.frozen
class Puff(aqbox.Process):
    time: float = aqbox.parameter("3 min")

    @aqbox.event("time", "outside", "gas", of="N2O", unit="ppb")
    def release(self):
        return 2.0


@pytest.mark.parametrize("method", ["default", "scipy"])
@pytest.mark.parametrize(
    ("when", "left"),
    [
        ("0 s", [4] * 11),
        ("3 min", [8] * 3 + [4] * 8),
        ("200 s", [8] * 4 + [4] * 7),
        ("10 min", [8] * 10 + [4]),
        ("11 min", [8] * 11),
        ("fog_forms", [8] * 2 + [4] * 5 + [2] * 4),
        ("fog_ends", [8] * 4 + [4] * 7),
        ("air_clears", [8] * 4 + [4] * 7),
        ("forcing_jumps", [8] * 2 + [4] * 2 + [2] * 3 + [1] * 4),
    ],
)
def test_an_event_happens_when_it_says(when, left, method):
    result = run({"air.lwc": FOG, "solver.method": method}, halving(when))
    np.testing.assert_allclose(result["gas.N2O"], left)
    np.testing.assert_allclose(result["budget.N.halving"], 2 * (np.array(left) - left[0]))


def test_a_fog_that_is_there_at_the_start_forms_then():
    np.testing.assert_allclose(run({}, halving("fog_forms"))["gas.N2O"], 4)


def test_a_slow_fog_forms_and_ends_as_its_water_crosses_the_threshold():
    water = {"at": {"0 min": "0 g/m3", "5 min": "0.1 g/m3", "10 min": "0 g/m3"}}
    clocks = [
        process(
            when,
            act=aqbox.event(when, "outside", "gas", of="N2O", unit="ppb", needs=["time.elapsed [s]"])(
                lambda _, now: now
            ),
        )
        for when in ("fog_forms", "fog_ends")
    ]
    budget = run({"air.lwc": water, "air.lwc_threshold": "0.01 g/m3"}, *clocks).budget("N").iloc[-1] / 2
    assert budget.to_dict() == pytest.approx({"fog_forms": 30, "fog_ends": 570})


def test_the_last_drops_are_there_when_fog_ends_and_gone_when_the_air_clears():
    settings = {"air.lwc": FOG, "aerosol.NaCl": "100 nmol/m3"}
    for when, source, lost in [
        ("fog_ends", "drops", 50),
        ("fog_ends", "aerosol", 0),
        ("air_clears", "drops", 0),
        ("air_clears", "aerosol", 50),
    ]:
        result = run(settings, halving(when, source=source))
        assert result["outside.Na [nmol/m3]"][-1] == pytest.approx(lost), (when, source)


def test_an_event_at_a_parameters_time_follows_each_member():
    result = aqbox.run(box(TRACER, Puff), {"process.puff.time [s]": [30, 300, 301, 900]})
    np.testing.assert_array_equal((result["gas.N2O"] > 9).sum("time"), [10, 6, 5, 0])
    np.testing.assert_allclose(result["gas.N2O"][:, -1], [10, 10, 10, 8])


def test_events_of_one_instant_run_in_order_of_name():
    assert run({}, Puff, halving("3 min", "a_first"))["gas.N2O"][-1] == pytest.approx(8 / 2 + 2)
    assert run({}, Puff, halving("3 min", "z_last"))["gas.N2O"][-1] == pytest.approx((8 + 2) / 2)


def test_an_event_deposits_from_the_whole_layer():
    result = run({"air.mixing_height": "100 m"}, halving("3 min", destination="ground"))
    assert result["ground.N2O [nmol/m2]"][-1] == pytest.approx(100 * float(result["gas.N2O [nmol/m3]"][-1]))


@pytest.mark.parametrize("share", [1.5, -0.5, np.nan])
def test_an_event_with_an_impossible_share_is_named(share):
    greedy = process("greedy", act=aqbox.event("3 min", "gas", "outside")(lambda _: share))
    with pytest.raises(aqbox.SolverError, match=r"at 180 s.*greedy"):
        run({}, greedy)


def test_an_event_that_takes_what_never_appears_is_named():
    greedy = process("greedy", act=aqbox.event("3 min", "aerosol", "outside", of="NaCl", unit="ppb")(lambda _: 1.0))
    with pytest.raises(aqbox.SolverError, match=r"at 180 s.*greedy"):
        run({}, greedy)


@pytest.mark.parametrize(("when", "named"), [("fog_form", "Did you mean 'fog_forms'"), ("-1 min", "halving")])
def test_an_event_that_could_never_happen_is_refused(when, named):
    with pytest.raises(aqbox.InputError, match=named):
        run({}, halving(when))
