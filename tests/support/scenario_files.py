"""Scenario and mechanism files, and the command line run in this process."""

import contextlib
import io
from typing import NamedTuple

import numpy as np

from aqbox.cli import main
from aqbox.studies.result import contents_of

SMALL = """format = 1
title = "Small fog"

[time]
duration = "2 h"
output_every = "30 min"

[air]
temperature = "10 degC"
lwc = "0.2 g/m3"

[gas]
SO2 = "5 ppb"
H2O2 = "1 ppb"
O3 = { held = "20 ppb" }

[aerosol]
"(NH4)2SO4" = "4 ug/m3"
"""

VALLEY = """format = 1
title = "Stagnant valley"
mechanism = "standard"

[time]
duration = "3 d"
output_every = "10 min"

[air]
temperature = "3 degC"
mixing_height = { file = "met.csv", column = "H", unit = "m" }
lwc = { at = { "0 h" = "0 g/m3", "1 h" = "0.2 g/m3", "13 h" = "0.2 g/m3", "14 h" = "0 g/m3", \
"24 h" = "0 g/m3" }, repeat = "24 h" }

[gas]
SO2 = "10 ppb"
O3 = { held = "10 ppb" }

[aerosol]
"(NH4)2SO4" = "14 ug/m3"
soot = "5 ug/m3"

[background.gas]
NH3 = "1 ppb"

[process.emissions]
gas.NH3 = "22 umol/m2/h"
gas.HNO3 = "0.01 ppb/min"

[process.ventilation]
timescale = "5 d"

[process.dry_deposition]
gas.SO2 = "0.7 cm/s"
aerosol = "0.03 cm/s"

[process.droplet_deposition]
law = "velocity"
velocity = "2 cm/s"

[process.speciation]
activity = "davies"

[process.hmsa]
enabled = false
"""
MET = "time [h],H\n" + "".join(f"{hour},{250 + hour}\n" for hour in range(0, 73, 3))

# Made-up constants.
BROMINE = """format = 1
title = "Bromine, for tests"
reference = "A. Test 2000"
extends = "standard"
species = ["Br-"]

[named_species]
dust = { molar_mass = "100 g/mol" }

[aliases]
BrOH = "HOBr"

[families]
"Br(I)" = ["HOBr"]

[held]
CO2 = "400 ppm"

[gas]
HOBr = { diffusivity = "1e-5 m2/s", accommodation = 0.5 }

[equilibrium.henry_HOBr]
equation = "HOBr(g) = HOBr"
K = "6000 M/atm"
B = "5000 K"
source = "made up"
valid = ["273 K", "303 K"]

[equilibrium.ka_HOBr]
equation = "HOBr = H+ + OBr-"
log10_K = { "1" = -8.6 }

[reaction.oxidation_hobr]
equation = "HSO3- + HOBr -> SO4-2 + Br- + 2 H+"
k = "2e4 1/M/s"
activation_energy = "10 kJ/mol"

[process]
oxidation_o3 = { enabled = false }
"""


class Finished(NamedTuple):
    status: int
    out: str
    err: str


def command(*arguments):
    """Any exception but an exit, which a user would see as a traceback, fails the test."""
    out, err = io.StringIO(), io.StringIO()
    status = 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(one) for one in arguments])
        except SystemExit as stop:
            status = stop.code or 0
    return Finished(status, out.getvalue(), err.getvalue())


def values(result, label):
    return contents_of(result).values(label)[0][0]


def assert_same(first, second):
    assert sorted(first) == sorted(second)
    for name in first:
        np.testing.assert_array_equal(values(first, name), values(second, name), err_msg=name)
