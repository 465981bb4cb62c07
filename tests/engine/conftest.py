import pytest


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working folder."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def threads():
    """A caller's client, with two threads in this process."""
    from eccsim.engine.clusters.connect import connect

    with connect(workers=2, processes=False, say=print) as client:
        yield client
