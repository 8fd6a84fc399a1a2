"""Ammonia and nitric acid between gas and particles in clear air, and the CO2 that acids drive out of carbonates.

All other ions stay in the particles, and each aerosol population is neutralised on its own.
"""

from collections.abc import Iterator
from typing import ClassVar, NamedTuple

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import TEMPERATURE

PRODUCT = "aerosol.ammonium_nitrate_product [ppb2]"
DIVALENT = ("Ca+2", "Mg+2", "Mn+2")  # these have solid carbonates, but no solid bicarbonates


def solid_product(temperature: Array) -> Array:
    """Kp = p(NH3) p(HNO3) over solid NH4NO3, in ppb2 at 1 atm."""
    return np.exp(118.87 - 24084 / temperature - 6.025 * np.log(temperature))


def deliquescence_humidity(temperature: Array) -> Array:
    return np.exp(618.3 / temperature - 2.551)


def solution_factor(temperature: Array, humidity: Array) -> Array:
    """Kp over a solution of NH4NO3, as a share of that over the solid."""
    dryness = np.maximum(1 - humidity, 1e-3)  # the fit falls to zero at saturation
    p1 = np.exp(-135.94 + 8763 / temperature + 19.12 * np.log(temperature))
    p2 = np.exp(-122.65 + 9969 / temperature + 16.22 * np.log(temperature))
    p3 = np.exp(-182.61 + 13875 / temperature + 24.46 * np.log(temperature))
    return (p1 - p2 * dryness + p3 * dryness**2) * dryness**1.75


class _Split(NamedTuple):
    """NH3 or HNO3, in ppb."""

    gas: Array
    particles: Array


def _shortfall(own: _Split, partner: _Split, charge_gap: Array, product: Array) -> Array:
    """How much more of `own` the particles hold at equilibrium; `charge_gap` would make them neutral."""
    # What the ions that cannot evaporate bind: of `own` if this is positive, and else of the partner.
    demand = charge_gap + own.particles - partner.particles
    bound, partner_bound = np.maximum(demand, 0), np.maximum(-demand, 0)
    free = np.maximum(own.gas + own.particles - bound, 0)
    partner_free = np.maximum(partner.gas + partner.particles - partner_bound, 0)
    # The lesser root of (free - salt) (partner_free - salt) = product, written so that nothing cancels.
    root = np.sqrt((free - partner_free) ** 2 + 4 * product)
    salt = np.maximum(2 * (free * partner_free - product) / (free + partner_free + root), 0)
    return np.minimum(bound + salt - own.particles, own.gas)


@attrs.frozen
class Solid(aqbox.Process):
    """Sulfuric acid takes up NH3 first, and bases HNO3; solid NH4NO3 then forms or evaporates toward Kp.

    Carbonate that the particles' base can no longer hold leaves as CO2.
    """

    name = "haze_partitioning"
    law = "solid"
    is_default = True
    reference = "Mozurkewich 1993, as used in the EMEP model"
    # Not a measured range: the salt grows without end if NH3 and HNO3 are both held above Kp, and this tells.
    valid = {"aerosol.N(V) [ug/m3]": (0.0, 500.0)}
    needs: ClassVar[tuple[str, ...]] = (TEMPERATURE, "air.pressure [atm]")

    timescale: float = aqbox.parameter("30 s", "of the approach to equilibrium", positive=True)

    def product(self, *needs: Array) -> Array:
        """Of the two mixing ratios over the salt."""
        temperature, pressure = needs
        return solid_product(temperature) / pressure**2

    def ammonia_uptake(self, acidity: Array, product: Array, *amounts: Array) -> Array:
        ammonia, nitric_acid = _Split(*amounts[:2]), _Split(*amounts[2:])
        return _shortfall(ammonia, nitric_acid, acidity, product) / self.timescale

    def nitric_acid_uptake(self, acidity: Array, product: Array, *amounts: Array) -> Array:
        ammonia, nitric_acid = _Split(*amounts[:2]), _Split(*amounts[2:])
        return _shortfall(nitric_acid, ammonia, -acidity, product) / self.timescale

    def carbonate_loss(self, acidity: Array, carbonate: Array, *divalent: Array) -> Array:
        """Two equivalents of base hold one carbon with a divalent metal, and otherwise each holds one."""
        base = np.maximum(-acidity, 0)
        held = base - np.minimum(base / 2, sum(divalent))
        return np.maximum(carbonate - held, 0) / np.maximum(carbonate, 1e-300) / self.timescale

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        yield aqbox.diagnostic(PRODUCT, needs=self.needs)(type(self).product)
        uptake = {"NH3": Solid.ammonia_uptake, "HNO3": Solid.nitric_acid_uptake}
        for particles in (f"aerosol.{population}" for population in box.populations):
            amounts = [f"{place}.{gas} [ppb]" for gas in uptake for place in ("gas", particles)]
            needs = [f"{particles}.H+ [ppb]", PRODUCT, *amounts]
            for gas, rate in uptake.items():
                moves = aqbox.transfer("gas", particles, of=gas, needs=needs, unit="ppb/s", during="clear")
                yield moves(rate)
            if "CO2" in box.soluble_gases:
                solutes = ["H+", "CO2", *(ion for ion in DIVALENT if ion in box.species)]
                needs = [f"{particles}.{solute} [ppb]" for solute in solutes]
                yield aqbox.transfer(particles, "gas", of="CO2(g)", needs=needs, during="clear")(Solid.carbonate_loss)


@attrs.frozen
class Deliquesced(Solid):
    """As solid, but above its deliquescence humidity NH4NO3 is a solution, and holds more."""

    law = "deliquesced"
    needs = (*Solid.needs, "air.relative_humidity [1]")

    def product(self, *needs: Array) -> Array:
        temperature, pressure, humidity = needs
        is_wet = humidity > deliquescence_humidity(temperature)
        return super().product(temperature, pressure) * np.where(is_wet, solution_factor(temperature, humidity), 1)
