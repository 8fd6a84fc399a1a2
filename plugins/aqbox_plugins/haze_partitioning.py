"""Ammonia and nitric acid between gas and particles, in clear air."""

from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import TEMPERATURE

PRODUCT = "aerosol.ammonium_nitrate_product [ppb2]"


@attrs.frozen
class Solid(aqbox.Process):
    """Sulfuric acid takes up NH3 first, and bases HNO3; solid NH4NO3 then forms or evaporates toward its constant."""

    name = "haze_partitioning"
    law = "solid"
    is_default = True
    reference = "Mozurkewich 1993, as used in the EMEP model"
    needs: ClassVar[tuple[str, ...]] = (TEMPERATURE, "air.pressure [atm]")

    timescale: float = aqbox.parameter("30 s", "of the approach to equilibrium", positive=True)

    def product(self, temperature: Array, pressure: Array, *more: Array) -> Array:
        """Of the two mixing ratios over the salt."""
        return np.exp(118.87 - 24084 / temperature - 6.025 * np.log(temperature)) / pressure**2

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        yield aqbox.diagnostic(PRODUCT, needs=self.needs)(type(self).product)
        for particles in (f"aerosol.{population}" for population in box.populations):
            ammonia, nitrate = ([f"gas.{gas} [ppb]", f"{particles}.{gas} [ppb]"] for gas in ("NH3", "HNO3"))
            common = [f"{particles}.H+ [ppb]", PRODUCT]
            for gas, needs, rate in (
                ("NH3", ammonia + nitrate, _base_uptake),
                ("HNO3", nitrate + ammonia, _acid_uptake),
            ):
                yield aqbox.transfer(
                    "gas", particles, of=gas, needs=needs + common, unit="ppb/s", during="clear"
                )(rate)


def _base_uptake(
    self: Solid, gas: Array, held: Array, other_gas: Array, other: Array, acidity: Array, product: Array
) -> Array:
    demand = (
        acidity + held - other
    )  # by the anions that cannot evaporate; negative where such cations are in excess
    bound, other_bound = np.maximum(demand, 0), np.maximum(-demand, 0)
    free, other_free = np.maximum(gas + held - bound, 0), np.maximum(other_gas + other - other_bound, 0)
    root = np.sqrt((free - other_free) ** 2 + 4 * product)
    salt = np.maximum(2 * (free * other_free - product) / (free + other_free + root), 0)
    return np.minimum(bound + salt - held, gas) / self.timescale


def _acid_uptake(
    self: Solid, gas: Array, held: Array, other_gas: Array, other: Array, acidity: Array, product: Array
) -> Array:
    """The mirror image: nitrate pairs with cations as ammonium does with anions."""
    return _base_uptake(self, gas, held, other_gas, other, -acidity, product)


@attrs.frozen
class Deliquesced(Solid):
    """As solid, but above its deliquescence humidity NH4NO3 is a solution, and holds more."""

    law = "deliquesced"
    needs = (*Solid.needs, "air.relative_humidity [1]")

    def product(self, temperature: Array, pressure: Array, *more: Array) -> Array:
        dryness, log_t = np.maximum(1 - more[0], 1e-3), np.log(temperature)
        p1 = np.exp(-135.94 + 8763 / temperature + 19.12 * log_t)
        p2 = np.exp(-122.65 + 9969 / temperature + 16.22 * log_t)
        p3 = np.exp(-182.61 + 13875 / temperature + 24.46 * log_t)
        is_wet = more[0] > np.exp(618.3 / temperature - 2.551)
        factor = np.where(is_wet, (p1 - p2 * dryness + p3 * dryness**2) * dryness**1.75, 1)
        return Solid.product(self, temperature, pressure) * factor
