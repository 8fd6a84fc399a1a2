import numpy as np
import pytest
from support.growth import NO_CHEMISTRY, growing
from support.small_box import assert_accurate, process, stepping

import aqbox
from aqbox.testing import check_result
from aqbox_plugins.water.kohler import critical_supersaturation

OWN = "process.condensation"
RISING = {"process.parcel.updraft": "1 m/s"}
REACTING = {"gas.SO2": "1 ppb", "gas.H2O2": "1 ppb", "gas.O3": "40 ppb", "gas.NH3": "0.5 ppb"}


def run(settings=None, *plugins):
    return aqbox.run(growing(settings, *plugins))


def test_it_starts_at_equilibrium_and_stays_there():
    result = run({"mechanism": NO_CHEMISTRY})
    assert result["drops_by_size.equilibrium_humidity"].values == pytest.approx(98, rel=1e-6)
    assert np.ptp(result["air.lwc"].values) < 1e-4 * result["air.lwc"].values[0]
    assert not result["air.fog"].any()


@pytest.mark.parametrize("classes", [1, 2, 50])
def test_the_classes_have_the_lognormals_number_and_volume(classes):
    result = run({f"{OWN}.classes": classes, f"{OWN}.density": "1500 kg/m3", "time.duration": "0 s"})
    number, radius = (result[f"drops_by_size.{one}"].values[0] for one in ("number [1/m3]", "dry_radius [m]"))
    mean_volume = 4 / 3 * np.pi * 0.06e-6**3 * np.exp(4.5 * np.log(1.7) ** 2)
    assert number.sum() == pytest.approx(3e-9 / 1500 / mean_volume, rel=1e-3)
    assert number @ (4 / 3 * np.pi * radius**3) == pytest.approx(3e-9 / 1500, rel=1e-3)


def test_the_critical_supersaturation_is_the_peak_of_the_curve():
    kappa, curvature = (one.ravel() for one in np.meshgrid(np.geomspace(1e-4, 2, 12), np.geomspace(1e-5, 3, 12)))
    water = np.geomspace(1e-3, 1e10, 20_000)[:, None]
    curve = np.expm1(curvature / np.cbrt(1 + water) - np.log1p(kappa / water))
    assert critical_supersaturation(kappa, curvature) == pytest.approx(curve.max(axis=0), rel=1e-5)


def test_with_a_number_the_entries_give_only_the_make_up():
    one, other = (
        run(RISING | {f"{OWN}.number.fine": "300 #/cm3", "aerosol.fine.(NH4)2SO4": f"{mass} ug/m3"}) for mass in (1, 70)
    )
    assert one["drops.number"][0] == pytest.approx(300)
    for name in ("total.S(VI)", "air.lwc", "air.peak_supersaturation"):
        assert one[name].values == pytest.approx(other[name].values, rel=1e-4)


def test_a_size_table_gives_a_class_for_each_bin_that_holds_particles():
    table = {
        "lower radius [um]": [0.02, 0.04, 0.08],
        "upper radius [um]": [0.04, 0.08, 0.16],
        "number [1/cm3]": [500, 0, 90],
    }
    result = run(RISING | {f"{OWN}.size_table.fine": table, "aerosol.coarse.NaCl": "1 ug/m3"})
    number, radius = (result[f"drops_by_size.{one}"].values[0, 6:] for one in ("number", "dry_radius"))
    assert number == pytest.approx([500, 90])
    assert radius == pytest.approx(np.array([0.02, 0.08]) * (7 / (3 * np.log(2))) ** (1 / 3), rel=1e-3)
    assert result["air.drop_number"][-1] > 80


def test_sulfate_made_on_soot_lets_it_draw_water():
    coated = {"aerosol.fine.(NH4)2SO4": None, "aerosol.fine.soot": "1 ug/m3", "air.relative_humidity": "90 %"}
    result = run(coated | {"gas.SO2": "20 ppb", "process.gas_conversion.SO2": "10 %/h"})
    assert result["drops.kappa"][0] < 1e-3 < 0.3 < result["drops.kappa"][-1]
    assert result["air.lwc"][-1] > 1000 * result["air.lwc"][0]
    assert np.ptp(result["total.number"].values) == 0


def test_a_given_kappa_is_that_of_the_particle_as_it_came():
    result = run(RISING | REACTING | {f"{OWN}.kappa": 0.1})
    kappa, radius = (result[f"drops_by_size.{one}"].values for one in ("kappa", "dry_radius"))
    assert kappa[0] == pytest.approx(0.1, rel=1e-3)
    new = 1 - (radius[0] / radius[-1]) ** 3
    assert new.max() > 0.5
    assert kappa[-1] == pytest.approx(0.1 * (1 - new) + 0.7 * new, abs=0.1)


def test_a_salt_that_is_said_to_draw_no_water_still_runs():
    salt = {"aerosol.fine.(NH4)2SO4": None, "aerosol.fine.NaCl": "0.07 ug/m3", f"{OWN}.kappa": 0}
    result = run(salt | RISING | {"air.temperature": "257 K", "air.relative_humidity": "90 %", "gas.HNO3": "7 ppb"})
    assert result["drops.kappa"][0] < 0.01


def test_chemistry_fades_out_in_haze_and_the_result_says_so():
    haze = run(REACTING | {"air.relative_humidity": "90 %", "aerosol.fine.NH4NO3": "5 ug/m3"})
    assert haze["air.water_without_chemistry [%]"].values == pytest.approx(100)
    assert haze["gas.HNO3"][-1] < 1e-4
    assert haze.notes == (
        "condensation: over 1 % of the water was haze too strong for the chemistry to run for 10 min.",
    )
    assert run(REACTING | RISING)["air.water_without_chemistry [%]"][-1] < 0.1


def test_the_peak_does_not_depend_on_the_outputs():
    often, seldom = (run(RISING | {"time.output_every": every}) for every in ("0.25 s", "10 min"))
    peak = often["air.peak_supersaturation"].values
    assert peak == pytest.approx(np.maximum.accumulate(often["air.supersaturation"].values), abs=2e-4)
    assert seldom["air.peak_supersaturation"].values[-1] == pytest.approx(peak[-1], rel=1e-3)


def test_water_vapour_may_stand_for_the_humidity():
    vapour = run()["air.water_vapour [ppm]"].values[0]
    result = run({"air.relative_humidity": None, "air.water_vapour": f"{vapour} ppm"})
    assert result["air.relative_humidity"].values[0] == pytest.approx(98)


def test_dry_air_cools_at_the_dry_adiabatic_rate():
    result = run(RISING | {"air.relative_humidity": "1 %"})
    kelvin, pascal = result["air.temperature"].values, result["air.pressure"].values
    assert kelvin[0] - kelvin[-1] == pytest.approx(600 * 9.80665 / 1005, rel=1e-3)
    assert kelvin[-1] / kelvin[0] == pytest.approx((pascal[-1] / pascal[0]) ** (287.05 / 1005), rel=1e-5)
    assert result["air.height"][-1] == pytest.approx(600)


def test_any_process_that_removes_drops_removes_their_water_and_number():
    falling = process("falling", loss=aqbox.transfer("air", "ground", unit="cm/s")(lambda _: 5.0))
    result = run({"air.mixing_height": "100 m"}, falling)
    left = np.exp(-0.05 * 600 / 100)
    for name in ("total.number", "total.S(VI)", "total.water"):
        assert result[name][-1] / result[name][0] == pytest.approx(left, rel=1e-4)
    assert result["ground.number [1/m2]"][-1] == pytest.approx(
        100 * (1 - left) * result["drops.number [1/m3]"].values[0], rel=1e-4
    )
    assert result["ground.water"][-1] == pytest.approx(
        100 * (1 - left) * result["total.water [g/m3]"].values[0], rel=1e-4
    )


def test_dry_deposition_takes_haze_and_droplet_deposition_takes_drops():
    both = {
        "air.mixing_height": "100 m",
        "process.dry_deposition.aerosol": "1 cm/s",
        "process.droplet_deposition.law": "velocity",
    }
    haze = run(both | {"air.relative_humidity": "80 %"})
    assert haze["total.number"][-1] / haze["total.number"][0] == pytest.approx(np.exp(-0.06), rel=1e-3)
    fog = run(both | {"air.temperature": {"at": {"0 s": "283 K", "10 s": "281 K"}}})
    assert fog["ground.water.droplet_deposition"][-1] == pytest.approx(
        0.02 * 600 * fog["air.lwc"].values[1:].mean(), rel=0.05
    )
    assert fog["ground.water.dry_deposition"][-1] < 1e-3 * fog["ground.water"][-1]


def test_background_air_like_the_boxs_changes_nothing():
    same = {"process.ventilation.timescale": "5 min", "background.aerosol.fine.(NH4)2SO4": "3 ug/m3"}
    result = run(same | {"mechanism": NO_CHEMISTRY, f"{OWN}.kappa": 0.3})
    for name in ("air.relative_humidity", "drops_by_size.number", "drops_by_size.radius", "aerosol.fine.SO4-2"):
        assert result[name].values[-1] == pytest.approx(result[name].values[0], rel=1e-3), name


def test_entrained_air_brings_its_own_vapour_and_particles():
    deepening = {"air.mixing_height": stepping({"0 s": "100 m", "5 min": "200 m"}), "process.entrainment": {}}
    result = run(deepening | {f"{OWN}.background_vapour": "60 %", "background.aerosol.fine.(NH4)2SO4": "1.5 ug/m3"})
    assert result["total.number"][-1] / result["total.number"][0] == pytest.approx(0.75, rel=1e-3)
    assert result["total.water"][-1] / result["total.water"][0] == pytest.approx(0.8, rel=1e-4)


def test_emitted_mass_comes_as_particles_of_the_populations_sizes():
    result = run({"process.emissions.aerosol.fine.(NH4)2SO4": "18 ug/m3/h"})
    number, radius = (result[f"drops_by_size.{one}"].values for one in ("number", "dry_radius"))
    assert number[-1] == pytest.approx(2 * number[0], rel=1e-3)
    assert radius[-1] == pytest.approx(radius[0], rel=1e-3)


def test_a_class_may_settle_out_entirely():
    giant = {"aerosol.giant.NaCl": "5 ug/m3", f"{OWN}.median_radius.giant": "3 um", f"{OWN}.classes": 2}
    night = {"time.duration": "12 h", "time.output_every": "1 h", "process.parcel.heating": "-1 K/h"}
    scenario = growing(
        giant
        | night
        | {
            "air.mixing_height": "1 m",
            "process.droplet_deposition": {},
            "mechanism": NO_CHEMISTRY | {"species": ["NH4+", "SO4-2", "Na+", "Cl-"]},
        }
    )
    result = aqbox.run(scenario)
    assert 0 < result["drops_by_size.number"].values[-1, -1] < 1e-25
    assert np.isfinite(result["drops_by_size.radius"].values).all()


def test_a_run_in_two_halves_equals_the_whole(tmp_path):
    whole = growing(RISING | REACTING | {f"{OWN}.number.fine": "300 1/cm3", f"{OWN}.kappa": 0.4})
    half = whole.set({"time.duration": "5 min"})
    aqbox.run(half).save(tmp_path / "half.nc")
    second, at_once = aqbox.run(half, start=aqbox.open(tmp_path / "half.nc")), aqbox.run(whole)
    box = aqbox.Stepper(whole)
    for _ in range(5):
        box.step("2 min")
    for name in ("air.lwc", "air.peak_supersaturation", "air.temperature", "drops.S(VI)", "drops_by_size.dry_radius"):
        assert second[name].values[-1] == pytest.approx(at_once[name].values[-1], rel=2e-3), name
        assert box[name] == pytest.approx(at_once[name].values[-1], rel=2e-3), name


def test_members_may_differ_in_their_aerosol():
    scenario = growing(RISING | {f"{OWN}.number.fine": "300 1/cm3"})
    members = {f"{OWN}.number.fine [1/cm3]": [100, 2000], f"{OWN}.median_radius [um]": [0.03, 0.08]}
    together = aqbox.run(scenario, members)
    check_result(together, scenario)
    alone = aqbox.run(scenario.set({key: values[1] for key, values in members.items()}))
    assert together["air.peak_supersaturation"].values[1] == pytest.approx(
        alone["air.peak_supersaturation"].values, rel=1e-3
    )


def test_settings_that_cannot_act_as_meant_are_noted():
    table = {"radius [um]": [0.05, 0.1], "number [#/cm3]": [200, 100]}
    scenario = growing({f"{OWN}.size_table": table, "time.duration": "0 s"})
    notes = "\n".join(aqbox.run(scenario, {"aerosol.fine.(NH4)2SO4 [x]": [1, 2]}).notes)
    assert "varying it changes only the make-up" in notes
    assert "classes has no effect" in notes


def test_the_default_accuracy_holds():
    scenario = growing(REACTING | {"process.parcel.updraft": stepping({"0 s": "1 m/s", "5 min": "-1 m/s"})})
    assert_accurate(aqbox.run(scenario), aqbox.run(scenario.set({"solver.rtol": 1e-7})))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"air.lwc": "0.3 g/m3"}, "Leave air.lwc out"),
        ({"air.drop_radius": "5 um"}, "Leave air.drop_radius out"),
        ({"process.drop_spectrum": {}}, "Leave process.drop_spectrum out"),
        ({"process.nucleation_scavenging.share": 0.5}, "Leave process.nucleation_scavenging out"),
        ({"drops.NaCl": "1 uM"}, r"Give drops.NaCl under \[aerosol\]"),
        ({"air.relative_humidity": None}, "Give relative_humidity"),
        ({"air.relative_humidity": "100 %"}, "Start air.relative_humidity below 100 %"),
        ({"air.relative_humidity": {"at": {"0 s": "90 %", "10 min": "99 %"}}}, "only its first value"),
        (RISING | {"air.temperature": {"at": {"0 s": "283 K", "10 min": "280 K"}}}, "^[^-]*only its first value"),
        ({"aerosol.fine.(NH4)2SO4": None}, "drops need particles"),
        ({"aerosol.fine.(NH4)2SO4": "0 ug/m3"}, "needs some matter"),
        ({f"{OWN}.geometric_sd": None}, "geometric_sd.fine: missing"),
        ({f"{OWN}.median_radius.fien": "1 um"}, "Did you mean 'fine'"),
        ({f"{OWN}.median_radius": {"at": {"0 s": "0.1 um", "10 min": "0.2 um"}}}, "median_radius.*series"),
        ({f"{OWN}.median_diameter": "1 um"}, "'median_radius'. That is half the diameter"),
        ({f"{OWN}.insoluble": ["sot"]}, "insoluble"),
        ({f"{OWN}.classes": 1500, "aerosol.coarse.NaCl": "1 ug/m3"}, "limit is 2000"),
    ],
)
def test_what_cannot_work_is_refused_with_the_remedy(settings, words):
    with pytest.raises(aqbox.InputError, match=words):
        run(settings)


def test_a_parcel_needs_condensation():
    with pytest.raises(aqbox.InputError, match=r"needs \[process.condensation\]"):
        aqbox.example("urban-fog").set(RISING)


SALT_GASES = {
    "ka_NH4": {"equation": "NH4+ = NH3 + H+", "pK": 9.25},
    "henry_NH3": {"equation": "NH3(g) = NH3", "K": "60 M/atm"},
    "ka_H2SO4": {"equation": "H2SO4 = 2 H+ + SO4-2", "K": "10 M2"},
    "henry_H2SO4": {"equation": "H2SO4(g) = H2SO4", "K": "8.7e11 M/atm"},
}


def test_a_salt_draws_the_same_water_where_the_mechanism_has_its_gases():
    plain, with_gases = (
        run({"time.duration": "0 s", "mechanism": one})
        for one in (NO_CHEMISTRY, {"equilibrium": NO_CHEMISTRY["equilibrium"] | SALT_GASES})
    )
    for name in ("drops.number", "drops_by_size.dry_radius", "drops_by_size.kappa", "air.lwc"):
        assert with_gases[name].values == pytest.approx(plain[name].values, rel=1e-9), name


def test_sulfate_may_not_pass_between_classes_through_its_gas():
    sharing = {"mechanism": {"equilibrium": NO_CHEMISTRY["equilibrium"] | SALT_GASES}}
    sharing |= {"process.gas_absorption": {}, "process.speciation": {}}
    with pytest.raises(aqbox.InputError, match=r"H2SO4 hardly evaporates.*kinetic"):
        run(sharing)
    data = {"diffusivity.H2SO4": "1.3e-5 m2/s", "accommodation.H2SO4": 0.1}
    result = run(sharing | {f"process.gas_absorption.{key}": one for key, one in data.items()} | RISING)
    sulfate = result["drops_by_size.SO4-2 [ppb]"].values
    assert sulfate[-1, 2:] == pytest.approx(sulfate[0, 2:], rel=1e-3)


def test_a_neutral_salt_may_have_next_to_no_water():
    salt = {"aerosol.fine.(NH4)2SO4": None, "aerosol.fine.NaCl": "2 ug/m3", f"{OWN}.kappa": 0.02}
    result = run(salt | {"air.relative_humidity": "30 %", "air.temperature": "298.15 K"})
    assert result["drops.pH"].values == pytest.approx(7, abs=0.02)


def test_clear_air_thins_a_fog_and_never_supersaturates_it():
    cooled = {"air.temperature": {"at": {"0 s": "283 K", "4 min": "282 K", "10 min": "282 K"}}}
    deepening = {"air.mixing_height": stepping({"0 s": "100 m", "8 min": "200 m"}), "process.entrainment": {}}
    closed, mixed = (run(cooled | one | {"mechanism": NO_CHEMISTRY}) for one in ({}, deepening))
    assert mixed["air.lwc"][-1] / closed["air.lwc"][-1] == pytest.approx(0.5, rel=0.01)
    assert mixed["air.peak_supersaturation"][-1] == pytest.approx(
        closed["air.peak_supersaturation"][-1].item(), rel=0.01
    )


def test_a_host_that_mixes_the_amounts_mixes_water_and_number_too():
    members = {"aerosol.fine.(NH4)2SO4 [ug/m3]": [1, 5], "air.relative_humidity [%]": [90, 98]}
    boxes = aqbox.Stepper(growing({"mechanism": NO_CHEMISTRY}), members)
    before = {name: boxes[name] for name in ("total.water", "total.number")}
    boxes.set({name: (amount + amount[::-1]) / 2 for name, amount in boxes.amounts.items()})
    boxes.step("1 min")
    for name, values in before.items():
        assert boxes[name] == pytest.approx(values.mean(), rel=1e-10), name
    assert boxes["drops_by_size.dry_radius"][0] == pytest.approx(boxes["drops_by_size.dry_radius"][1], rel=1e-9)
