import pytest
from support.boxes import CLOUD, cloud, run

from aqbox.cli import main


@pytest.fixture
def plot(tmp_path, monkeypatch, capsys):
    """Runs the command beside a saved result, and gives its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)
    cloud().save("cloud.nc")
    capsys.readouterr()  # a first run says that it is compiling

    def command(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main(["plot", *arguments])
        return stopped.value.code, "".join(capsys.readouterr())

    return command


def test_the_figure_goes_beside_the_result(plot, tmp_path):
    assert plot("cloud.nc") == (0, "Wrote cloud.png\n")
    assert (tmp_path / "cloud.png").read_bytes().startswith(b"\x89PNG")


def test_observations_are_read_with_the_table_options(plot, tmp_path):
    (tmp_path / "seen.csv").write_text("time [min];Sulfat\n2;80,5\n4;<1\n")
    options = ("--rename", "Sulfat=SO4", "--ion-unit", "uM")
    status, printed = plot("cloud.nc", "drops.S(VI)", "--observations", "seen.csv", "-o", "a.svg", *options)
    assert status == 0
    assert "1 row beyond a detection limit" in printed
    assert "observed" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_an_ensemble_is_drawn_over_its_inputs(plot, tmp_path):
    run(CLOUD, members={"gas.SO2 [ppb]": [1, 2, 3], "gas.O3 [ppb]": [3, 1, 2]}).save("many.nc")
    assert plot("many.nc", "drops.pH", "--over", "gas.SO2", "--over", "gas.O3", "-o", "a.pdf")[0] == 0
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nothing.nc"], "no such file"),
        (["cloud.nc", "gas.S02"], "Did you mean 'gas.SO2'"),
        (["cloud.nc", "-o", "cloud.nc"], "ends in .png"),
        (["cloud.nc", "-o", "nowhere/a.png"], "no folder"),
        (["cloud.nc", "--observations", "nothing.csv"], "nothing.csv"),
    ],
)
def test_bad_input_leaves_an_old_figure_alone(plot, tmp_path, arguments, message):
    (tmp_path / "cloud.png").write_bytes(b"old")
    status, printed = plot(*arguments)
    assert (status, message in printed) == (2, True)
    assert (tmp_path / "cloud.png").read_bytes() == b"old"
