"""The installed processes and mechanisms, described as text or as Markdown."""

import inspect
import json
import math
import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from aqbox.processes.contributions import Reaction
from aqbox.processes.parameters import Spec, specs
from aqbox.processes.process import DEFAULT_LAW
from aqbox.processes.registry import Offer
from aqbox.results.columns import aligned

_PAGE_HEAD = """# Processes

`aqbox plugins --markdown` writes this page from the installed processes, and `aqbox plugins NAME` shows one of them.

A [scenario](scenarios.md) turns a process on by naming it, as `[process.NAME]`, and picks among its laws with
`law = "..."`. The default law serves where neither the scenario nor its mechanism picks one, and a mechanism may also
set other defaults for parameters: `aqbox explain FILE` shows those of a run. A valid range is where a law was
measured, or a limit of the model. Leaving it adds a note to the result; where none is listed, nothing is checked.
A value outside the allowed range is refused."""

_TABLE_KEYS = {"gas": ".GAS", "aerosol": ".SUBSTANCE", "population": "[.POPULATION]", None: ""}


def as_typed(value: object) -> str:
    """Text as it is, and anything else as a scenario would spell it."""
    return value if isinstance(value, str) else json.dumps(value, default=str, ensure_ascii=False)


def default_of(spec: Spec) -> str:
    if spec.keys or (spec.kind == "option" and spec.default in (None, "", ())):
        return "none"
    return "required" if spec.default is None else as_typed(spec.default)


def summary_of(kind: Any) -> str:
    """The first paragraph of a process's docstring."""
    return next(iter(_paragraphs(kind)), "")


def valid_range(kind: Any) -> str:
    spans = (f"{label} {low:g} to {high:g}" for label, (low, high, *_) in kind.valid.items())
    return "; ".join(span.replace("-inf to", "up to").replace("to inf", "and above") for span in spans)


def _paragraphs(kind: Any) -> list[str]:
    return [" ".join(part.split()) for part in inspect.cleandoc(kind.__doc__ or "").split("\n\n") if part]


def _allowed(spec: Spec) -> str:
    if spec.choices:
        return ", ".join(map(as_typed, spec.choices))
    if spec.kind == "sizes":
        return "a size table"
    if spec.kind == "option" and type(spec.default) is not int:
        return ""
    unit = f" {spec.unit}" if spec.unit not in (None, "1") else ""
    if spec.maximum == math.inf:
        if spec.minimum == -math.inf:
            return f"any, in{unit}" if unit else "any"
        return f"above 0{unit}" if spec.positive and spec.minimum <= 0 else f"{spec.minimum:g}{unit} or more"
    return f"{'above ' * (spec.positive and spec.minimum == 0)}{spec.minimum:g} to {spec.maximum:g}{unit}"


def _parameter_rows(kind: Any) -> list[tuple[str, str, str, str]]:
    return [
        (field + _TABLE_KEYS[spec.keys], default_of(spec), _allowed(spec), spec.doc)
        for field, spec in specs(kind).items()
    ]


def _facts(kind: Any) -> list[tuple[str, str]]:
    equations = dict.fromkeys(one.equation for one in kind._attributes().values() if isinstance(one, Reaction))
    facts = [("Reaction", equation) for equation in equations]
    facts += [("Source", kind.reference), ("Valid range", valid_range(kind))]
    return [(name, text) for name, text in facts if text]


def _by_name(offers: Iterable[Offer]) -> Iterator[tuple[str, list[Offer]]]:
    ordered = sorted(offers, key=lambda offer: (offer.item.name, not offer.item.is_default, offer.item.law))
    return ((name, list(laws)) for name, laws in groupby(ordered, lambda offer: offer.item.name))


def package_of(offer: Offer) -> str:
    return f"{offer.package} {offer.version}".strip()


def processes_text(offers: Iterable[Offer]) -> list[str]:
    lines = []
    for name, laws in _by_name(offers):
        lines += ["", name]
        for offer in laws:
            kind = offer.item
            law = f"law {kind.law}{', the default' * kind.is_default}, " * (kind.law != DEFAULT_LAW)
            lines.append(f"  {law}from {package_of(offer)}")
            lines += [f"    {paragraph}" for paragraph in _paragraphs(kind)]
            lines += [f"    {fact}: {text}" for fact, text in _facts(kind)]
            if rows := _parameter_rows(kind):
                lines += aligned([("Parameter", "Default", "Allowed", "Meaning"), *rows], indent=4)
    return lines


def processes_markdown(offers: Iterable[Offer]) -> str:
    """The process reference: docs/processes.md is this, for the built-in processes."""
    processes = dict(_by_name(offers))
    index = [
        (
            f"[`{name}`](#{name})",
            ", ".join(f"`{one.item.law}`" for one in laws if one.item.law != DEFAULT_LAW),
        )
        for name, laws in processes.items()
    ]
    blocks = [_PAGE_HEAD, _markdown_table(("Process", "Laws"), index)]
    for name, laws in processes.items():
        blocks.append(f"## {name}")
        for kind in (offer.item for offer in laws):
            if kind.law != DEFAULT_LAW or len(laws) > 1:
                blocks.append(f'### `law = "{kind.law}"`{" (default)" * kind.is_default}')
            blocks += map(_escaped, _paragraphs(kind))
            blocks.append("\n".join(f"- {fact}: {_escaped(text)}" for fact, text in _facts(kind)))
            if rows := [(f"`{key}`", *map(_escaped, rest)) for key, *rest in _parameter_rows(kind)]:
                blocks.append(_markdown_table(("Parameter", "Default", "Allowed", "Meaning"), rows))
    return "\n\n".join(block for block in blocks if block)


def _escaped(text: str) -> str:
    """Formulas hold marks that Markdown would act on."""
    return re.sub(r"(`[^`]*`)|([*|<]|(?<=\])\()", lambda found: found[1] or f"\\{found[2]}", text)


def _markdown_table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ("---",) * len(header), *rows))
