"""Files of format 1 open whole. Their numbers are aqbox 1.0's own, and none is a published value."""

import json
import shutil

import netCDF4
import numpy as np
import pytest
from compatibility.stored import FOLDER, MEMBERS, RUNS, answers

import aqbox
from aqbox.testing import check_result

AMOUNTS = ("gas.", "aerosol.", "drops.", "drops_by_size.", "total.", "ground.", "outside.", "budget.")
each_result = pytest.mark.parametrize("name", RUNS)


@pytest.fixture
def stored(tmp_path, monkeypatch):
    """Opens a copy, away from the files that its scenario read."""
    monkeypatch.chdir(tmp_path)
    return lambda name: aqbox.open(shutil.copy(FOLDER / f"{name}.nc", tmp_path))


@each_result
def test_every_value_unit_and_note_is_read(name, stored):
    result = stored(name)
    with netCDF4.Dataset(FOLDER / f"{name}.nc") as file:
        assert file.aqbox_format == 1
        variables = {key: one for key, one in file.variables.items() if "." in key and not key.startswith("member.")}
        assert "drops.pH" in variables
        assert variables.keys() <= set(result)
        for key, variable in variables.items():
            read = result[key].transpose(..., *variable.dimensions)
            assert read.units == variable.units, key
            np.testing.assert_array_equal(read, np.broadcast_to(variable[...].filled(np.nan), read.shape), key)
        np.testing.assert_array_equal(result["drops.pH"].time, file["time"][:])
        assert (result.title, result.versions) == (file.title, json.loads(file.versions))
        assert result.notes == tuple(json.loads(file.notes))
        assert result.references == tuple(file.references.splitlines())


def test_a_single_run_keeps_its_clock_classes_and_notes(stored):
    result = stored("single")
    ph = result["drops_by_size.pH"]
    assert result.title == "A night's fog at 3 °C"
    assert dict(ph.sizes) == {"time": 9, "radius": 2}
    assert ph.clock.values[-1] == np.datetime64("2024-01-10T22:00")
    assert 1 < ph.radius[0] < ph.radius[1] < 25
    assert any("henry_HOBr" in note for note in result.notes)
    assert "Made-up constants" in result.references


def test_an_ensemble_keeps_its_members(stored):
    result = stored("ensemble")
    assert {label: result["drops.pH"][label].values.tolist() for label in MEMBERS} == MEMBERS
    assert not result.failures


@each_result
def test_conversions_and_budgets_give_the_same_answers(name, stored):
    found = answers(name, stored(name))
    for question, values in json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8")).items():
        # The allowance is for revised atomic weights.
        np.testing.assert_allclose(found[question], np.array(values, float), rtol=1e-4, atol=1e-12, err_msg=question)


@each_result
def test_it_prints_draws_and_saves_again(name, stored):
    result = stored(name)
    assert result.title in repr(result)
    assert any(axes.lines for axes in result.plot().axes)
    result.save("again.nc")
    assert aqbox.open("again.nc").to_dataset().identical(result.to_dataset())


def assert_as_accurate_as_promised(again, stored, **member):
    """The limits and exceptions are those of docs/architecture.md. The stored runs are at a tight tolerance."""
    for name in stored:
        if name.startswith(AMOUNTS) and not name.endswith((".H+", ".held")):
            found, wanted = again[name].values, stored[name].isel(member).values
            floor = 1e-5 * np.abs(np.nan_to_num(wanted)).max()
            limits = {"rtol": 0, "atol": 0.002} if name.endswith(".pH") else {"rtol": 0.002, "atol": floor}
            is_close = np.allclose(found, wanted, equal_nan=True, **limits)
            assert is_close or (is_trace(stored, name) and is_trace(again, name)), f"{name}: {found}, was {wanted}"


def is_trace(result, name):
    """Below 1e-6 ppb. A deposit is spread over the fixture's lowest layer, which holds 8,600 mol/m2 of air."""
    if name.startswith("ground.") and result[name].units == "umol/m2":
        return not (abs(result[name]) > 1e-6 * 8.6).any()
    return f"{name} [ppb]" in result and not (abs(result[f"{name} [ppb]"]) > 1e-6).any()


@pytest.mark.parametrize("changes", [{}, {"solver.rtol": None}], ids=["as stored", "default tolerance"])
def test_the_scenario_in_a_result_runs_again(changes, stored):
    result = stored("single")
    assert_as_accurate_as_promised(aqbox.run(result.scenario.set(changes)), result)


def test_each_member_runs_again(stored):
    result = stored("ensemble")
    for index in range(3):
        assert_as_accurate_as_promised(aqbox.run(result.member(index)), result, member=index)


@each_result
def test_the_scenario_mechanism_and_forcing_files_give_the_stored_result(name, stored):
    assert_as_accurate_as_promised(RUNS[name](), stored(name))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.nc")), ids=lambda path: path.name)
def test_no_path_of_the_machine_is_stored(path):
    assert b"compatibility" not in path.read_bytes()


def test_a_changed_run_is_told_from_the_stored_one(stored):
    result = stored("ensemble")
    again = aqbox.run(result.member(0).set({"gas.SO2": "1.01 ppb"}))
    with pytest.raises(AssertionError, match="was"):
        assert_as_accurate_as_promised(again, result, member=0)


def test_the_stored_run_keeps_the_invariants(stored):
    result = stored("single")
    check_result(result, result.scenario)
