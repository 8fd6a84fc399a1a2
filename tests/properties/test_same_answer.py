"""What must not change a result, and how close the default one is to the converged."""

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.small_box import UNSHRUNK, assert_accurate, process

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
        assert aqbox.run(scenario, plugins=LEAKS[::-1]).to_dataset().identical(usual.to_dataset())
        # The order of a scenario's lines may change the order of a sum, and so its rounding.
        assert_accurate(aqbox.run(attrs.evolve(scenario, entries=entries), plugins=LEAKS), usual)


@settings(UNSHRUNK, max_examples=10)
@given(scenarios(kinetic=False), st.sampled_from([1, 15, 60]))
def test_the_output_interval_changes_nothing(scenario, intervals):
    every = setup_of(scenario).timing.duration / intervals
    first, second = (aqbox.run(one).to_dataset() for one in (scenario, scenario.set({"time.output_every [s]": every})))
    shared = np.intersect1d(first.time, second.time)
    assert len(shared) >= 2
    for name in first:
        found, wanted = (one[name].sel(time=shared).values for one in (first, second))
        np.testing.assert_allclose(
            found, wanted, rtol=1e-9, atol=1e-12 * np.nan_to_num(np.abs(wanted)).max(), err_msg=name
        )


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
