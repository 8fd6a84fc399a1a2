"""The pH of unlike drops once they are mixed in a closed bottle.

H+ passes between acids and bases, and the charge stays. No gas leaves, no solid dissolves, and nothing else reacts.
A species of charge z is in proportion to K a^z among its acid and base forms, where a is the activity of H+. The mean
of c / a^z over the drops serves for K, with their activity coefficients in it.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from aqbox.model.names import Names
from aqbox.processes.contributions import Array

LN_10 = math.log(10)
PH_RANGE = (-3.0, 17.0)
TOLERANCE = 1e-10  # in pH


def bottle_ph(names: Names, mean: Callable[[int], int]) -> int:
    """`mean` gives the row of a per-class value's mean in the sample."""
    aqueous, system, schedule = names.solved("drops.pH"), names.system, names.schedule
    forms: dict[frozenset[Any], list[str]] = {}
    for name in (name for name in aqueous.species if system.species[name].phase == "aq"):
        forms.setdefault(frozenset(system.formation[name].components.items()), []).append(name)
    groups = [forms.pop(frozenset()), *(group for group in forms.values() if len(group) > 1)]
    species = [name for group in groups for name in group]
    charges = [system.species[name].charge for name in species]
    powers = {z: schedule.call("a power of H+", functools.partial(_power, z), aqueous.ph) for z in set(charges)}
    amounts = [aqueous.concentration[name] for name in species]
    constants = [schedule.linear([(row, 1.0)], powers[z]) for row, z in zip(amounts, charges, strict=True)]
    belongs = np.array([[name in group for name in species] for group in groups], dtype=float)
    solve = functools.partial(_solve, np.array(charges, dtype=float), belongs)
    return schedule.call("pH of a mixed sample", solve, mean(aqueous.ph), *map(mean, (*amounts, *constants)))


def _power(charge: int, ph: Array) -> Array:
    return np.exp(LN_10 * charge * ph)


def _solve(charges: Array, belongs: Array, guess: Array, *given: Array) -> Array:
    """Newton's method, kept between bounds. `belongs` is (group, species), and the first group is H+ and OH-."""
    ph, *columns = np.broadcast_arrays(*map(np.asarray, (guess, *given)))
    amounts, constants = np.split(np.stack(columns, axis=-1), 2, axis=-1)
    totals, charge, of_water, belongs = amounts @ belongs[1:].T, amounts @ charges, belongs[0], belongs[1:].T
    low, high = map(np.array, PH_RANGE)
    for _ in range(100):
        shares = constants * np.exp(-LN_10 * charges * ph[..., None])
        whole = np.maximum(shares @ belongs, 1e-300)
        first, second = ((shares * charges**power) @ belongs / whole for power in (1, 2))
        excess = (totals * first).sum(axis=-1) + shares @ (of_water * charges) - charge
        buffer = LN_10 * ((totals * (second - first**2)).sum(axis=-1) + shares @ of_water)
        low, high = np.where(excess > 0, ph, low), np.where(excess < 0, ph, high)
        step = np.clip(excess / buffer, -1, 1)
        if not (np.abs(step) > TOLERANCE).any():
            break
        is_inside = ((low < ph + step) & (ph + step < high)) | (np.abs(step) <= TOLERANCE)
        ph = np.where(is_inside, ph + step, (low + high) / 2)
    return ph
