"""`aqbox mechanism`."""

from pathlib import Path

import numpy as np
import pytest
from support.mechanism_files import CAPRAM, KPP, NEWER_EXPORT, scenario_of, written
from support.scenario_files import command

import aqbox
from aqbox.cli.common import split_setting


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_reports_contents_balance_and_needs(tmp_path):
    written(tmp_path, KPP | {"toy.eqn": KPP["toy.eqn"] + "NO2 + O3 = NO : K_LOST;"})
    finished = command("mechanism", "toy.def")
    assert finished.status == 0
    for words in (
        "9 species, of which 2 fixed",
        "7 reactions, of which 1 in light",
        "5 reactions checked, 1 unbalanced",
        "R7 (toy.eqn: line 9): NO2 + O3 = NO; O -4",
        "time.start, for the hour of day",
        "1 value under [variables]: K_LOST",
    ):
        assert words in finished.out


def test_it_says_where_the_mcms_constants_are(tmp_path):
    written(tmp_path, {"export.eqn": NEWER_EXPORT["export.eqn"]})
    assert "KineticPreProcessor/KPP" in command("mechanism", "export.eqn").out


@pytest.mark.parametrize(
    ("files", "options", "keys"),
    [
        (KPP, [], {}),
        (CAPRAM, [], {}),
        (KPP, ["--extends", "standard", "--match", "HNO3=false"], {"extends": "standard", "match": {"HNO3": False}}),
    ],
    ids=["kpp", "capram", "joined"],
)
def test_the_toml_runs_as_the_files_do(tmp_path, files, options, keys):
    path = written(tmp_path, files)
    assert command("mechanism", path.name, *options, "-o", "out.toml").status == 0
    cloud = {"air.lwc": "0.3 g/m3", "air.drop_radius": "5 um", "air.solar_zenith": "60 deg"}
    direct, through = (aqbox.run(scenario_of(one, cloud)) for one in ({"include": [path], **keys}, "out.toml"))
    np.testing.assert_array_equal(direct["gas.OH"], through["gas.OH"])
    assert "are lumped" in command("mechanism", "out.toml").out


def test_what_cannot_run_is_reported_and_not_written(tmp_path):
    written(tmp_path, {"host.eqn": "#EQUATIONS\nA = B : GC_ARR(1.0d-12, TEMP) * State_Het%area + K_CLD(1);"})
    report = command("mechanism", "host.eqn")
    assert report.status == 0
    assert "State_Het_area, K_CLD(1)" in report.out
    assert "host.eqn: line 2: no file defines the function GC_ARR" in report.out
    Path("out.toml").write_text("kept")
    assert command("mechanism", "host.eqn", "-o", "out.toml").status == 2
    assert Path("out.toml").read_text() == "kept"


def test_an_unknown_statement_is_bad_input(tmp_path):
    written(tmp_path, {"a.eqn": "#INLINE F90_RCONST\nCALL system('ls')\n#ENDINLINE\n#EQUATIONS\nA = B : 1.;"})
    finished = command("mechanism", "a.eqn")
    assert finished.status == 2
    assert "a.eqn: line 2" in finished.err


def test_it_never_writes_over_what_it_reads(tmp_path):
    written(tmp_path, {"a.toml": "#EQUATIONS\nA = B : 1.;"})
    assert "is an input" in command("mechanism", "a.toml", "-o", "a.toml").err


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("gas.C=O", "2 ppb"),
        ("gas.C=O [ppb]", "2"),
        ("drops.aO=C(O)C(=O)[O-]", "1 uM"),
        ("process.emissions.gas.C=C", '{ at = { "0 h" = "1 ppb/h" } }'),
        ("gas.SO2.file", "a=B=c.csv"),
        ("title", "gas.C=O=1"),
    ],
)
def test_a_setting_may_name_a_smiles(name, value):
    assert split_setting(f"{name}={value}") == (name, value)
