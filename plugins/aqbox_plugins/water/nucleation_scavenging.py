"""Particles become the nuclei of drops. What is not activated stays beside the drops as aerosol."""

from collections.abc import Iterator
from typing import ClassVar

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import WALDMAN

# Critical supersaturation times dry diameter (um) to the power 1.5, at 10 degC; Waldman's Table 2.1.
ACTIVATION_CONSTANTS = {
    "(NH4)2SO4": 4.93e-5,
    "NH4HSO4": 4.59e-5,
    "NH4NO3": 4.82e-5,
    "H2SO4": 4.21e-5,
    "NaCl": 3.68e-5,
}
TINY = 1e-300


@attrs.frozen
class _Scavenging(aqbox.Process):
    """Moves a law's share of each population into drops at onset, and makes up any later shortfall."""

    name = "nucleation_scavenging"
    needs: ClassVar[tuple[str, ...]] = ()

    share: aqbox.Table = aqbox.table("population", "the most activated; by default all", unit="1", maximum=1)
    timescale: float = aqbox.parameter("10 s", "to make up a shortfall during fog", positive=True)

    def activated(self, population: str, *needs: Array) -> Array:
        """The share of a population's mass that belongs in drops."""
        return self.share.lookup(population, 1.0)

    def takes_all(self, population: str) -> bool:
        return False

    def make_up(self, share: Array, dry: Array, activated: Array) -> Array:
        # Thinning fog releases no particles, so a surplus moves nothing.
        shortfall = np.maximum(share * dry - (1 - share) * activated, 0)
        return shortfall / np.maximum(dry, TINY) / self.timescale

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        for population in box.populations:
            source = f"aerosol.{population}"
            share = f"{source}.activated_share"
            yield aqbox.diagnostic(share, needs=self.needs)(
                lambda self, *needs, population=population: self.activated(population, *needs)
            )
            yield aqbox.event("fog_forms", source, "drops", needs=[share])(lambda _, share: share)
            if self.takes_all(population):
                yield aqbox.transfer(source, "drops")(lambda self: 1 / self.timescale)
            else:
                masses = [f"{source}.mass [ug/m3]", f"{source}.activated_mass [ug/m3]"]
                yield aqbox.transfer(source, "drops", needs=[share, *masses])(_Scavenging.make_up)


@attrs.frozen
class Complete(_Scavenging):
    """All particles dissolve when fog forms, or else the `share` given. Those that arrive in fog follow."""

    law = "complete"
    is_default = True

    def takes_all(self, population: str) -> bool:
        # The model then has no need to follow the nuclei.
        return self.share.lookup(population) is None


@attrs.frozen
class ByWaterContent(_Scavenging):
    """The activated share rises in step with the water, to `share` at `full_lwc`."""

    law = "lwc"
    reference = f"{WALDMAN}, Fig. 2.4"
    needs = ("air.lwc [g/m3]",)

    share: aqbox.Table = aqbox.table("population", "the most activated; by default 0.9", unit="1", maximum=1)
    full_lwc: float = aqbox.parameter("0.3 g/m3", "from which no more is activated", positive=True)

    def activated(self, population: str, *needs: Array) -> Array:
        (water,) = needs
        return self.share.lookup(population, 0.9) * np.minimum(water / self.full_lwc, 1)


def critical_diameter(constant: Array | float, supersaturation: Array | float) -> Array:
    """The dry diameter (um) of the smallest particle that is activated."""
    return (constant / np.maximum(supersaturation, TINY)) ** (2 / 3)


@attrs.frozen
class Kohler(_Scavenging):
    """Each population is one lognormal mode, and the mass above the critical dry diameter is activated."""

    law = "kohler"
    reference = f"{WALDMAN}, Table 2.1"

    supersaturation: float = aqbox.parameter("0.1 %", "fog reaches 0.03 to 0.2 %", unit="1", maximum=0.02)
    salt: str = aqbox.option("(NH4)2SO4", "sets the activation constant", choices=list(ACTIVATION_CONSTANTS))
    activation_constant: aqbox.Table = aqbox.table(
        "population", "in place of the salt's, which is for 10 degC", unit="um1.5", minimum=1e-6
    )
    median_diameter: aqbox.Table = aqbox.table(
        "population", "of the dry mass; by default 0.5 um", unit="um", minimum=0.001
    )
    geometric_sd: aqbox.Table = aqbox.table("population", "by default 2, an assumption", unit="1", minimum=1.001)

    def activated(self, population: str, *needs: Array) -> Array:
        from scipy.special import ndtr

        constant = self.activation_constant.lookup(population, ACTIVATION_CONSTANTS[self.salt])
        median, width = self.median_diameter.lookup(population, 0.5), self.geometric_sd.lookup(population, 2)
        deviations = np.log(median / critical_diameter(constant, self.supersaturation)) / np.log(width)
        return super().activated(population) * ndtr(deviations)
