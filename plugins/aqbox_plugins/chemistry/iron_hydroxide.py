"""Precipitation of iron(III)."""

from collections.abc import Iterator

import attrs

import aqbox

SOURCE = "PHREEQC's phreeqc.dat of May 2024"


@attrs.frozen
class IronHydroxide(aqbox.Process):
    """Amorphous Fe(OH)3 forms and dissolves at once, and takes no part in reactions.

    A mechanism that lacks FeOH+2 also gets the first two hydroxo complexes, and one that forms the solid keeps its own
    constants. The source gives no temperature term for the solid.
    """

    reference = SOURCE

    def chemistry(self, box: aqbox.Box) -> Iterator[aqbox.Chemistry]:
        if "Fe(OH)3(s)" in box.species:
            return
        yield aqbox.equilibrium("Fe(OH)3(s) + 3 H+ = Fe+3 + 3 H2O", pK=-4.891, name="ks_iron_hydroxide", source=SOURCE)
        if "FeOH+2" not in box.species:
            for name, equation, pk, enthalpy in (
                ("ka_Fe", "Fe+3 + H2O = FeOH+2 + H+", 2.19, "10.4 kcal/mol"),
                ("ka_FeOH", "FeOH+2 + H2O = Fe(OH)2+ + H+", 3.48, "6.7 kcal/mol"),
            ):
                yield aqbox.equilibrium(equation, pK=pk, enthalpy=enthalpy, name=name, source=SOURCE)
