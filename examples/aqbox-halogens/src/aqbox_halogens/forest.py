"""Another law for the built-in process droplet_deposition."""

import attrs
import numpy as np

import aqbox
from aqbox import Array

# The built-in laws give this too, so whatever needs it works with any of them.
VELOCITY = "drops.deposition_velocity [m/s]"


@attrs.frozen
class FogDES(aqbox.Process):
    """Conifers comb drops from the wind: the velocity is a share of the wind speed, set by the leaf area."""

    name = "droplet_deposition"
    law = "fogdes"
    reference = "Katata et al. 2008, J. Appl. Meteorol. Climatol. 47, 2129, as used in WRF (FogDES)"

    leaf_area_index: float = aqbox.parameter(4, "leaf area over ground area (illustrative)", positive=True)
    canopy_height: float = aqbox.parameter("20 m", "WRF's value for forest", positive=True)

    @aqbox.diagnostic(VELOCITY, needs=["air.wind_speed [m/s]"])
    def velocity(self, wind: Array) -> Array:
        leaves = self.leaf_area_index
        dense = 0.0164 * np.sqrt(self.canopy_height / leaves)
        sparse = 0.0082 + leaves * (0.0916 + leaves * (0.0095 * leaves - 0.05))  # fitted below an index of 2
        return np.minimum(dense, sparse) * wind

    @aqbox.transfer("drops", "ground", needs=[VELOCITY], unit="m/s")
    def loss(self, velocity: Array) -> Array:
        return velocity
