"""Other programs' mechanisms, run alone, against values worked out here."""

import math
import pickle

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support.mechanism_files import (
    CAPRAM,
    FACSIMILE,
    KPP,
    NEWER_EXPORT,
    OLDER_EXPORT,
    PHOTOLYSIS_TABLE,
    scenario_of,
    written,
)

import aqbox

T, AIR, WATER = 290, 2.5e19, 2e17
MCM = {
    "variables": {"M": AIR, "O2": 0.2 * AIR, "N2": 0.8 * AIR, "H2O": WATER},
    "air.solar_zenith": "60 deg",
    "gas": {"O3": "1e12 molec/cm3", "CH4": "4e13 molec/cm3", "CH3O2": "1e8 molec/cm3", "SO2": "1e10 molec/cm3"},
}
CLOUD = {"air.lwc": "0.3 g/m3", "air.drop_radius": "5 um", "air.solar_zenith": "60 deg"}


def coefficients(scenario):
    """At the start, in the order of the file."""
    result = aqbox.run(scenario.set({"time.duration": "0 s"}), select=["rate_coefficient.*"])
    return [result[f"rate_coefficient.{name}"].item() for name in scenario._setup.mechanism.reactions]


def troe(low, high, broadening):
    return low / (1 + low / high) * broadening ** (1 / (1 + math.log10(low / high) ** 2))


def test_kpp_runs_as_written_with_its_own_values(tmp_path):
    scenario = scenario_of(written(tmp_path, KPP), {"air.temperature": None, "solver.rtol": 1e-7})
    k = [
        8e-3,
        6e-34 * (280 / 300) ** -2.4,
        2e-12 * math.exp(-1400 / 280),
        troe(2e-30 * (280 / 300) ** -3 * AIR, 2.5e-11, 0.6),
        2e-38,
        1e-11,
    ]
    assert coefficients(scenario) == pytest.approx(k, rel=1e-12, abs=0)

    def change(seconds, amounts):
        o3, no, no2, o, oh, rcho = amounts
        sun = (1 + math.cos(math.pi * (seconds / 3600 / 7.5) ** 2)) / 2
        r = np.array(k) * [no2 * sun, o * 0.21 * AIR**2, no * o3, oh * no2, no**2 * 0.21 * AIR, rcho * oh]
        to_no = r[0] - r[2] - 2 * r[4]
        return [r[1] - r[2] - 0.1 * r[5], to_no, -to_no - r[3], r[0] - r[1], -r[3] - 0.5 * r[5], -r[5]]

    start = 2.5e13 * np.array([0.04, 0.001, 0.02, 0.001, 0.001, 0.001])
    end = solve_ivp(change, (0, 600), start, "LSODA", rtol=1e-9, atol=1e-3).y[:, -1]
    result = aqbox.run(scenario)
    for name, expected in {"O3": end[0], "NO": end[1], "NO2": end[2], "RCHO": end[5]}.items():
        assert result[f"gas.{name} [molec/cm3]"][-1].item() == pytest.approx(expected, rel=1e-5)
    assert "gas.UNUSED" not in result


def test_kpps_sun_follows_the_clock_and_the_light(tmp_path):
    scenario = scenario_of(written(tmp_path, KPP), {"air.light": 0.5})
    at = {hour: coefficients(scenario.set({"time.start": f"2001-06-21T{hour}:00"}))[0] for hour in ("03", "09", "21")}
    assert at == pytest.approx({"03": 0, "09": 0.5 * 8e-3 * (1 + math.cos(math.pi * 0.16)) / 2, "21": 0}, abs=1e-15)


@pytest.mark.parametrize("files", [NEWER_EXPORT, OLDER_EXPORT, FACSIMILE], ids=["newer", "older", "facsimile"])
def test_the_three_exports_of_the_mcm_give_the_same_rates(tmp_path, files):
    # The ending is no guide.
    scenario = scenario_of(written(tmp_path, files).rename(tmp_path / "export.toml"), MCM | {"air.light": 0.5})
    low = 2.5e-31 * AIR * (T / 300) ** -2.6
    expected = [
        0.5 * 6.073e-5 * 0.5**1.743 * math.exp(-0.474 / 0.5),
        (3e-11 * 0.2 + 2e-11 * 0.8) * AIR,
        2e-10 * WATER,
        2e-12 * math.exp(-1700 / T),
        2e-13 * math.exp(365 / T) * 1e8,
        low / (1 + low / 2e-12),
        6e-12,
    ]
    assert coefficients(scenario) == pytest.approx(expected, rel=1e-9, abs=0)
    assert coefficients(scenario.set({"air.solar_zenith": "120 deg"}))[0] == 0
    # In the dark, RO2 follows its one member: dx/dt = -k x^2.
    dark = aqbox.run(scenario.set({"air.solar_zenith": "120 deg", "gas.CH3O2": "1e10 molec/cm3"}))
    left = 1e10 / (1 + 100 * expected[4] * 600)
    assert dark["gas.CH3O2 [molec/cm3]"][-1].item() == pytest.approx(left, rel=2e-3)


def test_a_photolysis_table_or_a_measurement_replaces_the_published_rates(tmp_path):
    files = [written(tmp_path, PHOTOLYSIS_TABLE), written(tmp_path, FACSIMILE)]
    scenario = scenario_of({"include": files}, MCM)
    assert coefficients(scenario)[0] == pytest.approx(0.5 * 4e-5 * 0.5**2 * math.exp(-1))
    assert coefficients(scenario.set({"variables.J(1)": "3e-5 1/s"}))[0] == pytest.approx(3e-5)
    assert any("MCM v3.3.1" in note for note in aqbox.run(scenario_of(files[1], MCM)).notes)


def test_the_newer_export_names_the_file_that_it_lacks(tmp_path):
    export = written(tmp_path, {"export.eqn": NEWER_EXPORT["export.eqn"]})
    with pytest.raises(aqbox.InputError, match=r"KCH3O2, KMT12 and J\(J_O3_O1D\).*constants_mcm.f90.*examples/mcm"):
        scenario_of(export, MCM)
    constants = written(tmp_path, {"elsewhere/any.name": NEWER_EXPORT["constants_mcm.f90"]})
    assert coefficients(scenario_of({"include": [export, constants]}, MCM))[0] > 0


def test_an_export_without_the_generic_coefficients_runs_as_advised(tmp_path):
    export = written(tmp_path, {"bare.fac": "% KMT12 : O3 + SO2 = ;\n% KCH3O2 : CH3O2 + CH4 = ;\n"})
    constants = written(tmp_path, {"constants_mcm.f90": NEWER_EXPORT["constants_mcm.f90"]})
    with pytest.raises(aqbox.InputError, match=r"lacks the generic.*constants_mcm.f90.*Name both files"):
        scenario_of(export, MCM)
    assert coefficients(scenario_of({"include": [export, constants]}, MCM))[0] > 0


def test_wet_haze_beside_a_file_alone_says_to_join_it(tmp_path):
    export = written(tmp_path, {"lone.fac": "% 1D-17 : O3 + NO2 = NO3 ;\n"})
    haze = {"process.aerosol_water": {}, "air.relative_humidity": "80 %", "aerosol.NaCl": "1 ug/m3"}
    with pytest.raises(aqbox.InputError, match=r'aerosol_water, join the files: mechanism = \{ extends = "standard"'):
        scenario_of(export, {key: haze[key] for key in list(haze)[:2]})
    joined = scenario_of({"extends": "standard", "include": [export]}, haze | {"air.temperature": "280 K"})
    assert aqbox.run(joined)["air.liquid_water"][-1] > 0


def test_code_runs_in_order_and_ignores_letter_case(tmp_path):
    text = """
        #defvar
        A = IGNORE; B = IGNORE; X = IGNORE; M = IGNORE;
        #deffix
        F = IGNORE;
        #inline f90_global
          real(kind=dp), parameter :: t = 2., big = max(3., 4.)
        #endinline
        #inline F90_RCONST
          k = T; first = K*10   ! 20
          K = k + 1
          total = 0.
          IF (ind_A > 0) total = total + C(ind_a)
          IF (ind_X > 0) total = total + C(ind_x)
          both = jx(ip_O3) + REAL(scaled(k), dp)
        #endinline
        #inline F90_RATES
          PURE FUNCTION scaled(k) RESULT(value)
            value = k*big
            value = value &
               & + temp
          END FUNCTION
        #endinline
        #equations
        a = b : first + K;
        A + F = B : total;
        A + M = B + M : both/M;
        A = B : -2.**2 + 2.**3.**2;
    """
    path = written(tmp_path, {"code": text})
    with pytest.raises(aqbox.InputError, match=r"nothing defines fixed_F and jx\(ip_O3\)"):
        scenario_of(path)
    given = {"gas": {"A": "7 molec/cm3", "F": "1 ppb"}, "variables": {"jx(ip_O3)": 5, "M": 1e19}}
    assert coefficients(scenario_of(path, given)) == pytest.approx([23, 7, (5 + 12 + T) / 1e19, 508], rel=1e-9, abs=0)


def test_each_file_counts_once_and_a_repeat_in_another_is_noted(tmp_path):
    written(tmp_path, KPP | {"more.eqn": "#EQUATIONS\nNO + O3 = NO2 + O2 : 1e-14;"})
    for names in (["toy.def", "toy.spc", "toy.eqn"], ["toy.eqn", "toy.spc", "toy.def", "toy.def"]):
        assert len(coefficients(scenario_of({"include": [tmp_path / name for name in names]}))) == 6
    result = aqbox.run(scenario_of({"include": [tmp_path / "toy.def", tmp_path / "more.eqn"]}))
    assert any("two files, and both count: NO + O3 = NO2 + O2" in note for note in result.notes)


def test_capram_reaches_its_equilibria_and_takes_its_scenario(tmp_path):
    scenario = scenario_of(written(tmp_path, CAPRAM), CLOUD | {"time.duration": "2 h", "time.output_every": "1 h"})
    result = aqbox.run(scenario.set({"gas.H2O2": "0 ppb"}))

    def end(name):
        return result[name][-1].item()

    def at_290(value, slope):
        return value * math.exp(slope * (1 / T - 1 / 298.15))

    assert result["gas.SO2 [molec/cm3]"][0].item() == pytest.approx(2.5e10)
    assert end("drops.aSO2 [M]") == pytest.approx(at_290(1.2, 3000) * end("gas.SO2 [ppb]") * 1e-9, rel=1e-3)
    acidity = end("drops.Hp [M]") * end("drops.HSO3m [M]") / end("drops.aSO2 [M]")
    assert acidity == pytest.approx(55.5 * at_290(3e-4, 2000), rel=1e-3)
    assert end("drops.pH") == pytest.approx(-math.log10(end("drops.Hp [M]")))
    assert end("gas.C#C [molec/cm3]") == pytest.approx(1e5 / 1e-4 * (1 - math.exp(-0.72)), rel=1e-3)
    grams = 0.995 * 1e9 * 4 / 3 * math.pi * 0.05e-6**3 * math.exp(4.5 * math.log(1.5) ** 2) * 1800e3
    assert end("drops.SO4mm [M]") == pytest.approx(0.5 * grams / 96 / 3e-4, rel=1e-3)
    assert end("drops.Hp [M]") == pytest.approx(2 * end("drops.SO4mm [M]") + end("drops.HSO3m [M]"), rel=1e-3)
    assert any("XYZ" in note for note in result.notes)


def test_caprams_aerosol_waits_for_the_fog_and_gives_way_to_the_scenarios(tmp_path):
    scenario = scenario_of(written(tmp_path, CAPRAM), CLOUD | {"gas.H2O2": "0 ppb"})
    at_once = aqbox.run(scenario)["drops.SO4mm [M]"][-1].item()
    later = aqbox.run(scenario.set({"air.lwc": {"at": {"3 min": "0 g/m3", "6 min": "0.3 g/m3"}}}))
    assert later["drops.SO4mm [M]"][-1].item() == pytest.approx(at_once)
    assert aqbox.run(scenario.set({"drops.SO4mm": "1 uM"}))["drops.SO4mm [M]"][-1].item() == pytest.approx(1e-6)


def test_caprams_rates(tmp_path):
    scenario = scenario_of(written(tmp_path, CAPRAM), CLOUD | {"gas.[O]OCC=O": "1e8 molec/cm3", "variables.Dust": 0.5})
    speed = math.sqrt(8 * 8.314462618 * T / (math.pi * 0.034))
    expected = [
        1e-12 * math.exp(-100 / T),
        1e-12 * 1e8,
        0.5 * 1e-5 * 0.5**0.7 * math.exp(-0.3 / 0.5),
        3e-7 / (5e-6**2 / (3 * 1.5e-5) + 4 * 5e-6 / (3 * 0.1 * speed)),
    ]
    assert coefficients(scenario)[:4] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(("files", "entries", "gas"), [(KPP, {}, "NO"), (CAPRAM, CLOUD, "SO2")], ids=["kpp", "capram"])
def test_a_saved_result_runs_again_without_the_files(tmp_path, files, entries, gas):
    scenario = scenario_of(written(tmp_path, files), entries)
    result = aqbox.run(scenario)
    result.save(tmp_path / "result.nc")
    for name in files:
        (tmp_path / name).unlink()
    for again in (aqbox.open(tmp_path / "result.nc").scenario, pickle.loads(pickle.dumps(scenario))):
        np.testing.assert_array_equal(aqbox.run(again)[f"gas.{gas}"], result[f"gas.{gas}"])
    later = aqbox.run(again, start=aqbox.open(tmp_path / "result.nc"))
    assert later[f"gas.{gas}"][0].item() == pytest.approx(result[f"gas.{gas}"][-1].item())


def test_ensembles_sources_and_deposition_work_on_it(tmp_path):
    path = written(tmp_path, {"decay.fac": "VARIABLE A B ;\nK = 1.0D-3 ;\n% K : A = B ;"})
    flows = {
        "process.emissions.gas.A": "1 ppb/h",
        "process.dry_deposition.gas.A": "10 cm/s",
        "air.mixing_height": "100 m",
    }
    members = {"variables.K": [1e-3, 2e-3], "process.file_gas.factors.R1": [1, 2]}
    ends = aqbox.run(scenario_of(path, flows), members=members)["gas.A [ppb]"].isel(time=-1)
    loss = np.array([1e-3, 4e-3]) + 1e-3
    np.testing.assert_allclose(ends, (1 - np.exp(-600 * loss)) / loss / 3600, rtol=1e-3)


def test_a_files_own_air_is_used_and_noted(tmp_path):
    path = written(tmp_path, {"a.fac": "VARIABLE A B ;\nM = 1.0D19 ;\n% 1.0D-22*M : A = B ;"})
    scenario = scenario_of(path, {"gas.A": "1 ppb"})
    assert any("It is M_ under [variables]" in note for note in aqbox.run(scenario).notes)
    assert coefficients(scenario) + coefficients(scenario.set({"variables.M_": 2e19})) == pytest.approx([1e-3, 2e-3])


def test_a_coefficient_can_be_fitted_and_a_box_stepped(tmp_path):
    path = written(tmp_path, {"decay.fac": "VARIABLE A B ;\nK = 1.0D-3 ;\n% K : A = B ;"})
    scenario = scenario_of(path, {"gas.A": "1 ppb"})
    table = written(tmp_path, {"seen.csv": f"time [s],gas.A [ppb]\n300,{math.exp(-0.6)}\n600,{math.exp(-1.2)}\n"})
    fit = aqbox.fit(scenario, ["variables.K"], table)
    assert coefficients(fit.scenario) == pytest.approx([2e-3], rel=1e-2)
    box = aqbox.Stepper(scenario)
    box.step("100 s")
    assert box["gas.A [ppb]"] == pytest.approx(math.exp(-0.1), rel=1e-3)


def test_the_inis_oxygen_serves_where_the_scenario_gives_none(tmp_path):
    reaction = "CLASS: GAS\nSO2 = OH\nCONST: A: 1.0e-20\nFACTOR: $O2\n"
    scenario = scenario_of(written(tmp_path, CAPRAM | {"cloud.sys": CAPRAM["cloud.sys"] + reaction}), CLOUD)
    assert coefficients(scenario)[-1] == pytest.approx(0.051)
    assert coefficients(scenario.set({"variables.O2": 4e18}))[-1] == pytest.approx(0.04)


def test_a_sun_without_a_start_is_noted(tmp_path):
    path = written(tmp_path, {"a.eqn": "#EQUATIONS\nA = B : 1e-3*SUN*PI;"})
    scenario = scenario_of(path, {"gas.A": "1 ppb"})
    assert coefficients(scenario) == pytest.approx([1e-3 * math.pi])
    for entries, is_noted in (
        ({}, False),
        ({"time.start": None}, True),
        ({"time.start": None, "variables.SUN": 1}, False),
    ):
        assert any("starts at midnight" in note for note in aqbox.run(scenario.set(entries)).notes) == is_noted


@pytest.mark.parametrize("at_first", [{}, {"gas.C": "0.1 ppb"}], ids=["never there", "runs out"])
def test_a_negative_yield_of_nothing_names_its_reaction_and_a_remedy(tmp_path, at_first):
    scenario = scenario_of(written(tmp_path, {"a.eqn": "#EQUATIONS\nA = B - C : 1e-3;"}), {"gas.A": "1 ppb"})
    with pytest.raises(aqbox.SolverError, match=r"B\(g\) - C\(g\)\) takes C .* or hold it"):
        aqbox.run(scenario.set(at_first))
    held = aqbox.run(scenario.set({"gas.C": {"held": "0.1 ppb"}}))
    assert held["gas.A [ppb]"][-1].item() == pytest.approx(math.exp(-0.6), rel=1e-3)


def test_a_measured_j_of_the_mcm_is_a_frequency(tmp_path):
    path = written(tmp_path, {"a.fac": "% J<4> : A = B ;", "j.csv": "time [min],J [1/min]\n0,-1e-5\n10,0.12\n"})
    scenario = scenario_of(path, {"gas.A": "1 ppb", "variables.J(4)": {"file": str(tmp_path / "j.csv"), "column": "J"}})
    assert aqbox.run(scenario)["gas.A [ppb]"][-1].item() == pytest.approx(math.exp(-0.6), rel=1e-3)
    with pytest.raises(aqbox.InputError, match="wanted a unit like 1/s"):
        scenario.set({"variables.J(4)": "300 K"})
