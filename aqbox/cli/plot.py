"""`aqbox plot`."""

from pathlib import Path
from typing import Annotated

import typer

from aqbox.cli.common import check_not_inputs, say
from aqbox.cli.table_options import with_table_options
from aqbox.figures import SUFFIXES
from aqbox.studies.result import contents_of, open_result
from aqbox.tables.options import TableOptions
from aqbox.tables.writing import check_output


@with_table_options
def plot(
    file: Annotated[Path, typer.Argument(metavar="RESULT.nc", help="A saved result.", show_default=False)],
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Quantities, as in 'gas.SO2 [ug/m3]' or 'budget.N(V)'."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FIG.png", help="Or .pdf or .svg. By default, RESULT.png."),
    ] = None,
    observations: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="Measurements to lay over the run.")
    ] = None,
    over: Annotated[
        list[str] | None,
        typer.Option(metavar="INPUT", help="Draw an ensemble against this input. Give two for a map."),
    ] = None,
    *,
    table_options: TableOptions,
) -> None:
    """Draw a saved result: its own figure, or chosen quantities."""
    contents = contents_of(open_result(file))
    check_output(output := output or file.with_suffix(".png"), SUFFIXES)
    check_not_inputs([output], filter(None, [file, observations]))
    from aqbox.figures import choice

    for note in choice.plot(contents, names or (), output, observations, table_options, over)[1]:
        say(f"Note: {note}", stderr=True)
    say(f"Wrote {output}")
