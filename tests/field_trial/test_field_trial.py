"""The trial is fair, the example is its recipe, and docs/agreement-sites.md shows what it gives."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from field_trial import instruments, recipe, report, scores
from field_trial.alternatives import AFTERWARDS, ALTERNATIVES
from field_trial.fogs import fogs
from support.markdown import cells_of

import aqbox

PAGE = Path(__file__).parents[2] / "docs" / "agreement-sites.md"


def test_no_fog_is_scored_on_the_filter_that_started_it():
    assert len(fogs()) == 10
    for fog in fogs().values():
        assert fog.first_filter["start"] <= fog.start + pd.Timedelta("15 min")
        assert (fog.later_filters["start"] > fog.first_filter["start"]).all()


def test_the_water_of_the_samples_gives_the_published_means():
    for fog in fogs().values():
        minutes = (fog.samples["end"] - fog.samples["start"]).dt.total_seconds()
        assert np.average(fog.samples["LWC"], weights=minutes) == pytest.approx(fog.means["LWC [g/m3]"], abs=0.0025)


def test_the_mean_of_the_others_leaves_the_fog_out():
    known = scores.measurements()
    assert scores.mean_of_the_others().loc["3 Jan"].to_dict() == pytest.approx(known.drop("3 Jan").mean().to_dict())


def test_a_score_counts_what_is_within_the_aim():
    known = scores.measurements()
    near, far = scores.score((known * 1.29).assign(pH=known["pH"] - 0.49)), scores.score(known * 0.69)
    assert near["within"].equals(known.count().reindex(near.index))
    assert (near.loc["NO3-", "error"], near.loc["pH", "bias"]) == pytest.approx((np.log(1.29), -0.49))
    assert not far["within"].any()


def test_the_example_is_the_recipe_at_the_middle_of_each_range():
    fog = fogs()["2 Jan"]
    middle = {name: [np.sqrt(low * high)] for name, low, high in recipe.RANGES.values()}
    shipped = aqbox.example("bakersfield-collected").set({"time.output_every": "1 min"})
    assert instruments.predict(shipped, fog).iloc[0].to_dict() == pytest.approx(
        instruments.predict(recipe.scenario(fog), fog, middle).iloc[0].to_dict(), rel=0.02
    )


@pytest.mark.parametrize("name", ALTERNATIVES | AFTERWARDS)
def test_each_alternative_is_a_scenario_unlike_the_recipe(name):
    fog = fogs()["8 Jan"]
    assert (ALTERNATIVES | AFTERWARDS)[name](fog).to_toml() != recipe.scenario(fog).to_toml()


def test_regression_the_page_shows_what_the_recipe_and_the_baselines_give():
    def numbers(cells):
        return [float(text) for cell in cells for text in re.findall(r"[\d.]+", cell)]

    central, known, shown = scores.predictions(), scores.measurements(), cells_of(PAGE, "| Fog |")
    for day in fogs():
        for name, cell in zip(report.FOG_WATER, shown[day], strict=True):
            close = {"abs": 0.06} if name == "pH" else {"rel": 0.05}  # the page has two digits
            assert numbers([cell])[:2] == pytest.approx([known.loc[day, name], central.loc[day, name]], **close)
    rows = list(cells_of(PAGE, "pH, of 10").values())
    for cells, table in zip(rows, [central, scores.mean_of_the_others(), scores.filter_over_water()], strict=False):
        assert numbers(cells) == pytest.approx(numbers(report.score_cells(table)), abs=0.015)
