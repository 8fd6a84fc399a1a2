"""`aqbox run`."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from aqbox import figures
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
)
from aqbox.errors import Faults, InputError, SolverError
from aqbox.model.pools import PHASES, pool_of
from aqbox.model.selection import EVERYTHING
from aqbox.quantities.names import split_unit
from aqbox.results import featured, files, report
from aqbox.results.budgets import processes_of
from aqbox.results.contents import Contents
from aqbox.results.periods import period_of
from aqbox.results.sources import leading_pools
from aqbox.scenario.scenario import Scenario, input_files, setup_of
from aqbox.simulation.simulation import Simulation
from aqbox.studies.result import Result, contents_of
from aqbox.studies.run import run as run_scenario
from aqbox.tables.writing import check_output

_IN_PARTS = tuple(f"budget.{phase}." for phase in PHASES)  # not every run keeps these unasked


def run(
    context: typer.Context,
    file: ScenarioFile,
    outputs: Annotated[
        list[Path] | None,
        typer.Option("--output", "-o", metavar="OUT.nc|OUT.csv", help="Save the result. May be repeated."),
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FIG.png", help="Draw the figure (.png, .pdf or .svg).")] = None,
    settings: Settings = None,
    select: Selection = None,
    plugins: PluginFiles = None,
    budgets: Annotated[
        list[str] | None,
        typer.Option(
            "--budget",
            metavar="FAMILY",
            help=f"In place of {featured.PRODUCT}'s budget, as in 'N(V) [ug/m3]' or 'gas.OH'. May be repeated.",
        ),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="TIME", help="Start the budgets at '12 h' or a clock time."),
    ] = None,
    end: Annotated[str | None, typer.Option("--to", metavar="TIME", help="End the budgets then.")] = None,
    earlier: Annotated[
        Path | None, typer.Option("--start", metavar="RESULT.nc", help="Go on from the end of this result.")
    ] = None,
) -> None:
    """Run a scenario, and print its summary and budget."""
    outputs, pictures = outputs or [], [plot] if plot else []
    faults = Faults()
    for paths, suffixes in ((outputs, files.SUFFIXES), (pictures, figures.SUFFIXES)):
        for path in paths:
            with faults.at():
                check_output(path, suffixes)
    with faults.at():
        scenario = load_scenario(file, settings, plugins)
        check_not_inputs(
            [*outputs, *pictures], [file, *input_files(scenario), *(plugins or ()), *([earlier] if earlier else ())]
        )
    faults.raise_any()
    claim(context, [*outputs, plot])
    asked = select or ()
    if budgets or start or end:
        budgets = budgets or [featured.PRODUCT]
        needed = _needs_of_budgets(scenario, budgets, start, end)
        if select or any(one.startswith(_IN_PARTS) for one in needed):
            select = [*(select or [EVERYTHING]), *needed]

    result = run_scenario(scenario, select=select or None, start=earlier)

    # From here on, one part that fails must not cost the others.
    written = []
    for path in outputs:
        with faults.at():
            result.save(path)
            written.append(path)
    say(report.summary_text(contents := contents_of(result), asked))
    for family in budgets or _default_budgets(contents):
        with faults.at("--budget"):
            say("\n" + report.budget_text(contents, family, start, end))
    if result.notes:
        say("\n".join(["", "Notes", *(f"  {note}" for note in result.notes)]))
    try:
        if plot:
            with faults.at("--plot"):
                _draw(result, plot)
                written.append(plot)
    finally:
        say_written(written)
    faults.raise_any()


def _needs_of_budgets(scenario: Scenario, budgets: list[str], start: str | None, end: str | None) -> list[str]:
    """What a selection must keep for these budgets. A wrong family, unit or period is refused before the run."""
    setup = setup_of(scenario)
    catalog = Simulation(setup).catalog
    blank = Contents(
        dict.fromkeys(catalog.units, np.ones((1, 1))), catalog, setup.timing.output_times, setup.timing.start,
        title="", scenario_source="", versions={}, references=(), notes=(),
    )  # fmt: skip
    faults, prefixes, pools = Faults(), ["air.mixing_height."], []
    for option, moment in (("--from", start), ("--to", end)):
        try:
            period_of(blank, moment)
        except InputError as error:
            faults.add(option, str(error).removeprefix("start: "))
    if not faults.problems:
        with faults.at("--to"):
            period_of(blank, start, end)
    for label in budgets:
        with faults.at("--budget"):
            name, unit = split_unit(label)
            pools.append(pool := pool_of(catalog, name))
            blank.factor(f"total.{pool.name} [{unit or 'ppb'}]")
            prefixes += [f"{section}.{pool.family}." for section in ("total", "budget", "rate", "ground")]
    faults.raise_any()
    usual = [name for name in catalog.units if f"{name}.".startswith(tuple(prefixes))]
    return usual + [f"budget.{pool.phase}.{pool.name}" for pool in pools]


def _default_budgets(contents: Contents) -> list[str]:
    """Sulfate's, where the run takes time, has any and kept its terms; of gas chemistry alone, a leading gas's."""
    if len(contents.times) > 1 and contents.catalog.reactions and not contents.water.any():
        return [pool.label for pool in leading_pools(contents)]
    family = featured.PRODUCT
    if len(contents.times) == 1 or not contents.has(f"total.{family}"):
        return []
    terms = (f"budget.{family}.{process}" for process in processes_of(contents.catalog, family))
    return [family] if all(map(contents.has, terms)) else []


def _draw(result: Result, path: Path) -> None:
    try:
        result.plot(path=path)
    except InputError:
        raise
    except Exception as error:
        raise SolverError(f"{path}: the figure could not be drawn: {type(error).__name__}: {error}") from error
