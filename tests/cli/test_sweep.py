import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.ensembles import CLEAR_TEXT, CLOUD_TEXT, LAW, K
from support.scenario_files import command

import aqbox
from aqbox.studies.claims import claimed


@pytest.fixture(autouse=True)
def scenario_files(scratch_folder):
    Path("cloud.toml").write_text(CLOUD_TEXT)
    Path("clear.toml").write_text(CLEAR_TEXT)
    Path("members.csv").write_text("gas.SO2 [ppb];gas.O3 [ppb]\n1,5;1\n3;2\n")


def sweep(file, *varied, more=""):
    return command("sweep", file, *(f"--vary={one}" for one in varied), *more.split())


def test_a_grid_with_a_table_files_and_a_map():
    more = f"--select gas.SO2 -o a.nc -o a.csv --plot a.png --over gas.SO2 --over {K} --workers 1"
    status, out, _ = sweep("clear.toml", "gas.SO2 [ppb]=linspace(5, 15, 3)", f"{K} [1/h]=0.1,0.25", more=more)
    assert status == 0
    wanted = np.outer([5, 10, 15], np.exp([-0.4, -1])).ravel()
    np.testing.assert_allclose(aqbox.open("a.nc")["gas.SO2"][:, -1], wanted, rtol=0.002)
    assert float(out.partition("\nWrote")[0].split()[-1]) == pytest.approx(wanted[-1], rel=0.002)
    assert len(pd.read_csv("a.csv")) == 6 * 5
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_two_laws_over_one_seeded_sample():
    varied = (f"{LAW}=martin_damschen,hoffmann_calvert", "gas.H2O2 [x]=loguniform(0.5,2)")
    status, out, _ = sweep("cloud.toml", *varied, more="-n 15 --seed 3 -o a.nc --select drops.pH")
    assert status == 0
    ph = aqbox.open("a.nc")["drops.pH"]
    drawn = aqbox.sample_members({"a": "loguniform(0.5, 2)"}, 15, seed=3)["a"].tolist()
    assert ph["gas.H2O2 [x]"].values.tolist() == drawn * 2
    (row,) = (line for line in out.splitlines() if line.startswith("  hoffmann_calvert"))
    assert row.split()[1] == f"{np.median(ph[15:, -1]):.4g}"


def test_a_table_crossed_with_values_that_hold_commas():
    series = '{ at = { "0 h" = "300 m", "4 h" = "600 m" } }, "200 m"'
    assert sweep("clear.toml", f"air.mixing_height={series}", more="--members members.csv -o a.nc").status == 0
    many = aqbox.open("a.nc")
    assert many["air.mixing_height"].values[:, -1] == pytest.approx([600, 600, 200, 200])
    assert many["gas.SO2"].values[:, 0] == pytest.approx([1.5, 3, 1.5, 3])


def test_sensitivity():
    more = "--sensitivity -n 16 --select gas.SO2 --at 1h -o a.csv --plot a.svg"
    status, out, _ = sweep("clear.toml", "gas.O3=1 ppb,2 ppb", "gas.SO2 [x]=uniform(1,2)", more=more)
    assert status == 0
    assert "64 runs" in out
    assert pd.read_csv("a.csv")["input"].tolist() == ["gas.SO2 [x]", "gas.O3"]
    assert Path("a.svg").exists()


@pytest.mark.parametrize(
    ("varied", "more", "words"),
    [
        ([], "", "nothing is varied"),
        (["gas.SO2"], "", "NAME=VALUE"),
        (["gas.SO2 [ppb]="], "", "0 values"),
        (["gas.SO2 [ppb]=1,,2"], "", "member 1"),
        (["gas.SO2 [ppb]=1", "gas.SO2 [ppb]=2"], "", "twice"),
        (["gas.SO2 [ppb]=unifrom(1,2)"], "", "Did you mean 'uniform'"),
        (["gas.SO2 [ppb]=1,2"], "-n 5", "needs a distribution"),
        (["gas.SO2 [ppb]=1,2"], "--workers 0", "wanted a count"),
        (["gas.SO2 [ppb]=1,2"], "--plot a.png --over gas.O3", "not varied"),
        (["gas.SO2 [ppb]=1,2"], "--plot a.doc", "ends in"),
        ([], "--members members.csv -o members.csv", "is an input"),
    ],
)
def test_bad_input_writes_nothing(varied, more, words):
    before = os.listdir()
    status, _, error = sweep("cloud.toml", *varied, more=f"-o out.nc {more}")
    assert (status, os.listdir()) == (2, before)
    assert words in error


@pytest.mark.parametrize(
    "start", ["run clear.toml", "sweep clear.toml --vary gas.SO2[x]=1,2", f"fit clear.toml seen.csv -p {K}"]
)
@pytest.mark.parametrize("output", ["-o a.nc", "-o b.nc -o a.csv", "--plot a.png"])
def test_an_output_that_another_run_is_making_is_refused(start, output):
    Path("seen.csv").write_text("time [h],gas.SO2 [ppb]\n2,8\n4,6.5\n")
    before, name = set(os.listdir()), output.split()[-1]
    with claimed([Path(name)]):
        status, out, err = command(*f"{start} {output}".split())
    assert (status, out, set(os.listdir())) == (2, "", before)
    assert f"{name}: another run is writing it" in err
    assert command(*f"{start} -o c.nc -o c.nc".split())[0] == 0
    assert set(os.listdir()) == before | {"c.nc"}
