"""What must not change a result, and how close the default one is to the converged."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.small_box import UNSHRUNK, arrays_of, assert_accurate, process

import aqbox
from aqbox.processes import registry
from aqbox.scenario.scenario import setup_of
from aqbox.testing.invariants import check_result
from aqbox.testing.strategies import scenarios


def leak(name, rate):
    return process(name, rate=aqbox.transfer("air", "outside")(lambda _: rate))


LEAKS = [leak("leak_a", 1e-4), leak("leak_b", 3e-5), leak("leak_c", 7e-4)]


@settings(UNSHRUNK, max_examples=6)
@given(scenarios(kinetic=False), st.randoms(use_true_random=False))
def test_registration_order_changes_nothing(scenario, random):
    usual, known = aqbox.run(scenario, plugins=LEAKS), registry.installed()
    reordered = attrs.evolve(known, processes=tuple(random.sample(known.processes, len(known.processes))))
    entries = dict(reversed(scenario._entries.items()))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(registry, "_discover", lambda _: reordered)
        np.testing.assert_equal(arrays_of(aqbox.run(scenario, plugins=LEAKS[::-1])), arrays_of(usual))
        # The order of a scenario's lines may change the order of a sum, and so its rounding.
        assert_accurate(aqbox.run(attrs.evolve(scenario, entries=entries), plugins=LEAKS), usual)


@settings(UNSHRUNK, max_examples=10)
@given(scenarios(kinetic=False), st.sampled_from([1, 15, 60]))
def test_the_output_interval_changes_nothing(scenario, intervals):
    every = setup_of(scenario).timing.duration / intervals
    first, second = (arrays_of(aqbox.run(one)) for one in (scenario, scenario.set({"time.output_every [s]": every})))
    # The scenario has five intervals.
    ours, theirs = (
        (slice(None, None, 5), slice(None)) if intervals == 1 else (slice(None), slice(None, None, intervals // 5))
    )
    for name, values in first.items():
        rounding = 1e-12 * np.nan_to_num(np.abs(values)).max()
        np.testing.assert_allclose(second[name][:, theirs], values[:, ours], rtol=1e-9, atol=rounding, err_msg=name)


@settings(UNSHRUNK, max_examples=12)
@given(scenarios(kinetic=False))
def test_default_accuracy_against_a_converged_run(scenario):
    assert_accurate(aqbox.run(scenario), aqbox.run(scenario.set({"solver.rtol": 1e-7})))


@settings(UNSHRUNK, max_examples=4)
@given(scenarios(kinetic=False, size_classes=False, transport=True))
def test_default_accuracy_against_scipy(scenario):
    reference = aqbox.run(scenario.set({"solver.method": "scipy"}))
    check_result(reference, scenario)
    assert_accurate(aqbox.run(scenario), reference)
