import errno
import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from support.ensembles import CLOUD, CLOUD_TEXT, LAW, Brittle, assert_same_ensemble

import aqbox
from aqbox.studies import stores
from aqbox.studies.chunks import Runner
from aqbox.tracing import code

MEMBERS = {"gas.SO2 [x]": [1, 2, 3, 4, 5, 6]}
PLUGIN = """
import aqbox
K = {k}
def scaled(value):
    return value {sign} K
class Decay(aqbox.Process):
    @aqbox.reaction("HSO3- + 0.5 O2 -> SO4-2 + H+", needs=["drops.HSO3- [M]"])
    def rate(self, bisulfite):
        return scaled(bisulfite)
"""


@pytest.fixture
def ran(monkeypatch, chunks_of):
    """The members that have run, in chunks of two."""
    chunks_of(2)
    members, run = [], Runner.run
    monkeypatch.setattr(Runner, "run", lambda self, chunk: members.extend(chunk.members) or run(self, chunk))
    Path("decay.py").write_text(PLUGIN.format(k=0.5, sign="*"))
    return members


def streamed(scenario=CLOUD, members=MEMBERS, select=("drops.pH",), output="many.nc"):
    return aqbox.run(scenario, members, select=select, output=output, plugins="decay.py", workers=1)


def interrupt_after_two_chunks(ran):
    add = stores.OnDisk.add

    def adding(self, *arguments):
        add(self, *arguments)
        if len(ran) == 4:
            raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stores.OnDisk, "add", adding)
        with pytest.raises(KeyboardInterrupt):
            streamed()
    ran.clear()


def test_a_streamed_result_equals_one_in_memory(chunks_of):
    chunks_of(2)
    members = aqbox.grid({"process.brittle.k [1/s]": [0.01, 2, 0.1], LAW: ["martin_damschen", "hoffmann_calvert"]})
    scenario = CLOUD.set({"process.drop_spectrum.classes": 2})
    many = aqbox.run(scenario, members, output="many.nc", plugins=Brittle, workers=1)
    assert list(many.failures) == [2, 3]
    assert_same_ensemble(many, aqbox.run(scenario, members, plugins=Brittle, workers=1))
    assert os.listdir() == ["many.nc"]


def test_an_interrupted_run_leaves_the_old_file_and_resumes(ran, chunks_of):
    Path("many.nc").write_text("old")
    interrupt_after_two_chunks(ran)
    assert Path("many.nc").read_text() == "old"
    chunks_of(3)
    resumed = streamed()
    assert ran == [4, 5]
    assert_same_ensemble(resumed, streamed(output=None))


def test_a_damaged_chunk_runs_again(ran):
    interrupt_after_two_chunks(ran)
    (part,) = Path("many.nc.partial").glob("*-2.chunk")
    part.write_bytes(part.read_bytes()[:-8])
    streamed()
    assert ran == [2, 3, 4, 5]


@pytest.mark.parametrize(
    "change",
    [
        {"scenario": CLOUD.set({"gas.O3": "1 ppb"})},
        {"members": {"gas.SO2 [x]": [1, 2.5, 3, 4, 5, 6]}},
        {"members": {"gas.O3 [x]": MEMBERS["gas.SO2 [x]"]}},
        {"select": ["gas.SO2"]},
        PLUGIN.format(k=0.25, sign="*"),
        PLUGIN.format(k=0.5, sign="/"),
    ],
    ids=["scenario", "a value", "a name", "selection", "a plugin's constant", "a plugin's code"],
)
def test_chunks_of_another_run_are_never_used(ran, change):
    interrupt_after_two_chunks(ran)
    if isinstance(change, str):
        Path("decay.py").write_text(change)
    streamed(**({} if isinstance(change, str) else change))
    assert ran == list(range(6))
    assert not Path("many.nc.partial").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
def test_a_killed_run_resumes(ran):
    Path("killed.py").write_text(f'''
import os, signal
import aqbox
from aqbox.studies import ensemble, stores
ensemble.CHUNK_MEMBERS, add = 2, stores.OnDisk.add
def adding(self, chunk, outcome):
    if chunk.members[0] == 4:
        os.kill(os.getpid(), signal.SIGKILL)
    add(self, chunk, outcome)
stores.OnDisk.add = adding
scenario = aqbox.loads("""{CLOUD_TEXT}""")
aqbox.run(scenario, {MEMBERS}, select=["drops.pH"], output="many.nc", plugins="decay.py", workers=1)
''')
    assert subprocess.run([sys.executable, "killed.py"]).returncode == -signal.SIGKILL
    assert not Path("many.nc").exists()
    resumed = streamed()
    assert ran == [4, 5]
    assert_same_ensemble(resumed, streamed(output=None))


def test_a_result_past_the_memory_limit_can_be_streamed(monkeypatch):
    wanted = aqbox.run(CLOUD, MEMBERS)["drops.pH"]
    monkeypatch.setattr(stores, "MAX_RESULT_BYTES", 2 * wanted.nbytes)
    with pytest.raises(aqbox.InputError, match="`output`"):
        aqbox.run(CLOUD, MEMBERS)
    np.testing.assert_array_equal(aqbox.run(CLOUD, MEMBERS, output="many.nc")["drops.pH"], wanted)


def test_a_run_in_which_all_fail_leaves_nothing():
    with pytest.raises(aqbox.SolverError):
        aqbox.run(CLOUD, MEMBERS, output="many.nc", plugins=Brittle(k=2))
    assert not os.listdir()


@pytest.mark.parametrize(("output", "words"), [("many.csv", "ends in .nc"), ("no/many.nc", "no folder"), (3, "name")])
def test_a_bad_output_is_refused(output, words):
    with pytest.raises(aqbox.InputError, match=words):
        aqbox.run(CLOUD, MEMBERS, output=output)


def during_the_second_chunk(monkeypatch, action):
    add, chunks = stores.OnDisk.add, []

    def adding(self, *arguments):
        chunks.append(add(self, *arguments))
        if len(chunks) == 2:
            action()

    monkeypatch.setattr(stores.OnDisk, "add", adding)


@pytest.mark.parametrize("name", ["many.nc", "folder/../many.nc", "link.nc"])
@pytest.mark.parametrize("members", [MEMBERS, {"gas.O3 [x]": [1, 2]}, None], ids=["the same", "another", "one box"])
def test_a_second_run_to_one_output_is_refused_before_it_starts(ran, monkeypatch, name, members):
    def second():
        with pytest.raises(aqbox.InputError, match=r"\.nc: another run is writing it"):
            streamed(members=members, output=name)
        streamed(members={"gas.O3 [x]": [1]}, output="other.nc")

    Path("folder").mkdir()
    Path("link.nc").symlink_to("many.nc")
    during_the_second_chunk(monkeypatch, second)
    first = streamed()
    assert ran == [0, 1, 2, 3, 0, 4, 5]
    assert_same_ensemble(first, streamed(output=None))
    assert streamed(members=members, output=name)["drops.pH"].notnull().all()
    assert not list(Path().glob(".*"))


@pytest.mark.skipif(os.name != "posix", reason="needs flock")
def test_a_file_system_without_locks_still_runs(ran, monkeypatch):
    def unsupported(*arguments):
        raise OSError(errno.ENOLCK, "no locks")

    monkeypatch.setattr("fcntl.flock", unsupported)
    assert_same_ensemble(streamed(), streamed(output=None))
    assert not list(Path().glob(".*"))


def test_a_library_of_another_environment_is_not_taken_for_the_users_code(monkeypatch):
    monkeypatch.setattr(code, "_INSTALLED", ())
    assert code._is_installed.__wrapped__(np.__file__)
    assert not code._is_installed.__wrapped__(__file__)


def test_a_large_result_is_joined_at_once_and_is_the_same(monkeypatch, chunks_of):
    chunks_of(2)
    small = aqbox.run(CLOUD, MEMBERS)
    monkeypatch.setattr(stores, "MAX_UNJOINED_BYTES", 0)
    assert_same_ensemble(aqbox.run(CLOUD, MEMBERS), small)
    copied = pickle.loads(pickle.dumps(small))
    assert_same_ensemble(copied, small)
    assert copied.scenario.to_toml() == small.scenario.to_toml()
