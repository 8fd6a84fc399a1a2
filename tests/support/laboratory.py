"""Rate laws read from runs at held pH, in the conditions of the laboratory studies and of the check table."""

import numpy as np
from support.chemistry import at_held_ph, column, held, read_table

BOYCE = {
    "process.hmsa.law": "boyce_hoffmann",
    "constants.ka_SO2": "1.45e-2 M",
    "constants.ka_HSO3": "6.31e-8 M",
    **held(SO2=20, CH2O=5),
}
MCARDLE = {
    "process.oxidation_h2o2.law": "mcardle_hoffmann",
    "air.temperature": "288.15 K",
    "constants.ka_SO2": "1.82e-2 M",
    "constants.ka_SO2.B": "0 K",
    **held(SO2=1, H2O2=1),
}


def mcardle_table():
    """The paper's rows, and aqbox's pseudo-first-order constant for each."""
    rows = read_table("mcardle_h2o2_kinetics.csv")
    read = at_held_ph(column(rows, "pH"), MCARDLE)
    k = read("rate.S(VI).oxidation_h2o2 [M/s]") / (read("drops.S(IV) [M]") * read("drops.H2O2 [M]"))
    return rows, k * column(rows, "H2O2 [mol/L]")


def hmsa_constant(ph, changes=None):
    """Per free S(IV) and total formaldehyde, in 1/M/s."""
    read = at_held_ph(ph, BOYCE | (changes or {}))
    return read("rate.HMSA.hmsa [M/s]") / (read("drops.S(IV) [M]") * read("drops.formaldehyde [M]"))


def boyce_table():
    rows = read_table("boyce_hmsa_kinetics.csv")
    return rows, hmsa_constant(column(rows, "pH")) * column(rows, "CH2O total [mol/L]")


CHECK_PH = (3, 4, 5, 6, 5)
CHECK_VALUES = {
    row.pop("quantity"): np.array([float(value) for value in row.values()])
    for row in read_table("rates_at_held_ph.csv")
}
_METALS = {
    "drops.Fe(OH)3": "0.3 uM",
    "drops.Mn(OH)2": "0.03 uM",
    "process.oxidation_metals.soluble_iron": 1,
    "process.oxidation_metals.soluble_manganese": 1,
}
_AIR = {"h2o2": held(H2O2=1), "o3": held(O3=50), "no2": held(NO2=1), "hono": held(HNO2=1), "metals": _METALS}


def _law(pathway, law, more=None, **parameters):
    settings = {f"process.oxidation_{pathway}.{key}": one for key, one in {"law": law, **parameters}.items()}
    return f"rate.S(VI).oxidation_{pathway} [M/s]", _AIR[pathway] | settings | (more or {})


_OFF, _ORGANIC = "0 1/M/s", "rate.S(VI).oxidation_organic_peroxides [M/s]"
_CHECKS = {  # the rows that are not named "<pathway> <law>"
    **{name: (f"drops.{name} [M]", {}) for name in ("S(IV)", "HSO3-", "SO3-2")},
    "o3 SO2 term": _law("o3", "hoffmann", k1=_OFF, k2=_OFF),
    "o3 HSO3- term": _law("o3", "hoffmann", k0=_OFF, k2=_OFF),
    "o3 SO3-2 term": _law("o3", "hoffmann", k0=_OFF, k1=_OFF),
    "methyl hydroperoxide": (_ORGANIC, held(CH3OOH=1)),
    "peracetic acid": (_ORGANIC, held(CH3CO3H=1)),
    "metals martin_good with sulfate": _law("metals", "martin_good", {"drops.H2SO4": "100 uM"}),
    "metals ibusuki_takeuchi salt 4": _law("metals", "ibusuki_takeuchi", {"drops.NaCl": "0 M"}, salt_effect=4),
    "metals ibusuki_takeuchi salt 6": _law("metals", "ibusuki_takeuchi", {"drops.NaCl": "0 M"}, salt_effect=6),
    "hmsa formation": ("rate.HMSA.hmsa [M/s]", held(CH2O=1)),
    "hmsa loss": ("rate.formaldehyde.hmsa [M/s]", {"drops.HMSA": "1 uM"}),
}


def check_row(name):
    """aqbox's values for one row of the check table."""
    label, changes = _CHECKS.get(name) or _law(*name.split())
    changes, members = held(SO2=5) | changes, {"air.temperature [K]": [298.15] * 4 + [278.15]}
    if "drops.NaCl" in changes:
        members["drops.NaCl [M]"] = 1e-3 - at_held_ph(CHECK_PH, changes, members)("drops.ionic_strength [M]")
    return at_held_ph(CHECK_PH, changes, members)(label)
