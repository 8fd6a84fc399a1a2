"""S(IV) oxidation by O2, catalysed by dissolved Fe(III) and Mn(II). No law depends on how much O2 there is."""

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
    slope,
)

EQUATION = "HSO3- + 0.5 O2 -> SO4-2 + H+"
NEEDS = [FREE_S_IV, "drops.Fe(III) [M]", "drops.Mn(II) [M]"]


@attrs.frozen
class _Catalysis(aqbox.Process):
    name = "oxidation_metals"

    soluble_iron: float = aqbox.parameter(1, "share of drops.Fe(III) that is a catalyst", maximum=1)
    soluble_manganese: float = aqbox.parameter(1, "share of drops.Mn(II) that is a catalyst", maximum=1)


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
        iron, manganese = self.soluble_iron * iron, self.soluble_manganese * manganese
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
    salt_effect: float = aqbox.parameter(
        0, "b in the factor 10^(-b sqrt(I) / (1 + sqrt(I))); models use 4 or 6"
    )

    @aqbox.reaction(EQUATION, needs=[*NEEDS, TEMPERATURE, PH, PROTON, "drops.ionic_strength [M]"])
    def rate(
        self,
        s_iv: Array,
        iron: Array,
        manganese: Array,
        temperature: Array,
        ph: Array,
        proton: Array,
        ionic: Array,
    ) -> Array:
        k = ramp(self.k_acid * proton**-0.74, self.k * proton**0.67, ph, 4.2)
        k = k * np.exp(self.B * (1 / temperature - 1 / 296.8)) * 10 ** (-self.salt_effect / (1 + ionic**-0.5))
        return k * self.soluble_iron * iron * self.soluble_manganese * manganese * s_iv


@attrs.frozen
class MartinIron(_Catalysis):
    """Iron alone, in four bands of pH. The upper two do not depend on its amount, and are off only with no iron."""

    law = "martin_iron"
    reference = "Martin et al. 1991, as used in WRF-Chem"

    @aqbox.reaction(EQUATION, needs=[*NEEDS[:2], PH, PROTON])
    def rate(self, s_iv: Array, iron: Array, ph: Array, proton: Array) -> Array:
        iron = self.soluble_iron * iron
        k = ramp(
            ramp(6 * iron / proton, 1e9 * iron**2, ph, 3), ramp(1e-3, 1e-4, ph, 6.5) * (iron > 0), ph, 4.5
        )
        return k * s_iv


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
        self,
        s_iv: Array,
        iron: Array,
        manganese: Array,
        bisulfite: Array,
        temperature: Array,
        ph: Array,
        proton: Array,
    ) -> Array:
        iron, manganese = self.soluble_iron * iron, self.soluble_manganese * manganese
        # The weight of blend() at log10(S / 1e-5) with a width of 0.1, in a form that is exactly zero with no S(IV).
        rich = 1 / (1 + (1e-5 / s_iv) ** (20 / np.log(10)))
        by_iron = 0.82 * iron * s_iv / proton
        by_rich_manganese, by_lean_manganese = (
            4.7 * manganese * manganese / proton,
            5000 * manganese * bisulfite,
        )
        synergy = 1 + 1.7e3 * manganese * np.sqrt(manganese) / (6.3e-6 + iron)
        acid = rich * (by_rich_manganese + by_iron * synergy) + (1 - rich) * 3 * (by_lean_manganese + by_iron)
        mild = rich * (by_rich_manganese + 1e7 * iron * s_iv * s_iv) + (1 - rich) * by_lean_manganese
        acid = acid * arrhenius(temperature, self.activation_energy_acid)
        return self.factor * blend(acid, mild * arrhenius(temperature, self.activation_energy), ph - 4, 0.1)
