"""A model is kept between runs, and must follow whatever its plugins read."""

import sys

import attrs
import numpy as np
import pandas as pd
import pytest
from support.pulse import MEMBERS, TEMPERATURE, WARMTH, K, e_foldings, loss, pulse

import aqbox

FACTOR = 1.0


def by_global():
    return lambda: FACTOR, setter(sys.modules[__name__], "FACTOR")


def setter(owner, name):
    return lambda value: setattr(owner, name, value)


def by_class_attribute():
    class Constants:
        factor = 1.0

    return lambda: Constants.factor, setter(Constants, "factor")


def by_closure():
    factor = 1.0

    def put(value):
        nonlocal factor
        factor = value

    return lambda: factor, put


def by_default():
    def get(held={}):  # noqa: B006
        return held["factor"]

    return get, lambda value: get.__defaults__[0].update(factor=value)


def by_array():
    array = np.ones(1)
    return lambda: array, array.fill


@pytest.mark.parametrize("members", [None, MEMBERS], ids=["single", "ensemble"])
@pytest.mark.parametrize("holder", [by_global, by_class_attribute, by_closure, by_default, by_array])
def test_a_change_in_a_branch_that_no_output_visits(holder, members):
    get, put = holder()
    put(1.0)
    scenario = pulse(loss(lambda t: np.where(t > 280, K + K * get() * (t - 280), K)))
    for factor in (1.0, 3.0, 0.0):
        put(factor)
        assert e_foldings(scenario, members) == pytest.approx(K * (600 + factor * WARMTH), rel=1e-4)


@pytest.mark.parametrize("write", [float, np.float32], ids=["traced", "called"])
@pytest.mark.parametrize("needs", [[], ["air.pressure [Pa]"]])
def test_a_function_of_constants_alone(needs, write):
    get, put = by_closure()
    scenario = pulse(loss(lambda *_: write(K * get()), needs))
    for factor in (1.0, 2.0):
        put(factor)
        assert e_foldings(scenario) == pytest.approx([600 * K * factor], rel=1e-4)


def test_a_function_that_can_no_longer_be_traced_and_then_can():
    get, put = by_closure()
    scenario = pulse(loss(lambda t: K * get() + 0 * (t if get() < 2 else np.asarray(t))))
    for factor in (1.0, 2.0, 1.5):
        put(factor)
        assert e_foldings(scenario) == pytest.approx([600 * K * factor], rel=1e-4)


def test_a_note_follows_too():
    get, put = by_closure()
    scenario = pulse(loss(lambda t: K, remark=aqbox.note(lambda _: f"the factor is {get()}.")))
    for factor in (1.0, 2.0):
        put(factor)
        assert f"the factor is {factor}." in " ".join(aqbox.run(scenario).notes)


def test_a_fit_follows_too():
    get, put = by_closure()

    @attrs.frozen
    class Loss(aqbox.Process):
        k: float = aqbox.parameter("2e-3 1/s")

        @aqbox.transfer("gas", "ground", of="N2O", needs=[TEMPERATURE])
        def rate(self, t):
            return self.k * (1 + get() * (t - 280))

    scenario = pulse(Loss)
    observed = pd.DataFrame({"time [s]": [200, 400, 600], "gas.N2O [ppb]": np.exp(-np.array([0.2, 0.6, 0.8]))})
    found = []
    for factor in (0.0, 2.0):
        put(factor)
        found.append(aqbox.fit(scenario, ["process.loss.k"], observed).table.iloc[0, 0])
    assert found[1] == pytest.approx(K, rel=1e-3)
    assert found[0] > 1.2 * K
