"""`aqbox samples`."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from aqbox.cli.common import check_not_inputs, say
from aqbox.cli.table_options import with_table_options
from aqbox.errors import InputError
from aqbox.tables.options import TableOptions
from aqbox.tables.writing import check_output, replacing


def _option(metavar: str, description: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=description, show_default=False)


@with_table_options
def samples(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="One row for each sample.", show_default=False)],
    output: Annotated[Path | None, _option("OUT.csv", "Write the table with the results.", "-o", "--output")] = None,
    plot: Annotated[
        Path | None, _option("FIG.png", "Draw the ion balance and pH, or the pH and water of haze.")
    ] = None,
    temperature: Annotated[str | None, _option("VALUE", "By default the table's, or else '25 degC'.")] = None,
    pressure: Annotated[str | None, _option("VALUE", "By default the table's, or else '1 atm'.")] = None,
    co2: Annotated[str | None, _option("VALUE", "Such as '340 ppm'; by default the mechanism's.")] = None,
    mechanism: Annotated[str, _option("NAME", "Whose constants to use: a name or a file.")] = "standard",
    activity: Annotated[str, _option("MODEL", "For water: davies, the default, aiomfac or ideal.")] = "davies",
    air_flow: Annotated[str | None, _option("VALUE", "The collector's, such as '5 m3/min'; gives the LWC.")] = None,
    efficiency: Annotated[str | None, _option("SHARE", "The share of the water that it catches.")] = None,
    events: Annotated[Path | None, _option("OUT.csv", "Write volume-weighted means by event.")] = None,
    event_column: Annotated[str | None, _option("COLUMN", "The column that names each sample's event.")] = None,
    weight: Annotated[str | None, _option("COLUMN", "Weigh the means by this, not by volume.")] = None,
    fluxes: Annotated[Path | None, _option("TABLE", "Measured deposition, with start and end times.")] = None,
    deposition: Annotated[Path | None, _option("OUT.csv", "Write the fluxes with their velocities.")] = None,
    *,
    table_options: TableOptions,
) -> None:
    """Check and speciate measured fog, cloud or rain water, or give the pH of measured particles."""
    from aqbox.field.analysis import analyse
    from aqbox.field.circumstances import Settings
    from aqbox.field.report import sheet_of

    wanted = {"table": output, "events": events, "deposition": deposition}
    sheets = {part: path for part, path in wanted.items() if path}
    _check_paths([table, fluxes], list(sheets.values()), plot)
    if bool(fluxes) != bool(deposition):
        raise InputError("--fluxes TABLE and --deposition OUT.csv go together.")
    if (event_column or weight) and not events:
        say("Note: to write the means of each event, add --events OUT.csv.", stderr=True)
    settings = Settings(
        temperature=temperature,
        pressure=pressure,
        co2=co2,
        mechanism=mechanism,
        activity=activity,
        air_flow=air_flow,
        efficiency=efficiency,
        event=event_column,
        weight=weight,
    )
    report = analyse(table, table_options, settings, fluxes)
    with ExitStack() as all_or_none:
        for part, path in sheets.items():
            sheet_of(report, part).write(all_or_none.enter_context(replacing(path)))
        if plot:
            report.plot(path=plot)
    say(report)
    written = [str(path) for path in (*sheets.values(), plot) if path]
    say(f"Wrote {', '.join(written)}" if written else "For the results of each sample, add -o OUT.csv.")


def _check_paths(inputs: list[Path | None], tables: list[Path], plot: Path | None) -> None:
    for path in tables:
        check_output(path, (".csv",))
    if plot:
        from aqbox.figures import SUFFIXES

        check_output(plot, SUFFIXES)
    check_not_inputs(filter(None, [*tables, plot]), filter(None, inputs))
    if len(set(map(os.path.realpath, tables))) < len(tables):
        raise InputError("-o, --events and --deposition each need a file of their own.")
