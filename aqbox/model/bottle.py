"""The pH of unlike drops once they are mixed in a closed bottle.

H+ passes between acids and bases, and the charge stays. No gas leaves, no solid dissolves, and nothing else reacts.
A species of charge z is in proportion to K a^z among its acid and base forms, where a is the activity of H+. The mean
of c / a^z over the drops serves for K, with their activity coefficients in it.
"""

import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from aqbox.model.names import Names
from aqbox.processes.contributions import Array

LN_10 = math.log(10)
PH_RANGE = (-3.0, 17.0)
HALVINGS = 14  # a straight line between the last bounds is then within 1e-6 in pH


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
    solve = functools.partial(_solve, charges, [len(group) for group in groups])
    return schedule.call("pH of a mixed sample", solve, *map(mean, (*amounts, *constants)))


def _power(charge: int, ph: Array) -> Array:
    return np.exp(LN_10 * charge * ph)


def _solve(charges: Sequence[int], sizes: Sequence[int], *given: Array) -> Array:
    """A fixed number of halvings, so that it is traced. The species come in groups, H+ and OH- first."""
    amounts, constants = given[: len(charges)], given[len(charges) :]
    water, *groups = (range(*ends) for ends in itertools.pairwise(itertools.accumulate(sizes, initial=0)))
    charge = sum(z * amount for z, amount in zip(charges, amounts, strict=True))
    totals = [sum(amounts[at] for at in group) for group in groups]

    def excess(ph: Any) -> Any:
        forms = [constant * _power(-z, ph) for z, constant in zip(charges, constants, strict=True)]
        found = sum(charges[at] * forms[at] for at in water) - charge
        for total, group in zip(totals, groups, strict=True):
            whole = np.maximum(sum(forms[at] for at in group), 1e-300)
            found = found + total * (sum(charges[at] * forms[at] for at in group) / whole)
        return found

    low: Any = PH_RANGE[0]
    width = PH_RANGE[1] - low
    for _ in range(HALVINGS):
        width /= 2
        low = np.where(excess(low + width) > 0, low + width, low)
    at_low = excess(low)
    return low + width * at_low / (at_low - excess(low + width))
