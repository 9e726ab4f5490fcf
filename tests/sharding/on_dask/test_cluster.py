"""Starting, joining and losing a cluster: real schedulers and workers, on loopback."""

import asyncio
import itertools
import os
import signal
import socket
import subprocess
import sys
import threading
from multiprocessing import resource_tracker

import psutil
import pytest
from distributed import Client, Event, LocalCluster

from engine import Observer, OptionError, ReplayError, replay
from engine.running.on_dask import cluster as dask_cluster
from runner.generate.files import flow_file
from tests.commands import DATA, ROOT, call_json, start, wait_for
from tests.flows import as_csv, random_flow
from tests.sharding.test_faults import have_ended


@pytest.fixture
def days(write):
    return [write(as_csv(random_flow(n, 100)), f"day-{n}") for n in range(4)]


@pytest.fixture
def day(days):
    return days[0]


@pytest.fixture
def scheduler():
    """In a process of its own with one worker, so that it can be frozen or killed."""
    script = (
        "import sys, distributed as d;"
        "cluster = d.LocalCluster(n_workers=1, threads_per_worker=1, processes=False, protocol='tcp://',"
        " host='127.0.0.1', dashboard_address='127.0.0.1:0', worker_dashboard_address='127.0.0.1:0');"
        "print(cluster.scheduler_address, flush=True); sys.stdin.read()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, text=True, **pipes) as process:
        try:
            process.address = process.stdout.readline().strip()
            yield process
        finally:
            process.kill()


def cluster_of_threads(workers):
    """Its workers start at once, since they are in this process."""
    http = dict.fromkeys(("dashboard_address", "worker_dashboard_address"), "127.0.0.1:0")
    where = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1", **http}
    return LocalCluster(n_workers=workers, threads_per_worker=1, **where)


class MidRun(Observer):
    def __init__(self, action):
        self.action, self.acted = action, False

    def progressed(self, progress):
        if not self.acted:
            self.action()
            self.acted = True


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
    monkeypatch.setattr(dask_cluster, "ANSWER_SECONDS", 0.3)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        with pytest.raises(ReplayError, match="cannot reach a Dask scheduler"):
            replay(DATA / "orders.xml", client=f"127.0.0.1:{unanswered.getsockname()[1]}")


def test_a_missing_extra_gives_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ReplayError, match=r"pip install -e '\.\[dask\]'"):
        replay(DATA / "orders.xml", backend="dask")


def test_the_command_line_joins_a_cluster(client, days):
    report = call_json("--scheduler", client.scheduler.address, *days)["report"]
    assert (report["backend"], report["digest"]) == ("dask", replay(days).report.digest)


def test_a_cluster_that_the_run_starts_listens_on_loopback_only_and_is_stopped(days):
    def look():
        workers.extend(set(own.children()) - before)
        sockets.extend(each for process in (own, *workers) for each in process.net_connections())

    resource_tracker.ensure_running()  # it is a child too, and stays
    own, workers, sockets = psutil.Process(), [], []
    before = set(own.children())
    report = replay(days, backend="dask", workers=1, observer=MidRun(look)).report
    assert (report.backend, report.digest) == ("dask", replay(days).report.digest)
    assert {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    assert len(workers) == 1 and wait_for(lambda: have_ended(workers))


def test_a_cluster_that_loses_its_last_worker_ends_the_run(days, monkeypatch):
    class Remover(Observer):
        def progressed(self, progress):
            cluster.scale(0)
            wait_for(lambda: not lonely.nthreads())

    monkeypatch.setattr(dask_cluster, "WORKER_WAIT_SECONDS", 0.5)
    with (
        cluster_of_threads(1) as cluster,
        Client(cluster, set_as_default=False) as lonely,
        pytest.raises(ReplayError, match="has had no worker"),
    ):
        replay(days, client=lonely, observer=Remover())


def test_ctrl_c_stops_a_local_cluster_with_one_line(write):
    path = write(b"".join(flow_file("numeric", 20_000)))
    with start(
        "--backend", "dask", "--workers", 1, *[path] * 6, "--quiet", start_new_session=True
    ) as process:
        process.stdout.readline()  # it cannot finish while its output goes unread
        family = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, signal.SIGINT)
        assert (process.communicate(timeout=60)[1], process.returncode) == (b"interrupted\n", 130)
    assert wait_for(lambda: have_ended(family))


def test_a_cluster_object_is_used_and_left_running(client, day):
    for _ in range(2):
        assert replay(day, client=client.cluster).report.digest == replay(day).report.digest
    assert client.submit(abs, -1).result() == 1
    assert wait_for(lambda: len(client.cluster.scheduler.clients.keys() - {"fire-and-forget"}) == 1)


def test_a_run_leaves_no_task_on_the_cluster(client, days):
    replay(days, client=client)
    assert wait_for(lambda: not client.cluster.scheduler.tasks)


def test_a_closed_client_or_cluster_is_refused(days):
    with dask_cluster.local_cluster(0) as cluster, Client(cluster, set_as_default=False) as closed:
        pass
    for given, kind in ((closed, "client"), (cluster, "cluster")):
        with pytest.raises(OptionError, match=f"the Dask {kind} is closed"):
            replay(days, client=given)


def test_an_asynchronous_client_is_refused(client, days):
    async def attempt():
        async with Client(client.scheduler.address, asynchronous=True, set_as_default=False) as given:
            replay(days, client=given)

    with pytest.raises(OptionError, match="is asynchronous"):
        asyncio.run(attempt())


@pytest.mark.parametrize("given", [8786, True, b"127.0.0.1:8786", ("127.0.0.1", 8786), Client, object()])
def test_anything_else_is_refused_as_a_client(given):
    with pytest.raises(OptionError, match="client takes a Dask client, a cluster or a scheduler's address"):
        replay(DATA / "orders.xml", client=given)


@pytest.mark.parametrize("spelling", ["127.0.0.1:{}x", "nonsense://127.0.0.1:{}", "tls://127.0.0.1:{}"])
def test_an_unusable_address_is_named(client, spelling):
    address = spelling.format(client.cluster.scheduler.port)
    with pytest.raises(ReplayError, match=f"cannot reach a Dask scheduler at {address}: "):
        replay(DATA / "orders.xml", client=address)


def test_an_adaptive_cluster_with_no_worker_is_made_to_start_one(day):
    with cluster_of_threads(0) as cluster:
        cluster.adapt(minimum=0, maximum=1, interval="100ms")
        assert replay(day, client=cluster).report.digest == replay(day).report.digest


def test_a_cluster_that_never_has_a_worker_ends_the_run(days, monkeypatch):
    monkeypatch.setattr(dask_cluster, "WORKER_WAIT_SECONDS", 0.3)
    with dask_cluster.local_cluster(0) as cluster, pytest.raises(ReplayError, match="has had no worker"):
        replay(days, client=cluster)


def test_a_slow_task_is_not_taken_for_a_frozen_scheduler(client, monkeypatch):
    done, ticks = Event(client=client), itertools.count()

    def clock():
        """A second passes at each look, and the task ends once it has outlasted the patience."""
        if (now := next(ticks)) == 6:
            threading.Thread(target=done.set).start()
        return now

    monkeypatch.setattr(dask_cluster, "monotonic", clock)
    monkeypatch.setattr(dask_cluster, "WORKER_WAIT_SECONDS", 2)
    assert dask_cluster.gather(client, [client.submit(Event.wait, done)]) == [True]


def test_a_scheduler_that_freezes_and_at_last_is_killed_ends_each_run(scheduler, days, monkeypatch):
    def freeze():
        scheduler.send_signal(signal.SIGSTOP)
        monkeypatch.setattr(dask_cluster, "ANSWER_SECONDS", 0.5)

    with Client(scheduler.address, set_as_default=False) as own:
        for given in (scheduler.address, own):
            freezer = MidRun(freeze)
            with pytest.raises(ReplayError, match=r"has not answered for 0\.5 seconds"):
                replay(days, client=given, observer=freezer)
            with pytest.raises(ReplayError, match=r"answer.* 0\.5 seconds"):  # frozen from the start
                replay(days, client=given)
            monkeypatch.undo()
            scheduler.send_signal(signal.SIGCONT)
        assert replay(days[0], client=own).report.digest == replay(days[0]).report.digest
    with pytest.raises(ReplayError, match="scheduler was lost"):
        replay(days, client=scheduler.address, observer=MidRun(scheduler.kill))


def test_a_client_that_is_closed_mid_run_ends_the_run(client, days):
    with Client(client.scheduler.address, set_as_default=False) as own:
        closer = MidRun(own.close)
        with pytest.raises(ReplayError, match="scheduler was lost"):
            replay(days, client=own, observer=closer)
