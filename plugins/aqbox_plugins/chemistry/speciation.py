"""pH and dissolved species, from the totals in the drops."""

import math
from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

import aqbox
from aqbox import Array
from aqbox_plugins.chemistry import aiomfac
from aqbox_plugins.rate_terms import JACOB_HOFFMANN, STRENGTH, TEMPERATURE

# Above this the Davies equation does not hold, so the coefficients keep their values.
MAX_IONIC_STRENGTH = 0.5  # M
LINEAR_TERM = 0.3  # 1/M
DAVIES = f"{JACOB_HOFFMANN}, with the Davies equation after Stumm and Morgan 1981"


@attrs.frozen
class _ByActivity:
    """An attribute of the process that has another value with aiomfac."""

    usual: Any
    with_aiomfac: Any

    def __get__(self, process: "Speciation | None", owner: type | None = None) -> Any:
        return self.with_aiomfac if process and process.activity == "aiomfac" else self.usual


@attrs.frozen
class Speciation(aqbox.Process):
    """Mass action, mole balance and electroneutrality in each class, with Davies, AIOMFAC or ideal activities."""

    reference = _ByActivity(DAVIES, aiomfac.REFERENCE)
    valid = _ByActivity({STRENGTH: (0.0, MAX_IONIC_STRENGTH)}, {STRENGTH: (0.0, aiomfac.MAX_IONIC_STRENGTH)})

    activity: str = aqbox.option("davies", "model of the ions' activities", choices=["davies", "aiomfac", "ideal"])
    ideal_sulfite: bool = aqbox.option(False, "with aiomfac: HSO3- and SO3-2 by ideal constants and the H+ molality")

    def debye_huckel_a(self, temperature: Array) -> Array:
        celsius = temperature - 273.15
        permittivity = 87.74 + celsius * (-0.40008 + celsius * (9.398e-4 - 1.41e-6 * celsius))
        return 1.8246e6 * (permittivity * temperature) ** -1.5

    def contributions(self, box: aqbox.Box) -> Iterator[aqbox.Contribution]:
        yield aqbox.Speciation(linear_term=LINEAR_TERM, max_ionic_strength=MAX_IONIC_STRENGTH)
        if self.activity == "aiomfac":
            yield aiomfac.activity_model(box, ideal_sulfite=self.ideal_sulfite)
        elif self.ideal_sulfite:
            yield aqbox.note(lambda _: 'ideal_sulfite has no effect, since activity is not "aiomfac".')
        if self.activity == "davies":
            yield aqbox.diagnostic("water.debye_huckel_a", needs=[TEMPERATURE])(Speciation.debye_huckel_a)
            yield _davies({name: charge for name, charge in box.charge.items() if charge})


def _davies(charges: dict[str, int]) -> aqbox.Contribution:
    @aqbox.activities(needs=["water.debye_huckel_a", STRENGTH])
    def davies(_: Speciation, slope: Array, ionic_strength: Array) -> dict[str, Array]:
        capped = np.minimum(ionic_strength, MAX_IONIC_STRENGTH)
        root = np.sqrt(capped)
        single = -math.log(10) * slope * (root / (1 + root) - LINEAR_TERM * capped)
        by_size = {size: size**2 * single for size in sorted({abs(charge) for charge in charges.values()})}
        return {name: by_size[abs(charge)] for name, charge in charges.items()}

    return davies
