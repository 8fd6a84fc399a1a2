"""Files of aqbox 1.1 open whole and run again. Their numbers are its own, and none is a published value."""

import json
import shutil

import netCDF4
import numpy as np
import pytest
from compatibility.stored_additions import EXPORTS, FORMATS, INPUTS, answers, path_of, run, scenario_of
from support.small_box import TRACE, assert_accurate, box, process

import aqbox
from aqbox.studies.result import contents_of

each_result = pytest.mark.parametrize("name", FORMATS)


@pytest.fixture
def opened(tmp_path, monkeypatch):
    """Opens a copy, away from the files that its scenario read."""
    monkeypatch.chdir(tmp_path)
    return lambda name: aqbox.open(shutil.copy(path_of(name), tmp_path))


def quantities_in(file):
    """The name, dimensions, unit and values of each, as any netCDF tool would find them."""
    for key, one in file.variables.items():
        if "aqbox_quantities" in one.ncattrs():
            for name, row in zip(file[one.aqbox_quantities][:], one[...], strict=True):
                yield name, one.dimensions[1:], one.units, row
        elif "." in key and not key.startswith("member."):
            yield key, one.dimensions, one.units, one[...]


def assert_same_run(again, stored):
    """To the accuracy of docs/architecture.md, in every quantity. The stored runs are at a tight tolerance."""
    for name in stored:
        (found, unit), (wanted, stored_unit) = (contents_of(one).values(name) for one in (again, stored))
        assert unit == stored_unit, name
        floor = 1e-5 * np.abs(np.nan_to_num(wanted)).max() + TRACE * (unit == "ppb")
        limits = {"rtol": 0, "atol": 0.002} if ".pH" in name else {"rtol": 0.002, "atol": floor}
        np.testing.assert_allclose(found, wanted, err_msg=name, **limits)


@each_result
def test_every_value_unit_and_note_is_read(name, opened):
    result = opened(name)
    with netCDF4.Dataset(path_of(name)) as file:
        file.set_auto_mask(False)
        assert file.aqbox_format == FORMATS[name]
        quantities = list(quantities_in(file))
        assert {key for key, *_ in quantities} == set(result)
        for key, dimensions, unit, values in quantities:
            read = result[key].transpose(..., *dimensions)
            assert read.units == unit, key
            np.testing.assert_array_equal(read, np.broadcast_to(values, read.shape), key)
        assert (result.title, result.versions) == (file.title, json.loads(file.versions))
        assert result.notes == tuple(json.loads(file.notes))
        assert result.references == tuple(file.references.splitlines())
    assert result.title in repr(result)


@each_result
def test_conversions_and_budgets_give_the_same_answers(name, opened):
    found = answers(name, opened(name))
    for question, values in json.loads(path_of(name).with_suffix(".json").read_text(encoding="utf-8")).items():
        # The allowance is for revised atomic weights.
        np.testing.assert_allclose(found[question], np.array(values, float), rtol=1e-4, err_msg=question)


@each_result
def test_its_files_and_the_scenario_in_it_give_the_stored_result(name, opened):
    stored = opened(name)
    assert_same_run(again := run(name), stored)
    assert_same_run(run(name, stored.scenario), stored)
    again.save("again.nc")
    with netCDF4.Dataset("again.nc") as file:
        assert file.aqbox_format == FORMATS[name]


@pytest.mark.parametrize("name", ["growing", "haze", "sunlit"])
def test_a_run_goes_on_from_the_stored_state(name, opened):
    stored = opened(name)
    instant = stored.scenario.set({"time.duration": "0 s", "time.output_every": None})
    held = {"air.relative_humidity": "99 %", "air.lwc": f"{stored['air.lwc'][-1].item()!r} g/m3"}
    later = aqbox.run(instant.set(held) if name == "haze" else instant, start=stored)
    for label in {"drops.pH", "total.S(VI)", "gas.OH", "air.supersaturation", "drops_by_size.radius"} & {*stored}:
        np.testing.assert_allclose(later[label][0], stored[label][-1], rtol=1e-5, err_msg=label)


def test_a_stored_state_gives_what_a_fresh_one_does(opened):
    """It stopped in fog, with classes, two populations and a share activated."""
    stored = opened("going-on")
    clearing = stored.scenario.set({"air.lwc": {"at": {"0 min": "0.2 g/m3", "8 min": "0 g/m3"}}})
    later = aqbox.run(clearing, start=stored)
    assert_accurate(later, aqbox.run(clearing, start=run("going-on")))
    assert abs(later["total.S"][:, 0] / stored["total.S"][:, -1] - 1).max() < 1e-12


def test_the_clock_of_a_stored_second_run_goes_on(opened):
    third = aqbox.run(scenario_of("foreign"), start=opened("foreign"))
    assert third["gas.O3"].clock.values[0] == np.datetime64("2025-06-21T13:00")


@pytest.mark.parametrize(("name", "written"), [("foreign", "smog-alone.toml"), ("joined", "smog-joined.toml")])
def test_what_aqbox_mechanism_wrote_gives_the_result_of_its_source(name, written, opened):
    assert_same_run(run(name, scenario_of(name).set({"mechanism": str(INPUTS / written)})), opened(name))


@pytest.mark.parametrize("name", EXPORTS)
def test_an_archive_holds_the_result_that_was_exported(name, opened):
    archive, result = opened(name), aqbox.open(next(INPUTS.parent.glob(f"format*/{EXPORTS[name]}.nc")))
    assert archive.to_dataset().identical(result.to_dataset())
    assert (archive.notes, archive.scenario.to_toml()) == (result.notes, result.scenario.to_toml())


def test_an_archive_that_is_marked_as_format_1_opens_too():
    archive, result = (aqbox.open(INPUTS / f"{name}.nc") for name in ("ensemble-cf", "ensemble"))
    assert archive.to_dataset().identical(result.to_dataset())


def test_what_a_reader_of_format_1_would_get_wrong_is_not_given_that_number(tmp_path):
    owner = process("owner", water=aqbox.water()(lambda _: 1e-4))
    aqbox.run(box({"air.lwc": None, "time.duration": "0 s"}, owner)).save(tmp_path / "water.nc")
    aqbox.open(tmp_path / "water.nc").save(tmp_path / "again.nc")
    aqbox.open(path_of("joined")).export(tmp_path / "export.nc")
    for path in tmp_path.glob("*.nc"):
        with netCDF4.Dataset(path) as file:
            assert file.aqbox_format == 2, path.name


@pytest.mark.parametrize("name", [*FORMATS, *EXPORTS])
def test_no_path_of_the_machine_is_stored(name):
    assert b"compatibility" not in path_of(name).read_bytes()


def test_a_changed_run_is_told_from_the_stored_one(opened):
    with pytest.raises(AssertionError, match="Not equal"):
        assert_same_run(run("joined", scenario_of("joined").set({"variables.JO3": 3.03e-4})), opened("joined"))
