"""Mechanism files: constants with their sources, and the chemistry that is on by default."""

import functools
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from aqbox.chemistry.equilibria import Equilibrium, equilibrium
from aqbox.chemistry.expressions import Node, read_expression
from aqbox.chemistry.formulas import Species, split_phase
from aqbox.chemistry.solubility import Solubility, solubility
from aqbox.chemistry.system import ChemicalSystem
from aqbox.errors import Faults, InputError, listed, quote, suggest
from aqbox.formats.document import check_runnable
from aqbox.formats.reading import read_scheme
from aqbox.processes import mass_action
from aqbox.processes.mass_action import MassAction
from aqbox.processes.parameters import Spec
from aqbox.processes.process import Process
from aqbox.processes.registry import Registry
from aqbox.scenario import including
from aqbox.scenario.documents import FORMAT, Flat, beside, flatten, read_document
from aqbox.scenario.mechanism_shape import check_shape
from aqbox.scenario.naming import Naming, read_naming
from aqbox.scenario.rate_variables import coefficients, open_names, read_definitions, read_units
from aqbox.scenario.selection import amended

DEFAULT_MECHANISM = "standard"
_EQUILIBRIUM_KEYS = ("equation", "K", "pK", "ln_K", "log10_K", "enthalpy", "B", "source", "valid", "note")
_TEMPERATURE_KEYS = {"ln_K", "log10_K", "enthalpy", "B"}
_GAS_PROPERTIES = {
    "diffusivity": Spec("parameter", "in air", None, "m2/s", 1e-8, 1e-2),
    "accommodation": Spec("parameter", "mass accommodation coefficient", None, "1", 0, 1, positive=True),
}
_NOTED_IF_IDLE = ("reaction", "equilibrium", "gas", "families")
_MAX_ANCESTORS = 10


@attrs.frozen
class Mechanism:
    name: str = ""
    title: str = ""
    references: tuple[str, ...] = ()
    naming: Naming = attrs.field(factory=Naming)
    families: Mapping[str, list[str]] = attrs.field(factory=dict)
    equilibria: Mapping[str, Equilibrium] = attrs.field(factory=dict)
    reactions: Mapping[str, MassAction] = attrs.field(factory=dict)
    reaction_processes: tuple[type[Process], ...] = ()
    variables: Mapping[str, Node] = attrs.field(factory=dict)
    units: Mapping[str, str] = attrs.field(factory=dict)  # of some of those, and of a bare number for them
    fixed: Mapping[str, Node] = attrs.field(factory=dict)
    defaults: Flat = attrs.field(factory=dict)  # entries of a scenario
    notes: tuple[str, ...] = ()
    advice: tuple[str, ...] = ()  # where its open names are to be had
    as_written: bool = False
    gas_properties: tuple[tuple[str, Mapping[str, float]], ...] = ()  # a later entry amends an earlier one
    solubilities: Mapping[str, Solubility] = attrs.field(factory=dict)
    held: Mapping[str, Any] = attrs.field(factory=dict)  # of two spellings of a gas, the later serves
    bulk: Mapping[str, Any] = attrs.field(factory=dict)  # held only where a reaction takes them
    processes: Mapping[str, Flat] = attrs.field(factory=dict)
    portable: Any = None  # what a stored scenario says in its place: a name, or the contents of a user's file
    files: tuple[Path, ...] = ()  # the user's own
    to_check: tuple[tuple[str, str], ...] = ()  # keys of those files, each with a species that it names
    gas_tables: tuple[tuple[str, tuple[str, ...]], ...] = ()  # of those files, each with its gases
    own_tables: frozenset[tuple[str, str]] = frozenset()  # of those files, each as its section and its name
    own_settings: Mapping[str, frozenset[str]] = attrs.field(factory=dict)  # the keys that they give each process

    def own(self, section: str) -> list[str]:
        return sorted(name for one, name in self.own_tables if one == section)

    @property
    def expressions(self) -> list[Node]:
        """Those of its reactions and fixed species."""
        return [*coefficients(self.reactions.values()), *self.fixed.values()]

    @property
    def open_names(self) -> list[str]:
        """What it leaves to a scenario's `[variables]`."""
        return open_names(self.expressions, self.variables)

    @property
    def species(self) -> Mapping[str, Species]:
        return self.naming.species

    @property
    def aliases(self) -> Mapping[str, str]:
        return self.naming.aliases


def load_mechanism(choice: object, folder: Path, registry: Registry, depth: int = 0) -> Mechanism:
    """`choice` is the name of an installed mechanism, a path from `folder`, or the contents of a file."""
    if depth > _MAX_ANCESTORS:
        raise InputError("mechanisms extend each other in a circle.")
    if isinstance(choice, Mapping):
        mechanism = _build({"format": FORMAT, **choice}, "", folder, registry, depth)
        return attrs.evolve(mechanism, name=mechanism.name or "inline")
    if not isinstance(choice := os.fspath(choice) if isinstance(choice, os.PathLike) else choice, str):
        raise InputError(f"wanted the name of a mechanism or of a file; got {quote(choice)}.")
    path, is_installed = beside(folder, choice), any(one.item.stem == choice for one in registry.mechanisms)
    if not is_installed and ({*choice} & {*"./\\"} or os.path.isfile(path)):
        if including.is_of_another_program(path):
            return _with_files([path], None, {}, registry, depth)
        mechanism = _build(read_document(path), str(path), path.parent, registry, depth)
        return attrs.evolve(mechanism, files=(*mechanism.files, path))
    return _installed(choice, registry, depth)


@functools.lru_cache(maxsize=16)
def _installed(name: str, registry: Registry, depth: int) -> Mechanism:
    path = registry.file("mechanism", name).item
    mechanism = _build(read_document(path), path.name, path.parent, registry, depth)
    # What is checked or noted of a user's files was settled by this one's author.
    settled: dict[str, Any] = {"to_check": (), "gas_tables": (), "own_tables": frozenset(), "own_settings": {}}
    return attrs.evolve(mechanism, portable=name, naming=attrs.evolve(mechanism.naming, renamed={}), **settled)


def _with_files(
    paths: list[Path], host: Mechanism | None, document: Mapping[str, Any], registry: Registry, depth: int
) -> Mechanism:
    """Other programs' files, alone or joined to `host`. What a result stores of them is their translation."""
    layer = including.layer_of(read_scheme(paths), host, document)
    check_runnable(layer.scheme)
    mechanism = _build(layer.document, paths[0].name, paths[0].parent, registry, depth)
    return attrs.evolve(
        mechanism,
        name=paths[0].stem + (f" with {host.name}" if host else ""),
        files=(*(host.files if host else ()), *layer.scheme.files),
        advice=tuple(layer.scheme.advice),
    )


def check_names(mechanism: Mechanism, system: ChemicalSystem) -> None:
    """A misspelt name in a user's families, aliases or gas properties would otherwise count for nothing."""
    faults = Faults()
    for key, name in mechanism.to_check:
        if not system.spellings.solute_or_gas(name):
            faults.add(key, f"{quote(name)} is not a species of this mechanism." + suggest(name, system.species))
    for section, gases in mechanism.gas_tables:
        first: dict[str, str] = {}
        for gas in gases:
            bare = split_phase(gas)[0]
            if (other := first.setdefault(system.spellings.find(f"{bare}(g)") or bare, gas)) != gas:
                faults.add(f"{section}.{gas}", f"is {section}.{other} again, under another spelling.")
    faults.raise_any()


def _equilibrium(name: str, table: Mapping[str, Any], inherited: Equilibrium | None) -> Equilibrium:
    """One that gives no equation amends the inherited one, and keeps its temperature term unless it gives another."""
    given = {key: value for key, value in table.items() if key in _EQUILIBRIUM_KEYS[:-1]}
    if "equation" not in given:
        if inherited is None:
            raise InputError('needs an equation, such as "HOBr = H+ + OBr-".')
        given["equation"] = inherited.equation.text
        if not _TEMPERATURE_KEYS & given.keys():
            given["B"] = f"{inherited.reference_slope!r} K"
    return equilibrium(name=name, **given)


def _solubility(name: str, table: Mapping[str, Any]) -> Solubility:
    complexes = table.get("complexes", [])
    if not isinstance(complexes, list) or not all(isinstance(one, Mapping) for one in complexes):
        raise InputError('complexes: wanted a list of tables such as { equation = "...", pK = 2.2 }.')
    faults, keys = Faults(), [key for key in _EQUILIBRIUM_KEYS if key != "valid"]
    faults.check_keys("", table, (*keys, "complexes"))
    faults.check_keys("complexes", (key for one in complexes for key in one), keys)
    faults.raise_any()
    return solubility(_equilibrium(name, table, None), [_equilibrium(name, one, None) for one in complexes])


def _build(document: Mapping[str, Any], origin: str, folder: Path, registry: Registry, depth: int) -> Mechanism:
    faults = Faults(origin)
    check_shape(document, faults)
    portable = dict(document)
    base = Mechanism()
    if "extends" in document:
        with faults.at("extends"):
            base = load_mechanism(document["extends"], folder, registry, depth + 1)
        if base.portable is None:
            faults.raise_any()
        portable["extends"] = base.portable
    if "include" in document:
        host, base = base if "extends" in document else None, Mechanism()
        with faults.at("include"):
            base = _with_files(including.included_paths(document, folder), host, document, registry, depth)
        if base.portable is None:
            faults.raise_any()
        portable = {key: one for key, one in portable.items() if key not in ("include", "match")}
        portable["extends"] = base.portable
    elif "match" in document:
        faults.add("match", "corrects the matches of included files, and there is no `include`.")
    if "borrow" in document:
        with faults.at("borrow"):
            base = _borrow(base, document["borrow"], registry, depth)

    as_written = document.get("as_written", base.as_written)
    naming = read_naming(document, base.naming, faults, as_written=as_written)
    equilibria, reactions = dict(base.equilibria), dict(base.reactions)
    for name, table in document.get("equilibrium", {}).items():
        faults.check_keys(f"equilibrium.{name}", table, _EQUILIBRIUM_KEYS)
        with faults.at(f"equilibrium.{name}"):
            equilibria[name] = _equilibrium(name, table, equilibria.get(name))
    for name, table in document.get("reaction", {}).items():
        faults.check_keys(f"reaction.{name}", table, mass_action.KEYS)
        with faults.at(f"reaction.{name}"):
            reactions[name] = one = mass_action.read_reaction(name, table, naming.species, as_written=as_written)
            if any(offer.package == "aqbox" and not offer.gives_way for offer in registry.by_name.get(one.process, ())):
                raise InputError(
                    f"a built-in process has {'this' if one.process == name else 'that'} name; choose another."
                )
    reaction_processes = _processes_of(reactions, faults)
    variables, fixed = read_definitions(document.get("variables", {}), base.variables, faults), dict(base.fixed)
    units = {**base.units, **read_units(document.get("units", {}), faults)}
    for name, value in document.get("fixed", {}).items():
        with faults.at(f"fixed.{name}"):
            fixed[name] = read_expression(value)

    gas_properties = list(base.gas_properties)
    for gas, table in document.get("gas", {}).items():
        faults.check_keys(f"gas.{gas}", table, (*_GAS_PROPERTIES, "source"))
        with faults.at(f"gas.{gas}"):
            given = {key: spec.number(table[key]) for key, spec in _GAS_PROPERTIES.items() if key in table}
            gas_properties.append((gas, given))

    solubilities = dict(base.solubilities)
    for name, table in document.get("solubility", {}).items():
        with faults.at(f"solubility.{name}"):
            solubilities[name] = _solubility(name, table)

    # A reaction that is written again starts afresh, and a process that has lost all its reactions goes.
    replaced = {*document.get("reaction", {}), *(one.name for one in base.reaction_processes)}
    kept = {one.name for one in reaction_processes} - {*document.get("reaction", {})}
    processes = {name: one for name, one in base.processes.items() if name in kept or name not in replaced}
    processes = {**{one.name: {} for one in reaction_processes}, **processes}
    own_settings = dict(base.own_settings)
    for name, table in document.get("process", {}).items():
        own_settings[name] = own_settings.get(name, frozenset()).union(flatten(table, origin))
        processes[name] = amended(processes.get(name, {}), flatten(table, origin))
    faults.raise_any()

    families = dict(base.families)
    to_check = [*base.to_check, *((f"gas.{gas}", gas) for gas in document.get("gas", {}))]
    to_check += [(f"fixed.{name}", name) for name in document.get("fixed", {})]
    to_check += [(f"aliases.{alias}", name) for alias, name in document.get("aliases", {}).items()]
    repeats = including.repeats_of_files(reactions, list(document.get("reaction", {})), naming.aliases)
    for family, members in document.get("families", {}).items():
        if again := [member for member, count in Counter(members).items() if count > 1]:
            repeats.append(f"families.{family}: lists {listed(again)} more than once, but a member counts only once.")
        families[family] = list(dict.fromkeys([*families.get(family, ()), *members]))
        to_check += [(f"families.{family}", member) for member in members]
    return Mechanism(
        name=Path(origin).stem or base.name * ("include" in document),
        title=str(document.get("title", "")),
        references=(*base.references, *([str(document["reference"])] if "reference" in document else [])),
        naming=naming,
        families=families,
        equilibria=equilibria,
        reactions=reactions,
        reaction_processes=reaction_processes,
        variables=variables,
        units=units,
        fixed=fixed,
        defaults=base.defaults | flatten(document.get("defaults", {}), origin),
        notes=(*base.notes, *document.get("notes", ()), *repeats),
        advice=base.advice,
        as_written=as_written,
        gas_properties=tuple(gas_properties),
        solubilities=solubilities,
        held=_overlaid(base.held, document.get("held", {})),
        bulk=_overlaid(base.bulk, document.get("bulk", {})),
        processes=processes,
        portable=portable,
        files=base.files,
        to_check=tuple(to_check),
        gas_tables=(*base.gas_tables, *((one, tuple(document.get(one, ()))) for one in ("held", "bulk", "gas"))),
        own_tables=base.own_tables.union((one, name) for one in _NOTED_IF_IDLE for name in document.get(one, ())),
        own_settings=own_settings,
    )


def _processes_of(reactions: Mapping[str, MassAction], faults: Faults) -> tuple[type[Process], ...]:
    groups: dict[str, list[MassAction]] = {}
    for one in reactions.values():
        groups.setdefault(one.process, []).append(one)
    processes = []
    for name, group in groups.items():
        with faults.at(f"reaction.{group[0].name}" if name not in reactions else f"reaction.{name}"):
            processes.append(mass_action.reaction_process(name, group))
    return tuple(processes)


def _overlaid(inherited: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    return {**{key: value for key, value in inherited.items() if key not in own}, **own}


def _borrow(base: Mechanism, table: Mapping[str, Any], registry: Registry, depth: int) -> Mechanism:
    """Take the named equilibria, and all names and properties, from another mechanism; none of its processes."""
    faults = Faults()
    faults.check_keys("", table, ("from", "equilibria"))
    faults.raise_any()
    lender = _installed(str(table.get("from")), registry, depth + 1)
    for name in table.get("equilibria", []):
        if name not in lender.equilibria:
            raise InputError(f"{lender.name} has no equilibrium {quote(name)}." + suggest(name, lender.equilibria))
    return attrs.evolve(
        base,
        equilibria={
            **base.equilibria,
            **{name: lender.equilibria[name] for name in table.get("equilibria", [])},
        },
        naming=base.naming.over(lender.naming),
        families={**lender.families, **base.families},
        gas_properties=(*lender.gas_properties, *base.gas_properties),
        solubilities={**lender.solubilities, **base.solubilities},
        bulk=_overlaid(lender.bulk, base.bulk),
    )
