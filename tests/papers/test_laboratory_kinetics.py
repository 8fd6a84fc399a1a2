"""McArdle and Hoffmann (1983), Boyce and Hoffmann (1984), and Munger, Jacob and Hoffmann (1984)."""

import numpy as np
import pytest
from support.chemistry import KELVIN_PER_KCAL, at_held_ph, column, held
from support.laboratory import BOYCE, MCARDLE, boyce_table, hmsa_constant, mcardle_table

PEROXIDE_RATE = "rate.S(VI).oxidation_h2o2 [M/s]"


@pytest.mark.parametrize(("table", "count"), [(mcardle_table, 14), (boyce_table, 12)])
def test_table_1_calculated_constants(table, count):
    rows, ours = table()
    assert len(rows) == count
    assert ours == pytest.approx(column(rows, "k_calcd [1/s]"), rel=0.01)


def test_mcardle_rate_in_a_cloud():
    henry = {"constants.henry_H2O2": "1.65e5 M/atm", "constants.henry_SO2": "1.67 M/atm"}
    read = at_held_ph([3], MCARDLE | henry | {f"{name}.B": "0 K" for name in henry})
    assert 3600 * read(PEROXIDE_RATE) == pytest.approx(7.4e-4, rel=0.01)


def test_mcardle_acetic_acid_acts_as_a_500th_of_a_proton():
    plain, buffered = (at_held_ph([5], MCARDLE | held(CH3COOH=ppb)) for ppb in (0, 500))
    y = 16 * (1e-5 + np.array([0, buffered("drops.CH3COOH [M]")[0]]) / 500)
    gain = y[1] / (1 + y[1]) / (y[0] / (1 + y[0]))
    assert gain > 1.5
    assert buffered(PEROXIDE_RATE) / plain(PEROXIDE_RATE) == pytest.approx(gain)


@pytest.mark.parametrize(("off", "published"), [("k2", [4.46e-6, 5.28e-6]), ("k1", [2.79e-6, 2.63e-5])])
def test_boyce_bisulfite_and_sulfite_paths(off, published):
    k = hmsa_constant([2.5, 3.4], {f"process.hmsa.{off}": "0 1/M/s"})
    assert k * 1.25e-3 * 0.01 == pytest.approx(published, rel=0.01)


def test_boyce_equation_30_open_system():
    henry = {"constants.henry_SO2": "1.26 M/atm", "constants.henry_CH2O": f"{6300 / 1271} M/atm"}
    assert 3600 * at_held_ph([3], BOYCE | henry)("rate.HMSA.hmsa [M/s]") == pytest.approx(5.38e-8, rel=0.01)


def test_dehydration_halves_the_rate_at_the_derived_s_iv():
    ph, s_iv = [4, 5, 6], np.array([635, 66, 7])
    members = {"gas.SO2 [ppb]": 20 * s_iv / at_held_ph(ph, BOYCE)("drops.S(IV) [uM]")}
    free, limited = (
        at_held_ph(ph, BOYCE | {"process.hmsa.law": law}, members)("rate.HMSA.hmsa")
        for law in ("boyce_hoffmann", "boyce_hoffmann_dehydration")
    )
    assert limited / free == pytest.approx(0.5, rel=0.01)


def test_dehydration_caps_the_rate():
    read = at_held_ph([8], BOYCE | {"process.hmsa.law": "boyce_hoffmann_dehydration"})
    assert read("rate.HMSA.hmsa [M/s]") / read("drops.CH2(OH)2 [M]") == pytest.approx(5.7e-3, rel=0.001)


def munger_constants(**constants):
    """Each is K at their 298 K, with its unit and its enthalpy in kcal/mol."""
    changes = {}
    for name, (value, unit, enthalpy) in constants.items():
        slope = -enthalpy * KELVIN_PER_KCAL
        changes[name] = f"{value * np.exp(slope * (1 / 298.15 - 1 / 298))} {unit}"
        changes[f"{name}.B"] = f"{slope} K"
    return {f"constants.{name}": value for name, value in changes.items()}


MUNGER = held(SO2=20, CH2O=5) | munger_constants(
    henry_SO2=(1.245, "M/atm", -6.247),
    ka_SO2=(1.29e-2, "M", -4.161),
    ka_HSO3=(6.014e-8, "M", -2.23),
    hydration_CH2O=(2530, "", -8.0),
    henry_CH2O=(6300 / 2531, "M/atm", -12.85 + 8.0),
)


def test_munger_equation_42_formation_rates():
    energies = {
        "process.hmsa.B1": f"{-5.9 * KELVIN_PER_KCAL} K",
        "process.hmsa.B2": f"{-4.8 * KELVIN_PER_KCAL} K",
    }
    changes = MUNGER | energies | {"process.hmsa.k2": "2.48e7 1/M/s"}
    read = at_held_ph([3, 3, 5, 5], changes, {"air.temperature [degC]": [0, 10, 0, 10]})
    # The paper prints 0.20, 0.09, 1530 and 680; these are its formula worked out again.
    assert read("rate.HMSA.hmsa [uM/h]") == pytest.approx([0.201, 0.093, 1529, 670], rel=0.02)


@pytest.mark.parametrize("kelvin", [298.15, 273.15])
def test_munger_equations_38_and_39_equilibrium(kelvin):
    def constant(value, kcal, reference=298):
        return value * np.exp(-kcal * KELVIN_PER_KCAL * (1 / kelvin - 1 / reference))

    ph = np.array([2, 3, 4])
    read = at_held_ph(ph, MUNGER | {"process.hmsa.law": "munger", "air.temperature": f"{kelvin} K"})
    so2, formaldehyde = constant(1.245, -6.247) * 20e-9, constant(6300, -12.85) * 5e-9
    bisulfite = so2 * constant(1.29e-2, -4.161) * 10.0**ph
    adduct = constant(1e5, -12.3, 298.15) * bisulfite * formaldehyde
    s_iv = so2 + bisulfite * (1 + constant(6.014e-8, -2.23) * 10.0**ph) + adduct
    assert read("drops.HMSA [M]") == pytest.approx(adduct, rel=0.001)
    assert read("drops.S(IV) [M]") == pytest.approx(s_iv, rel=0.001)
