"""The drop classes of the `rising-parcel-sizes` example, worked out from the benchmark's aerosol."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

NUMBER, MEDIAN, WIDTH, KAPPA = 566.0, 0.04, np.log(2), 0.61  # per cm3; um; ln of the geometric s.d.
MASS = 2.397  # ug/m3 of NH4HSO4 at cloud base
KELVIN_LENGTH = 1.13e-3  # um: 2 sigma / (rho Rv T) at 284 K, with sigma = 0.074 N/m
FINAL_WATER = 2.143 * (93840 / 284.21) / (80693 / 277.99)  # g per m3 of cloud-base air


def parcel_classes(activated=0.5, count=8):
    """Radius (um), share of the water and nuclei (ug/m3) of each class, if the largest particles activate.

    A class holds one band of dry radius. Its drops start at their size in saturated air, and condensation
    then adds the same to every r^2, until the drops hold the parcel's final water.
    """
    lowest = brentq(lambda z: ndtr(-z) - activated, -5, 5)
    edges = np.append(np.linspace(lowest, 3.5, count), np.inf)
    number, mass = np.diff(ndtr(edges)), np.diff(ndtr(edges - 3 * WIDTH))
    dry_cubed = MEDIAN**3 * np.exp(4.5 * WIDTH**2) * mass / number
    start_squared = KAPPA * dry_cubed / KELVIN_LENGTH

    def water(growth):
        return NUMBER * number * 4 / 3 * np.pi * (start_squared + growth) ** 1.5 * 1e-6

    growth = brentq(lambda growth: water(growth).sum() - FINAL_WATER, 1, 1e4)
    return np.sqrt(start_squared + growth), water(growth) / FINAL_WATER, MASS * mass


def as_changes(radii, waters, nuclei):
    """For `Scenario.set` on the bulk parcel."""
    names = [f"band{number}" for number in range(1, len(radii) + 1)]
    classes = [
        {"radius": f"{radius} um", "water": float(water), "nuclei": name}
        for radius, water, name in zip(radii, waters, names, strict=True)
    ]
    return {
        "aerosol.NH4HSO4": None,
        **{f"aerosol.{name}.NH4HSO4": f"{mass} ug/m3" for name, mass in zip(names, nuclei, strict=True)},
        "process.drop_spectrum.law": "given",
        "process.drop_spectrum.classes": classes,
    }
