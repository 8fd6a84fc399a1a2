"""The command line."""

import gc
import importlib
import os
import sys

import typer

from aqbox.cli.common import Version, say
from aqbox.errors import InputError, SolverError
from aqbox.quantities.units import parse_unit

# Each is a function of that name, in a module of that name.
COMMANDS = (
    "run",
    "examples",
    "explain",
    "plugins",
    "mechanism",
    "plot",
    "budget",
    "export",
    "sweep",
    "fit",
    "samples",
    "new_plugin",
)
_WITH_UNITS = ("--set", "--vary", "--select", "--budget", "--at")

app = typer.Typer(
    help="Box models of fog, cloud and haze chemistry.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


@app.callback()
def _options(version: Version = False) -> None:
    pass


for _name in COMMANDS:
    app.command(_name.replace("_", "-"))(getattr(importlib.import_module(f"aqbox.cli.{_name}"), _name))


def _check_quotes(words: list[str]) -> None:
    """The shell parts `--set gas.SO2=5 ppb` at the space, and the unit would be refused as a stray argument."""
    for option, value, stray in zip(words, words[1:], words[2:], strict=False):
        if option in _WITH_UNITS and not stray.startswith("-") and not os.path.exists(stray):
            try:
                parse_unit(stray.removeprefix("[").partition("]")[0])
            except InputError:
                continue
            raise InputError(f'{option}: a value with a space goes in quotes: {option} "{value} {stray}"')


def main(arguments: list[str] | None = None) -> None:
    """Exit status 2 means bad input, and 1 a run that failed."""
    try:
        _check_quotes(sys.argv[1:] if arguments is None else arguments)
        app(arguments, prog_name="aqbox")
    except (InputError, SolverError) as error:
        say(f"Error: {error}", stderr=True)
        sys.exit(2 if isinstance(error, InputError) else 1)


def program() -> None:
    """`main`, as a process of its own."""
    # Sweeping the libraries' objects, as they load and again at exit, would take a fifth of a short run's time.
    gc.set_threshold(200_000)
    try:
        main()
    finally:
        gc.freeze()
