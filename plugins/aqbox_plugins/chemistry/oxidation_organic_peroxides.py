"""S(IV) oxidation by methyl hydroperoxide and peracetic acid."""

import attrs

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import BISULFITE, PROTON, TEMPERATURE, slope

NEEDS = [TEMPERATURE, PROTON, BISULFITE]


@attrs.frozen
class OxidationOrganicPeroxides(aqbox.Process):
    """k_methyl [H+][HSO3-][CH3OOH], and (k_peracetic [H+] + k_neutral) [HSO3-][CH3C(O)OOH]."""

    reference = "Jacobson 1997, as used in CMAQ 5.5"

    k_methyl: float = aqbox.parameter("1.9e7 M-2 s-1", "at 298.15 K")
    B_methyl: float = slope("-3800 K")
    k_peracetic: float = aqbox.parameter("3.6e7 M-2 s-1", "at 298.15 K")
    B_peracetic: float = slope("-4000 K")
    k_neutral: float = aqbox.parameter("700 1/M/s", "peracetic acid without acid catalysis")

    @aqbox.reaction("HSO3- + CH3OOH -> SO4-2 + CH3OH + H+", needs=[*NEEDS, "drops.CH3OOH [M]"])
    def methyl(self, temperature: Array, proton: Array, bisulfite: Array, peroxide: Array) -> Array:
        k = self.k_methyl * aqbox.temperature_factor(temperature, self.B_methyl)
        return k * proton * bisulfite * peroxide

    @aqbox.reaction("HSO3- + CH3C(O)OOH -> SO4-2 + CH3COOH + H+", needs=[*NEEDS, "drops.CH3C(O)OOH [M]"])
    def peracetic(self, temperature: Array, proton: Array, bisulfite: Array, peroxide: Array) -> Array:
        k = self.k_peracetic * aqbox.temperature_factor(temperature, self.B_peracetic)
        return (k * proton + self.k_neutral) * bisulfite * peroxide
