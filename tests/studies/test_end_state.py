"""The end state passes from the engine to a result and its files. The engine's own is replaced by a known one."""

from pathlib import Path

import attrs
import numpy as np
import pytest
import xarray as xr
from support.ensembles import CLOUD, Brittle

import aqbox
from aqbox.results import netcdf
from aqbox.results.state import Block, State
from aqbox.simulation import simulation
from aqbox.studies import spool, stores
from aqbox.studies.result import contents_of

NAN = np.nan
MEMBERS = {
    "gas.SO2 [ppb]": [1, 2, 3, 4, 5, 6],
    "process.brittle.k [1/s]": [0.1, 0.1, 0.1, 2, 0.1, 0.1],
    "process.drop_spectrum.classes": [2, 3, 2, 2, 3, 2],
}
WANTED = {
    "box": [1, 2, 3, NAN, 5, 6],
    "by class": [[1, 2, NAN], [2, 4, 6], [3, 6, NAN], [NAN] * 3, [5, 10, 15], [6, 12, NAN]],
    "of 2/classes": [-1, NAN, -3, NAN, NAN, -6],
    "of 3/classes": [NAN, -2, NAN, NAN, -5, NAN],
}


@pytest.fixture(autouse=True)
def known_state(monkeypatch, chunks_of):
    def with_state(self, setup):
        outcome = run(self, setup)
        ppb = np.broadcast_to(setup.inputs["gas.SO2"].scale, setup.members) * 1.0
        classes = outcome.arrays["drops_by_size.radius"].shape[2]
        state = {"box": ppb, "by class": np.outer(ppb, np.arange(classes) + 1), f"of {classes}/classes": -ppb}
        return attrs.evolve(outcome, state=state)

    run = simulation.Simulation.run
    monkeypatch.setattr(simulation.Simulation, "run", with_state)
    chunks_of(2)


def many(**options):
    return aqbox.run(CLOUD, MEMBERS, select=["drops.pH"], plugins=Brittle, workers=1, **options)


def assert_state(found, wanted):
    assert list(found) == list(wanted)
    for name, values in wanted.items():
        np.testing.assert_allclose(found[name], np.array(values, float), rtol=1e-12, strict=True, err_msg=name)


@pytest.mark.parametrize("limit", [netcdf.MAX_BYTES_AT_ONCE, 100], ids=["small", "large"])
def test_it_is_kept_in_memory_streamed_saved_and_exported(monkeypatch, limit):
    monkeypatch.setattr(netcdf, "MAX_BYTES_AT_ONCE", limit)
    many(output="streamed.nc").save("saved.nc")
    aqbox.open("saved.nc").export("archive.nc")
    for result in (many(), *map(aqbox.open, ("streamed.nc", "saved.nc", "archive.nc"))):
        assert_state(contents_of(result).state, WANTED)


def test_a_resumed_run_has_that_of_its_earlier_chunks(monkeypatch):
    def stopping(self, *arguments):
        add(self, *arguments)
        raise KeyboardInterrupt

    add = stores.OnDisk.add
    with monkeypatch.context() as patch:
        patch.setattr(stores.OnDisk, "add", stopping)
        with pytest.raises(KeyboardInterrupt):
            many(output="many.nc")
    assert len(list(Path("many.nc.partial").iterdir())) == 1
    assert_state(contents_of(many(output="many.nc")).state, WANTED)


def test_it_is_no_quantity_of_the_result():
    result = aqbox.run(CLOUD.set({"process.drop_spectrum.classes": 2}))
    result.save("one.nc")
    result.save("one.csv")
    opened = aqbox.open("one.nc")
    assert_state(contents_of(opened).state, {"box": [10], "by class": [[10, 20]], "of 2/classes": [-10]})
    with xr.open_dataset("one.nc") as dataset:
        assert list(dataset) == list(opened.to_dataset()) == list(opened)
    assert "box" not in opened
    assert "box" not in Path("one.csv").read_text()


def test_an_older_file_has_none():
    assert contents_of(aqbox.open(Path(__file__).parents[1] / "compatibility/format1/single.nc")).state == {}


def test_a_name_may_have_classes_in_only_some_models():
    blocks = [Block.packed(np.array([1]), {"a": np.ones((1, 2))}), Block.packed(np.array([0]), {"a": np.zeros(1)})]
    assert_state(State(blocks), {"a": [[0, NAN], [1, 1]]})


def test_it_survives_the_halving_of_a_chunk_and_the_way_back_from_a_worker(tmp_path):
    def outcome(members, state):
        return simulation.Outcome({}, {}, [], np.zeros((members, 0)), np.zeros(members), state)

    large = np.arange(1e6).reshape(2, -1)
    left = spool.leave(str(tmp_path), simulation._joined, [outcome(1, {}), outcome(2, {"a": large})])
    assert isinstance(left, str)
    assert_state(spool.collect(left).state, {"a": np.vstack([large[0] * NAN, large])})
