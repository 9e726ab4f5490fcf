"""Against a real scheduler and real worker processes, on loopback."""

import gzip
import io
import os
import re
import signal

import pyarrow
import pytest

from engine import InputError, Observer, OptionError, replay
from runner.generate.files import flow_file
from tests.commands import DATA
from tests.flows import as_booking, as_csv, random_flow
from tests.sharding.test_backends import everything


@pytest.fixture
def days(write):
    flow = random_flow(11, 2400)
    return [write(gzip.compress(as_csv(flow[n : n + 400]).encode()), f"day-{n}") for n in range(0, 2400, 400)]


def test_dask_gives_the_result_of_one_process(client, days, write):
    booking = [write(as_booking(random_flow(n, types=("LIMIT",))), f"booking-{n}") for n in range(2)]
    lines = [DATA / "orders.lines"] * 2
    for paths, keys, kernel in (
        (days[:3], "desk,price", "native"),
        (days[:2], "desk,price", "python"),
        (booking, "strategy", "native"),
        (booking, (), "python"),
        (lines, (), "native"),
    ):
        on_dask = everything(paths, client=client, workers=2, kernel=kernel, aggregate=keys)
        assert on_dask == everything(paths, workers=0, aggregate=keys)


@pytest.mark.parametrize("levels", [None, 3])
def test_quotes_are_those_of_one_process(client, days, levels):
    on_dask, alone = io.BytesIO(), io.BytesIO()
    replay(days[:2], client=client, workers=2, quotes=on_dask, levels=levels)
    replay(days[:2], workers=0, quotes=alone, levels=levels)
    assert on_dask.getvalue() == alone.getvalue() and alone.getvalue().count(b"\n") > 100


@pytest.mark.parametrize("kind", ["csv", "lines"])
def test_books_saved_on_dask_and_resumed_there_are_those_of_one_run(client, days, tmp_path, kind):
    paths, keys = (days[:3], "desk") if kind == "csv" else ([DATA / "orders.lines"] * 3, "book")
    half, whole, expected = (tmp_path / name for name in ("half", "whole", "expected"))
    options = {"aggregate": keys, "trades": True}
    first = replay(paths[:2], client=client, workers=3, save=half, **options)
    second = replay(paths[2:], client=client, workers=2, resume=half, save=whole, **options)
    alone = replay(paths, workers=0, save=expected, **options)
    assert first.trades + second.trades == alone.trades and second.trades
    assert (second.books, second.aggregate) == (alone.books, alone.aggregate)
    assert whole.read_bytes() == expected.read_bytes()


@pytest.mark.parametrize("name", ["itch", "mbo", "mbo-csv"])
def test_each_days_feed_is_a_task(client, write, monkeypatch, name):
    paths = [write(b"".join(flow_file(name, 1500, 5, seed=day)), f"day-{day}") for day in range(2)]
    submitted, submit = [], client.submit

    def noting_submit(task, *arguments, **options):
        submitted.append((task.__name__, *arguments[:1]))
        return submit(task, *arguments, **options)

    def outputs(**options):
        quotes = io.BytesIO()
        return everything(paths, quotes=quotes, times=True, **options), quotes.getvalue()

    monkeypatch.setattr(client, "submit", noting_submit)
    assert outputs(client=client, workers=2) == outputs(workers=0)
    assert [task[1] for task in submitted if task[0] == "parse"] == paths


def test_only_some_books_are_replayed(client, days):
    options = {"only": "Société Générale FP"}
    assert everything(days[:2], client=client, **options) == everything(days[:2], workers=0, **options)


def test_sampled_quotes_and_frames_are_refused_with_the_reason(days):
    with pytest.raises(OptionError, match=r"cannot sample quotes: .*no one clock"):
        replay(days, backend="dask", quotes=io.BytesIO(), every=100)
    frame = pyarrow.table({"book": ["X"], "id": [1], "side": ["B"], "price": [1], "volume": [1]})
    for source in (frame, frame.to_pylist()):
        with pytest.raises(OptionError, match="only whole files, given by their paths"):
            replay(source, backend="dask")


def test_the_timeline_shows_the_clusters_work(client, days, tmp_path):
    report = replay(days[:2], client=client, workers=2, timeline=tmp_path / "run.svg").report
    names = ",".join(lane.name for lane in report.lanes)
    assert re.fullmatch("dispatcher,reader 1,(reader 2,)?worker 0,worker 1", names)
    assert all(sum(lane[1:]) < report.seconds for lane in report.lanes)
    assert re.search(r">reader 1</text>\n<path", (tmp_path / "run.svg").read_text())


def test_a_killed_dask_worker_changes_nothing(client, days):
    class Killer(Observer):
        victim = None

        def progressed(self, progress):
            if progress.messages > 500 and not self.victim:
                holdings = client.has_what()
                self.victim = client.run(os.getpid)[max(holdings, key=lambda worker: len(holdings[worker]))]
                os.kill(self.victim, signal.SIGKILL)

    killer = Killer()
    assert everything(days, client=client, workers=3, observer=killer) == everything(days, workers=0)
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
