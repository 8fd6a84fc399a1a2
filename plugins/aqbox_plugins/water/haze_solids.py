"""The solids that limit Ca, Mg and Mn in haze. The soluble salts stay dissolved, however dry the air."""

from collections.abc import Iterator

import aqbox

PHREEQC = "PHREEQC's phreeqc.dat of May 2024"  # which gives no range of temperature
PITZER = "PHREEQC's pitzer.dat"
GYPSUM = {"1": 82.381, "1/T": -3804.5, "ln T": -29.9952 / 2.302585092994046}

# By the species that each adds, with the ions that the mechanism must have for it.
_SOLIDS = {
    ("CaSO4(H2O)2(s)", "Ca+2", "SO4-2"): aqbox.equilibrium(
        "CaSO4.2H2O(s) = Ca+2 + SO4-2 + 2 H2O", log10_K=GYPSUM, name="ksp_gypsum", source=PITZER
    ),
    ("CaCO3(s)", "Ca+2", "CO3-2"): aqbox.equilibrium(
        "CaCO3(s) = Ca+2 + CO3-2", pK=8.48, enthalpy="-2.297 kcal/mol", name="ksp_calcite", source=PHREEQC
    ),
    ("MgCO3(H2O)3(s)", "Mg+2", "CO3-2"): aqbox.equilibrium(
        "MgCO3.3H2O(s) = Mg+2 + CO3-2 + 3 H2O", pK=5.167, name="ksp_nesquehonite", source=PITZER
    ),
    ("MnCO3(s)", "Mn+2", "CO3-2"): aqbox.equilibrium(
        "MnCO3(s) = Mn+2 + CO3-2", pK=11.13, enthalpy="-1.43 kcal/mol", name="ksp_rhodochrosite", source=PHREEQC
    ),
}


def solids(box: aqbox.Box) -> Iterator[aqbox.Chemistry]:
    """Those that the mechanism lacks, and has the ions for."""
    for (added, *ions), equilibrium in _SOLIDS.items():
        if added not in box.species and {*ions} <= {*box.species}:
            yield equilibrium
