"""Sources of gas and aerosol."""

from collections.abc import Iterator

import attrs

import aqbox


@attrs.frozen
class Emissions(aqbox.Process):
    """Sources by volume (ppb/h, ug/m3/s) or by area (umol/m2/h), spread through the mixed layer."""

    gas: aqbox.Table = aqbox.table("gas", "source of each gas")
    aerosol: aqbox.Table = aqbox.table("aerosol", "source of each salt, acid or ion; H+ or OH- comes with a lone ion")

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        for gas, unit in self.gas.units.items():
            yield aqbox.transfer("outside", "gas", of=f"{gas}(g)", unit=unit)(lambda self, gas=gas: self.gas[gas])
        for key, unit in self.aerosol.units.items():
            population, _, substance = key.rpartition(".")
            particles = f"aerosol.{population or 'default'}"
            yield aqbox.transfer("outside", particles, of=substance, unit=unit)(lambda self, key=key: self.aerosol[key])
