"""`aqbox run`."""

from pathlib import Path
from typing import Annotated

import typer

from aqbox.cli.common import PluginFiles, ScenarioFile, Selection, Settings, load_scenario, say
from aqbox.errors import Faults
from aqbox.results import files
from aqbox.studies.run import run as run_scenario
from aqbox.tables.writing import check_output


def run(
    file: ScenarioFile,
    outputs: Annotated[list[Path] | None, typer.Option("--output", "-o", metavar="OUT.nc|OUT.csv")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FIG.png", help="Draw the figure.")] = None,
    settings: Settings = None,
    select: Selection = None,
    plugins: PluginFiles = None,
) -> None:
    """Run a scenario, and print its summary and budget."""
    from aqbox.results import report

    faults = Faults()
    for path in outputs or ():
        with faults.at():
            check_output(path, files.SUFFIXES)
    with faults.at():
        scenario = load_scenario(file, settings, plugins)
    faults.raise_any()
    result = run_scenario(scenario, select=select or None)
    for path in outputs or ():
        result.save(path)
    say(report.summary_text(result))
    if not select:
        say(report.budget_text(result, "S(VI)"))
    if plot:
        result.plot(path=plot)
