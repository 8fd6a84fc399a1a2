"""The `species`, `[named_species]` and `[aliases]` of a mechanism."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import attrs

from aqbox.chemistry.formulas import Species, ion_name, parse_species, split_phase
from aqbox.errors import Faults, InputError, quote
from aqbox.processes.parameters import Spec

_MOLAR_MASS = Spec("parameter", "", None, "g/mol", 1, 1e9)
_UNKNOWN = Species("", {}, 0, 0.0)
_MAX_CHARGE = 20
_RESERVED = ("pH", "ionic_strength", "radius", "water", "water_share", "nuclei_share", "balance", "sample")
DOT = "·"  # stands for a dot in a species' name, since dots part names


@attrs.frozen
class Naming:
    species: Mapping[str, Species] = attrs.field(factory=dict)  # those that no equation need name
    aliases: Mapping[str, str] = attrs.field(factory=dict)
    any_phase: frozenset[str] = frozenset()  # names whose phases are those in which equations use them
    distinct: frozenset[str] = frozenset()  # names declared to be apart from others with their atoms
    renamed: Mapping[str, str] = attrs.field(factory=dict)  # a user's names that took over a formula unasked

    def over(self, other: "Naming") -> "Naming":
        return Naming(
            {**other.species, **self.species},
            {**other.aliases, **self.aliases},
            self.any_phase | other.any_phase,
            self.distinct | other.distinct,
            {**other.renamed, **self.renamed},
        )


def read_naming(document: Mapping[str, Any], inherited: Naming, faults: Faults, *, as_written: bool = False) -> Naming:
    """A name stands for its formula too, unless it is `distinct`, or another name has the same formula."""
    given = document.get("named_species", {})
    tables = {name.replace(".", DOT): table for name, table in given.items()}
    species, formulas = dict(inherited.species), {}
    for name, table in tables.items():
        faults.check_keys(f"named_species.{name}", table, ("formula", "charge", "molar_mass", "distinct"))
        with faults.at(f"named_species.{name}"):
            if not isinstance(table.get("distinct", False), bool):
                raise InputError(f"distinct: wanted true or false; got {quote(table['distinct'])}.")
            new = parse_species(str(table["formula"])) if "formula" in table else _UNKNOWN
            mass = _MOLAR_MASS.number(table["molar_mass"]) if "molar_mass" in table else new.molar_mass
            charge = table.get("charge", new.charge)
            if type(charge) is not int or abs(charge) > _MAX_CHARGE or (new.charge and charge != new.charge):
                raise InputError(f"charge: wanted a small whole number that fits any formula; got {quote(charge)}.")
            if name in _RESERVED:
                raise InputError(f"drops.{name} means something else. Choose another name.")
            species[name] = Species(name, new.elements, charge, mass)
            gas = inherited.species.get(f"{name}(g)")
            if gas and not (gas.elements or gas.name in tables or as_written):
                species[gas.name] = species[name].in_phase("g")  # a name serves in every phase
            if species[name].phase == "aq" and new.elements and not as_written and charge == new.charge:
                formulas[name] = new.name

    aliases = {alias: name for alias, name in inherited.aliases.items() if alias != formulas.get(name)}
    aliases |= {split_phase(name)[0]: split_phase(name)[0].replace(".", DOT) for name in given if "." in name}
    aliases |= {alias: name.replace(".", DOT) for alias, name in document.get("aliases", {}).items()}
    renamed = {name: formula for name, formula in inherited.renamed.items() if name not in tables}
    asked = Counter(formulas[name] for name in formulas if tables[name].get("distinct") is False)
    unasked = Counter(formulas[name] for name in formulas if "distinct" not in tables[name])
    for name, formula in formulas.items():
        distinct = tables[name].get("distinct")
        if distinct is False and asked[formula] > 1:
            faults.add(f"named_species.{name}", f"only one name can stand for {formula}. Put the others in [aliases].")
        is_alone = unasked[formula] == 1 and not asked[formula] and aliases.get(formula, name) == name
        if distinct is False or (distinct is None and is_alone):
            aliases[formula] = name
            renamed |= {name: formula} if distinct is None else {}
        elif species[name].charge and not name.endswith(("+", "-")):
            aliases.setdefault(ion_name(name, species[name].charge), name)

    # One that is listed, or has an entry for another phase, exists just as it stands.
    listed = {*document.get("species", []), *(split_phase(name)[0] for name in tables if split_phase(name)[1] != "aq")}
    for text in document.get("species", []):
        with faults.at("species"):
            bare, phase = split_phase(text.strip())
            new = species[bare].in_phase(phase) if bare in species else parse_species(text)
            species[new.name] = new
    return Naming(
        species,
        aliases,
        frozenset() if as_written else inherited.any_phase.union(tables) - listed,
        inherited.distinct.difference(tables).union(name for name in formulas if tables[name].get("distinct")),
        renamed,
    )
