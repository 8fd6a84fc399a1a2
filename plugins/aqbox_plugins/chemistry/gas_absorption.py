"""Exchange of gases with the drops."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import GAS_CONSTANT, JACOB_HOFFMANN, TEMPERATURE

VOLATILE_ACIDS = ("HNO3", "HCl")


def _free_acid_release(box: aqbox.Box) -> Iterator[aqbox.Contribution]:
    """As the drops dry, HNO3 and HCl that no cation balances leave, in proportion to their amounts."""

    def share(_: object, acidity: Array, volatile: Array) -> Array:
        return np.clip(acidity / np.maximum(volatile, 1e-300), 0, 1)

    acids = [acid for acid in VOLATILE_ACIDS if acid in box.soluble_gases]
    for source in (f"aerosol.{population}" for population in box.populations):
        for at, acid in enumerate(acids):
            needs = [f"{source}.H+ [ppb]", " + ".join(f"{source}.{one}" for one in acids[at:]) + " [ppb]"]
            yield aqbox.event("air_clears", source, "gas", of=acid, needs=needs)(share)


def _instant_uptake(gases: Sequence[str], box: aqbox.Box) -> Iterator[aqbox.Contribution]:
    """Classes that are at equilibrium with one gas share its solute, which for sulfate would take years."""
    yield aqbox.InstantUptake(gases)
    if involatile := [gas for gas in gases if gas not in box.solutes.values()]:
        problem = (
            f"{involatile[0]} hardly evaporates, but at equilibrium it passes freely from one class to another. "
            'Use law = "kinetic", with its diffusivity and accommodation, and name it in any list of gases.'
        )
        if "condensation" in box.processes:
            raise aqbox.InputError(problem)
        if "drop_spectrum" in box.processes or ("aerosol_water" in box.processes and len(box.populations) > 1):
            yield aqbox.note(lambda _: problem)


@attrs.frozen
class Equilibrium(aqbox.Process):
    """Every soluble gas is at Henry's-law equilibrium with the drops."""

    name = "gas_absorption"
    law = "equilibrium"
    is_default = True
    reference = JACOB_HOFFMANN

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        yield from _instant_uptake(box.soluble_gases, box)
        yield from _free_acid_release(box)


@attrs.frozen
class Kinetic(aqbox.Process):
    """Uptake limited by diffusion to a drop and by its surface: k (p - p_surface) / RT.

    1/k = r^2 / (3 D) + 4 r / (3 v alpha). Each drop is well mixed, and at equilibrium within.
    """

    name = "gas_absorption"
    law = "kinetic"
    reference = "Schwartz 1986, NATO ASI Series G6, 415, as used in CMAQ 5.5 (KMT)"

    gases: tuple[str, ...] = aqbox.option((), "the rest stay at equilibrium; by default all with data")
    diffusivity: aqbox.Table = aqbox.table("gas", "in air, in place of the mechanism's", unit="m2/s")
    accommodation: aqbox.Table = aqbox.table("gas", "in place of the mechanism's", unit="1", maximum=1)

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        limited = self._limited_gases(box)
        yield from _instant_uptake([gas for gas in box.soluble_gases if gas not in limited], box)
        for gas in limited:
            yield from self._uptake(gas, box)
        yield from _free_acid_release(box)

    def _limited_gases(self, box: aqbox.Box) -> list[str]:
        chosen = [box.gas(str(gas)) for gas in self.gases]
        for gas in chosen or [*self.diffusivity, *self.accommodation]:
            if gas not in box.soluble_gases:
                raise aqbox.InputError(f"{gas} does not dissolve in this mechanism.")
            if missing := self._missing(gas, box):
                wanted = " and ".join(f"{name}.{gas}" for name in missing)
                raise aqbox.InputError(f"the mechanism has no {missing[0]} for {gas}. Add {wanted} to this table.")
        complete = [gas for gas in box.soluble_gases if not self._missing(gas, box)]
        if "aerosol_water" in box.processes and not chosen:
            # Dust that had to wait for its CO2 would have no buffer at all, and a pH that no step can follow.
            return [gas for gas in complete if gas != "CO2" or gas in {*self.diffusivity, *self.accommodation}]
        return [gas for gas in complete if gas in chosen or not chosen]

    def _missing(self, gas: str, box: aqbox.Box) -> list[str]:
        own = {"diffusivity": self.diffusivity, "accommodation": self.accommodation}
        known = box.gas_properties.get(gas, {})
        return [name for name, table in own.items() if name not in known and gas not in table]

    @staticmethod
    def _uptake(gas: str, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        known, coefficient_name = box.gas_properties.get(gas, {}), f"drops.mass_transfer.{gas} [1/s]"

        @aqbox.diagnostic(coefficient_name, needs=[TEMPERATURE, "drops.radius [m]"])
        def coefficient(self: "Kinetic", temperature: Array, radius: Array) -> Array:
            diffusivity = self.diffusivity.lookup(gas, known.get("diffusivity"))
            accommodation = self.accommodation.lookup(gas, known.get("accommodation"))
            speed = np.sqrt(8 * GAS_CONSTANT * temperature / (np.pi * box.molar_mass[gas] * 1e-3))
            return 1 / (radius * radius / (3 * diffusivity) + 4 * radius / (3 * speed * accommodation))

        # mmol/cm3 is moles in a litre of air, which gives the rate in moles per litre of water.
        needs = [coefficient_name, f"gas.{gas} [mmol/cm3]", f"surface.{gas} [mmol/cm3]"]

        @aqbox.transfer("gas", "drops", of=f"{gas}(g)", needs=needs, unit="M/s")
        def uptake(_: "Kinetic", k: Array, in_air: Array, at_surface: Array) -> Array:
            return k * (in_air - at_surface)

        yield from (coefficient, uptake)
