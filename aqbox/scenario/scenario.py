"""A scenario as users hold it."""

import contextlib
import datetime as dt
import html
import os
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import tomli_w

from aqbox.chemistry.formulas import undotted
from aqbox.errors import InputError, quote, suggest
from aqbox.processes.direct import Plugin, load_plugins
from aqbox.processes.parameters import specs
from aqbox.processes.process import Process
from aqbox.processes.registry import installed
from aqbox.quantities.names import split_unit
from aqbox.scenario.composition import DEFAULT_POPULATION
from aqbox.scenario.documents import (
    MAX_DEPTH,
    VALUE_KEYS,
    Flat,
    beside,
    beside_user,
    flat_items,
    flatten,
    holds_examples,
    named_files,
    nested,
    parse_document,
    read_document,
)
from aqbox.scenario.selection import Selected
from aqbox.scenario.setup import Setup, build_setup
from aqbox.scenario.values import FILE_KEYS
from aqbox.scenario.water_measures import WATER_NAMES
from aqbox.tables.options import OPTION_KEYS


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
        """The `title` of its file."""
        return self._setup.title

    def set(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with new values: `{"gas.SO2": "5 ppb"}` or `{"gas.SO2 [ppb]": 5}`. None removes an entry.

        A held gas stays held, unless the value is `{"initial": ...}`. A new `law` drops the parameters that only
        the old one had. The water, the visibility and the infrared extinction each replace the others.
        """
        if not isinstance(changes, Mapping):
            raise InputError(f"set: wanted names and values, such as {{'gas.SO2': '5 ppb'}}; got {quote(changes)}.")
        entries = dict(self._entries)
        held = {stock.name for stock in self._setup.composition.stocks if stock.role == "held"} | {"drops.pH"}
        changed, labels = list[str](), dict[str, str]()
        for label, value in changes.items():
            name, unit = split_unit(label)
            value = _plain(value, name)
            value = _with_own_files(name, value) if holds_examples(self._folder) else value
            if unit is not None and isinstance(value, str | int | float):
                value = f"{value} {unit}"
            for key, entry in flat_items(name, value):
                if entry is not None and (other := labels.setdefault(_identity(self, key), label)) != label:
                    raise InputError(f"{self._origin}: {label}: is {other} again, under another spelling.")
                key, entry = _within_value(entries, key, entry)
                target, identity = standard_name(self, key), _identity(self, key)
                replaced = [old for old in entries if _is_replaced(_identity(self, old), identity, entry)]
                if entry is not None and target in (waters := {*WATER_NAMES} - self._own_conditions()):
                    replaced += [old for old in entries if old in waters and old not in (*replaced, *changed)]
                if entry is None and not replaced:
                    self._check_absent(target)
                for old in replaced:
                    del entries[old]
                if target in held and not (isinstance(entry, Mapping) and entry.keys() & {"held", "initial"}):
                    entry = entry if entry is None else {"held": entry}
                if entry is not None:
                    entries[key] = entry
                    changed.append(key)
        for process in self._setup.processes:
            if (law := f"process.{process.name}.law") in changed:
                stale = _lost_parameters(process, entries[law])
                entries = {
                    key: one for key, one in entries.items() if key in changed or not f"{key}.".startswith(stale)
                }
        # The run must not move in time because the file that gave its start is gone.
        before, after = set(named_files(self._entries)), set(named_files(entries))
        if after < before and (start := self._setup.timing.start) and "time.start" not in self._entries:
            entries.setdefault("time.start", start)
        return Scenario(entries, self._origin, self._folder, self._plugins)

    def _own_conditions(self) -> AbstractSet[str]:
        """A plugin may read a visibility, which then does not stand for the water."""
        return self._setup.inputs.keys() - {"air.lwc"}

    def _check_absent(self, name: str) -> None:
        """Removing what is not there is harmless only if the name is sound, and nothing else keeps it on."""
        section, _, rest = name.partition(".")
        if section == "process" and rest in (process.name for process in self._setup.processes):
            raise InputError(f"{self._origin}: {name}: to turn it off, set {name}.enabled to false.")
        is_process = section == "process" and rest in (offer.item.name for offer in installed().processes)
        is_gas = section == "gas" and rest in self._setup.system.gases
        if not (is_process or is_gas or name in self._setup.inputs):
            raise InputError(
                f"{self._origin}: {name}: there is no such entry to remove." + suggest(name, self._entries)
            )

    def to_toml(self) -> str:
        """The scenario as text that stands alone: forcing files and a user's mechanism are written into it."""
        return toml_of(self._setup.portable)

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
        body = "".join(f"<tr>{cell(html.escape(name))}{cell(html.escape(str(one)[:400]))}</tr>" for name, one in rows)
        return f"<table><caption><b>{html.escape(self.title or 'Scenario')}</b></caption>{body}</table>"


def toml_of(entries: Flat) -> str:
    return tomli_w.dumps(nested(entries))


def setup_of(scenario: Scenario) -> Setup:
    if not isinstance(scenario, Scenario):
        raise InputError(f"wanted a scenario from aqbox.load, loads or example; got {quote(scenario)}.")
    return scenario._setup


def direct_plugins(scenario: Scenario) -> tuple[Process | type[Process], ...]:
    return scenario._plugins


def with_plugins(scenario: Scenario, plugins: Plugin | Iterable[Plugin]) -> Scenario:
    setup_of(scenario)
    added = load_plugins(plugins)
    return attrs.evolve(scenario, plugins=(*scenario._plugins, *added)) if added else scenario


def input_files(scenario: Scenario) -> list[Path]:
    """The tables and mechanism files that it reads."""
    tables = [beside(scenario._folder, name) for name in named_files(scenario._entries)]
    return [*tables, *scenario._setup.mechanism.files]


def standard_name(scenario: Scenario, name: str) -> str:
    """One spelling for all the ways to write an input's name."""
    spellings = scenario._setup.system.spellings
    *path, last = undotted(name).split(".")
    if path[-2:] == ["aerosol", DEFAULT_POPULATION]:
        path.pop()
    if path[:1] == ["constants"] and last == "K":
        return ".".join(path)
    if {"gas", "aerosol", "drops"} & set(path):
        last = (spellings.find(last) or spellings.find(f"{last}(g)") or last).removesuffix("(g)")
    return ".".join([*path, last])


def _identity(scenario: Scenario, name: str) -> str:
    """The standard name, with a family in particles or drops as the member that it stands for."""
    system = scenario._setup.system
    *path, last = standard_name(scenario, name).split(".")
    if {"aerosol", "drops"} & set(path) and (family := system.families.get(last)) and last not in system.species:
        with contextlib.suppress(InputError):  # an element is no entry
            system.matter(last)
            last = system.counted_as[next(iter(family.components))].name.removesuffix("(g)")
    return ".".join([*path, last])


def _with_own_files(name: str, value: Any) -> Any:
    """A change to an example names the user's file, even where the example has one of that name."""
    if isinstance(value, Mapping):
        return {key: _with_own_files(key, inner) for key, inner in value.items()}
    if isinstance(value, list) and name.endswith("include"):
        return [_with_own_files("file", inner) for inner in value]
    is_path = name.rpartition(".")[2] == "file" or (name in ("mechanism", "extends") and "." in str(value))
    return str(path) if is_path and os.path.isfile(path := beside_user(str(value))) else value


def _within_value(entries: Flat, name: str, value: Any) -> tuple[str, Any]:
    """A change to one key of a series or a file, such as `air.lwc.file`, as a change to that whole value."""
    amount, _, role = name.rpartition(".")
    if role in ("held", "initial") and amount.startswith(("gas.", "drops.")) and value is not None:
        return amount, {role: value}
    parent = next((key for key in entries if name.startswith(f"{key}.")), "")
    if not isinstance(whole := entries.get(parent), Mapping) or not whole:
        return name, value
    key, *deeper = name.removeprefix(f"{parent}.").split(".")
    inner = whole.get("held", whole.get("initial"))
    if isinstance(inner, Mapping) and key not in ("held", "initial"):
        key, deeper = next(iter(whole)), [key, *deeper]
    if parent == "mechanism" and key in ("extends", "include", "match"):
        return parent, _changed(whole, [key, ".".join(deeper)] if deeper else [key], value)
    if key not in {*whole, *VALUE_KEYS, *FILE_KEYS, *OPTION_KEYS} or (
        deeper and (key == "at" or parent == "mechanism")
    ):
        return name, value
    return parent, _changed(whole, [key, *deeper], value)


def _changed(table: Any, keys: list[str], value: Any) -> dict[str, Any]:
    table, (key, *deeper) = table if isinstance(table, Mapping) else {}, keys
    changed = {**table, key: _changed(table.get(key), deeper, value) if deeper else value}
    return {inner: one for inner, one in changed.items() if one is not None}


def _is_replaced(old: str, new: str, value: Any) -> bool:
    return old == new or (value is None and old.startswith(new + "."))


def _plain(value: Any, name: str, depth: int = 0) -> Any:
    """A copy made only of what TOML can hold, so that a result can store it."""
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]")
    if isinstance(value, np.generic | np.ndarray):
        value = value.item() if value.size == 1 else value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, Mapping) and depth < MAX_DEPTH:
        return {str(key): _plain(inner, name, depth + 1) for key, inner in value.items()}
    if isinstance(value, list | tuple) and depth < MAX_DEPTH and not any(inner is None for inner in value):
        return [_plain(inner, name, depth + 1) for inner in value]
    if value is None or isinstance(value, str | int | float | dt.date):
        return value
    raise InputError(f"set: {name}: wanted text such as '5 ppb', a number, a list or a table; got {quote(value)}.")


def _lost_parameters(process: Selected, law: object) -> tuple[str, ...]:
    """The names, each with a closing dot, of the parameters that another law of a process lacks."""
    offers = [one.item for one in installed().processes if (one.item.name, one.item.law) == (process.name, law)]
    lost = specs(process.offer.item).keys() - specs(offers[0]).keys() if offers else ()
    return tuple(f"process.{process.name}.{field}." for field in lost)


def _read(document: Mapping[str, Any], origin: str, folder: Path, plugins: Plugin | Iterable[Plugin]) -> Scenario:
    return Scenario(flatten(document, origin), origin, folder, load_plugins(plugins))


def load(path: str | os.PathLike[str], *, plugins: Plugin | Iterable[Plugin] = ()) -> Scenario:
    """Read and check a scenario file.

    `plugins` turns on processes that are not installed: instances, classes, or Python files that define them.
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"wanted the path of a scenario file; got {quote(path)}.")
    path = Path(path)
    return _read(read_document(path), str(path), path.parent.absolute(), plugins)


def loads(text: str, *, plugins: Plugin | Iterable[Plugin] = ()) -> Scenario:
    """As `load`, from text. Files that it names are found from the current folder."""
    return _read(parse_document(text, "scenario"), "scenario", Path.cwd(), plugins)


def example(name: str, *, plugins: Plugin | Iterable[Plugin] = ()) -> Scenario:
    """One of the scenarios that `aqbox examples` lists."""
    path = installed().file("example", name).item
    return _read(read_document(path), path.name, path.parent, plugins)
