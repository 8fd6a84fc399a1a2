"""What the collector, the filters and the dishes found in a fog, and what they would find in a run of it."""

import numpy as np
import pandas as pd
import xarray as xr

import aqbox

# The thesis's column, the families that its analysis finds, and the equivalents in a mole.
# A filter or a dish gives all its sulfur as sulfate.
FOG_WATER = {"NH4+": ("NH4+", "N(-III)", 1), "NO3-": ("NO3-", "N(V)", 1), "S(VI)": ("SO4--", "S(VI)", 2)}
PARTICLES = {
    "NH4+": ("NH4+", {"N(-III)": "NH3"}, 1),
    "NO3-": ("NO3-", {"N(V)": "HNO3"}, 1),
    "sulfur": ("SO4--", {"S(VI)": None, "S(IV)": "SO2"}, 2),
}
IONS = list(FOG_WATER)
FILTERS = [f"filter {ion}" for ion in PARTICLES]
DISHES = [f"dish {ion}" for ion in PARTICLES]


def _trusted(dishes, ion):
    """The author marks some dishes as having lost ammonia."""
    return dishes[dishes["NH4+ suspect"] == 0] if ion == "NH4+" else dishes


def _time_mean(table, column):
    return np.average(table[column], weights=(table["end"] - table["start"]).dt.total_seconds())


def measured(fog):
    """In ueq/L (S(IV) in uM), neq/m3 and ueq/m2/h."""
    found = {"pH": fog.means["pH"], "S(IV)": fog.means["S(IV) [umol/L]"]}
    found |= {ion: fog.means[f"{column} [ueq/L]"] for ion, (column, _, _) in FOG_WATER.items()}
    for ion, (column, _, _) in PARTICLES.items():
        if len(fog.later_filters):
            found[f"filter {ion}"] = _time_mean(fog.later_filters, f"{column} [neq/m3]")
        if len(dishes := _trusted(fog.dishes, ion)):
            found[f"dish {ion}"] = _time_mean(dishes, f"{column} [ueq/m2/h]")
    return pd.Series(found, dtype=float)


def _is_sampled(time, table, fog):
    spans = [(time >= fog.seconds(row.start)) & (time <= fog.seconds(row.end)) for row in table.itertuples()]
    return xr.concat(spans, "sample").any("sample")


def in_particles(result, ion):
    """Particles and drops, in neq/m3."""
    _, families, charge = PARTICLES[ion]
    return charge * sum(
        result[f"total.{family} [nmol/m3]"] - (result[f"gas.{gas} [nmol/m3]"] if gas else 0)
        for family, gas in families.items()
    )


def falling(result, ion):
    """With particles and drops, in ueq/m2/h, up to each output. The nitrate includes a little HNO3."""
    _, families, charge = PARTICLES[ion]
    names = [f"ground.{family}.droplet_deposition" for family in families]
    names.append(f"ground.{next(iter(families))}.dry_deposition")
    total = sum(result[f"{name} [umol/m2]"] for name in names)
    return charge * 3600 * total.diff("time") / total.time.diff("time")


def sampled(result, fog):
    """The same quantities as `measured`, with a row for each member."""
    is_collected = "collected.lwc" in result
    water, ph = ("collected.lwc", "collected.pH_mixed") if is_collected else ("air.lwc", "drops.pH")
    phase = ph.split(".")[0]
    weights = result[water] * _is_sampled(result[water].time, fog.samples, fog)

    def in_bottles(values):
        return values.weighted(weights).mean("time")

    def during(table, values):
        return values.where(_is_sampled(values.time, table, fog)).mean("time")

    found = {"pH": -np.log10(in_bottles(10 ** -result[ph])), "S(IV)": in_bottles(result[f"{phase}.S(IV) [uM]"])}
    for ion, (_, family, charge) in FOG_WATER.items():
        found[ion] = charge * in_bottles(result[f"{phase}.{family} [uM]"])
    for ion in PARTICLES:
        if len(fog.later_filters):
            found[f"filter {ion}"] = during(fog.later_filters, in_particles(result, ion))
        if len(dishes := _trusted(fog.dishes, ion)):
            found[f"dish {ion}"] = during(dishes, falling(result, ion))
    return pd.DataFrame({name: np.atleast_1d(values) for name, values in found.items()})


def predict(scenario, fog, members=None):
    result = aqbox.run(scenario, members, select=_needed(scenario), workers=1)
    return sampled(result, fog)


def _needed(scenario):
    is_collected = "process.collector" in scenario.to_toml()
    names = ["collected.lwc", "collected.pH_mixed"] if is_collected else ["air.lwc", "drops.pH"]
    for family in ("N(-III)", "N(V)", "S(VI)", "S(IV)"):
        names += [f"{'collected' if is_collected else 'drops'}.{family}", f"total.{family}"]
        names += [f"ground.{family}.{process}_deposition" for process in ("droplet", "dry")]
    return [*names, "gas.NH3", "gas.HNO3", "gas.SO2"]
