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


@pytest.fixture
def somebodys_client():
    """Of a cluster that can be reached by its address, with one thread in this process."""
    from tests.engine.clusters.rigs.loopback import cluster_of

    with cluster_of(1) as client:
        yield client
