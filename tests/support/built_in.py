"""The built-in processes and laws."""

from aqbox.processes.registry import installed

# Only what a process cannot act without.
SETTINGS = {
    "ventilation": {"timescale": "2 h"},
    "emissions": {"gas": {"NH3": "20 umol/m2/h"}, "aerosol": {"NaCl": "1 ug/m3/h"}},
    "dry_deposition": {"gas": {"SO2": "0.7 cm/s"}, "aerosol": "0.1 cm/s"},
    "first_order_loss": {"gas": {"SO2": "1e-4 1/s"}},
    "gas_conversion": {"SO2": "1 %/h", "NO2": "5 %/h"},
    "drop_spectrum-given": {"classes": [{"radius": "3 um", "water": "20 %"}, {"radius": "9 um", "water": "80 %"}]},
    "condensation": (GROWING := {"classes": 3, "median_radius": "0.1 um", "geometric_sd": 1.6}),
    "parcel": {"updraft": "1 m/s"},
    "collector-cut": {"cut_diameter": "10 um"},
}
_FROM_AEROSOL = {
    **dict.fromkeys(["air.lwc", "air.drop_radius", "process.drop_spectrum.classes"]),
    **{"air.relative_humidity": "99 %", "aerosol.coarse.NaCl": "1 ug/m3", "process.nucleation_scavenging.share": None},
}
# What else a scenario must have, or with None must lack, for a process to be on.
ENTRIES = {
    "aerosol_water": {"air.relative_humidity": "85 %"}
    | dict.fromkeys(["process.nucleation_scavenging.share", "process.drop_spectrum.classes"]),
    "condensation": _FROM_AEROSOL,
    "parcel": _FROM_AEROSOL
    | {"air.temperature": "280 K", "air.pressure": "1000 hPa"}
    | {f"process.condensation.{key}": value for key, value in GROWING.items()},
}
BUILT_IN = {
    f"{offer.item.name}-{offer.item.law}": offer.item for offer in installed().processes if offer.package == "aqbox"
}


def settings_for(label):
    return SETTINGS.get(label, SETTINGS.get(BUILT_IN[label].name))


def entries_for(name):
    return ENTRIES.get(name, {})
