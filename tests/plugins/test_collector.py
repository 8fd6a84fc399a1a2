"""What a fog collector catches."""

import functools

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from support.boxes import CLOUD

import aqbox
from aqbox.results.observations import modelled, read_observations
from aqbox.results.report import summary_text
from aqbox.studies.result import contents_of
from aqbox_plugins.water import moist_air

ROOM = {"air.temperature": "20 degC", "air.pressure": "1 atm", "time.duration": "0 s", "process.collector": {}}
# Acid in the small drops and soda in the large, in a fog that forms after a minute and thickens.
UNLIKE = {
    "air.lwc": {"at": {"0 min": "0 g/m3", "1 min": "0 g/m3", "2 min": "0.1 g/m3", "10 min": "0.5 g/m3"}},
    "aerosol.coarse.NaHCO3": "2 ug/m3",
    "aerosol.fine.H2SO4": "1 ug/m3",
    "gas.SO2": "0.1 ppb",
    "process.drop_spectrum.law": "given",
    "process.drop_spectrum.classes": [
        {"radius": "4 um", "water": "40 %", "nuclei": ["default", "fine"]},
        {"radius": "10 um", "water": "60 %", "nuclei": "coarse"},
    ],
    "process.collector": {"law": "cut", "cut_diameter": "8 um", "sharpness": 2},
}
EFFICIENCIES = np.array([1 / 2, 1 / (1 + 0.4**2)])


def cloud(changes):
    return aqbox.loads(CLOUD).set(changes)


@functools.cache
def unlike():
    return aqbox.run(cloud(UNLIKE))


def efficiencies(diameters):
    fog = cloud(ROOM | {"air.drop_radius": "5 um"})
    result = aqbox.run(fog, {"air.drop_radius [um]": np.divide(diameters, 2)})
    return (result["collected.lwc"] / result["air.lwc"]).values[:, 0]


def test_the_rotating_arm_cuts_at_20_um():
    """Jacob, Wang and Flagan (1984) give 20 um; their equations give 19.4 at the slot's middle."""
    diameters = np.linspace(18, 22, 9)
    cut = np.interp(0.5, efficiencies(diameters), diameters)
    assert cut == pytest.approx(19.4, abs=0.1)
    assert cut == pytest.approx(20, rel=0.05)


def test_the_assumed_curve():
    """Worked out separately from the same equations, for air at 20 degC."""
    curve = {2: 0, 3: 0, 5: 0.020, 7.5: 0.060, 10: 0.131, 15: 0.329, 20: 0.520, 30: 0.750, 50: 0.902, 100: 0.971}
    assert efficiencies(list(curve)) == pytest.approx(list(curve.values()), abs=0.0015)


@pytest.mark.parametrize(("mass_median", "share"), [(20, 0.51), (25, 0.63)])
def test_the_share_of_a_fog_that_the_arm_catches(mass_median, share):
    median = mass_median / 2 * np.exp(-3 * np.log(1.4) ** 2)
    spectrum = {"law": "lognormal", "median_radius": f"{median} um", "geometric_sd": 1.4, "max_radius": "60 um"}
    result = aqbox.run(cloud(ROOM | {"process.drop_spectrum": spectrum | {"classes": 60}}))
    assert result["collected.lwc"].item() / 0.5 == pytest.approx(share, abs=0.005)
    assert result["drops.collection_efficiency"].item() == pytest.approx(share, abs=0.005)


def lost_on_approach(diameter, speed=56.0, cold=283.0, half_width=0.0048):
    """Jacob, Wang and Flagan (1984), Eqs. 5 to 13: the air slows, warms and dries before the slot."""
    radius, heat = diameter / 2, moist_air.DRY_HEAT
    vapour = moist_air.saturation_pressure(cold) * np.exp(moist_air.kelvin_radius(cold) / radius)

    def change(_, state):
        distance, own, _ = state
        air = speed * (1 - (half_width / distance) ** 2)
        warm = cold + (speed**2 - air**2) / (2 * heat)
        squeezed = (warm / cold) ** (heat / moist_air.DRY_CONSTANT)
        excess = vapour * squeezed / moist_air.saturation_pressure(warm) - np.exp(
            moist_air.kelvin_radius(warm) / radius
        )
        drag = 1 + 0.158 * (diameter * abs(own - air) / 1.41e-5) ** (2 / 3)
        gain = moist_air.growth_rate(radius, excess, warm, 101325 * squeezed, 1.0)
        return -own, -18 * 1.76e-5 * drag * (own - air) / (1000 * diameter**2), -gain / (1000 * np.pi / 6 * diameter**3)

    def arrives(_, state):
        return state[0] - 1.001 * half_width

    arrives.terminal = True
    path = solve_ivp(change, (0, 0.1), [100 * half_width, speed, 0], "LSODA", events=arrives, rtol=1e-8, atol=1e-12)
    return path.y[2, -1]


def test_drops_that_the_arm_catches_lose_under_a_thousandth_on_the_way():
    """The paper says so of all drops over 1 um. It fails for those of 2 um, none of which the arm catches."""
    lost = {diameter: lost_on_approach(diameter * 1e-6) for diameter in (2, 5, 10, 20, 50)}
    assert all(0 < lost[diameter] < 1e-3 for diameter in (5, 10, 20, 50))
    assert lost[2] > 1e-3
    assert efficiencies([2]) == 0
    # Separate solutions of the paper's own growth law, which lacks the slowing near a small drop's surface.
    assert [lost[20], lost[5], lost[2]] == pytest.approx([3.4e-5, 6.7e-4, 7.2e-3], rel=0.2)


def test_it_changes_nothing_in_the_box():
    without = aqbox.run(cloud({key: one for key, one in UNLIKE.items() if key != "process.collector"}))
    for name in without:
        np.testing.assert_allclose(unlike()[name], without[name], rtol=1e-12, atol=1e-300, err_msg=name)
    with pytest.raises(aqbox.InputError, match=r"Turn on \[process.collector\]"):
        without["collected.pH"]


def test_a_sample_is_weighted_by_efficiency_times_water():
    result = unlike()
    weights = EFFICIENCIES * [0.4, 0.6]
    assert result["collected.lwc [mg/m3]"].values == pytest.approx(1e3 * weights.sum() * result["air.lwc"].values)
    for name in (one.removeprefix("drops.") for one in result if one.startswith("drops.")):
        if name not in ("pH", "pH_free", "collection_efficiency"):
            expected = result[f"drops_by_size.{name}"].values[2:] @ weights / weights.sum()
            assert result[f"collected.{name}"].values[2:] == pytest.approx(expected, rel=1e-12), name
    acid = 10 ** -result["drops_by_size.pH"].values[2:] @ weights / weights.sum()
    assert result["collected.pH"].values[2:] == pytest.approx(-np.log10(acid))


def test_an_amount_in_air_is_what_is_caught_from_that_air():
    result = unlike()
    caught = result["drops_by_size.S(VI) [ug/m3]"].values @ EFFICIENCIES
    assert result["collected.S(VI) [ug/m3]"].values == pytest.approx(caught)
    assert result["collected.S(VI) [ueq/L]"][-1] == pytest.approx(2 * result["collected.S(VI)"][-1])


def test_clear_air_gives_no_sample():
    first = {name: unlike()[f"collected.{name}"][0].item() for name in ("pH", "pH_mixed", "S(VI)", "K+", "lwc")}
    assert first == pytest.approx(dict.fromkeys(first, np.nan) | {"lwc": 0}, nan_ok=True)
    assert unlike()["collected.K+"][-1] == 0


def test_the_mixed_ph_is_that_of_the_sample_in_a_closed_bottle():
    """Against the charge balance of sulfuric acid, soda and carbonic acid, with the drops' own constants."""
    changes = {key: one for key, one in UNLIKE.items() if key != "gas.SO2"} | {"air.lwc": "0.3 g/m3"}
    changes |= dict.fromkeys(["gas.SO2", "gas.H2O2", "gas.O3", "aerosol.(NH4)2SO4"])
    result = aqbox.run(cloud(changes | {"time.duration": "0 s", "process.speciation.activity": "ideal"}))

    def large(name):
        return result[f"drops_by_size.{name} [M]"].values[0, 1]

    h, carbon = large("H+"), sum(result[f"collected.{name} [M]"].item() for name in ("CO2", "HCO3-", "CO3-2"))
    k1, k2, kw = h * large("HCO3-") / large("CO2"), h * large("CO3-2") / large("HCO3-"), h * large("OH-")
    strong = result["collected.Na+ [M]"].item() - 2 * result["collected.S(VI) [M]"].item()

    def charge(ph):
        h = 10**-ph
        return strong + h - kw / h - carbon * (k1 * h + 2 * k1 * k2) / (h * h + k1 * h + k1 * k2)

    assert result["collected.pH_mixed"].item() == pytest.approx(brentq(charge, 3, 10), abs=1e-4)
    assert result["collected.pH_mixed"].item() > result["collected.pH"].item() + 1


def test_like_drops_mix_to_their_own_ph():
    result = aqbox.run(cloud(ROOM | {"process.drop_spectrum": {"classes": 3, "solute_exponent": 3}}))
    assert result["collected.pH_mixed"].item() == pytest.approx(result["drops.pH"].item(), abs=1e-6)


def test_a_selection_saves_exports_and_converts(tmp_path):
    result = aqbox.run(cloud(UNLIKE), select=["collected.S(VI) [mg/L]"])
    result.save(tmp_path / "a.nc")
    result.export(tmp_path / "b.nc")
    result.save(tmp_path / "c.csv")
    for name in ("a.nc", "b.nc"):
        label = "collected.S(VI) [nmol/m3]"
        assert aqbox.open(tmp_path / name)[label].values == pytest.approx(unlike()[label].values)
    written = pd.read_csv(tmp_path / "c.csv")["collected.S(VI) [mg/L]"]
    assert written.iloc[-1] == pytest.approx(unlike()["collected.S(VI) [mg/L]"][-1])


def test_samples_are_matched_to_the_water_collected():
    result, contents = unlike(), contents_of(unlike())
    table = {"start [min]": [0], "end [min]": [10], "pH": [4], "SO4 [uM]": [1], "collected.lwc [g/m3]": [1]}
    found = {one.name: modelled(contents, one).item() for one in read_observations(pd.DataFrame(table), None, contents)}
    water = result["collected.lwc"].values

    def mean(values):
        return np.trapezoid(np.nan_to_num(values) * water) / np.trapezoid(water)

    ph = -np.log10(mean(10 ** -result["collected.pH"].values))
    expected = {"pH": ph, "S(VI)": mean(result["collected.S(VI)"].values), "lwc": np.trapezoid(water) / 10}
    assert found == pytest.approx({f"collected.{name}": value for name, value in expected.items()})
    assert f"catches 71.7 % of the fog water, pH {ph:.2f}" in summary_text(contents)


def test_a_fit_finds_the_cut():
    sodium = unlike()["collected.Na+"].values[[4, 8]]
    seen = pd.DataFrame({"time [min]": [4, 8], "Na+ [uM]": sodium})
    wrong = cloud(UNLIKE).set({"process.collector.cut_diameter": "15 um"})
    found = aqbox.fit(wrong, "process.collector.cut_diameter", seen)
    assert found.table["value"].tolist() == pytest.approx([8], rel=1e-3)


def test_members_without_a_collector_have_no_sample():
    result = aqbox.run(cloud(UNLIKE), {"process.collector.enabled": [True, False]})
    sulfate = result["collected.S(VI) [ug/m3]"].values[:, -1]
    assert sulfate == pytest.approx([unlike()["collected.S(VI) [ug/m3]"][-1].item(), np.nan], nan_ok=True)
