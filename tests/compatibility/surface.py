"""The public surface as lines of text, one fact to a line. Running this file adds the new lines to pins/."""

import inspect
from pathlib import Path

import attrs
import typer

import aqbox
import aqbox.testing
from aqbox import hookspecs
from aqbox.chemistry.expressions import FUNCTIONS
from aqbox.cli import app
from aqbox.figures.growth import FIGURES
from aqbox.processes import mass_action
from aqbox.processes.contributions import TRIGGERS, Reaction
from aqbox.processes.parameters import specs
from aqbox.processes.registry import installed
from aqbox.scenario.conditions import CONDITIONS
from aqbox.scenario.mechanism import load_mechanism
from aqbox.scenario.mechanism_shape import DEFAULTS, KEYS
from aqbox.scenario.scenario import setup_of
from aqbox.scenario.setup import SECTIONS, TOP_KEYS
from aqbox.scenario.sun import SUN
from aqbox.scenario.timing import SCIPY_METHODS
from aqbox.scenario.water_measures import MEASURES
from aqbox.studies.distributions import DISTRIBUTIONS, RANGES
from aqbox.studies.result import contents_of
from aqbox.tables.options import OPTION_KEYS
from aqbox.tables.sizes import SizeBins

HERE = Path(__file__).parent

# Users are handed these and never build one, so their constructors are private.
_HANDED_OUT = ("Box", "Fit", "Result", "SampleReport", "Scenario", "Sensitivity")
_PROTOCOLS = ("__getitem__", "__iter__", "__contains__", "__len__", "__call__", "_repr_html_")


def signature(name, function):
    """A new optional argument adds a line. A new required one, or any move or renaming, changes a line."""
    arguments = [one for one in inspect.signature(function).parameters.values() if one.name != "self"]
    required = []
    for position, one in enumerate(arguments, 1):
        text = str(one.replace(annotation=one.empty))
        if one.kind is one.VAR_KEYWORD:
            text = "**"
        elif one.default is one.empty and one.kind is not one.VAR_POSITIONAL:
            required.append(one.name)
        place = "keyword" if one.kind in (one.KEYWORD_ONLY, one.VAR_KEYWORD) else f"argument {position}"
        yield f"{name} {place}: {text}"
    yield f"{name}({', '.join(required)})"


def _class(name, kind):
    yield f"{name} is a class"
    yield from (f"{name} is a {base.__name__}" for base in (dict, ValueError, RuntimeError) if issubclass(kind, base))
    if kind.__name__ not in _HANDED_OUT and inspect.isfunction(kind.__init__):
        yield from signature(name, kind.__init__)
    members = {}
    for base in (base for base in reversed(kind.__mro__) if base.__module__.startswith("aqbox")):
        members |= dict.fromkeys(inspect.get_annotations(base)) | dict(vars(base))
    members |= dict.fromkeys(attrs.fields_dict(kind) if attrs.has(kind) else ())
    if kind in (aqbox.InputError, aqbox.Table):  # their attributes are set in __init__
        members |= vars(kind())
    for key, member in members.items():
        if not key.startswith("_") or key in _PROTOCOLS:
            yield from signature(f"{name}.{key}", member) if inspect.isfunction(member) else [f"{name}.{key}"]


def python():
    for module in (aqbox, aqbox.testing):
        for key in module.__all__:
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            if inspect.isclass(value):
                yield from _class(name, value)
            else:
                yield from signature(name, value) if inspect.isfunction(inspect.unwrap(value)) else [name]
    for key, hook in vars(hookspecs).items():
        if hasattr(hook, "aqbox_spec"):
            yield from signature(f"hook {key}", hook)
    yield from (f"aqbox.species gives {key}" for key in attrs.fields_dict(type(aqbox.species("H+"))))
    yield from (f"aqbox.size_table gives {key}" for key in SizeBins._fields)
    yield from (f"aqbox.event trigger {name}" for name in TRIGGERS)


def commands():
    group = typer.main.get_command(app)
    for name, command in {"aqbox": group, **{f"aqbox {key}": one for key, one in group.commands.items()}}.items():
        yield name
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        for position, one in enumerate(arguments, 1):
            yield f"{name} argument {position}" + "..." * (one.nargs < 0) + " (required)" * one.required
        for one in (one for one in command.params if one not in arguments and not one.hidden):
            value = "" if one.is_flag else " VALUE" + "..." * one.multiple + " (required)" * one.required
            yield from (f"{name} {flag}{value}" for flag in (*one.opts, *one.secondary_opts))


def _shipped(offers):
    return [offer.item for offer in offers if offer.package == "aqbox"]


def processes():
    for process in _shipped(installed().processes):
        name = f"{process.name} law={process.law}"
        yield name
        if process.is_default:
            yield f"{name} is the default"
        for key, spec in specs(process).items():
            is_required = spec.kind == "parameter" and spec.default is None
            details = f" by {spec.keys}" * bool(spec.keys) + f" [{spec.unit}]" * bool(spec.unit)
            yield f"{name} {spec.kind} {key}{details}" + " (required)" * is_required
            yield from (f"{name} option {key} = {choice}" for choice in spec.choices)
        # Budgets by reaction are named after these.
        reactions = (one for one in process._attributes().values() if isinstance(one, Reaction))
        yield from (f"{name} reaction {one.function.__name__}" for one in reactions)


def mechanisms():
    for name in (path.stem for path in _shipped(installed().mechanisms)):
        mechanism = load_mechanism(name, HERE, installed())
        scenario = aqbox.loads(f'format = 1\nmechanism = "{name}"\ntime.duration = "0 s"\nair.temperature = "283 K"')
        yield name
        yield from (f"{name} equilibrium {key} [{one.unit}]" for key, one in mechanism.equilibria.items())
        yield from (f"{name} process {key}" for key in (*mechanism.processes, *mechanism.reactions))
        yield from (f"{name} family {key}" for key in mechanism.families)
        yield from (f"{name} alias {key} = {species}" for key, species in mechanism.aliases.items())
        yield from (f"{name} species {key}" for key in setup_of(scenario).system.species)
        yield from (f"{name} variable {key} [{unit}]" for key, unit in mechanism.units.items())


def mechanism_files():
    """The keys of the other tables are held by the files in format1/, which use them."""
    yield from (f"key {key}" for key in KEYS)
    yield from (f"key defaults.{key}" for key in DEFAULTS)
    yield from (f"key reaction.NAME.{key}" for key in mass_action.KEYS)
    for name, (least, most) in FUNCTIONS.items():
        yield from (f"function {name} of {count}" for count in range(least, min(most, 4) + 1))


def scenarios():
    """The other keys are held by the files in format1/, which use them."""
    yield from (f"example {path.stem}" for path in _shipped(installed().examples))
    yield from (f"air.{name} [{spec.unit}]" for name, spec in CONDITIONS.items())
    yield from (f"air.{name} [{spec.unit}]" for name, spec in SUN.items())
    yield from (f"air.{name} [{spec.unit}]" for name, (spec, _) in MEASURES.items())
    yield from (f"key {name}" for name in (*TOP_KEYS, *SECTIONS))
    yield from (f"solver.method = {name}" for name in SCIPY_METHODS)
    yield from (f"table option {name}" for name in OPTION_KEYS)
    yield from (f"distribution {name}" for name in DISTRIBUTIONS)
    yield from (f"range {name}" for name in RANGES)


def results():
    result = aqbox.run(aqbox.load(HERE / "format1" / "scenario.toml"))
    for name, values in result.to_dataset().variables.items():
        yield f"{name} [{values.attrs.get('units', '')}] over {', '.join(values.dims)}"
    yield from (f"budget_summary row {row}" for row in result.budget_summary("S(VI)").index)
    yield from (f"removal row {row}" for row in result.removal("S(IV)").index)


def more_results():
    """Of growing drops, haze, collectors, optics, sunlight, lumped reactions and other programs' mechanisms."""
    for name, select in _RUNS.items():
        scenario = aqbox.load(HERE / "format1" / f"{name}.toml").set({"time.duration": "0 s"})
        result = aqbox.run(scenario, select=["*", *select])
        contents = contents_of(result)
        for key in contents.arrays:
            yield f"{name}: {key} [{contents.catalog.units[key]}]" + " by class" * (contents.arrays[key].ndim == 3)
        by_class = "drops_by_size.pH" in contents.arrays
        yield from (f"{name}: coordinate {key}" for key in result["drops_by_size.pH" if by_class else "air.fog"].coords)
        yield from (f"{name}: constants.{one.name}" for one in setup_of(scenario).system.equilibria if name == "haze")
        if name == "sunlit":
            yield f"{name}: lumped.charge [{result['lumped.charge'].units}]"
            terms = result.sources_and_sinks("drops.H2O2", top=None)
            yield from (f"sources_and_sinks column {key}" for key in (terms.index.name, *terms))
        if name == "growing":
            yield from (f"{name}: Stepper.amounts {key}" for key in aqbox.Stepper(scenario, select=[]).amounts)
    yield from (f"figure {name}" for name in FIGURES)
    yield from (f"samples column {key}" for key in aqbox.samples(HERE / "format1" / "particles.csv").table)


_RUNS = {
    "growing": ["budget_by_reaction.S(VI)", "drops_by_size.budget.S(VI)"],
    "haze": [],
    "sunlit": ["rate_coefficient.*", "variables.*"],
    "foreign": [],
}
PARTS = {part.__name__: part for part in (python, commands, processes, mechanisms, scenarios, results)}
PARTS |= {part.__name__: part for part in (mechanism_files, more_results)}


def pinned(part):
    path = HERE / "pins" / f"{part}.txt"
    return set(path.read_text(encoding="utf-8").splitlines()) if path.exists() else set()


if __name__ == "__main__":
    for part, present in PARTS.items():
        lines = sorted(pinned(part) | set(present()))
        (HERE / "pins" / f"{part}.txt").write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
