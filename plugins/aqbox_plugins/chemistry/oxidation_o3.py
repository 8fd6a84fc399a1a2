"""S(IV) oxidation by ozone."""

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import (
    BISULFITE,
    DISSOLVED_SO2,
    FREE_S_IV,
    JACOB_HOFFMANN,
    LIN,
    PH,
    PROTON,
    SULFITE,
    TEMPERATURE,
    arrhenius,
    blend,
    slope,
)

EQUATION = "HSO3- + O3 -> SO4-2 + H+ + O2"
OZONE = "drops.O3 [M]"


@attrs.frozen
class Hoffmann(aqbox.Process):
    """(k0 [SO2] + k1 [HSO3-] + k2 [SO3-2]) [O3]."""

    name = "oxidation_o3"
    law = "hoffmann"
    is_default = True
    reference = "Hoffmann 1986, as used in MECCA and CMAQ 5.5"

    k0: float = aqbox.parameter("2.4e4 1/M/s", "with SO2")
    k1: float = aqbox.parameter("3.7e5 1/M/s", "with HSO3-, at 298.15 K")
    k2: float = aqbox.parameter("1.5e9 1/M/s", "with SO3-2, at 298.15 K")
    B1: float = slope("-5530 K")
    B2: float = slope("-5280 K")

    @aqbox.reaction(EQUATION, needs=[TEMPERATURE, DISSOLVED_SO2, BISULFITE, SULFITE, OZONE])
    def rate(self, temperature: Array, so2: Array, bisulfite: Array, sulfite: Array, ozone: Array) -> Array:
        k1 = self.k1 * aqbox.temperature_factor(temperature, self.B1)
        k2 = self.k2 * aqbox.temperature_factor(temperature, self.B2)
        return (self.k0 * so2 + k1 * bisulfite + k2 * sulfite) * ozone


@attrs.frozen
class Jacob1983(aqbox.Process):
    """k_acid S [O3] / sqrt([H+]) below pH 3, and k (1 + 2.39e-4 M / [H+]) S [O3] above; S is free S(IV)."""

    name = "oxidation_o3"
    law = "jacob1983"
    reference = f"{JACOB_HOFFMANN}, Table 2, after Maahs 1982 above pH 3"

    k_acid: float = aqbox.parameter("1.9e4 M-0.5 s-1", "at 298.15 K")
    k: float = aqbox.parameter("4.19e5 1/M/s", "at 298.15 K")
    activation_energy: float = aqbox.parameter("6 kcal/mol")

    @aqbox.reaction(EQUATION, needs=[TEMPERATURE, PH, PROTON, FREE_S_IV, OZONE])
    def rate(self, temperature: Array, ph: Array, proton: Array, s_iv: Array, ozone: Array) -> Array:
        k = blend(self.k_acid / np.sqrt(proton), self.k * (1 + 2.39e-4 / proton), ph - 3, 0.05)
        return k * arrhenius(temperature, self.activation_energy) * s_iv * ozone


@attrs.frozen
class Lin1994(Hoffmann):
    """(k1 [HSO3-] + k2 [SO3-2]) [O3], with k1 = exp(33.33 - 6140/T) and k2 = exp(41.67 - 6000/T)."""

    law = "lin1994"
    reference = f"{LIN}, Table 3, after Erickson et al. 1977"

    k0: float = aqbox.parameter("0 1/M/s", "with SO2")
    k1: float = aqbox.parameter(f"{np.exp(33.33 - 6140 / 298.15):.7g} 1/M/s", "with HSO3-, at 298.15 K")
    k2: float = aqbox.parameter(f"{np.exp(41.67 - 6000 / 298.15):.7g} 1/M/s", "with SO3-2, at 298.15 K")
    B1: float = slope("-6140 K")
    B2: float = slope("-6000 K")
