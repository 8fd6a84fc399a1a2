"""Cuts each aerosol population into classes of dry size. Each class has its exact number and volume."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from aqbox import Array

SPAN = (-4.0, 5.0)  # of a lognormal's classes, in standard deviations; the first and the last are open
OPEN = 40.0
SPHERE = 4 / 3 * np.pi


@attrs.frozen(eq=False)
class DrySizes:
    """The classes of all populations, one after another. Each array has a value for every class."""

    members: Mapping[str, Array]  # 1 for the classes of a population, else 0
    measured: Mapping[str, float]  # the whole number in each size table, in 1/m3
    lower: Array  # of a lognormal, in standard deviations; of a size table, ln(radius / m)
    upper: Array
    share: Array  # of its population's number

    @classmethod
    def of(cls, tables: Mapping[str, Any], count: int) -> "DrySizes":
        """`tables` has the size table of each population, or None for a lognormal, which gets `count` classes."""
        parts = [_lognormal(count) if table is None else _measured(*table) for table in tables.values()]
        owners = np.repeat(list(tables), [len(part[0]) for part in parts])
        return cls(
            {name: (owners == name).astype(float) for name in tables},
            {name: 1e6 * float(table.number.sum()) for name, table in tables.items() if table is not None},
            *(np.concatenate(column) for column in zip(*parts, strict=True)),
        )

    def each(self, value_of: Callable[[str], Any]) -> Array:
        """For every class, a value of its population."""
        if len(self.members) == 1:
            return value_of(*self.members)
        return sum((member * value_of(name) for name, member in self.members.items()), np.zeros(1))

    def volumes(self, shape_of: Callable[[str], Sequence[Array]]) -> Array:
        """Of a particle in each class, in m3. `shape_of` gives a lognormal's median radius and ln(geometric s.d.)."""
        from scipy.special import ndtr

        def of(name: str) -> Array:
            lower, upper = self._edges(name)
            if name in self.measured:  # even in ln r within each bin
                return SPHERE * (np.exp(3 * upper) - np.exp(3 * lower)) / (3 * (upper - lower))
            width = shape_of(name)[1]
            return self.mean_volume(name, shape_of) * (ndtr(upper - 3 * width) - ndtr(lower - 3 * width)) / self.share

        return self.each(of)

    def mean_volume(self, name: str, shape_of: Callable[[str], Sequence[Array]]) -> Array:
        if name in self.measured:
            own = attrs.evolve(self, members={name: self.members[name]})
            return (self.members[name] * self.share * own.volumes(shape_of)).sum()
        median, width = shape_of(name)
        return SPHERE * median**3 * np.exp(4.5 * width**2)

    def widths(self, shape_of: Callable[[str], Sequence[Array]]) -> Array:
        """Of each class, in ln r."""

        def of(name: str) -> Array:
            if name in self.measured:
                return self.upper - self.lower
            return shape_of(name)[1] * (SPAN[1] - SPAN[0]) / self.members[name].sum()

        return self.each(of)

    def _edges(self, name: str) -> tuple[Array, Array]:
        """Harmless ones for the classes of other populations."""
        return self.members[name] * self.lower, np.where(self.members[name], self.upper, 1.0)


def _lognormal(count: int) -> tuple[Array, Array, Array]:
    from scipy.special import ndtr

    edges = np.array([-OPEN, *np.linspace(*SPAN, count + 1)[1:-1], OPEN])
    return edges[:-1], edges[1:], np.diff(ndtr(edges))


def _measured(edges: Array, number: Array) -> tuple[Array, Array, Array]:
    logarithms, is_filled = np.log(edges * 1e-6), number > 0
    return logarithms[:-1][is_filled], logarithms[1:][is_filled], number[is_filled] / number.sum()
