import signal

import pytest

from tests.engine.clusters.rigs.daemons import start_sshd

pytestmark = pytest.mark.services

WORKER = "eccsim.engine.clusters.worker"


@pytest.fixture
def start(network, nodes, sweep, tmp_path):
    """Starts the sweep on both nodes. SSH gives up on a silent link after a few seconds."""
    config = start_sshd(network, tmp_path / "ssh")

    def start(more="cores = 1", hosts='["node1", "node2"]'):
        options = f'["-F", "{config}", "-oServerAliveInterval=2"]'
        text = f'type = "ssh"\nhosts = {hosts}\nssh_options = {options}\n{more}'
        (tmp_path / "ssh.toml").write_text(text)
        return sweep.start(network.head, "--cluster", tmp_path / "ssh.toml")

    return start


def wait_for_silence(network):
    hosts = [network.head, *network.nodes]
    network.wait_until(lambda: not any(host.processes("-m eccsim") for host in hosts), "no process is left")


def test_the_laptops_counts_over_tls_though_one_host_is_down(network, nodes, sweep, start, laptop):
    sweep.hold()
    run = start(hosts='["node1", "node2", "10.77.0.1"]')  # the head has no server
    network.wait_until(lambda: len(sweep.waiting()) == 2, "both nodes compute")
    assert "10.77.0.1: eccsim did not start" in network.log("run")
    for host in (network.head, *nodes):
        ports = [line.split()[3].rpartition(":") for line in host.run("ss", "-Hltn").splitlines()]
        outside = [address for address, _, port in ports if address != "127.0.0.1" and port != "22"]
        assert outside == [host.address]  # the scheduler or the worker, and no web server
        for process in host.processes():
            assert "PRIVATE KEY" not in f"{process.cmdline()}{process.environ()}"
    sweep.release()
    sweep.finish(network, run, laptop)
    wait_for_silence(network)


def test_half_the_workers_are_killed(network, nodes, sweep, start, laptop):
    sweep.hold()
    run = start("cores = 2")
    network.wait_until(lambda: len(sweep.waiting()) == 4, "every core computes")
    victims = nodes[0].processes(WORKER)
    assert len(victims) == 2
    for victim in victims:
        victim.kill()
    network.wait_until(lambda: len(set(sweep.waiting()) - set(victims)) == 4, "new workers compute")
    sweep.release()
    sweep.finish(network, run, laptop)


def test_a_link_is_cut_until_ssh_gives_up_and_then_restored(network, nodes, sweep, start, laptop):
    sweep.hold()
    run = start()
    network.wait_until(lambda: len(sweep.waiting()) == 2, "both nodes compute")
    [stranded] = nodes[1].processes(WORKER)
    network.cut(nodes[1])
    network.wait_until(lambda: "node2: its workers are lost" in network.log("run"), "the loss is reported")
    network.plug(nodes[1])
    network.wait_until(
        lambda: stranded not in sweep.waiting() and len(sweep.waiting()) == 2, "a new worker takes its place"
    )
    sweep.release()
    sweep.finish(network, run, laptop)
    wait_for_silence(network)


def test_nothing_is_left_on_the_hosts_after_kill_9(network, sweep, start):
    sweep.hold()
    run = start()
    network.wait_until(lambda: len(sweep.waiting()) == 2, "both nodes compute")
    run.send_signal(signal.SIGKILL)
    wait_for_silence(network)


def test_a_wrong_python_ends_the_run_and_is_named(network, start):
    run = start('python = "/no/such/python"')
    network.wait_until(lambda: run.poll() is not None, "the run ends")
    assert run.returncode == 1
    assert "/no/such/python" in network.log("run")
    assert "no host could start workers" in network.log("run")
