"""Roberts and Friedlander (1975). Their hourly inputs are not published, so these test their equations."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp, trapezoid
from support.sites import close, hours

import aqbox

GAS_VELOCITY, AEROSOL_VELOCITY = 0.7 * 36, 0.03 * 36  # m/h
START = 0.97  # SO2 over all sulfur, near the sources
RATES = [1.2, 7.6, 13.0]  # %/h: the least, median and greatest of Table 1


def trajectory(rate, **changes):
    scenario = aqbox.example("trajectory").set({"process.gas_conversion.SO2 [%/h]": rate, **changes})
    result = aqbox.run(scenario)
    return result, (result["gas.SO2"] / result["total.S"]).values


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("entrains", [True, False])
def test_equation_4_without_sources(rate, entrains):
    def slope(hour, share):
        height = 300 + 75 * hour
        return -rate / 100 * share + share * (1 - share) * (AEROSOL_VELOCITY - GAS_VELOCITY) / height

    switches = {"process.emissions.enabled": False, "process.entrainment.enabled": entrains}
    result, share = trajectory(rate, **switches)
    expected = solve_ivp(slope, (0, 4), [START], t_eval=hours(result), rtol=1e-10, atol=1e-12).y[0]
    assert share == close(expected)
    assert 1 - share == close(1 - expected)


@pytest.mark.parametrize("rate", RATES)
def test_equation_5_recovers_the_rate_from_the_example(rate):
    result, share = trajectory(rate)
    so2, sulfur = result["gas.SO2 [umol/m3]"].values, result["total.S [umol/m3]"].values
    terms = 19.6 / so2 - 20 / sulfur + (1 - share) * (AEROSOL_VELOCITY - GAS_VELOCITY)
    integral = trapezoid(terms / result["air.mixing_height"].values, hours(result))
    assert 100 * (np.log(START / share[-1]) + integral) / 4 == close(rate)
