import numpy as np
import pytest
from support.chemistry import at, run_example
from support.small_box import box

import aqbox

KINETIC = {"process.gas_absorption.law": "kinetic", "air.drop_radius": "10 um"}
ONE_GAS = """
format = 1
time = { duration = "40 s", output_every = "1 s" }
air = { temperature = "298.15 K", lwc = "0.3 g/m3" }
gas.H2O2 = "1 ppb"
"""


def kinetic(changes):
    return aqbox.run(aqbox.loads(ONE_GAS).set(KINETIC | changes))


@pytest.mark.parametrize(
    ("gas", "changes", "wanted"),
    [
        ("SO2", {}, 3.344e5),
        ("O3", {}, 3.817e5),
        ("O3", {"process.gas_absorption.accommodation.O3": 0.002}, 4.846e4),
    ],
)
def test_mass_transfer_coefficient(gas, changes, wanted):
    result = kinetic({"gas.H2O2": None, f"gas.{gas}": "1 ppb", **changes})
    assert result[f"drops.mass_transfer.{gas} [1/s]"].values[0] == pytest.approx(wanted, rel=0.001)


def test_one_unreactive_gas_follows_the_analytic_approach():
    result = kinetic({})
    speed = np.sqrt(8 * 8.314462618 * 298.15 / (np.pi * 34.0147e-3))
    k = 1 / (1e-10 / (3 * 1.46e-5) + 4e-5 / (3 * speed * 0.1532))
    water, solubility = 0.3e-6, 8.3e4 * 0.082057 * 298.15
    final = water * solubility / (1 + water * solubility)
    dissolved = final * (1 - np.exp(-k * (water + 1 / solubility) * result["gas.H2O2"].time.values))
    assert 1 - result["gas.H2O2 [ppb]"].values == pytest.approx(dissolved, rel=0.002, abs=1e-9)


def test_uptake_tends_to_equilibrium_as_drops_shrink():
    minutes = [1, 2, 5]
    scenario = aqbox.example("lin-nuclei").set(KINETIC | {"time.duration": "5 min"})
    result = aqbox.run(scenario, members={"air.drop_radius [um]": [30, 10, 3, 0.1]})
    equilibrium = run_example("lin-nuclei")
    gap = np.abs(at(result, "drops.S(VI)", minutes) / at(equilibrium, "drops.S(VI)", minutes) - 1).max(axis=1)
    assert (np.diff(gap) < 0).all()
    assert gap[0] > 0.05
    assert gap[-1] < 0.002
    assert at(result, "drops.pH", minutes)[-1] == pytest.approx(at(equilibrium, "drops.pH", minutes), abs=0.002)


def test_only_the_chosen_gases_are_limited():
    result = kinetic({"gas.HNO3": "1 ppb", "process.gas_absorption.gases": ["HNO3"]})
    assert result["gas.HNO3"].values[0] == pytest.approx(1)
    assert result["gas.HNO3"].values[-1] < 0.05
    assert result["gas.H2O2"].values[0] == pytest.approx(result["gas.H2O2"].values[-1], rel=1e-4)
    assert result["gas.H2O2"].values[0] < 0.7


def test_small_drops_take_up_nitric_acid_first():
    changes = {"gas.HNO3": "1 ppb", "process.drop_spectrum.classes": 5}
    result = aqbox.run(aqbox.loads(ONE_GAS).set(changes | {"process.gas_absorption.law": "kinetic"}))
    assert (np.diff(result["drops_by_size.N(V)"].values[-1]) < 0).all()


@pytest.mark.parametrize(("gas", "message"), [("O2", "no diffusivity for O2"), ("N2O", "N2O does not dissolve")])
def test_a_gas_that_cannot_be_limited_is_refused(gas, message):
    with pytest.raises(aqbox.InputError, match=message):
        kinetic({"process.gas_absorption.gases": [gas]})


def test_drying_frees_nitric_acid_but_keeps_salts():
    drying = {"air.lwc": {"at": {"0 s": "0.3 g/m3", "20 s": "0 g/m3", "40 s": "0 g/m3"}}}
    contents = {"gas.HNO3": "1 ppb", "aerosol.NaNO3": "2 ppb", "process.haze_partitioning.enabled": False}
    result = aqbox.run(aqbox.loads(ONE_GAS).set(drying | contents))
    assert result["gas.HNO3"].values[0] < 0.001
    assert result["gas.HNO3"].values[-1] == pytest.approx(1, rel=1e-4)
    assert result["aerosol.N(V) [ppb]"].values[-1] == pytest.approx(2, rel=1e-4)
    assert result["gas.H2O2"].values[-1] == pytest.approx(1)


def test_sulfate_that_would_pass_between_classes_is_noted():
    sized = {"mechanism": "multiphase", "time.duration": "0 s", "process.drop_spectrum.classes": 2}
    for law, is_noted in (("equilibrium", True), ("kinetic", False)):
        notes = aqbox.run(box(sized | {"aerosol.NH4HSO4": "1 ug/m3", "process.gas_absorption.law": law})).notes
        assert any("H2SO4 hardly evaporates" in note for note in notes) == is_noted
