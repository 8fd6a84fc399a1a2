import os
import socket
import threading
from concurrent.futures import Future
from pathlib import Path

import loky
import numpy as np
import pytest
from support.ensembles import CLOUD, CLOUD_TEXT, LAW, Brittle, assert_same_ensemble, fog_from
from support.packages import python

import aqbox
from aqbox.simulation.simulation import Outcome
from aqbox.studies import spool, stores, workers

MEMBERS = aqbox.grid({
    "air.lwc": [fog_from(1), fog_from(4.5)],
    "process.brittle.k [1/s]": [0.01, 2, 0.1],
    LAW: ["martin_damschen", "hoffmann_calvert"],
})  # fmt: skip
ON_LOOPBACK = {
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"},
}

# A package of another's making. The first worker to find the file `fuse` takes it away and is killed.
PACKAGE = """
import os, signal
import aqbox

class Stranger(aqbox.Process):
    @aqbox.reaction("HSO3- + 0.5 O2 -> SO4-2 + H+", needs=["drops.HSO3- [M]"])
    def rate(self, bisulfite):
        try:
            os.remove(os.path.join(os.path.dirname(__file__), "fuse"))
        except OSError:
            return 0.1 * bisulfite
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

@aqbox.hookimpl
def aqbox_processes():
    return [Stranger]
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "aqbox_stranger.py").write_text(PACKAGE)
    (info := folder / "aqbox_stranger-0.3.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: aqbox-stranger\nVersion: 0.3\n")
    (info / "entry_points.txt").write_text("[aqbox]\nstranger = aqbox_stranger\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield folder
    loky.get_reusable_executor().shutdown()


@pytest.fixture(scope="module")
def run(site):
    scenario = CLOUD.set({"process.stranger": {}})
    return lambda workers: aqbox.run(scenario, MEMBERS, workers=workers, plugins=Brittle)


@pytest.fixture(scope="module")
def alone(run):
    result = run(1)
    assert list(result.failures) == [2, 3, 8, 9]
    assert result["budget.S(VI).stranger"][0, -1] > 0
    return result


@pytest.fixture(scope="module")
def client(site):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(n_workers=2, **ON_LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_processes_give_the_same_result(run, alone):
    assert_same_ensemble(run(2), alone)


def test_a_plugin_that_was_edited_reaches_waiting_processes(site):
    source = PACKAGE.replace("Stranger", "Edited")
    ends = []
    for k in ("0.1", "0.2"):
        Path("edited.py").write_text(source.replace("0.1", k))
        many = aqbox.run(CLOUD, {"gas.SO2 [x]": [1, 2]}, select="rate.S(VI).edited", workers=2, plugins="edited.py")
        ends.append(many["rate.S(VI).edited"].values[:, 0])
    np.testing.assert_allclose(ends[1], 2 * ends[0])


def test_by_default_long_work_moves_to_processes_and_short_work_does_not(run, alone, monkeypatch, chunks_of):
    chunks_of(2)
    sent, submitted = [], workers._submitted
    monkeypatch.setattr(workers, "_submitted", lambda *call: sent.extend(call[2]) or submitted(*call))
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    for worth, is_sent in ((1e9, False), (0, True)):
        monkeypatch.setattr(workers, "WORTH_STARTING", worth)
        monkeypatch.setattr(workers, "WORTH_REUSING", worth)
        assert_same_ensemble(run(None), alone)
        assert bool(sent) == is_sent


def test_a_process_that_dies_is_an_error(run, site):
    (site / "fuse").touch()
    with pytest.raises(aqbox.SolverError, match="worker process died"):
        run(2)


@pytest.mark.slow
def test_a_script_needs_no_main_guard():
    Path("script.py").write_text(f'''
import aqbox, attrs
print("started")
@attrs.frozen
class Mine(aqbox.Process):
    k: float = aqbox.parameter("1 1/s")
    @aqbox.reaction("HSO3- + 0.5 O2 -> SO4-2 + H+", needs=["drops.HSO3- [M]"])
    def rate(self, bisulfite):
        return self.k * bisulfite
many = aqbox.run(aqbox.loads("""{CLOUD_TEXT}"""), {{"process.mine.k [x]": [1, 3]}}, workers=2, plugins=Mine(k=0.1))
rates = many["rate.S(VI).mine"].values[:, 0]
print(round(rates[1] / rates[0], 6))
''')
    assert python("script.py", cwd=os.getcwd()).split() == ["started", "3.0"]


def test_a_plugin_that_cannot_travel_is_named():
    lock = threading.Lock()

    class Locked(aqbox.Process):
        @aqbox.reaction("HSO3- + 0.5 O2 -> SO4-2 + H+", needs=["drops.HSO3- [M]"])
        def rate(self, bisulfite):
            with lock:
                return bisulfite

    with pytest.raises(aqbox.InputError, match=r"cannot be sent.*workers=1"):
        aqbox.run(CLOUD, {"gas.SO2 [x]": [1, 2]}, workers=2, plugins=Locked)


@pytest.mark.slow
def test_a_cluster_gives_the_same_result_though_a_worker_is_killed(run, alone, client, site, chunks_of):
    chunks_of(2)
    before = set(client.run(os.getpid).values())
    (site / "fuse").touch()
    assert_same_ensemble(run(client), alone)
    assert not (site / "fuse").exists()
    assert before - set(client.run(os.getpid).values())


@pytest.mark.slow
def test_a_cluster_by_its_address(run, alone, client):
    assert_same_ensemble(run(client.scheduler.address), alone)


def test_an_address_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CONNECT_TIMEOUT", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(aqbox.InputError, match="no Dask scheduler answers"):
            aqbox.run(CLOUD, {"gas.SO2 [x]": [1]}, workers=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


@pytest.mark.parametrize("given", [0, -1, 1.5, True, "many", 10**6])
def test_bad_workers_are_refused(given):
    with pytest.raises(aqbox.InputError, match="workers: wanted a count"):
        aqbox.run(CLOUD, {"gas.SO2 [x]": [1]}, workers=given)


def test_a_large_outcome_comes_through_a_file_that_is_then_removed(tmp_path):
    large = Outcome({"drops.pH": np.arange(1e6).reshape(1000, -1).T}, {3: "why"}, [], np.zeros(0), np.zeros(0))
    left = spool.leave(str(tmp_path), lambda: large)
    assert [str(path) for path in tmp_path.iterdir()] == [left]
    back = spool.collect(left)
    np.testing.assert_array_equal(back.arrays["drops.pH"], large.arrays["drops.pH"])
    assert (back.failures, list(tmp_path.iterdir())) == ({3: "why"}, [])
    assert spool.leave(str(tmp_path / "gone"), lambda: large) is large


@pytest.mark.parametrize("closed", ["client", "cluster"])
@pytest.mark.slow
def test_a_cluster_closed_in_mid_run_is_an_error_and_the_run_resumes(monkeypatch, chunks_of, closed):
    distributed = pytest.importorskip("distributed")
    chunks_of(1)
    members, add = {"gas.SO2 [x]": np.arange(1, 25)}, stores.OnDisk.add
    with (
        distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp://", **ON_LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        monkeypatch.context() as patch,
    ):
        close = {"client": client, "cluster": cluster}[closed].close
        patch.setattr(stores.OnDisk, "add", lambda *call: (add(*call), close()))
        with pytest.raises(aqbox.SolverError, match=r"Dask cluster could not finish.* of 24 members are kept"):
            aqbox.run(CLOUD, members, workers=client, output="many.nc")
    assert_same_ensemble(aqbox.run(CLOUD, members, workers=1, output="many.nc"), aqbox.run(CLOUD, members, workers=1))


def test_a_client_that_closes_without_a_word_is_not_waited_for(monkeypatch):
    class Silent:
        status = "running"

        def nthreads(self):
            return {"worker": 1}

        def submit(self, *call, pure):
            self.status = "closed"
            return Future()

    pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "CHECK_EVERY", 0.01)
    with pytest.raises(aqbox.SolverError, match="its client was closed"):
        aqbox.run(CLOUD, {"gas.SO2 [x]": [1, 2]}, workers=Silent())
