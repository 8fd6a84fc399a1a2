"""Every example runs as `aqbox examples` writes it. tests/cli checks the writing itself."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from support.scenario_files import command

import aqbox
from aqbox.processes.registry import installed
from aqbox.testing import check_result

NAMES = sorted(offer.item.stem for offer in installed().examples if offer.package == "aqbox")


def test_every_scenario_in_the_folder_is_offered():
    assert sorted(path.stem for path in (Path(__file__).parents[1] / "examples").glob("*.toml")) == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_it_runs_keeps_the_invariants_and_draws_its_figure(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert command("examples", name).status == 0
    finished = command("run", f"{name}.toml", "-o", "result.nc", "--plot", "figure.png")
    assert finished.status == 0, finished.err
    scenario = aqbox.load(f"{name}.toml")
    assert scenario.title in finished.out
    check_result(aqbox.open("result.nc"), scenario)
    # Axes and text are grey, so colour shows that data were drawn.
    is_coloured = np.ptp(imread("figure.png")[..., :3], axis=-1) > 0.1
    assert is_coloured.mean() > 0.001
