from pathlib import Path

import pytest
from support.scenario_files import SMALL, command

import aqbox
from aqbox.processes.registry import Offer, Registry, installed

NAMES = [offer.item.stem for offer in installed().examples]


def test_the_list_has_descriptions():
    lines = command("examples").out.splitlines()
    assert all(any(line.split()[:1] == [name] and len(line.split()) > 4 for line in lines) for name in NAMES)


@pytest.mark.parametrize("name", NAMES)
def test_each_is_written_with_all_that_it_reads(name):
    assert command("examples", name).status == 0
    assert aqbox.load(f"{name}.toml").to_toml() == aqbox.example(name).to_toml()


def test_a_misspelt_name():
    status, _, err = command("examples", "urban_fog")
    assert status == 2
    assert "Did you mean 'urban-fog'" in err


@pytest.fixture
def demo(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("examples")
    (folder / "demo.toml").write_text(SMALL + "# Compare other.toml, and fit to seen.csv.\n")
    (folder / "demo.py").write_text('read("more.csv")')
    for name in ("other.toml", "seen.csv", "more.csv", "demo-fluxes.csv", "unrelated.csv"):
        (folder / name).write_text(name)
    registry = Registry(examples=(Offer(folder / "demo.toml", "demo"),))
    monkeypatch.setattr("aqbox.cli.examples.installed", lambda: registry)


def test_a_script_and_data_come_along(demo):
    assert "python demo.py" in command("examples", "demo").out
    written = {path.name for path in Path().iterdir()}
    assert written == {"demo.toml", "demo.py", "seen.csv", "more.csv", "demo-fluxes.csv"}
    assert command("examples", "demo").status == 0


def test_an_edited_file_is_kept_and_nothing_is_written(demo):
    Path("seen.csv").write_text("mine")
    status, _, err = command("examples", "demo")
    assert status == 2
    assert "seen.csv" in err
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]
