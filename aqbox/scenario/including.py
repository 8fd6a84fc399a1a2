"""`include` and `match`: other programs' files as a layer of a mechanism, above what it extends."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

import attrs

from aqbox.chemistry.equations import parse_equation
from aqbox.chemistry.equilibria import Equilibrium
from aqbox.chemistry.formulas import WATER, parse_species, split_phase
from aqbox.errors import InputError, quote
from aqbox.formats.document import Document, as_written
from aqbox.formats.joining import joined
from aqbox.formats.matches import Host
from aqbox.formats.reading import format_of
from aqbox.formats.scheme import AIR, Scheme
from aqbox.formats.source import read_source
from aqbox.processes.mass_action import LIGHT, MassAction
from aqbox.scenario.documents import FORMAT, beside
from aqbox.scenario.naming import Naming

_TOML = re.compile(r"""^[ \t]*+["']?format["']?[ \t]*+=[^;\n]*+$|^[ \t]*+\[(?:reaction|equilibrium)\.""", re.MULTILINE)


class Base(Protocol):
    """What is needed here of the mechanism that is extended."""

    @property
    def name(self) -> str: ...
    @property
    def naming(self) -> Naming: ...
    @property
    def equilibria(self) -> Mapping[str, Equilibrium]: ...
    @property
    def reactions(self) -> Mapping[str, MassAction]: ...
    @property
    def variables(self) -> Mapping[str, Any]: ...
    @property
    def as_written(self) -> bool: ...
    @property
    def portable(self) -> Any: ...


@attrs.frozen
class Layer:
    scheme: Scheme  # as much of it as takes part
    document: Document


def is_of_another_program(path: Path) -> bool:
    """By its contents. What is neither is faulted as TOML only if its name says so."""
    source = read_source(path)
    return not _TOML.search(source.text) and (bool(format_of(source)) or path.suffix.lower() != ".toml")


def included_paths(document: Mapping[str, Any], folder: Path) -> list[Path]:
    names = [names] if isinstance(names := document["include"], str | Path) else names
    if not isinstance(names, list) or not names or not all(isinstance(name, str | Path) for name in names):
        raise InputError(f'wanted a list of files, such as ["mcm.eqn", "constants_mcm.f90"]; got {quote(names)}.')
    return [beside(folder, str(name)) for name in names]


def layer_of(scheme: Scheme, base: Base | None, document: Mapping[str, Any]) -> Layer:
    """`document` is the table that includes the files."""
    corrections = document.get("match", {})
    if base is None:
        if corrections:
            raise InputError('`match` needs a mechanism to match to. Add extends = "standard".')
        return Layer(scheme, {"format": FORMAT, **as_written(scheme)})
    if base.as_written:
        raise InputError("`extends` names a mechanism that runs as written. Leave it out, and list its files here too.")
    found = joined(scheme, _host(base, document, scheme), corrections)
    layer = {"format": FORMAT, "extends": base.portable, **found.document}
    for reaction in (base.reactions[name] for name in found.replaced):
        settings = layer.setdefault("process", {}).setdefault(reaction.process, {})
        if reaction.parameters:
            settings["enabled"] = False
        else:
            settings.setdefault("factors", {})[reaction.name] = 0
    return Layer(found.scheme, layer)


def _host(base: Base, document: Mapping[str, Any], scheme: Scheme) -> Host:
    """With the formulas that the including table makes soluble. The files' names are none: C59OOH has five carbons."""
    equations = [one.equation for one in base.equilibria.values()] + [one.parsed for one in base.reactions.values()]
    aliases = base.naming.aliases
    texts = {*base.naming.species, *(text for equation in equations for text, _ in equation.terms)}
    not_formulas = {*scheme.species, *(split_phase(name)[0] for name in document.get("named_species", {}))}
    for table in document.get("equilibrium", {}).values():
        with contextlib.suppress(InputError):  # it is faulted later
            terms = parse_equation(table.get("equation")).terms
            texts.update(text for text, _ in terms if split_phase(text)[0] not in not_formulas and parse_species(text))
    forms = {(aliases.get(bare, bare), phase) for bare, phase in map(split_phase, texts)}
    of_gases = {
        name: (_reacting(one, aliases), LIGHT in one.needs)
        for name, one in base.reactions.items()
        if not _is_in_drops(one)
    }
    return Host(
        name=base.name if base.name not in ("", "inline") else "the mechanism",
        gases=frozenset(bare for bare, phase in forms if phase == "g"),
        names=frozenset({*aliases, *(bare for bare, _ in forms)}),
        aliases=aliases,
        reactions=of_gases,
        labels=frozenset({*base.reactions, *document.get("reaction", {})}),
        variables=frozenset(base.variables),
        elements={split_phase(name)[0]: one.elements for name, one in base.naming.species.items()},
    )


def _is_in_drops(reaction: MassAction) -> bool:
    return reaction.is_uptake or any(
        split_phase(text)[1] == "aq" and text != WATER for text, _ in reaction.parsed.terms
    )


def _reacting(reaction: MassAction, aliases: Mapping[str, str]) -> tuple[str, ...]:
    gases = [(split_phase(text)[0], order) for text, order in reaction.laws[0].orders]
    return tuple(sorted(aliases.get(gas, gas) for gas, n in gases if gas not in AIR for _ in range(min(round(n), 10))))


def repeats_of_files(reactions: Mapping[str, MassAction], own: Sequence[str], aliases: Mapping[str, str]) -> list[str]:
    """A note on those of a user's reactions whose reactants one from a file has too."""

    def key(reaction: MassAction) -> object:
        return _reacting(reaction, aliases), _is_in_drops(reaction), LIGHT in reaction.needs

    if not (
        mine := [
            reactions[name] for name in own if name in reactions and not reactions[name].process.startswith("file_")
        ]
    ):
        return []
    theirs = {key(one): one for one in reactions.values() if one.process.startswith("file_")}
    return [
        f"reaction.{one.name}: has the reactants of the files' {other.name}, and both count. To turn that off, set "
        f"factors.{other.name} = 0 under [process.{other.process}]."
        for one in mine
        if (other := theirs.get(key(one)))
    ]
