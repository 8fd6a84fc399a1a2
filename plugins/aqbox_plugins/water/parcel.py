"""Temperature and pressure of air that rises or is cooled, with the latent heat of its drops."""

from collections.abc import Iterable

import attrs

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import TEMPERATURE
from aqbox_plugins.water import moist_air
from aqbox_plugins.water.condensation import DRY_SHARE, PRESSURE, VAPOUR
from aqbox_plugins.water.moist_air import DRY_MASS, GRAVITY, WATER_MASS

HEAT_CAPACITY = "air.heat_capacity [J/mol/K]"


@attrs.frozen
class Parcel(aqbox.Process):
    """The air rises and is heated at given rates, and condensation warms it. [air] gives the first values.

    Pressure is hydrostatic, at the parcel's own density.
    """

    reference = "The first law for moist air, as in Seinfeld and Pandis 2006, chapter 17"

    updraft: float = aqbox.parameter("0 m/s", "negative for sinking air", minimum=-50, maximum=50)
    heating: float = aqbox.parameter("0 K/h", "before latent heat; negative for cooling", minimum=-1e3, maximum=1e3)

    def contributions(self, box: aqbox.Box) -> Iterable[aqbox.Contribution]:
        if "condensation" not in box.processes and not any(key.startswith("process.condensation") for key in box.given):
            raise aqbox.InputError(
                "it needs [process.condensation], whose latent heat it takes. With prescribed water, give "
                "air.temperature and air.pressure as series instead."
            )
        return super().contributions(box)

    @aqbox.state(TEMPERATURE, needs=[TEMPERATURE], scale=1.0, positive=True)
    def first_temperature(self, given: Array) -> Array:
        return given

    @aqbox.state(PRESSURE, needs=[PRESSURE], scale=100.0, positive=True)
    def first_pressure(self, given: Array) -> Array:
        return given

    @aqbox.state("air.height [m]", scale=1.0)
    def first_height(self) -> float:
        return 0.0

    @aqbox.tendency("air.height [m/s]")
    def rise(self) -> float:
        return self.updraft

    @aqbox.diagnostic(HEAT_CAPACITY, needs=[DRY_SHARE, VAPOUR, "total.water [mol/mol]"], internal=True)
    def heat_capacity(self, dry: Array, vapour: Array, water: Array) -> Array:
        of_water = vapour * moist_air.VAPOUR_HEAT + (water - vapour) * moist_air.LIQUID_HEAT
        return dry * DRY_MASS * moist_air.DRY_HEAT + WATER_MASS * of_water

    @aqbox.tendency("air.pressure [Pa/s]", needs=[DRY_SHARE, VAPOUR, PRESSURE, TEMPERATURE])
    def expansion(self, dry: Array, vapour: Array, pressure: Array, temperature: Array) -> Array:
        molar_mass = (dry * DRY_MASS + vapour * WATER_MASS) / (dry + vapour)
        return -GRAVITY * self.updraft * pressure * molar_mass / (moist_air.GAS_CONSTANT * temperature)

    @aqbox.tendency("air.temperature [K/s]", needs=[DRY_SHARE, VAPOUR, HEAT_CAPACITY])
    def warming(self, dry: Array, vapour: Array, capacity: Array) -> Array:
        return self.heating / 3600 - (dry * DRY_MASS + vapour * WATER_MASS) * GRAVITY * self.updraft / capacity

    @aqbox.tendency("air.temperature [K/s]", needs=["drops.water.tendency [ppb/s]", TEMPERATURE, HEAT_CAPACITY])
    def latent_heat(self, condensing: Array, temperature: Array, capacity: Array) -> Array:
        return 1e-9 * condensing * WATER_MASS * moist_air.latent_heat(temperature) / capacity
