"""Loss of gases and unactivated particles to the ground."""

from collections.abc import Iterator

import attrs

import aqbox


@attrs.frozen
class DryDeposition(aqbox.Process):
    """Each gas and each aerosol population is lost at its deposition velocity over the mixing height."""

    gas: aqbox.Table = aqbox.table("gas", "deposition velocity of each gas", unit="m/s")
    aerosol: aqbox.Table = aqbox.table("population", "deposition velocity of particles", unit="m/s")

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        for gas in self.gas:
            yield aqbox.transfer("gas", "ground", of=f"{gas}(g)", unit="m/s")(lambda self, gas=gas: self.gas[gas])
        for name in box.populations:
            if self.aerosol.lookup(name) is not None:
                falling = aqbox.transfer(f"aerosol.{name}", "ground", unit="m/s")
                yield falling(lambda self, name=name: self.aerosol.lookup(name))
