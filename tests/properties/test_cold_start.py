import numpy as np
import pytest
from support.small_box import box

import aqbox
from aqbox.testing.invariants import check_result

GASES = ["SO2", "NH3", "HNO3", "HNO2", "H2O2", "O3", "CH2O", "HCOOH", "NO2"]
SALTS = ["H2SO4", "(NH4)2SO4", "NaCl", "NaOH", "CaCO3", "Fe(OH)3", "MnCl2"]


def random_boxes(count, seed):
    """Amounts over six decades, each of them absent from a fifth of the boxes."""
    random = np.random.default_rng(seed)

    def spread(low, high):
        return 10 ** random.uniform(low, high, count) * (random.random(count) > 0.2)

    return {
        "air.temperature [K]": random.uniform(233, 310, count),
        "air.pressure [hPa]": random.uniform(200, 1050, count),
        "air.lwc [g/m3]": 10 ** random.uniform(-3, 1, count),
        "gas.CO2 [ppm]": spread(2, 3.5),
        **{f"gas.{gas} [ppb]": spread(-3.5, 2.5) for gas in GASES},
        **{f"aerosol.{salt} [ug/m3]": spread(-4, 2) for salt in SALTS},
    }


def check_boxes(settings, count, seed):
    scenario = box({"air.lwc_threshold": "1e-4 g/m3", "time.output_every": "1 min"} | settings)
    result = aqbox.run(scenario, random_boxes(count, seed))
    assert result.failures == {}
    assert result["drops.pH"].notnull().all()
    check_result(result, scenario)


@pytest.mark.parametrize("mechanism", ["standard", "jacob1983", "lin1994"])
def test_ten_thousand_random_boxes_converge_from_a_cold_start(mechanism):
    check_boxes({"mechanism": mechanism, "time.duration": "0 s"}, 10_000, seed=1)


@pytest.mark.parametrize("mechanism", ["standard", "jacob1983", "lin1994"])
@pytest.mark.parametrize(("classes", "count", "seed"), [(5, 1000, 2), (40, 300, 5)])
def test_random_boxes_with_size_classes_converge_from_a_cold_start(mechanism, classes, count, seed):
    check_boxes({"mechanism": mechanism, "time.duration": "0 s", "process.drop_spectrum.classes": classes}, count, seed)


@pytest.mark.parametrize("mechanism", ["standard", "jacob1983", "lin1994"])
def test_random_boxes_run_to_the_end(mechanism):
    check_boxes({"mechanism": mechanism, "time.duration": "2 min"}, 500, seed=3)
