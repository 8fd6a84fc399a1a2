"""Values for the clouds of Lin (1994), and for two benchmarks of the `standard` mechanism.

SOLVED values are from a converged solution of the same equations, made without aqbox.
"""

import functools
import re
import shlex
from importlib.resources import files

import aqbox
from aqbox.cli.common import setting_value, split_setting

CASE_MINUTES = (0, 5, 30)
SOLVED_CASES = {  # pH at those minutes, and sulfate at the last in uM
    1: ((4.76, 3.79, 3.76), 87),
    2: ((4.05, 3.61, 3.59), 85),
    3: ((4.05, 2.97, 2.75), 841),
    4: ((3.77, 3.49, 3.47), 126),
    5: ((4.05, 3.61, 3.59), 116),
    6: ((4.05, 3.61, 3.59), 85),
    7: ((5.50, 3.95, 3.90), 107),
    8: ((4.84, 3.81, 3.77), 159),
    9: ((4.84, 3.01, 2.78), 912),
}
CASE_10_WATER = (0.1, 0.3, 0.5, 0.7, 0.9, 1.1)  # g/m3
SOLVED_CASE_10 = {"pH": (3.14, 3.57, 3.78, 3.91, 4.01, 4.08), "sulfate": (738, 259, 157, 114, 89, 74)}

CLASSES = [0, 1, 2, 5, 24]
NO_CARBONATES = {"aerosol.CaCO3": "0 ug/m3", "aerosol.MgCO3": "0 ug/m3"}
SOLVED_BY_SIZE = {  # the changes to `drop-sizes`, pH of those classes, and pooled pH
    "case 8": ({}, (5.24, 4.72, 4.34, 3.87, 3.70), 3.778),
    "no carbonates": (NO_CARBONATES, (2.90, 3.29, 3.40, 3.47, 3.48), 3.474),
}

MUSICA_MINUTES = (0, 1, 5, 10, 30)  # version 0.17.2
MUSICA_PH = (4.7598, 4.1214, 3.7976, 3.7667, 3.7605)
MUSICA_SULFATE = (0, 0.4251, 0.9365, 1.0075, 1.0224)  # ppb


def lin_case(number):
    """The scenario that an example's comment gives for a case, so that those lines are tested too."""
    example = "lin-gases" if number <= 7 else "lin-nuclei"
    if number in (2, 8):
        return aqbox.example(example)
    text = files("aqbox_examples").joinpath(f"{example}.toml").read_text(encoding="utf-8")
    settings = shlex.split(re.search(rf"case {number}: (.*)", text)[1])[1::2]
    return aqbox.example(example).set({key: setting_value(one) for key, one in map(split_setting, settings)})


@functools.cache
def run_lin_case(number):
    members = {"air.lwc [g/m3]": CASE_10_WATER} if number == 10 else None
    return aqbox.run(lin_case(number), members=members)


def parcel_outcome(result):
    """Final pH, and the sulfate made by H2O2 and by O3 in ppt."""
    made = result.budget("S(VI) [ppt]").iloc[-1]
    return result["drops.pH"].values[-1], made["oxidation_h2o2"], made["oxidation_o3"]
