"""The two baselines, and how far a set of predictions is from the measurements. Each table has a row for each fog."""

import numpy as np
import pandas as pd
from field_trial import instruments, recipe
from field_trial.fogs import fogs

import aqbox

AIM_PH, AIM_SHARE = 0.5, 0.3
FALL = 0.02 * 3.6  # the winter's median of 2 cm/s, from neq/m3 to ueq/m2/h

_IN_WATER = 'format = 1\ntime.duration = "0 s"\nair.temperature = "3 degC"\ngas.CO2 = { held = "340 ppm" }'


def measurements():
    return pd.DataFrame({day: instruments.measured(fog) for day, fog in fogs().items()}).T


def mean_of_the_others():
    known = measurements()
    return (known.sum() - known) / (known.count() - 1)


def filter_over_water():
    """The first filter dissolves whole in the measured water, stays as it is, and falls at 2 cm/s."""

    def one(fog):
        water, loads = fog.means["LWC [g/m3]"], fog.first_filter
        solution = aqbox.loads(_IN_WATER).set(recipe.particles(fog) | {"air.lwc": f"{water} g/m3"})
        found = {"pH": aqbox.run(solution, select=["drops.pH"])["drops.pH"].item()}
        for ion, (column, _, _) in instruments.FOG_WATER.items():
            found[ion] = loads[f"{column} [neq/m3]"] / water
        for ion, (column, _, _) in instruments.PARTICLES.items():
            found[f"filter {ion}"] = loads[f"{column} [neq/m3]"]
            found[f"dish {ion}"] = loads[f"{column} [neq/m3]"] * FALL
        return found

    return pd.DataFrame({day: one(fog) for day, fog in fogs().items()}).T


def predictions(scenario_of=recipe.scenario):
    return pd.DataFrame({day: instruments.predict(scenario_of(fog), fog).iloc[0] for day, fog in fogs().items()}).T


def gaps(table, reference):
    """The difference in pH, and the logarithm of the ratio for all else."""
    return np.log(table / reference).assign(pH=table["pH"] - reference["pH"])


def score(predicted):
    """For each quantity: the mean absolute gap, the mean gap, and how many of how many fogs are within the aim."""
    known = measurements()
    gap = gaps(predicted, known)
    is_within = (abs(predicted / known - 1) <= AIM_SHARE).assign(pH=gap["pH"].abs() <= AIM_PH)
    return pd.DataFrame({"error": gap.abs().mean(), "bias": gap.mean(), "within": is_within.sum(), "of": gap.count()})
