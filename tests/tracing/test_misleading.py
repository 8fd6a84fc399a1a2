"""Plugins written to mislead the tracer give their own answer, in single runs and in ensembles."""

import cProfile
import functools
import sys

import attrs
import numpy as np
import pytest
from support.misleading import CALLED, REAL, TRACED, only_if
from support.pulse import MEMBERS, RIGHT, TEMPERATURE, K, e_foldings, loss, pulse, right
from support.small_box import box, inert, process, stepping, why_called

import aqbox
from aqbox.scenario.scenario import setup_of
from aqbox.simulation.simulation import Simulation


def reasons_before_any_run(scenario):
    return " ".join(Simulation(setup_of(scenario)).plan().functions.reasons.values())


@pytest.mark.parametrize("label", CALLED)
def test_what_cannot_be_traced_is_called(label):
    function, reason = CALLED[label]
    scenario = pulse(loss(function))
    assert reason in reasons_before_any_run(scenario)
    assert e_foldings(scenario) == pytest.approx([RIGHT], rel=1e-4)
    assert e_foldings(scenario, {"gas.N2O [x]": [1, 2, 3]}) == pytest.approx([RIGHT] * 3, rel=1e-4)


@pytest.mark.parametrize("label", TRACED)
def test_what_only_looks_hard_is_traced(label):
    scenario = pulse(loss(TRACED[label]))
    assert not why_called(scenario)
    assert e_foldings(scenario) == pytest.approx([RIGHT], rel=1e-4)


@pytest.mark.parametrize("members", [None, MEMBERS])
def test_a_trace_that_is_wrong_only_between_the_outputs_is_found(members):
    scenario = pulse(loss(only_if(lambda t: float.__class__(t) in REAL)))
    assert not reasons_before_any_run(scenario)
    assert e_foldings(scenario, members) == pytest.approx(RIGHT, rel=1e-4)


def test_the_watch_changes_no_output():
    watched, other = (
        aqbox.run(pulse(loss(right), time={"duration": "600 s", "output_every": every})) for every in ("300 s", "1 s")
    )
    assert watched["gas.N2O"].values == pytest.approx(other["gas.N2O"].values[::300], rel=1e-9)


def test_the_type_of_a_parameter_is_screened_and_that_of_self_is_not():
    @attrs.frozen
    class Loss(aqbox.Process):
        k: float = aqbox.parameter("1e-3 1/s")
        factor = 2

        @aqbox.transfer("gas", "ground", of="N2O", needs=[TEMPERATURE])
        def rate(self, t):
            return K * type(self).factor + 0 * t

        @aqbox.diagnostic("my.k [1/s]")
        def shown(self):
            return self.k if type(self.k) in (float, np.ndarray) else 0.0

    assert why_called(pulse(Loss)) == {"loss (my.k)": "it tests a value's type"}


def test_the_screen_works_under_a_profiler_and_leaves_the_hooks_as_they_were():
    before = sys.gettrace()
    with cProfile.Profile():
        profiler = sys.getprofile()
        assert "type" in reasons_before_any_run(pulse(loss(CALLED["type"][0])))
        assert (sys.getprofile(), sys.gettrace()) == (profiler, before)


def test_no_symbol_is_left_among_a_plugins_records():
    seen = []

    def rate(t):
        seen.append(t)
        return right(t)

    aqbox.run(pulse(loss(rate)))
    assert {type(one) for one in seen} <= {*REAL}
    assert max(map(np.max, seen)) == pytest.approx(290)


def test_a_cached_parameter_is_a_number_though_the_notes_trace_it():
    cache = {}

    @attrs.frozen
    class Loss(aqbox.Process):
        k: float = aqbox.parameter("1e-3 1/s")

        @aqbox.transfer("gas", "ground", of="N2O")
        def rate(self):
            return cache.setdefault("k", 2 * self.k)

    scenario = pulse(Loss, process={"loss": {"k": "2e-3 1/s"}})
    cache.clear()
    Simulation(setup_of(scenario)).notes_on(setup_of(scenario))
    assert not cache
    assert e_foldings(scenario) == pytest.approx([2.4], rel=1e-4)


def test_what_a_called_process_caches_on_itself_lasts_for_the_run():
    loads = []

    class Loss(aqbox.Process):
        @functools.cached_property
        def table(self):
            loads.append(1)
            return 1.0

        @aqbox.transfer("gas", "ground", of="N2O", needs=[TEMPERATURE])
        def rate(self, t):
            return self.table * right(np.asarray(t))

    assert e_foldings(pulse(Loss)) == pytest.approx([RIGHT], rel=1e-4)
    assert len(loads) < 5


def test_another_name_for_a_value_is_as_with_scalars_in_a_lone_box_and_as_with_arrays_among_members():
    def rate(t):
        first = total = K + 0 * t
        total += K
        return first

    assert e_foldings(pulse(loss(rate))) == pytest.approx([600 * K], rel=1e-3)
    assert e_foldings(pulse(loss(rate)), MEMBERS) == pytest.approx(1200 * K, rel=1e-3)


def test_a_traced_function_follows_what_a_called_one_stores():
    shared = {"t": 280.0}

    def store(_, time):
        shared["t"] = np.max(np.asarray(time)) * 0 + 281.0
        return 0.0

    writer = process("writer", value=aqbox.diagnostic("my.zero", needs=["time.elapsed [s]"])(store))
    reader = loss(lambda zero: zero + right(shared["t"]), ["my.zero"])
    assert e_foldings(pulse(writer, reader)) == pytest.approx([1200 * K], rel=1e-4)


@attrs.frozen
class Stairs(aqbox.Process):
    height: float = aqbox.parameter(1.0)
    tread: float = aqbox.parameter(1.0)
    by: str = aqbox.option("quotient")

    @aqbox.transfer("gas", "ground", of="N2O")
    def rate(self):
        return K * np.floor(self.height / self.tread if self.by == "quotient" else np.log10(self.height))


@pytest.mark.parametrize(
    ("by", "heights", "treads", "stairs"),
    [("quotient", [49, 0.3, 3], [49, 0.1, 1], [1, 2, 3]), ("logarithm", [10, 1000, 1e4], [1, 1, 1], [1, 3, 4])],
)
def test_a_member_that_sits_on_a_jump_is_on_numpys_side_of_it(by, heights, treads, stairs):
    members = {"process.stairs.height": heights, "process.stairs.tread": treads}
    assert e_foldings(pulse(Stairs(by=by)), members) == pytest.approx(600 * K * np.array(stairs), rel=1e-4)


@pytest.mark.parametrize(
    "write", [lambda k: k, lambda k: max(k, 0.0), lambda k: np.asarray(k)], ids=["plain", "max", "array"]
)
def test_a_parameter_may_vary_in_time_and_by_member(write):
    @attrs.frozen
    class Loss(aqbox.Process):
        k: float = aqbox.parameter("1e-3 1/s")

        @aqbox.transfer("gas", "ground", of="N2O")
        def rate(self):
            return write(self.k)

    ramp = pulse(Loss, process={"loss": {"k": {"at": {"0 s": "0 1/s", "600 s": "2e-3 1/s"}}}})
    assert e_foldings(ramp) == pytest.approx([0.6], rel=1e-4)
    for scenario in (ramp, pulse(Loss)):
        assert e_foldings(scenario, {"process.loss.k [x]": [1, 2]}) == pytest.approx([0.6, 1.2], rel=1e-4)


@pytest.mark.parametrize("select", [None, ["my.*", "gas.N2O"]])
@pytest.mark.parametrize("label", ["math", "if", "max", "type", "caught"])
def test_diagnostics_and_events_too(label, select):
    function = CALLED[label][0]
    plugin = process(
        "both",
        value=aqbox.diagnostic("my.k [1/s]", needs=[TEMPERATURE])(lambda _, t: function(t)),
        spill=aqbox.event("295 s", "gas", "ground", of="N2O", needs=[TEMPERATURE])(lambda _, t: 100 * function(t)),
    )
    result = aqbox.run(pulse(plugin, time={"duration": "600 s", "output_every": "300 s"}), select=select)
    assert result["my.k"].values == pytest.approx([K, 11 * K, K])
    assert result["gas.N2O"].values == pytest.approx([1, 0.4, 0.4])


@pytest.mark.parametrize("write", [lambda one: one, np.asarray], ids=["traced", "called"])
def test_a_constant_for_each_class(write):
    rates = np.array([1e-3, 2e-3, 3e-3])
    settle = aqbox.transfer("drops", "ground", needs=["time.elapsed [s]"])(lambda _, t: rates * write(1 + 0 * t))
    ones = aqbox.diagnostic("my.one", needs=["time.elapsed [s]"])(lambda _, t: np.ones(3) + write(0 * t))
    entries = {
        "mechanism": inert(),
        "aerosol.NaCl": "1 ug/m3",
        "process.drop_spectrum.classes": 3,
        "air.mixing_height": "100 m",
    }
    scenario = box(entries, process("settle", rate=settle, value=ones))
    result = aqbox.run(scenario)
    sodium = result["drops_by_size.Na+"].values
    assert sodium[-1] / sodium[0] == pytest.approx(np.exp(-600 * rates), rel=2e-3)
    assert result["my.one"].values == pytest.approx(1)
    assert bool(why_called(scenario)) == (write is np.asarray)


def test_a_function_of_the_drops_is_never_shown_clear_air():
    def rate(_, ph, water):
        assert np.all(np.asarray(water) > 0)
        return K + 0 * ph

    settle = process(
        "settle", rate=aqbox.transfer("gas", "ground", of="N2O", needs=["drops.pH", "air.lwc [g/m3]"])(rate)
    )
    fog = stepping({"0 s": "0 g/m3", "200 s": "0.3 g/m3", "500 s": "0 g/m3"})
    entries = {"mechanism": inert(), "gas.N2O": "1 ppb", "air.lwc": fog, "air.mixing_height": "100 m"}
    assert e_foldings(box(entries, settle)) == pytest.approx([0.3], rel=2e-3)
    assert e_foldings(box(entries, settle), {"air.lwc [x]": [1, 0, 2]}) == pytest.approx([0.3, 0, 0.3], rel=2e-3)


@pytest.mark.parametrize(
    "rate",
    [lambda t: K + 0 * np.sqrt(285 - t), lambda t: K + np.exp(80 * (t - 280)) * 0, lambda t: K * (t - 280) / (t - 280)],
    ids=["nan", "overflow", "cancelled"],
)
def test_a_value_that_is_not_finite_is_not_simplified_away(rate):
    with pytest.raises(aqbox.SolverError, match=r"loss.*not finite"):
        aqbox.run(pulse(loss(rate)))


def test_an_error_that_numpy_is_asked_to_raise_is_raised():
    @np.errstate(invalid="raise")
    def rate(t):
        return np.where(t < 285, K + 0 * np.sqrt(285 - t), K)

    with pytest.raises(aqbox.SolverError, match="FloatingPointError"):
        aqbox.run(pulse(loss(rate)))
