"""Particles become the nuclei of drops. What is not activated stays beside the drops as aerosol."""

from collections.abc import Iterator
from typing import Any, ClassVar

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


@attrs.frozen
class Complete(aqbox.Process):
    """All particles dissolve when fog forms, or else the `share` given. Those that arrive in fog follow them."""

    name = "nucleation_scavenging"
    law = "complete"
    is_default = True
    needs: ClassVar[tuple[str, ...]] = ()

    share: aqbox.Table = aqbox.table(
        "population", "the most that is activated; by default all", unit="1", maximum=1
    )
    timescale: float = aqbox.parameter("10 s", "to make up a shortfall during fog", positive=True)

    def activated(self, population: str, *needs: Array) -> Any:
        return self.share.lookup(population, 1.0)

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        for population in box.populations:
            yield from self._scavenging(population)

    def _scavenging(self, population: str) -> Iterator[aqbox.Contribution]:
        source = f"aerosol.{population}"
        share = f"{source}.activated_share"
        yield aqbox.diagnostic(share, needs=self.needs)(
            lambda self, *needs: self.activated(population, *needs)
        )
        yield aqbox.event("fog_forms", source, "drops", needs=[share])(lambda _, share: share)
        if self.law == "complete" and self.share.lookup(population) is None:
            yield aqbox.transfer(source, "drops")(lambda self: 1 / self.timescale)
            return

        # Thinning fog releases no particles, so a surplus moves nothing.
        @aqbox.transfer(
            source, "drops", needs=[share, f"{source}.mass [ug/m3]", f"{source}.activated_mass [ug/m3]"]
        )
        def make_up(self: Complete, share: Array, dry: Array, activated: Array) -> Array:
            shortfall = np.maximum(share * (dry + activated) - activated, 0)
            return shortfall / (np.maximum(dry, 1e-300) * self.timescale)

        yield make_up


@attrs.frozen
class ByWaterContent(Complete):
    """The activated share rises in step with the water, to `share` at `full_lwc`."""

    law = "lwc"
    reference = f"{WALDMAN}, Fig. 2.4"
    needs = ("air.lwc [g/m3]",)

    share: aqbox.Table = aqbox.table(
        "population", "the most that is activated; by default 0.9", unit="1", maximum=1
    )
    full_lwc: float = aqbox.parameter("0.3 g/m3", "from which no more is activated", positive=True)

    def activated(self, population: str, *needs: Array) -> Array:
        return self.share.lookup(population, 0.9) * np.minimum(needs[0] / self.full_lwc, 1)


@attrs.frozen
class Kohler(Complete):
    """Each population is one lognormal mode, and the mass above the critical dry diameter is activated."""

    law = "kohler"
    reference = f"{WALDMAN}, Table 2.1"

    supersaturation: float = aqbox.parameter("0.1 %", "fog reaches 0.03 to 0.2 %", unit="1", maximum=0.1)
    salt: str = aqbox.option("(NH4)2SO4", "sets the activation constant", choices=list(ACTIVATION_CONSTANTS))
    activation_constant: aqbox.Table = aqbox.table("population", "in place of the salt's", unit="um1.5")
    median_diameter: aqbox.Table = aqbox.table("population", "of the dry mass; by default 0.5 um", unit="um")
    geometric_sd: aqbox.Table = aqbox.table(
        "population", "by default 2, an assumption", unit="1", minimum=1.001
    )

    def activated(self, population: str, *needs: Array) -> Array:
        from scipy.special import ndtr

        constant = self.activation_constant.lookup(population, ACTIVATION_CONSTANTS[self.salt])
        critical = np.divide(constant, self.supersaturation) ** (2 / 3)
        distance = np.log(self.median_diameter.lookup(population, 0.5) / critical)
        return self.share.lookup(population, 1.0) * ndtr(
            distance / np.log(self.geometric_sd.lookup(population, 2.0))
        )
