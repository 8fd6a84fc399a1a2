"""examples/aqbox-halogens, installed with pip, works everywhere that a built-in does."""

import contextlib
import sys
from pathlib import Path

import numpy as np
import pytest
from support.packages import install, python

import aqbox
from aqbox.cli import main

PROJECT = Path(__file__).parents[2] / "examples" / "aqbox-halogens"
MADE = "budget.S(VI).hypobromite_oxidation [ppt]"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return install(PROJECT, tmp_path_factory.mktemp("halogens"))


@contextlib.contextmanager
def on_the_path(site):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        yield
    for name in [name for name in sys.modules if name.startswith("aqbox_halogens")]:
        del sys.modules[name]


@pytest.fixture
def scenario(site):
    with on_the_path(site):
        yield aqbox.example("coastal-forest")


@pytest.fixture
def command(scenario, tmp_path, monkeypatch, capsys):
    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(arguments))
        printed = capsys.readouterr()
        assert stop.value.code == 0, printed.err
        return " ".join(printed.out.split())

    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    call("examples", "coastal-forest")
    return call


@pytest.mark.slow
def test_its_own_tests_pass(site):
    assert "passed" in python("-m", "pytest", "-q", cwd=site.with_name("project"), site=site)


def test_installing_it_changes_no_other_result(site):
    def results():
        urban = aqbox.example("urban-fog")
        settling = {"mechanism": "standard", "air.mixing_height": "200 m", "process.droplet_deposition": {}}
        return [aqbox.run(one).to_dataset() for one in (urban, urban.set(settling))]

    with pytest.raises(aqbox.InputError):
        aqbox.example("coastal-forest")
    before = results()
    with on_the_path(site):
        assert aqbox.example("coastal-forest").title
        assert all(one.identical(other) for one, other in zip(before, results(), strict=True))


def test_plugins_lists_it(command):
    listed = command("plugins")
    for word in ("aqbox-halogens", "hypobromous_acid", "bromine_plume", "with_sulfite", "fogdes"):
        assert word in listed


def test_explain_shows_its_steps_constants_and_references(command):
    explained = command("explain", "coastal-forest.toml")
    for word in ("drops.HOBr_loss_frequency", "bromine_plume", "fogdes", "k_sulfite", "ka_HOBr", "Katata"):
        assert word in explained


def test_run_prints_its_budget_and_saves_a_result_that_opens_without_it(command, site):
    assert "hypobromite_oxidation" in command("run", "coastal-forest.toml", "-o", "fog.nc")
    sys.path.remove(str(site))
    result = aqbox.open("fog.nc")
    assert result.versions["aqbox-halogens"] == "1.0.0"
    assert result[MADE][-1].item() == pytest.approx(20, rel=2e-3)
    assert set(result.budget("Br")) == {"bromine_plume", "droplet_deposition"}


def test_the_figure_shows_its_pathway(scenario):
    from matplotlib.text import Text

    figure = aqbox.run(scenario).plot()
    assert any("hypobromite" in text.get_text().lower() for text in figure.findobj(Text))


@pytest.mark.parametrize("uptake", ["equilibrium", "kinetic"])
def test_size_classes(scenario, uptake):
    result = aqbox.run(scenario.set({"process.drop_spectrum.classes": 4, "process.gas_absorption.law": uptake}))
    bisulfite, sulfite = (result[f"drops_by_size.{ion} [M]"] for ion in ("HSO3-", "SO3-2"))
    frequency = result["drops_by_size.HOBr_loss_frequency"]
    np.testing.assert_allclose(frequency, 2.6e7 * bisulfite + 5e9 * sulfite, rtol=1e-9)
    assert len(set(frequency[-1].values)) == 4
    assert result[MADE][-1].item() == pytest.approx(20, rel=2e-3)
    assert ("drops.mass_transfer.HOBr" in result) == (uptake == "kinetic")


@pytest.mark.slow
def test_ensembles_with_and_without_workers(scenario):
    amounts = [5.0, 10.0, 20.0, 40.0]
    members = {
        "process.bromine_plume.amount [ppt]": amounts,
        "process.bromine_plume.arrival [min]": [11, 31, 51, 71],
        "process.droplet_deposition.leaf_area_index": [1, 2, 4, 6],
        "constants.henry_HOBr [M/atm]": [1e3, 2e3, 3e3, 4e3],
    }
    here, apart = (aqbox.run(scenario, members, workers=workers)[MADE] for workers in (1, 2))
    np.testing.assert_allclose(here[:, -1], amounts, rtol=2e-3)
    assert (here > 1).argmax("time").values.tolist() == [6, 16, 26, 36]
    np.testing.assert_allclose(apart, here, rtol=1e-13)  # vector and scalar loops round differently
