"""pH and dissolved species, from the totals in the drops."""

from collections.abc import Iterator

import attrs

import aqbox
from aqbox import Array
from aqbox_plugins.rate_terms import JACOB_HOFFMANN, TEMPERATURE

# Above this the Davies equation does not hold, so the coefficients keep their values.
MAX_IONIC_STRENGTH = 0.5  # M


@attrs.frozen
class Speciation(aqbox.Process):
    """Mass action, mole balance and electroneutrality in each class, with Davies or ideal activities."""

    reference = f"{JACOB_HOFFMANN}, with the Davies equation after Stumm and Morgan 1981"
    valid = {"drops.ionic_strength [M]": (0.0, MAX_IONIC_STRENGTH)}

    activity: str = aqbox.option("davies", "model of the ions' activities", choices=["davies", "ideal"])

    def debye_huckel_a(self, temperature: Array) -> Array:
        celsius = temperature - 273.15
        permittivity = 87.74 + celsius * (-0.40008 + celsius * (9.398e-4 - 1.41e-6 * celsius))
        return 1.8246e6 * (permittivity * temperature) ** -1.5

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        yield aqbox.Speciation(linear_term=0.3, max_ionic_strength=MAX_IONIC_STRENGTH)
        if self.activity == "davies":
            yield aqbox.diagnostic("water.debye_huckel_a", needs=[TEMPERATURE])(Speciation.debye_huckel_a)
