import numpy as np
import pytest
from support.small_box import assert_accurate, box, inert, process, steps_of

import aqbox
from aqbox.testing.invariants import check_result

TRACER = {"mechanism": inert(), "gas.N2O": "8 ppb"}
CLOUD = {"gas.SO2": "10 ppb", "gas.H2O2": "1 ppb", "gas.O3": "50 ppb", "gas.NH3": "2 ppb", "aerosol.NaCl": "2 ug/m3"}


def source(rate, needs=("time.elapsed [s]",)):
    flow = aqbox.transfer("outside", "gas", of="N2O", unit="ppb/s", needs=needs)
    return process("source", rate=flow(lambda _, *given: rate(*given)))


def sink(rate, needs=()):
    return process("sink", rate=aqbox.transfer("gas", "outside", needs=needs)(lambda _, *given: rate(*given)))


@pytest.mark.parametrize("rtol", [1e-3, 1e-5, 1e-7])
def test_the_error_at_every_output_follows_the_tolerance(rtol):
    settings = TRACER | {"solver.rtol": rtol, "time.output_every": "1 s"}
    result = aqbox.run(box(settings, sink(lambda amount: 1e-2 * amount, ["gas.N2O [ppb]"])))
    np.testing.assert_allclose(result["gas.N2O"], 8 / (1 + 0.08 * result["gas.N2O"].time), rtol=10 * rtol)


@pytest.mark.parametrize("loss", [1.0, 1e2, 1e5])
def test_a_fast_steady_state_follows_its_source_between_steps(loss):
    settings = TRACER | {"time.duration": "1 h", "time.output_every": "10 s"}
    plugins = source(lambda time: loss * (2 + np.sin(time / 300))), sink(lambda: loss)
    found = aqbox.run(box(settings, *plugins))["gas.N2O"][2:]
    lag = 1 / (300 * loss)
    wanted = 2 + (np.sin(found.time / 300) - lag * np.cos(found.time / 300)) / (1 + lag**2)
    np.testing.assert_allclose(found, wanted, rtol=2e-3)
    assert steps_of(box(settings, *plugins)) < 2000


@pytest.mark.parametrize("method", ["default", "scipy"])
@pytest.mark.parametrize("days", [1, 3, 6])
def test_a_plugins_own_daylight_is_not_stepped_over(days, method):
    daylight = source(lambda time: 1e-4 * np.maximum(-np.cos(2 * np.pi * time / 86400), 0))
    settings = TRACER | {"time.duration": f"{days} d", "time.output_every": "1 h", "solver.method": method}
    assert aqbox.run(box(settings, daylight))["gas.N2O"][-1] == pytest.approx(8 + days * 8.64 / np.pi, rel=2e-3)


def test_a_rate_that_acts_in_a_window_of_a_ramp_is_not_stepped_over():
    ramp = {"air.temperature": {"at": {"0 min": "260 K", "10 min": "290 K"}}}
    window = source(lambda kelvin: 1e-2 * np.maximum(1 - ((kelvin - 275) / 4) ** 2, 0), ["air.temperature [K]"])
    assert aqbox.run(box(TRACER | ramp, window))["budget.N2O.source"][-1] == pytest.approx(1.6 * 2 / 3, rel=2e-3)


@pytest.mark.parametrize("gases", [[], ["SO2", "NH3"]], ids=["all gases", "two gases"])
def test_kinetic_uptake_with_size_classes_agrees_with_scipy(gases):
    kinetic = {"process.gas_absorption": {"law": "kinetic", "gases": gases}, "process.drop_spectrum.classes": 3}
    scenario = box(CLOUD | kinetic | {"mechanism": "lin1994", "time.duration": "3 min", "time.output_every": "10 s"})
    result = aqbox.run(scenario)
    check_result(result, scenario)
    assert_accurate(result, aqbox.run(scenario.set({"solver.method": "scipy"})))


def test_a_member_does_not_depend_on_its_neighbours():
    scenario = box(CLOUD)
    fogs = [{"at": {"0 s": "0 g/m3", f"{start} s": "0 g/m3", "600 s": "0.5 g/m3"}} for start in range(10, 590, 20)]
    together = aqbox.run(scenario, {"air.lwc": fogs})
    for member in (0, 13, 28):
        alone = aqbox.run(scenario.set({"air.lwc": fogs[member]}))
        for name in ("drops.pH", "total.S(VI)"):
            np.testing.assert_allclose(together[name][member], alone[name], rtol=1e-8)


def test_deposits_are_weighed_by_the_height_of_their_moment():
    height = {"air.mixing_height": {"at": {"0 min": "10 m", "10 min": "110 m"}}}
    result = aqbox.run(box(TRACER | height | {"process.dry_deposition.gas.N2O": "10 cm/s"}))
    # dn/dt = -v n / H with dH/dt = 1/6 m/s gives n = n0 (H / H0)^-0.6, and the ground gains v n.
    growth, start = result["air.mixing_height [m]"] / 10, float(result["gas.N2O [nmol/m3]"][0])
    np.testing.assert_allclose(result["gas.N2O"], 8 * growth**-0.6, rtol=2e-3)
    np.testing.assert_allclose(result["ground.N2O [nmol/m2]"], 15 * start * (growth**0.4 - 1), rtol=2e-3)
