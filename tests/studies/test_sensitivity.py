from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.ensembles import CLEAR, CLOUD, LAW, Brittle, K, fog_from

import aqbox

INPUTS = {"gas.O3 [ppb]": "uniform(1, 50)", "gas.SO2 [ppb]": "uniform(5, 15)", f"{K} [1/h]": "uniform(0, 1)"}


@pytest.fixture(scope="module")
def decay():
    return aqbox.sensitivity(CLEAR, INPUTS, "gas.SO2", 512, at="2 h", workers=1)


def test_indices_match_those_of_a_product(decay):
    """SO2 is c exp(-2 k), whose variance splits by the moments of the two factors."""
    mean_c, variance_c = 10, 100 / 12
    mean_e = (1 - np.exp(-2)) / 2
    variance_e = (1 - np.exp(-4)) / 4 - mean_e**2
    alone, both = np.array([variance_e * mean_c**2, variance_c * mean_e**2, 0]), variance_c * variance_e
    exact = {"first": alone, "total": alone + [both, both, 0]}  # noqa: RUF005
    table = decay.table.loc["gas.SO2"]
    assert list(table.index) == list(INPUTS)[::-1]
    for index, variance in exact.items():
        shares = variance / (alone.sum() + both)
        np.testing.assert_allclose(table[index], shares, atol=0.01)
        assert (table[f"{index} low"] <= shares + 1e-4).all()
        assert (table[f"{index} high"] >= shares - 1e-4).all()


def test_the_figure_and_the_file_are_ranked(decay):
    axes = decay.plot(path="ranked.png").axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()][1:] == ["SO₂(g)", "O₃(g)"]
    assert [bar.get_width() for bar in axes.containers[0]] == decay.table["total"].tolist()
    assert Path("ranked.png").exists()
    decay.save("ranked.csv")
    assert pd.read_csv("ranked.csv")["input"].tolist() == list(INPUTS)[::-1]


def test_a_law_can_be_an_input_and_the_seed_decides_all():
    inputs = {LAW: ["martin_damschen", "hoffmann_calvert"], "gas.NO2 [ppt]": "uniform(1, 2)"}
    first, again = (aqbox.sensitivity(CLOUD, inputs, "total.S(VI)", 8, at="1 min", seed=3) for _ in range(2))
    assert first.table.index[0] == ("total.S(VI)", LAW)
    assert first.table.equals(again.table)


def test_a_quantity_that_does_not_vary_is_noted():
    assert "mean nothing" in aqbox.sensitivity(CLEAR, INPUTS, "air.temperature", 8).notes[-1]


def test_a_few_failures_are_noted_and_many_are_an_error():
    def indices(top):
        inputs = {"process.brittle.k [1/s]": f"uniform(0, {top})", "gas.SO2 [x]": "uniform(1, 2)"}
        short = CLOUD.set({"time.duration": "1 s"})
        return aqbox.sensitivity(short, inputs, "drops.pH", 128, plugins=Brittle, workers=1)

    few = indices(128 / 127)
    assert any("base points lack a value" in note for note in few.notes)
    assert np.isfinite(few.table).all(axis=None)
    with pytest.raises(aqbox.SolverError, match="too many"):
        indices(2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"n": 100}, "power of two, such as 128"),
        ({"select": []}, "name the quantities"),
        ({"select": "gas.SO2 [K]"}, "is in K"),
        ({"at": "5 h"}, "outside the run"),
        ({"distributions": {"gas.SO2 [x]": "uniform(1, 2)"}}, "two inputs"),
        ({"scenario": CLOUD.set({"air.lwc": fog_from(5)}), "select": "drops.pH", "at": "1 min"}, "no drops"),
    ],
)
def test_bad_requests_are_refused(arguments, words):
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.sensitivity(**{"scenario": CLEAR, "distributions": INPUTS, "select": "gas.SO2", "n": 8} | arguments)
