"""Against a real scheduler and real worker processes, on loopback."""

import gzip
import os
import signal

import pytest
from distributed import Client

from engine import InputError, Observer, OptionError, replay
from engine.sharding.backends import dask_cluster
from tests.commands import DATA
from tests.flows import as_booking, as_csv, random_flow
from tests.sharding.test_backends import everything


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
