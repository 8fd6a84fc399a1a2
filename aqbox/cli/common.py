"""What the commands share: their common options, and a terminal that takes users' text as text."""

import os
import re
import sys
import tomllib
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from aqbox.errors import InputError, quote
from aqbox.processes.registry import installed
from aqbox.scenario.scenario import Scenario, load
from aqbox.studies.claims import claimed
from aqbox.tables.writing import printable

ScenarioFile = Annotated[Path, typer.Argument(metavar="FILE", help="A scenario file.", show_default=False)]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change a value, as in 'gas.SO2=5 ppb'. May be repeated."),
]
Selection = Annotated[
    list[str] | None,
    typer.Option(
        "--select", metavar="NAME", help="Keep only this quantity, or a group such as 'gas.*'. May be repeated."
    ),
]
PluginFiles = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Turn on the processes that a file defines."),
]


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: object = "", *, stderr: bool = False) -> None:
    # A terminal or a pipe in a legacy code page cannot take every letter.
    encoding = getattr(sys.stderr if stderr else sys.stdout, "encoding", None) or "utf-8"
    shown = printable(str(text)).encode(encoding, "backslashreplace").decode(encoding)
    console(stderr=stderr).print(shown, soft_wrap=True)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"aqbox {metadata.version('aqbox')}")
        raise typer.Exit


Version = Annotated[
    bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
]


def check_not_inputs(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse an output that would replace a file that the command reads, by whatever name or link."""
    present = [path for path in inputs if os.path.exists(path)]
    for output in outputs:
        if os.path.exists(output) and any(output.samefile(path) for path in present):
            raise InputError(f"{output}: is an input of this command. Choose another name for the output.")


def claim(context: typer.Context, outputs: Iterable[Path | None]) -> None:
    """Keep other runs from these files until the command ends."""
    context.with_resource(claimed(outputs))


def split_setting(setting: str, option: str = "--set") -> tuple[str, str]:
    name, equals, value = setting.partition("=")
    # A species may be a SMILES, such as C=O, and no amount has an = outside its braces.
    if smiles := re.fullmatch(
        r"""((?:\w+\.)*(?:gas|drops|aerosol)\.[^.=]+(?:=[A-Z\[][^\s={"']*)+ *(?:\[[^]]*\] *)?)=(.*)""", setting
    ):
        name, value = smiles.groups()
    if not equals or not name.strip():
        raise InputError(f"{option} {quote(setting)}: wanted NAME=VALUE, such as 'gas.SO2=5 ppb'.")
    return name.strip(), value.strip()


def setting_value(text: str) -> Any:
    """As TOML where it is that (`false`, `25`, `{ held = "5 ppb" }`), and otherwise as text."""
    if text.casefold() in ("true", "false"):
        return text.casefold() == "true"
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


def say_written(paths: Iterable[Path | None]) -> None:
    if written := [str(path) for path in paths if path]:
        say(f"\nWrote {', '.join(written)}")


def _check_is_scenario(file: Path) -> None:
    """Name the right command for what is often given in a scenario's place."""
    if file.suffix.lower() == ".nc":
        raise InputError(f"{file}: wanted a scenario (.toml). A saved result is drawn by `aqbox plot`.")
    if file.suffix.lower() in (".csv", ".tsv", ".xlsx"):
        raise InputError(f"{file}: wanted a scenario (.toml) first, and this is a table.")
    if os.path.isfile(file) or not file.name:
        return
    if os.path.isfile(f"{file}.toml"):
        raise InputError(f"{file}: no such file. Did you mean {quote(f'{file}.toml')}?")
    if not os.path.exists(file) and file.stem in (offer.item.stem for offer in installed().examples):
        raise InputError(f"{file}: no such file. To write that example here, run `aqbox examples {file.stem}`.")


def load_scenario(file: Path, settings: Iterable[str] | None, plugins: Iterable[Path] | None) -> Scenario:
    changes = {
        name: value if name in ("title", "description") and value[:1] not in "\"'" else setting_value(value)
        for name, value in map(split_setting, settings or ())
    }
    _check_is_scenario(file)
    scenario = load(file, plugins=plugins or ())
    return scenario.set(changes) if changes else scenario
