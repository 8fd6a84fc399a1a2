"""Where a family came from and went over a period. Each value is an array over members."""

import attrs
import numpy as np

from aqbox.errors import InputError, quote, suggest
from aqbox.model.catalog import AMOUNT_UNITS, BUDGET_BY_SIZE, BY_REACTION, Catalog
from aqbox.model.pools import TOTAL, Pool, pool_of
from aqbox.model.routes import DROPS, GAS
from aqbox.processes.contributions import Array
from aqbox.quantities.amounts import Basis, Substance, measure
from aqbox.quantities.names import split_unit
from aqbox.results import featured
from aqbox.results.periods import Period, midpoints
from aqbox.results.terms import Term, amount_of, terms_of_pool

# The row that closes a budget counted against something that itself changes.
_DILUTIONS: dict[Basis, str] = {
    "air": "",
    "volume": "change in air density",
    "water": "change in water",
    "area": "change in air column",
    "pressure": "change in pressure",
}
_SECTIONS = {"process": "budget", "reaction": BY_REACTION, "size": BUDGET_BY_SIZE}
_PER_AIR = AMOUNT_UNITS["budget"]
_USUAL_UNITS = {"water": "g/m3", "number": "1/cm3"}  # of what nobody counts in moles


@attrs.frozen(eq=False)
class Budget:
    unit: str
    start: Array
    terms: dict[str, Array]  # by process, or by reaction
    others: dict[str, Array]  # what else changed the amount
    end: Array
    described: dict[str, Term]  # the same terms

    def rows(self) -> dict[str, Array]:
        changes = self.terms | self.others
        residual = self.end - self.start - sum(changes.values())
        return {"start": self.start, **changes, "end": self.end, "residual": residual}


def processes_of(catalog: Catalog, family: str, section: str = "budget") -> list[str]:
    """Those that can change a family."""
    prefix = f"{section}.{catalog.stored_family(family)}."
    return sorted(name.removeprefix(prefix) for name in catalog.units if name.startswith(prefix))


def terms_of(catalog: Catalog, family: str, by: str) -> dict[str, str]:
    """The stored name of each term of a budget."""
    if by not in _SECTIONS:
        raise InputError(f"by: {quote(by)} is unknown." + suggest(str(by), _SECTIONS))
    if by == "size" and not catalog.has_classes:
        raise InputError("this run has no size classes. Turn on [process.drop_spectrum].")
    prefix, terms = f"{_SECTIONS[by]}.{catalog.stored_family(family)}", processes_of(catalog, family, _SECTIONS[by])
    if not terms and by != "process" and (by == "size" or processes_of(catalog, family)):
        raise InputError(f'this result has no budget of {family} by {by}. Run it with select=["*", "{prefix}"].')
    return {term: f"{prefix}.{term}" for term in terms}


def reactions_of(catalog: Catalog, family: str) -> list[str]:
    """Those of a family's processes that move no element into or out of the box."""
    elements = {one for substance in catalog.species.values() for one in substance.elements} & {*catalog.families}
    moving = {"held", *processes_of(catalog, family, "ground")}
    moving.update(process for element in elements for process in processes_of(catalog, element))
    # Lumped reactions only lose count of an element.
    moving -= {*catalog.lumping, *(step.process for step in catalog.reactions.values())}
    return [process for process in processes_of(catalog, family) if process not in moving]


def close_budget(period: Period, label: str, *, by_reaction: bool = False) -> Budget:
    """Each gain is converted at the conditions of its time; what their change does to the amount is a row."""
    contents = period.contents
    name, unit = split_unit(label)
    pool, unit = pool_of(contents.catalog, name), unit or _PER_AIR
    family, described = pool.name, terms_of_pool(contents, pool, by_reaction=by_reaction)
    factor = period.at_times(contents.factor(f"total.{family} [{unit}]"))
    basis = measure(unit, _substance(contents.catalog, family)).basis
    if basis == "water" and _is_ever_dry(period):
        raise InputError(
            f"{quote(label)}: the air is clear for part of the period, so its budget cannot be counted per "
            "litre. Use ppb or nmol/m3, or a start and an end within one fog."
        )
    total, mean_factor = period.at_times(amount_of(contents, pool)), midpoints(factor)
    terms = {key: (period.gains(one.so_far(), one.rate) * mean_factor).sum(axis=1) for key, one in described.items()}
    others = {}
    if period.during:
        gains = sum((np.diff(period.at_times(one.so_far())) for one in described.values()), 0 * mean_factor)
        name = "net in clear air" if period.during == "fog" else "net in fog"
        others[name] = (gains * mean_factor).sum(axis=1) - sum(terms.values())
    if varies(factor):
        others[_DILUTIONS[basis]] = (midpoints(total) * np.diff(factor)).sum(axis=1)
    return Budget(unit, total[:, 0] * factor[:, 0], terms, others, total[:, -1] * factor[:, -1], described)


def fitting_unit(period: Period, pool: Pool) -> tuple[str, str]:
    """One in which a budget needs no row for changing conditions, and the reason where it is not plain."""
    contents, total = period.contents, f"total.{pool.name}"
    if pool.family in _USUAL_UNITS:
        return _USUAL_UNITS[pool.family], ""
    is_gas_chemistry = contents.catalog.reactions and not contents.water.any()
    if pool.phase == GAS or (pool.phase == TOTAL and is_gas_chemistry):
        return "ppb", ""
    if varies(period.at_times(contents.factor(f"{total} [nmol/m3]"))):
        return "ppb", " (per mole of air, as the air's density changes)"
    if (period.fog_share < 1).any() or (period.values("air.fog") < 1).any():
        return "nmol/m3", ""
    if varies(period.at_times(contents.water)):
        return "nmol/m3", " (of air, as the water changes)"
    if pool.phase == DROPS:
        return "uM", ""
    if pool.phase == TOTAL and contents.has(stored := f"drops.{pool.family}"):
        dissolved, in_all = (np.nansum(period.values(f"{name} [ppb]")) for name in (stored, total))
        if dissolved > 0.99 * in_all:
            return "uM", ""
    return "nmol/m3", ""


def removal_measures(period: Period, family: str) -> dict[str, Array]:
    """By "name [unit]". Waldman (1986), chapter 7, with each ratio taken between integrals over time."""
    catalog = period.contents.catalog
    family, unit = split_unit(family)
    sinks, substance = processes_of(catalog, family, "ground"), _substance(catalog, family)
    nothing = 0 * period.values("air.fog")[:, 0]

    def deposited(unit: str) -> Array:
        return sum((_gains(period, "ground", family, one, unit).sum(axis=1) for one in sinks), nothing)

    units = ["umol/m2", *["ueq/m2"] * bool(substance.equivalents)]
    units += [f"kg {element}/ha" for element in "NS" if element in substance.elements]
    units += [unit] if unit else []
    loading, amount = period.integral(f"total.{family} [umol/m3]"), deposited("umol/m2")
    with np.errstate(divide="ignore", invalid="ignore"):
        column = period.integral(f"total.{family} [umol/m2]") if sinks else loading
        return {
            "duration [h]": period.seconds / 3600,
            "airborne [nmol/m3]": 1e3 * loading / period.seconds,
            **{f"deposition [{one}]": deposited(one) for one in units},
            "deposition_velocity [cm/s]": 100 * amount / loading,
            "removal_time [h]": column / amount / 3600,
            "oxidation_rate [%/h]": _oxidation_rate(period, family) + nothing,
        }


def oxidised_family(catalog: Catalog, family: str) -> str:
    """The family whose oxidation rate goes with a budget: for sulfate, that of S(IV)."""
    is_product = catalog.stored_family(family) == featured.PRODUCT and featured.PRECURSOR in catalog.counted
    return featured.PRECURSOR if is_product else family


def _is_ever_dry(period: Period) -> bool:
    """Haze leaves water at an output with no fog; without haze, fog may have ended between two outputs."""
    water = period.contents.water
    has_haze = ((water > 0) & (period.contents.values("air.fog")[0] == 0)).any()
    if has_haze:
        return bool((period.at_times(np.sign(water)) < 1).any())
    return bool((period.fog_share < 1).any() or (period.values("air.fog") < 1).any())


def varies(values: Array) -> bool:
    """Whether any member's values change with time by more than rounding."""
    return bool((np.abs(values - values[:, :1]) > 1e-13 * np.abs(values)).any())


def _oxidation_rate(period: Period, family: str) -> Array:
    """NaN where reactions make more than they take, or where `select` dropped the precursor."""
    contents = period.contents
    oxidised = oxidised_family(contents.catalog, family)
    if oxidised != family and not contents.has(f"total.{oxidised}"):
        return np.array(np.nan)
    # The product's gain is the precursor's loss.
    sign = -1 if oxidised == family else 1
    reactions = reactions_of(contents.catalog, family)
    lost = sum(sign * _gains(period, "budget", family, one).sum(axis=1) for one in reactions)
    return np.where(lost >= 0, 100 * 3600 * lost / period.integral(f"total.{oxidised}"), np.nan)


def _gains(period: Period, section: str, family: str, process: str, unit: str = _PER_AIR) -> Array:
    stored = period.contents.catalog.stored_family(family)
    return period.gains(period.contents.values(f"{section}.{family}.{process} [{unit}]")[0], f"rate.{stored}.{process}")


def _substance(catalog: Catalog, family: str) -> Substance:
    return catalog.find(f"total.{family}").substance or Substance()
