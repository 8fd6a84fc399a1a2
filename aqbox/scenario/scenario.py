"""A scenario as users hold it."""

import html
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import tomli_w

from aqbox.errors import InputError, quote
from aqbox.processes.direct import Plugin, load_plugins
from aqbox.processes.process import Process
from aqbox.processes.registry import installed
from aqbox.quantities.names import split_unit
from aqbox.scenario.composition import DEFAULT_POPULATION
from aqbox.scenario.documents import Flat, flat_items, flatten, nested, parse_document, read_document
from aqbox.scenario.setup import Setup, build_setup


@attrs.frozen(eq=False, repr=False)
class Scenario:
    """A checked description of a run. Get one from `load`, `loads` or `example`; `set` gives a changed copy."""

    _entries: Flat
    _origin: str
    _folder: Path
    _plugins: tuple[Process | type[Process], ...]
    _setup: Setup = attrs.field(init=False)

    @_setup.default
    def _check(self) -> Setup:
        return build_setup(self._entries, self._origin, self._folder, installed(), self._plugins)

    @property
    def title(self) -> str:
        return self._setup.title

    def set(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with new values: `{"gas.SO2": "5 ppb"}` or `{"gas.SO2 [ppb]": 5}`. None removes an entry.

        A held gas stays held, unless the value is `{"initial": ...}`.
        """
        if not isinstance(changes, Mapping):
            raise InputError(
                f"set: wanted names and values, such as {{'gas.SO2': '5 ppb'}}; got {quote(changes)}."
            )
        entries = dict(self._entries)
        held = {stock.name for stock in self._setup.composition.stocks if stock.role == "held"} | {"drops.pH"}
        for label, value in changes.items():
            name, unit = split_unit(label)
            value = _plain(value)
            if unit is not None and isinstance(value, str | int | float):
                value = f"{value} {unit}"
            for key, entry in flat_items(name, value):
                target = standard_name(self, key)
                for old in [old for old in entries if _is_replaced(standard_name(self, old), target, entry)]:
                    del entries[old]
                if target in held and not (isinstance(entry, Mapping) and entry.keys() & {"held", "initial"}):
                    entry = entry if entry is None else {"held": entry}
                if entry is not None:
                    entries[key] = entry
        return Scenario(entries, self._origin, self._folder, self._plugins)

    def to_toml(self) -> str:
        """The scenario as text that stands alone: forcing files and a user's mechanism are written into it."""
        return tomli_w.dumps(nested(self._setup.portable))

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker on another machine has none of the scenario's files.
        return Scenario, (self._setup.portable, self._origin, self._folder, self._plugins)

    def __repr__(self) -> str:
        setup = self._setup
        processes = ", ".join(process.name for process in setup.processes)
        return f"<Scenario {self.title!r}: {setup.timing.duration / 3600:g} h of {setup.mechanism.name}; {processes}>"

    def _repr_html_(self) -> str:
        rows = [(name, value) for name, value in self._entries.items() if name not in ("format", "title")]
        rows.append(("processes", ", ".join(process.name for process in self._setup.processes)))
        cell = '<td style="text-align:left">{}</td>'.format
        body = "".join(
            f"<tr>{cell(html.escape(name))}{cell(html.escape(str(one)[:400]))}</tr>" for name, one in rows
        )
        return f"<table><caption><b>{html.escape(self.title or 'Scenario')}</b></caption>{body}</table>"


def setup_of(scenario: Scenario) -> Setup:
    if not isinstance(scenario, Scenario):
        raise InputError(f"wanted a scenario from aqbox.load, loads or example; got {quote(scenario)}.")
    return scenario._setup


def with_plugins(scenario: Scenario, plugins: Plugin | Iterable[Plugin]) -> Scenario:
    setup_of(scenario)
    added = load_plugins(plugins)
    return attrs.evolve(scenario, plugins=(*scenario._plugins, *added)) if added else scenario


def standard_name(scenario: Scenario, name: str) -> str:
    """One spelling for all the ways to write an input's name."""
    spellings = scenario._setup.system.spellings
    *path, last = name.split(".")
    if path[-2:] == ["aerosol", DEFAULT_POPULATION]:
        path.pop()
    if path[:1] == ["constants"] and last == "K":
        return ".".join(path)
    if {"gas", "aerosol", "drops"} & set(path):
        last = (spellings.find(last) or spellings.find(f"{last}(g)") or last).removesuffix("(g)")
    return ".".join([*path, last])


def _is_replaced(old: str, new: str, value: Any) -> bool:
    return old == new or (value is None and old.startswith(new + "."))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(inner) for inner in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value.item() if isinstance(value, np.generic | np.ndarray) and value.size == 1 else value


def load(path: str | os.PathLike[str], *, plugins: Plugin | Iterable[Plugin] = ()) -> Scenario:
    """Read and check a scenario file.

    `plugins` turns on processes that are not installed: instances, classes, or Python files that define them.
    """
    path = Path(path)
    return Scenario(flatten(read_document(path)), str(path), path.parent.absolute(), load_plugins(plugins))


def loads(text: str, *, plugins: Plugin | Iterable[Plugin] = ()) -> Scenario:
    """As `load`, from text. Files that it names are found from the current folder."""
    return Scenario(flatten(parse_document(text, "scenario")), "scenario", Path.cwd(), load_plugins(plugins))


def example(name: str, *, plugins: Plugin | Iterable[Plugin] = ()) -> Scenario:
    """One of the scenarios that `aqbox examples` lists."""
    path = installed().file("example", name).item
    return Scenario(flatten(read_document(path)), path.name, path.parent, load_plugins(plugins))
