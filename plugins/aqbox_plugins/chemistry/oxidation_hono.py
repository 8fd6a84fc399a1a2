"""S(IV) oxidation by nitrous acid, which makes N2O. S is free S(IV), and N is HNO2 with NO2-."""

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import (
    BISULFITE,
    FREE_S_IV,
    JACOB_HOFFMANN,
    PH,
    PROTON,
    TEMPERATURE,
    arrhenius,
    blend,
    ramp,
)

EQUATION = "HNO2 + SO2 + 0.5 H2O -> SO4-2 + 0.5 N2O(g) + 2 H+"
NEEDS = [PROTON, FREE_S_IV, "drops.N(III) [M]"]


@attrs.frozen
class Martin(aqbox.Process):
    """k sqrt([H+]) N S."""

    name = "oxidation_hono"
    law = "martin"
    reference = "Martin et al., as quoted by Wang et al. 2020, Nat. Commun. 11, 2844"
    valid = {"drops.pH": (-np.inf, 4.0)}

    k: float = aqbox.parameter("142 M-1.5 s-1")

    @aqbox.reaction(EQUATION, needs=NEEDS)
    def rate(self, proton: Array, s_iv: Array, n_iii: Array) -> Array:
        return self.k * np.sqrt(proton) * n_iii * s_iv


@attrs.frozen
class Oblath(aqbox.Process):
    """k [H+] N S."""

    name = "oxidation_hono"
    law = "oblath"
    reference = "Oblath et al., as quoted by Wang et al. 2020, Nat. Commun. 11, 2844"
    valid = {"drops.pH": (3.0, 7.0)}

    k: float = aqbox.parameter("4800 M-2 s-1")

    @aqbox.reaction(EQUATION, needs=NEEDS)
    def rate(self, proton: Array, s_iv: Array, n_iii: Array) -> Array:
        return self.k * proton * n_iii * s_iv


@attrs.frozen
class MartinOblath(aqbox.Process):
    """Martin's law up to pH 3 and Oblath's above, as WRF-Chem divides them."""

    name = "oxidation_hono"
    law = "martin_oblath"
    is_default = True
    reference = "Martin et al. and Oblath et al., as quoted by Wang et al. 2020, Nat. Commun. 11, 2844"
    valid = {"drops.pH": (-np.inf, 7.0)}

    k_acid: float = aqbox.parameter("142 M-1.5 s-1", "up to pH 3")
    k: float = aqbox.parameter("4800 M-2 s-1", "above pH 3")

    @aqbox.reaction(EQUATION, needs=[*NEEDS, PH])
    def rate(self, proton: Array, s_iv: Array, n_iii: Array, ph: Array) -> Array:
        return ramp(self.k_acid * np.sqrt(proton), self.k * proton, ph, 3) * n_iii * s_iv


@attrs.frozen
class Jacob1983(aqbox.Process):
    """k_acid sqrt([H+]) N S below pH 3, and k [HNO2][HSO3-] above.

    The table seems to have [H+] to the first power; other sources of this law have the square root.
    """

    name = "oxidation_hono"
    law = "jacob1983"
    reference = f"{JACOB_HOFFMANN}, Table 2, after Oblath et al. 1981 above pH 3"

    k_acid: float = aqbox.parameter("142 M-1.5 s-1", "at 298.15 K")
    k: float = aqbox.parameter("2.2 1/M/s", "at 298.15 K")
    activation_energy: float = aqbox.parameter("12 kcal/mol", "assumed by the authors")

    @aqbox.reaction(EQUATION, needs=[*NEEDS, "drops.HNO2 [M]", BISULFITE, PH, TEMPERATURE])
    def rate(
        self, proton: Array, s_iv: Array, n_iii: Array, hono: Array, hso3: Array, ph: Array, kelvin: Array
    ) -> Array:
        rate = blend(self.k_acid * np.sqrt(proton) * n_iii * s_iv, self.k * hono * hso3, ph - 3, 0.05)
        return rate * arrhenius(kelvin, self.activation_energy)
