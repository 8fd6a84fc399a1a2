"""`aqbox explain`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from aqbox.cli.common import PluginFiles, ScenarioFile, Settings, load_scenario, say
from aqbox.cli.process_reference import as_typed, default_of, package_of, summary_of, valid_range
from aqbox.cli.schedule import Step, schedule_of
from aqbox.errors import Faults
from aqbox.figures import SUFFIXES
from aqbox.processes.parameters import ALL, Table, specs
from aqbox.processes.process import DEFAULT_LAW
from aqbox.results.assembly import references
from aqbox.results.columns import aligned
from aqbox.scenario.inputs import Input
from aqbox.scenario.scenario import setup_of
from aqbox.scenario.selection import Selected
from aqbox.scenario.setup import Setup
from aqbox.simulation.simulation import Simulation
from aqbox.tables.writing import check_output


def explain(
    file: ScenarioFile,
    plot: Annotated[
        Path | None, typer.Option(metavar="GRAPH.png", help="Draw the dependency graph (.png, .pdf or .svg).")
    ] = None,
    settings: Settings = None,
    plugins: PluginFiles = None,
) -> None:
    """Show what a scenario would run: its schedule, parameters, constants and references."""
    faults = Faults()
    if plot:
        with faults.at():
            check_output(plot, SUFFIXES)
    with faults.at():
        setup = setup_of(load_scenario(file, settings, plugins))
    faults.raise_any()
    steps = schedule_of(Simulation(setup).tried_plan())
    sections = {
        "Schedule, in the order of running": _schedule(steps),
        "Called as Python, which is slower than being traced": _called(steps),
        "Conditions and amounts": _conditions(setup),
        "Processes": (line for process in setup.processes for line in _process(process, setup)),
        "Equilibria: K at 298.15 K, and B = d ln K / d(1/T)": _equilibria(setup),
        "Notes": (f"  {note}" for note in setup.notes),
        "References to cite": (f"  {reference}" for reference in references(setup)),
    }
    say(setup.title or file.name)
    say(f"Mechanism {setup.mechanism.name}; {setup.timing.duration / 3600:g} h; solver {setup.solver.method}.")
    for heading, lines in sections.items():
        if body := "\n".join(lines):
            say(f"\n{heading}\n{body}")
    if plot:
        from aqbox.cli.schedule_blocks import blocks_of
        from aqbox.figures.schedule import draw_schedule

        draw_schedule(blocks_of(steps, setup), setup.title, plot)
        say(f"\nWrote {plot}")


def _schedule(steps: list[Step]) -> Iterator[str]:
    for number, step in enumerate(steps, 1):
        yield f"{number:4}. {step.process}: {step.gives}" + (f"  ({step.when})" if step.when else "")
        for provider, names in step.needs.items():
            yield f"        needs {', '.join(names)} from {provider}"


def _called(steps: list[Step]) -> Iterator[str]:
    for step in (one for one in steps if one.why_called):
        seldom = " Its needs are constant, so that costs little." * (not step.varies)
        yield f"  {step.process}: {step.gives}, since {step.why_called}.{seldom}"


def _value(value: Input) -> str:
    unit = "" if value.unit == "1" else f" {value.unit}"
    if not value.curves:
        return f"{value.scale[0]:.6g}{unit}"
    return f"{value.curves[0].values.min():.6g} to {value.curves[0].values.max():.6g}{unit}, in time"


def _conditions(setup: Setup) -> list[str]:
    roles = {stock.name: stock.role for stock in setup.composition.stocks} | {"drops.pH": "held"}
    return aligned(
        (name, _value(value), roles.get(name, "default" * (name not in setup.portable)))
        for name, value in setup.inputs.items()
        if not name.startswith(("process.", "constants."))
    )


def _process(process: Selected, setup: Setup) -> Iterator[str]:
    kind = process.offer.item
    law = f", law {kind.law}" * (kind.law != DEFAULT_LAW)
    yield f"  {process.name}{law} ({package_of(process.offer)})"
    facts = {"": summary_of(kind), "Source: ": kind.reference, "Valid range: ": valid_range(kind)}
    yield from (f"    {label}{text}" for label, text in facts.items() if text)
    rows = []
    for field, spec in specs(kind).items():
        named = process.inputs.get(field)
        if isinstance(named, Table):
            prefix = f"process.{process.name}."
            rows += [(one.removeprefix(prefix), _value(setup.inputs[one]), "", spec.doc) for one in named.values()]
        elif spec.kind == "sizes":
            for key, (edges, number) in getattr(process.instance, field).items():
                shown = f"{number.sum():.4g} 1/cm3 in {len(number)} bins, radii {edges[0]:.3g} to {edges[-1]:.3g} um"
                rows.append((field if key == ALL else f"{field}.{key}", shown, "", spec.doc))
        elif field not in process.settings:
            rows.append((field, default_of(spec), "(default)", spec.doc))
        else:
            value = process.settings[field]
            shown = _value(setup.inputs[named]) if named and setup.inputs[named].curves else as_typed(value)
            rows.append((field, shown, f"(default: {default_of(spec)})" * (spec.default is not None), spec.doc))
    yield from aligned(rows, indent=4)


def _equilibria(setup: Setup) -> list[str]:
    rows = []
    for one in setup.system.equilibria:
        unit = "" if one.unit == "1" else f" {one.unit}"
        own = {"K": f"{one.reference_value:.4g}{unit}", "B": f"{one.reference_slope:.5g} K"}
        overrides = {"K": f"constants.{one.name}", "B": f"constants.{one.name}.B"}
        changed = {key: _value(setup.inputs[name]) for key, name in overrides.items() if name in setup.inputs}
        source = [f"{key} overridden, in place of {own[key]}" for key in changed] + [one.source or "no source"]
        source += [f"valid from {one.valid[0]:g} to {one.valid[1]:g} K"] if one.valid else []
        rows.append((one.name, one.equation.text, *(own | changed).values(), "; ".join(source)))
    return aligned([("Name", "Equation", "K", "B", "Source"), *rows]) if rows else []
