from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import curve_fit
from support.ensembles import CLEAR, CLOUD, K, fog_from

import aqbox

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

HOURS = np.linspace(0.17, 3.9, 12)  # between the outputs
VELOCITY = "process.dry_deposition.gas.SO2"


def decay(hours, percent, start):
    return start * np.exp(-percent / 100 * hours)


def table(values, **columns):
    return pd.DataFrame({"time [h]": HOURS, "gas.SO2 [ppb]": values, **columns})


def noisy(seed, sd=0.2):
    return decay(HOURS, 30, 14) + np.random.default_rng(seed).normal(0, sd, len(HOURS))


@pytest.mark.parametrize(("seed", "sd"), [(0, None), (1, None), (1, 0.2), (2, 0.2)])
def test_noisy_data_give_the_known_parameters_and_the_errors_of_the_closed_form(seed, sd):
    found = aqbox.fit(CLEAR, [K, "gas.SO2"], table(noisy(seed)), uncertainty=sd).table
    values, covariance = curve_fit(decay, HOURS, noisy(seed), [10, 10], sigma=sd, absolute_sigma=bool(sd))
    assert found["unit"].tolist() == ["%/h", "ppb"]
    np.testing.assert_allclose(found["value"], values, rtol=1e-4)
    np.testing.assert_allclose(found["error"], np.sqrt(np.diag(covariance)), rtol=0.005)
    assert (abs(found["value"] - [30, 14]) < 3 * found["error"]).all()


def test_samples_of_drops_give_known_chemistry():
    """Water that grows fivefold, so that a mean over time would be far from a collector's."""
    scenario = CLOUD.set({"air.lwc": {"at": {"0 min": "0.1 g/m3", "10 min": "0.5 g/m3"}}})
    truth = aqbox.run(scenario.set({"gas.H2O2": "2.5 ppb", "gas.NH3": "0.4 ppb", "time.output_every": "1 s"}))
    water, rng = truth["air.lwc"].values, np.random.default_rng(0)

    def collected(values):
        spans = [slice(first, first + 121) for first in range(0, 600, 120)]
        return np.array([np.trapezoid((values * water)[one]) / np.trapezoid(water[one]) for one in spans])

    samples = pd.DataFrame({
        "start [min]": [0, 2, 4, 6, 8],
        "end [min]": [2, 4, 6, 8, 10],
        "SO4 [ueq/L]": 2 * collected(truth["drops.S(VI)"].values) * rng.normal(1, 0.01, 5),
        "pH": -np.log10(collected(10 ** -truth["drops.pH"].values)) + rng.normal(0, 0.005, 5),
    })  # fmt: skip
    found = aqbox.fit(scenario, ["gas.H2O2", "gas.NH3"], samples, uncertainty={"SO4": "1 %", "pH": 0.005})
    assert (abs(found.table["value"] - [2.5, 0.4]) < 3 * found.table["error"]).all()
    assert (found.table["error"] < [0.03, 0.06]).all()
    assert found.scenario.to_toml() == found.result.scenario.to_toml()
    assert len(found.plot(path="fit.png").axes) == 2


def test_a_flux_gives_a_known_velocity():
    """At 2 cm/s under 360 m, SO2 is lost at 20 %/h to the ground and 10 %/h to sulfate."""
    column = 10e-3 * 101325 / (8.314462618 * 298) * 360  # umol/m2
    fluxes = column * 0.2 / 0.3 * -np.diff(np.exp(-0.3 * np.array([0, 1.5, 4]))) / [1.5, 2.5]
    observed = pd.DataFrame({"start [h]": [0, 1.5], "end [h]": [1.5, 4], "ground.S(IV) [umol/m2/h]": fluxes})
    found = aqbox.fit(CLEAR.set({VELOCITY: "0.1 cm/s"}), VELOCITY, observed)
    assert found.table["value"].item() == pytest.approx(2, rel=1e-4)


@pytest.mark.parametrize(("guess", "label", "wanted"), [("0 %/h", K, 30), ("900 %/h", K, 30), ("5 %/h", f"{K} [x]", 6)])
def test_a_poor_first_guess_and_a_factor(guess, label, wanted):
    found = aqbox.fit(CLEAR.set({K: guess}), label, table(decay(HOURS, 30, 10)))
    assert found.table["value"].item() == pytest.approx(wanted, rel=1e-4)


def test_a_ratio_in_percent_with_an_sd_for_each_row():
    share = decay(HOURS, 30, 100)
    columns = {"time [h]": HOURS, "aerosol.S(VI) / total.S [%]": 100 - share, "aerosol.S(VI) / total.S sd": HOURS}
    found = aqbox.fit(CLEAR, K, pd.DataFrame(columns)).table
    assert found["value"].item() == pytest.approx(30, rel=1e-4)
    assert found["error"].item() == pytest.approx(100 / np.linalg.norm(share), rel=0.005)


def test_columns_without_uncertainties_are_weighted_by_their_scatter():
    rng = np.random.default_rng(1)
    so2 = decay(HOURS, 30, 10)
    observed = table(so2 + rng.normal(0, 1, 12), **{"total.S(VI) [ppb]": 10 - so2 + rng.normal(0, 0.02, 12)})
    found = aqbox.fit(CLEAR, K, observed).table
    assert abs(found["value"].item() - 30) < 3 * found["error"].item() < 0.5


def test_two_sinks_of_one_gas_cannot_be_separated():
    with pytest.warns(UserWarning, match=f"cannot separate {K} from {VELOCITY}"):
        found = aqbox.fit(CLEAR.set({VELOCITY: "1 cm/s"}), [K, VELOCITY, "gas.SO2"], table(noisy(0)))
    assert np.isinf(found.table["error"]).tolist() == [True, True, False]
    assert "cannot separate" in found.notes[0]


def test_a_parameter_without_effect_is_not_constrained():
    with pytest.warns(UserWarning, match="do not constrain gas.O3"):
        found = aqbox.fit(CLEAR.set({"gas.O3": "5 ppb"}), [K, "gas.O3"], table(decay(HOURS, 30, 10)))
    assert found.table["value"][K] == pytest.approx(30, rel=1e-4)
    assert found.table["error"]["gas.O3"] == np.inf


def test_a_bound_holds_and_is_told():
    with pytest.warns(UserWarning, match="ended on a bound"):
        found = aqbox.fit(CLEAR, {K: (None, "0.2 1/h")}, table(decay(HOURS, 30, 10)))
    assert found.table["value"].item() == pytest.approx(20, rel=1e-4)


def test_uncertainties_that_are_too_small_are_widened():
    with pytest.warns(UserWarning, match="larger than the uncertainties allow"):
        found = aqbox.fit(CLEAR, [K, "gas.SO2"], table(noisy(0)), uncertainty="1 ppt")
    covariance = curve_fit(decay, HOURS, noisy(0), [10, 10])[1]
    np.testing.assert_allclose(found.table["error"], np.sqrt(np.diag(covariance)), rtol=0.005)


def test_one_value_without_an_uncertainty_gives_no_error():
    with pytest.warns(UserWarning, match="no more values than parameters"):
        assert np.isnan(aqbox.fit(CLEAR, K, table(decay(HOURS, 30, 10))[-1:]).table["error"].item())


def test_roberts_and_friedlander_k_from_the_ratio_at_a_receptor():
    found = aqbox.fit(aqbox.example("trajectory"), K, files("aqbox_examples") / "trajectory-receptor.csv")
    assert found.table["value"].item() == pytest.approx(12.8, abs=0.03)  # the ratio has three digits


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"parameters": []}, "names to fit"),
        ({"parameters": "process.gas_conversion.S02"}, f"Did you mean '{K}'"),
        ({"parameters": [K, f"{K} [1/s]"]}, "twice"),
        ({"parameters": f"{K} [m]"}, "wanted a unit like"),
        ({"parameters": {K: 5}}, r"bounds as \(low, high\)"),
        ({"parameters": {K: (5, 1)}}, "low < high"),
        ({"uncertainty": 0}, "above zero"),
        ({"uncertainty": {"gas.S02": 1}}, "Did you mean 'gas.SO2'"),
        ({"observations": table(1, **{"total.S [ppb]": 1}), "uncertainty": {"gas.SO2": 1}}, "every column"),
        ({"observations": table(1, **{"gas.SO2 sd": [np.nan] + [1] * 11})}, "every row"),
        ({"observations": table(1, **{"gas.SO2 / totl.S": 1})}, "Did you mean 'total.S'"),
        ({"day_frist": True}, "Did you mean 'day_first'"),
        ({"scenario": CLOUD.set({"air.lwc": fog_from(2)}), "parameters": "air.lwc"}, r"air.lwc \[x\]"),
        (
            {
                "scenario": CLOUD.set({"air.lwc": fog_from(2)}),
                "parameters": "gas.SO2",
                "observations": pd.DataFrame({"time [min]": [1, 5], "pH": [4, 4]}),
            },
            "no value for the row at 60 s",
        ),
    ],
)
def test_bad_requests_are_refused(arguments, words):
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.fit(**{"scenario": CLEAR, "parameters": K, "observations": table(noisy(0))} | arguments)
