"""The notebook runs in an empty folder, and what its text says of the results holds."""

import runpy
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from support.scenario_files import command

import aqbox

NOTEBOOK = Path(__file__).parents[1] / "examples" / "bakersfield.ipynb"


def code_cells():
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbformat.validate(notebook)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_it_is_stored_without_outputs():
    assert not any(cell.outputs or cell.execution_count for cell in code_cells())


def test_it_comes_with_its_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "Open its notebook, bakersfield.ipynb" in command("examples", "bakersfield").out
    assert Path(NOTEBOOK.name).read_bytes() == NOTEBOOK.read_bytes()


@pytest.mark.filterwarnings("error::UserWarning")
def test_it_goes_from_the_sheet_to_the_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cells.py").write_text("\n".join(cell.source for cell in code_cells()), encoding="utf-8")
    names = runpy.run_path("cells.py")

    table, later = names["report"].table, names["later"]
    assert list(table["sample"][table["ion_balance"] == "fail"]) == ["2", "3", "4", "5", "6"]
    assert Path("fog-figure.pdf").read_bytes().startswith(b"%PDF")
    assert (np.ptp(imread("fog-figure.png")[..., :3], axis=-1) > 0.1).mean() > 0.05

    band = aqbox.open("fog-band.nc")
    middles = pd.to_datetime(later["start"]) + (pd.to_datetime(later["end"]) - pd.to_datetime(later["start"])) / 2
    seconds = (middles - pd.Timestamp("1985-01-18T21:05")).dt.total_seconds().to_numpy()
    acid, ammonium, nitrate, sulfate = (  # the share of the runs that lie below each sample
        (band[name].interp(time=seconds).to_numpy() < later[column].to_numpy()).mean(axis=0)
        for name, column in zip(names["panels"], later.columns[2:], strict=True)
    )
    assert np.all((acid > 0.05) & (acid < 0.25))
    assert (abs(np.array([ammonium, nitrate, sulfate]) - 0.5) < 0.45).mean() > 0.75
    assert sulfate.mean() < 0.5 < nitrate.mean()
    assert all(name in " ".join(map(str, names["ranks"].table.index[:2])) for name in ("gas.HNO3", "gas.NH3"))
