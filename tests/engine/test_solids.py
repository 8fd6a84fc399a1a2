import numpy as np
import pytest
from support.small_box import box, inert, stepping

import aqbox
from aqbox.testing.invariants import check_result

GYPSUM = {"gypsum": ("CaSO4(s) = Ca+2 + SO4-2", 5)}
FLUORITE = {"fluorite": ("CaF2(s) = Ca+2 + 2 F-", 10)}
CALCITE = {
    "henry": ("CO2(g) = CO2", 1.5),
    "first": ("CO2 + H2O = H+ + HCO3-", 6.35),
    "second": ("HCO3- = H+ + CO3-2", 10.33),
    "calcite": ("CaCO3(s) = Ca+2 + CO3-2", 8.48),
}
SIZES = {"process.drop_spectrum.classes": 4}


def run(equilibria, settings, members=None):
    scenario = box({"mechanism": inert(equilibria)} | settings)
    result = aqbox.run(scenario, members)
    assert not result.failures
    check_result(result, scenario)
    return result


def test_a_solid_forms_as_drops_shrink_and_dissolves_as_they_grow():
    water = {"at": {"0 min": "1 g/m3", "5 min": "0.01 g/m3", "10 min": "1 g/m3"}}
    result = run(GYPSUM, {"air.lwc": water, "aerosol.CaSO4": "1000 nmol/m3"})
    total = 1e-3 / result["air.lwc [g/m3]"]
    np.testing.assert_allclose(result["drops.Ca+2 [M]"], np.minimum(total, 10**-2.5), rtol=1e-7)
    np.testing.assert_allclose(result["drops.CaSO4(s) [M]"], np.maximum(total - 10**-2.5, 0), rtol=1e-7)
    assert result["drops.CaSO4(s)"][5] > 0 == result["drops.CaSO4(s)"][-1]


def test_a_solid_comes_back_with_the_next_fog():
    water = stepping({"0 min": "0.1 g/m3", "3 min": "0 g/m3", "6 min": "0.1 g/m3", "10 min": "0.1 g/m3"})
    solid = run(GYPSUM, {"air.lwc": water, "aerosol.CaSO4": "1000 nmol/m3"})["drops.CaSO4(s) [M]"]
    np.testing.assert_allclose(solid[[0, -1]], 1e-2 - 10**-2.5, rtol=1e-7)


def test_two_solids_of_one_metal_stand_together():
    result = run(GYPSUM | FLUORITE, {"drops.CaSO4": "50 mM", "drops.CaF2": "50 mM"})
    calcium = result["drops.Ca+2 [M]"]
    np.testing.assert_allclose(calcium, 1e-5 / calcium + 0.5 * np.sqrt(1e-10 / calcium), rtol=1e-6)
    assert (result["drops.CaSO4(s)"] > 0).all()
    assert (result["drops.CaF2(s)"] > 0).all()


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_forms_of_one_solid_only_the_less_soluble_stays(order):
    forms = [
        ("hydroxide", ("Fe(OH)3(s) + 3 H+ = Fe+3 + 3 H2O", -4)),
        ("oxide", ("Fe2O3(s) + 6 H+ = 2 Fe+3 + 3 H2O", -2)),
    ]
    result = run(dict(forms[::order]), {"drops.FeCl3": "1 mM", "drops.NaOH": "2 mM"})
    assert (result["drops.Fe(OH)3(s)"] == 0).all()
    assert (result["drops.Fe2O3(s)"] > 0).all()


def test_one_solid_gives_way_to_another_as_a_reagent_is_added():
    source = {"process.emissions.aerosol.NaF": "2 umol/m3/min", "time.duration": "20 min"}
    result = run(GYPSUM | FLUORITE, {"drops.CaSO4": "20 mM"} | source)
    assert result["drops.CaSO4(s)"][0] > 0 == result["drops.CaSO4(s)"][-1]
    assert result["drops.CaF2(s) [mM]"][-1] == pytest.approx(20, rel=1e-4)


@pytest.mark.parametrize("carbon", [{"held": "400 ppm"}, "400 ppm"], ids=["held", "shared"])
def test_calcite_in_air_has_its_textbook_ph(carbon):
    result = run(CALCITE, {"gas.CO2": carbon, "aerosol.CaCO3": "1000 nmol/m3"})
    # With 2 [Ca+2] = [HCO3-], [H+]^3 = (K1 H p)^2 K2 / (2 Ksp); carbonate adds about one per cent.
    dissolving = 10 ** (-6.35 - 1.5) * 400e-6
    assert result["drops.pH"][0] == pytest.approx(-np.log10(dissolving**2 * 10 ** (8.48 - 10.33) / 2) / 3, abs=0.005)
    assert result["drops.CaCO3(s)"][0] > 0


@pytest.mark.parametrize("sizes", [{}, SIZES], ids=["bulk", "classes"])
def test_competing_solids_and_a_scarce_gas_are_solved_from_a_cold_start(sizes):
    random = np.random.default_rng(3)
    names = ["aerosol.Ca(OH)2", "aerosol.H2SO4", "aerosol.NaF", "aerosol.NaOH"]
    members = {f"{name} [nmol/m3]": 10 ** random.uniform(0, 4, 500) for name in names}
    members |= {"gas.CO2 [ppb]": 10 ** random.uniform(-1, 6, 500), "air.lwc [g/m3]": 10 ** random.uniform(-2, 0, 500)}
    lime = {"lime": ("Ca(OH)2(s) = Ca+2 + 2 OH-", 5.3)}
    result = run(CALCITE | GYPSUM | FLUORITE | lime, {"time.duration": "0 s"} | sizes, members)
    for solid in ("CaCO3", "CaSO4", "CaF2", "Ca(OH)2"):
        assert 0 < (result[f"drops.{solid}(s)"] > 0).mean() < 1


def test_a_solid_of_two_shared_gases_fixes_the_product_of_their_pressures():
    salt = {
        "ammonia": ("NH3(g) + H+ = NH4+", -11),
        "acid": ("HNO3(g) = H+ + NO3-", -6),
        "salt": ("NH4NO3(s) = NH4+ + NO3-", 2),
    }
    air = {"gas.NH3": "100 ppb", "gas.HNO3": "100 ppb", "air.lwc": "0.01 g/m3"}
    result = run(salt, air)
    np.testing.assert_allclose(result["gas.NH3"] * result["gas.HNO3"], 0.1, rtol=1e-6)
    with pytest.raises(aqbox.InputError, match=r"NH4NO3\(s\) is made only of gases"):
        run(salt, air | SIZES)
