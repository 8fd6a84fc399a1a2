"""A scheme as the contents of a mechanism file."""

import re
from collections.abc import Mapping
from typing import Any

from aqbox.chemistry import expressions
from aqbox.errors import InputError, listed
from aqbox.formats.dependence import tree_of
from aqbox.formats.reading import with_places
from aqbox.formats.scheme import Reaction, Scheme, Side, Species, equation_text

Document = dict[str, Any]


def check_runnable(scheme: Scheme) -> None:
    if problems := obstacles(scheme):
        raise InputError(*problems[:20], *[f"and {len(problems) - 20} more."] * (len(problems) > 20))


def obstacles(scheme: Scheme) -> list[str]:
    """What no scenario can make up for."""
    problems = list(scheme.obstacles)
    if scheme.functions:
        problems.insert(
            0,
            f"the rates call functions that no file defines: {with_places(scheme.functions)}. Define each under "
            "#INLINE F90_RATES, or write out its formula.",
        )
    if problems and scheme.wanted:
        problems.append(f"these names have no value either: {with_places(scheme.wanted)}.")
    return problems


def as_written(scheme: Scheme) -> Document:
    """To run alone, under its own names."""
    names = {name: name if one.is_dissolved else f"{name}(g)" for name, one in scheme.species.items()}
    document = common_tables(scheme, names)
    document["named_species"] = {names[name]: make_up(one) for name, one in scheme.species.items()}
    document["fixed"] = {names[name]: fixed_amount(scheme, one) for name, one in scheme.species.items() if one.is_fixed}
    if scheme.air:
        document["variables"] |= scheme.air
        document["notes"].append(
            f"{listed(list(scheme.air))}: unless given under [variables], the files' amounts serve at any pressure."
        )
    if scheme.proton in names:
        document["aliases"] = {"H+": scheme.proton}
    solutes = [name for name, one in scheme.species.items() if one.is_dissolved and not one.is_fixed]
    document["defaults"] |= {
        "aerosol": {name: f"{value!r} mol/m3" for name, value in scheme.nuclei.items()},
        "drops": {name: f"{scheme.initial[name]!r} M" for name in solutes if scheme.initial.get(name)},
    }
    if solutes:
        document["process"]["nucleation_scavenging"] = {"law": "complete"}
    return without_empty_tables({"as_written": True, **document})


def common_tables(scheme: Scheme, names: Mapping[str, str]) -> Document:
    """All but the species. `names` gives each of them its name with its phase."""

    def gases(amounts: Mapping[str, float], unit: str) -> dict[str, str]:
        totals: dict[str, float] = {}
        for name, value in amounts.items():
            if value and names[name].endswith("(g)") and not scheme.species[name].is_fixed:
                gas = names[name].removesuffix("(g)")
                totals[gas] = totals.get(gas, 0) + value
        return {gas: f"{value!r} {unit}" for gas, value in totals.items()}

    reactions = {
        label: _reaction(reaction, names, _process(reaction, scheme))
        for label, reaction in zip(labels(scheme), scheme.reactions, strict=True)
    }
    tables = {"emissions": gases(scheme.emissions, "molec/cm3/s"), "first_order_loss": gases(scheme.deposition, "1/s")}
    return {
        "title": listed([path.name for path in scheme.files]),
        "reference": "; ".join(scheme.references),
        "notes": list(scheme.notes),
        "defaults": {
            "air": {} if scheme.temperature is None else {"temperature": f"{scheme.temperature!r} K"},
            "gas": gases(scheme.initial, "molec/cm3"),
        },
        "process": {process: {"gas": table} for process, table in tables.items() if table},
        "variables": {name: _renamed(text, names) for name, text in scheme.definitions.items()},
        "units": dict(scheme.units),
        "reaction": reactions,
    }


def labels(scheme: Scheme) -> list[str]:
    """The file's tags, if each reaction has one of its own; or else R1, R2, ... in the order read."""
    tags = [f"R{one.tag}" if one.tag[:1].isdigit() else one.tag for one in scheme.reactions]
    if len(set(tags)) == len(tags) and all(re.fullmatch(r"[A-Za-z]\w*", tag, re.ASCII) for tag in tags):
        return tags
    return [f"R{number}" for number in range(1, len(tags) + 1)]


def make_up(species: Species) -> Document:
    """A gas has no charge here, not even MECCA's ions, which it counts by volume of air."""
    charge, table = species.charge * species.is_dissolved, dict[str, Any]()
    counts = species.elements.values()
    if species.is_complete and counts and all(count % 1 == 0 and 0 < count < 10**4 for count in counts):
        formula = "".join(element + (f"{n:.0f}" if n > 1 else "") for element, n in sorted(species.elements.items()))
        table["formula"] = formula + (f"{charge:+d}" if charge else "")
    elif charge:
        table["charge"] = charge
    return table | ({"molar_mass": f"{species.molar_mass!r} g/mol"} if species.molar_mass else {})


def fixed_amount(scheme: Scheme, species: Species) -> float | str:
    """One that the files give no amount is the air's, or else is left for the scenario to give."""
    if species.name in scheme.initial:
        return scheme.initial[species.name]
    return species.part_of_air or "fixed_" + re.sub(r"\W", "", species.name)


def without_empty_tables(document: Document) -> Document:
    document["defaults"] = {key: table for key, table in document["defaults"].items() if table}
    return {key: value for key, value in document.items() if value}


def _process(reaction: Reaction, scheme: Scheme) -> str:
    phases = {
        scheme.species[name].is_dissolved for name, _ in reaction.reactants + reaction.products * bool(reaction.reverse)
    }
    if reaction.reverse:
        return "file_uptake" if len(phases) > 1 else "file_equilibria"
    return "file_photolysis" if reaction.is_photolysis else "file_aqueous" if True in phases else "file_gas"


def _reaction(reaction: Reaction, names: Mapping[str, str], process: str) -> Document:
    def side(terms: Side) -> Side:
        return tuple([(names[name], count) for name, count in terms])

    reactants = side(reaction.reactants) + (("hv", 1),) * reaction.is_photolysis
    table = {
        "equation": equation_text(reactants, side(reaction.products), "<=>" if reaction.reverse else "->"),
        "expression": _renamed(reaction.rate, names),
        "lumped": True,
        "process": process,
        "note": reaction.place,
    }
    if reaction.reverse:
        table["reverse"] = _renamed(reaction.reverse, names)
    return table


def _renamed(text: str, names: Mapping[str, str]) -> str:
    def with_phase(node: expressions.Node) -> expressions.Node:
        return expressions.amount(names[node.value]) if node.kind == "amount" else node

    return expressions.printed(expressions.rewritten(tree_of(text), with_phase)) if "[" in text else text
