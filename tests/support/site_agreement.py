"""The valley and the forest beside Waldman's values. `PYTHONPATH=tests python -m support.site_agreement` prints them.

Published values are from J. M. Waldman (1986), Ph.D. thesis, Caltech, model-transcribed from OCR text.
"""

import functools

import numpy as np
from field_trial.instruments import PARTICLES, falling, in_particles
from support.markdown import markdown_table

import aqbox

LAST_DAY = slice(4 * 86400, None)
MIXING_HEIGHT = 300  # m

# Table 7.5: five stagnant spells with dense fog, and two without. The removal times are those of Table 7.4.
VALLEY = {
    "fog water pH": (3.6, 4.9),
    "fog water NH4+ [ueq/L]": (1200, 2600),
    "fog water NO3- [ueq/L]": (250, 1000),
    "fog water S(VI) [ueq/L]": (600, 1600),
    "filter NH4+ [neq/m3]": (300, 600),
    "filter NO3- [neq/m3]": (40, 280),
    "filter sulfur [neq/m3]": (200, 450),
    "removal time of sulfur in fog [h]": (5, 12),
    "SO2 [ppb]": (10, 40),
    "no fog: filter NH4+ [neq/m3]": (900, 1000),
    "no fog: filter NO3- [neq/m3]": (300, 400),
    "no fog: filter sulfur [neq/m3]": (700, 900),
    "no fog: NH3 [ppb]": (1, 1),
}
FOREST = {
    "pH": (2.86, 2.96),
    "water flux [mm/h]": (0.2, 0.2),
    "H+ [ueq/m2/h]": (230, 230),
    "NO3- [ueq/m2/h]": (300, 300),
    "SO4-2 [ueq/m2/h]": (170, 170),
    "NH4+ [ueq/m2/h]": (116, 116),
}

NO_FOG = {"air.lwc": "0 g/m3"}
# Table 7.1 has this range for days without fog.
DAMP = {"air.relative_humidity": {"at": {"07:00": "90 %", "15:00": "70 %"}}}
HALF_THE_NH3 = {"process.emissions.gas.NH3": "11 umol/m2/h"}


def valley(scenario, without_fog):
    foggy, clear = aqbox.run(scenario), aqbox.run(scenario.set(without_fog))
    water = foggy["air.lwc"].sel(time=LAST_DAY)

    def mean(values):
        return values.sel(time=LAST_DAY).mean().item()

    def in_fog_water(values):
        return values.sel(time=LAST_DAY).weighted(water).mean().item()

    found = {"fog water pH": -np.log10(in_fog_water(10 ** -foggy["drops.pH"]))}
    for name in ("NH4+ [ueq/L]", "NO3- [ueq/L]", "S(VI) [ueq/L]"):
        found[f"fog water {name}"] = in_fog_water(foggy[f"drops.{name}"])
    for ion in PARTICLES:
        found[f"filter {ion} [neq/m3]"] = mean(in_particles(foggy, ion))
        found[f"no fog: filter {ion} [neq/m3]"] = mean(in_particles(clear, ion))
    load, flux = in_fog_water(in_particles(foggy, "sulfur")), in_fog_water(falling(foggy, "sulfur"))
    return found | {
        "removal time of sulfur in fog [h]": MIXING_HEIGHT * load / 1000 / flux,
        "SO2 [ppb]": mean(foggy["gas.SO2"]),
        "no fog: NH3 [ppb]": mean(clear["gas.NH3"]),
    }


@functools.cache
def dry_valley():
    return valley(aqbox.example("san-joaquin"), NO_FOG)


@functools.cache
def hazy_valley():
    return valley(aqbox.example("san-joaquin-haze"), NO_FOG | DAMP)


@functools.cache
def forest():
    result = aqbox.run(aqbox.example("pine-forest"))
    found = {"pH": result["drops.pH"][-1].item(), "water flux [mm/h]": result["ground.water_flux [mm/h]"][-1].item()}
    ions = ("H+", "NO3-", "SO4-2", "NH4+")
    return found | {f"{ion} [ueq/m2/h]": result[f"ground.{ion} [ueq/m2]"][-1].item() / 5 for ion in ions}


def table(published, columns):
    def number(value):
        return np.format_float_positional(value, 3, fractional=False, trim="-")

    rows = [
        [name, "-".join(map(number, sorted(set(span)))), *(number(column[name]) for column in columns.values())]
        for name, span in published.items()
    ]
    return markdown_table(["", "Published", *columns], rows)


if __name__ == "__main__":
    halved = valley(aqbox.example("san-joaquin-haze").set(HALF_THE_NH3), NO_FOG | DAMP)
    columns = {"`san-joaquin`": dry_valley(), "`san-joaquin-haze`": hazy_valley(), "The same, half the NH3": halved}
    print(table(VALLEY, columns), table(FOREST, {"`pine-forest`": forest()}), sep="\n\n")
