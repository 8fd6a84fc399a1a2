"""`aqbox export`."""

from pathlib import Path
from typing import Annotated

import typer

from aqbox.cli.common import check_not_inputs, say
from aqbox.studies.result import open_result


def export(
    file: Annotated[Path, typer.Argument(metavar="RESULT.nc", help="A saved result.", show_default=False)],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="ARCHIVE.nc", help="By default, RESULT-cf.nc.")
    ] = None,
) -> None:
    """Write a saved result for an archive, as netCDF that follows the CF conventions."""
    result = open_result(file)
    output = output or file.with_name(f"{file.stem}-cf.nc")
    check_not_inputs([output], [file])
    result.export(output)
    say(f"Wrote {output}")
