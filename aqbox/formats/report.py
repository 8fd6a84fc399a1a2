"""What was read, what does not balance, and what the host must supply."""

import collections
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence

from aqbox.errors import listed
from aqbox.formats.dependence import reached
from aqbox.formats.document import fixed_amount, labels
from aqbox.formats.scheme import AIR, Reaction, Scheme

_FEW = 10
_CONDITIONS = {
    "T": "air.temperature",
    **dict.fromkeys(("M", "O2", "N2", "air.pressure"), "air.pressure, which is 1 atm by default"),
    "H2O": "air.water_vapour, or air.relative_humidity",
    "air.solar_zenith": "the sun: air.solar_zenith, or air.latitude, air.longitude and time.start",
    "time.since_midnight": "time.start, for the hour of day",
    "air.lwc": "air.lwc",
    "drops.radius": "air.drop_radius, or size classes",
}


def report(scheme: Scheme, notes: Sequence[str], *, whole: bool = False) -> str:
    """`whole` lists every reaction that does not balance."""
    sections = {
        "Files": (f"{path}  ({kind})" for path, kind in scheme.files.items()),
        "Read": _contents(scheme),
        "Balance": _balance(scheme, whole),
        "The host must supply": _needs(scheme),
        "It cannot run, because": _obstacles(scheme),
        "Notes": notes,
    }
    return sectioned(sections)


def sectioned(sections: Mapping[str, Iterable[str]]) -> str:
    bodies = {heading: "\n".join(map(_wrapped, lines)) for heading, lines in sections.items()}
    return "\n\n".join(f"{heading}\n{body}" for heading, body in bodies.items() if body)


def _wrapped(line: str) -> str:
    options = {"break_long_words": False, "break_on_hyphens": False}
    return textwrap.fill(line, 118, initial_indent="  ", subsequent_indent="      ", **options)  # type: ignore[arg-type]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1 and not noun.endswith('s'))}"


def _of_which(counts: dict[str, int]) -> str:
    parts = [f"{number:,} {kind}" for kind, number in counts.items() if number]
    return f", of which {listed(parts)}" if parts else ""


def _contents(scheme: Scheme) -> Iterator[str]:
    species, reactions = scheme.species.values(), scheme.reactions
    kinds = {"dissolved": sum(one.is_dissolved for one in species), "fixed": sum(one.is_fixed for one in species)}
    yield _count(len(species), "species") + _of_which(kinds)
    distinct = {(frozenset(one.reactants), frozenset(one.products), one.is_photolysis) for one in reactions}
    kinds = {
        "in light": sum(one.is_photolysis for one in reactions),
        "both ways": sum(bool(one.reverse) for one in reactions),
        "with the equation of another, to whose rate they add": len(reactions) - len(distinct),
    }
    yield _count(len(reactions), "reaction") + _of_which(kinds)
    if scheme.definitions:
        yield f"{_count(len(scheme.definitions), 'named expression')}: {listed(list(scheme.definitions))}"
    amounts = {
        "initial amount": sum(map(bool, scheme.initial.values())) + len(scheme.nuclei),
        "emission": len(scheme.emissions),
        "deposition rate": len(scheme.deposition),
    }
    given = [_count(number, kind) for kind, number in amounts.items() if number]
    if given := given + ([] if scheme.temperature is None else [f"a temperature of {scheme.temperature:g} K"]):
        yield f"{listed(given)}, for a scenario that gives none"


def gaps(reaction: Reaction, scheme: Scheme) -> dict[str, float] | None:
    """What its products hold beyond its reactants. None if neither the atoms nor the charges tell."""
    terms = [(scheme.species[name], -n) for name, n in reaction.reactants]
    terms += [(scheme.species[name], n) for name, n in reaction.products]
    has_atoms = all(species.is_complete for species, _ in terms)
    if not has_atoms and not any(species.charge for species, _ in terms):
        return None
    sums: dict[str, float] = collections.defaultdict(float)
    for species, count in terms:
        for key, atoms in (*(species.elements.items() if has_atoms else ()), ("charge", species.charge)):
            sums[key] += count * atoms
    return {key: gap for key, gap in sorted(sums.items()) if abs(gap) > 1e-9}


def _balance(scheme: Scheme, whole: bool) -> Iterator[str]:
    found = [(label, one, gaps(one, scheme)) for label, one in zip(labels(scheme), scheme.reactions, strict=True)]
    unbalanced = [(label, one, gap) for label, one, gap in found if gap]
    unknown = [name for name, one in scheme.species.items() if not one.is_complete]
    if checked := sum(gap is not None for *_, gap in found):
        counts = collections.Counter(key for *_, gap in unbalanced for key in gap)
        kinds = ", ".join(f"{number:,} in {key}" for key, number in counts.most_common())
        yield f"{_count(checked, 'reaction')} checked, {len(unbalanced):,} unbalanced" + f": {kinds}" * bool(kinds)
    if unknown:
        yield (
            f"The files do not give all the atoms of {_count(len(unknown), 'species')}: {listed(unknown)}. "
            "Their reactions are checked only for charge, if they have ions."
        )
    # Most mechanisms leave out O2 and water on purpose.
    unbalanced.sort(key=lambda entry: entry[2].keys() <= {"H", "O"})
    for label, reaction, gap in unbalanced[: None if whole else _FEW]:
        changes = ", ".join(f"{key} {change:+.4g}" for key, change in gap.items())
        yield f"{label} ({reaction.place}): {reaction.equation}; {changes}"
    if not whole and len(unbalanced) > _FEW:
        yield f"and {len(unbalanced) - _FEW:,} more, which --all lists"


def open_names(scheme: Scheme) -> list[str]:
    """Those that the scenario's [variables] must give."""
    amounts = [fixed_amount(scheme, one) for one in scheme.species.values() if one.is_fixed]
    return [*scheme.wanted, *(one for one in amounts if isinstance(one, str) and one not in AIR)]


def _needs(scheme: Scheme) -> Iterator[str]:
    texts: Iterable[str] = [text for one in scheme.reactions for text in (one.rate, one.reverse)]
    names = {"T", *reached(texts, scheme.definitions).names}
    names |= {str(fixed_amount(scheme, one)) for one in scheme.species.values() if one.is_fixed}
    names |= {"air.lwc"} if any(one.is_dissolved for one in scheme.species.values()) else set()
    names -= set() if scheme.temperature is None else {"T"}
    yield from dict.fromkeys(text for name, text in _CONDITIONS.items() if name in names)
    if wanted := open_names(scheme):
        shown = [f"{name} [{unit}]" if (unit := scheme.units.get(name)) else name for name in wanted]
        yield f"{_count(len(wanted), 'value')} under [variables]: {', '.join(shown)}"
        yield from scheme.advice
    if scheme.functions:
        yield f"{_count(len(scheme.functions), 'function')}: {', '.join(scheme.functions)}"


def _obstacles(scheme: Scheme) -> Iterator[str]:
    for name, place in list(scheme.functions.items())[:1]:
        yield f"{place}: no file defines the function {name}. Those above must stand under #INLINE F90_RATES."
