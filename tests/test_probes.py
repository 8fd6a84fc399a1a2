"""Kinds of fault that users of other box and cloud models have reported."""

import numpy as np
import pytest
from support.small_box import box, inert, process, stepping

import aqbox
from aqbox.testing.invariants import check_result

MECHANISMS = ["standard", "jacob1983", "lin1994"]
CLOUD = {"air.temperature": "288 K", "gas.SO2": "10 ppb", "gas.H2O2": "1 ppb", "gas.O3": "50 ppb"}
LITRE_ATMOSPHERES = 0.082057366  # the gas constant

every_mechanism = pytest.mark.parametrize("mechanism", MECHANISMS)


def run(settings, *plugins, members=None):
    scenario = box(settings, *plugins)
    result = aqbox.run(scenario, members)
    assert not result.failures
    check_result(result, scenario)
    return result


@every_mechanism
def test_excess_ammonia_converges_from_a_cold_start(mechanism):
    result = run(CLOUD | {"mechanism": mechanism, "gas.NH3": "20 ppb", "gas.HNO3": "1 ppb"})
    assert 5 < result["drops.pH"][0] < 7.5
    assert (result["drops.NO3-"] > 0).all()


@every_mechanism
@pytest.mark.parametrize("axis", ["air.temperature [K]", "air.pressure [hPa]", "air.lwc [g/m3]"])
def test_results_vary_smoothly_over_the_whole_grid(mechanism, axis):
    spans = {"air.temperature [K]": (233, 310), "air.pressure [hPa]": (200, 1050), "air.lwc [g/m3]": (1e-3, 10)}
    others = [name for name in spans if name != axis]
    corners = np.meshgrid(*(spans[name] for name in others), np.arange(33), indexing="ij")[:2]
    members = {name: values.ravel() for name, values in zip(others, corners, strict=True)}
    settings = {
        "mechanism": mechanism,
        "gas.NH3": "1 ppb",
        "air.lwc_threshold": "1e-4 g/m3",
        "time.output_every": "10 min",
    }

    def changes(low, high):
        points = np.geomspace(low, high, 33, axis=1)
        result = run(CLOUD | settings, members=members | {axis: points.ravel()})
        ph, sulfate = (result[name][:, -1].values.reshape(4, -1) for name in ("drops.pH", "total.S(VI)"))
        return points, np.abs(np.diff(ph)) + np.abs(np.diff(np.log10(sulfate)))

    # The steepest interval of a smooth curve flattens under a closer look, and a jump does not.
    points, coarse = changes(*np.transpose([spans[axis]] * 4))
    steepest = coarse.argmax(axis=1)
    _, fine = changes(points[range(4), steepest], points[range(4), steepest + 1])
    assert (fine.max(axis=1) < coarse.max(axis=1) / 4).all()


@every_mechanism
def test_water_that_steps_to_zero_and_back(mechanism):
    water = stepping({"0 min": "0.3 g/m3", "3 min": "0 g/m3", "7 min": "0.3 g/m3", "10 min": "0.3 g/m3"})
    result = run(CLOUD | {"mechanism": mechanism, "air.lwc": water, "aerosol.NH4NO3": "5 ug/m3"})
    ph = result["drops.pH"]
    np.testing.assert_array_equal(ph.isnull(), [0] * 3 + [1] * 4 + [0] * 4)
    assert float(ph.mean()) == pytest.approx(np.mean(ph.values[[0, 1, 2, 7, 8, 9, 10]]))
    np.testing.assert_allclose(result["total.S"], 10, rtol=1e-10)
    assert (result["drops.S(VI) [nmol/m3]"][3:7] == 0).all()
    assert (result["aerosol.S(VI)"][3:7] > 0).all()


@every_mechanism
@pytest.mark.parametrize(("so2", "h2o2"), [(1, 10), (100, 0.01)])
def test_the_scarcer_reactant_limits_at_hourly_output(mechanism, so2, h2o2):
    settings = {"mechanism": mechanism, "time.duration": "12 h", "time.output_every": "1 h"}
    result = run(settings | {"air.temperature": "283 K", "gas.SO2": f"{so2} ppb", "gas.H2O2": f"{h2o2} ppb"})
    np.testing.assert_allclose(result["total.S(IV)"] + result["total.S(VI)"], so2, rtol=1e-10)
    assert (result["total.S(VI)"] <= min(so2, h2o2) * (1 + 1e-10)).all()
    assert float(result["total.S(VI)"][-1]) == pytest.approx(min(so2, h2o2), rel=1e-4)


@pytest.mark.parametrize("method", ["default", "scipy"])
@pytest.mark.parametrize("peroxide", [{"gas.H2O2": "1 ppb"}, {"gas.H2O2": "0 ppb"}, {}], ids=["some", "zero", "none"])
def test_a_rate_that_outlives_its_reactant_is_an_error(peroxide, method):
    rate = aqbox.reaction("HSO3- + H2O2 -> SO4-2 + H+ + H2O")(lambda _: 1e-6)
    with pytest.raises(aqbox.SolverError, match=r"tireless.*H2O2"):
        run({"gas.SO2": "100 ppb", "solver.method": method} | peroxide, process("tireless", rate=rate))


@every_mechanism
def test_ph_from_the_saved_ions_is_the_saved_ph(mechanism, tmp_path):
    salts = {"aerosol.(NH4)2SO4": "20 ug/m3", "gas.HNO3": "2 ppb", "mechanism": mechanism}
    run(CLOUD | salts).save(tmp_path / "fog.nc")
    saved = aqbox.open(tmp_path / "fog.nc")
    ions = {
        name: aqbox.species(name.removeprefix("drops.")).charge
        for name in saved
        if name.startswith("drops.") and name.rstrip("234")[-1] in "+-" and name != "drops.H+"
    }
    proton = -sum(charge * saved[f"{name} [M]"] for name, charge in ions.items())
    strength = (proton + sum(charge**2 * saved[f"{name} [M]"] for name, charge in ions.items())) / 2
    slope = 0 if mechanism == "lin1994" else saved["water.debye_huckel_a"]
    log_gamma = -slope * (strength**0.5 / (1 + strength**0.5) - 0.3 * strength)
    np.testing.assert_allclose(-np.log10(proton) - log_gamma, saved["drops.pH"], atol=1e-7)


@pytest.mark.parametrize("henry", [1e-5, 1e-3, 1.0])
def test_a_plugins_very_strong_acid_matches_the_analytic_partition(henry):
    acid = process(
        "strong_acid",
        dissolving=aqbox.equilibrium("HI(g) = HI", f"{henry} M/atm"),
        dissociating=aqbox.equilibrium("HI = H+ + I-", pK=-6),
    )
    result = run({"mechanism": inert(), "gas.HI": "2 ppb", "drops.pH": {"held": 2}}, acid)
    dissolved_over_gas = henry * (1 + 1e6 / 1e-2) * LITRE_ATMOSPHERES * 298.15 * 0.3e-6
    np.testing.assert_allclose(result["gas.HI"], 2 / (1 + dissolved_over_gas), rtol=1e-6)

    # Left to set its own pH, [H+] = [I-] and so [I-]^2 = H Ka p; water's own ions are under 1e-3 of that.
    alone = run({"mechanism": inert(), "gas.HI": "2 ppb"}, acid)
    np.testing.assert_allclose(alone["drops.I- [M]"] ** 2, henry * 1e6 * alone["gas.HI"] * 1e-9, rtol=1e-3)


def test_one_source_in_three_units():
    moles = 101325 / (8.314462618 * 288) * 1e-9 / 3600  # in a cubic metre each second, at 1 ppb/h
    spellings = ["1 ppb/h", f"{moles * 6.02214076e17} molec/cm3/s", f"{moles * 17.031e6} ug/m3/s"]
    first, *others = (run(CLOUD | {"process.emissions.gas.NH3": source}) for source in spellings)
    assert float(first["total.N(-III)"][-1]) == pytest.approx(1 / 6)
    for other in others:
        for name in ("total.N(-III)", "total.S(VI)", "drops.pH"):
            np.testing.assert_allclose(other[name], first[name], rtol=5e-5)


def test_a_plugins_sulfate_pathway_is_in_the_budget():
    rate = aqbox.reaction("HSO3- + HOBr -> SO4-2 + Br- + 2 H+", needs=["drops.HSO3- [M]", "drops.HOBr [M]"])
    pathway = process("bromine", rate=rate(lambda _, bisulfite, hobr: 2.6e7 * bisulfite * hobr))
    result = run(CLOUD | {"drops.HOBr": "10 uM"}, pathway)
    budget = result.budget("S(VI)")
    assert budget["bromine"].iloc[-1] == pytest.approx(float(result["total.Br"][0]), rel=1e-6)
    np.testing.assert_allclose(budget.sum(axis=1), result["total.S(VI)"], rtol=1e-10)


def test_carbon_dioxide_reaches_ph_and_every_rate():
    clean = {"gas.SO2": "0.001 ppb", "gas.O3": "50 ppb", "process.speciation.activity": "ideal"}
    low, high = (run(clean | {"gas.CO2": {"held": f"{ppm} ppm"}}) for ppm in (280, 800))
    rise = float(high["drops.pH"][0] - low["drops.pH"][0])
    assert float(high["drops.CO2"][0] / low["drops.CO2"][0]) == pytest.approx(800 / 280)
    assert rise == pytest.approx(-np.log10(800 / 280) / 2, abs=0.003)
    assert high["rate.S(VI).oxidation_o3"][0] < 0.5 * low["rate.S(VI).oxidation_o3"][0]


@pytest.mark.parametrize("uptake", ["equilibrium", "kinetic"])
def test_an_overridden_henry_constant_reaches_every_process(uptake):
    held = {f"gas.{gas}": {"held": "1 ppb"} for gas in ("SO2", "H2O2", "O3", "NO2", "HNO2", "CH3OOH")}
    settings = held | {"drops.pH": {"held": 3}, "process.speciation.activity": "ideal", "air.drop_radius": "0.1 um"}
    settings |= {"process.gas_absorption.law": uptake, "air.mixing_height": "100 m", "process.droplet_deposition": {}}
    usual, doubled = (run(settings | {"constants.henry_SO2": f"{value} M/atm"}) for value in (1.3, 2.6))
    for name in (
        "oxidation_h2o2",
        "oxidation_o3",
        "oxidation_no2",
        "oxidation_organic_peroxides",
        "droplet_deposition",
    ):
        rate = f"rate.S(IV).{name}"
        assert float(doubled[rate][-1] / usual[rate][-1]) == pytest.approx(2, rel=1e-3), name


@every_mechanism
@pytest.mark.parametrize(
    ("solute", "ph"),
    [({}, 7), ({"drops.H2SO4": "1 M"}, None), ({"drops.HCl": "1 M"}, 0), ({"drops.NaOH": "0.1 M"}, 13)],
)
def test_pure_water_strong_acid_and_strong_base(mechanism, solute, ph):
    settings = {"mechanism": mechanism, "gas.CO2": {"held": "0 ppm"}, "air.lwc": "10 g/m3"} | solute
    settings |= {"constants.kw": "1e-14 M2"}
    ideal = run(settings | {"process.speciation.activity": "ideal"})["drops.pH"]
    if ph is None:
        assert -0.31 < ideal[0] < 0
    else:
        np.testing.assert_allclose(ideal, ph, atol=0.005)
    np.testing.assert_allclose(run(settings | {"process.speciation.activity": "davies"})["drops.pH"], ideal, atol=0.2)


def test_the_output_interval_changes_no_value_and_no_rate():
    water = {"at": {"0 min": "0 g/m3", "7 min": "0.3 g/m3", "20 min": "0.1 g/m3"}}
    settings = CLOUD | {"time.duration": "20 min", "air.lwc": water, "gas.NH3": "5 ppb", "gas.CH2O": "5 ppb"}
    finest, *others = (run(settings | {"time.output_every": f"{every} s"}) for every in (1, 60, 600))
    assert "rate.S(VI).oxidation_o3" in list(finest)
    for other in others:
        for name in other:
            np.testing.assert_allclose(
                finest[name].sel(time=other[name].time), other[name], rtol=1e-9, atol=1e-14, err_msg=name
            )


@pytest.mark.parametrize("method", ["default", "scipy"])
@pytest.mark.parametrize(
    "pulse",
    [
        stepping({"0 s": "0 ppb/s", "1000 s": "3 ppb/s", "1001 s": "0 ppb/s", "2 h": "0 ppb/s"}),
        {"at": {"0 s": "0 ppb/s", "1000 s": "0 ppb/s", "1000.5 s": "6 ppb/s", "1001 s": "0 ppb/s", "2 h": "0 ppb/s"}},
    ],
    ids=["square", "triangle"],
)
def test_a_one_second_pulse_between_outputs_all_arrives(pulse, method):
    settings = {"time.duration": "2 h", "time.output_every": "1 h", "solver.method": method}
    result = run(CLOUD | settings | {"process.emissions.gas.NH3": pulse})
    np.testing.assert_allclose(result["total.N(-III)"], [0, 3, 3], rtol=1e-9 if method == "default" else 1e-5)
