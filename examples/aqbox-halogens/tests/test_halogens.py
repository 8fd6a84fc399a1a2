import math

import pytest

import aqbox
import aqbox_halogens
from aqbox.testing import check_process
from aqbox_halogens.bromine import HypobromousAcid
from aqbox_halogens.forest import FogDES


@pytest.fixture(scope="module")
def result():
    return aqbox.run(aqbox.example("coastal-forest"))


@pytest.mark.parametrize("process", aqbox_halogens.aqbox_processes())
def test_contract(process):
    check_process(process, plugins=[HypobromousAcid])


def test_each_hobr_of_the_plume_makes_one_sulfate(result):
    made = result["budget.S(VI).hypobromite_oxidation [ppt]"]
    assert made.sel(time=44 * 60) == 0
    assert made[-1].item() == pytest.approx(20, rel=2e-3)


def test_hobr_follows_henrys_law_and_its_acid_constant():
    changes = {
        "air.temperature": "298.15 K",
        "gas.HOBr": {"held": "1 ppt"},
        "drops.pH": {"held": 6},
        "process.speciation.activity": "ideal",
    }
    result = aqbox.run(aqbox.example("coastal-forest").set(changes))
    assert result["drops.HOBr [M]"][0].item() == pytest.approx(1.3e3 * 1e-12, rel=1e-6, abs=0)
    assert result["drops.BrO- [M]"][0].item() == pytest.approx(1.3e-9 * 2.3e-9 / 1e-6, rel=1e-6, abs=0)


def test_the_forest_removes_sodium_at_its_velocity_over_the_mixing_height(result):
    velocity = 0.0164 * (4 / 20) ** -0.5 * 2
    left = (result["total.Na"][-1] / result["total.Na"][0]).item()
    assert left == pytest.approx(math.exp(-velocity * 7200 / 300), rel=2e-3)


def test_a_sparse_canopy_follows_the_cubic():
    assert FogDES(leaf_area_index=1).velocity(1.0) == pytest.approx(0.0095 - 0.05 + 0.0916 + 0.0082)
