import pytest

import eccsim
from tests.engine.clusters.rigs.held_sweep import HeldSweep
from tests.engine.clusters.rigs.network import Network, require


@pytest.fixture(scope="session")
def laptop(tmp_path_factory):
    """The held sweep's result on one undisturbed core of this machine."""
    sweep = HeldSweep(tmp_path_factory.mktemp("laptop"))
    return eccsim.run(sweep.path, store=sweep.store, workers=1).load()


@pytest.fixture
def sweep(tmp_path):
    return HeldSweep(tmp_path)


@pytest.fixture
def network(tmp_path):
    require()
    (tmp_path / "logs").mkdir()
    network = Network(tmp_path / "logs")
    yield network
    network.close()


@pytest.fixture
def nodes(network, sweep):
    """Two more hosts, which cannot see the sweep's folder."""
    for _ in range(2):
        node = network.add_node()
        node.hide(sweep.folder)
        assert node.run("ls", "-A", sweep.folder) == ""
    return network.nodes
