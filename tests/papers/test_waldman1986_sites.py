"""The valley and the forest against Waldman's values, as docs/agreement-sites.md reports them."""

from pathlib import Path

import numpy as np
import pytest
from support import site_agreement as sites
from support.markdown import cells_of

import aqbox

PAGE = Path(__file__).parents[2] / "docs" / "agreement-sites.md"
NH3, NITRATE = "no fog: NH3 [ppb]", "no fog: filter NO3- [neq/m3]"


# The page says why each of these is off by more than a factor of two.
@pytest.mark.parametrize(
    ("model", "published", "misses"),
    [
        (sites.dry_valley, sites.VALLEY, {"fog water pH", "SO2 [ppb]", "no fog: filter NH4+ [neq/m3]", NITRATE, NH3}),
        (sites.hazy_valley, sites.VALLEY, {"SO2 [ppb]", "no fog: filter sulfur [neq/m3]", NH3}),
        (sites.forest, sites.FOREST, set()),
    ],
)
def test_all_else_is_within_a_factor_of_two(model, published, misses):
    def factor(name, value):
        nearest = np.clip(value, *published[name])
        return 10 ** (nearest - value) if name.endswith("pH") else value / nearest

    assert {name for name, value in model().items() if not 0.5 <= factor(name, value) <= 2} <= misses


def test_fog_lowers_the_sulfate_of_a_stagnant_spell():
    found = sites.dry_valley()
    assert found["filter sulfur [neq/m3]"] < found["no fog: filter sulfur [neq/m3]"]


@pytest.mark.parametrize(
    ("model", "heading", "column"),
    [(sites.dry_valley, "`san-joaquin`", 1), (sites.hazy_valley, "`san-joaquin`", 2), (sites.forest, "`pine-", 1)],
)
def test_regression_the_page_shows_what_the_examples_give(model, heading, column):
    shown = {name: float(cells[column]) for name, cells in cells_of(PAGE, heading).items()}
    assert shown == pytest.approx(model(), rel=0.01)


def test_the_two_valleys_differ_only_in_their_water():
    def inputs(name):
        unlike = {"title": None, "description": None, "air.lwc": None}
        return aqbox.example(name).set(unlike).to_toml()

    assert inputs("san-joaquin") == inputs("san-joaquin-no-fog")
