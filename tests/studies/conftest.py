import pytest

from aqbox.studies import ensemble


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def chunks_of(monkeypatch):
    return lambda members: monkeypatch.setattr(ensemble, "CHUNK_MEMBERS", members)
