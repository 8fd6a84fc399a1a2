"""Picks out of a result what is worth showing: the main ions, the gases that matter, the forms of a family."""

import warnings
from collections.abc import Iterable, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from aqbox.chemistry.formulas import split_phase
from aqbox.model.catalog import BY_SIZE
from aqbox.processes.contributions import Array
from aqbox.quantities.names import split_unit
from aqbox.results import featured
from aqbox.results.budgets import processes_of
from aqbox.results.contents import Contents

MOST_GASES = 18  # in a summary


@attrs.frozen(eq=False)
class GasFate:
    """In ppb, by member and time. `total` and `supplied` count the gas in all its forms, ions and salts too."""

    gas: Array
    total: Array
    supplied: Array  # at the start, and added since
    held: bool


def percentiles(values: Array, levels: float | list[float]) -> Array:
    """Over the members that have a value."""
    if len(values) == 1:
        return np.broadcast_to(values[0], np.shape(levels) + values.shape[1:])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # where none has, or one is infinite
        if np.ndim(levels) == 0 and levels == 50:
            return np.nanmedian(values, axis=0)
        return np.nanpercentile(values, levels, axis=0)


def median(values: Array) -> Array:
    return percentiles(values, 50)


def mean(values: Array) -> Array:
    """Over the members that have a value. Unlike medians, the means of a budget's terms add up."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return np.nanmean(values, axis=0)


def peak(values: Array) -> float:
    """The largest magnitude, or zero if there is no number."""
    return float(np.abs(values[np.isfinite(values)]).max(initial=0.0))


def dissolved_species(contents: Contents) -> list[str]:
    """Those that were kept, solids included."""
    species = contents.catalog.species
    return [name for name in species if split_phase(name)[1] != "g" and f"drops.{name}" in contents.arrays]


def main_ions(contents: Contents, outputs: NDArray[np.intp], most: int = 7) -> list[str]:
    """Those that carry at least 1 % of the charge at one of these outputs, largest first."""
    species = contents.catalog.species
    ions = [name for name in dissolved_species(contents) if species[name].equivalents]
    charge = {ion: median(contents.values(f"drops.{ion} [ueq/L]")[0][:, outputs]) for ion in ions}
    in_all = sum(charge.values())
    main = [ion for ion in ions if (charge[ion] > 0.01 * in_all).any()]
    return sorted(main, key=lambda ion: -peak(charge[ion]))[:most]


def pathway_rates(contents: Contents, family: str) -> tuple[dict[str, Array], str]:
    """Of the processes that are making a family at the first output: (member, 1); and their unit."""
    if not contents.has(f"total.{family}") and not any(one.startswith(f"rate.{family}.") for one in contents.arrays):
        return {}, ""
    unit = "ppb/h" if (contents.values("air.fog")[0][:, 0] == 0).any() else "M/s"
    unit = "ug/m3/h" if unit != "M/s" and contents.water[:, 0].all() else unit  # as is usual for haze
    names = {one: f"rate.{family}.{one}" for one in processes_of(contents.catalog, family, "rate")}
    rates = {one: contents.values(f"{name} [{unit}]")[0][:, :1] for one, name in names.items() if contents.has(name)}
    return {one: values for one, values in rates.items() if (values > 0).any()}, unit


def selected_labels(contents: Contents, select: Iterable[str]) -> list[str]:
    """Those that are one number at each time, with a group such as `gas.*` spelt out."""
    labels = []
    for label in select:
        name = split_unit(label)[0]
        group = [one for one in contents.arrays if one.startswith(name[:-1])] if name.endswith(".*") else []
        group = [one for one in group if peak(contents.arrays[one])]
        labels += group or [label] * contents.has(name)
    return [label for label in dict.fromkeys(labels) if not label.strip().startswith(BY_SIZE)]


def is_varied(contents: Contents, name: str) -> bool:
    return any(split_unit(label)[0] == name for label in contents.member_inputs)


def wet_populations(contents: Contents) -> dict[str, str]:
    """In wet haze, the prefix of each one's names by its label. An empty one's pH means nothing, so it is left out."""
    if "aerosol.water" not in contents.catalog.units or contents.has_sizes:
        return {}
    each = {name: f"aerosol.{name}" for name in contents.catalog.populations if contents.has(f"aerosol.{name}.water")}
    waters = {name: peak(contents.values(f"{prefix}.water")[0]) for name, prefix in each.items()}
    return {name: each[name] for name in each if waters[name] > 1e-4 * max(waters.values())} or {"": "aerosol"}


def gases(contents: Contents) -> list[str]:
    """Those that are ever present, but for the bulk gases of the air."""
    names = (name.removeprefix("gas.") for name in contents.arrays if name.startswith("gas."))
    present = [gas for gas in names if f"{gas}(g)" in contents.catalog.species and peak(contents.arrays[f"gas.{gas}"])]
    return [gas for gas in present if gas not in featured.BACKGROUND_GASES]


def is_gas_chemistry(contents: Contents) -> bool:
    """Whether gases are made and destroyed by so many reactions that the share left of each would mean little."""
    if not contents.catalog.reactions:
        return False
    present = gases(contents)
    has_cycles = len(present) > MOST_GASES or any(one in present for one in featured.RADICALS)
    return has_cycles or not contents.water.any()


def leading_gases(contents: Contents, most: int, first: Sequence[str] = ()) -> list[str]:
    """Those of `first` that the run has, and then the gases whose change, times its share of them, is largest."""

    def change(gas: str) -> float:
        values = contents.arrays[f"gas.{gas}"]
        return peak(values - values[:, :1]) ** 2 / peak(values)

    present = gases(contents)
    ranked = [*(gas for gas in first if gas in present), *sorted(present, key=change, reverse=True)]
    return list(dict.fromkeys(ranked))[:most]


def gas_fate(contents: Contents, gas: str) -> GasFate | None:
    """None if `select` dropped its budget."""
    if not contents.has(f"total.{gas}"):
        return None
    processes = processes_of(contents.catalog, gas)
    terms = [f"budget.{gas}.{process}" for process in processes]
    if not all(map(contents.has, terms)):
        return None
    total = contents.values(f"total.{gas}")[0]
    supplied = total[:, :1] + sum((np.maximum(contents.values(one)[0], 0) for one in terms), 0 * total)
    return GasFate(contents.values(f"gas.{gas}")[0], total, supplied, "held" in processes)
