"""A small share of `tests/benchmarks/scatter.py`, and the boxes that have been hard."""

import numpy as np
import pytest
from support.scatter import fog_cycle, scattered, some_of, worst_errors
from support.small_box import assert_accurate, box, process, steps_of

import aqbox

OPEN_BOX = {
    "time.duration": "12 h",
    "time.output_every": "18 min",
    "process.dry_deposition": {"gas.SO2": "1 cm/s", "gas.HNO3": "2 cm/s", "aerosol": "0.1 cm/s"},
}


def amounts(section, unit, values):
    return {f"{section}.{name}": f"{value} {unit}" for name, value in values.items()}


@pytest.mark.parametrize("seed", range(24))
def test_no_scattered_box_fails(seed):
    result = aqbox.run(*scattered(seed, 32), select=["drops.pH"], workers=1)
    assert result.failures == {}


@pytest.mark.parametrize("seed", range(6))
def test_scattered_boxes_have_the_stated_accuracy(seed):
    shares, names = worst_errors(*scattered(seed, 8))
    assert shares.max() <= 1, names[shares.argmax()]


@pytest.mark.parametrize(("seed", "classes"), [(147, 6), (430, 30), (616, 30), (829, 30)])
def test_classes_with_complexes_far_from_their_first_guess_start_cold(seed, classes):
    scenario, members = scattered(seed, 400)
    at_once = {"time.duration": "0 s", "air.lwc": "1 g/m3", "process.drop_spectrum.classes": classes}
    assert aqbox.run(scenario.set(at_once), some_of(members, 100), select=["drops.pH"], workers=1).failures == {}


def test_a_fast_rate_that_collapses_at_a_kink_is_booked_right():
    """Concentrated iron's law falls by four decades at pH 3, which the drops pass in their first second."""
    scenario, members = scattered(206, 250)
    assert worst_errors(scenario, some_of(members, 2))[0].max() <= 1


def test_an_amount_of_zero_is_the_same_as_none():
    settings = {"mechanism": "standard", "gas.NH3": "40 ppb", "process.oxidation_metals.law": "martin_iron"}
    fog = aqbox.example("urban-fog").set(settings)
    zero, left_out = fog.set({"aerosol.Fe(OH)3": "0 ug/m3"}), fog.set({"aerosol.Fe(OH)3": None})
    assert steps_of(zero) < 2 * steps_of(left_out) < 1000
    np.testing.assert_allclose(aqbox.run(zero)["drops.pH"], aqbox.run(left_out)["drops.pH"], atol=2e-4)


def test_a_law_that_chatters_is_given_up_after_few_steps():
    """It makes ozone below 20 ppb and takes it above, so no step can cross 20 ppb."""
    calls = []

    def rate(_, ozone):
        calls.append(1)
        return np.where(np.asarray(ozone) > 20, 1.0, -1.0)

    flip = process("flip", rate=aqbox.reaction("2 O3(g) <=> 3 O2(g)", needs=["gas.O3 [ppb]"], unit="ppb/s")(rate))
    with pytest.raises(aqbox.SolverError, match=r"too short to follow O3.*flip.*jump"):
        aqbox.run(box({"gas.O3": "30 ppb", "gas.O2": "21 %"}, flip))
    assert len(calls) < 50_000


def test_what_a_fog_leaves_of_an_aerosol_is_as_accurate_as_its_peak():
    gases = {"SO2": 0.1646, "H2O2": 0.4097, "O3": 2.072, "NH3": 9.564, "HNO3": 0.003123, "HNO2": 0.01501}
    salts = {"(NH4)2SO4": 13.97, "NH4NO3": 1.279, "H2SO4": 1.042, "NaCl": 25.23, "Mn(OH)2": 0.175, "soot": 23.46}
    settings = {
        "mechanism": "jacob1983",
        "air": {"temperature": "294.2 K", "drop_radius": "6.34 um", "mixing_height": "42.06 m"},
        "air.lwc": fog_cycle("0.32 g/m3"),
        "process.haze_partitioning": {},
        "process.nucleation_scavenging.law": "lwc",
        "process.droplet_deposition.law": "stokes",
        "process.ventilation.timescale": "67 h",
        **amounts("process.emissions.gas", "ppb/h", {"SO2": 0.525, "NH3": 0.127, "H2O2": 0.231}),
    }
    scenario = box(OPEN_BOX | settings | amounts("gas", "ppb", gases) | amounts("aerosol", "ug/m3", salts))
    assert_accurate(aqbox.run(scenario), aqbox.run(scenario.set({"solver.rtol": 1e-7})))


def test_thin_fog_on_much_dust_with_kinetic_uptake_takes_few_steps():
    gases = {"SO2": 283.9, "H2O2": 0.2838, "O3": 27.49, "NH3": 0.008573, "HNO3": 0.0003227, "HCl": 0.000243}
    salts = {"(NH4)2SO4": 0.003433, "NH4NO3": 9.736, "H2SO4": 4.797, "CaCO3": 98.0, "MgCO3": 0.0002957}
    settings = {
        "mechanism": "lin1994",
        "air": {"temperature": "275.5 K", "pressure": "612.7 hPa", "mixing_height": "56.56 m", "lwc": "0.001031 g/m3"},
        "process.drop_spectrum": {"law": "khrgian_mazin", "classes": 6},
        "process.gas_absorption.law": "kinetic",
        "process.droplet_deposition.law": "velocity",
        "process.ventilation.timescale": "41 h",
        **amounts("process.emissions.gas", "ppb/h", {"SO2": 0.01757, "NH3": 0.9805, "H2O2": 0.01375}),
    }
    assert steps_of(box(OPEN_BOX | settings | amounts("gas", "ppb", gases) | amounts("aerosol", "ug/m3", salts))) < 2000
