"""Slips that a new user makes, and what each must be told."""

import csv
import sys
from pathlib import Path

import pytest

from aqbox.cli import main

FOG = """
format = 1
time.duration = "1 min"
air = { temperature = "10 degC", lwc = { file = "water.csv", column = "LWC" } }
gas = { SO2 = "5 ppb", H2O2 = "1 ppb" }
"""
WATER = "time [h],LWC [g/m3]\n0,0.2\n1,0.2\n"
VARY = ("--vary", "gas.SO2 [ppb]=1,2")


@pytest.fixture
def command(monkeypatch, capsys):
    Path("fog.toml").write_text(FOG)
    Path("water.csv").write_text(WATER)
    Path("seen.csv").write_text("time [s],pH\n30,4.4\n60,4.2\n")

    def command(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["aqbox", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = "".join(capsys.readouterr())
        assert (stop.value.code or 0) == status, printed
        return printed

    return command


@pytest.mark.parametrize(
    "arguments",
    [
        ("sweep", "fog.toml", *VARY),
        ("sweep", "fog.toml", "--set", "air.lwc=1 g/m3", "--vary", 'air.lwc={ file = "water.csv", column = "LWC" }'),
        ("fit", "fog.toml", "seen.csv", "-p", "gas.SO2"),
    ],
)
def test_a_study_keeps_its_forcing(command, arguments):
    assert "is an input" in command(*arguments, "-o", "water.csv", status=2)
    assert Path("water.csv").read_text() == WATER


def test_a_figure_does_not_replace_a_table(command):
    Path("seen.png").symlink_to("seen.csv")
    command("run", "fog.toml", "-o", "fog.nc")
    assert "is an input" in command("plot", "fog.nc", "--observations", "seen.csv", "-o", "seen.png", status=2)
    assert "is an input" in command("samples", "seen.csv", "--plot", "seen.png", status=2)


def test_studies_say_what_they_wrote(command):
    assert command("sweep", "fog.toml", *VARY, "-o", "a.csv").endswith("Wrote a.csv\n")
    assert command("fit", "fog.toml", "seen.csv", "-p", "gas.SO2", "-o", "b.csv").endswith("Wrote b.csv\n")


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (("run", "fog"), "Did you mean 'fog.toml'?"),
        (("run", "urban-fog"), "`aqbox examples urban-fog`"),
        (("run", "fog.nc"), "`aqbox plot`"),
        (("plot", "fog.toml"), "`aqbox run`"),
        (("fit", "seen.csv", "fog.toml", "-p", "gas.SO2"), "wanted a scenario (.toml) first"),
        (("run", "fog.toml", "--set", "SO2=5 ppb"), "Did you mean 'gas.SO2'?"),
        (("run", "fog.toml", "--set", "lwc=1 g/m3"), "Did you mean 'air.lwc'?"),
        (("run", "fog.toml", "--set", "air.visib=200 m"), "Did you mean 'visibility'?"),
        (("sweep", "fog.toml", "--vary", "gas.SO2=1,2"), "'gas.SO2 [UNIT]'"),
    ],
)
def test_the_message_gives_the_remedy(command, arguments, advice):
    assert advice in command(*arguments, status=2)


def test_run_offers_no_flag_that_it_lacks(command):
    Path("water.csv").write_text("time,LWC [g/m3]\n2013-01-12T00:00Z,0.2\n2013-01-12T01:00Z,0.2\n")
    printed = command("run", "fog.toml", "--set", "time.start=2013-01-12T00:00:00", status=2)
    assert "utc_offset" in printed
    assert "--utc-offset" not in printed


def test_settings_as_a_python_user_types_them(command):
    printed = command("run", "fog.toml", "--set", "process.oxidation_h2o2.enabled=False", "--set", "title=1984")
    assert printed.startswith("1984\n")
    assert "oxidation_h2o2" not in printed


def test_csv_has_the_selected_columns(command):
    labels = ["drops.S(VI) [mg/L]", "drops.S(VI) [uM]", "drops.K+"]
    command("run", "fog.toml", *(f"--select={label}" for label in labels), "-o", "fog.csv")
    last = list(csv.DictReader(Path("fog.csv").read_text().splitlines()))[-1]
    assert float(last[labels[0]]) / float(last[labels[1]]) == pytest.approx(0.09606, rel=1e-3)
    assert float(last["drops.K+ [uM]"]) == 0


def test_one_instant_has_no_empty_budget(command):
    assert "budget" not in command("run", "fog.toml", "--set", "time.duration=0 s")


def test_a_wide_table_of_observations_is_drawn_in_part(command, monkeypatch):
    monkeypatch.setattr("aqbox.figures.choice.MOST_PANELS", 2)
    command("run", "fog.toml", "-o", "fog.nc", "-o", "fog.csv")
    assert "Only the first 2 of" in command("plot", "fog.nc", "--observations", "fog.csv")
