"""Wet haze in a run: its populations, its passage into fog, its reactions and its company."""

import math

import numpy as np
import pytest
import xarray as xr
from support.checked import last
from support.haze import INSTANT, WINTER, days_of_fog, haze
from support.junctions import assert_ends_as
from support.small_box import box, inert

import aqbox
from aqbox.testing import check_result

TWO = {"aerosol.fine.(NH4)2SO4": "4 ug/m3", "aerosol.coarse.NaCl": "10 ug/m3", "air.temperature": "288 K"}
POLLUTED = TWO | {"gas.HNO3": "2 ppb", "gas.NH3": "1 ppb"}
KINETIC = {
    "process.gas_absorption.law": "kinetic",
    "process.aerosol_water.radius": {"fine": "0.2 um", "coarse": "2 um"},
}
FALLING = {
    "air.mixing_height": "100 m",
    "process.dry_deposition.aerosol.coarse": "1 cm/s",
    "process.droplet_deposition.velocity": "3 cm/s",
}


def run(settings, **options):
    result = aqbox.run(scenario := haze(settings), **options)
    check_result(result, scenario)
    return result


def test_sea_salt_in_nitric_acid_gives_off_hcl_at_the_pace_of_diffusion():
    at_once, slowly = run(POLLUTED), run(POLLUTED | KINETIC | {"time.duration": "48 h", "time.output_every": "20 min"})
    assert last(at_once, "gas.HCl") > 0.5
    assert last(at_once, "aerosol.coarse.pH") > last(at_once, "aerosol.fine.pH") + 0.5
    assert slowly["gas.HCl"][1] < 0.5 * last(at_once, "gas.HCl")
    for name in ("gas.HCl", "aerosol.coarse.N(V)", "aerosol.fine.pH", "aerosol.coarse.water"):
        assert last(slowly, name) == pytest.approx(last(at_once, name), rel=2e-3)
    assert last(at_once, "aerosol.Na+ [ppb]") == pytest.approx(last(at_once, "total.Na"))
    assert at_once["drops_by_size.pH"].population.values.tolist() == ["coarse", "fine"]


def test_sources_reach_their_own_population():
    sources = {
        "process.emissions.aerosol": {"coarse.KCl": "6 nmol/m3/h"},
        "process.gas_conversion.SO2": "6 %/h",
        "gas.SO2": {"held": "100 nmol/m3"},
        "process.ventilation.timescale": "10 min",
        "background.aerosol.fine.MgSO4": "10 nmol/m3",
    }
    result, mixed = run(TWO | sources), 1 - math.exp(-1)
    expected = {"coarse.K+": mixed, "default.S(VI)": mixed, "fine.Mg+2": 10 * mixed, "fine.K+": 0, "coarse.S(VI)": 0}
    assert {name: last(result, f"aerosol.{name}") for name in expected} == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("fog", [0, 5e-4, 0.3])
def test_dry_deposition_takes_the_haze_and_droplet_deposition_the_fog(fog):
    result = run(FALLING | {"aerosol.coarse.NaCl": "100 ug/m3", "air.lwc": f"{fog} g/m3"}).to_dataset().isel(time=0)
    share, frequency = fog / float(result["air.liquid_water"]), -3600e-4 * float(result["total.Na"])
    assert float(result["rate.Na.dry_deposition"]) == pytest.approx(frequency * (1 - share))
    assert float(result["rate.Na.droplet_deposition"]) == pytest.approx(3 * frequency * share)


def test_a_population_can_be_kept_out_of_the_fog():
    result = run(TWO | INSTANT | {"air.lwc": "0.2 g/m3", "process.aerosol_water.fog_weight.fine": 0})
    assert last(result, "aerosol.fine.water") < 20
    assert last(result, "aerosol.coarse.water [g/m3]") == pytest.approx(0.2, rel=1e-3)


def test_nothing_jumps_as_fog_forms_and_thick_fog_is_the_usual_one():
    water = np.array([0, 1e-9, 0.999e-3, 1.001e-3, 0.3])
    air = {"gas.HNO3": "2 ppb", "gas.NH3": "1 ppb", "aerosol.(NH4)2SO4": "4 ug/m3"} | INSTANT
    result = run(air, members={"air.lwc [g/m3]": water})
    ph = result["drops.pH"].values[:, 0]
    assert result["air.fog"].values[:, 0].tolist() == [0, 0, 0, 1, 1]
    np.testing.assert_allclose(ph[[0, 2]], ph[[1, 3]], atol=1e-3)
    assert ph[-1] == pytest.approx(last(aqbox.run(box(air)), "drops.pH"), abs=0.005)


def test_days_of_haze_and_fog_are_as_accurate_as_any_run():
    result, tight = (aqbox.run(haze(days_of_fog(1) | more)) for more in ({}, {"solver.rtol": 1e-7}))
    assert last(result, "air.fog_time") == pytest.approx(7.98)
    np.testing.assert_allclose(result["drops.pH"], tight["drops.pH"], atol=0.002)
    np.testing.assert_allclose(result["aerosol.S(VI)"], tight["aerosol.S(VI)"], rtol=0.002)
    assert "pH in haze" in repr(result)


def test_gypsum_is_solid_in_haze_and_dissolves_in_fog():
    result = run(
        INSTANT | {"aerosol.CaSO4": "10 nmol/m3", "aerosol.NaCl": "10 nmol/m3"},
        members={"air.lwc": ["0 g/m3", "0.1 g/m3"]},
    )
    solid = result["drops.CaSO4.2H2O(s) [nmol/m3]"].values[:, 0]
    assert 9.9 < solid[0] < 10
    assert solid[1] == 0


def test_more_iron_than_dissolves_changes_nothing():
    result = run(WINTER | INSTANT, members={"aerosol.Fe+3 [ug/m3]": [0.1, 1.0]})
    for name in ("drops.pH", "drops.Fe(III)", "rate.S(VI).oxidation_metals"):
        assert result[name].values[0, 0] == pytest.approx(result[name].values[1, 0], rel=1e-6)
        assert result[name].values[0, 0] > 0


@pytest.mark.parametrize(("process", "factor"), [("h2o2", 1.4147), ("o3", 3.328), ("metals", 0.01)])
def test_a_salt_factor_stops_at_its_cap_with_a_note(process, factor):
    plain, salted = (
        run(WINTER | INSTANT | law) for law in ({}, {f"process.oxidation_{process}.law": "ionic_strength"})
    )
    inhibition = 1 + 75 * last(plain, "drops.S(VI) [M]") ** 0.67 if process == "metals" else 1
    rate = f"rate.S(VI).oxidation_{process}"
    assert last(salted, rate) / last(plain, rate) / inhibition == pytest.approx(factor, rel=1e-4)
    assert any(note.startswith(f"oxidation_{process}: its factor was held at the cap") for note in salted.notes)


def test_ideal_sulfite_follows_from_the_plain_constants():
    result = run(WINTER | INSTANT | {"air.temperature": "298.15 K", "process.speciation.ideal_sulfite": True})
    proton, so2, hso3, so3 = (last(result, f"drops.{name} [M]") for name in ("H+", "SO2", "HSO3-", "SO3-2"))
    assert (proton * hso3 / so2, proton * so3 / hso3) == pytest.approx((1.3e-2, 6.6e-8))
    assert last(result, "drops.pH_free") == pytest.approx(-math.log10(proton))


def test_notes_give_the_limits_of_the_model():
    notes = "\n".join(run(TWO | {"air.relative_humidity": "35 %", "air.temperature": "255 K"}).notes)
    assert "was outside 40 to 99" in notes
    assert "was outside 263" in notes
    assert "measured in dilute solution" in notes
    assert "drops.pH_free" in notes
    assert "speciation" not in notes
    assert "outside" not in "".join(run(TWO | {"air.relative_humidity": "100 %", "air.lwc": "0.1 g/m3"}).notes)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"air.relative_humidity": None}, "relative_humidity"),
        ({"process.nucleation_scavenging.share": 0.5}, "fog_weight"),
        ({"process.haze_partitioning.law": "deliquesced"}, r"leave \[process.haze_partitioning\] out"),
        ({"process.drop_spectrum.classes": 3}, "more populations"),
        ({"process.condensation": {"median_radius": "0.1 um", "geometric_sd": 2}}, "aiomfac"),
        ({"process.speciation.activity": "davies"}, "Leave process.speciation.activity out"),
        ({"process.gas_absorption.law": "kinetic"}, "radius.coarse"),
        ({"process.optics.enabled": True}, "optics needs the size"),
        ({"drops.NaCl": "1 mM"}, r"under \[aerosol\]"),
    ],
)
def test_what_cannot_work_beside_it_is_refused_with_the_remedy(settings, words):
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.run(haze(TWO | settings))


def test_held_gases_that_leave_no_equilibrium_are_named():
    with pytest.raises(aqbox.SolverError, match=r"Give gas\.HNO3 and gas\.NH3 an initial amount"):
        aqbox.run(haze({"gas.NH3": {"held": "50 ppb"}, "gas.HNO3": {"held": "10 ppb"}, "air.temperature": "270 K"}))


def test_populations_that_vie_for_a_gas_are_told_of_kinetic_uptake():
    """So cold, nitric acid can make a solution of its own, in the empty population or in the other."""
    air = {"air.temperature": "245.766 K", "air.relative_humidity": "57.97 %", "aerosol.SO4-2": "0 ug/m3"}
    gases = {"gas": {"HNO3": "2842 nmol/m3", "HCl": "1.709 nmol/m3"}}
    metals = {"aerosol.coarse": {"Na+": "0.695 nmol/m3", "K+": "3.262 nmol/m3", "Mg+2": "2.49 nmol/m3"}}
    with pytest.raises(aqbox.SolverError, match='Set law = "kinetic"'):
        aqbox.run(haze(air | gases | metals))
    run(air | gases | metals | {"process.gas_absorption.law": "kinetic", "process.aerosol_water.radius": "1 um"})


def test_an_export_does_not_call_wet_particles_dry(tmp_path):
    run(TWO | INSTANT).export(tmp_path / "haze.nc")
    with xr.open_dataset(tmp_path / "haze.nc") as opened:
        described = [one.attrs.get("long_name", "") for one in opened.data_vars.values()]
    assert any("haze particles" in one for one in described)
    assert not any("dry or" in one for one in described)


class Weathered(aqbox.Process):
    """Each gas marks one kind of weather."""

    @aqbox.event("fog_forms", "gas", "outside", of="O3")
    def forms(self):
        return 0.5

    @aqbox.event("fog_ends", "gas", "outside", of="NO2")
    def ends(self):
        return 0.5

    @aqbox.transfer("gas", "outside", of="CH3OOH", unit="1/min", during="clear")
    def clear(self):
        return math.log(2) / 2


MARKERS = {"gas": {"O3": "8 ppb", "NO2": "8 ppb", "CH3OOH": "8 ppb"}, "aerosol.NaCl": "10 ug/m3"}


def halvings(value_of):
    return [round(-math.log2(value_of(f"total.{gas} [ppb]") / 8), 2) for gas in MARKERS["gas"]]


def test_events_and_clear_air_follow_the_prescribed_fog():
    levels = {"0 min": 0, "2 min": 0.1, "4 min": 0, "6 min": 0.1}
    water = {"at": {time: f"{one} g/m3" for time, one in levels.items()}, "steps": True}
    result = aqbox.run(haze(MARKERS | {"air.lwc": water}, Weathered))
    assert halvings(lambda name: last(result, name)) == [2, 1, 2]
    assert last(result, "aerosol.Na+ [ppb]") == pytest.approx(result["aerosol.Na+ [ppb]"].values[0])


def test_a_fog_that_goes_on_forms_only_once():
    fog, clear = (haze(MARKERS | {"air.lwc": f"{one} g/m3", "time.duration": "2 min"}, Weathered) for one in (0.1, 0))
    result = aqbox.run(clear, start=aqbox.run(fog, start=aqbox.run(fog)))
    assert halvings(lambda name: last(result, name)) == [1, 1, 1]
    stepper = aqbox.Stepper(fog)
    for water in (0.2, 0, 0.1):
        stepper.set({"air.lwc [g/m3]": water})
        stepper.step("2 min")
    assert halvings(stepper.__getitem__) == [2, 1, 1]


def test_the_water_is_in_proportion_to_any_load():
    """People scale a composition up, as to the moles in which E-AIM takes it."""
    moles = np.geomspace(1e-3, 1, 4)
    result = aqbox.run(haze(INSTANT), {"aerosol.NaCl [mol/m3]": moles})
    np.testing.assert_allclose(moles / result["air.liquid_water [kg/m3]"].values[:, 0], 5.18, rtol=0.01)


def test_a_run_goes_on_from_a_saved_one_and_in_steps(tmp_path):
    settings = POLLUTED | KINETIC | FALLING | {"air.lwc": "0.01 g/m3", "air.drop_radius": "5 um"}
    whole, half = run(settings), haze(settings | {"time.duration": "5 min"})
    aqbox.run(half).save(tmp_path / "half.nc")
    second, stepper = aqbox.run(half, start=aqbox.open(tmp_path / "half.nc")), aqbox.Stepper(half)
    stepper.step("5 min")
    stepper.set({"aerosol.coarse.Na+ [nmol/m3]": stepper["aerosol.coarse.Na+"]})
    stepper.step("5 min")
    assert_ends_as(stepper.__getitem__, whole)
    for name in ("gas.HCl", "aerosol.coarse.N(V)", "aerosol.fine.pH"):
        assert last(second, name) == pytest.approx(last(whole, name), rel=2e-3)
    with pytest.raises(aqbox.InputError, match=r"Set aerosol\.Na\+"):
        stepper.set({"drops.Na+": "1 nmol/m3"})


@pytest.mark.parametrize("water", ["0 g/m3", "0.3 g/m3"])
def test_wet_and_dry_particles_hand_on_to_each_other(water):
    air = POLLUTED | {"gas.H2O2": "1 ppb"}
    wet, usual = haze(air | {"air.lwc": "0.1 g/m3"}), box(air | {"air.lwc": water})
    first = aqbox.run(wet)
    between = aqbox.run(usual, start=first)
    again = aqbox.run(wet, start=between)
    assert last(between, "aerosol.H2O2") == 0
    for name in ("total.Na", "total.S", "total.N", "total.Cl", "total.H2O2"):
        assert last(again, name) == pytest.approx(last(first, name), rel=1e-10)


@pytest.mark.parametrize(
    ("example", "settings"),
    [
        ("kreidenweis", {"process.speciation.activity": "aiomfac"}),
        ("sunlit-cloud", {"process.aerosol_water.radius": "0.3 um", "time.duration": "1 h"}),
    ],
)
def test_growing_drops_and_radical_chemistry_work_with_aiomfac(example, settings):
    result = aqbox.run(scenario := aqbox.example(example).set(settings))
    check_result(result, scenario)
    assert result["drops.ionic_strength"][0] > 0.4
    assert not any("fade" in note or "speciation" in note for note in result.notes)


def test_aiomfac_is_near_davies_in_fog_and_needs_no_water_of_its_own():
    salt = {"mechanism": inert(), "aerosol.Cl-": "300 nmol/m3"}
    davies, own = (aqbox.run(box(salt | {"process.speciation.activity": one})) for one in ("davies", "aiomfac"))
    assert last(own, "drops.pH") == pytest.approx(last(davies, "drops.pH"), abs=1e-3)
    assert last(own, "drops.pH") > last(own, "drops.pH_free") + 0.01
    assert any("AIOMFAC" in one for one in own.references)
