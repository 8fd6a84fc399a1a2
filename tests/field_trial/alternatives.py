"""The recipe with one part changed, to learn whether that part helps."""

import attrs
import numpy as np
from field_trial import recipe

import aqbox

NO_SPECTRUM = {"process.drop_spectrum": None, "process.nucleation_scavenging": None}


def changed(changes):
    return lambda fog: recipe.scenario(fog).set(changes)


def bulk_fog(fog):
    """The example `bakersfield`: one size of drop, `standard`, and SO2 and NO2 held at the spell's means."""
    changes = recipe.measured_inputs(fog) | {"time.output_every": "1 min"}
    return aqbox.example("bakersfield").set(changes)


def wet_haze(fog):
    """The particles that the recipe leaves dry are a solution beside one size of drop, and reactions run in both."""
    amounts = recipe.particles(fog) | {"aerosol.Fe+3": "4.5 ng/m3", "aerosol.Mn+2": "2 ng/m3"}
    changes = {"aerosol": None} | NO_SPECTRUM
    activated = 0.9 * min(1, fog.means["LWC [g/m3]"] / 0.3)
    for population, share in {"nuclei": activated, "haze": 1 - activated}.items():
        for name, amount in amounts.items():
            value, unit = amount.split()
            changes[name.replace(".", f".{population}.", 1)] = f"{share * float(value)} {unit}"
        changes[f"aerosol.{population}.balance"] = recipe.balance(fog)
    changes |= {
        "air.drop_radius": "10.5 um",  # the recipe's mass median
        "process.aerosol_water.radius": {"nuclei": "1 um", "haze": "0.5 um"},
        "process.aerosol_water.fog_weight.haze": 0,
    }
    return recipe.scenario(fog).set(changes)


@attrs.frozen
class FollowWater(aqbox.Process):
    """Cools or warms the air until its total water above saturation is the measured water."""

    water: float = aqbox.parameter("0.2 g/m3", "as measured")
    gain: float = aqbox.parameter("0.004 K m3/g/s", "a gap closes in about a quarter of an hour")

    @aqbox.tendency("air.temperature [K/s]", needs=["air.lwc [g/m3]", "air.supersaturation [%]"])
    def cooling(self, grown, supersaturation):
        vapour_to_spare = 6.0 * np.minimum(supersaturation, 0) / 100  # saturated air holds about 6 g/m3
        return self.gain * (grown + vapour_to_spare - self.water)


def grown_drops(fog):
    """Drops grow on the filter's particles. The thesis's mode of 0.5 um by mass sets their sizes, with a width of 2."""
    changes = NO_SPECTRUM | {
        "air.lwc": None,
        "air.relative_humidity": "99.5 %",
        "process.condensation": {"classes": 64, "median_radius": "0.059 um", "geometric_sd": 2},
        "process.parcel": {},
        "process.follow_water.water": recipe.measured_inputs(fog)["air.lwc"],
    }
    return recipe.scenario(fog, FollowWater).set(changes)


ALTERNATIVES = {
    "All drops, with no collector": changed({"process.collector": None}),
    "All particles activated": changed({"process.nucleation_scavenging": {"law": "complete"}}),
    "No light": changed({"air.light": 0}),
    "Wet haze beside the drops": wet_haze,
    "Drops grown from the aerosol": grown_drops,
    "Bulk fog, as in `bakersfield`": bulk_fog,
}

# Chosen after the results were seen, so its score tests an explanation and predicts nothing.
AFTERWARDS = {
    "Afterwards: SO2 only as emitted": changed(
        {"gas.SO2": {"initial": "0 ppb"}, "process.emissions.gas.SO2": "14.5 umol/m2/h"}
    ),
}
