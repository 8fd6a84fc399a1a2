"""Gas-phase oxidation at rates that the user gives."""

import attrs

import aqbox
from aqbox import Array


@attrs.frozen
class GasConversion(aqbox.Process):
    """First-order conversion of SO2 to sulfuric acid aerosol, and of NO2 to HNO3."""

    reference = "Roberts and Friedlander 1975, Conversion of SO2 to sulfur particulate in the Los Angeles atmosphere"
    nitrogen_dioxide = aqbox.species("NO2(g)")

    SO2: float = aqbox.parameter("0 %/h", "1.2 to 13 %/h in Los Angeles smog", unit="1/s")
    NO2: float = aqbox.parameter("0 %/h", "the share that becomes HNO3", unit="1/s")

    @aqbox.reaction("SO2(g) + 0.5 O2(g) + H2O -> H2SO4(p)", needs=["gas.SO2 [ppb]"], unit="ppb/s")
    def to_sulfate(self, so2: Array) -> Array:
        return self.SO2 * so2

    @aqbox.reaction("NO2(g) + 0.25 O2(g) + 0.5 H2O -> HNO3(g)", needs=["gas.NO2 [ppb]"], unit="ppb/s")
    def to_nitric_acid(self, no2: Array) -> Array:
        return self.NO2 * no2
