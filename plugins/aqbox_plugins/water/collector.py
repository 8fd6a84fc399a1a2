"""What a fog collector catches. It gives the results `collected.*`, and changes nothing in the box."""

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import TEMPERATURE, WALDMAN
from aqbox_plugins.transport.droplet_deposition import cylinder_efficiency
from aqbox_plugins.water.moist_air import DRY_CONSTANT, WATER_DENSITY

EFFICIENCY = "drops.collection_efficiency"
DRAG = 0.158  # Cd = 24/Re (1 + 0.158 Re^(2/3)), up to Re = 1000
TO_CYLINDER = 0.412  # assumed; it puts the cylinder's 50 % at the arm's measured Stokes number of 5


@attrs.frozen
class RotatingArm(aqbox.Process):
    """The Caltech rotating arm, which catches half of the drops of about 20 um diameter.

    That cut is measured. The shape of the curve is assumed: a cylinder's, against the Stokes number for real drag.
    """

    name = "collector"
    law = "rotating_arm"
    is_default = True
    reference = f"Jacob, Wang and Flagan 1984, Eqs. 15 to 20; {WALDMAN}, Eq. 2.4"

    speed: float = aqbox.parameter("47 m/s", "of the slot's middle", positive=True, maximum=150)
    half_width: float = aqbox.parameter("0.48 cm", "of the slot", unit="m", positive=True)

    def stokes_number(self, radius: Array, temperature: Array, pressure: Array) -> Array:
        viscosity = 1.458e-6 * temperature**1.5 / (temperature + 110.4)  # Pa s; Sutherland's law
        reynolds = 2 * radius * self.speed * pressure / (DRY_CONSTANT * temperature * viscosity)
        z = np.sqrt(DRAG) * reynolds ** (1 / 3)
        stopping = 3 * (z - np.arctan(z)) / z**3  # the distance in which a drop stops, over that by Stokes's law
        return stopping * WATER_DENSITY * (2 * radius) ** 2 * self.speed / (18 * viscosity * self.half_width)

    @aqbox.diagnostic(EFFICIENCY, needs=["drops.radius [m]", TEMPERATURE, "air.pressure [Pa]"])
    def efficiency(self, radius: Array, temperature: Array, pressure: Array) -> Array:
        return cylinder_efficiency(TO_CYLINDER * self.stokes_number(radius, temperature, pressure))


@attrs.frozen
class Cut(aqbox.Process):
    """Any collector: it catches the share 1 / (1 + (cut_diameter / D)^sharpness) of the drops of diameter D."""

    name = "collector"
    law = "cut"
    reference = f"{WALDMAN}, chapter 5, for collectors' cuts; the curve is a logistic one in ln D"

    cut_diameter: float = aqbox.parameter(None, "at which half are caught", unit="um", minimum=0.01, maximum=1000)
    sharpness: float = aqbox.parameter(3, "3 is like the rotating arm, 100 nearly a step", positive=True, maximum=1000)

    @aqbox.diagnostic(EFFICIENCY, needs=["drops.radius [um]"])
    def efficiency(self, radius: Array) -> Array:
        return 1 / (1 + np.exp(np.minimum(self.sharpness * np.log(self.cut_diameter / (2 * radius)), 700)))
