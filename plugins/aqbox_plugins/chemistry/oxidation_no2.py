"""S(IV) oxidation by NO2, which is lost at twice the rate. No source gives a temperature term."""

import attrs

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import FREE_S_IV, PH, ramp

EQUATION = "HSO3- + 2 NO2 + H2O -> SO4-2 + 2 NO2- + 3 H+"
NO2 = "drops.NO2 [M]"


@attrs.frozen
class LeeSchwartz(aqbox.Process):
    """k [NO2] S at every pH; S is free S(IV)."""

    name = "oxidation_no2"
    law = "lee_schwartz"
    is_default = True
    reference = "Lee and Schwartz 1983, as used in CMAQ 5.5 (KMT) and WRF-Chem"
    valid = {"drops.pH": (5.8, 6.4)}

    k: float = aqbox.parameter("2e6 1/M/s")

    @aqbox.reaction(EQUATION, needs=[NO2, FREE_S_IV])
    def rate(self, no2: Array, s_iv: Array) -> Array:
        return self.k * no2 * s_iv


@attrs.frozen
class LeeSchwartzByPh(aqbox.Process):
    """k [NO2] S, with k rising in a straight line from pH 5 to pH 6."""

    name = "oxidation_no2"
    law = "lee_schwartz_by_ph"
    reference = "Lee and Schwartz 1983, as used by Wang et al. 2020, Nat. Commun. 11, 2844"

    k_acid: float = aqbox.parameter("1.4e5 1/M/s", "up to pH 5")
    k: float = aqbox.parameter("2e6 1/M/s", "from the top of the rise")
    rise: float = aqbox.parameter(1.0, "its width in pH", positive=True)

    @aqbox.reaction(EQUATION, needs=[NO2, FREE_S_IV, PH])
    def rate(self, no2: Array, s_iv: Array, ph: Array) -> Array:
        return ramp(self.k_acid, self.k, ph, 5.0, self.rise) * no2 * s_iv


@attrs.frozen
class Travis(LeeSchwartzByPh):
    """k [NO2] S, with k rising in a straight line from pH 5 to pH 5.8. Written for aerosol water."""

    law = "travis"
    reference = "Travis et al. 2025, as proposed for GEOS-Chem"

    k_acid: float = aqbox.parameter("2e6 1/M/s", "up to pH 5")
    k: float = aqbox.parameter("1.67e7 1/M/s", "from the top of the rise")
    rise: float = aqbox.parameter(0.8, "its width in pH", positive=True)


@attrs.frozen
class Clifton(aqbox.Process):
    """k [NO2] ([HSO3-] + [SO3-2])."""

    name = "oxidation_no2"
    law = "clifton"
    reference = "Clifton et al. 1988, as used in MECCA in 2010"
    valid = {"drops.pH": (5.3, 13.0)}

    k: float = aqbox.parameter("2e7 1/M/s")

    @aqbox.reaction(EQUATION, needs=[NO2, "drops.HSO3- + drops.SO3-2 [M]"])
    def rate(self, no2: Array, anions: Array) -> Array:
        return self.k * no2 * anions
