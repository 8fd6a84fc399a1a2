"""A scheme's gases and their reactions, as a mechanism that extends one of aqbox's."""

import re
from collections import Counter
from collections.abc import Mapping

import attrs

from aqbox.chemistry import expressions
from aqbox.chemistry.formulas import split_phase
from aqbox.errors import InputError, listed
from aqbox.formats.dependence import reached, tree_of
from aqbox.formats.document import Document, common_tables, fixed_amount, labels, make_up, without_empty_tables
from aqbox.formats.kpp_functions import OWN_AIR
from aqbox.formats.matches import Host, find_matches, usual_formula
from aqbox.formats.reading import trimmed
from aqbox.formats.scheme import AIR, Reaction, Scheme


@attrs.frozen
class Joined:
    scheme: Scheme  # what is left of it
    document: Document
    replaced: list[str]  # the host's reactions that the files have too


def joined(scheme: Scheme, host: Host, corrections: Mapping[str, object]) -> Joined:
    # The reactions keep the names that they have when the files run alone, unless the host has one of those.
    tags = labels(scheme)
    tags = tags if host.labels.isdisjoint(tags) else [f"file_{tag}" for tag in tags]
    reactions = [attrs.evolve(one, tag=tag) for one, tag in zip(scheme.reactions, tags, strict=True)]
    scheme = _with_own_variables(_in_host_air(_gases_only(attrs.evolve(scheme, reactions=reactions), host)), host)
    matches = find_matches(scheme, host, corrections)
    names, declared, listing, aliases = dict(matches), {}, [], {}
    for name, species in scheme.species.items():
        if name in matches:
            bare, phase = split_phase(matches[name])
            listing += [matches[name]] * (phase == "g")
            if phase == "g" and name != bare and name not in host.names:
                aliases[name] = bare
            continue
        formula = None if name in corrections else usual_formula(species, scheme)
        if formula == name and name not in host.gases:
            names[name] = f"{name}(g)"
            listing.append(names[name])
            continue
        own = name
        while own in host.names or f"{own}(g)" in matches.values() or (own != name and own in scheme.species):
            own += "_file"
        table = make_up(species) | ({"formula": formula} if formula else {})
        names[name] = f"{own}(g)"
        declared[names[name]] = table | ({"distinct": True} if "formula" in table else {})

    document = common_tables(scheme, names)
    document |= {"species": list(dict.fromkeys(listing)), "named_species": declared, "aliases": aliases}
    document["fixed"], document["held"] = {}, {}
    for name, species in scheme.species.items():
        if species.is_fixed and name not in matches:
            document["fixed"][names[name]] = fixed_amount(scheme, species)
        elif species.is_fixed and name in scheme.initial:
            document["held"][split_phase(names[name])[0]] = f"{scheme.initial[name]!r} molec/cm3"
        elif species.is_fixed:
            document["notes"].append(f"{name} is fixed in the files, at no amount. Hold it under [gas] to keep it so.")
    replaced = _repeated(scheme, host, names)
    document["notes"] += _notes(host, matches, names, replaced)
    return Joined(scheme, without_empty_tables(document), replaced)


def _gases_only(scheme: Scheme, host: Host) -> Scheme:
    """The drops are the host's, and two sets of their chemistry would count it twice."""

    def has_solutes(reaction: Reaction) -> bool:
        names = [name for name, _ in (*reaction.reactants, *reaction.products)]
        names += reached([reaction.rate], scheme.definitions).species if "RO2aq" in reaction.rate else ()
        return any(scheme.species[name].is_dissolved for name in names)

    kept = [reaction for reaction in scheme.reactions if not has_solutes(reaction)]
    if not kept:
        raise InputError(f"the files have no reactions of gases alone to join to {host.name}. Leave out `extends`.")
    if not (count := len(scheme.reactions) - len(kept)):
        return scheme
    note = (
        f"the files' {count:,} reactions of solutes, and any aerosol, are left out: the drops are those of {host.name}."
    )
    return attrs.evolve(trimmed(scheme, kept), notes=[*scheme.notes, note])


def _in_host_air(scheme: Scheme) -> Scheme:
    """Air, its oxygen, nitrogen and water are the scenario's, so each becomes a factor in its reactions' rates."""
    air = {name: part for name, one in scheme.species.items() if (part := one.part_of_air)}

    def in_rate(text: str) -> str:
        for name, part in air.items() if "[" in text else ():
            text = text.replace(f"[{name}]", part)
        return text

    reactions = []
    for one in scheme.reactions:
        factors = [air[name] for name, count in one.reactants if name in air for _ in range(round(count))]
        reactants, products = (
            tuple(term for term in side if term[0] not in air) for side in (one.reactants, one.products)
        )
        rate = "*".join([*factors, f"({in_rate(one.rate)})"]) if factors else in_rate(one.rate)
        reactions.append(attrs.evolve(one, reactants=reactants, products=products, rate=rate))
    definitions = {name: "M" if name == OWN_AIR else in_rate(text) for name, text in scheme.definitions.items()}
    notes = list(scheme.notes)
    if given := [*(name for name in air if scheme.initial.get(name)), *scheme.air]:
        notes.append(f"the air is the scenario's, and the files' amounts of {listed(given)} are not used.")
    kept = [one for one in reactions if one.reactants or one.products]
    return trimmed(attrs.evolve(scheme, definitions=definitions, notes=notes), kept)


def _with_own_variables(scheme: Scheme, host: Host) -> Scheme:
    """A name that both define keeps its own meaning in each."""
    notes = list(scheme.notes)
    if taken := [name for name in scheme.wanted if name in host.variables]:
        notes.append(f"the files leave {listed(taken)} open, and {host.name} gives what it has under those names.")
    new = {name: re.sub(r"\W+", "_", f"{name}_file") for name in scheme.definitions if name in host.variables}
    if not new:
        return attrs.evolve(scheme, notes=notes)

    def respelt(node: expressions.Node) -> expressions.Node:
        return expressions.name(new.get(node.value, node.value)) if node.kind == "name" else node

    def renamed(text: str) -> str:
        return expressions.printed(expressions.rewritten(tree_of(text), respelt))

    notes.append(f"{host.name} has its own {listed(list(new))}, so the files' are {listed(list(new.values()))}.")
    definitions = {new.get(name, name): renamed(text) for name, text in scheme.definitions.items()}
    reactions = [attrs.evolve(one, rate=renamed(one.rate)) for one in scheme.reactions]
    return attrs.evolve(scheme, definitions=definitions, reactions=reactions, notes=notes)


def _repeated(scheme: Scheme, host: Host, names: Mapping[str, str]) -> list[str]:
    """Mechanisms differ in products and in how they write the air, so only what reacts is compared."""
    if not host.reactions:
        return []
    in_files = set()
    for one in scheme.reactions:
        gases = [split_phase(names[name])[0] for name, count in one.reactants for _ in range(round(count))]
        in_files.add((tuple(sorted(gases)), one.is_photolysis))
        if len(gases) == 1 and gases[0] in host.gases:
            # A rate with the sum RO2 stands for a reaction with each of its members.
            partners = {split_phase(names[name])[0] for name in reached([one.rate], scheme.definitions).species}
            in_files |= {(tuple(sorted([*gases, other])), one.is_photolysis) for other in partners & host.gases}
    return [
        name
        for name, (gases, has_light) in host.reactions.items()
        if (key := tuple(sorted(gas for gas in gases if gas not in AIR))) and (key, has_light) in in_files
    ]


def _notes(host: Host, matches: Mapping[str, str], names: Mapping[str, str], replaced: list[str]) -> list[str]:
    shown = {name: target.removesuffix("(g)") for name, target in names.items()}
    pairs = [name if name == shown[name] else f"{name} = {shown[name]}" for name in matches]
    notes = [f"matched to {host.name}: {', '.join(pairs) or 'no gas'}. Correct any of these under [mechanism.match]."]
    for target, count in Counter(matches.values()).items():
        if count > 1 and target.endswith("(g)"):
            same = [name for name in matches if matches[name] == target]
            notes.append(
                f"{listed(same)} are now one gas, with the reactions of each. To keep isomers apart, give their "
                "formulas under [mechanism.named_species] in place of a match."
            )
    if apart := [f"{name} as {shown[name]}" for name in names if name not in matches and name != shown[name]]:
        notes.append(f"kept apart from what {host.name} has under the same name: {', '.join(apart)}.")
    if replaced:
        notes.append(
            f"the files have the reactants of these reactions of {host.name}, which are off: {', '.join(replaced)}."
        )
    return notes
