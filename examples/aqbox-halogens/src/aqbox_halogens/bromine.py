"""HOBr: how it dissolves, what it does to S(IV), and a plume that brings it."""

import attrs

import aqbox
from aqbox import Array

LOSS_FREQUENCY = "drops.HOBr_loss_frequency [1/s]"


@attrs.frozen
class HypobromousAcid(aqbox.Process):
    """HOBr as a soluble gas and a weak acid."""

    henry_HOBr = aqbox.equilibrium(
        "HOBr(g) = HOBr", "1.3e3 M/atm", B="4000 K", source="GEOS-Chem, species_database.yml"
    )
    ka_HOBr = aqbox.equilibrium("HOBr = H+ + BrO-", "2.3e-9 M", B="-3091 K", source="MECCA, equilibrium EQ72")


@attrs.frozen
class HypobromiteOxidation(aqbox.Process):
    """S(IV) oxidation by HOBr."""

    reference = "Liu and Abbatt 2020, Geophys. Res. Lett., as used in GEOS-Chem"

    k: float = aqbox.parameter("2.6e7 1/M/s")

    @aqbox.reaction("HSO3- + HOBr -> SO4-2 + Br- + 2 H+", needs=["drops.HSO3- [M]", "drops.HOBr [M]"])
    def rate(self, bisulfite: Array, hobr: Array) -> Array:
        return self.k * bisulfite * hobr


@attrs.frozen
class WithSulfite(HypobromiteOxidation):
    """(k [HSO3-] + k_sulfite [SO3-2]) [HOBr]."""

    law = "with_sulfite"
    reference = "Liu and Abbatt 2020 and Troy and Margerum 1991, Inorg. Chem., as used in GEOS-Chem"

    k_sulfite: float = aqbox.parameter("5e9 1/M/s", "with SO3-2")

    @aqbox.diagnostic(LOSS_FREQUENCY, needs=["drops.HSO3- [M]", "drops.SO3-2 [M]"])
    def loss_frequency(self, bisulfite: Array, sulfite: Array) -> Array:
        return self.k * bisulfite + self.k_sulfite * sulfite

    # One equation serves both ions, since the equilibrium solve shares S(IV) between them.
    @aqbox.reaction("HSO3- + HOBr -> SO4-2 + Br- + 2 H+", needs=[LOSS_FREQUENCY, "drops.HOBr [M]"])
    def rate(self, frequency: Array, hobr: Array) -> Array:
        return frequency * hobr


@attrs.frozen
class BrominePlume(aqbox.Process):
    """HOBr arrives all at once. It needs hypobromous_acid to be on."""

    arrival: float = aqbox.parameter("1 h", "from the start")
    amount: float = aqbox.parameter("20 ppt", "illustrative")

    @aqbox.event("arrival", "outside", "gas", of="HOBr(g)", unit="ppt")
    def arrive(self) -> float:
        return self.amount
