"""Exchange with the air outside."""

import attrs

import aqbox
from aqbox_plugins.rate_terms import WALDMAN


@attrs.frozen
class Ventilation(aqbox.Process):
    """Gas, aerosol and dissolved matter leave alike, and background air takes their place."""

    reference = f"{WALDMAN}, Eq. 7.3"

    timescale: float = aqbox.parameter(unit="s", doc="to replace the air once", positive=True)

    @aqbox.transfer("air", "outside")
    def outflow(self) -> float:
        return 1 / self.timescale

    @aqbox.transfer("background", "air")
    def inflow(self) -> float:
        return 1 / self.timescale
