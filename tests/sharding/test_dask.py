"""Against a real scheduler and real worker processes, on loopback."""

import gzip
import os
import signal
import socket
import sys

import psutil
import pytest
from distributed import Client

from engine import InputError, Observer, OptionError, ReplayError, replay
from engine.core.options import Options
from engine.sharding.backends import dask_cluster
from runner.flow import spelt_flow
from tests.commands import DATA, run_json, start, wait_for
from tests.flows import as_booking, as_csv, random_flow
from tests.sharding.test_backends import everything
from tests.sharding.test_faults import have_ended


@pytest.fixture(scope="module")
def client():
    with dask_cluster.local_cluster(2) as cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def days(write):
    flow = random_flow(11, 4800)
    return [write(gzip.compress(as_csv(flow[n : n + 400]).encode()), f"day-{n}") for n in range(0, 4800, 400)]


def test_dask_gives_the_result_of_one_process(client, days, write, kernel):
    booking = [write(as_booking(random_flow(n, types=("LIMIT",))), f"booking-{n}") for n in range(3)]
    lines = [DATA / "orders.lines"] * 3
    for paths, keys in ((days, "desk,price"), (days, ()), (booking, "strategy"), (lines, ())):
        on_dask = everything(paths, client=client, workers=3, kernel=kernel, aggregate=keys)
        assert on_dask == everything(paths, workers=0, aggregate=keys)


def test_a_killed_dask_worker_changes_nothing(client, days):
    class Killer(Observer):
        victim = None

        def progressed(self, progress):
            if progress.messages > 1500 and not self.victim:
                holdings = client.has_what()
                self.victim = client.run(os.getpid)[max(holdings, key=lambda worker: len(holdings[worker]))]
                os.kill(self.victim, signal.SIGKILL)

    killer = Killer()
    assert everything(days, client=client, workers=4, observer=killer) == everything(days, workers=0)
    client.wait_for_workers(2)
    assert killer.victim and killer.victim not in client.run(os.getpid).values()


def test_a_bounded_number_of_files_is_in_flight(client, days, monkeypatch):
    parsed, ahead, submit = [], [], client.submit

    def counting_submit(task, *arguments, **options):
        parsed.extend([task] if task.__name__ == "parse" else [])
        return submit(task, *arguments, **options)

    class Counter(Observer):
        def progressed(self, progress):
            ahead.append(len(parsed) - (progress.messages - 1) // 400)

    monkeypatch.setattr(client, "submit", counting_submit)
    replay(days, client=client, observer=Counter())
    assert len(parsed) == len(days) and max(ahead) == 3


def test_a_file_is_read_afresh_on_each_run(client, write):
    for seed in (1, 2):
        path = write(as_csv(random_flow(seed)))
        assert replay(path, client=client).report.digest == replay(path).report.digest


def test_bad_input_gives_the_same_errors(client, write):
    with pytest.raises(InputError, match=r"nowhere\.xml: the cluster cannot see"):
        replay("nowhere.xml", client=client)
    with pytest.raises(InputError, match="line 2: ill-formed"):
        replay(write("<Orders>\n<a b>"), client=client)
    with pytest.raises(OptionError, match="whole files"):
        replay("-", client=client)


def test_a_worker_with_another_version_or_none_is_named(client, monkeypatch):
    monkeypatch.setattr(dask_cluster, "VERSION", "99")
    with pytest.raises(
        ReplayError, match=r"worker at tcp://127.0.0.1:\d+ has shardbook .*install version 99"
    ):
        replay(DATA / "orders.xml", client=client)
    client.run(exec, "import sys; sys.hidden, sys.modules['engine'] = sys.modules['engine'], None")
    try:
        with pytest.raises(ReplayError, match="does not have shardbook"):
            replay(DATA / "orders.xml", client=client)
    finally:
        client.run(exec, "import sys; sys.modules['engine'] = sys.hidden")


def test_an_unreachable_scheduler_times_out(monkeypatch):
    monkeypatch.setattr(dask_cluster, "CONNECT_SECONDS", 1)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(ReplayError, match="cannot reach a Dask scheduler"):
            replay(DATA / "orders.xml", client=f"127.0.0.1:{unanswered.getsockname()[1]}")


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ReplayError, match=r"pip install '\.\[dask\]'"):
        replay(DATA / "orders.xml", backend="dask")


def test_the_command_line_joins_a_cluster_or_starts_one(client, days):
    digest = replay(days).report.digest
    for options in (["--scheduler", client.scheduler.address], ["--workers", 3]):
        report = run_json("--backend", "dask", *options, *days)["report"]
        assert (report["backend"], report["digest"]) == ("dask", digest)


def test_a_local_cluster_listens_on_loopback_only_and_is_stopped():
    with dask_cluster.connected(Options(workers=1)) as local:
        workers = [psutil.Process(pid) for pid in local.run(os.getpid).values()]
        sockets = [each for process in (psutil.Process(), *workers) for each in process.net_connections()]
        assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    assert not psutil.wait_procs(workers, timeout=10)[1]


def test_a_cluster_that_loses_its_last_worker_ends_the_run(days, monkeypatch):
    class Remover(Observer):
        def progressed(self, progress):
            cluster.scale(0)
            wait_for(lambda: not lonely.nthreads())

    monkeypatch.setattr(dask_cluster, "WORKER_WAIT_SECONDS", 1)
    with (
        dask_cluster.local_cluster(1) as cluster,
        Client(cluster, set_as_default=False) as lonely,
        pytest.raises(ReplayError, match="has had no worker"),
    ):
        replay(days, client=lonely, observer=Remover())


def test_ctrl_c_stops_a_local_cluster_with_one_line(write):
    path = write(b"".join(spelt_flow("numeric", 50_000)))
    with start("--backend", "dask", *[path] * 9, "--quiet", start_new_session=True) as process:
        process.stdout.readline()  # it cannot finish while its output goes unread
        family = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.communicate(timeout=60)[1], process.returncode) == (b"interrupted\n", 130)
    assert wait_for(lambda: have_ended(family))
