"""The panels that suit a result when none are asked for."""

from collections.abc import Sequence

from aqbox.figures import chemistry, growth, haze
from aqbox.figures.frame import MOST_WIDE, Panel, is_long
from aqbox.figures.gases import gases_panel, main_gases_panel, radicals_panel
from aqbox.figures.members import is_grid, numeric_inputs
from aqbox.figures.quantities import quantity_panel
from aqbox.figures.sizes import size_panel
from aqbox.figures.sources import budget_panel, turnover_panel
from aqbox.figures.sweeps import map_panel, pathways_panel, response_panel
from aqbox.model.catalog import BY_SIZE, COLLECTED
from aqbox.model.pools import TOTAL, Pool
from aqbox.model.selection import ALWAYS_KEPT
from aqbox.results.budgets import fitting_unit, processes_of, varies
from aqbox.results.contents import Contents
from aqbox.results.featured import METAL, PRECURSOR, PRODUCT, REDUCED_METAL
from aqbox.results.highlights import gases, is_gas_chemistry, is_varied, median, peak, wet_populations
from aqbox.results.periods import period_of
from aqbox.results.sources import leading_pools
from aqbox.results.spectra import is_reacting

MOST_SELECTED = 8
_MOST_ON_A_PAGE = 8
_COLLECTED_PH = f"{COLLECTED}.pH"


def default_panels(contents: Contents) -> list[Panel]:
    if contents.members and contents.members > 1:
        return _of_ensemble(contents)
    panels = [] if 0 < len(_selected(contents)) <= MOST_SELECTED else _of_run(contents)
    return panels or [named_panel(contents, name) for name in _selected(contents)[:MOST_SELECTED] or ["air.lwc"]]


def named_panel(contents: Contents, label: str, keyed: bool = True) -> Panel:
    if label.strip().startswith(BY_SIZE):
        return size_panel(contents, label) if contents.has_sizes else haze.population_panel(contents, label)
    return quantity_panel(contents, label, keyed=keyed)


def headline_names(contents: Contents, *, at_end: bool = False) -> list[str]:
    """For an ensemble: what was selected; or else pH, sulfate and the gases in which members differ most.

    A pH that is the input gives way to the S(IV) that it dissolves.
    """
    selected = [name for name in _selected(contents) if not name.startswith(BY_SIZE)]
    if 0 < len(selected) <= MOST_SELECTED:
        return selected
    always_fog = not (contents.values("air.fog")[0] == 0).any()
    sulfate = f"drops.{PRODUCT}" if always_fog and contents.has(f"drops.{PRODUCT}") else f"total.{PRODUCT} [nmol/m3]"
    acidity = [f"drops.{PRECURSOR}"] if is_varied(contents, "drops.pH") else ["drops.pH", _COLLECTED_PH]
    names = [name for name in (*acidity, sulfate) if _shows(contents, name)]

    def change(gas: str) -> tuple[float, float]:
        values = contents.values(f"gas.{gas}")[0]
        spread = peak((values - median(values))[:, -1 if at_end else slice(None)])
        return round(spread / peak(values), 3) * spread, peak(values - values[:, :1])

    names += [f"gas.{gas}" for gas in sorted(gases(contents), key=change, reverse=True)[: 4 - len(names)]]
    return names or selected[:MOST_SELECTED] or ["air.lwc"]


def _of_run(contents: Contents) -> list[Panel]:
    has_redox = _shows(contents, f"drops.{REDUCED_METAL}")
    metal = METAL.partition("(")[0] if has_redox else METAL
    forms = [chemistry.forms_panel(contents, family) for family in (PRECURSOR, metal)]
    is_haze = bool(wet_populations(contents))
    if len(contents.times) == 1 and is_haze:
        return [panel for panel in (*haze.make_up_panels(contents), chemistry.rates_panel(contents, PRODUCT)) if panel]
    if len(contents.times) == 1:
        panels = [chemistry.ions_panel(contents), chemistry.rates_panel(contents, PRODUCT), *forms]
        found = [panel for panel in panels if panel] + _by_size(contents)
        return found or [quantity_panel(contents, f"gas.{gas}") for gas in gases(contents)[:MOST_SELECTED]]
    ph = chemistry.ph_panel(contents) if _shows(contents, "drops.pH") else None
    radicals = [one for phase in ("gas", "drops") if (one := radicals_panel(contents, phase))]
    gas = main_gases_panel(contents) if is_gas_chemistry(contents) else gases_panel(contents)
    ground = chemistry.ground_panel(contents)
    if is_gas_chemistry(contents) and not contents.water.any():
        turnover = [turnover_panel(contents, pool) for pool in leading_pools(contents)]
        return [panel for panel in (gas, *radicals, *turnover, ground) if panel]
    product = Pool(PRODUCT, PRODUCT, TOTAL)
    unit = fitting_unit(period_of(contents), product)[0] if _shows(contents, f"total.{PRODUCT}") else "ppb"
    unit = "nmol/m3" if unit == "uM" and (ground or is_long(contents)) else unit
    budget = budget_panel(contents, product, unit) if _has_budget(contents) else None
    if is_haze:
        wet = [draw(contents) for draw in (haze.ph_panel, haze.water_panel, haze.solutes_panel)]
        budget = budget if budget and varies(contents.values(f"total.{PRODUCT}")[0]) else None
        return _at_most(MOST_WIDE, [*wet, budget, gas, *radicals, ground], radicals)
    if growth.can_draw(contents):
        first, dry = (growth.figure_panels(contents, name) for name in ("growth", "dry_spectrum"))
        if not (ph and is_reacting(contents, "drops").any()):
            return first + [panel for panel in (gas, ground) if panel] + dry
        panels = [ph, budget, gas, ground, *radicals]
        return first + [panel for panel in panels if panel] + dry + _history(contents)
    if is_long(contents):
        panels = [
            ph,
            forms[1] if has_redox else chemistry.reservoirs_panel(contents, PRODUCT, unit),
            budget,
            gas,
            *radicals,
            ground,
        ]
        return _at_most(_MOST_ON_A_PAGE, [*panels, *_by_size(contents)], radicals)
    found = [panel for panel in (ph, budget, gas, *radicals, ground, *forms) if panel]
    if len(found) % 2 and (ions := chemistry.ions_panel(contents)):
        found.insert(min(3, len(found)), ions)
    return _at_most(_MOST_ON_A_PAGE, [*found, *_by_size(contents)], [*forms[:1], *radicals, *forms[1:]])


def _at_most(count: int, panels: Sequence[Panel | None], spare: Sequence[Panel | None]) -> list[Panel]:
    """The `spare` ones give way, from the last."""
    found = [panel for panel in panels if panel]
    for panel in reversed(spare):
        if panel and len(found) > count:
            found.remove(panel)
    return found


def _of_ensemble(contents: Contents) -> list[Panel]:
    inputs, names, instant = numeric_inputs(contents), headline_names(contents), len(contents.times) == 1
    first = names[: 2 + (_COLLECTED_PH in names)]
    if len(inputs) == 1 and (instant or inputs[0].name == "drops.pH"):
        if pathways := pathways_panel(contents, PRODUCT, inputs[0]):
            return [pathways]
        if instant:
            return [response_panel(contents, name, inputs[0], at == 0) for at, name in enumerate(names)]
    if len(inputs) == 2 and is_grid(*inputs):
        maps = [map_panel(contents, name, *inputs) for name in (names if instant else first)]
        return maps if instant else [named_panel(contents, name, at == 0) for at, name in enumerate(first)] + maps
    if growth.can_draw(contents):
        others = [named_panel(contents, name, False) for name in ("air.drop_number", *first) if contents.has(name)]
        return growth.figure_panels(contents, "growth") + others + growth.figure_panels(contents, "dry_spectrum")
    return [named_panel(contents, name, at == 0) for at, name in enumerate(names)] + _by_size(contents)


def _history(contents: Contents) -> list[Panel]:
    names = (f"{BY_SIZE}.pH", f"{BY_SIZE}.{PRODUCT}")
    return [growth.history_panel(contents, name) for name in names if _shows(contents, name)]


def _by_size(contents: Contents) -> list[Panel]:
    names = (f"{BY_SIZE}.pH", f"{BY_SIZE}.{PRODUCT}")
    return [named_panel(contents, name) for name in names if _shows(contents, name)]


def _selected(contents: Contents) -> list[str]:
    """Nothing, unless `select` chose among the quantities."""
    if len(contents.arrays) == len(contents.catalog.units):
        return []
    chosen = [name for name in contents.arrays if name not in ALWAYS_KEPT]
    return [name for name in chosen if not name.startswith("air.") or contents.class_radius == "dry_radius"]


def _shows(contents: Contents, label: str) -> bool:
    return contents.has(label.partition(" [")[0]) and bool(peak(contents.values(label)[0]))


def _has_budget(contents: Contents) -> bool:
    return _shows(contents, f"total.{PRODUCT}") and all(
        contents.has(f"budget.{PRODUCT}.{process}") for process in processes_of(contents.catalog, PRODUCT)
    )
