"""The options that `aqbox sweep` and `aqbox fit` share."""

from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Annotated

import typer

from aqbox import figures
from aqbox.cli.common import check_not_inputs
from aqbox.errors import Faults
from aqbox.tables.writing import check_output

Workers = Annotated[
    str | None,
    typer.Option(
        "--workers",
        metavar="N|ADDRESS",
        help="A count of processes, or a Dask scheduler's address. By default, long work takes all cores.",
    ),
]
FigureFile = Annotated[Path | None, typer.Option("--plot", metavar="FIG.png", help="Draw the figure.")]


def read_workers(text: str | None) -> int | str | None:
    return int(text) if text and text.isdecimal() and len(text) < 10 else text


def check_outputs(
    outputs: Iterable[Path], suffixes: Collection[str], plot: Path | None, inputs: Iterable[Path | None], faults: Faults
) -> None:
    read = [path for path in inputs if path]
    for path, allowed in [*((path, suffixes) for path in outputs), (plot, figures.SUFFIXES)]:
        with faults.at():
            if path:
                check_output(path, allowed)
                check_not_inputs([path], read)
