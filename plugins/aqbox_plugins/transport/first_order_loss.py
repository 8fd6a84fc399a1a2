"""Loss of gases at given frequencies."""

from collections.abc import Iterator

import attrs

import aqbox


@attrs.frozen
class FirstOrderLoss(aqbox.Process):
    """Each gas leaves the box at its own frequency, as to a chamber's walls. It needs no mixing height."""

    gas: aqbox.Table = aqbox.table("gas", "loss frequency of each gas", unit="1/s")

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        for gas in self.gas:
            yield aqbox.transfer("gas", "outside", of=f"{gas}(g)")(lambda self, gas=gas: self.gas[gas])
