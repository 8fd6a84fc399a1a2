"""S(IV) oxidation with factors for the ionic strength I of haze, as Travis et al. (2025) gave them to GEOS-Chem.

Each factor stops at a cap on I, which is that code's and is not known to be a measured range. Most haze is past all
three. That code takes S(IV) from ideal constants; `ideal_sulfite` under [process.speciation] does likewise.
"""

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.chemistry import oxidation_h2o2, oxidation_metals, oxidation_o3
from aqbox_plugins.rate_terms import BISULFITE, DISSOLVED_SO2, PROTON, STRENGTH, SULFITE, TEMPERATURE

TRAVIS = "the factor of Travis et al. 2025, from their code for GEOS-Chem"
PEROXIDE_CAP, OZONE_CAP, METALS_CAP = 5.0, 1.2, 1.0  # M


def _up_to(cap: float) -> dict[str, tuple[float, float, str]]:
    return {STRENGTH: (0.0, cap, f"its factor was held at the cap, as the ionic strength was over {cap:g} M")}


@attrs.frozen
class SaltedPeroxide(oxidation_h2o2.HoffmannCalvert):
    """hoffmann_calvert times 10^(0.36 I - 1.018 s / (1 + 0.17 s)), with s = sqrt(I) and I up to 5 M."""

    law = "ionic_strength"
    reference = f"{oxidation_h2o2.HoffmannCalvert.reference}; {TRAVIS}, which credits Cai et al. 2024"
    valid = _up_to(PEROXIDE_CAP)

    @aqbox.reaction(oxidation_h2o2.EQUATION, needs=[STRENGTH, TEMPERATURE, PROTON, BISULFITE, oxidation_h2o2.PEROXIDE])
    def rate(self, strength: Array, *needs: Array) -> Array:
        root = np.sqrt(capped := np.minimum(strength, PEROXIDE_CAP))
        return super().rate(*needs) * 10 ** (0.36 * capped - 1.018 * root / (1 + 0.17 * root))


@attrs.frozen
class SaltedOzone(oxidation_o3.Hoffmann):
    """hoffmann times 1 + 1.94 I, with I up to 1.2 M."""

    law = "ionic_strength"
    reference = f"{oxidation_o3.Hoffmann.reference}; {TRAVIS}, which credits Cai et al. 2024"
    valid = _up_to(OZONE_CAP)

    @aqbox.reaction(
        oxidation_o3.EQUATION, needs=[STRENGTH, TEMPERATURE, DISSOLVED_SO2, BISULFITE, SULFITE, oxidation_o3.OZONE]
    )
    def rate(self, strength: Array, *needs: Array) -> Array:
        return super().rate(*needs) * (1 + 1.94 * np.minimum(strength, OZONE_CAP))


@attrs.frozen
class SaltedMetals(oxidation_metals.MartinGood):
    """martin_good with 10^(-4 s / (1 + s)) in place of its term in sulfate, with s = sqrt(I) and I up to 1 M."""

    law = "ionic_strength"
    reference = f"{oxidation_metals.MartinGood.reference}; {TRAVIS}"
    valid = _up_to(METALS_CAP)

    @aqbox.reaction(oxidation_metals.EQUATION, needs=[STRENGTH, *oxidation_metals.NEEDS])
    def rate(self, strength: Array, *needs: Array) -> Array:
        root = np.sqrt(np.minimum(strength, METALS_CAP))
        return super().rate(*needs, 0.0) * 10 ** (-4 * root / (1 + root))
