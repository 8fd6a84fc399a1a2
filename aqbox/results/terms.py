"""The sources and sinks of a pool, each as what it has added so far: in ppb, by member and time."""

import functools
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from aqbox.errors import InputError, quote
from aqbox.model import pools
from aqbox.model.catalog import BY_PHASE, EXTENT
from aqbox.model.pools import Pool
from aqbox.model.routes import DROPS, GAS
from aqbox.processes.contributions import Array
from aqbox.results.contents import Contents

HELD, AT_EQUILIBRIUM = "held", "equilibrium_uptake"
OTHERS = {True: "other sources", False: "other sinks"}


class Term(NamedTuple):
    process: str
    so_far: Callable[[], Array]
    equation: str = ""  # of a reaction of the mechanism
    rate: str = ""  # the name of its rate, where that may be stored


def amount_of(contents: Contents, pool: Pool) -> Array:
    return _weighted(contents, {f"{name} [ppb]": n for name, n in pools.amount_terms(contents.catalog, pool).items()})


def terms_of_pool(contents: Contents, pool: Pool, *, by_reaction: bool) -> dict[str, Term]:
    """By process; or with each reaction of the mechanism on its own, under its name."""
    catalog = contents.catalog
    is_part = pools.is_part(catalog, pool)
    if not is_part and not by_reaction:
        prefix = f"budget.{pool.family}."
        stored = {name.removeprefix(prefix): name for name in sorted(catalog.units) if name.startswith(prefix)}
        return {process: _stored_term(contents, process, name) for process, name in stored.items()}
    if not is_kept(contents, pool):
        wanted = f"budget.{pool.phase}.{pool.plain}"
        raise InputError(
            f'this result lacks the sources and sinks of {quote(pool.label)}. Run it with select=["*", "{wanted}"]'
            + (f", or ask for {quote(pool.plain)} in all phases." if is_part else ".")
        )
    terms = {one: _stored_term(contents, one, name) for one, name in pools.process_terms(catalog, pool).items()}
    extents: dict[str, dict[str, float]] = {}
    for name, gain in pools.reaction_gains(catalog, pool):
        key = name if by_reaction else catalog.reactions[name].process
        key = f"{key} (reaction)" if key in terms else key
        extents.setdefault(key, {})[f"{EXTENT}.{name}"] = gain
    for key, gains in extents.items():
        process, equation, _ = catalog.reactions[next(iter(gains)).removeprefix(f"{EXTENT}.")]
        terms[key] = Term(process, functools.partial(_weighted, contents, gains), equation * by_reaction)
    if is_part and (name := _unbooked(contents, pool)):
        terms[name] = Term(name, functools.cache(functools.partial(_remainder, contents, pool, list(terms.values()))))
    return terms


def is_kept(contents: Contents, pool: Pool) -> bool:
    """Whether the result has all that the pool's sources and sinks are made of."""
    catalog = contents.catalog
    has_parts = not pools.is_part(catalog, pool) or pool.family in catalog.by_phase
    return has_parts and all(name in contents.arrays for name in pools.stored_for(catalog, pool))


def leading(changes: Mapping[str, float], most: int | None) -> dict[str, list[str]]:
    """The largest sources and then the largest sinks, each alone; what is left of either kind goes under one name."""
    groups: dict[str, list[str]] = {}
    for is_source, others in OTHERS.items():
        ranked = [name for name, change in changes.items() if (change > 0 if is_source else change < 0)]
        ranked.sort(key=lambda name: -abs(changes[name]))
        shown = len(ranked) if most is None or len(ranked) <= most + 1 else most
        groups |= {name: [name] for name in ranked[:shown]}
        groups |= {f"{len(ranked) - shown} {others}": ranked[shown:]} if ranked[shown:] else {}
    return groups


def _stored_term(contents: Contents, process: str, name: str) -> Term:
    rate = "" if name.startswith(BY_PHASE) else f"rate.{name.removeprefix('budget.')}"
    return Term(process, functools.partial(_weighted, contents, {name: 1.0}), rate=rate)


def _weighted(contents: Contents, weights: Mapping[str, float]) -> Array:
    nothing = 0 * contents.values("air.fog")[0]
    return sum((weight * contents.values(name)[0] for name, weight in weights.items()), nothing)


def _unbooked(contents: Contents, pool: Pool) -> str:
    """The name of what changes a part of a family with no flux of its own, if anything does."""
    catalog = contents.catalog
    if pool.phase == GAS and f"budget.{pool.family}.{HELD}" in catalog.units:
        return HELD
    is_shared = not set(catalog.at_equilibrium).isdisjoint(catalog.phases[pool.family].get(DROPS, ()))
    return AT_EQUILIBRIUM if is_shared and pool.phase in (GAS, DROPS) and _has_water(contents) else ""


def _has_water(contents: Contents) -> bool:
    """A short fog may fall between two outputs."""
    return bool(contents.water.any() or contents.values("air.fog_time")[0].any())


def _remainder(contents: Contents, pool: Pool, booked: list[Term]) -> Array:
    amount = amount_of(contents, pool)
    return amount - amount[:, :1] - sum((term.so_far() for term in booked), np.zeros(1))
