"""Exchange of gases with the drops."""

from collections.abc import Iterator

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import GAS_CONSTANT, TEMPERATURE

VOLATILE_ACIDS = ("HNO3", "HCl")


def _free_acid_release(box: aqbox.Box) -> Iterator[aqbox.Contribution]:
    """As the drops dry, nitric and hydrochloric acid that no cation balances leave, in proportion to their amounts."""

    def share(_: object, acidity: Array, volatile: Array) -> Array:
        return np.clip(acidity / np.maximum(volatile, 1e-300), 0, 1)

    acids = [acid for acid in VOLATILE_ACIDS if acid in box.soluble_gases]
    for source in (f"aerosol.{population}" for population in box.populations):
        for at, acid in enumerate(acids):
            needs = [f"{source}.H+ [ppb]", " + ".join(f"{source}.{one}" for one in acids[at:]) + " [ppb]"]
            yield aqbox.event("air_clears", source, "gas", of=acid, needs=needs)(share)


@attrs.frozen
class Equilibrium(aqbox.Process):
    """Every soluble gas is at Henry's-law equilibrium with the drops."""

    name = "gas_absorption"
    law = "equilibrium"
    is_default = True

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        yield aqbox.InstantUptake(box.soluble_gases)
        yield from _free_acid_release(box)


@attrs.frozen
class Kinetic(aqbox.Process):
    """Uptake limited by diffusion to a drop and by its surface: k (p - p_surface) / RT, 1/k = r^2/3D + 4r/3v alpha."""

    name = "gas_absorption"
    law = "kinetic"
    reference = "Schwartz 1986, NATO ASI Series G6, 415, as used in CMAQ 5.5 (KMT)"

    gases: tuple[str, ...] = aqbox.option(
        (), "the others stay at equilibrium; by default all that have the two values below"
    )
    diffusivity: aqbox.Table = aqbox.table("gas", "in air, in place of the mechanism's", unit="m2/s")
    accommodation: aqbox.Table = aqbox.table("gas", "in place of the mechanism's", unit="1", maximum=1)

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        chosen = [box.gas(str(gas)) for gas in self.gases] + [*self.diffusivity, *self.accommodation] * (
            not self.gases
        )
        for gas in chosen:
            if missing := self._missing(gas, box):
                raise aqbox.InputError(
                    f"the mechanism has no {missing} for {gas}. Add {missing}.{gas} to this table."
                )
        limited = [
            gas for gas in box.soluble_gases if (gas in chosen if self.gases else not self._missing(gas, box))
        ]
        yield aqbox.InstantUptake([gas for gas in box.soluble_gases if gas not in limited])
        for gas in limited:
            yield from self._uptake(gas, box)
        yield from _free_acid_release(box)

    def _missing(self, gas: str, box: aqbox.Box) -> str:
        known = box.gas_properties.get(gas, {})
        return next(
            (
                one
                for one in ("diffusivity", "accommodation")
                if one not in known and gas not in getattr(self, one)
            ),
            "",
        )

    @staticmethod
    def _uptake(gas: str, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        known, coefficient_name = box.gas_properties.get(gas, {}), f"drops.mass_transfer.{gas} [1/s]"

        @aqbox.diagnostic(coefficient_name, needs=[TEMPERATURE, "drops.radius [m]"])
        def coefficient(self: "Kinetic", temperature: Array, radius: Array) -> Array:
            speed = np.sqrt(8 * GAS_CONSTANT * temperature / (np.pi * box.molar_mass[gas] * 1e-3))
            diffusion = radius * radius / (3 * self.diffusivity.lookup(gas, known.get("diffusivity")))
            return 1 / (
                diffusion
                + 4 * radius / (3 * speed * self.accommodation.lookup(gas, known.get("accommodation")))
            )

        # mmol/cm3 is moles in a litre of air, which gives the rate in moles per litre of water.
        needs = [coefficient_name, f"gas.{gas} [mmol/cm3]", f"surface.{gas} [mmol/cm3]"]
        yield coefficient
        yield aqbox.transfer("gas", "drops", of=f"{gas}(g)", needs=needs, unit="M/s")(
            lambda _, k, in_air, at_surface: k * (in_air - at_surface)
        )
