import os
import subprocess
import sys
from pathlib import Path

import pytest
from support.scenario_files import SMALL, command, values

import aqbox

PLUGIN = '''
import aqbox

class Decay(aqbox.Process):
    """Made up."""

    @aqbox.reaction("HSO3- + 0.5 O2 -> SO4-2 + H+", needs=["drops.HSO3- [M]"])
    def rate(self, bisulfite):
        return {} * bisulfite
'''


@pytest.fixture(autouse=True)
def scenario_file(scratch_folder):
    Path("fog.toml").write_text(SMALL)


def test_summary_budget_files_and_figure():
    status, out, _ = command("run", "fog.toml", "-o", "a.nc", "-o", "a.csv", "--plot", "a.png")
    assert status == 0
    assert out.startswith("Small fog")
    assert "S(VI) budget" in out
    assert f"{values(aqbox.open('a.nc'), 'drops.pH')[-1]:.2f}" in out
    assert len(Path("a.csv").read_text().splitlines()) == 6
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_set():
    settings = ["gas.O3=3 ppb", "air.lwc [g/m3] = 0.4", "process.oxidation_o3.enabled=false", "title=Other"]
    assert command("run", "fog.toml", "-o", "a.nc", *(f"--set={one}" for one in settings)).status == 0
    result = aqbox.open("a.nc")
    assert values(result, "gas.O3") == pytest.approx(3)
    assert values(result, "air.lwc") == pytest.approx(0.4)
    assert result.title == "Other"
    assert "budget.S(VI).oxidation_o3" not in list(result)


def test_budgets_for_a_period_and_notes():
    options = ["--budget", "S(IV) [ug/m3]", "--budget", "N", "--from", "30 min", "--to", "1 h"]
    status, out, _ = command("run", "fog.toml", *options, "--set", "aerosol.Na+=1 ug/m3")
    assert status == 0
    assert "S(IV) budget in ug/m3, 30 min to 60 min" in out
    assert "N budget" in out
    assert "S(VI) budget" not in out
    assert "in excess" in out


def test_select():
    assert command("run", "fog.toml", "--select", "gas.SO2", "-o", "a.nc", "--plot", "a.svg").status == 0
    assert [name for name in aqbox.open("a.nc") if not name.startswith("air.")] == ["gas.SO2"]
    assert "oxidation_h2o2" in command("run", "fog.toml", "--select", "gas.SO2", "--budget", "SO4--").out


@pytest.mark.parametrize("setting", ["air.lwc=0 g/m3", "time.duration=0 s", "process.drop_spectrum.classes=3"])
def test_unusual_runs_are_reported(setting):
    assert command("run", "fog.toml", "--set", setting).status == 0


def test_air_with_no_sulfur_has_no_budget():
    Path("fog.toml").write_text(SMALL.partition("[gas]")[0])
    status, out, _ = command("run", "fog.toml")
    assert status == 0
    assert "budget" not in out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-o", "a.txt"], ".nc or .csv"),
        (["-o", "absent/a.nc"], "no folder"),
        (["--plot", "a.gif"], ".png"),
        (["--set", "gas.SO2"], "NAME=VALUE"),
        (["--budget", "S(V)"], "not a family"),
        (["--budget", "S(VI) [K]"], "--budget"),
        (["--from", "3 h"], "--from: '3 h' is outside the run"),
        (["--from", "2 h", "--to", "1 h"], "comes before"),
        (["--plugin", "absent.py"], "no such file"),
    ],
)
def test_bad_options_are_refused_before_the_run(options, words, monkeypatch):
    monkeypatch.setattr("aqbox.cli.run.run_scenario", lambda *_, **__: pytest.fail("it ran"))
    status, _, err = command("run", "fog.toml", *options)
    assert status == 2
    assert words in err


@pytest.mark.parametrize("output", ["met.csv", "./link.csv"])
def test_an_input_is_never_overwritten(output):
    Path("met.csv").write_text(table := "time [h],air.lwc [g/m3]\n0,0.1\n2,0.2\n")
    Path("link.csv").symlink_to("met.csv")
    status, _, err = command("run", "fog.toml", "--set", 'air.lwc={ file = "met.csv" }', "-o", output)
    assert status == 2
    assert "is an input" in err
    assert Path("met.csv").read_text() == table


def test_a_failed_figure_keeps_the_result(monkeypatch):
    monkeypatch.setattr(aqbox.Result, "plot", lambda *_, **__: 1 / 0)
    status, out, err = command("run", "fog.toml", "-o", "a.nc", "--plot", "a.png")
    assert status == 1
    assert "could not be drawn" in err
    assert "S(VI) budget" in out
    assert aqbox.open("a.nc").title == "Small fog"


def test_a_plugin_file_joins_the_budget():
    Path("mine.py").write_text(PLUGIN.format("1e-2"))
    assert "decay" in command("run", "fog.toml", "--plugin", "mine.py").out
    assert "decay: rate of HSO3-" in command("explain", "fog.toml", "--plugin", "mine.py").out


def test_a_failed_run_has_status_1_and_keeps_the_old_output():
    Path("mine.py").write_text(PLUGIN.format("float('nan')"))
    Path("a.nc").write_text("old")
    status, _, err = command("run", "fog.toml", "--plugin", "mine.py", "-o", "a.nc")
    assert status == 1
    assert "decay" in err
    assert Path("a.nc").read_text() == "old"


def test_in_its_own_process_on_an_ascii_terminal_with_no_heavy_imports():
    script = (
        "import atexit, sys; from aqbox.cli import main;"
        "atexit.register(lambda: print(sorted({'pandas', 'xarray', 'matplotlib.pyplot'} & {*sys.modules})));"
        "main(['run', 'fog.toml', '-o', 'a.nc', '-o', 'a.csv', '--plot', 'a.png', '--set', 'title=[b]\\u9727'])"
    )
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("[b]\\u9727\n")
    assert done.stdout.endswith("[]\n")
