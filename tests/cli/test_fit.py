from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.ensembles import K
from support.scenario_files import command

import aqbox

TRAJECTORY = ("fit", "trajectory.toml", "trajectory-receptor.csv")


@pytest.fixture(autouse=True)
def example(scratch_folder):
    command("examples", "trajectory")


def test_estimates_scenario_run_and_figure():
    status, out, _ = command(*TRAJECTORY, "-p", K, "-o", "k.csv", "-o", "k.toml", "-o", "k.nc", "--plot", "k.png")
    assert status == 0
    (row,) = pd.read_csv("k.csv").itertuples()
    assert row.value == pytest.approx(12.8, abs=0.03)
    assert f"{K} = {row.value:.4g} +/- {row.error:.2g} %/h" in out
    for result in (aqbox.run(aqbox.load("k.toml")), aqbox.open("k.nc")):
        assert (result["gas.SO2"] / result["total.S"]).values[-1] == pytest.approx(0.593, rel=0.002)
    assert Path("k.png").read_bytes().startswith(b"\x89PNG")


def test_bounds_uncertainty_and_table_options():
    Path("mine.csv").write_text("t;share\n240;0,593\n")
    reading = ["--rename", "share=gas.SO2 / total.S", "--time-unit", "min", "--uncertainty", "5 %"]
    status, out, _ = command("fit", "trajectory.toml", "mine.csv", "-p", f"{K}=,10", *reading)
    assert status == 0
    assert f"{K} = 10 +/- 1." in out
    assert "ended on a bound" in out


def test_bakersfield_velocity_is_the_one_of_least_misfit():
    command("examples", "bakersfield")
    name = "process.droplet_deposition.velocity"
    assert command("fit", "bakersfield.toml", "bakersfield-fluxes.csv", "-p", name, "-o", "v.csv").status == 0
    (row,) = pd.read_csv("v.csv").itertuples()
    many = aqbox.run(aqbox.example("bakersfield"), {f"{name} [cm/s]": row.value * np.array([0.95, 1, 1.05, 3])})
    hours, misfit = np.array([3, 6, 9, 13, 16]), 0
    for label, fluxes in pd.read_csv("bakersfield-fluxes.csv", comment="#").iloc[:, 2:].items():
        model = np.diff(many[label.replace("/h]", "]")].sel(time=3600 * hours)) / np.diff(hours)
        misfit += np.nansum((model - fluxes.values) ** 2, axis=1) / np.nanmean(fluxes**2)
    assert np.argmin(misfit) == 1


@pytest.mark.parametrize(
    ("more", "words"),
    [
        (["-p", "gas.S02"], "Did you mean 'gas.SO2'"),
        (["-p", f"{K}=5"], "NAME=LOW,HIGH"),
        (["-p", f"{K}=low,high"], "wanted one number"),
        (["-p", K, "-o", "trajectory.toml"], "is an input"),
        (["-p", K, "-o", "k.txt"], "ends in"),
    ],
)
def test_bad_input(more, words):
    status, _, error = command(*TRAJECTORY, *more)
    assert status == 2
    assert words in error
