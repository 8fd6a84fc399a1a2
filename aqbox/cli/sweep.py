"""`aqbox sweep`."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from aqbox.cli.common import (
    PluginFiles,
    ScenarioFile,
    Selection,
    Settings,
    check_not_inputs,
    claim,
    load_scenario,
    say,
    say_written,
    setting_value,
    split_setting,
)
from aqbox.cli.study_options import FigureFile, Workers, check_outputs, read_workers
from aqbox.cli.sweep_summary import summary_lines
from aqbox.cli.table_options import with_table_options
from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.quantities.names import split_unit
from aqbox.results import files
from aqbox.scenario.documents import beside, named_files
from aqbox.scenario.scenario import input_files
from aqbox.studies import sobol
from aqbox.studies.designs import grid, sample_members
from aqbox.studies.distributions import DISTRIBUTIONS, RANGES, called, read_range
from aqbox.studies.member_tables import members_of
from aqbox.studies.result import contents_of
from aqbox.studies.run import run
from aqbox.tables.options import TableOptions

DEFAULT_DRAWS = 256


@with_table_options
def sweep(
    context: typer.Context,
    file: ScenarioFile,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="A list ('gas.SO2 [ppb]=5,10,20'); linspace(first,last,count) or geomspace(...); or a distribution: "
            "uniform(low,high), loguniform(low,high), normal(mean,sd[,low,high]), lognormal(median,gsd), "
            "triangular(low,mode,high). The unit [x] is a factor. Lists, the sample and the table are crossed.",
        ),
    ] = None,
    table: Annotated[
        Path | None, typer.Option("--members", metavar="TABLE", help="A table with a row for each member.")
    ] = None,
    draws: Annotated[
        int | None,
        typer.Option("--draws", "-n", metavar="N", help=f"Draws from the distributions; {DEFAULT_DRAWS} by default."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same draws.")] = 0,
    sensitivity: Annotated[
        bool, typer.Option("--sensitivity", help="Rank the inputs by their Sobol indices for each --select.")
    ] = False,
    at: Annotated[str | None, typer.Option(metavar="TIME", help="When the indices apply; the end by default.")] = None,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT.nc|OUT.csv",
            help="Write the result. A run to netCDF streams and resumes. With --sensitivity, CSV holds the indices.",
        ),
    ] = None,
    plot: FigureFile = None,
    over: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Draw the end values against this input. Give it twice for a map."),
    ] = None,
    select: Selection = None,
    workers: Workers = None,
    progress: Annotated[bool | None, typer.Option(help="By default, the bar shows on a terminal.")] = None,
    settings: Settings = None,
    plugins: PluginFiles = None,
    *,
    table_options: TableOptions,
) -> None:
    """Run a scenario over a grid, a table or a sample of inputs, or rank the inputs by sensitivity."""
    faults, varied, outputs, over = Faults(), dict[str, Any](), outputs or [], over or []
    check_outputs(outputs, files.SUFFIXES, plot, [file, table, *(plugins or ())], faults)
    with faults.at():
        scenario = load_scenario(file, settings, plugins)
        check_not_inputs(filter(None, [*outputs, plot]), input_files(scenario))
    for text in vary or ():
        with faults.at():
            label, values = split_setting(text, "--vary")
            if label in varied:
                raise InputError(f"--vary: {label} is given twice.")
            varied[label] = _values(values)
            named = [name for one in varied[label] for name in named_files(one)]
            check_not_inputs(outputs, [beside(file.parent, name) for name in named])
    drawn = {label: one for label, one in varied.items() if isinstance(one, str)}
    for is_misused, problem in (
        (not vary and not table, "nothing is varied. Add --vary 'gas.SO2 [ppb]=5,10,20', say, or --members TABLE."),
        (draws is not None and not (drawn or sensitivity), "--draws needs a distribution in a --vary."),
        (sensitivity and (table or over), "--sensitivity takes neither --members nor --over."),
        (at and not sensitivity, "--at needs --sensitivity."),
        (over and not plot, "--over needs --plot."),
    ):
        if is_misused:
            faults.add("", problem)
    faults.raise_any()

    streamed = next((path for path in outputs if path.suffix.lower() == ".nc"), None)
    # The run claims the file that it streams to.
    others = [path for path in outputs if not streamed or os.path.realpath(path) != os.path.realpath(streamed)]
    claim(context, [*others, plot])
    how: dict[str, Any] = {"workers": read_workers(workers), "output": streamed, "progress": progress}
    count = DEFAULT_DRAWS if draws is None else draws
    if sensitivity:
        indices = sobol.sensitivity(scenario, varied, select or (), count, at=at, seed=seed, **how)
        result, text = indices.result, repr(indices)
    else:
        with members_of(scenario, table, table_options, count if drawn else 1) as rows:
            axes: list[Any] = [{label: one for label, one in varied.items() if label not in drawn}]
            axes += [_frame(rows)] if table else []
            axes += [sample_members(drawn, count, seed=seed)] if drawn else []
            members = grid(*axes)
            _check_over(over, members.columns)
            result = run(scenario, members, select=select or None, **how)
        text = "\n".join(summary_lines(contents_of(result), select or ()))
    for path in others:
        (indices if sensitivity and path.suffix.lower() == ".csv" else result).save(path)
    say(text)
    if plot and sensitivity:
        indices.plot(path=plot)
    elif plot:
        names = [label for label in select or () if label in result]
        result.plot(*names, path=plot, over=(over[0], over[1]) if len(over) == 2 else next(iter(over), None))
    say_written([*outputs, plot])


def _values(text: str) -> Any:
    """A list of values, or the text of a distribution."""
    if form := called(text):
        if form not in (forms := RANGES | DISTRIBUTIONS):
            ends = " A range takes its first value, its last and a count." * form.endswith(("space", "range"))
            raise InputError(f"--vary: {quote(form)} is unknown here.{suggest(form, forms)}{ends}")
        return read_range(text) if form in RANGES else text
    # As TOML first, since a series has commas of its own.
    values = setting_value(text if text.startswith("[") else f"[{text}]")
    return values if isinstance(values, list) else [setting_value(one.strip()) for one in text.split(",")]


def _check_over(over: list[str], labels: Iterable[str]) -> None:
    names = [split_unit(label)[0] for label in labels]
    for label in over:
        if split_unit(label)[0] not in names:
            raise InputError(f"--over: {quote(label)} is not varied." + suggest(label, names))
    if len(over) > 2:
        raise InputError("--over: wanted one input, or two for a map.")


def _frame(columns: Any) -> Any:
    import pandas as pd

    return pd.DataFrame(columns)
