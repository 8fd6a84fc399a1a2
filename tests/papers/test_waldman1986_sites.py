"""The site examples against Waldman's measurements, as docs/agreement-sites.md reports them."""

from pathlib import Path

import pytest
from support import site_agreement as sites

import aqbox

PAGE = Path(__file__).parents[2] / "docs" / "agreement-sites.md"

# The page says why each is off by more than a factor of two.
DISAGREE = {
    sites.bakersfield: {
        "pH",
        "fog water S(VI) [ueq/L]",
        "dish NH4+ [ueq/m2/h]",
        "filter NO3- [neq/m3]",
        "removal time NO3- [h]",
    },
    sites.san_joaquin: {
        "pH",
        "filter NH4+, no fog [neq/m3]",
        "filter NO3-, no fog [neq/m3]",
        "dish NH4+, fog over clear air",
        "dish sulfur, fog over clear air",
        "SO2, with fog [ppb]",
        "NH3, no fog [ppb]",
        "SO2 oxidised in fog [%/h]",
    },
    sites.pine_forest: set(),
}


@pytest.mark.parametrize("comparison", DISAGREE)
def test_all_else_is_within_a_factor_of_two(comparison):
    outside = {name for name, row in sites.as_shipped(comparison).items() if not 0.5 <= row.factor <= 2}
    assert outside <= DISAGREE[comparison]


def test_fog_lowers_the_sulfate_of_a_stagnant_spell():
    rows = sites.as_shipped(sites.san_joaquin)
    assert rows["filter sulfur, with fog [neq/m3]"].model < rows["filter sulfur, no fog [neq/m3]"].model


@pytest.mark.parametrize(("index", "comparison"), list(enumerate(DISAGREE)))
def test_regression_the_page_shows_what_the_examples_give(index, comparison):
    table = [block for block in PAGE.read_text("utf-8").split("\n\n") if "| Published |" in block][index]
    cells = [[cell.strip() for cell in line.split("|")] for line in table.splitlines()[2:]]
    model = {name: row.model for name, row in sites.as_shipped(comparison).items()}
    assert {line[1]: float(line[3]) for line in cells} == pytest.approx(model, rel=0.01)


def test_the_two_valleys_differ_only_in_their_water():
    def inputs(name):
        unlike = {"title": None, "description": None, "air.lwc": None}
        return aqbox.example(name).set(unlike).to_toml()

    assert inputs("san-joaquin") == inputs("san-joaquin-no-fog")
