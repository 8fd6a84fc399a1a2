"""`aqbox.Stepper`."""

import datetime as dt

import attrs
import numpy as np
import pytest
from support.ensembles import CLEAR, CLOUD, LAW, Brittle, K
from support.junctions import CASES, CLASSES, ENTRAINING, FALLING, POLLUTED, assert_ends_as, part
from support.owners import Cooling, Exposure, Growth
from support.small_box import box, stepping

import aqbox
from aqbox.simulation import course, reuse

KNOBS = {"loss": 1e-3, "raises": None}


@attrs.frozen
class Knob(aqbox.Process):
    """Reads a global."""

    @aqbox.transfer("gas", "outside", of="SO2(g)", needs=["air.temperature [K]"])
    def loss(self, temperature):
        if KNOBS["raises"]:
            raise KNOBS["raises"]
        return KNOBS["loss"] + 0 * temperature


@attrs.frozen
class Puff(aqbox.Process):
    """Adds SO2 once."""

    @aqbox.event("2 min", "outside", "gas", of="SO2(g)", unit="ppb")
    def puff(self):
        return 1.0


def everything(boxes):
    return {name: boxes[name] for name in boxes} | boxes.amounts | {"time": boxes.time}


def assert_same(found, wanted, rtol=1e-8):
    for name, values in wanted.items():
        np.testing.assert_allclose(found[name], values, rtol=rtol, atol=1e-9 if rtol else 0, err_msg=name)


@pytest.mark.parametrize("hands_back", [False, True], ids=["left alone", "amounts set"])
@pytest.mark.parametrize("case", CASES)
def test_sixty_steps_equal_the_whole(case, hands_back):
    boxes = aqbox.Stepper(scenario := part(case))
    for _ in range(60):
        boxes.step("20 s")
        if hands_back:
            boxes.set(boxes.amounts)
    assert boxes.time == 1200
    assert_ends_as(boxes.__getitem__, aqbox.run(scenario))


@pytest.mark.parametrize(
    ("name", "unit", "values", "settings"),
    [
        ("air.lwc", "g/m3", [0, 0.3, 0.1, 0, 0.2], FALLING | CLASSES),
        ("air.lwc", "g/m3", [0.3, 0, 0.2, 0], {"aerosol.residue": "nuclei", "aerosol.coarse.CaCO3": "1 ug/m3"}),
        ("air.mixing_height", "m", [100, 150, 120, 300], FALLING | ENTRAINING),
        ("air.temperature", "degC", [5, 20, 10], {}),
        ("process.droplet_deposition.velocity", "cm/s", [0, 4, 1], FALLING),
        ("background.gas.NH3", "ug/m3", [1, 10, 0], {"process.ventilation.timescale": "1 h"}),
        ("drops.pH.held", "", [3, 5, 4], {}),
        ("gas.SO2.held", "ppb", [1, 8, 0, 2], {}),
    ],
)
def test_setting_an_input_is_a_step_in_its_series(name, unit, values, settings):
    def scenario(value):
        entry = {name.removesuffix(".held"): {"held": value} if name.endswith(".held") else value}
        return box(POLLUTED | settings | entry | {"time.duration": f"{3 * len(values)} min"})

    given = [f"{value} {unit}" if unit else value for value in values]
    boxes = aqbox.Stepper(scenario(given[0]))
    for value in given:
        boxes.set({name.removesuffix(".held"): value})
        boxes.step("3 min")
    whole = aqbox.run(scenario(stepping({f"{3 * at} min": one for at, one in enumerate(given)})))
    assert_ends_as(boxes.__getitem__, whole)


def test_members_and_classes_are_the_axes():
    scenario, temperatures, so2 = CLOUD.set(CLASSES), [275, 285, 295], [1, 2, 4]
    boxes = aqbox.Stepper(scenario.set({"gas.SO2": None}), members=3)
    boxes.set({"air.temperature [K]": temperatures, "gas.SO2 [ppb]": so2})
    boxes.step("10 min")
    assert (boxes["drops.pH"].shape, boxes["drops_by_size.pH"].shape) == ((3,), (3, 3))
    members = {"air.temperature [K]": temperatures, "gas.SO2 [ppb]": so2}
    whole = aqbox.run(scenario, members)
    for name in ("drops_by_size.pH", "drops_by_size.S(VI)", "gas.SO2"):
        np.testing.assert_allclose(boxes[name], whole[name].isel(time=-1), rtol=5e-4)
    varied = aqbox.Stepper(scenario, members)
    varied.step(600)
    assert_ends_as(varied.__getitem__, whole)
    assert isinstance(aqbox.Stepper(scenario)["drops.pH"], float)
    assert "drops.S(VI) [mg/L]" in boxes
    assert "drops.nonsense" not in boxes


@pytest.mark.parametrize(
    "labels",
    [
        ["air.temperature [degC]", "air.lwc [mg/m3]", "gas.SO2 [ug/m3]", "gas.NH3 [ppt]", "gas.CO2 [ppm]"],
        ["drops.S(VI) [mg/L]", "drops.N(-III) [nmol/m3]", "drops.Fe(III) [uM]", "aerosol.S(VI) [ug/m3]"],
        ["drops_by_size.S(VI) [ueq/L]", "drops_by_size.Fe(III) [uM]", "drops_by_size.exposure [M*s]"],
    ],
)
def test_setting_what_was_read_changes_nothing(labels):
    settings = (
        POLLUTED | CLASSES | CASES["solids"][0] | CASES["a share activated"][0] | {"gas.CO2": {"held": "400 ppm"}}
    )
    boxes = aqbox.Stepper(box(settings, Exposure), {"air.lwc [g/m3]": [0.3, 0.1]})
    boxes.step("1 min")
    before = everything(boxes)
    boxes.set({label: boxes[label] for label in labels})
    assert_same(everything(boxes), before)


def test_a_clear_member_reads_and_takes_nan_per_litre():
    boxes = aqbox.Stepper(box(POLLUTED), {"air.lwc [g/m3]": [0.3, 0]})
    boxes.set({"drops.S(VI) [uM]": 2 * (sulfate := boxes["drops.S(VI) [uM]"])})
    np.testing.assert_allclose(boxes["drops.S(VI) [uM]"], [2 * sulfate[0], np.nan])
    with pytest.raises(aqbox.InputError, match=r"no drops. Set air.lwc too"):
        boxes.set({"drops.K+": "5 uM"})
    boxes.set({"drops.K+": "5 uM", "air.lwc": "0.1 g/m3"})
    np.testing.assert_allclose(boxes["drops.K+ [uM]"], 5)


def test_a_gas_is_the_gas_phase_and_new_substances_may_come():
    boxes = aqbox.Stepper(CLOUD)
    dissolved = boxes["drops.N(-III) [ppb]"]
    boxes.set({"gas.NH3": "2 ppb", "gas.HNO3 [ppb]": 1, "aerosol.Na+ [ppb]": 3})
    boxes.step("5 min")
    found = [boxes[f"total.{name}"] for name in ("N(-III)", "N(V)", "Na")]
    np.testing.assert_allclose(found, [2 + dissolved, 1, 3], rtol=1e-10)
    assert boxes["drops.Na+ [ppb]"] == pytest.approx(3, rel=1e-3)


def test_amounts_are_converted_at_the_conditions_that_come_with_them():
    for plugins in ([], [Cooling]):
        boxes = aqbox.Stepper(CLEAR, plugins=plugins)
        boxes.set({"gas.SO2 [ug/m3]": 10, "air.temperature [K]": 250})
        assert boxes["gas.SO2 [ug/m3]"] == pytest.approx(10, rel=1e-12)
        assert boxes["air.temperature [K]"] == pytest.approx(250)


def test_water_that_a_plugin_owns_is_set_through_its_state():
    boxes, radii = aqbox.Stepper(box({"air.lwc": None}, Growth)), {"drops_by_size.radius [um]": [4, 10, 20]}
    water = boxes["air.lwc"]
    for values, words in (
        ({"air.lwc": "1 g/m3"}, "works it out"),
        ({"drops.radius": "3 um"}, "Set drops_by_size.radius"),
        (radii | {"drops.Na": "10 uM"}, "Set this after them"),
    ):
        with pytest.raises(aqbox.InputError, match=words):
            boxes.set(values)
    boxes.set(radii)
    boxes.set({"drops.Na": "10 uM"})
    np.testing.assert_allclose([boxes["air.lwc"], *boxes["drops_by_size.Na"]], [8 * water, 10, 10, 10])


def test_drops_that_are_brought_into_clear_air_dry():
    boxes = aqbox.Stepper(box(POLLUTED), {"air.lwc [g/m3]": [0.3, 0]})
    sulfur = boxes["total.S"].sum()
    boxes.set({name: values[::-1] for name, values in boxes.amounts.items()})
    assert boxes["total.S"].sum() == pytest.approx(sulfur, rel=1e-12)
    assert boxes["aerosol.S(VI) [ppb]"][1] == pytest.approx(boxes["total.S(VI)"][1])


def test_what_the_host_adds_is_no_supply_of_a_held_gas():
    boxes = aqbox.Stepper(box(POLLUTED | CASES["held gases"][0]), select=["budget.S.held", "total.S"])
    first = boxes["total.S"]
    boxes.step(60)
    boxes.set({"aerosol.S(VI) [ppb]": 1})
    boxes.step(60)
    assert boxes["total.S"] - first == pytest.approx(1 + boxes["budget.S.held"], rel=1e-10)


def test_a_timed_event_happens_once():
    boxes = aqbox.Stepper(box({"gas.SO2": "1 ppb"}, Puff))
    for _ in range(4):
        boxes.set({"air.temperature [K]": 290})
        boxes.step("1 min")
    assert boxes["total.S"] == pytest.approx(2)


def test_it_goes_on_from_a_result():
    members = {"gas.SO2 [ppb]": [1, 5]}
    boxes = aqbox.Stepper(part("states"), start=aqbox.run(part("states", 0, 10), members))
    boxes.step(dt.timedelta(minutes=4))
    boxes.step(np.timedelta64(360 * 10**9, "ns"))
    whole = aqbox.run(part("states"), members)
    for name in ("total.S(VI)", "air.temperature", "drops_by_size.exposure"):
        np.testing.assert_allclose(boxes[name], whole[name].isel(time=-1), rtol=0.002)


def test_a_global_that_changes_between_steps_is_obeyed(monkeypatch):
    boxes = aqbox.Stepper(CLEAR.set({K: "0 1/s"}), plugins=Knob)
    boxes.step(100)
    monkeypatch.setitem(KNOBS, "loss", 5e-3)
    boxes.step(100)
    assert boxes["gas.SO2"] == pytest.approx(10 * np.exp(-0.6), rel=1e-3)
    assert boxes["budget.S.knob"] == pytest.approx(boxes["gas.SO2"] - 10, rel=1e-12)


@pytest.mark.parametrize(("raised", "seen"), [(ValueError, aqbox.SolverError), (KeyboardInterrupt, KeyboardInterrupt)])
def test_an_error_in_a_step_leaves_the_boxes_as_they_were(raised, seen, monkeypatch):
    boxes, twin = (aqbox.Stepper(CLOUD, 2, plugins=Knob) for _ in range(2))
    for one in (boxes, twin):
        one.step(60)
    with monkeypatch.context() as patch:
        patch.setitem(KNOBS, "raises", raised)
        with pytest.raises(seen):
            boxes.step(60)
    assert_same(everything(boxes), everything(twin), rtol=0)
    for one in (boxes, twin):
        one.step(60)
    assert_same(everything(boxes), everything(twin))


@pytest.mark.parametrize("method", ["advance", "pass_breakpoint"])
def test_ctrl_c_when_the_work_is_done_leaves_them_too(method, monkeypatch):
    boxes, real = aqbox.Stepper(box(POLLUTED | FALLING), 2), getattr(course.Course, method)

    def interrupted(*arguments, **options):
        real(*arguments, **options)
        raise KeyboardInterrupt

    boxes.step(60)
    before = everything(boxes)
    with monkeypatch.context() as patch:
        patch.setattr(course.Course, method, interrupted)
        with pytest.raises(KeyboardInterrupt):
            boxes.step(60) if method == "advance" else boxes.set({"air.lwc": "0 g/m3"})
    boxes.step(0)
    assert_same(everything(boxes), before)


def test_a_member_that_fails_is_named_and_can_be_mended():
    boxes = aqbox.Stepper(CLOUD, 3, plugins=Brittle)
    boxes.set({"process.brittle.k [1/s]": [0.01, 2, 0.01]})
    with pytest.raises(aqbox.SolverError, match=r"member 1 failed.*brittle"):
        boxes.step(60)
    boxes.set({"process.brittle.k [1/s]": 0.01})
    boxes.step(60)
    assert boxes.time == 60
    assert np.ptp(boxes["total.S(VI)"]) == 0


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"air.temprature [K]": 280}, "air.temperature"),
        ({"air.temperature": 280}, "K"),
        ({"air.temperature [K]": -3}, "air.temperature"),
        ({"air.temperature [K]": [280, 281, 282]}, r"one for each member, \(2,\); got the shape \(3,\)"),
        ({"air.temperature [K]": 280, "air.temperature [degC]": 3}, "sets that too"),
        ({"air.mixing_height [m]": 100}, "must be in the scenario first"),
        ({"air.lwc_threshold [g/m3]": 0.01}, "fixed for a run"),
        ({"gas.SO2": 1}, r"needs a unit after its name"),
        ({"gas.SO2 [ppb]": -1}, "must not be negative"),
        ({"gas.SO2 [ppb]": np.nan}, "finite"),
        ({"gas.SO2 [ppb]": np.ma.masked_array([1, 2], [False, True])}, "finite"),
        ({"gas.SO2 [ppb]": "much"}, "wanted numbers"),
        ({"gas.SO2 [uM]": 1}, "wanted an amount in air"),
        ({"gas.S02 [ppb]": 1}, "SO2"),
        ({"drops.pH": 4}, "follows from the ions"),
        ({"drops.SO4-2 [uM]": 1}, r"Set drops.S\(VI\)"),
        ({"drops.N [uM]": 1}, "`amounts` names"),
        ({"drops.H+ [uM]": 1}, "not one conserved total"),
        ({"drops.C(IV) [uM]": 1}, "follows a held gas. Set gas.CO2"),
        ({"drops_by_size.Na+ [uM]": 1}, "no size classes"),
        ({"aerosol.sea.Na+ [ppb]": 1}, "name its population"),
        ({"amount.gas.SO2 [ppb]": 1}, r"amount.gas.SO2\(g\)"),
        ({"total.S [ppb]": 1}, "not a condition"),
        ({3: 1}, "wanted a name"),
        ([], "wanted a dict"),
    ],
)
def test_a_bad_value_is_refused_and_nothing_is_set(values, words):
    boxes = aqbox.Stepper(CLOUD.set({"gas.CO2": {"held": "400 ppm"}}), 2)
    before = boxes["gas.O3"]
    with pytest.raises(aqbox.InputError, match=words):
        boxes.set({"gas.O3 [ppb]": 1} | values if values else values)
    np.testing.assert_array_equal(boxes["gas.O3"], before)


def test_bad_steps_and_members_are_refused():
    for duration in ("60", "3 m", -1, np.nan, None):
        with pytest.raises(aqbox.InputError, match="step: "):
            aqbox.Stepper(CLOUD).step(duration)
    for members, words in (
        (0, "wanted 1 to"),
        (10**10, "wanted 1 to"),
        ({LAW: ["jacob1983", "hoffmann_calvert"]}, "a Stepper for each"),
    ):
        with pytest.raises(aqbox.InputError, match=words):
            aqbox.Stepper(CLOUD, members)


def test_only_a_series_ends_with_the_scenario():
    boxes = aqbox.Stepper(part("thins to the cut"))
    with pytest.raises(aqbox.InputError, match=r"air.lwc is a series.*time.duration"):
        boxes.step("21 min")
    boxes.set({"air.lwc": "0.1 g/m3"})
    boxes.step("1 d")
    assert boxes["air.fog_time [h]"] == pytest.approx(24)


def test_notes_follow_the_boxes():
    boxes = aqbox.Stepper(box(POLLUTED | FALLING | {"air.lwc": "0 g/m3"}))
    assert any("droplet_deposition" in note for note in boxes.notes)
    boxes.set({"air.lwc": "1e-4 g/m3"})
    boxes.set({"air.lwc": "0.002 g/m3", "aerosol.Na+": "2 umol/m3", "aerosol.Cl-": "2 umol/m3"})
    boxes.step(120)
    boxes.set({"air.lwc": "0.3 g/m3"})
    assert not any("droplet_deposition" in note for note in boxes.notes)
    assert any("ionic_strength" in note for note in boxes.notes)


def test_the_model_is_not_built_again_for_new_values(monkeypatch):
    boxes = aqbox.Stepper(CLOUD, 2)
    boxes.set({"air.temperature [K]": 280, "gas.SO2 [ppb]": 1})
    monkeypatch.setattr(reuse, "Simulation", None)
    monkeypatch.setattr(reuse._of_thread, "kept", {})
    boxes.set({"air.temperature [K]": [281, 282], "gas.SO2 [ppb]": 2})
    assert boxes["air.temperature [K]"].tolist() == [281, 282]
