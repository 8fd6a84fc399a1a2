import numpy as np
import pytest
from scipy import stats

import aqbox


def test_a_grid_has_every_combination_with_the_last_name_fastest():
    members = aqbox.grid({"a": ["x", "y"], "b [m]": "linspace(1, 2, 3)", "c": "geomspace(4, 4, 1)"})
    assert members.to_dict("list") == {"a": list("xxxyyy"), "b [m]": [1, 1.5, 2] * 2, "c": [4] * 6}


def test_each_law_gets_the_same_sample():
    drawn = aqbox.sample_members({"a": "uniform(0, 1)", "b": "normal(0, 1)"}, 7)
    members = aqbox.grid({"law": ["one", "other"]}, drawn)
    for _, rows in members.groupby("law"):
        np.testing.assert_array_equal(rows[["a", "b"]], drawn)


def test_the_seed_decides_the_sample():
    first, again, other = (aqbox.sample_members({"a": "uniform(0, 1)"}, 9, seed=seed) for seed in (4, 4, 5))
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize(
    ("given", "quantiles"),  # at 15.87, 50 and 84.13 %
    [
        ("uniform(1, 5)", (1.635, 3, 4.365)),
        (" LogUniform(0.5,2) ", (0.623, 1, 1.605)),
        ("normal(10, 2)", (8, 10, 12)),
        ("normal(0, 1, 0, inf)", (0.2002, 0.6745, 1.4096)),
        ("lognormal(3, 2)", (1.5, 3, 6)),
        ("triangular(1, 2, 3)", (1.563, 2, 2.437)),
        (stats.norm(10, 2), (8, 10, 12)),
        (stats.Normal(mu=10, sigma=2), (8, 10, 12)),
        ([1, 2, 7], (1, 2, 7)),
    ],
)
def test_distributions(given, quantiles):
    drawn = aqbox.sample_members({"a": given}, 4000)["a"]
    assert np.percentile(drawn, [15.87, 50, 84.13]) == pytest.approx(quantiles, rel=0.005)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("uniform(5, 1)", "low < high"),
        ("uniform(1)", r"uniform\(low, high\)"),
        ("unifrom(1, 5)", "Did you mean 'uniform'"),
        ("loguniform(0, 1)", "0 < low"),
        ("lognormal(1, 0.3)", "geometric sd > 1"),
        ("uniform(1 ppb, 5 ppb)", "unit in the name"),
        ("uniform(0, inf)", "plain numbers"),
        ("uniform(1, 2*3)", "plain numbers"),
        ("print('run')", "unknown"),
        ((1, 5), "wanted text"),
        (stats.norm(0, -1), "frozen SciPy"),
    ],
)
def test_bad_distributions_are_refused(given, words):
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.sample_members({"a": given}, 4)


@pytest.mark.parametrize(("n", "seed"), [(0, 0), (2.5, 0), (10**9, 0), (4, -1), (4, None)])
def test_bad_counts_are_refused(n, seed):
    with pytest.raises(aqbox.InputError, match="whole number"):
        aqbox.sample_members({"a": "uniform(0, 1)"}, n, seed=seed)


@pytest.mark.parametrize(
    ("axes", "words"),
    [
        ([], "wanted values"),
        ([{"a": [1]}, {"a": [2]}], "twice"),
        ([dict.fromkeys("abcdefgh", range(1000))], "limit"),
        ([{"a": "linspace(0, 1, 1e12)"}], "linspace"),
        ([{"a": "geomspace(0, 1, 3)"}], "above zero"),
    ],
)
def test_bad_grids_are_refused(axes, words):
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.grid(*axes)
