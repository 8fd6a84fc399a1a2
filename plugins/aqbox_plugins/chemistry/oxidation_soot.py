"""S(IV) oxidation by O2 on soot."""

import attrs

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import FREE_S_IV, JACOB_HOFFMANN, TEMPERATURE, arrhenius


@attrs.frozen
class OxidationSoot(aqbox.Process):
    """k [O2]^0.69 C S^2 / (1 + 3.06e6 S + 1.5e12 S^2), with soot C in g/L; S is free S(IV)."""

    reference = f"{JACOB_HOFFMANN}, Table 2, after Brodzinsky et al. 1980"

    k: float = aqbox.parameter("2.54e7 M-1.69 L/g/s", "at 298.15 K")
    activation_energy: float = aqbox.parameter("11.7 kcal/mol")

    @aqbox.reaction("HSO3- + 0.5 O2 -> SO4-2 + H+", needs=[TEMPERATURE, FREE_S_IV, "drops.O2 [M]", "drops.soot [g/L]"])
    def rate(self, temperature: Array, s_iv: Array, oxygen: Array, soot: Array) -> Array:
        coverage = s_iv * s_iv / (1 + s_iv * (3.06e6 + 1.5e12 * s_iv))
        return self.k * arrhenius(temperature, self.activation_energy) * oxygen**0.69 * soot * coverage
