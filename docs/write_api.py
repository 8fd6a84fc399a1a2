"""Writes api.md from the public names. Griffe finds the members and their docstrings, those of attributes too."""

import inspect
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import griffe

import aqbox
import aqbox.testing
from aqbox import hookspecs

PAGE = Path(__file__).with_name("api.md")
COMMAND = "python docs/write_api.py"

# Each use has its guide and its names, in the order that a reader meets them.
GROUPS = {
    "Scenarios": ("scenarios.md", "load loads example Scenario"),
    "Runs and results": ("results.md", "run open Result"),
    "Ensembles and fits": ("ensembles.md", "grid sample_members sensitivity Sensitivity fit Fit"),
    "Measured samples": ("field-data.md", "samples SampleReport"),
    "A host model": ("going-on.md", "Stepper"),
    "Errors": ("first-run.md#from-python", "InputError SolverError"),
    "A plugin and its settings": ("plugins.md", "Process Box parameter option table Table size_table"),
    "What a plugin contributes": (
        "plugins.md",
        "reaction transfer diagnostic event state tendency water activities note InstantUptake SizeClasses Speciation"
        " Contribution",
    ),
    "A plugin's chemistry": ("plugins.md", "species equilibrium Chemistry temperature_factor magnitude Array"),
    "A plugin's package": ("plugins.md", "hookimpl testing.check_process testing.check_result testing.scenarios"),
}
# Users are handed these and never build one.
HANDED_OUT = ("Box", "Fit", "Result", "SampleReport", "Scenario", "Sensitivity")
PROTOCOLS = {"__getitem__": "{0}[{1}]", "__contains__": "{1} in {0}", "__iter__": "list({0})", "__len__": "len({0})"}


def signature(name: str, function: Callable[..., Any], returns: object = None) -> str:
    """Without the arguments' annotations, whose text differs between versions of Python."""
    plain = [one.replace(annotation=one.empty) for one in _arguments(function)]
    is_told = returns and not str(returns).startswith(("None", "Any", "Callable"))
    return f"{name}{inspect.Signature(plain)}" + (f" -> {returns}" if is_told else "")


def _arguments(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return [one for one in inspect.signature(function).parameters.values() if one.name != "self"]


def _text(source: Any) -> str:
    return source.docstring.value if source.docstring else ""


def _item(head: str, source: Any) -> str:
    return f"- `{head}`" + (f":\n{textwrap.indent(text, '  ')}" if (text := _text(source)) else "")


def _members(source: Any, kind: type) -> Iterator[str]:
    members = source.all_members
    for key in sorted(members, key=lambda key: (members[key].is_function, key)):
        member = members[key]
        if key in PROTOCOLS:
            names = [one.name for one in _arguments(getattr(kind, key))]
            yield _item(PROTOCOLS[key].format(kind.__name__.lower(), *names), member)
        elif key.startswith("_"):
            continue
        elif member.is_function:
            yield _item(signature(key, getattr(kind, key), member.returns), member)
        else:
            yield _item(f"{key}: {member.annotation}" if member.annotation else key, member)


def _entry(package: Any, name: str) -> Iterator[str]:
    module, _, key = name.rpartition(".")
    value = getattr(aqbox.testing if module else aqbox, key)
    source, full = package[name].final_target, f"aqbox.{name}"
    yield f"### {name}"
    if source.is_attribute:
        yield f"`{full} = {source.value}`"
    elif source.is_function:
        yield f"`{signature(full, value, source.returns)}`"
    else:
        is_built = key not in HANDED_OUT and inspect.isfunction(value.__init__)
        bases = [base.__name__ for base in value.__bases__ if base.__module__ == "builtins" and base is not object]
        yield f"class `{signature(full, value.__init__) if is_built else full}`" + "".join(f", a `{b}`" for b in bases)
    yield _text(source)
    if source.is_class:
        yield "\n".join(_members(source, value))
    if value is aqbox.hookimpl:
        hooks = {key: hook for key, hook in vars(hookspecs).items() if hasattr(hook, "aqbox_spec")}
        specs = package["hookspecs"]
        yield "\n".join(_item(signature(key, hook, specs[key].returns), specs[key]) for key, hook in hooks.items())


def page() -> str:
    public = {*aqbox.__all__, *(f"testing.{name}" for name in aqbox.testing.__all__)}
    if odd := public ^ {name for _, names in GROUPS.values() for name in names.split()}:
        raise ValueError(f"GROUPS in docs/write_api.py and the public names differ in: {', '.join(sorted(odd))}")
    package = griffe.load("aqbox", search_paths=[Path(aqbox.__file__).parents[1]], allow_inspection=False)
    rows = [
        f"| [{use}]({guide}) | {', '.join(f'[`{name}`](#{anchor})' for name, anchor in _anchors(names))} |"
        for use, (guide, names) in GROUPS.items()
    ]
    parts = [
        "# Python API",
        f"Every public name of `aqbox` and `aqbox.testing`. `{COMMAND}` writes this page from their docstrings.\n"
        "[First run](first-run.md#from-python) shows them at work.",
        "\n".join(["| Use, and its guide | Names |", "|---|---|", *rows]),
    ]
    for use, (_, names) in GROUPS.items():
        parts += [f"## {use}", *(part for name in names.split() for part in _entry(package, name))]
    return "\n\n".join(filter(None, parts)) + "\n"


def _anchors(names: str) -> Iterator[tuple[str, str]]:
    """As GitHub makes them: in lower case, so that `Fit` after `fit` is `fit-1`."""
    plain = [name.lower().replace(".", "") for name in names.split()]
    for at, name in enumerate(names.split()):
        yield name, plain[at] + "-1" * (plain[at] in plain[:at])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
