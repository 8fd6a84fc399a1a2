"""What a collector catches, where a process gives the share of each class that it does."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping

from aqbox.model.bottle import bottle_ph
from aqbox.model.catalog import COLLECTED, COLLECTED_WATER
from aqbox.model.names import Names
from aqbox.model.wet_populations import pooled_ph

EFFICIENCY = "drops.collection_efficiency"

Row = Callable[[], int]  # called only if the quantity is wanted


class Sample:
    """Nothing is caught in clear air, so haze is never taken for fog water."""

    def __init__(self, names: Names) -> None:
        self._names, self._schedule = names, names.schedule
        self._caught = names.schedule.linear([(names.row(EFFICIENCY, "1"), 1.0)], names.fog)
        each = names.schedule.linear([(names.row("drops.water", "g/m3"), 1.0)], self._caught)
        self._water = names.pooled(each)
        self._share = names.schedule.linear([(each, 1.0)], over=self._water)

    def quantities(self, of_each_class: Mapping[str, tuple[str, Row]]) -> Iterator[tuple[str, str, Row]]:
        """The name, unit and row of each, from those of the drops."""
        yield COLLECTED_WATER, "g/m3", lambda: self._water
        for name, (unit, row) in of_each_class.items():
            if f"drops.{name}" != EFFICIENCY:
                yield f"{COLLECTED}.{name}", unit, functools.partial(self._value, name, row)
        if self._names.aqueous:
            yield f"{COLLECTED}.pH_mixed", "1", lambda: self._if_caught(self._mixed_ph())

    def _value(self, name: str, row: Row) -> int:
        if f"drops.{name}" in self._names.amounts:  # a number of drops, say
            return self._names.pooled(row(), self._caught)
        if name in ("pH", "pH_free"):
            return self._if_caught(pooled_ph(self._names, f"drops.{name}", self._share))
        return self._if_caught(self._mean(row()))

    def _mixed_ph(self) -> int:
        names = self._names
        return bottle_ph(names, self._mean) if names.layout.classes > 1 else names.row("drops.pH", "1")

    def _mean(self, row: int) -> int:
        return self._names.pooled(row, self._share)

    def _if_caught(self, row: int) -> int:
        return self._schedule.gate(row, self._water, math.nan)
