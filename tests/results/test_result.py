import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from support.boxes import CLOUD, VALLEY, cloud, run, spectrum, valley

import aqbox

AIR = 90000 / (8.314462618 * 288)  # mol/m3, in the cloud


@pytest.mark.parametrize(
    ("label", "stored", "factor"),
    [
        ("gas.SO2 [ppt]", "gas.SO2", 1000),
        ("gas.SO2 [µg/m³]", "gas.SO2", AIR * 64.064e-3),
        ("gas.SO2 [ug S/m3]", "gas.SO2", AIR * 32.065e-3),
        ("gas.SO2 [molec/cm3]", "gas.SO2", AIR * 6.02214e8),
        ("gas.SO2 [atm]", "gas.SO2", 1e-9 * 900 / 1013.25),
        ("drops.SO₄²⁻ [ueq/L]", "drops.SO4-2", 2),
        ("drops.SO4-- [mg/L]", "drops.SO4-2", 96.06e-3),
        ("drops.SO42- [nmol/m3]", "drops.SO4-2", 0.5),
        ("drops.S(VI) [ppb]", "drops.S(VI)", 0.5 / AIR),
        ("drops.ionic_strength [mM]", "drops.ionic_strength", 1000),
        ("total.NH3 [ug/m3]", "total.N(-III)", AIR * 17.031e-3),
        ("total.NH4+ [ug/m3]", "total.N(-III)", AIR * 18.038e-3),
        ("budget.S(VI).oxidation_o3 [uM]", "budget.S(VI).oxidation_o3", AIR / 0.5),
        ("rate.S(VI).oxidation_o3 [M/s]", "rate.S(VI).oxidation_o3", AIR / 0.5 * 1e-6 / 3600),
        ("rate.S(VI).oxidation_o3 [neq/m3/min]", "rate.S(VI).oxidation_o3", 2 * AIR / 60),
    ],
)
def test_units_and_spellings(label, stored, factor):
    assert (cloud()[stored] > 0).any()
    assert cloud()[label].values == approx(factor * cloud()[stored].values, rel=1e-4, abs=0)


def test_conditions_and_parameters_convert():
    assert cloud()["air.temperature [degC]"].values == approx(14.85)
    assert valley()["process.droplet_deposition.velocity [m/s]"].values == approx(0.02)


def test_classes_add_up_per_volume_of_air():
    by_size = spectrum()["drops_by_size.S(VI) [nmol/m3]"]
    assert by_size.dims == ("time", "radius")
    assert by_size.sum("radius").values == approx(spectrum()["total.S(VI) [nmol/m3]"].values, rel=1e-7)
    assert (spectrum()["drops_by_size.Na+"] == 0).all()


def test_clear_air_holds_nothing_in_drops_and_has_no_concentrations():
    result = valley()
    clear = result["air.fog"].values == 0
    for label in ("drops.pH", "drops.Na+", "drops.K+", "total.Na [uM]", "rate.Na.dry_deposition [M/s]"):
        assert (np.isnan(result[label].values) == clear).all(), label
    parts = result["drops.Na [nmol/m3]"] + result["aerosol.Na"]
    assert parts.values == approx(result["total.Na [nmol/m3]"].values, rel=1e-7)


def test_the_ground_holds_what_the_column_lost():
    result = valley()
    lost = result["total.Na [umol/m2]"][0] - result["total.Na [umol/m2]"]
    assert result["ground.Na"].values == approx(lost.values, abs=1e-9)
    assert result["ground.Cl- [kg/ha]"].values == approx(35.453e-5 * result["ground.Cl(-I)"].values, rel=1e-4)


@pytest.mark.parametrize(
    ("label", "message"),
    [
        ("gas.S02", "Did you mean 'gas.SO2'"),
        ("gas.SO2 [uM]", "only what is in drops is counted per litre"),
        ("aerosol.Na [mg/L]", "only what is in drops is counted per litre"),
        ("ground.Na [ppb]", "per area"),
        ("total.S [neq/m3]", "no single charge"),
        ("total.Na [kg N/ha]", "holds no N"),
        ("drops.pH [uM]", "has no unit"),
        ("rate.Na.dry_deposition [ppb]", "wanted a rate"),
        ("drops_by_size.pH", "no size classes"),
        (3, "not a name"),
    ],
)
def test_a_bad_name_or_unit_is_refused(label, message):
    assert label not in valley()
    with pytest.raises(aqbox.InputError, match=message):
        valley()[label]


def test_a_selection_still_converts_and_says_what_it_dropped():
    result = run(VALLEY, select=["total.Na"])
    for label in ("total.Na [ug/m3]", "total.Na [umol/m2]"):
        assert result[label].values == approx(valley()[label].values)
    with pytest.raises(aqbox.InputError, match="Add it to `select`"):
        result.budget("Na")


def test_the_running_budget_sums_to_the_change():
    table = cloud().budget("S(VI) [uM]")
    sulfate = cloud()["drops.S(VI)"].values
    assert table.attrs["units"] == "uM"
    assert table.sum(axis=1).values == approx(sulfate - sulfate[0], rel=1e-6, abs=1e-6)
    with pytest.raises(aqbox.InputError, match="wanted an amount"):
        cloud().budget("N(-III) [K]")


def test_a_member_runs_again_alone():
    many = run(CLOUD, members={"gas.SO2 [x]": [0.5, 2]})
    assert aqbox.run(many.member(1))["drops.pH"].values == approx(many["drops.pH"][1].values, abs=2e-3)


def test_a_dataset_keeps_a_varied_input_apart_from_the_quantity_of_that_name():
    dataset = run(CLOUD, members={"gas.SO2": ["1 ppb", "2 ppb"]}, select=["gas.SO2"]).to_dataset()
    assert list(dataset["member.gas.SO2"].values) == ["1 ppb", "2 ppb"]
    assert dataset["gas.SO2"].dims == ("member", "time")


def test_changing_an_array_leaves_the_result_alone():
    cloud()["gas.SO2"].values[:] = 0
    assert cloud()["gas.SO2"][0] > 9
