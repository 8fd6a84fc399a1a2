"""`aqbox.grid` and `aqbox.sample_members`: tables of members."""

import math
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from aqbox.errors import Faults, InputError, quote
from aqbox.scenario.variation import Columns
from aqbox.studies.distributions import read_distributions, read_range
from aqbox.studies.member_tables import read_file
from aqbox.studies.members import MAX_MEMBERS, read_column, read_members

if TYPE_CHECKING:
    import pandas as pd


def grid(*axes: "Mapping[str, Any] | pd.DataFrame") -> "pd.DataFrame":
    """Members for every combination of values; the last name changes fastest.

    In a mapping, each name is an axis: a list, "linspace(1, 5, 9)" or "geomspace(0.1, 10, 5)". A DataFrame is one
    axis whose rows stay whole, so `grid({"process.oxidation_h2o2.law": laws}, sample_members(...))` gives each law
    the same sample.
    """
    faults, read = Faults("grid"), list[Columns]()
    for axis in axes:
        for label, values in axis.items() if isinstance(axis, Mapping) else ():
            with faults.at(str(label)):
                read.append({label: read_column(label, read_range(values) if isinstance(values, str) else values)})
        if not isinstance(axis, Mapping):
            with faults.at():
                read.append(read_members(read_file(axis) if isinstance(axis, str | os.PathLike) else axis))
    labels = [label for columns in read for label in columns]
    for label in labels:
        if labels.count(label) > 1:
            faults.add(label, "is given twice.")
    faults.raise_any()
    if not read:
        raise InputError("grid: wanted values by name, such as {'gas.SO2 [ppb]': [5, 10, 20]}.")
    lengths = [len(next(iter(columns.values()))) for columns in read]
    if (count := math.prod(lengths)) > MAX_MEMBERS:
        raise InputError(f"grid: it has {count:,} members, and the limit is {MAX_MEMBERS:,}.")
    crossed: dict[str, Any] = {}
    for at, columns in enumerate(read):
        rows = np.arange(count) // math.prod(lengths[at + 1 :]) % lengths[at]
        crossed |= {label: values[rows] for label, values in columns.items()}
    return _frame(crossed)


def sample_members(distributions: Mapping[str, Any], n: int, *, seed: int = 0) -> "pd.DataFrame":
    """`n` members from independent distributions, as a Latin hypercube. The same seed gives the same members.

    A distribution is a frozen one of SciPy; a list of equally likely values; or text: "uniform(low, high)",
    "loguniform(low, high)", "normal(mean, sd)", "normal(mean, sd, low, high)", "lognormal(median, geometric sd)" or
    "triangular(low, mode, high)".
    """
    from scipy.stats import qmc

    quantiles = read_distributions(distributions)
    check_count("n", n, 1, MAX_MEMBERS)
    shares = qmc.LatinHypercube(len(quantiles), rng=generator(seed)).random(n).T
    return _frame({label: one(row) for (label, one), row in zip(quantiles.items(), shares, strict=True)})


def generator(seed: int) -> np.random.Generator:
    check_count("seed", seed, 0, 2**64)
    return np.random.default_rng(seed)


def check_count(key: str, count: object, least: int, most: int) -> None:
    if isinstance(count, bool) or not isinstance(count, int | np.integer) or not least <= int(count) <= most:
        raise InputError(f"{key}: wanted a whole number from {least} to {most:,}; got {quote(count)}.")


def _frame(columns: Columns) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(columns).rename_axis(index="member")
