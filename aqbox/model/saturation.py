"""The saturation ratio of each solid that the mechanism watches but does not form."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from aqbox.chemistry.equilibria import Equilibrium
from aqbox.chemistry.formulas import PROTON, WATER, Species, parse_species, split_phase
from aqbox.chemistry.solubility import Solubility, complex_of
from aqbox.model.ledger import IN_FOG
from aqbox.model.names import Names
from aqbox.model.ranges import Range

_TINY = 1e-300


def saturation_ranges(names: Names) -> Iterator[Range]:
    present = {*names.aqueous.species} if names.aqueous else set()
    for one in names.setup.mechanism.solubilities.values():
        _, *solutes = (text for text, _ in one.dissolving.equation.terms if text != WATER)
        if all(names.system.spellings.find(text) in present for text in solutes) and not _has(names, one.solid):
            who = f"{one.dissolving.name}: the drops are supersaturated with {one.solid.name}, which does not form here"
            yield Range(who, "its saturation ratio", _saturation(names, one, present), 0.0, 1.0, IN_FOG)


def _has(names: Names, species: Species) -> bool:
    """Whether the mechanism itself forms it, under any name."""
    wanted = (species.phase, species.charge, species.elements)
    formed = (names.system.species[name] for name in names.system.in_drops)
    return any((one.phase, one.charge, one.elements) == wanted for one in formed)


def _saturation(names: Names, watched: Solubility, present: set[str]) -> int:
    """The ion activity product over K, with the metal shared among the complexes that the mechanism lacks.

    A singly charged ion has the activity coefficient g of H+, and one of charge z has g^(z^2).
    """
    find, linear = names.system.spellings.find, names.schedule.linear
    logarithm = {name: _logarithm(names, name) for name in (PROTON, watched.metal)}
    log_g = linear([(names.row("drops.pH", "1"), -math.log(10)), (logarithm[PROTON], -1.0)])

    def log_quotient_over_k(law: Equilibrium, left_out: set[str]) -> list[tuple[int, float]]:
        terms = [(names.temperature_term(at), -weight) for at, weight in enumerate(law.coefficients) if weight]
        for text, count in law.equation.terms:
            if text != WATER and split_phase(text)[1] == "aq":
                terms.append((log_g, count * parse_species(text).charge ** 2))
                terms += [] if text in left_out else [(_logarithm(names, text), count)]
        return terms

    # Those that it has take their part already.
    whole = names.system.formation[str(find(watched.metal))].components
    log_whole = names.schedule.call(f"ln all {watched.metal}", _guarded_log, linear(names.in_solution(whole)))
    log_share = [(log_whole, 1.0), (logarithm[watched.metal], -1.0)] if len(names.system.forms(whole)) > 1 else []

    # Of the metal in the mechanism's forms over each complex.
    log_ratios = []
    for law in watched.complexes:
        own = {complex_of(law)[0], law.equation.terms[0][0]}
        others = {text for text, _ in law.equation.terms} - own - {WATER}
        if all(find(text) in present for text in others) and not _has(names, parse_species(complex_of(law)[0])):
            log_ratios.append(linear(log_quotient_over_k(law, own) + log_share))

    def ratio(log_saturation: Any, *log_ratios: Any) -> Any:
        return np.exp(log_saturation) / (1 + sum(np.exp(-one) for one in log_ratios)) ** power

    power = sum(count for text, count in watched.dissolving.equation.terms if find(text) == find(watched.metal))
    log_saturation = linear(log_quotient_over_k(watched.dissolving, set()))
    return names.schedule.call(f"saturation of {watched.solid.name}", ratio, log_saturation, *log_ratios)


def _guarded_log(molar: Any) -> Any:
    return np.log(np.maximum(molar, _TINY))


def _logarithm(names: Names, species: str) -> int:
    def make() -> int:
        molar = names.row(f"drops.{species}", "M")
        return names.schedule.call(f"ln {species}", _guarded_log, molar)

    return names.once(f"ln drops.{species}", make)
