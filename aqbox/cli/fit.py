"""`aqbox fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from aqbox.cli.common import (
    PluginFiles,
    ScenarioFile,
    Settings,
    check_not_inputs,
    claim,
    load_scenario,
    say,
    say_written,
    split_setting,
)
from aqbox.cli.study_options import FigureFile, Workers, check_outputs, read_workers
from aqbox.cli.table_options import with_table_options
from aqbox.errors import Faults, InputError, quote
from aqbox.scenario.scenario import input_files
from aqbox.studies.fitting import fitted
from aqbox.tables.options import TableOptions
from aqbox.tables.writing import replacing


@with_table_options
def fit(
    context: typer.Context,
    file: ScenarioFile,
    observations: Annotated[Path, typer.Argument(metavar="TABLE", help="The observations.", show_default=False)],
    parameters: Annotated[
        list[str],
        typer.Option("--parameter", "-p", metavar="NAME[=LOW,HIGH]", help="An input to fit, with any bounds."),
    ],
    uncertainties: Annotated[
        list[str] | None,
        typer.Option(
            "--uncertainty", metavar="[COLUMN=]SD", help="One standard deviation, such as '10 %' or 'pH=0.1'."
        ),
    ] = None,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT.csv|OUT.toml|OUT.nc",
            help="Write the estimates, the fitted scenario, or its run. May be repeated.",
        ),
    ] = None,
    plot: FigureFile = None,
    settings: Settings = None,
    workers: Workers = None,
    plugins: PluginFiles = None,
    *,
    table_options: TableOptions,
) -> None:
    """Estimate inputs of a scenario from a table of observations."""
    faults = Faults()
    check_outputs(outputs or (), (".csv", ".toml", ".nc"), plot, [file, observations, *(plugins or ())], faults)
    with faults.at():
        scenario = load_scenario(file, settings, plugins)
        check_not_inputs(filter(None, [*(outputs or ()), plot]), input_files(scenario))
    with faults.at():
        bounds, uncertainty = dict(map(_with_bounds, parameters)), _uncertainty(uncertainties or [])
    faults.raise_any()
    claim(context, [*(outputs or ()), plot])
    found = fitted(scenario, bounds, observations, table_options, uncertainty, read_workers(workers))[0]
    for path in outputs or ():
        if path.suffix.lower() == ".csv":
            found.save(path)
        elif path.suffix.lower() == ".nc":
            found.result.save(path)
        else:
            with replacing(path) as partial:
                partial.write_text(found.scenario.to_toml(), encoding="utf-8")
    say(repr(found))
    if plot:
        found.plot(path=plot)
    say_written([*(outputs or ()), plot])


def _with_bounds(text: str) -> tuple[str, Any]:
    name, equals, bounds = text.partition("=")
    if equals and bounds.count(",") != 1:
        raise InputError(f"--parameter {quote(text)}: wanted NAME or NAME=LOW,HIGH. Use --set for a first guess.")
    return name.strip(), [_bound(one.strip()) for one in bounds.split(",")] if equals else None


def _bound(text: str) -> float | str | None:
    try:
        return float(text) if text else None
    except ValueError:
        return text


def _uncertainty(texts: list[str]) -> Any:
    if len(texts) == 1 and "=" not in texts[0]:
        return texts[0]
    return dict(split_setting(text, "--uncertainty") for text in texts) or None
