"""S(IV) oxidation by hydrogen peroxide."""

import attrs

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import (
    BISULFITE,
    DISSOLVED_SO2,
    JACOB_HOFFMANN,
    LIN,
    PROTON,
    TEMPERATURE,
    arrhenius,
    eyring,
    slope,
)

EQUATION = "HSO3- + H2O2 -> SO4-2 + H+ + H2O"
PEROXIDE = "drops.H2O2 [M]"


@attrs.frozen
class HoffmannCalvert(aqbox.Process):
    """k [H+][HSO3-][H2O2] / (1 + K [H+])."""

    name = "oxidation_h2o2"
    law = "hoffmann_calvert"
    is_default = True
    reference = "Hoffmann and Calvert 1985, as used in PySDM"

    k: float = aqbox.parameter("7.45e7 M-2 s-1", "at 298.15 K")
    K: float = aqbox.parameter("13 1/M", "saturation in acid")
    B: float = slope("-4430 K")

    @aqbox.reaction(EQUATION, needs=[TEMPERATURE, PROTON, BISULFITE, PEROXIDE])
    def rate(self, temperature: Array, proton: Array, bisulfite: Array, peroxide: Array) -> Array:
        k = self.k * aqbox.temperature_factor(temperature, self.B)
        return k * proton * bisulfite * peroxide / (1 + self.K * proton)


@attrs.frozen
class MartinDamschen(aqbox.Process):
    """k [HSO3-][H2O2][H+] / ([H+] + 0.1 M)."""

    name = "oxidation_h2o2"
    law = "martin_damschen"
    reference = "Martin and Damschen 1981, as used in MECCA"

    k: float = aqbox.parameter("5.2e6 1/M/s", "at 298.15 K")
    B: float = slope("-3650 K")

    @aqbox.reaction(EQUATION, needs=[TEMPERATURE, PROTON, BISULFITE, PEROXIDE])
    def rate(self, temperature: Array, proton: Array, bisulfite: Array, peroxide: Array) -> Array:
        k = self.k * aqbox.temperature_factor(temperature, self.B)
        return k * bisulfite * peroxide * proton / (proton + 0.1)


@attrs.frozen
class McArdleHoffmann(aqbox.Process):
    """k [H2O2][HSO3-] y / (1 + y), with y = K ([H+] + [acetic acid] / proton_advantage).

    The fit lies 30 to 60 % above the measurements at pH 3.0 to 3.4.
    """

    name = "oxidation_h2o2"
    law = "mcardle_hoffmann"
    reference = "McArdle and Hoffmann 1983, J. Phys. Chem. 87, 5425, Eqs. 8, 9 and 21"
    valid = {"drops.pH": (0.0, 3.4)}  # of their unbuffered runs, at an ionic strength of 1 M

    k: float = aqbox.parameter("2.6e6 1/M/s", "their k1, at 288.15 K")
    K: float = aqbox.parameter("16 1/M", "their k2/k-1")
    proton_advantage: float = aqbox.parameter(500, "their k2/k3, for acetic acid", positive=True)
    enthalpy: float = aqbox.parameter("37 kJ/mol", "of activation, for k1", unit="J/mol")

    @aqbox.reaction(EQUATION, needs=[TEMPERATURE, PROTON, BISULFITE, PEROXIDE, "drops.CH3COOH [M]"])
    def rate(self, temperature: Array, proton: Array, bisulfite: Array, h2o2: Array, acid: Array) -> Array:
        k = self.k * eyring(temperature, self.enthalpy, 288.15)
        catalysis = self.K * (proton + acid / self.proton_advantage)
        return k * h2o2 * bisulfite * catalysis / (1 + catalysis)


@attrs.frozen
class Jacob1983(aqbox.Process):
    """k [H2O2][SO2] / (0.1 M + [H+])."""

    name = "oxidation_h2o2"
    law = "jacob1983"
    reference = f"{JACOB_HOFFMANN}, Table 2"

    k: float = aqbox.parameter("8e4 1/s", "at 298.15 K")
    activation_energy: float = aqbox.parameter("7.3 kcal/mol")

    @aqbox.reaction(EQUATION, needs=[TEMPERATURE, PROTON, DISSOLVED_SO2, PEROXIDE])
    def rate(self, temperature: Array, proton: Array, so2: Array, peroxide: Array) -> Array:
        return self.k * arrhenius(temperature, self.activation_energy) * peroxide * so2 / (0.1 + proton)


@attrs.frozen
class Lin1994(Jacob1983):
    """k [H2O2][SO2] / (0.1 M + [H+]), the same at any temperature."""

    law = "lin1994"
    reference = f"{LIN}, Table 3, after Martin and Damschen 1981"

    k: float = aqbox.parameter("8.3e4 1/s")
    activation_energy: float = aqbox.parameter("0 kcal/mol")
