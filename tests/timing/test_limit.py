"""The named limit. Each slowness is a sleep that grows until it dwarfs the work, on any machine."""

import time
from unittest import mock

import pytest

from engine import Lane, Observer, replay
from engine.formats.tables.text.delimited import CsvReader
from engine.routing.router import owner
from engine.sharding.shard import Shard
from engine.sources import sevenzip
from engine.support.collector import collector_paused
from engine.timing import other_programs
from engine.timing.limit import ThreadTimes, limit_of
from engine.timing.stopwatch import Times
from runner.generate.files import flow_file
from tests.sources.packing import seven_zipped

HEADER = "book,id,side,price,volume\n"


def orders(books):
    return HEADER + "".join(f"{book},{number},B,1,1\n" for number, book in enumerate(books))


def slowed(kind, method, seconds):
    """`seconds` is given the method's arguments. Forked workers inherit the change."""
    original = getattr(kind, method)

    def slow(*arguments):
        time.sleep(seconds(*arguments))
        return original(*arguments)

    return mock.patch.object(kind, method, slow)


def overwhelmed(run):
    """The report of a run that sleeps for the seconds it is given, so long that all else is little."""
    sleep = 0.3
    while (report := run(sleep)).seconds > 1.25 * sleep and sleep < 30:
        sleep = 5 * (report.seconds - sleep)
    return report


def with_slow(kind, method, path, share=lambda *_: 1, **options):
    """`share` says how much of the sleep falls to a call."""

    def run(sleep):
        with slowed(kind, method, lambda *arguments: sleep * share(*arguments)):
            return replay(path, **options).report

    return overwhelmed(run)


@pytest.mark.parametrize("workers", [0, 2])
def test_a_slow_reader_is_named(write, workers):
    report = with_slow(CsvReader, "read", write(orders("XYZ")), workers=workers, parser="python")
    assert report.limit == "parsing"
    assert all(lane.waiting > report.seconds / 2 for lane in report.lanes[1:])


@pytest.mark.parametrize(("workers", "early"), [(0, 1), (2, 1000)], ids=["while it opens", "later"])
def test_input_that_comes_slowly_is_named(workers, early):
    def messages(sleep):
        for number in range(early + 1):
            if number == early:
                time.sleep(sleep)
            yield {"book": "X", "id": number, "side": "B", "price": 1, "volume": 1}

    report = overwhelmed(lambda sleep: replay(messages(sleep), workers=workers).report)
    assert report.limit == "slow input" and report.lanes[0].waiting > report.seconds / 2


@pytest.mark.parametrize(
    ("workers", "backend", "limit"),
    [(0, "process", "matching"), (1, "process", "too few workers"), (1, "thread", "too few workers")],
)
def test_a_slow_worker_is_named(write, workers, backend, limit):
    report = with_slow(Shard, "apply", write(orders(range(20))), workers=workers, backend=backend)
    assert report.limit == limit and report.lanes[-1].blocked > report.seconds / 2
    assert not workers or report.lanes[0].held > report.seconds / 2


def test_one_hot_book_is_named_and_its_owner_shown(write):
    path = write(orders(["hot"] * 380 + list(range(20))))
    with mock.patch.object(Shard, "apply", autospec=True, side_effect=Shard.apply) as apply:
        replay(path, workers=0)
    size = len(apply.call_args.args[1].records)
    report = with_slow(Shard, "apply", path, lambda _, batch, take: len(batch.records) / size, workers=3)
    busiest = max(report.lanes, key=lambda lane: lane.blocked)
    assert (report.limit, busiest.name) == ("one hot book", f"worker {owner(b'hot', 3)}")


def test_a_slow_7z_archive_is_named_though_its_library_unpacks_on_a_thread_of_its_own(write):
    path = write(seven_zipped(HEADER.encode() + b"X,1,B,1,1\nX,2,S,1,1\n" * 20_000))
    assert with_slow(sevenzip._Extraction, "_extract", path, workers=0).limit == "unpacking"


@pytest.mark.parametrize(("workers", "limit"), [(0, "output"), (2, "routing and output")])
def test_a_slow_taker_of_the_results_is_named(write, workers, limit):
    path = write(orders("XYZ"))
    assert with_slow(Observer, "progressed", path, workers=workers, observer=Observer()).limit == limit


@pytest.mark.parametrize("workers", [0, 1])
def test_slow_final_books_are_named(write, workers):
    assert with_slow(Shard, "final_books", write(orders("XYZ")), workers=workers).limit == "final books"


@pytest.fixture(scope="module")
def large_books(tmp_path_factory):
    path = tmp_path_factory.mktemp("flows") / "market.csv"
    path.write_bytes(b"".join(flow_file("csv", 40_000, 400, shape="market", resting=40_000)))
    return path


@pytest.mark.parametrize("workers", [0, 2])
def test_the_stages_account_for_nine_tenths_of_a_run_with_large_books(large_books, workers):
    with collector_paused():  # or it would sweep up after earlier tests, once the run has ended
        before = time.thread_time()
        result = replay(large_books, workers=workers, backend="thread")
        used = time.thread_time() - before
    report, dispatcher = result.report, result.report.lanes[0]
    assert sum(dispatcher[1:]) <= report.seconds
    assert 0.9 * used < dispatcher.working <= used
    assert sum(report.stages) > 0.99 * sum(lane.working for lane in report.lanes)
    assert report.stages.finish > 0


def times(stage, working, waiting=0.0, ready=0.0, blocked=0.0):
    lane = Lane("", working, waiting, 0.0, ready, blocked)
    return Times(lane, {stage: working}, {stage: working + ready + blocked}, [])


IDLE = times("route", 0.1, waiting=0.9)


@pytest.mark.parametrize(
    ("dispatcher", "readers", "workers", "shares_the_gil", "limit"),
    [
        (IDLE, [], [times("match", 0.5, ready=0.5)] * 4, False, "too few cores"),
        (times("match", 0.5, ready=0.5), [], [], False, "other programs"),
        (IDLE, [], [times("match", 0.5, blocked=0.5)] * 2, True, "the GIL"),
        (IDLE, [times("unpack", 0.45)] * 2, [times("match", 0.3)], False, "unpacking"),
        (IDLE, [times("parse", 0.9)] * 2, [times("match", 0.3)], False, "parsing"),
        (times("start", 0.1, blocked=0.8), [], [times("match", 0.1)], False, "start-up"),
        (times("route", 0.1), [], [times("match", 0.1)], False, "hand-overs"),
    ],
)
def test_the_limit_follows_from_the_lanes(dispatcher, readers, workers, shares_the_gil, limit):
    assert (
        limit_of(ThreadTimes(dispatcher, readers, workers), 1.0, "too few workers", shares_the_gil) == limit
    )


@pytest.mark.parametrize(("taken", "limit"), [(0.05, "too few cores"), (0.5, "other programs")])
def test_workers_with_no_core_blame_whoever_held_it(write, monkeypatch, taken, limit):
    starved = ThreadTimes(times("start", 0.1), [], [times("match", 50, ready=50)] * 2)
    monkeypatch.setattr("engine.running.run.ThreadTimes", lambda *_: starved)
    monkeypatch.setattr(other_programs, "available_cores", lambda: 1)
    monkeypatch.setattr(other_programs.CoreUsage, "cores_taken", lambda *_: taken)
    assert replay(write(orders("XYZ")), workers=2).report.limit == limit
