"""Ordinary inputs whose plain reading would be wrong: each gives the right value, a note or a refusal."""

import re
import tomllib

import attrs
import numpy as np
import pytest
from support.checked import last, run
from support.small_box import box, process, stepping

import aqbox

INSTANT = {"time.duration": "0 s"}
DRY = {"air.lwc": "0 g/m3", "time.duration": "1 h", "time.output_every": "1 h"}


def note_on(result, start):
    (note,) = (note for note in result.notes if note.startswith(start))
    return note


def advice(note, table):
    """The setting that a note gives, under its dotted name."""
    ((key, value),) = tomllib.loads(re.search(r'set (\w+ = "[^"]+")', note)[1]).items()
    return {f"{table}.{key}": value}


@pytest.mark.parametrize("elsewhere", [{"gas.NH3": "5 ppb"}, {"aerosol.NH4NO3": "9 ug/m3"}])
def test_a_balance_takes_only_what_its_own_reservoir_was_given(elsewhere):
    ions = INSTANT | elsewhere | {"drops.K+": "30 uM", "drops.NO3-": "10 uM"}
    with pytest.raises(aqbox.InputError, match=r"drops.balance: cations .* NH4\+ cannot balance. Name an anion"):
        run(ions | {"drops.balance": "NH4+"})
    assert last(run(ions | {"drops.balance": "Cl-"}), "total.Cl [nmol/m3]") == pytest.approx(6)


def test_a_balance_that_would_take_from_a_held_gas_is_noted_and_changes_nothing():
    ions = INSTANT | {"drops.NO3-": "100 uM", "process.speciation.activity": "ideal"}
    result = run(ions | {"drops.balance": "HCO3-"})
    assert "its gas is held" in note_on(result, "drops.balance")
    assert "H+ balances them" in note_on(result, "drops:")
    assert last(result, "drops.pH") == pytest.approx(4, abs=1e-3)


def test_a_balance_may_take_all_of_its_ion_and_no_more():
    ions = INSTANT | {"aerosol.K+": "7 nmol/m3", "aerosol.Na+": "3 nmol/m3", "aerosol.Cl-": "7 nmol/m3"}
    assert last(run(ions | {"aerosol.balance": "Na+"}), "total.Na") == pytest.approx(0, abs=1e-12)


def test_the_share_of_a_gap_counts_the_ions_of_salts():
    result = run(INSTANT | {"aerosol.Na2SO4": "24 nmol/m3", "aerosol.Mg+2": "2 nmol/m3"})
    assert "by 4 neq/m3 (4.0% of the ions)" in note_on(result, "aerosol:")


@pytest.mark.parametrize(
    ("duration", "every", "times"), [("2.2 h", "1.1 h", [0, 3960, 7920]), ("0.4 s", "0.1 s", [0, 0.1, 0.2, 0.3, 0.4])]
)
def test_times_are_the_numbers_that_were_written(duration, every, times):
    result = run({"time.duration": duration, "time.output_every": every})
    assert result["drops.pH"].time.values.tolist() == times


def test_a_series_that_ends_with_the_run_in_another_unit_covers_it():
    assert not run({"time.duration": "1.1 h", "air.temperature": {"at": {"0 s": "280 K", "66 min": "281 K"}}}).notes


@pytest.mark.parametrize(
    "settings",
    [
        {"constants.henry_O3.B": "-90 degC"},
        {"process.oxidation_o3.B1": "-90 °C"},
        {"process.oxidation_o3.B1": {"at": {"0 h": "-90 K", "1 h": "-162 degF"}}},
        {"mechanism": {"extends": "standard", "equilibrium": {"henry_O3": {"pK": 2, "B": "-90 degC"}}}},
        {
            "mechanism": {
                "extends": "standard",
                "reaction": {"r": {"equation": "O3 -> 1.5 O2", "k": "1 1/s", "B": "-90 C"}},
            }
        },
    ],
)
def test_a_slope_on_a_scale_with_an_offset_is_refused(settings):
    with pytest.raises(aqbox.InputError, match=r"slope or a difference\. Write '-90 K'"):
        box(settings)


@pytest.mark.parametrize(
    "members", [{"process.oxidation_o3.B1 [degC]": [1, 2]}, {"process.oxidation_o3.B1": ["1 K", "2 degC"]}]
)
def test_nor_can_members_give_one(members):
    with pytest.raises(aqbox.InputError, match="slope or a difference"):
        aqbox.run(box(), members)


def test_a_plugins_kelvin_in_celsius_is_a_temperature_with_a_note_and_a_jump_is_refused():
    @attrs.frozen
    class Frost(aqbox.Process):
        below: float = aqbox.parameter("273 K")

        @aqbox.diagnostic("frost.point [K]")
        def point(self):
            return self.below

    result = run({"process.frost.below": "-5 degC"}, Frost)
    assert last(result, "frost.point") == pytest.approx(268.15)
    assert "read as the temperature 268.15 K" in note_on(result, "process.frost.below")
    jump = aqbox.diagnostic("my.jump", needs=["air.temperature.jump [degC]"])(lambda _, jump: jump)
    with pytest.raises(aqbox.InputError, match="is a difference"):
        run({}, process("jumping", jump=jump))


@pytest.mark.parametrize(
    ("settings", "left"),
    [
        ({"aerosol.CaCO3": "2 ppb", "gas.HNO3": "9 ppb"}, 0),
        ({"aerosol.CaCO3": "2 ppb", "gas.HNO3": "1 ppb", "aerosol.NaCl": "5 ppb"}, 1.5),
        ({"aerosol.coarse.MgCO3": "2 ppb", "aerosol.coarse.H2SO4": "0.5 ppb"}, 1.5),
        ({"aerosol.CaCO3": "2 ppb", "aerosol.NH4HSO4": "500 ppb"}, 0),
        ({"aerosol.NaHCO3": "2 ppb", "gas.HNO3": "0.5 ppb"}, 1.5),
        ({"aerosol.CaCO3": "2 ppb", "aerosol.fine.H2SO4": "5 ppb"}, 2),
    ],
)
def test_acid_drives_co2_out_of_dry_carbonate(settings, left):
    result = run(DRY | settings | {"gas.CO2": "0 ppb"})
    assert [last(result, f"{one} [ppb]") for one in ("aerosol.C(IV)", "gas.CO2")] == pytest.approx(
        [left, 2 - left], abs=1e-3
    )


def is_supersaturated(solid, settings):
    ideal = {"process.speciation.activity": "ideal", "time.duration": "1 s"}
    return any(f"supersaturated with {solid}" in note for note in run(ideal | settings).notes)


@pytest.mark.parametrize("ph", [2, 4, 6])
def test_iron_past_its_solubility_with_all_its_hydroxides_is_noted(ph):
    most = 10**4.891 * (10 ** (-3 * ph) + 10 ** (-2.19 - 2 * ph) + 10 ** (-5.67 - ph) + 10**-12.56)
    found = [
        is_supersaturated("Fe(OH)3", {"drops.pH": {"held": ph}, "drops.Fe+3": f"{f * most} M"}) for f in (0.98, 1.02)
    ]
    assert found == [False, True]


def test_calcite_is_watched_in_activities_and_a_solid_that_forms_is_not():
    # 10^-8.48 over the carbonate that 420 ppm of CO2 gives at pH 8.
    most, held = 10**-8.48 / (420e-6 * 0.034 * 4.3e-7 * 4.68e-11 / 1e-16), {"drops.pH": {"held": 8}}
    assert [is_supersaturated("CaCO3", held | {"drops.Ca+2": f"{f * most} M"}) for f in (0.98, 1.02)] == [False, True]
    assert not is_supersaturated(
        "CaCO3", held | {"drops.Ca+2": f"{1.02 * most} M", "process.speciation.activity": "davies"}
    )
    assert not is_supersaturated("Fe(OH)3", held | {"drops.Fe+3": "1 mM", "mechanism": "jacob1983"})


@pytest.mark.parametrize(
    ("settings", "start"),
    [
        ({"drops.KCl": "2 M"}, "speciation: drops.ionic_strength [M] was outside 0 to 0.5"),
        ({"gas.SO2": "3 ppb", "gas.NO2": "9 ppb", "drops.pH": {"held": 4}}, "oxidation_no2: drops.pH was outside"),
        ({"drops.Fe+3": "0.4 mM", "drops.pH": {"held": 5}}, "iron_hydroxide: the drops are supersaturated"),
        ({"air.lwc": "0 g/m3", "aerosol.NaNO3": "2 mg/m3"}, "haze_partitioning: aerosol.N(V)"),
    ],
)
def test_a_run_of_no_time_has_the_range_notes_of_a_short_one(settings, start):
    instant, short = (run(settings | {"time.duration": duration}) for duration in ("0 s", "1 s"))
    assert note_on(instant, start) == note_on(short, start).replace(" for 1 s", "")


def test_a_range_note_counts_the_members_of_every_model():
    members = {"drops.KCl [M]": [2, 0.1, 2], "process.oxidation_h2o2.law": ["jacob1983"] * 2 + ["hoffmann_calvert"]}
    result = aqbox.run(box(INSTANT | {"drops.KCl": "1 M"}), members, workers=1)
    assert note_on(result, "speciation").endswith("in 2 of 3 members.")


def test_a_note_on_some_members_says_how_many():
    settings = {"air.drop_radius": "5 um", "air.wind_speed": "1 m/s", "gas.SO2": "1 ppb"}
    result = aqbox.run(box(settings), {"process.gas_absorption.law": ["kinetic", "equilibrium"]}, workers=1)
    assert note_on(result, "air.drop_radius").endswith("This holds for 1 of 2 members.")
    assert "members" not in note_on(result, "air.wind_speed")


def test_water_in_any_member_counts_for_the_notes():
    assert not aqbox.run(box({"drops.pH": {"held": 4}}), {"air.lwc [g/m3]": [0, 0.2]}, workers=1).notes


def test_two_notes_on_one_process_are_both_kept():
    notes = {name: aqbox.note(lambda _, text=name: text) for name in ("first", "second")}
    telling = process("telling", value=aqbox.diagnostic("my.value")(lambda _: 1.0), **notes)
    assert run({}, telling).notes == ("process.telling: first", "process.telling: second")


def test_a_mechanism_can_watch_a_solid_of_its_own():
    barite = {"equation": "BaSO4(s) = Ba+2 + SO4-2", "pK": 10}
    tables = {"mechanism": {"extends": "standard", "species": ["Ba+2"], "solubility": {"barite": barite}}}
    assert [is_supersaturated("BaSO4", tables | {"drops.BaSO4": f"{c} uM"}) for c in (9, 11)] == [False, True]


@pytest.mark.parametrize(
    ("spectrum", "share", "radius_squared"),
    [
        ({"law": "lognormal", "median_radius": "12 um"}, "27.6 % .* above", 144 * np.exp(8 * np.log(1.5) ** 2)),
        ({"law": "lognormal", "median_radius": "1 um"}, "11.2 % .* below", np.exp(8 * np.log(1.5) ** 2)),
        ({"mean_radius": "10 um"}, "24.1 % .* above", 42 * (10 / 3) ** 2),
    ],
)
def test_water_outside_the_classes_is_noted_and_the_advice_brings_it_in(spectrum, share, radius_squared):
    settings = INSTANT | {"process.drop_spectrum": spectrum | {"classes": 60}}
    note = note_on(run(settings), "process.drop_spectrum")
    assert re.search(share, note)
    result = run(settings | advice(note, "process.drop_spectrum"))
    assert not result.notes
    mean = (result["drops_by_size.radius"] ** 2 * result["drops_by_size.water_share"]).sum()
    assert float(mean) == pytest.approx(radius_squared, rel=5e-3)


def test_a_note_of_a_process_sees_every_member():
    result = aqbox.run(
        box(INSTANT | {"process.drop_spectrum": {}}), {"process.drop_spectrum.mean_radius [um]": [3, 10]}
    )
    assert "up to 24.1 %" in note_on(result, "process.drop_spectrum")


@pytest.mark.parametrize("water", ["50 ug/m3", stepping({"0 min": "0.2 g/m3", "5 min": "50 ug/m3"})])
def test_water_below_the_threshold_is_noted_and_the_advice_makes_drops(water):
    note = note_on(run({"air.lwc": water}), "air.lwc:")
    assert "lwc_threshold" in note
    assert run({"air.lwc": water} | advice(note, "air"))["air.fog"].all()


def test_ventilation_that_strips_a_gas_of_all_air_is_noted_and_the_advice_keeps_it():
    settings = {"gas.CO2": "380 ppm", "process.ventilation.timescale": "5 min"}
    assert "[background.gas]" in note_on(run(settings), "gas.CO2")
    for remedy in ({"background.gas.CO2": "380 ppm"}, {"gas.CO2": {"held": "380 ppm"}}):
        result = run(settings | remedy)
        assert not result.notes
        assert last(result, "gas.CO2 [ppm]") == pytest.approx(380, rel=1e-4)


def test_kinetic_uptake_in_no_time_is_noted_and_the_advice_gives_rates():
    settings = INSTANT | {
        "gas.SO2": "1 ppb",
        "gas.H2O2": "1 ppb",
        "air.drop_radius": "5 um",
        "process.gas_absorption.law": "kinetic",
    }
    assert re.search("0 s .* H2O2 or SO2", note_on(run(settings), "process.gas_absorption"))
    for remedy in ({"time.duration": "3 min"}, {"process.gas_absorption.law": "equilibrium"}):
        assert last(run(settings | remedy), "rate.S(VI).oxidation_h2o2") > 0.1


TWO_CLOUDS = {
    "air.lwc": stepping({"0 min": "0.3 g/m3", "3 min": "0 g/m3", "7 min": "0.3 g/m3"}),
    "aerosol.fine.K2SO4": "10 nmol/m3",
    "aerosol.coarse.NaCl": "30 nmol/m3",
}
CLASSES = [{"radius": "4 um", "water": 0.7, "nuclei": "fine"}, {"radius": "15 um", "water": 0.3, "nuclei": "coarse"}]


def test_modes_that_merge_are_noted_and_the_advice_keeps_them_apart():
    settings = TWO_CLOUDS | {
        "process.drop_spectrum": {"law": "given", "classes": CLASSES},
        "aerosol.MgCl2": "1 nmol/m3",
    }
    result = run(settings | advice(note_on(run(settings), "aerosol.residue"), "aerosol"))
    assert not result.notes
    assert result["drops_by_size.Na+"][-1].values == pytest.approx([0, 30 / 0.09], abs=1e-6)
    between = [float(result[f"aerosol.{name}"][5]) for name in ("fine.K", "coarse.Na", "fine.Mg", "coarse.Mg")]
    assert between == pytest.approx([20, 30, 0.7, 0.3])


def test_without_classes_residue_returns_by_the_mass_of_the_nuclei():
    result = run(TWO_CLOUDS | {"aerosol.residue": "nuclei"})
    fine, coarse = 10 * 174.26, 30 * 58.44
    assert float(result["aerosol.coarse.Na"][5]) == pytest.approx(30 * coarse / (fine + coarse), rel=1e-3)


def test_drops_with_no_nuclei_leave_their_residue_to_the_default_population():
    settings = {
        "air.lwc": TWO_CLOUDS["air.lwc"],
        "drops.NaCl": "10 uM",
        "aerosol.residue": "nuclei",
        "aerosol.fine": {},
    }
    assert float(run(settings)["aerosol.default.Na"][5]) == pytest.approx(3)
