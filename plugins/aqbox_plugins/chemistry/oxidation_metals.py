"""S(IV) oxidation by O2, catalysed by dissolved Fe(III) and Mn(II). No law depends on the amount of O2."""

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
    STRENGTH,
    TEMPERATURE,
    arrhenius,
    blend,
    ramp,
    slope,
)

EQUATION = "HSO3- + 0.5 O2 -> SO4-2 + H+"
NEEDS = [FREE_S_IV, "drops.Fe(III) [M]", "drops.Mn(II) [M]"]


@attrs.frozen
class _Catalysis(aqbox.Process):
    name = "oxidation_metals"

    soluble_iron: float = aqbox.parameter(1, "share of drops.Fe(III) that is a catalyst", maximum=1)
    soluble_manganese: float = aqbox.parameter(1, "share of drops.Mn(II) that is a catalyst", maximum=1)

    def catalysts(self, iron: Array, manganese: Array) -> tuple[Array, Array]:
        return self.soluble_iron * iron, self.soluble_manganese * manganese


@attrs.frozen
class MartinGood(_Catalysis):
    """(k_manganese [Mn] + k_iron [Fe] + k_both [Mn][Fe]) S / (1 + 75 [S(VI)]^0.67); S is free S(IV)."""

    law = "martin_good"
    is_default = True
    reference = "Martin and Good 1991, Atmos. Environ. 25A, 2395, as used in CMAQ 5.5"

    k_manganese: float = aqbox.parameter("750 1/M/s")
    k_iron: float = aqbox.parameter("2600 1/M/s")
    k_both: float = aqbox.parameter("1e10 M-2 s-1")

    @aqbox.reaction(EQUATION, needs=[*NEEDS, "drops.S(VI) [M]"])
    def rate(self, s_iv: Array, iron: Array, manganese: Array, sulfate: Array) -> Array:
        iron, manganese = self.catalysts(iron, manganese)
        k = self.k_manganese * manganese + (self.k_iron + self.k_both * manganese) * iron
        return k * s_iv / (1 + 75 * sulfate**0.67)


@attrs.frozen
class IbusukiTakeuchi(_Catalysis):
    """k [H+]^n [Mn][Fe] S, with n = -0.74 up to pH 4.2 and 0.67 above; S is free S(IV)."""

    law = "ibusuki_takeuchi"
    reference = "Ibusuki and Takeuchi 1987, Atmos. Environ. 21, 1555, as used in GEOS-Chem"

    k_acid: float = aqbox.parameter("3.72e7 M-1.26 s-1", "up to pH 4.2, at 296.8 K")
    k: float = aqbox.parameter("2.51e13 M-2.67 s-1", "above pH 4.2, at 296.8 K")
    B: float = slope("-8431 K")
    salt_effect: float = aqbox.parameter(0, "b in 10^(-b sqrt(I) / (1 + sqrt(I))); models use 4 or 6")

    @aqbox.reaction(EQUATION, needs=[*NEEDS, TEMPERATURE, PH, PROTON, STRENGTH])
    def rate(
        self, s_iv: Array, fe: Array, mn: Array, temperature: Array, ph: Array, proton: Array, ionic: Array
    ) -> Array:
        fe, mn = self.catalysts(fe, mn)
        k = ramp(self.k_acid * proton**-0.74, self.k * proton**0.67, ph, 4.2)
        warmth = np.exp(self.B * (1 / temperature - 1 / 296.8))
        salt = 10 ** (-self.salt_effect * np.sqrt(ionic) / (1 + np.sqrt(ionic)))
        return k * warmth * salt * fe * mn * s_iv


@attrs.frozen
class MartinIron(_Catalysis):
    """k S, with k = 6 [Fe]/[H+] up to pH 3, 1e9 [Fe]^2 to pH 4.5, 1e-3 /s to pH 6.5 and 1e-4 /s above.

    The upper two bands do not depend on the amount of iron; here they are off when there is none.
    """

    law = "martin_iron"
    reference = "Martin et al. 1991, as used in WRF-Chem"

    @aqbox.reaction(EQUATION, needs=[*NEEDS[:2], PH, PROTON])
    def rate(self, s_iv: Array, iron: Array, ph: Array, proton: Array) -> Array:
        iron = self.soluble_iron * iron
        acid = ramp(6 * iron / proton, 1e9 * iron**2, ph, 3)
        mild = ramp(1e-3, 1e-4, ph, 6.5) * (iron > 0)
        return ramp(acid, mild, ph, 4.5) * s_iv


@attrs.frozen
class Jacob1983(_Catalysis):
    """Martin's four branches, either side of pH 4 and of 1e-5 M free S(IV), blended where they meet."""

    law = "jacob1983"
    reference = f"{JACOB_HOFFMANN}, Table 2, after Martin 1982"

    factor: float = aqbox.parameter(1, "on the whole rate")
    activation_energy_acid: float = aqbox.parameter("21.8 kcal/mol", "below pH 4")
    activation_energy: float = aqbox.parameter("27.3 kcal/mol", "above pH 4")

    @aqbox.reaction(EQUATION, needs=[*NEEDS, BISULFITE, TEMPERATURE, PH, PROTON])
    def rate(
        self, s_iv: Array, fe: Array, mn: Array, hso3: Array, temperature: Array, ph: Array, proton: Array
    ) -> Array:
        fe, mn = self.catalysts(fe, mn)
        by_iron = 0.82 * fe * s_iv / proton
        synergy = 1 + 1.7e3 * mn * np.sqrt(mn) / (6.3e-6 + fe)
        lean, rich = 5000 * mn * hso3, 4.7 * mn * mn / proton  # by manganese, either side of 1e-5 M
        # The odds of blend() at log10(S / 1e-5) with a width of 0.1; this form is zero with no S(IV).
        odds = (s_iv / 1e-5) ** (20 / np.log(10))
        acid = (3 * (lean + by_iron) + odds * (rich + by_iron * synergy)) / (1 + odds)
        mild = (lean + odds * (rich + 1e7 * fe * s_iv * s_iv)) / (1 + odds)
        acid = acid * arrhenius(temperature, self.activation_energy_acid)
        mild = mild * arrhenius(temperature, self.activation_energy)
        return self.factor * blend(acid, mild, ph - 4, 0.1)
