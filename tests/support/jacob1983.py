"""Values for the urban fog of Jacob and Hoffmann (1983).

PUBLISHED values are the paper's. SOLVED ones are from a converged solution of its equations without aqbox.
"""

import numpy as np
from support.chemistry import at, column, read_table, run_example

import aqbox

SCAVENGING_MINUTES = (0, 30, 180)
INITIAL_PPB = {"HNO3": 3, "NH3": 5, "CH2O": 30, "SO2": 20, "H2O2": 1, "O3": 10, "HNO2": 1}

# Percent taken from the gas phase: Table 4 (283 K) and Table 5 (274 K).
PUBLISHED_SCAVENGED = {
    "urban-fog": {
        "HNO3": (100, 100, 100),
        "NH3": (43.9, 99.5, 100),
        "CH2O": (5.0, 5.3, 5.3),
        "SO2": (2.7, 11.8, 17.5),
        "H2O2": (32.1, 100, 100),
        "O3": (0.0, 1.5, 1.5),
        "HNO2": (3.8, 0.0, 0.0),
    },
    "urban-fog-cold": {
        "HNO3": (100, 100, 100),
        "NH3": (76.0, 97.0, 100),
        "CH2O": (9.8, 10.3, 10.5),
        "SO2": (10.7, 13.0, 18.2),
        "H2O2": (58.0, 100, 100),
        "O3": (0.0, 4.2, 4.2),
        "HNO2": (10.2, 3.4, 0.0),
    },
}
SOLVED_SCAVENGED = {
    "urban-fog": {
        "HNO3": (100, 100, 100),
        "NH3": (48.2, 99.2, 99.8),
        "CH2O": (4.9, 5.2, 5.2),
        "SO2": (3.9, 10.3, 16.6),
        "H2O2": (37.6, 100, 100),
        "O3": (0.0, 1.5, 1.5),
        "HNO2": (4.4, 0.1, 0.1),
    },
    "urban-fog-cold": {
        "HNO3": (100, 100, 100),
        "NH3": (74.6, 99.3, 99.9),
        "CH2O": (9.6, 10.2, 10.4),
        "SO2": (9.6, 9.5, 15.3),
        "H2O2": (57.6, 100, 100),
        "O3": (0.0, 4.3, 4.4),
        "HNO2": (8.9, 0.3, 0.1),
    },
}
SOLVED_PH = {  # by minute
    "urban-fog": {0: 5.58, 10: 4.15, 30: 3.69, 60: 3.44, 180: 3.06},
    "urban-fog-cold": {180: 3.16},
    "urban-fog-acid-nuclei": {0: 2.41, 180: 2.35},
}
SOLVED_AT_THE_END = [  # uM
    ("urban-fog", "budget.S(VI).oxidation_h2o2", "430"),
    ("urban-fog", "budget.S(VI).oxidation_metals", "860"),
    ("urban-fog", "budget.S(VI).oxidation_o3", "63"),
    ("urban-fog", "budget.S(VI).oxidation_soot", "37"),
    ("urban-fog", "drops.HMSA", "37.1"),
    ("urban-fog", "drops.HSO3-", "0.9"),
    ("urban-fog-cold", "budget.S(VI).oxidation_o3", "195"),
    ("urban-fog-cold", "drops.HMSA", "112"),
]

_SALTS = {"NH42SO4": "(NH4)2SO4", "FeOH3": "Fe(OH)3", "MnOH2": "Mn(OH)2"}
_DISSOLVED = {
    "aq_H_M": "H+", "aq_OH_M": "OH-", "aq_SO2aq_M": "SO2", "aq_HSO3_M": "HSO3-", "aq_SO3_M": "SO3-2",
    "aq_HSO4_M": "HSO4-", "aq_SO4_M": "SO4-2", "aq_NO3_M": "NO3-", "aq_HNO2aq_M": "HNO2", "aq_NO2_M": "NO2-",
    "aq_NH3aq_M": "NH3", "aq_NH4_M": "NH4+", "aq_CO2aq_M": "CO2", "aq_HCO3_M": "HCO3-", "aq_CO3_M": "CO3-2",
    "aq_CH2Oaq_M": "CH2O", "aq_H2O2aq_M": "H2O2", "aq_O3aq_M": "O3", "aq_O2aq_M": "O2", "aq_Na_M": "Na+",
    "aq_NaSO4_M": "NaSO4-", "aq_Cl_M": "Cl-", "aq_Ca_M": "Ca+2", "aq_CaHCO3_M": "CaHCO3+",
    "aq_CaSO4_M": "CaSO4", "aq_Fe_M": "Fe+3", "aq_FeOH_M": "FeOH+2", "aq_FeOH2_M": "Fe(OH)2+",
    "aq_Fe2OH2_M": "Fe2(OH)2+4", "aq_FeSO4_M": "FeSO4+", "aq_FeSO42_M": "Fe(SO4)2-", "aq_FeCl_M": "FeCl+2",
    "aq_FeSO3_M": "FeSO3+", "aq_Mn_M": "Mn+2", "aq_MnSO4_M": "MnSO4", "aq_MnCl_M": "MnCl+",
    "tot_SIV_M": "S(IV)", "tot_SVI_M": "S(VI)", "tot_NIII_M": "N(III)", "tot_NV_M": "N(V)",
    "tot_NmIII_M": "N(-III)", "tot_Fe_dissolved_M": "Fe(III)", "tot_Mn_M": "Mn(II)",
    "FeOH3_solid_mol_per_L": "Fe(OH)3(s)", "ionic_strength_M": "ionic_strength",
}  # fmt: skip
PHREEQC_AMOUNTS = {
    **{name: f"drops.{species} [M]" for name, species in _DISSOLVED.items()},
    **{f"out_{gas}_gas_ppb": f"gas.{gas} [ppb]" for gas in INITIAL_PPB},
}
PHREEQC_ZERO = 1e-30  # it prints 1e-99 for a species that is absent


def scavenged(example, gas):
    return 100 * (1 - at(run_example(example), f"gas.{gas} [ppb]", SCAVENGING_MINUTES) / INITIAL_PPB[gas])


def phreeqc_boxes():
    """PHREEQC's rows, and aqbox's run of them as members."""
    rows = read_table("phreeqc_equilibria.csv")
    members = {"air.temperature [K]": column(rows, "T_K"), "air.lwc [g/m3]": column(rows, "LWC_g_m3")}
    for name in (name for name in rows[0] if name.startswith("in_")):
        _, what, unit = name.split("_", 2)
        label = f"gas.{what} [ppb]" if unit == "ppb" else f"aerosol.{_SALTS.get(what, what)} [ug/m3]"
        members[label] = column(rows, name)
    changes = {"time.duration": "1e-6 s", "time.output_every": "1e-6 s"}
    changes |= {"aerosol.NH4HSO4": "1 ug/m3", "aerosol.H2SO4": "1 ug/m3"}
    return rows, aqbox.run(aqbox.example("urban-fog").set(changes), members=members)


def phreeqc_amounts(rows, result, name):
    """aqbox's values and PHREEQC's."""
    theirs = column(rows, name)
    return result[PHREEQC_AMOUNTS[name]].values[:, 0], np.where(theirs < PHREEQC_ZERO, 0, theirs)
