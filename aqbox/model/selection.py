"""Which of a model's quantities a run keeps."""

from collections.abc import Iterable

from aqbox.errors import Faults, InputError, quote
from aqbox.model.catalog import BUDGET_BY_SIZE, BY_PHASE, BY_SIZE, COLLECTED_WATER, ON_REQUEST, Catalog, split_request
from aqbox.model.pools import is_part, named_pool, stored_for
from aqbox.model.variables import FOG_TIME, Variables
from aqbox.quantities.names import split_unit

EVERYTHING = "*"  # but what is made only on request

# Kept with any selection, since units cannot be converted without them.
ALWAYS_KEPT = (
    "air.temperature",
    "air.pressure",
    "air.lwc",
    "air.liquid_water",
    "air.mixing_height",
    "air.fog",
    FOG_TIME,
    f"{BY_SIZE}.water_share",
    f"{BY_SIZE}.radius",
    f"{BY_SIZE}.dry_radius",
    f"{BY_SIZE}.population",
    COLLECTED_WATER,
)


def selection(variables: Variables, usual: Catalog, select: Iterable[str]) -> tuple[Catalog, list[str]]:
    """The catalog with any budgets that were requested, and the stored names to keep."""
    faults, names = Faults("select"), []
    for label in [select] if isinstance(select, str) else select:
        with faults.at():
            section, family, _ = split_request(name := split_unit(label)[0])
            if (group := name.removesuffix(".*")) in ON_REQUEST:
                raise InputError(f"{quote(name)} needs a family after it: write {group}.FAMILY.")
            if section == BUDGET_BY_SIZE and not usual.has_classes:
                raise InputError(f"{quote(name)}: this run has no size classes. Turn on [process.drop_spectrum].")
            if section:
                variables.request(section, usual.stored_family(family))
            if (pool := named_pool(usual, name, phased=True)) and is_part(usual, pool):
                variables.request(BY_PHASE, pool.family)
            names.append(name)
    is_extended = variables.by_name.keys() - usual.units.keys() or variables.by_phase != [*usual.by_phase]
    catalog = variables.catalog() if is_extended else usual
    chosen = [name for name in ALWAYS_KEPT if name in catalog.units]
    for name in names:
        with faults.at():
            chosen += list(usual.units) if name == EVERYTHING else _stored_names(name, catalog)
    faults.raise_any()
    return catalog, list(dict.fromkeys(chosen))


def _stored_names(name: str, catalog: Catalog) -> list[str]:
    def starting(prefix: str) -> list[str]:
        return [one for one in catalog.units if one.startswith(prefix)]

    section, family, term = split_request(name)
    if section and term in ("", "*"):
        return starting(f"{section}.{catalog.stored_family(family)}.")
    if pool := named_pool(catalog, name, phased=True):
        return stored_for(catalog, pool)
    if name.endswith(".*") and (group := starting(name[:-1])):
        return group
    if name.startswith(("budget.", "rate.")) and name.count(".") == 1:
        section, family = name.split(".")[0], catalog.stored_family(name.split(".")[1])
        return [one for one in catalog.units if one.startswith(f"{section}.{family}.") or one == f"total.{family}"]
    return [variable] if (variable := catalog.find(name).variable) else []
