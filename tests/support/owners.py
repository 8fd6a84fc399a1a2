"""Made-up plugins that own state, water and activities. Their answers can be worked out on paper."""

import attrs
import numpy as np

import aqbox

WATER_PER_MOLE = 18.015  # g
SOLUTES = "drops.Na+ + drops.Cl- + drops.NH4+ + drops.SO4-2 + drops.HSO4- + drops.NO3- + drops.H+ [M]"
RADII = np.array([[2.0, 5.0, 10.0]])  # um


@attrs.frozen
class Cooling(aqbox.Process):
    """The air relaxes to the temperature of the ground."""

    ground: float = aqbox.parameter("278 K")
    timescale: float = aqbox.parameter("20 min", unit="s", positive=True)

    @aqbox.state("air.temperature [K]", needs=["air.temperature [K]"], scale=1.0)
    def first(self, given):
        return given

    @aqbox.tendency("air.temperature [K/s]", needs=["air.temperature [K]"])
    def change(self, temperature):
        return (self.ground - temperature) / self.timescale


@attrs.frozen
class Heating(aqbox.Process):
    """A steady source of heat, for another process's state."""

    rate: float = aqbox.parameter("6 K/h")

    @aqbox.tendency("air.temperature [K/h]")
    def change(self):
        return self.rate

    @aqbox.diagnostic("air.warming [K/min]", needs=["air.temperature.tendency [K/min]"])
    def warming(self, tendency):
        return tendency


@attrs.frozen
class Exposure(aqbox.Process):
    """The integral over time of each class's H+."""

    @aqbox.state("drops.exposure [M*s]", scale=1e-3)
    def first(self):
        return 0.0

    @aqbox.tendency("drops.exposure [M]", needs=["drops.H+ [M]"])
    def change(self, acid):
        return acid


@attrs.frozen
class Growth(aqbox.Process):
    """Three classes whose r^2 grows at a steady rate, as by diffusion, and which give off latent heat."""

    speed: float = aqbox.parameter("0.05 um2/s")
    number: float = aqbox.parameter("30 1/cm3", "in each class", positive=True)

    def contributions(self, box):
        yield aqbox.SizeClasses(RADII.size)
        yield from super().contributions(box)

    @aqbox.state("drops.radius [um]", positive=True)
    def first(self):
        return RADII

    @aqbox.tendency("drops.radius [um/s]", needs=["drops.radius [um]"])
    def growth(self, radius):
        return self.speed / (2 * radius)

    @aqbox.water(needs=["drops.radius [um]"])
    def water(self, radius):
        return self.number * 4e-6 / 3 * np.pi * radius**3

    @aqbox.state("air.temperature [K]", needs=["air.temperature [K]"], scale=1.0)
    def temperature(self, given):
        return given

    @aqbox.tendency("air.temperature [K/s]", needs=["drops.radius [um]", "drops.radius.tendency [um/s]"])
    def latent_heat(self, radius, growth):
        """2 K for each g/m3."""
        return 2 * self.number * 4e-6 * np.pi * radius**2 * growth


@attrs.frozen
class Haze(aqbox.Process):
    """Raoult's law: the mole fraction of water is the humidity."""

    @aqbox.water(needs=["drops.water [g/m3]", SOLUTES, "air.relative_humidity [1]"])
    def water(self, water, solutes, humidity):
        moles = solutes * water / 1000
        return WATER_PER_MOLE * moles * humidity / np.maximum(1 - humidity, 1e-4) + 1e-12


@attrs.frozen
class OwnDavies(aqbox.Process):
    """The Davies equation, written again."""

    def log_coefficient(self, slope, strength):
        strength = np.minimum(strength, 0.5)
        return -np.log(10) * slope * (np.sqrt(strength) / (1 + np.sqrt(strength)) - 0.3 * strength)

    def contributions(self, box):
        charge = box.charge

        @aqbox.activities(needs=["water.debye_huckel_a", "drops.ionic_strength [M]"])
        def model(self, slope, strength):
            single = self.log_coefficient(slope, strength)
            return {name: z**2 * single for name, z in charge.items()}

        yield model


@attrs.frozen
class Brine(aqbox.Process):
    """Two sizes of ion, and an activity of water."""

    @aqbox.activities(needs=["drops.ionic_strength [M]"])
    def model(self, strength):
        root = np.sqrt(strength)
        return {
            "H+": -1.17 * root / (1 + 3 * root),
            "OH-": -1.17 * root / (1 + root),
            "H2O": -0.036 * np.minimum(strength, 5),
        }
