"""`aqbox budget`."""

from pathlib import Path
from typing import Annotated

import typer

from aqbox.cli.common import check_not_inputs, say, say_written
from aqbox.errors import Faults
from aqbox.figures import SUFFIXES
from aqbox.quantities.names import split_unit
from aqbox.results import report
from aqbox.results.sources import USUAL_COUNT
from aqbox.studies.result import contents_of, open_result
from aqbox.tables.writing import check_output


def budget(
    file: Annotated[Path, typer.Argument(metavar="RESULT.nc", help="A saved result.", show_default=False)],
    names: Annotated[
        list[str],
        typer.Argument(
            metavar="NAME...", help="As in 'S(VI)', 'gas.OH [molec/cm3]' or 'drops.HO2'.", show_default=False
        ),
    ],
    top: Annotated[int, typer.Option(metavar="N", min=1, help="Sources to list, and sinks.")] = USUAL_COUNT,
    start: Annotated[str | None, typer.Option("--from", metavar="TIME", help="'12 h', or a clock time.")] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="TIME", help="The end of the period.")] = None,
    during: Annotated[str | None, typer.Option(metavar="fog|clear", help="Count only this weather.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FIG.png", help="Draw their rates over the whole run.")] = None,
) -> None:
    """Print the main sources and sinks of species or families in a saved result."""
    if plot:
        check_output(plot, SUFFIXES)
        check_not_inputs([plot], [file])
    result, faults, tables = open_result(file), Faults(str(file)), []
    for name in names:
        with faults.at():
            tables.append(report.budget_text(contents_of(result), name, start, end, during=during, top=top))
    faults.raise_any()
    say("\n\n".join(tables))
    if plot:
        from aqbox.figures import choice

        labels = [f"rate.{name}" + f" [{unit}/s]" * bool(unit) for name, unit in map(split_unit, names)]
        choice.plot(contents_of(result), labels, plot, top=top)
    say_written([plot])
