"""The site examples beside Waldman's measurements. `python tests/support/site_agreement.py` prints the tables.

Published values are from J. M. Waldman (1986), Ph.D. thesis, Caltech, model-transcribed from OCR text.
"""

import functools
from typing import NamedTuple

import numpy as np

import aqbox

IONS = {"NH4+": "N(-III)", "NO3-": "N(V)", "sulfur": "S"}
FOG = ("1985-01-02T20:15", "1985-01-03T10:15")
DISHES = ("1985-01-02T21:00", "1985-01-03T10:00")
FILTERS = ("1985-01-02T21:15", "1985-01-03T09:33")
LAST_DAY = ("1985-01-04T12:00", "1985-01-05T12:00")

# 2-3 January 1985, in the order of IONS.
DISH_HOURS = [3, 3, 4, 3]  # Appendix C.3; ueq/m2/h
DISH_FLUXES = [[18.18, 7.05, 6.99, 15.00], [4.73, 8.73, 2.98, 1.70], [17.05, 17.50, 6.84, 17.39]]
FILTER_MINUTES = [166, 178, 225, 153]  # Appendix C.2; neq/m3
FILTER_LOADS = [[328, 371, 387, 494], [235, 247, 147, 128], [277, 270, 358, 500]]
REMOVAL_HOURS = [6, 10, 6]  # Table 7.4

FINE = {"time.output_every": "1 min"}
NO_NO2 = {"process.oxidation_no2.enabled": False}
# The fog held 335 ueq/L x 0.202 g/m3 of the filters' 187 neq/m3 of nitrate.
LESS_NITRATE = {
    "aerosol.NO3-": None,
    "aerosol.NH4+": "202 neq/m3",
    "aerosol.nitrate.NH4NO3": "369 nmol/m3",
    "process.nucleation_scavenging.share.nitrate": 0.36,
}


class Row(NamedTuple):
    low: float
    high: float
    model: float
    is_ph: bool = False

    @property
    def factor(self):
        """Of the model over the nearest published value; for pH, that of H+."""
        nearest = np.clip(self.model, self.low, self.high)
        return 10 ** (nearest - self.model) if self.is_ph else self.model / nearest


def row(published, model, is_ph=False):
    return Row(np.min(published), np.max(published), float(model), is_ph)


def run(name, changes):
    return aqbox.run(aqbox.example(name).set(FINE | changes))


def between(result, name, period):
    return result[name].swap_dims(time="clock").sel(clock=slice(*period))


def on_filter(result, family, period):
    """Particles and drops, in neq/m3. Sulfur counts as sulfate, as in the thesis."""

    def amount(name):
        return between(result, f"{name} [nmol/m3]", period)

    parts = ["S(IV)", "S(VI)"] if family == "S" else [family]
    return sum(amount(f"aerosol.{part}") + amount(f"drops.{part}") for part in parts) * len(parts)


def in_dish(result, family, period):
    """What falls with particles and drops, in ueq/m2/h, for each interval between outputs."""
    dry = "S(VI)" if family == "S" else family
    names = (f"ground.{family}.droplet_deposition", f"ground.{dry}.dry_deposition")
    total = sum(between(result, f"{name} [umol/m2]", period) for name in names)
    return np.diff(total) / np.diff(total.time) * 3600 * (2 if family == "S" else 1)


def in_fog_water(result, name, period):
    """Weighted by water, as a collector's samples are."""
    values = between(result, name, period)
    values = 10**-values if name == "drops.pH" else values
    mean = values.weighted(between(result, "air.lwc", period)).mean()
    return -np.log10(mean) if name == "drops.pH" else mean


def fog_water(result, period, ph, published):
    rows = {"pH": row(ph, in_fog_water(result, "drops.pH", period), is_ph=True)}
    for name, value in published.items():
        rows[f"fog water {name}"] = row(value, in_fog_water(result, f"drops.{name}", period))
    return rows


def oxidation_rate(result, period, **weather):
    return result.removal("S(VI)", *period, **weather).loc["oxidation_rate [%/h]", "value"]


def bakersfield(changes):
    result = run("bakersfield", changes)
    means = {"NH4+ [ueq/L]": 1260, "NO3- [ueq/L]": 335, "S(VI) [ueq/L]": 764, "S(IV) [uM]": 128}  # Table 7.2
    rows = fog_water(result, FOG, 5.09, means)
    for at, (ion, family) in enumerate(IONS.items()):
        load, flux = on_filter(result, family, FILTERS).mean(), in_dish(result, family, DISHES).mean()
        rows[f"filter {ion} [neq/m3]"] = row(np.average(FILTER_LOADS[at], weights=FILTER_MINUTES), load)
        rows[f"dish {ion} [ueq/m2/h]"] = row(np.average(DISH_FLUXES[at], weights=DISH_HOURS), flux)
        rows[f"removal time {ion} [h]"] = row(REMOVAL_HOURS[at], 240 * load / 1000 / flux)
    # Table 7.4 has 0.7 ppb/h, at 10 ppb.
    return rows | {"SO2 oxidised [%/h]": row(7, oxidation_rate(result, FOG))}


def san_joaquin(changes):
    foggy, clear = run("san-joaquin", changes), run("san-joaquin-no-fog", changes)
    # Table 7.5: the five spells with dense fog, and the two without.
    spells = {"NH4+ [ueq/L]": (1200, 2600), "NO3- [ueq/L]": (250, 1000), "S(VI) [ueq/L]": (600, 1600)}
    rows = fog_water(foggy, LAST_DAY, (3.6, 4.9), spells)
    with_fog, without = [(300, 600), (40, 280), (200, 450)], [(900, 1000), (300, 400), (700, 900)]
    is_fog = between(foggy, "air.fog", LAST_DAY).values == 1
    wet, dry = is_fog[1:] & is_fog[:-1], ~is_fog[1:] & ~is_fog[:-1]
    for at, (ion, family) in enumerate(IONS.items()):
        load, flux = on_filter(foggy, family, LAST_DAY), in_dish(foggy, family, LAST_DAY)
        rows[f"filter {ion}, with fog [neq/m3]"] = row(with_fog[at], load.mean())
        rows[f"filter {ion}, no fog [neq/m3]"] = row(without[at], on_filter(clear, family, LAST_DAY).mean())
        rows[f"dish {ion}, fog over clear air"] = row((5, 20), flux[wet].mean() / flux[dry].mean())
        removal = 300 * load[is_fog].mean() / 1000 / flux[wet].mean()
        rows[f"removal time {ion} in fog [h]"] = row([(6, 12), (4, 42), (5, 12)][at], removal)  # Table 7.4
    made = foggy.budget_summary("S(VI)", *LAST_DAY, during="fog")["amount"]
    made = made.filter(regex="oxidation|conversion").sum() / (is_fog.mean() * 24)
    return rows | {
        "SO2, with fog [ppb]": row((10, 40), between(foggy, "gas.SO2", LAST_DAY).mean()),
        "NH3, no fog [ppb]": row(1, between(clear, "gas.NH3", LAST_DAY).mean()),
        "sulfate made in fog [ppb/h]": row((0.1, 0.7), made),
        "SO2 oxidised in fog [%/h]": row((2, 7), oxidation_rate(foggy, LAST_DAY, during="fog")),
    }


def pine_forest(changes):
    result = run("pine-forest", changes)
    rows = {
        "pH": row((2.86, 2.96), result["drops.pH"][-1], is_ph=True),
        "water flux [mm/h]": row(0.2, result["ground.water_flux [mm/h]"][-1]),
    }
    for ion, flux in {"H+": 230, "NO3-": 300, "SO4-2": 170, "NH4+": 116}.items():
        rows[f"{ion} [ueq/m2/h]"] = row(flux, result[f"ground.{ion} [ueq/m2]"][-1] / 5)
    return rows


# Each comparison, with the changes that test an explanation.
COMPARISONS = {
    bakersfield: {"No NO2 pathway": NO_NO2, "Less nitrate activated": LESS_NITRATE},
    san_joaquin: {"No NO2 pathway": NO_NO2, "Half the NH3": {"process.emissions.gas.NH3": "11 umol/m2/h"}},
    pine_forest: {},
}


@functools.cache
def as_shipped(comparison):
    return comparison({})


def number(value):
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def table(comparison):
    variants = {name: comparison(changes) for name, changes in COMPARISONS[comparison].items()}
    header = ["", "Published", "aqbox", "Ratio", *variants]
    lines = [header, ["---", *["---:"] * (len(header) - 1)]]
    for name, one in as_shipped(comparison).items():
        published = "-".join(number(value) for value in sorted({one.low, one.high}))
        others = [number(rows[name].model) for rows in variants.values()]
        lines.append([name, published, number(one.model), f"{one.factor:.2f}", *others])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


if __name__ == "__main__":
    print(*(f"{one.__name__}\n\n{table(one)}" for one in COMPARISONS), sep="\n\n")
