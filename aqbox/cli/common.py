"""What the commands share: their common options, and a terminal that takes users' text as text."""

import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from aqbox.errors import InputError, quote
from aqbox.scenario.scenario import Scenario, load
from aqbox.tables.writing import printable

ScenarioFile = Annotated[Path, typer.Argument(metavar="FILE", help="A scenario file.", show_default=False)]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change a value, as in 'gas.SO2=5 ppb'."),
]
Selection = Annotated[
    list[str] | None, typer.Option("--select", metavar="NAME", help="Keep only these quantities.")
]
PluginFiles = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Turn on the processes that a file defines."),
]


def console(*, stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: object = "", *, stderr: bool = False) -> None:
    console(stderr=stderr).print(printable(str(text)), soft_wrap=True)


def split_setting(setting: str, option: str = "--set") -> tuple[str, str]:
    name, equals, value = setting.partition("=")
    if not equals or not name.strip():
        raise InputError(f"{option} {quote(setting)}: wanted NAME=VALUE, such as 'gas.SO2=5 ppb'.")
    return name.strip(), value.strip()


def setting_value(text: str) -> Any:
    """As TOML where it is that (`false`, `25`, `{ held = "5 ppb" }`), and otherwise as text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text


def load_scenario(file: Path, settings: Iterable[str] | None, plugins: Iterable[Path] | None) -> Scenario:
    changes = {name: setting_value(value) for name, value in map(split_setting, settings or ())}
    scenario = load(file, plugins=plugins or ())
    return scenario.set(changes) if changes else scenario
