"""Loss of gases at given frequencies."""

from collections.abc import Iterator

import attrs

import aqbox


@attrs.frozen
class FirstOrderLoss(aqbox.Process):
    """Each gas is lost to the ground, or to a chamber's walls, at its own frequency. It needs no mixing height."""

    gas: aqbox.Table = aqbox.table("gas", "loss frequency of each gas", unit="1/s")

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        for gas in self.gas:
            yield aqbox.transfer("gas", "ground", of=f"{gas}(g)")(lambda self, gas=gas: self.gas[gas])
