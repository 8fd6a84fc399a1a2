"""One recipe for all ten fogs: the example `bakersfield-collected`, with each fog's filter, water and weather.

Change nothing here to improve a score. A change for another reason goes on the page, with both scores.
"""

import numpy as np

import aqbox

FILTER_IONS = {
    "NH4+": "NH4+",
    "Na+": "Na+",
    "K+": "K+",
    "Ca++": "Ca+2",
    "Mg++": "Mg+2",
    "NO3-": "NO3-",
    "SO4--": "SO4-2",
    "Cl-": "Cl-",
}
DETECTION_LIMITS = {"NH3": 20, "HNO3": 5}  # nmol/m3; a gas that is below it, or was not measured, gets half

# What was not measured, and the water, which is good to about 40 %. Each is drawn evenly in its logarithm.
RANGES = {
    "SO2": ("gas.SO2 [ppb]", 2, 12),
    "NO2": ("gas.NO2 [ppb]", 10, 50),
    "O3": ("gas.O3 [ppb]", 2.5, 40),
    "H2O2": ("gas.H2O2 [ppb]", 0.04, 1),
    "CH2O": ("gas.CH2O [ppb]", 0.5, 8),
    "soluble iron": ("aerosol.Fe+3 [ng/m3]", 1, 20),
    "NH3 emission": ("process.emissions.gas.NH3 [umol/m2/h]", 5.5, 44),
    "drop size": ("process.drop_spectrum.median_radius [um]", 5.3, 10.6),
    "solute by size": ("process.drop_spectrum.solute_exponent", 1, 3),
    "activation": ("process.nucleation_scavenging.full_lwc [g/m3]", 0.15, 0.6),
    "water": ("air.lwc [x]", 1 / 1.4, 1.4),
}
DRAWS = 64


def particles(fog):
    return {f"aerosol.{ion}": f"{fog.first_filter[f'{name} [neq/m3]']} neq/m3" for name, ion in FILTER_IONS.items()}


def balance(fog):
    """Beside NH3 gas, a gap in the filter's charges is error. Without, it may be acid, which was not analysed."""
    return "NH4+" if fog.first_filter["NH3(g) [neq/m3]"] > 0 else "H+"


def measured_inputs(fog):
    found = {gas: np.nan_to_num(fog.first_filter[f"{gas}(g) [neq/m3]"]) for gas in DETECTION_LIMITS}
    # Each sample's water holds until the next sample starts.
    water = {f"{max(fog.seconds(row.start), 0)} s": f"{row.LWC:.3f} g/m3" for row in fog.samples.itertuples()}
    water[f"{fog.seconds(fog.end)} s"] = list(water.values())[-1]
    return {
        "time.start": f"{fog.start.isoformat()}-08:00",
        "time.duration": f"{fog.seconds(fog.end)} s",
        "air.temperature": f"{fog.temperature} degC",
        "air.mixing_height": f"{fog.mixing_height} m",
        "air.lwc": {"at": water, "steps": True},
        **{f"gas.{gas}": f"{found[gas] or limit / 2} nmol/m3" for gas, limit in DETECTION_LIMITS.items()},
        **particles(fog),
    }


def scenario(fog, plugins=()):
    changes = measured_inputs(fog) | {"aerosol.balance": balance(fog), "time.output_every": "1 min"}
    return aqbox.example("bakersfield-collected", plugins=plugins).set(changes)


def draws():
    ranges = {name: f"loguniform({low}, {high})" for name, low, high in RANGES.values()}
    return aqbox.sample_members(ranges, DRAWS, seed=0)
