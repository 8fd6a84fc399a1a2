"""What the commands share: their common options, and a terminal that takes users' text as text."""

import os
import sys
import tomllib
from collections.abc import Iterable, Sequence
from importlib import metadata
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
Selection = Annotated[list[str] | None, typer.Option("--select", metavar="NAME", help="Keep only these quantities.")]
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


def aligned(rows: Iterable[Sequence[str]], indent: int = 2) -> list[str]:
    """Rows of equal length as lines, with their columns lined up."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(" " * indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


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
