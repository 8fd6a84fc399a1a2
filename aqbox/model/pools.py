"""A family in the whole box or in one phase, and the stored quantities that its sources and sinks are made of."""

from collections.abc import Iterator
from typing import NamedTuple

from aqbox.chemistry.formulas import PROTON, split_phase, undotted
from aqbox.errors import InputError, quote, suggest
from aqbox.model.catalog import BY_PHASE, EXTENT, Catalog, phase_of
from aqbox.model.routes import DROPS, GAS

TOTAL = "total"
PHASES = (GAS, DROPS, "aerosol")


class Pool(NamedTuple):
    name: str  # as it was asked for, which sets the molar mass
    family: str  # as it is stored
    phase: str  # or TOTAL

    @property
    def plain(self) -> str:
        return self.name.removesuffix("(g)")

    @property
    def label(self) -> str:
        return self.name if self.phase == TOTAL else f"{self.phase}.{self.plain}"


def pool_of(catalog: Catalog, text: str) -> Pool:
    """`OH` and `total.OH` are all of it; `gas.OH`, `drops.OH` and `aerosol.OH` are its parts."""
    phase, _, name = text.partition(".")
    if phase not in (*PHASES, TOTAL):
        phase, name = TOTAL, text
    if phase == TOTAL and name.endswith("(g)") and catalog.phases:
        phase = GAS
    if phase != TOTAL and not catalog.phases:
        raise InputError(f"{quote(text)}: this result has no budgets by phase. Ask for {quote(name)}, or run it again.")
    if phase == "aerosol" and catalog.wet:
        raise InputError(f"{quote(text)}: this run's particles hold water, and count as drops. Ask for drops.{name}.")
    if phase == GAS and (gas := catalog.standard(f"{split_phase(name)[0]}(g)")):
        name = gas  # and not an element or a solute of that name
    elif phase == GAS and name not in catalog.families:
        gases = [split_phase(one)[0] for one in catalog.species if one.endswith("(g)")]
        raise InputError(f"{quote(name)} is not a gas of this result." + suggest(name, gases))
    elif phase == DROPS and name in catalog.families:
        # Nor is the atom Cl the element.
        atoms = (one for one, parts in catalog.phases.items() if parts.get(DROPS) == {name: 1.0} and one != name)
        name = next(atoms, name)
    if catalog.standard(name) == PROTON and catalog.counted.get(PROTON, ("",))[0] == PROTON:
        raise InputError(f"{quote(name)} follows from the other ions, so it has no budget. Ask for theirs.")
    species = None if name in catalog.counted else catalog.standard(name)
    if (
        species
        and species not in catalog.counted
        and (parts := [one for one, forms in catalog.forms.items() if species in forms])
    ):
        raise InputError(f"{quote(name)} follows from an equilibrium, so it has no budget. Ask for {parts[0]}.")
    return Pool(name, catalog.stored_family(name), phase)


def named_pool(catalog: Catalog, name: str, *, phased: bool = False) -> Pool | None:
    """That of `budget.gas.OH` or `rate.gas.OH`; unless `phased`, also of `budget.OH`. None for any other name."""
    section, *rest = undotted(name).split(".")
    has_phase = len(rest) == 2 and rest[0] in (*PHASES, TOTAL) and rest[1] != "*"
    is_pool = section in ("budget", "rate") and (has_phase or (len(rest) == 1 and not phased))
    return pool_of(catalog, ".".join(rest)) if is_pool else None


def is_part(catalog: Catalog, pool: Pool) -> bool:
    """Whether the pool leaves any of its family out."""
    return pool.phase != TOTAL and bool(catalog.phases.get(pool.family, {}).keys() - {pool.phase})


def reaction_gains(catalog: Catalog, pool: Pool) -> Iterator[tuple[str, float]]:
    """Each reaction of the mechanism that changes the pool, with the moles that it adds for one of its extent."""
    phases = catalog.phases.get(pool.family, {})
    weights = {
        (phase, part): weight
        for phase, parts in phases.items()
        for part, weight in parts.items()
        if pool.phase in (TOTAL, phase)
    }
    parts = {part for _, part in weights}
    for name, reaction in catalog.reactions.items():
        counted = (
            n * weights.get((phase_of(at), part), 0.0) for (at, part), n in reaction.counts.items() if part in parts
        )
        if abs(gain := sum(counted)) > 1e-12:
            yield name, gain


def process_terms(catalog: Catalog, pool: Pool) -> dict[str, str]:
    """The stored budget of each process that can change the pool, but for those made of the mechanism's reactions."""
    if not is_part(catalog, pool):
        prefix = f"budget.{pool.family}."
    elif pool.phase in catalog.phases[pool.family]:
        prefix = f"{BY_PHASE}.{pool.family}.{pool.phase}."
    else:
        return {}
    of_reactions = {one.process for one in catalog.reactions.values()}
    stored = {name.removeprefix(prefix): name for name in catalog.units if name.startswith(prefix)}
    return {process: name for process, name in sorted(stored.items()) if process not in of_reactions}


def amount_terms(catalog: Catalog, pool: Pool) -> dict[str, float]:
    """The stored amounts that add up to the pool's, each with its weight."""
    total, phases = {f"{TOTAL}.{pool.family}": 1.0}, catalog.phases.get(pool.family, {})
    if not is_part(catalog, pool):
        return total
    gas = {f"{GAS}.{split_phase(part)[0]}": weight for part, weight in phases.get(GAS, {}).items()}
    dry = [one for name in catalog.populations if (one := f"aerosol.{name}") not in catalog.wet]
    stored = [f"{one}.{pool.family}" for one in dry] if catalog.wet else [f"aerosol.{pool.family}"]
    aerosol = {name: 1.0 for name in stored if name in catalog.units}
    if pool.phase == DROPS and DROPS in phases:
        return total | {name: -weight for name, weight in (gas | aerosol).items()}
    return {GAS: gas, "aerosol": aerosol}.get(pool.phase, {})


def stored_for(catalog: Catalog, pool: Pool) -> list[str]:
    """All that a selection must keep for the pool's sources and sinks."""
    extents = [f"{EXTENT}.{name}" for name, _ in reaction_gains(catalog, pool)]
    names = [f"{TOTAL}.{pool.family}", *amount_terms(catalog, pool), *process_terms(catalog, pool).values(), *extents]
    return [name for name in names if name in catalog.units]
