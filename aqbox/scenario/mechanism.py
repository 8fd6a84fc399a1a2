"""Mechanism files: constants with their sources, and the chemistry that is on by default."""

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from aqbox.chemistry.equilibria import Equilibrium, equilibrium
from aqbox.chemistry.formulas import Species, parse_species
from aqbox.chemistry.system import ChemicalSystem
from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.processes import mass_action
from aqbox.processes.parameters import Spec
from aqbox.processes.process import Process
from aqbox.processes.registry import Registry
from aqbox.quantities.units import magnitude
from aqbox.scenario.documents import FORMAT, Flat, beside, flatten, read_document
from aqbox.scenario.mechanism_shape import check_shape

DEFAULT_MECHANISM = "standard"
_EQUILIBRIUM_KEYS = ("equation", "K", "pK", "ln_K", "log10_K", "enthalpy", "B", "source", "valid", "note")
_TEMPERATURE_KEYS = {"ln_K", "log10_K", "enthalpy", "B"}
_GAS_PROPERTIES = {
    "diffusivity": Spec("parameter", "in air", None, "m2/s", 1e-8, 1e-2),
    "accommodation": Spec("parameter", "mass accommodation coefficient", None, "1", 0, 1, positive=True),
}
_MOLAR_MASS = Spec("parameter", "", None, "g/mol", 1, 1e9)
_MAX_ANCESTORS = 10


@attrs.frozen
class Mechanism:
    name: str = ""
    title: str = ""
    references: tuple[str, ...] = ()
    species: Mapping[str, Species] = attrs.field(factory=dict)  # those that no equilibrium need name
    aliases: Mapping[str, str] = attrs.field(factory=dict)
    families: Mapping[str, list[str]] = attrs.field(factory=dict)
    equilibria: Mapping[str, Equilibrium] = attrs.field(factory=dict)
    reactions: Mapping[str, type[Process]] = attrs.field(factory=dict)
    gas_properties: Mapping[str, Mapping[str, float]] = attrs.field(factory=dict)
    held: Mapping[str, Any] = attrs.field(factory=dict)
    processes: Mapping[str, Flat] = attrs.field(factory=dict)
    portable: Any = None  # what a stored scenario says in its place: a name, or the contents of a user's file
    files: tuple[Path, ...] = ()  # the user's own
    to_check: tuple[tuple[str, str], ...] = ()  # keys of those files, each with a species that it names


def load_mechanism(choice: object, folder: Path, registry: Registry, depth: int = 0) -> Mechanism:
    """`choice` is the name of an installed mechanism, a path from `folder`, or the contents of a file."""
    if depth > _MAX_ANCESTORS:
        raise InputError("mechanisms extend each other in a circle.")
    if isinstance(choice, Mapping):
        return attrs.evolve(_build({"format": FORMAT, **choice}, "", folder, registry, depth), name="inline")
    if not isinstance(choice, str):
        raise InputError(f"wanted the name of a mechanism or of a .toml file; got {quote(choice)}.")
    if choice.lower().endswith(".toml") or "/" in choice:
        path = beside(folder, choice)
        mechanism = _build(read_document(path), str(path), path.parent, registry, depth)
        return attrs.evolve(mechanism, files=(*mechanism.files, path))
    return _installed(choice, registry, depth)


@functools.lru_cache(maxsize=16)
def _installed(name: str, registry: Registry, depth: int) -> Mechanism:
    path = registry.file("mechanism", name).item
    mechanism = _build(read_document(path), path.name, path.parent, registry, depth)
    return attrs.evolve(mechanism, portable=name, to_check=())


def check_names(mechanism: Mechanism, system: ChemicalSystem) -> None:
    """A misspelt name in a user's families, aliases or gas properties would otherwise count for nothing."""
    faults = Faults()
    for key, name in mechanism.to_check:
        if not any(system.spellings.find(name + phase) for phase in ("", "(g)")):
            faults.add(key, f"{quote(name)} is not a species of this mechanism." + suggest(name, system.species))
    faults.raise_any()


def _number(value: object, spec: Spec) -> float:
    number = magnitude(value, str(spec.unit))
    spec.check_range(number, number, str(spec.unit))
    return number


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
    if "borrow" in document:
        with faults.at("borrow"):
            base = _borrow(base, document["borrow"], registry, depth)

    species, aliases = dict(base.species), {**base.aliases, **document.get("aliases", {})}
    for text in document.get("species", []):
        with faults.at("species"):
            new = parse_species(text)
            species[new.name] = new
    for name, table in document.get("named_species", {}).items():
        faults.check_keys(f"named_species.{name}", table, ("formula", "molar_mass"))
        with faults.at(f"named_species.{name}"):
            if "formula" in table:
                new = parse_species(str(table["formula"]))
                species[name], aliases[new.name] = attrs.evolve(new, name=name), name
            else:
                species[name] = Species(name, {}, 0, _number(table.get("molar_mass"), _MOLAR_MASS))

    equilibria, reactions = dict(base.equilibria), dict(base.reactions)
    for name, table in document.get("equilibrium", {}).items():
        faults.check_keys(f"equilibrium.{name}", table, _EQUILIBRIUM_KEYS)
        with faults.at(f"equilibrium.{name}"):
            equilibria[name] = _equilibrium(name, table, equilibria.get(name))
    for name, table in document.get("reaction", {}).items():
        faults.check_keys(f"reaction.{name}", table, mass_action.KEYS)
        with faults.at(f"reaction.{name}"):
            if any(offer.package == "aqbox" for offer in registry.by_name.get(name, ())):
                raise InputError("a built-in process has this name; choose another.")
            reactions[name] = mass_action.mass_action_process(name, table)

    gas_properties = dict(base.gas_properties)
    for gas, table in document.get("gas", {}).items():
        faults.check_keys(f"gas.{gas}", table, (*_GAS_PROPERTIES, "source"))
        with faults.at(f"gas.{gas}"):
            given = {key: _number(table[key], spec) for key, spec in _GAS_PROPERTIES.items() if key in table}
            gas_properties[gas] = {**gas_properties.get(gas, {}), **given}

    processes = {**base.processes, **{name: {} for name in document.get("reaction", {})}}
    for name, table in document.get("process", {}).items():
        inherited_settings = processes.get(name, {})
        same_law = table.get("law", inherited_settings.get("law")) == inherited_settings.get("law")
        processes[name] = {**(inherited_settings if same_law else {}), **flatten(table, origin)}
    faults.raise_any()

    families = dict(base.families)
    to_check = [*base.to_check, *((f"gas.{gas}", gas) for gas in document.get("gas", {}))]
    to_check += [(f"aliases.{alias}", name) for alias, name in document.get("aliases", {}).items()]
    for family, members in document.get("families", {}).items():
        families[family] = list(dict.fromkeys([*families.get(family, ()), *members]))
        to_check += [(f"families.{family}", member) for member in members]
    return Mechanism(
        name=Path(origin).stem,
        title=str(document.get("title", "")),
        references=(*base.references, *([str(document["reference"])] if "reference" in document else [])),
        species=species,
        aliases=aliases,
        families=families,
        equilibria=equilibria,
        reactions=reactions,
        gas_properties=gas_properties,
        held={**base.held, **document.get("held", {})},
        processes=processes,
        portable=portable,
        files=base.files,
        to_check=tuple(to_check),
    )


def _borrow(base: Mechanism, table: Mapping[str, Any], registry: Registry, depth: int) -> Mechanism:
    """Take the named equilibria, and all names and gas properties, from another mechanism; none of its processes."""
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
        species={**lender.species, **base.species},
        aliases={**lender.aliases, **base.aliases},
        families={**lender.families, **base.families},
        gas_properties={**lender.gas_properties, **base.gas_properties},
    )
