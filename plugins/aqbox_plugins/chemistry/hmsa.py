"""Hydroxymethanesulfonate, the adduct of S(IV) and formaldehyde.

Only the free carbonyl reacts, about one part in a thousand of dissolved formaldehyde. Mechanisms differ in
whether their CH2O includes the diol, while `drops.formaldehyde` is always both.
"""

from collections.abc import Iterator

import attrs

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import (
    BISULFITE,
    GAS_CONSTANT,
    JACOB_HOFFMANN,
    SULFITE,
    TEMPERATURE,
    arrhenius,
    eyring,
    slope,
)

FORMATION = "CH2O + HSO3- -> HMSA"
LOSS = "HMSA + OH- -> CH2O + SO3-2 + H2O"
LOSS_NEEDS = [TEMPERATURE, "drops.HMSA [M]", "drops.OH- [M]"]
MOCH_NEEDS = [TEMPERATURE, BISULFITE, SULFITE, "drops.CH2O [M]"]
FORMALDEHYDE = "drops.formaldehyde [M]"
DIOL = "CH2(OH)2"
BOYCE_HOFFMANN = "Boyce and Hoffmann 1984, J. Phys. Chem. 88, 4740"


@attrs.frozen
class _DecomposedByBase(aqbox.Process):
    name = "hmsa"

    k_loss: float = aqbox.parameter("3.6e3 1/M/s", "with OH-, at 298.15 K (Munger et al. 1986)")
    B_loss: float = slope("-4500 K")

    @aqbox.reaction(LOSS, needs=LOSS_NEEDS)
    def loss(self, temperature: Array, adduct: Array, hydroxide: Array) -> Array:
        return self.k_loss * aqbox.temperature_factor(temperature, self.B_loss) * adduct * hydroxide


@attrs.frozen
class Moch(_DecomposedByBase):
    """(k1 [HSO3-] + k2 [SO3-2]) [free CH2O], less k_loss [HMSA][OH-]."""

    law = "moch"
    is_default = True
    reference = f"Moch et al. 2020, as used in GEOS-Chem 14.7, after {BOYCE_HOFFMANN}"

    k1: float = aqbox.parameter("790 1/M/s", "with HSO3-, at 298.15 K")
    k2: float = aqbox.parameter("2.5e7 1/M/s", "with SO3-2, at 298.15 K")
    B1: float = slope("-4900 K")
    B2: float = slope("-1800 K")

    @aqbox.reaction(FORMATION, needs=MOCH_NEEDS)
    def formation(self, temperature: Array, bisulfite: Array, sulfite: Array, free: Array) -> Array:
        k1 = self.k1 * aqbox.temperature_factor(temperature, self.B1)
        return (k1 * bisulfite + self.k2 * aqbox.temperature_factor(temperature, self.B2) * sulfite) * free

    def from_total(self, temperature: Array, bisulfite: Array, sulfite: Array, total: Array) -> Array:
        """For a mechanism whose CH2O includes the diol, with the hydration of Winkelman et al. 2000."""
        hydration = 1.27e3 * aqbox.temperature_factor(temperature, 3769)
        return self.formation(temperature, bisulfite, sulfite, total / (1 + hydration))

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        formation = Moch.formation if DIOL in box.species else Moch.from_total
        yield aqbox.reaction(LOSS, needs=LOSS_NEEDS)(Moch.loss)
        yield aqbox.reaction(FORMATION, needs=MOCH_NEEDS)(formation)


@attrs.frozen
class BoyceHoffmann(_DecomposedByBase):
    """Kd/(1 + Kd) (k1 [HSO3-] + k2 [SO3-2]) [total CH2O], less k_loss [HMSA][OH-]."""

    law = "boyce_hoffmann"
    reference = f"{BOYCE_HOFFMANN}, Eqs. 8-14"
    valid = {"drops.pH": (0.0, 3.4), TEMPERATURE: (288.15, 313.15)}

    k1: float = aqbox.parameter("790 1/M/s", "with HSO3-, at 298.15 K")
    k2: float = aqbox.parameter("2.48e7 1/M/s", "with SO3-2, at 298.15 K")
    Kd: float = aqbox.parameter(5.5e-4, "carbonyl over diol, at 298.15 K", positive=True)

    def carbonyl_over_diol(self, temperature: Array) -> Array:
        return self.Kd * aqbox.temperature_factor(temperature, -33.6e3 / GAS_CONSTANT)

    def attack(self, temperature: Array, bisulfite: Array, sulfite: Array) -> Array:
        """On the carbonyl, in 1/s. Anchored on the measured k: the paper's entropies give 616 and 3.66e7."""
        k1 = self.k1 * eyring(temperature, 24.9e3, 298.15)
        return k1 * bisulfite + self.k2 * eyring(temperature, 20.4e3, 298.15) * sulfite

    @aqbox.reaction(FORMATION, needs=[TEMPERATURE, BISULFITE, SULFITE, FORMALDEHYDE])
    def formation(self, temperature: Array, bisulfite: Array, sulfite: Array, total: Array) -> Array:
        ratio = self.carbonyl_over_diol(temperature)
        return self.attack(temperature, bisulfite, sulfite) * total * ratio / (1 + ratio)


@attrs.frozen
class BoyceHoffmannDehydration(BoyceHoffmann):
    """As boyce_hoffmann, but no faster than the diol loses its water, which limits the rate near neutral pH.

    Carbonyl that the adduct sheds is recaptured as often, so loss slows alike and the equilibrium stays.
    """

    law = "boyce_hoffmann_dehydration"
    reference = f"{BOYCE_HOFFMANN}, with a steady state in the carbonyl"

    k_dehydration: float = aqbox.parameter("5.7e-3 1/s", "at 298.15 K; no energy is given", positive=True)

    def hydrated_share(self, temperature: Array, bisulfite: Array, sulfite: Array) -> Array:
        """Of the carbonyl, the share that water takes before S(IV) does."""
        hydration = self.k_dehydration / self.carbonyl_over_diol(temperature)
        return hydration / (hydration + self.attack(temperature, bisulfite, sulfite))

    @aqbox.reaction(FORMATION, needs=[TEMPERATURE, BISULFITE, SULFITE, FORMALDEHYDE])
    def formation(self, temperature: Array, bisulfite: Array, sulfite: Array, total: Array) -> Array:
        unlimited = BoyceHoffmann.formation(self, temperature, bisulfite, sulfite, total)
        return unlimited * self.hydrated_share(temperature, bisulfite, sulfite)

    @aqbox.reaction(LOSS, needs=[*LOSS_NEEDS, BISULFITE, SULFITE])
    def loss(self, temperature: Array, adduct: Array, hydroxide: Array, hso3: Array, so3: Array) -> Array:
        unlimited = BoyceHoffmann.loss(self, temperature, adduct, hydroxide)
        return unlimited * self.hydrated_share(temperature, hso3, so3)


@attrs.frozen
class Jacob1983(aqbox.Process):
    """k ([total CH2O][HSO3-] - [HMSA] / K)."""

    name = "hmsa"
    law = "jacob1983"
    reference = f"{JACOB_HOFFMANN}, Eq. 3"

    k: float = aqbox.parameter("3 1/M/s", "at 298.15 K")
    K: float = aqbox.parameter("7.5e4 1/M", "at any temperature (Dasgupta et al. 1980)", positive=True)
    activation_energy: float = aqbox.parameter("12 kcal/mol")

    @aqbox.reaction("CH2O + HSO3- <=> HMSA", needs=[TEMPERATURE, FORMALDEHYDE, BISULFITE, "drops.HMSA [M]"])
    def rate(self, temperature: Array, formaldehyde: Array, bisulfite: Array, adduct: Array) -> Array:
        k = self.k * arrhenius(temperature, self.activation_energy)
        return k * (formaldehyde * bisulfite - adduct / self.K)


@attrs.frozen
class Munger(aqbox.Process):
    """Always at equilibrium: [HMSA] = K [HSO3-][total CH2O]. Set K as constants.hmsa_formation."""

    name = "hmsa"
    law = "munger"
    reference = "Munger, Jacob and Hoffmann 1984, J. Atmos. Chem., Table VII"

    def chemistry(self, box: aqbox.Box) -> Iterator[aqbox.Chemistry]:
        # The diol is all but 0.1 % of the total. The enthalpy is the one that they borrow from benzaldehyde.
        equation = f"{DIOL} + HSO3- = HMSA + H2O" if DIOL in box.species else "CH2O + HSO3- = HMSA"
        yield aqbox.equilibrium(
            equation, "1e5 1/M", enthalpy="-12.3 kcal/mol", name="hmsa_formation", source=self.reference
        )
