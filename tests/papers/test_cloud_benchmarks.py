import numpy as np
import pytest
from support import clouds
from support.chemistry import at, run_example
from support.clouds import parcel_outcome
from support.parcel_classes import as_changes, parcel_classes

import aqbox


def test_cloud_box_against_musica():
    result, minutes = run_example("cloud-box"), clouds.MUSICA_MINUTES
    assert at(result, "drops.pH", minutes) == pytest.approx(clouds.MUSICA_PH, abs=0.002)
    assert at(result, "total.S(VI) [ppb]", minutes) == pytest.approx(clouds.MUSICA_SULFATE, rel=0.002)


def test_bulk_parcel_solved_values():
    ph, *made = parcel_outcome(run_example("rising-parcel"))
    assert ph == pytest.approx(4.861, abs=0.002)
    assert made == pytest.approx([117, 25], rel=0.02)


def test_parcel_in_classes_has_the_published_ph_and_peroxide_path():
    # The ozone path falls short of the published 70 to 85 ppt; docs/agreement.md gives the figures.
    ph, by_peroxide, _ = parcel_outcome(run_example("rising-parcel-sizes"))
    assert 4.82 <= ph <= 4.85
    assert 85 <= by_peroxide <= 105


def test_less_acid_classes_favour_ozone():
    result = run_example("rising-parcel-sizes")
    assert (np.diff(result["drops_by_size.pH"].values[-1]) < 0).all()
    assert parcel_outcome(result)[2] > 2 * parcel_outcome(run_example("rising-parcel"))[2]


def test_the_example_has_the_classes_that_its_comment_describes():
    derived = aqbox.run(aqbox.example("rising-parcel").set(as_changes(*parcel_classes())))
    assert parcel_outcome(run_example("rising-parcel-sizes")) == pytest.approx(parcel_outcome(derived), rel=1e-3)


@pytest.mark.parametrize("example", ["urban-fog", "urban-fog-event", "rising-parcel", "drop-sizes"])
def test_scipy_agrees_with_the_default_integrator(example):
    ours = run_example(example)
    scipy = aqbox.run(aqbox.example(example).set({"solver.method": "scipy", "solver.rtol": 1e-6}))
    assert ours["drops.pH"].values == pytest.approx(scipy["drops.pH"].values, abs=0.002)
    for name in ("drops.S(VI)", "drops.S(IV)", "gas.H2O2", "gas.NH3", "budget.S(VI).oxidation_o3"):
        wanted = scipy[name].values
        assert ours[name].values == pytest.approx(wanted, rel=0.002, abs=1e-5 * wanted.max()), name
