"""Extinction and visibility from the drops' sizes."""

import subprocess
import sys

import numpy as np
import pytest
from support.boxes import CLOUD
from support.small_box import box, steps_of

import aqbox
from aqbox.scenario.scenario import setup_of
from aqbox.simulation.simulation import Simulation
from aqbox_plugins.water.mie import INFRARED, VISIBLE

# From a separate run of miepython: Qext at 0.55 and 9.4 um, by diameter in um.
EFFICIENCIES = {
    0.2: (0.14949, 0.0068648),
    0.5: (1.6006, 0.017321),
    1: (3.9442, 0.036103),
    2: (1.8182, 0.087576),
    5: (2.1129, 0.43443),
    10: (2.111, 1.4434),
    15: (2.0466, 2.407),
    20: (2.0287, 2.9895),
    25: (2.0364, 3.1144),
    30: (2.014, 2.905),
    50: (2.0227, 2.1831),
}
# A polluted radiation fog that settles, and its separate solution with 512 classes to a mode and exact efficiencies.
FOG = {
    "air.lwc": None,
    "time": {"duration": "10 h", "output_every": "30 min"},
    "air": {"temperature": "280 K", "pressure": "1000 hPa", "relative_humidity": "95 %", "mixing_height": "100 m"},
    "aerosol": {"small": {"(NH4)2SO4": "1 ug/m3"}, "large": {"(NH4)2SO4": "1 ug/m3"}},
    "process.condensation": {
        "number": {"small": "10000 1/cm3", "large": "2000 1/cm3"},
        "median_radius": {"small": "0.025 um", "large": "0.12 um"},
        "geometric_sd": 1.7,
        "kappa": {"small": 0.3, "large": 0.6},
    },
    "process.parcel.heating": {"at": {"0 h": "-1 K/h", "7 h": "1 K/h"}, "steps": True},
    "process.droplet_deposition": {},
}
# By hour: visibility in m, effective radius in um and extinction at 9.4 um in 1/km.
REFERENCE = {0: (1676, 0.5066, 0.03838), 2: (50.4, 5.78, 59.6), 4: (46.0, 8.19, 85.4), 7: (61.1, 8.50, 58.0)}


def still(changes):
    return aqbox.loads(CLOUD).set({"time.duration": "0 s", "process.optics": {}, **changes})


def lognormal(mass_median, classes=80):
    median = mass_median / 2 * np.exp(-3 * np.log(1.4) ** 2)
    spectrum = {"law": "lognormal", "median_radius": f"{median} um", "geometric_sd": 1.4, "max_radius": "60 um"}
    return aqbox.run(still({"process.drop_spectrum": spectrum | {"classes": classes}}))


def test_the_efficiencies_of_single_spheres():
    radii, (visible, infrared) = np.array(list(EFFICIENCIES)) / 2, np.transpose(list(EFFICIENCIES.values()))
    assert VISIBLE.exact(radii) == pytest.approx(visible, rel=1e-4)
    assert INFRARED.exact(radii) == pytest.approx(infrared, rel=1e-4)
    assert INFRARED.efficiency(radii) == pytest.approx(infrared, rel=3e-3)  # the series
    assert VISIBLE.efficiency(radii) == pytest.approx(visible, rel=0.04)  # the height of the ripples


def test_a_class_has_the_mean_efficiency_of_its_sizes_and_no_ripples():
    for radius in (0.02, 0.4, 2, 6, 12):
        assert VISIBLE.efficiency(radius) == pytest.approx(
            np.average(
                VISIBLE.exact(radius * np.exp(0.05 * (z := np.linspace(-3, 3, 61)))), weights=np.exp(-z * z / 2)
            ),
            rel=0.01,
        )
    radii = np.geomspace(3, 15, 160)
    assert np.diff(VISIBLE.efficiency(radii), 2).std() < 0.05 * np.diff(VISIBLE.exact(radii), 2).std()
    assert VISIBLE.efficiency(1e4) == pytest.approx(2, rel=3e-3)


def test_waldmans_infrared_efficiency():
    """Appendix A: a slope of 0.42 up to 25 um, where the efficiency peaks; Mie's theory gives 0.432 and 23.5."""
    diameters = np.linspace(0.25, 25, 100)
    x, efficiency = np.pi * diameters / 9.4, INFRARED.exact(diameters / 2)
    assert x @ efficiency / (x @ x) == pytest.approx(0.42, rel=0.04)
    assert x @ efficiency / (x @ x) == pytest.approx(0.432, abs=0.002)
    assert diameters[efficiency.argmax()] == pytest.approx(23.5, abs=0.3)


@pytest.mark.parametrize(
    ("mass_median", "printed", "mie"), [(15, 0.22, 0.222), (22.5, 0.19, 0.190), (27.5, 0.17, 0.161)]
)
def test_waldmans_extinction_for_each_gram_of_water(mass_median, printed, mie):
    result = lognormal(mass_median)
    per_gram = (result["air.infrared_extinction [1/m]"] / result["air.lwc [g/m3]"]).item()
    assert per_gram == pytest.approx(mie, abs=0.001)
    assert per_gram == pytest.approx(printed, rel=0.1)
    assert per_gram == pytest.approx(0.2, rel=0.2)


def test_a_prescribed_spectrum_needs_few_classes():
    coarse, fine = lognormal(12, 15), lognormal(12, 300)
    assert coarse["air.visibility"].item() == pytest.approx(fine["air.visibility"].item(), rel=0.015)
    assert fine["air.effective_radius"].item() == pytest.approx(6 * np.exp(-0.5 * np.log(1.4) ** 2), rel=1e-3)


def test_a_fog_of_one_size_and_clear_air():
    result = aqbox.run(still({"air.drop_radius": "10 um"}), {"air.lwc [g/m3]": [0.2, 0]})
    assert result["air.cross_section [1/m]"].values[:, 0] == pytest.approx([0.015, 0])
    assert result["air.visibility"].values[:, 0] == pytest.approx([3.912 / (0.015 * 2.085), 3e5], rel=0.003)
    assert result["air.effective_radius"].values[:, 0] == pytest.approx([10, 0])


def test_a_fog_that_grows_has_them_unasked_and_takes_no_more_steps():
    fog = box(FOG)
    result = aqbox.run(fog, select=["air.*"])
    for hour, expected in REFERENCE.items():
        names = ("air.visibility [m]", "air.effective_radius [um]", "air.infrared_extinction [1/km]")
        assert [result[name].sel(time=3600 * hour).item() for name in names] == pytest.approx(expected, rel=0.03)
    assert result["air.visibility"][-1] == pytest.approx(9980, rel=0.03)
    short = fog.set({"process.condensation.classes": 4, "time.duration": "2 h"})
    assert steps_of(short) == steps_of(short.set({"process.optics.enabled": False}))


def test_nothing_is_called_as_python():
    """One call would change how every member of an ensemble is stepped."""
    setup = setup_of(still({"process.drop_spectrum.classes": 2, "process.collector": {}}))
    assert not Simulation(setup).plan().functions.called
    setup = setup_of(box(FOG | {"process.collector": {}}).set({"process.condensation.classes": 2}))
    assert not Simulation(setup, ["air.*", "collected.*"]).plan().functions.called


def test_other_runs_do_not_load_miepython():
    code = "import aqbox, sys; aqbox.example('cloud-box'); sys.exit('miepython' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
