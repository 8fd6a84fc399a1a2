"""Which gas of aqbox each gas of another program's mechanism is."""

import contextlib
import functools
import tomllib
from collections.abc import Mapping
from importlib import resources
from typing import Any

import attrs

from aqbox.chemistry.formulas import parse_species, split_phase
from aqbox.errors import Faults, InputError, quote, suggest
from aqbox.formats.dependence import reached
from aqbox.formats.scheme import Scheme, Species


@attrs.frozen
class Host:
    """The mechanism that the files join. Its names have no phase."""

    name: str
    gases: frozenset[str]
    names: frozenset[str]  # of all its species, in any phase, and its aliases
    aliases: Mapping[str, str]
    reactions: Mapping[str, tuple[tuple[str, ...], bool]]  # of gases alone: what reacts, and whether light does
    labels: frozenset[str] = frozenset()  # the names of all its reactions
    variables: frozenset[str] = frozenset()
    elements: Mapping[str, Mapping[str, float]] = attrs.field(factory=dict)  # of those that go by a name


@functools.cache
def _usual() -> dict[str, Any]:
    return tomllib.loads(resources.files(__package__).joinpath("usual_names.toml").read_text("utf-8"))


@functools.cache
def _spellings(kind: str) -> dict[str, str]:
    with_keys = {key.upper(): key for key in _usual()[kind]} if kind == "gases" else {}
    return with_keys | {name: key for key, names in _usual()[kind].items() for name in names}


def _usual_gas(name: str, scheme: Scheme) -> str:
    witness = _usual()["only_beside"].get(name.upper())
    return _spellings("gases").get(name.upper(), "") if not witness or witness in scheme.species else ""


def usual_formula(species: Species, scheme: Scheme) -> str | None:
    """That of the small gas which its name usually means, unless the file gives it other atoms."""
    key = _usual_gas(species.name, scheme)
    return formula if key and _agrees(species, formula := _usual()["formulas"].get(key, key)) else None


def _agrees(species: Species, formula: str, atoms: Mapping[str, float] | None = None) -> bool:
    """Lumped mechanisms are careless of hydrogen and oxygen."""

    def heavy(elements: Mapping[str, float]) -> dict[str, float]:
        return {element: count for element, count in elements.items() if element not in ("H", "O")}

    with contextlib.suppress(InputError):
        atoms = parse_species(formula).elements if atoms is None else atoms
        return not species.is_complete or not atoms or heavy(species.elements) == heavy(atoms)
    return True


def find_matches(scheme: Scheme, host: Host, corrections: Mapping[str, object]) -> dict[str, str]:
    """From the file's name to aqbox's, with its phase. Two names match one gas only if the user says so."""
    rates = reached((one.rate for one in scheme.reactions), scheme.definitions)
    active = rates.species.union(name for one in scheme.reactions for name, _ in one.reactants)
    active |= {name for one in scheme.reactions for name, count in one.products if count < 0}
    chosen = _corrected(scheme, host, corrections, active)
    matches = {name: target for name, target in chosen.items() if target}
    own = {gas.upper(): gas for gas in sorted(host.gases)}
    own |= {alias.upper(): gas for alias, gas in host.aliases.items() if gas in host.gases}
    taken = set(matches.values())
    for name in sorted(scheme.species.keys() - chosen.keys(), key=lambda name: (name not in host.gases, name)):
        species, usual = scheme.species[name], _usual_gas(name, scheme)
        gas = own.get(name.upper()) or own.get(usual.upper())
        acid = _spellings("particles").get(name.upper()) or (usual if usual in _usual()["particles"] else None)
        if gas and f"{gas}(g)" not in taken and _agrees(species, gas, host.elements.get(gas)):
            taken.add(matches.setdefault(name, f"{gas}(g)"))
        elif acid in host.names | {"H2SO4"} and name not in active and not species.is_fixed and _agrees(species, acid):
            matches[name] = f"{acid}(p)"
    return {name: matches[name] for name in scheme.species if name in matches}


def _corrected(scheme: Scheme, host: Host, corrections: Mapping[str, object], active: frozenset[str]) -> dict[str, str]:
    """With no text for a name that is to be kept apart."""
    faults, chosen = Faults(), {}
    for name, target in corrections.items():
        with faults.at(f"match.{name}"):
            if name not in scheme.species:
                raise InputError("the files have no gas of this name." + suggest(name, scheme.species))
            if target is False:
                chosen[name] = ""
                continue
            if not isinstance(target, str):
                raise InputError(f'wanted a gas, such as "CH2O", or false to keep it apart; got {quote(target)}.')
            bare, phase = split_phase(target.strip())
            if (bare := host.aliases.get(bare, bare)) not in host.names:
                try:
                    bare = split_phase(parse_species(f"{bare}(g)").name)[0]
                except InputError:
                    problem = f"{quote(target)} is no gas of {host.name}, nor a formula."
                    raise InputError(problem + suggest(bare, sorted(host.gases))) from None
            if phase == "p" and name in active:
                raise InputError(f"{name} reacts, so it must stay a gas. Leave out (p).")
            chosen[name] = f"{bare}({'p' if phase == 'p' else 'g'})"
    faults.raise_any()
    return chosen
