import tomllib
from pathlib import Path

import pytest
from support.packages import install, python

from aqbox.cli import main


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def refusal(name, capsys):
    with pytest.raises(SystemExit) as stop:
        main(["new-plugin", "--", name])
    assert stop.value.code == 2
    return capsys.readouterr().err


def generate(name):
    with pytest.raises(SystemExit) as stop:
        main(["new-plugin", name])
    assert stop.value.code == 0
    return Path(name).absolute()


@pytest.mark.slow
def test_the_package_installs_registers_runs_and_passes_its_tests(tmp_path):
    project = generate("my-oxidant")
    site = install(project, tmp_path)
    output = python("-m", "aqbox", "run", "src/my_oxidant/my-oxidant.toml", cwd=project, site=site)
    assert "my_oxidant" in output
    assert "3 passed" in python("-m", "pytest", "-q", cwd=project, site=site)


@pytest.mark.parametrize(
    ("name", "module", "process"),
    [("aqbox-Iodine", "aqbox_iodine", "iodine"), ("None", "none", "none"), ("z" * 40, "z" * 40, "z" * 40)],
)
def test_any_good_name_gives_clean_source(name, module, process):
    project = generate(name)
    assert f'name = "{process}"' in (project / "src" / module / "process.py").read_text()
    python("-m", "ruff", "check", "--extend-select", "I,B,UP,RUF", cwd=project)
    python("-m", "ruff", "format", "--check", cwd=project)


def test_pip_is_never_asked_for_aqbox():
    examples = Path(__file__).parents[2] / "examples"
    for project in (generate("mine"), examples / "aqbox-halogens"):
        document = tomllib.loads((project / "pyproject.toml").read_text())
        wanted = document["build-system"]["requires"] + document["project"]["dependencies"]
        wanted += document["project"]["optional-dependencies"]["test"]
        assert not [one for one in wanted if "aqbox" in one]
        assert "Install aqbox first" in (project / "README.md").read_text()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("oxidation-h2o2", "the process oxidation_h2o2 of aqbox"),
        ("aqbox-ventilation", "the process ventilation of aqbox"),
        ("urban-fog", "the example urban-fog"),
        ("held", "budget entry"),
        ("JSON", "standard library"),
        ("lambda", "keyword"),
        ("numpy", "installed"),
        ("aqbox", "installed"),
        ("aqbox-plugins", "installed"),
        ("tests", "building or testing"),
        *(
            (name, "cannot name a plugin")
            for name in (
                "",
                "2fast",
                "aqbox-2",
                "my plugin",
                "a/b",
                "..",
                "a.b",
                "-a",
                "a-",
                "névé",
                "a\n",
                "z" * 41,
            )
        ),
    ],
)
def test_bad_names_are_refused(name, message, capsys, tmp_path):
    assert message in refusal(name, capsys)
    assert not list(tmp_path.iterdir())


def test_an_existing_folder_is_left_alone(capsys):
    Path("mine").mkdir()
    assert "already exists" in refusal("mine", capsys)
    assert not list(Path("mine").iterdir())


def test_a_failed_write_leaves_nothing(capsys, tmp_path, monkeypatch):
    write_text = Path.write_text

    def fills_the_disk(path, *arguments, **keywords):
        if path.name == "process.py":
            raise OSError(28, "No space left on device")
        return write_text(path, *arguments, **keywords)

    monkeypatch.setattr(Path, "write_text", fills_the_disk)
    assert "mine: cannot be written: No space left" in refusal("mine", capsys)
    assert not list(tmp_path.iterdir())
