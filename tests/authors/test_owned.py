"""State, water and activities that plugins own."""

import math

import numpy as np
import pytest
from support import owners
from support.checked import last, run
from support.junctions import CLASSES, FALLING, POLLUTED
from support.owners import RADII, WATER_PER_MOLE, Brine, Cooling, Exposure, Growth, Haze, Heating, OwnDavies
from support.scenario_files import command
from support.small_box import assert_accurate, box, inert, process, stepping, why_called

import aqbox
from aqbox.testing import check_process

NO_WATER = {"air.lwc": None}
HUMID = NO_WATER | {"air.relative_humidity": "98 %"}
SALTY = {"aerosol.NaCl": "10 umol/m3"}
STRENGTH = "drops.ionic_strength [M]"


def state(name="air.x", first=1.0, **options):
    return aqbox.state(name, **options)(lambda self, *needs: first)


def tendency(of="air.x [1/s]", rate=1.0, needs=()):
    return aqbox.tendency(of, needs=needs)(lambda self, *needs: rate)


def water(function=lambda self: 0.1, **options):
    return aqbox.water(**options)(function)


def activities(function, needs=(STRENGTH,)):
    return aqbox.activities(needs=needs)(function)


def test_tendencies_add_up_and_the_chemistry_follows():
    result = run(POLLUTED | {"air.temperature": "15 degC", "time.duration": "1 h"}, Cooling, Heating)
    minutes = result["air.temperature"].time.values / 60
    gap = (288.15 - 280) * np.exp(-minutes / 20)
    np.testing.assert_allclose(result["air.temperature [K]"], 280 + gap, atol=0.002)
    np.testing.assert_allclose(result["air.warming"], -gap / 20, atol=1e-4)
    series = {"at": {f"{time:g} min": f"{280 + one} K" for time, one in zip(minutes, gap, strict=True)}}
    prescribed = run(POLLUTED | {"air.temperature": series, "time.duration": "1 h"})
    assert_accurate(result, prescribed)


def test_members_start_from_their_own_values():
    members = {"air.temperature [K]": [280, 300], "process.cooling.timescale [min]": [5, 10]}
    found = aqbox.run(box({}, Cooling), members)["air.temperature [K]"][:, -1]
    np.testing.assert_allclose(found, [278 + 2 * math.exp(-2), 278 + 22 * math.exp(-1)], atol=0.002)


def test_a_state_of_the_drops_waits_in_clear_air():
    fog = stepping({"0 min": "0.3 g/m3", "2 min": "0 g/m3", "7 min": "0.3 g/m3"})
    settings = {"mechanism": inert(), "air.lwc": fog, "drops.pH": {"held": 4}}
    result = aqbox.run(box(settings | CLASSES, Exposure))
    np.testing.assert_allclose(result["drops_by_size.exposure"][-1], 1e-4 * 300, rtol=1e-6)
    assert last(result, "drops.exposure") == pytest.approx(1e-4 * 300)


def test_a_state_may_start_from_the_amounts_and_drive_a_flux():
    memory = process(
        "memory",
        first=aqbox.state("air.first_SO2 [ppb]", needs=["gas.SO2 [ppb]"])(lambda self, so2: so2),
        source=aqbox.transfer("outside", "gas", of="SO2(g)", unit="ppb/min", needs=["air.first_SO2 [ppb]"])(
            lambda self, first: first
        ),
    )
    assert last(run(NO_WATER | {"gas.SO2": "2 ppb"}, memory), "gas.SO2") == pytest.approx(22)


def test_drops_grow_warm_the_air_and_keep_their_solutes():
    result = run(NO_WATER | {"mechanism": inert(), "aerosol.NaCl": "1 ppb"}, Growth)
    radius = np.sqrt(RADII**2 + 0.05 * result["air.lwc"].time.values[:, None])
    each = 30 * 4e-6 / 3 * np.pi * radius**3
    lwc = each.sum(axis=1)
    np.testing.assert_allclose(result["drops_by_size.radius"], radius, rtol=5e-4)
    np.testing.assert_allclose(result["drops_by_size.water_share"], each / lwc[:, None], rtol=2e-3)
    np.testing.assert_allclose(result["air.lwc"], lwc, rtol=2e-3)
    np.testing.assert_allclose(result["air.temperature [K]"], 298.15 + 2 * (lwc - lwc[0]), atol=0.002)
    np.testing.assert_allclose(result["drops_by_size.Na+ [ppb]"], np.broadcast_to(each[0] / lwc[0], each.shape), 1e-9)
    assert last(result, "air.fog_time [min]") == pytest.approx(10)


def test_owned_water_is_fog_only_above_the_threshold():
    rising = process("rising", water=water(lambda _, time: 1e-3 + time / 1000, needs="time.elapsed [s]"))
    scenario = box(NO_WATER | SALTY | {"air.lwc_threshold": "0.151 g/m3"}, rising)
    result = aqbox.run(scenario)
    assert (result["air.fog"] == (result["air.fog"].time > 150)).all()
    assert last(result, "air.fog_time [s]") == pytest.approx(450, abs=0.1)
    assert (result["air.liquid_water"] == result["air.lwc"]).all()
    assert np.isfinite(result["drops.pH"]).all()
    np.testing.assert_allclose(result["drops.Na+ [umol/m3]"], 10)
    stepper = aqbox.Stepper(scenario)
    for _ in range(3):
        stepper.step("100 s")
    assert stepper["air.fog_time [s]"] == pytest.approx(150, abs=0.1)


def test_owned_water_may_add_to_the_scenarios_fog():
    adding = process(
        "adding",
        water=water(lambda _, fog: fog + 1e-4, needs="air.lwc [g/m3]"),
        source=aqbox.transfer("outside", "gas", of="SO2(g)", unit="ppb/min", during="fog")(lambda _: 1.0),
    )
    fog = stepping({"0 min": "0 g/m3", "2 min": "0.3 g/m3", "7 min": "0 g/m3"})
    result = run({"air.lwc": fog} | SALTY, adding)
    np.testing.assert_allclose(result["air.liquid_water"], result["air.lwc"] + 1e-4)
    np.testing.assert_allclose(result["drops.Na+ [umol/m3]"], 10)
    assert last(result, "air.fog_time [min]") == pytest.approx(5)
    assert last(result, "total.S") == pytest.approx(5)
    assert "100 ug/m3 of water" in repr(result)


def test_every_aqueous_process_runs_in_water_that_a_plugin_owns():
    settings = POLLUTED | FALLING | {"process.gas_absorption.law": "kinetic", "air.drop_radius": "8 um"}
    assert_accurate(
        run(settings | NO_WATER, process("steady", water=water(lambda self: 300, unit="mg/m3"))), run(settings)
    )


def test_water_that_depends_on_its_solutes():
    humidity = {"air.relative_humidity": {"at": {"0 min": "80 %", "10 min": "99.9 %"}}}
    result = run(NO_WATER | humidity | {"aerosol.NaCl": "100 nmol/m3"}, Haze)
    fraction = result["air.relative_humidity [1]"]
    # The H+ of carbonic acid is among the solutes too.
    np.testing.assert_allclose(result["air.lwc"], WATER_PER_MOLE * 2e-7 * fraction / (1 - fraction), rtol=1e-4)


def test_each_class_of_haze_has_the_water_of_its_own_solutes():
    shares = np.array([[0.1, 0.2, 0.7]])

    class Sized(Haze):
        nuclei = aqbox.diagnostic("drops.nuclei_share")(lambda self: shares)
        radius = aqbox.diagnostic("drops.radius [um]")(lambda self: RADII)
        classes = aqbox.SizeClasses(3)

    result = run(HUMID | {"aerosol.NaCl": "100 nmol/m3"}, Sized)
    np.testing.assert_allclose(result["drops_by_size.water_share"][-1], shares[0], rtol=1e-4)
    assert last(result, "air.lwc") == pytest.approx(WATER_PER_MOLE * 2e-7 * 49, rel=1e-4)


def test_a_water_function_that_tells_symbols_from_arrays_is_not_trusted():
    sly = water(lambda _, t: 0.3 if isinstance(t, np.ndarray) else 0.1, needs="time.elapsed [s]")
    assert last(run(NO_WATER, process("sly", water=sly)), "air.lwc") == pytest.approx(0.3)


def test_sulfate_that_is_made_in_haze_draws_water():
    result = run(POLLUTED | HUMID | {"gas.NH3": "20 ppb", "gas.HNO3": None}, Haze)
    assert last(result, "air.lwc") > 1.001 * result["air.lwc"][0]
    solutes = sum(result[f"{name} [M]"] for name in owners.SOLUTES.removesuffix(" [M]").split(" + "))
    np.testing.assert_allclose(solutes, 1000 / WATER_PER_MOLE * 0.02 / 0.98, rtol=1e-6)


class Looping(OwnDavies):
    def log_coefficient(self, slope, strength):
        strength = np.array(strength, dtype=float)
        strength[strength > 0.5] = 0.5
        return super().log_coefficient(np.array(slope, dtype=float), strength)


class OldRoute(aqbox.Process):
    name = "speciation"
    law = "old_route"

    def contributions(self, box):
        yield aqbox.Speciation(linear_term=0.3, max_ionic_strength=0.5)
        yield aqbox.diagnostic("water.debye_huckel_a")(lambda self: self.slope)


@pytest.mark.parametrize("model", [OwnDavies, Looping, OldRoute])
def test_davies_by_another_route_gives_the_same(model, monkeypatch):
    settings = POLLUTED | CLASSES | {"air.lwc": "0.01 g/m3"}
    builtin = run(settings)
    monkeypatch.setattr(OldRoute, "slope", last(builtin, "water.debye_huckel_a"), raising=False)
    result = run(settings, model)
    assert_accurate(result, builtin)
    np.testing.assert_allclose(result["drops_by_size.pH"][0], builtin["drops_by_size.pH"][0], atol=1e-8)
    assert bool(why_called(box(settings, model))) == (model is Looping)
    assert abs(run(settings | {"process.speciation.activity": "ideal"})["drops.pH"] - result["drops.pH"]).max() > 0.01


def test_single_ions_and_water_have_their_own_activities():
    result = run({"mechanism": inert(), "air.lwc": "0.01 g/m3"} | SALTY, Brine)
    acid, base, water = (-1.17 / 4, -1.17 / 2, -0.036)
    concentration = math.sqrt(1e-14 * math.exp(water - acid - base))
    assert last(result, "drops.H+ [M]") == pytest.approx(concentration, rel=1e-5)
    assert last(result, "drops.pH") == pytest.approx(-math.log10(concentration * math.exp(acid)), abs=1e-5)


@pytest.mark.parametrize(
    ("plugin", "options"),
    [
        (Cooling, {}),
        (Heating, {"plugins": Cooling}),
        (Exposure, {}),
        (Growth, {"settings": {"speed": "0.001 um2/s"}}),
        (Haze, {"entries": {"air.relative_humidity": "98 %"}}),
        (OwnDavies, {"entries": {"process.speciation.activity": "davies"}}),
        (Brine, {}),
    ],
)
def test_each_keeps_the_contract(plugin, options):
    check_process(plugin, examples=2, **options)


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"x": state(first=np.nan)}, "first air.x.* is not finite"),
        ({"x": state(), "d": aqbox.tendency("air.x [1/s]", needs="gas.SO2 [ppb]")(lambda _, x: 1 / x)}, "not finite"),
        ({"x": state(), "d": aqbox.tendency("air.x [1/s]", needs="air.x")(lambda _, x: -x.mean())}, "not elementwise"),
        ({"x": state(positive=True), "d": tendency(rate=-1.0)}, "air.x"),
        ({"w": water(lambda _, t: 1e-2 * (t - 273), needs="air.temperature [K]")}, "must be above zero"),
        ({"w": water(lambda _, t: 1e-3 * t.max(), needs="air.temperature [K]")}, "not elementwise"),
        ({"a": activities(lambda _, i: {"H+": np.log(i - 1e-3)})}, r"activities\) is not finite"),
        ({"a": activities(lambda _, i: {"H+": -0.1 * np.tanh(i.mean())})}, "not elementwise"),
        ({"a": activities(lambda _, i: -i)}, "wanted a dict by species"),
        ({"a": activities(lambda _, i: {"SO4-3": -i})}, "SO4-2"),
    ],
)
def test_a_faulty_one_breaks_the_contract(members, words):
    with pytest.raises(AssertionError, match=words):
        check_process(process("faulty", **members), examples=2)


@pytest.mark.parametrize(
    ("members", "settings", "words"),
    [
        ({"d": tendency()}, {}, "not a state of any process. Declare one with @aqbox.state"),
        ({"x": state(), "d": tendency("air.y [1/s]")}, {}, "air.x"),
        ({"x": state("air.x [m]"), "d": tendency("air.x [m]")}, {}, "wanted a unit like m/s"),
        ({"x": state(), "y": state()}, {}, "two owners"),
        ({"x": state("gas.SO2 [ppb]")}, {}, "two owners"),
        ({"x": state("air.temperature [K]", 280.0)}, {}, "among its needs"),
        ({"x": state("air.lwc [g/m3]")}, {}, "@aqbox.water"),
        ({"x": state(needs="air.x")}, {}, "the scenario gives none"),
        ({"x": state(needs="air.x")}, {"air.x": {"at": {"0 s": 1, "1 s": 2}}}, "not a series"),
        ({"x": state(needs="air.y"), "y": state("air.y", needs="air.x")}, {}, "air.x -> air.y -> air.x"),
        ({"x": state(), "d": tendency(needs="air.x.tendency [1/s]")}, {}, "cycle"),
        ({"x": state(first=0.0, positive=True)}, {}, "first value of air.x must be finite and above zero"),
        ({"x": state(needs="drops.pH")}, CLASSES, "differs by class"),
        ({"x": state(needs="drops.pH")}, NO_WATER, "needs drops, and the run starts with none"),
        ({"w": vars(Haze)["water"]}, HUMID | {"drops.NaCl": "1 mM"}, r"under \[aerosol\], per amount"),
        ({"w": water()}, {}, "Leave air.lwc out"),
        ({"w": water(), "v": water()}, NO_WATER, "the water has two owners"),
        ({"w": water()}, NO_WATER | CLASSES, "the water of each class has two owners"),
        ({"w": water(unit="g")}, NO_WATER, "process.faulty.*g/m3"),
        ({"a": activities(lambda _, i: {}), "b": activities(lambda _, i: {})}, {}, "activity model has two owners"),
        ({"a": activities(lambda _: {}, ())}, {"mechanism": inert(process={})}, "speciation"),
    ],
)
def test_bad_use_is_refused_before_the_run(members, settings, words):
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.run(box(settings, process("faulty", **members)))


@pytest.mark.parametrize(
    ("members", "settings", "words"),
    [
        ({"x": state(positive=True), "d": tendency(rate=-0.01)}, {}, "air.x, which faulty must keep above zero"),
        ({"x": state(), "d": tendency(rate=np.nan)}, {}, "tendency of air.x"),
        ({"w": water(lambda _, t: 0.1 - t / 100, needs="time.elapsed [s]")}, NO_WATER, "must be above zero"),
    ],
)
def test_a_run_that_cannot_go_on_says_why(members, settings, words):
    with pytest.raises(aqbox.SolverError, match=words):
        aqbox.run(box(POLLUTED | settings, process("faulty", **members)))


@pytest.mark.parametrize(
    ("plugins", "settings", "name", "said"),
    [
        (
            "Cooling, Heating, Exposure, Brine",
            CLASSES,
            "drops_by_size.exposure",
            "air.temperature.tendency from the state",
        ),
        ("Growth", NO_WATER | FALLING, "drops_by_size.radius", "needs air.lwc from growth"),
        ("Haze", HUMID, "air.lwc", "needs drops.water from haze"),
    ],
)
def test_the_commands_and_files_take_them(plugins, settings, name, said, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [f"class {one}(owners.{one}):\n    pass\n" for one in plugins.split(", ")]
    (tmp_path / "mine.py").write_text("from support import owners\n" + "".join(lines))
    (tmp_path / "box.toml").write_text(
        box(POLLUTED | settings, *(getattr(owners, one) for one in plugins.split(", "))).to_toml()
    )
    explained = command("explain", "box.toml", "--plugin", "mine.py", "--plot", "graph.png")
    ran = command("run", "box.toml", "--plugin", "mine.py", "-o", "box.nc", "-o", "box.csv", "--plot", "box.png")
    assert (explained.status, ran.status, command("export", "box.nc", "-o", "cf.nc").status) == (0, 0, 0), ran.err
    assert said in explained.out
    assert name in (tmp_path / "box.csv").read_text().partition("\n")[0]
    saved = aqbox.open("box.nc")[name]
    assert (saved[-1] != saved[0]).all()
    np.testing.assert_array_equal(aqbox.open("cf.nc")[name], saved)
