"""The `[process]` tables: which processes are on, with which law and settings."""

import copy
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn

import attrs

from aqbox.chemistry.system import ChemicalSystem
from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.processes.contributions import Contribution
from aqbox.processes.mass_action import MassAction
from aqbox.processes.parameters import ALL, Spec, Table, specs
from aqbox.processes.process import Box, Process, check_population
from aqbox.processes.registry import Offer, Registry
from aqbox.quantities.amounts import measure
from aqbox.quantities.units import magnitude, on_offset_scale
from aqbox.scenario.composition import aerosol_name, gas_name
from aqbox.scenario.documents import Flat, flat_items, within
from aqbox.scenario.inputs import Input
from aqbox.scenario.values import VALUE_HINT, ValueReader


class _NoValueYet:
    """Stands in for a parameter while a process declares itself, so that one which varies cannot be frozen in."""

    def _refuse(self, *arguments: object, **keywords: object) -> NoReturn:
        raise InputError("a parameter was used outside a rate function. Read it from that function's `self`.")

    __bool__ = __float__ = __int__ = __array__ = __array_ufunc__ = __neg__ = __format__ = __lt__ = __gt__ = _refuse
    __le__ = __ge__ = __eq__ = __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = _refuse
    __truediv__ = __rtruediv__ = __pow__ = __rpow__ = _refuse


@attrs.define
class Selected:
    """A process that is on. `inputs` names the scenario input behind each parameter, or each key of a table."""

    offer: Offer
    settings: Flat
    template: Process | None = None  # an instance that was passed directly
    instance: Any = None
    inputs: dict[str, str | Table] = attrs.field(factory=dict)
    contributions: tuple[Contribution, ...] = ()
    box: Box | None = None  # as it was when they were declared

    @property
    def name(self) -> str:
        return self.offer.item.name

    @property
    def implies(self) -> Mapping[str, Mapping[str, Any]]:
        """Nothing, if the process has a parameter of that name."""
        return own if isinstance(own := self.offer.item.implies, Mapping) else {}

    @property
    def input_names(self) -> list[str]:
        return [name for one in self.inputs.values() for name in (one.values() if isinstance(one, Table) else [one])]

    def bound(self, value_of: Callable[[str], Any]) -> Any:
        """The process with `value_of(input name)` for each parameter."""
        process = copy.copy(self.instance)
        for field, named in self.inputs.items():
            if isinstance(named, Table):
                value = Table({key: value_of(name) for key, name in named.items()}, named.units)
            else:
                value = value_of(named)
            object.__setattr__(process, field, value)
        return process

    def inherits(self, method: str) -> bool:
        """If so, it only lists the attributes of its class, and reads neither its settings nor the box."""
        return getattr(self.offer.item, method) is getattr(Process, method)

    def declare(self, method: str, box: object, kinds: Any) -> list[Any]:
        """What the process's `chemistry` or `contributions` gives."""
        try:
            process = self.instance if self.inherits(method) else self.bound(lambda _: _NoValueYet())
            declared = list(getattr(process, method)(box))
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"{self.offer.package} failed in {method}(): {type(error).__name__}: {error}") from error
        if strays := [one for one in declared if not isinstance(one, kinds)]:
            raise InputError(f"{method}() gave {quote(strays[0])}, which does not belong there.")
        return declared


def select_processes(
    flat: Flat,
    defaults: Mapping[str, Flat],
    direct: Iterable[Process | type[Process]],
    registry: Registry,
    faults: Faults,
) -> list[Selected]:
    """Each process's settings: the mechanism's, those that other processes imply, an instance's, the scenario's."""
    passed = {one.name: one for one in direct}
    named: dict[str, Flat] = {}
    for key, value in within(flat, "process").items():
        name, dot, rest = key.partition(".")
        named.setdefault(name, {}).update({rest: value} if dot else {})

    def select(name: str, inherited: Flat) -> Selected | None:
        if (whole := flat.get(f"process.{name}", {})) != {}:
            raise InputError(f"wanted a table, [process.{name}]; got {quote(whole)}.")
        own, inherited = dict(named.get(name, {})), dict(inherited)
        enabled = own.pop("enabled", inherited.pop("enabled", True) or name in named or name in passed)
        if not isinstance(enabled, bool):
            raise InputError(f"enabled: wanted true or false; got {quote(enabled)}.")
        inherited_law = inherited.pop("law", None)
        offer = registry.process(name, own.pop("law", passed[name].law if name in passed else inherited_law))
        if inherited:
            inherited = _still_meant(inherited, registry.process(name, inherited_law).item, offer.item)
        template: Any = passed[name] if type(passed.get(name)) is offer.item else None
        return Selected(offer, inherited | _settings_of(template) | own, template) if enabled else None

    chosen: dict[str, Selected | None] = {}
    for name in (names := sorted(defaults.keys() | passed.keys() | named.keys())):
        with faults.at(f"process.{name}"):
            chosen[name] = select(name, defaults.get(name, {}))
    at_fault, defaults = {*names} - chosen.keys(), dict(defaults)
    for process in [one for one in chosen.values() if one]:
        for name, implied in process.implies.items():
            with faults.at(f"process.{process.name}: implies"):
                if name not in at_fault and (chosen.get(name) or implied.get("enabled")):
                    defaults[name] = amended(defaults.get(name, {}), implied)
                    chosen[name] = select(name, defaults[name])
    return [one for name in sorted(chosen) if (one := chosen[name])]


def amended(settings: Flat, changes: Mapping[str, Any]) -> Flat:
    """A process's default settings under later ones. Those of another law are dropped."""
    is_same_law = changes.get("law", settings.get("law")) == settings.get("law")
    return {**(settings if is_same_law else {}), **changes}


def _still_meant(settings: Flat, old: type, new: type) -> Flat:
    """Under another law, only a field that both laws inherit still means the same."""
    before, after = specs(old), specs(new)
    return {key: value for key, value in settings.items() if old is new or _same(key.split(".")[0], before, after)}


def _same(field: str, before: Mapping[str, Spec], after: Mapping[str, Spec]) -> bool:
    return field in after and after[field] is before.get(field)


def _settings_of(instance: Any) -> Flat:
    settings: Flat = {}
    for field, spec in specs(type(instance)).items() if instance is not None else ():
        value = getattr(instance, field)
        if spec.kind == "table":
            for key, number in value.items():
                settings[field if key == ALL else f"{field}.{key}"] = f"{number} {value.units[key]}"
        elif spec.kind == "sizes":
            prefix = f"process.{instance.name}"
            settings |= within(dict(flat_items(f"{prefix}.{field}", value)), prefix) if value else {}
        elif value is not None:
            settings[field] = value if spec.kind == "option" else f"{value} {spec.unit}"
    return settings


def read_parameters(process: Selected, reader: ValueReader, faults: Faults) -> dict[str, Input]:
    """Reads all but the tables, whose keys wait for the chemical system, and makes the instance if they are sound."""
    kind, prefix = process.offer.item, f"process.{process.name}"
    fields, inputs, arguments = specs(kind), {}, {}
    faults_before = len(faults.problems)
    if any(hasattr(value, "metadata") and hasattr(value, "converter") for value in vars(kind).values()):
        faults.add(prefix, f"the class {kind.__name__} has parameters, so it needs @attrs.frozen above it.")
    for key in process.settings:
        field = key.split(".")[0]
        if field not in fields:
            law = f" with law {kind.law!r}" * (kind.law != "default")
            faults.add(f"{prefix}.{key}", f"unknown key{law}." + suggest(field, [*fields, "law", "enabled"]))
        elif field != key and not fields[field].keys:
            faults.add(f"{prefix}.{key}", f"unknown key. {VALUE_HINT}")
    for field, spec in fields.items():
        with faults.at(f"{prefix}.{field}"):
            if spec.kind == "option" and field in process.settings:
                if isinstance(value := process.settings[field], int) and abs(value) >= 2**63:
                    raise InputError(f"is too large; got {quote(value)}.")
                arguments[field] = spec.check_option(value)
            elif spec.kind == "sizes":
                arguments[field] = Table()  # filled with the other tables
            elif spec.kind == "parameter":
                if (value := process.settings.get(field, spec.default)) is None:
                    raise InputError(f'missing. Add {field} = "... {spec.unit}" ({spec.doc}) under [{prefix}].')
                name = process.inputs[field] = f"{prefix}.{field}"
                inputs[name] = reader.read(name, value, spec)
                if spec.unit == "K" and field in process.settings:
                    reader.notes += _read_as_temperature(name, reader.portable(value))
                arguments[field] = float(inputs[name].at_start()[0])
    if len(faults.problems) == faults_before:
        with faults.at(prefix):
            try:
                template: Any = process.template
                process.instance = attrs.evolve(template, **arguments) if arguments and template else template
                process.instance = process.instance or kind(**arguments)
            except InputError:
                raise
            except Exception as error:
                raise InputError(f"{kind.__name__} refused its settings: {error}") from error
    return inputs


def _read_as_temperature(name: str, value: object) -> list[str]:
    """Nothing says whether a plugin's positive number of kelvin is a temperature or a slope."""
    if not (given := on_offset_scale(value)):
        return []
    return [f"{name}: {quote(given)} is read as the temperature {magnitude(given, 'K'):g} K. Write a slope in K."]


def read_tables(
    process: Selected,
    system: ChemicalSystem,
    populations: tuple[str, ...],
    reader: ValueReader,
    faults: Faults,
) -> dict[str, Input]:
    inputs = {}
    for field, spec in specs(process.offer.item).items():
        if not spec.keys:
            continue
        prefix, table = f"process.{process.name}.{field}", Table()
        whole = {ALL: process.settings[field]} if process.settings.get(field, {}) != {} else {}
        for key, value in (whole | within(process.settings, field)).items():
            with faults.at(prefix if key == ALL else f"{prefix}.{key}"):
                if spec.keys == "population":
                    key = key if key == ALL else check_population(key, populations)
                elif key == ALL:
                    raise InputError(f"wanted values by name, such as {field}.NAME = {quote(value)}.")
                elif spec.keys == "reaction":
                    own = [one.name for one in process.contributions if isinstance(one, MassAction)]
                    if key not in own:
                        raise InputError(f"{process.name} has no such reaction." + suggest(key, own))
                elif spec.keys == "gas":
                    key = gas_name(system, key)
                    matter = system.matter(f"{key}(g)")
                else:
                    key, _, matter = aerosol_name(system, key, populations)
                if key in table:
                    raise InputError(f"is {key} again, under another spelling.")
                name = prefix if key == ALL else f"{prefix}.{key}"
                if spec.kind == "sizes":
                    table[key] = reader.sizes(name, value)
                    continue
                inputs[name] = reader.read(name, value, spec, can_change=not spec.fixed)
                if spec.unit is None and measure(inputs[name].unit, matter.substance, per_time=True).basis == "water":
                    raise InputError("wanted a rate in air or per area, such as ppb/h, ug/m3/s or umol/m2/h.")
                table[key], table.units[key] = name, inputs[name].unit
        if spec.kind == "table":
            process.inputs[field] = table
        elif process.instance is not None:
            getattr(process.instance, field).update(table)
    return inputs
