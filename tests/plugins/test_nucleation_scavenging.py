import numpy as np
import pytest
from scipy.stats import lognorm
from support.sites import TWO_SIZES, at, close, hours, in_drops, run_site, series, site

import aqbox

SALT = {"aerosol.NaCl": "100 nmol/m3", "air.lwc": "0.2 g/m3"}
FALLING = {"process.droplet_deposition.velocity": "2 cm/s"}


def scavenging(**settings):
    return {f"process.nucleation_scavenging.{key}": value for key, value in settings.items()}


def share_in_drops(result, ion="Na+"):
    return in_drops(result, ion) / result[f"total.{ion} [nmol/m3]"].values


def mass_above(constant, supersaturation, median=0.5, width=2):
    return lognorm(np.log(width), scale=median).sf((constant / supersaturation) ** (2 / 3))


@pytest.mark.parametrize(
    ("settings", "share"),
    [
        ({}, 1),
        ({"share": 1}, 1),
        ({"share": "40 %"}, 0.4),
        ({"share": 0}, 0),
        ({"law": "lwc"}, 0.6),
        ({"law": "lwc", "share": 0.5, "full_lwc": "0.1 g/m3"}, 0.5),
        ({"law": "kohler"}, mass_above(4.93e-5, 1e-3)),
        ({"law": "kohler", "supersaturation": "0 %"}, 0),
        ({"law": "kohler", "supersaturation": "0.03 %", "salt": "NaCl"}, mass_above(3.68e-5, 3e-4)),
        (
            {"law": "kohler", "median_diameter": "100 nm", "geometric_sd": 1.5, "share": 0.8},
            0.8 * mass_above(4.93e-5, 1e-3, 0.1, 1.5),
        ),
        ({"law": "kohler", "activation_constant": "2e-4 um1.5"}, mass_above(2e-4, 1e-3)),
    ],
)
def test_each_law_gives_its_share_from_the_start_and_holds_it_as_drops_fall(settings, share):
    result = run_site(SALT, FALLING, scavenging(**settings))
    assert share_in_drops(result) == close(share)
    assert result["total.Na [nmol/m3]"].values == close(100 * np.exp(-share * 72 / 300 * hours(result)))


def test_the_share_follows_thickening_fog_and_thinning_fog_releases_nothing():
    water = series("g/m3", {0: 0, 2: 0.2, 3: 0.2, 6: 0.02})
    result = run_site(SALT, scavenging(law="lwc"), {"air.lwc": water})
    assert share_in_drops(result) == close(np.minimum(0.3 * hours(result), 0.6), abs=1e-3)
    assert at(result, "drops.Na+", 6) == close(60 / 0.02)


def test_fog_that_forms_in_one_step_activates_at_once_and_each_fog_starts_afresh():
    water = series("g/m3", {0: 0, 1: 0.3, 2: 0, 3: 0.1, 4: 0, 5: 0.2}, steps=True)
    result = run_site(SALT, scavenging(law="lwc"), {"air.lwc": water})
    assert share_in_drops(result)[2:11:2] == close([0.9, 0, 0.3, 0, 0.6])


@pytest.mark.parametrize("share", [0.5, 1])
@pytest.mark.parametrize(
    "arrival",
    [
        {"process.emissions.aerosol.NaCl": "50 nmol/m3/h"},
        {"process.ventilation.timescale": "3 h", "background.aerosol.NaCl": "200 nmol/m3"},
        {
            "air.mixing_height": series("m", {0: 300, 1.25: 600}, steps=True),
            "process.entrainment": {},
            "background.aerosol.NaCl": "200 nmol/m3",
        },
    ],
    ids=["emitted", "ventilated", "entrained"],
)
def test_particles_that_arrive_in_fog_are_scavenged_too(arrival, share):
    result = run_site(SALT, FALLING, arrival, scavenging(share=share) if share < 1 else {})
    assert share_in_drops(result) == close(share)


def test_solute_that_came_from_the_gas_does_not_count_as_nuclei():
    result = run_site(SALT, FALLING, scavenging(share=0.5), {"process.emissions.gas.HNO3": "10 ppb/h"})
    assert share_in_drops(result) == close(0.5)


def test_each_population_has_its_own_share_and_dry_velocity():
    shares = scavenging(share={"default": 0.8, "fine": 0.2})
    dry = {"process.dry_deposition.aerosol": {"default": "0.5 cm/s", "fine": "0.1 cm/s"}}
    result = run_site(SALT, FALLING, shares, dry, {"aerosol.fine.KCl": "100 nmol/m3"})
    for ion, share, dry_velocity in (("Na+", 0.8, 0.5), ("K+", 0.2, 0.1)):
        velocity = 36 * (share * 2 + (1 - share) * dry_velocity)
        assert share_in_drops(result, ion) == close(share)
        assert result[f"total.{ion} [nmol/m3]"].values == close(100 * np.exp(-velocity / 300 * hours(result)))


def test_each_population_is_one_mode_for_kohler():
    modes = scavenging(law="kohler", median_diameter={"fine": "0.05 um"})
    result = run_site(SALT, modes, {"aerosol.fine.KCl": "100 nmol/m3"})
    assert share_in_drops(result, "K+") == close(mass_above(4.93e-5, 1e-3, 0.05))
    assert share_in_drops(result, "Na+") == close(mass_above(4.93e-5, 1e-3, 0.5))


def test_the_share_holds_when_classes_fall_at_different_speeds():
    result = run_site(SALT, TWO_SIZES, scavenging(law="lwc"), {"process.droplet_deposition.law": "stokes"})
    assert share_in_drops(result) == close(0.6)


def test_a_share_may_rise_with_time():
    result = run_site(SALT, scavenging(share=series("%", {0: 30, 6: 90})))
    assert share_in_drops(result) == close(0.3 + 0.1 * hours(result))


def test_members_have_their_own_supersaturation():
    members = {"process.nucleation_scavenging.supersaturation [%]": [0.03, 0.2]}
    result = aqbox.run(site(SALT, scavenging(law="kohler")), members=members)
    assert result["drops.Na+"].values[:, -1] / 500 == close(mass_above(4.93e-5, np.array([3e-4, 2e-3])))


def test_unactivated_acid_leaves_the_ph_alone():
    acid = {"air.lwc": "0.2 g/m3", "gas.CO2": "0 ppm", "process.speciation.activity": "ideal"}
    half = run_site(acid, scavenging(share=0.5), {"aerosol.H2SO4": "20 nmol/m3"})
    whole = run_site(acid, {"aerosol.H2SO4": "10 nmol/m3"})
    assert at(half, "drops.pH", 6) == pytest.approx(at(whole, "drops.pH", 6), abs=1e-6)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"share": 90}, "share: must lie between 0 and 1"),
        ({"share": {"corse": 0.5}}, "'coarse'"),
        ({"law": "kohler", "supersaturation": 0.1}, "supersaturation: must lie between"),
        ({"law": "kohler", "geometric_sd": 1}, "geometric_sd: must lie between"),
        ({"law": "koehler"}, "'kohler'"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(aqbox.InputError, match=message):
        run_site(SALT, {"aerosol.coarse.KCl": "1 ug/m3"}, scavenging(**settings))
