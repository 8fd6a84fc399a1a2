"""N(III) oxidation to nitrate."""

import attrs

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import JACOB_HOFFMANN, PROTON, TEMPERATURE, arrhenius


@attrs.frozen
class NitriteOxidation(aqbox.Process):
    """k_h2o2 [H+][H2O2][HNO2], and k_o3 [O3][NO2-]."""

    reference = f"{JACOB_HOFFMANN}, Table 2, after Damschen and Martin 1982"

    k_h2o2: float = aqbox.parameter("4.6e3 M-2 s-1", "at 298.15 K")
    activation_energy_h2o2: float = aqbox.parameter("13.2 kcal/mol")
    k_o3: float = aqbox.parameter("5e5 1/M/s", "at 298.15 K")
    activation_energy_o3: float = aqbox.parameter("13.8 kcal/mol")

    @aqbox.reaction("HNO2 + H2O2 -> NO3- + H+ + H2O", needs=[TEMPERATURE, PROTON, "drops.H2O2 [M]", "drops.HNO2 [M]"])
    def by_peroxide(self, temperature: Array, proton: Array, peroxide: Array, hono: Array) -> Array:
        return self.k_h2o2 * arrhenius(temperature, self.activation_energy_h2o2) * proton * peroxide * hono

    @aqbox.reaction("NO2- + O3 -> NO3- + O2", needs=[TEMPERATURE, "drops.O3 [M]", "drops.NO2- [M]"])
    def by_ozone(self, temperature: Array, ozone: Array, nitrite: Array) -> Array:
        return self.k_o3 * arrhenius(temperature, self.activation_energy_o3) * ozone * nitrite
