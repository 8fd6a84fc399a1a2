"""Small scenarios and plugins for the tests of ensembles, sensitivity and fitting."""

import attrs
import numpy as np

import aqbox

CLOUD_TEXT = """
format = 1
title = "Cloud"
time = { duration = "10 min", output_every = "1 min" }
air = { temperature = "288 K", lwc = "0.5 g/m3" }
gas = { SO2 = "10 ppb", H2O2 = "1 ppb", O3 = "50 ppb", NH3 = "1 ppb" }
"""
# SO2 decays as exp(-k t), so answers are known in closed form.
CLEAR_TEXT = """
format = 1
title = "Clear air"
time = { duration = "4 h", output_every = "1 h" }
air = { temperature = "298 K", mixing_height = "360 m" }
gas = { SO2 = "10 ppb" }
process.gas_conversion.SO2 = "10 %/h"
"""
CLOUD, CLEAR = aqbox.loads(CLOUD_TEXT), aqbox.loads(CLEAR_TEXT)
K = "process.gas_conversion.SO2"
LAW = "process.oxidation_h2o2.law"


@attrs.frozen
class Brittle(aqbox.Process):
    """Made up; gives NaN when k is above 1."""

    k: float = aqbox.parameter("0.01 1/s")

    @aqbox.reaction("HSO3- + 0.5 O2 -> SO4-2 + H+", needs=["drops.HSO3- [M]"])
    def rate(self, bisulfite):
        return np.where(self.k > 1, np.nan, self.k) * bisulfite


def fog_from(minute):
    return {"at": {"0 min": "0 g/m3", f"{minute} min": "0 g/m3", f"{minute + 1} min": "0.4 g/m3"}}


def assert_same_run(many, member, alone):
    """Within the default accuracy: 0.002 in pH, and 0.2 % or 1e-5 of the peak in amounts."""
    np.testing.assert_allclose(many["drops.pH"][member], alone["drops.pH"], atol=0.002)
    for name in ("total.S(VI)", "gas.SO2", "total.H2O2", "drops.S(IV)", "air.lwc"):
        wanted = alone[name].values
        np.testing.assert_allclose(many[name][member], wanted, rtol=0.002, atol=1e-5 * np.nanmax(wanted), err_msg=name)


def assert_same_ensemble(one, other):
    assert list(one) == list(other)
    assert (one.notes, one.failures) == (other.notes, other.failures)
    for name in one:
        wanted = other[name].values
        np.testing.assert_allclose(one[name], wanted, rtol=1e-6, atol=1e-9 * np.nanmax(np.abs(wanted)), err_msg=name)
