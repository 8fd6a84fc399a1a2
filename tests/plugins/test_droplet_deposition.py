import numpy as np
import pytest
from scipy.integrate import quad
from support.sites import TWO_SIZES, at, close, hours, run_site, series, site

import aqbox
from aqbox_plugins.transport.droplet_deposition import cylinder_efficiency, fir_efficiency

FOG = {"aerosol.NaCl": "100 nmol/m3", "air.lwc": "0.2 g/m3", "time.duration": "1 h"}
SPEED = "drops.deposition_velocity [cm/s]"
EFFICIENCY = {"fir": fir_efficiency, "cylinder": cylinder_efficiency}


def deposition(law, **settings):
    return {f"process.droplet_deposition.{key}": value for key, value in {"law": law, **settings}.items()}


def settling(radius):
    """In m/s, for a radius in um."""
    return 1000 * 9.81 * (2e-6 * radius) ** 2 / (18 * 1.74e-5)


def turbulent(radius, friction=0.1, ratio=0.05):
    return settling(radius) / (1 - ratio ** (settling(radius) / (0.4 * friction)))


def canopy(radius, wind, fit="fir", area=0.2):
    def caught(depth):
        local = wind * np.exp(-2.5 * depth)
        return EFFICIENCY[fit](settling(radius) / 9.81 * local / 5e-4) * local * area

    return settling(radius) + quad(caught, 0, 1, limit=200)[0]


LAWS = {
    "velocity": (deposition("velocity", velocity="3 cm/s"), lambda radius: 0.03 + 0 * radius),
    "stokes": (deposition("stokes"), settling),
    "turbulent": (deposition("turbulent"), turbulent),
    "fir": (deposition("canopy", area_index=0.2), np.vectorize(lambda radius: canopy(radius, 3))),
    "cylinder": (
        deposition("canopy", area_index=0.2, impaction="cylinder"),
        np.vectorize(lambda radius: canopy(radius, 3, "cylinder")),
    ),
}


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(
    ("drops", "radii", "shares"),
    [({"air.drop_radius": "10 um"}, [10.0], [1.0]), (TWO_SIZES, [5.0, 15.0], [0.25, 0.75])],
    ids=["bulk", "two sizes"],
)
def test_each_class_falls_at_its_own_speed(law, drops, radii, shares):
    settings, speed = LAWS[law]
    result = run_site(FOG, settings, drops, {"air.wind_speed": "3 m/s"})
    speeds = speed(np.array(radii))
    left = 100 * np.exp(-np.outer(hours(result), speeds * 3600 / 300)) @ shares
    assert result["total.Na [nmol/m3]"].values == close(left)
    assert result["ground.Na [nmol/m2]"].values == close((100 - left) * 300)
    assert result[SPEED].values == close(100 * speeds @ shares)
    # 0.2 g/m3 is 2e-4 mm of water in each metre of air.
    assert result["ground.water_flux [mm/h]"].values == close(speeds @ shares * 3600 * 2e-4)
    assert result["air.lwc"].values == close(0.2)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("drops", [{"air.drop_radius": "10 um"}, TWO_SIZES], ids=["bulk", "two sizes"])
def test_no_water_falls_in_clear_air(law, drops):
    result = run_site(FOG, LAWS[law][0], drops, {"air.wind_speed": "3 m/s", "air.lwc": "0.0005 g/m3"})
    assert (result["ground.water_flux"] == 0).all()
    assert (result["ground.Na"] == 0).all()


def test_a_soluble_gas_falls_at_its_dissolved_share():
    result = run_site(FOG, deposition("velocity"), {"gas.H2O2": "1 ppb"})
    dissolved = 1 - at(result, "gas.H2O2", 0)
    assert 0.5 < dissolved < 0.9
    assert result["total.H2O2"].values == close(np.exp(-dissolved * 72 / 300 * hours(result)))


def test_solids_fall_with_their_drops():
    result = run_site(FOG, deposition("velocity"), {"aerosol.soot": "10 ug/m3"})
    assert at(result, "ground.soot [ug/m2]", 1) == close(3000 * -np.expm1(-72 / 300))


@pytest.mark.parametrize(
    "settings",
    [
        deposition("turbulent", friction_velocity="0 m/s"),
        deposition("turbulent", from_wind=True),
        deposition("canopy"),
    ],
)
def test_in_a_calm_drops_only_settle(settings):
    result = run_site(FOG, settings, {"air.drop_radius": "10 um", "air.wind_speed": "0 m/s"})
    assert result[SPEED].values == close(100 * settling(10))


def test_the_friction_velocity_may_follow_the_wind():
    settings = deposition("turbulent", from_wind=True, wind_height="3 m", roughness_length="5 cm")
    air = {"air.drop_radius": "10 um", "air.wind_speed": series("m/s", {0: 1, 1: 3})}
    friction = 0.4 * np.array([1, 2, 3]) / np.log(60)
    assert run_site(FOG, settings, air)[SPEED].values == close(100 * turbulent(10, friction))


def test_dense_foliage_takes_drops_no_faster_than_turbulence_brings_them():
    air = {"air.drop_radius": "10 um", "air.wind_speed": "4 m/s"}
    result = run_site(FOG, air, deposition("canopy", area_index=50, friction_ratio=0.2))
    assert result[SPEED].values == close(100 * (settling(10) + 0.8**2 / 4))


@pytest.mark.parametrize("fit", EFFICIENCY)
def test_the_height_integral_is_right_where_a_fit_is_cut_off_inside_the_canopy(fit):
    radii = np.geomspace(0.5, 30, 25)
    forest = deposition("canopy", area_index=0.2, impaction=fit) | {"air.wind_speed": "3 m/s"}
    result = aqbox.run(site(FOG, forest, {"air.drop_radius": "1 um"}), members={"air.drop_radius [um]": radii})
    assert result[SPEED].values[:, 0] == close([100 * canopy(radius, 3, fit) for radius in radii])


def test_members_have_their_own_canopy():
    scenario = site(FOG, TWO_SIZES, deposition("canopy"), {"air.wind_speed": "1 m/s"})
    winds, areas = [2, 3, 8], [0.1, 0.3, 0.2]
    members = {
        "air.wind_speed [m/s]": winds,
        "process.droplet_deposition.area_index": areas,
        "process.droplet_deposition.wind_decay": [2.5, 2.5, 2.5],
    }
    speeds = aqbox.run(scenario, members=members)["drops_by_size.deposition_velocity [m/s]"].values[:, 0]
    expected = [[canopy(r, wind, area=area) for r in (5, 15)] for wind, area in zip(winds, areas, strict=True)]
    assert speeds == close(np.array(expected))


@pytest.mark.parametrize("fit", EFFICIENCY)
def test_an_efficiency_never_falls_and_lies_between_zero_and_one(fit):
    efficiency = EFFICIENCY[fit](np.append(0, np.geomspace(1e-6, 1e6, 2000)))
    assert efficiency[0] == 0
    assert efficiency[-1] < 1
    assert (np.diff(efficiency) >= 0).all()


def test_drops_too_large_for_stokes_law_get_a_note():
    result = run_site(FOG, deposition("stokes"), {"air.drop_radius": "100 um"})
    assert any("droplet_deposition" in note and "radius" in note for note in result.notes)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        (deposition("velocity") | {"air.mixing_height": None}, "mixing_height"),
        (deposition("stokes"), "drop_radius"),
        (deposition("turbulent"), "drop_radius"),
        (deposition("turbulent", from_wind=True) | {"air.drop_radius": "10 um"}, "wind_speed"),
        (deposition("canopy") | {"air.drop_radius": "10 um"}, "wind_speed"),
    ],
)
def test_a_missing_input_is_named(changes, key):
    with pytest.raises(aqbox.InputError, match=rf"(?s)droplet_deposition.*Add {key} = .* under \[air\]"):
        run_site(FOG, changes)
