"""Sums of charge, and whether they agree."""

from collections.abc import Iterable, Mapping

import numpy as np

from aqbox.processes.contributions import Array
from aqbox.tables.solutes import charge_of

# Waldman 1986, App. C.1. S(IV) counts as a singly charged anion.
RATIO_ANIONS = ("Cl-", "NO3-", "SO4-2", "S(IV)")
RATIO_CATIONS = ("Na+", "K+", "NH4+", "Ca+2", "Mg+2")
MAIN_IONS = ("NH4+", "NO3-", "SO4-2")

# WMO's criteria for precipitation, as the IDAF network quotes them: up to this sum of anions and cations
# (eq/L), this difference (%).
CRITERION = "WMO's limits for precipitation"
_LIMITS = ((50e-6, 60.0), (100e-6, 30.0), (500e-6, 15.0), (np.inf, 10.0))


def equivalents(amounts: Mapping[str, Array], names: Iterable[str]) -> Array:
    """The charge of those of `names` that have a value; NaN if none has."""
    parts = [amounts[name] * abs(charge_of(name)) for name in names if name in amounts]
    stack = np.array(parts or [np.nan * next(iter(amounts.values()))])
    return np.where(np.isnan(stack).all(axis=0), np.nan, np.nansum(stack, axis=0))


def quotient(above: Array, below: Array) -> Array:
    return above / np.where(below > 0, below, np.nan)


def waldman_sums(amounts: Mapping[str, Array], ph: Array) -> tuple[Array, Array]:
    """Anions and cations, with H+ as 10^-pH and no bicarbonate."""
    with_protons = {**amounts, "H+": 10**-ph}
    return equivalents(amounts, RATIO_ANIONS), equivalents(with_protons, (*RATIO_CATIONS, "H+"))


def ion_difference(anions: Array, cations: Array) -> Array:
    return 100 * quotient(cations - anions, cations + anions)


def difference_limit(anions: Array, cations: Array) -> Array:
    total = anions + cations
    return np.select([total <= bound for bound, _ in _LIMITS], [limit for _, limit in _LIMITS], np.nan)
