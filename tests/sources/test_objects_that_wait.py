"""File objects as sources, and iterables that are answered while they wait. No clock decides a test."""

import gzip
import io
import os
import sqlite3
import tarfile
import threading
from contextlib import closing
from itertools import chain
from queue import SimpleQueue

import pytest

from engine import InputError, Observer, OptionError, replay, stream
from tests.commands import DATA
from tests.flows import as_table, venue_flow

SAMPLES = [path for path in sorted(DATA.iterdir()) if path.suffix != ".md"]


class Trickle:
    """It has `read` and nothing else."""

    def __init__(self, data):
        self._file = io.BytesIO(data)

    def read(self, size):
        return self._file.read(min(size, 1000))


class Answers(Observer):
    def __init__(self):
        self.counts, self.threads = SimpleQueue(), set()

    def progressed(self, progress):
        self.threads.add(threading.get_ident())
        self.counts.put(progress.messages)

    def wait_for(self, count):
        while self.counts.get(timeout=60) < count:
            pass


def order(number, **fields):
    return {"book": "X", "id": number, "side": "BS"[number % 2], "price": 1, "volume": 1, **fields}


def in_bursts(bursts, answers):
    """Each burst comes only once the one before it has been answered."""
    count = 0
    for burst in bursts:
        yield from burst
        answers.wait_for(count := count + len(burst))


@pytest.mark.parametrize("workers", [0, 2])
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_a_file_object_is_read_as_its_file(path, workers):
    expected = replay(path).report
    with open(path, "rb") as file:
        assert replay(file, workers=workers).report.digest == expected.digest and not file.closed
    for file in io.BytesIO(gzip.compress(path.read_bytes())), Trickle(path.read_bytes()):
        assert replay(file, workers=workers).report[:5] == expected[:5]


def test_a_file_object_is_read_from_where_it_stands_and_named_in_rejects(write):
    with open(path := write("a title\nbook,id,side,price,volume\nX,1,B,1,1\nX,2,?,1,1\n"), "rb") as file:
        file.readline()
        assert replay(file).rejects[0][:2] == (path, 3)


def test_a_file_object_that_cannot_be_replayed_is_wrong_usage(write):
    path = write("book,id,side,price,volume\n")
    with open(path) as text, open(path, "rb") as binary:
        for source, options, cause in (
            (text, {}, "binary file"),
            (io.StringIO("a"), {}, "binary file"),
            ([binary, binary], {}, "one file object"),
            (binary, {"trades": path}, "would overwrite an input"),
        ):
            with pytest.raises(OptionError, match=cause):
                replay(source, **options)
    with pytest.raises(OptionError, match="closed"):
        replay(binary)


@pytest.mark.parametrize("workers", [0, 2])
def test_a_pipes_file_object_is_answered_while_it_waits(workers):
    class Writer(Observer):
        def progressed(self, progress):
            if progress.messages < 3:
                os.write(writing, b"X,%d,B,1,1\n" % (progress.messages + 1))
            else:
                os.close(writing)

    reading, writing = os.pipe()
    os.write(writing, b"book,id,side,price,volume\nX,1,B,1,1\n")
    with open(reading, "rb") as file:
        assert replay(file, observer=Writer(), workers=workers).report.messages == 3


@pytest.mark.parametrize("workers", [0, 2])
def test_an_iterable_is_answered_while_it_waits(workers):
    flow, answers = venue_flow(5, 1600), Answers()
    bursts = flow[:1], flow[1:3], flow[3:4], flow[4:1530], flow[1530:]
    result = replay(in_bursts(bursts, answers), observer=answers, workers=workers)
    assert result.report.digest == replay(flow).report.digest


def test_keys_that_first_come_after_a_pause_are_read():
    flow, answers = [order(0), order(2, kind="IOC"), {"book": "X", "id": 0, "action": "CANCEL"}], Answers()
    result = replay(in_bursts([[each] for each in flow], answers), observer=answers)
    assert result.books == replay(flow).books and result.books["X"].buy == []


def test_a_fraction_after_a_pause_ends_the_run_with_its_cure():
    answers = Answers()
    source = chain(in_bursts([[order(0)]], answers), [order(2), order(4, volume=0.5)])
    with pytest.raises(InputError, match=r"line 3: .*--volume-places 8"):
        replay(source, observer=answers)


def test_a_quick_source_and_the_observer_stay_on_the_callers_thread(monkeypatch):
    monkeypatch.setattr("engine.sources.paced.STALL_SECONDS", 60)
    database, answers = sqlite3.connect(":memory:"), Answers()
    rows = database.execute("with n(i) as (select 1 union select i + 1 from n limit 3000) select i from n")
    assert replay((order(number) for (number,) in rows), observer=answers).report.trades == 1500
    assert answers.threads == {threading.get_ident()}
    database.close()


@pytest.mark.parametrize("error", [KeyError, KeyboardInterrupt])
def test_the_iterables_own_error_ends_the_run(error, tmp_path):
    def failing():
        yield order(0)
        raise error

    threads = threading.active_count()
    with pytest.raises(error):
        replay(failing(), observer=Answers(), trades=tmp_path / "t.csv", workers=2)
    assert (threading.active_count(), list(tmp_path.iterdir())) == (threads, [])


def test_a_stream_answers_each_message_before_the_next_is_sent():
    inbox, threads = SimpleQueue(), threading.active_count()
    with stream(iter(inbox.get, None), "orders") as pieces:
        for number, events in enumerate([["rested"], ["traded", "traded"], ["rested"]]):
            inbox.put(order(number))
            assert next(pieces)["orders"]["event"].to_pylist() == events
        inbox.put(None)
        assert list(pieces) == []
    assert (pieces.result.report.messages, threading.active_count()) == (3, threads)


@pytest.mark.parametrize("way", [replay, lambda *given, **options: list(stream(*given, **options))])
def test_a_run_on_a_quiet_pipe_ends_at_its_limit_with_what_the_file_had_buffered(way, tmp_path):
    reading, writing = os.pipe()
    os.write(writing, b"a title\nbook,id,side,price,volume\nX,1,B,1,1\nX,2,S,1,1\n")
    threads = threading.active_count()
    with open(reading, "rb") as file, open(writing, "wb"):
        file.readline()
        way(file, limit=2, trades=tmp_path / "t.csv")
        assert threading.active_count() == threads and os.get_blocking(reading)
    assert (tmp_path / "t.csv").read_text().splitlines()[1:] == ["2,X,2,1,SELL,1.00,1"]


def test_a_member_of_a_tar_stream_is_read_and_a_damaged_file_object_is_bad_input(tmp_path):
    with tarfile.open(tmp_path / "all.tar", "w") as archive:
        archive.add(DATA / "orders.csv", "orders.csv")
    with tarfile.open(tmp_path / "all.tar", "r|") as archive:
        assert replay(archive.extractfile(archive.next())).report.messages == 12
    cut_off = io.BytesIO(gzip.compress((DATA / "orders.xml").read_bytes())[:-99])
    with pytest.raises(InputError, match="cannot be read"):
        replay(gzip.GzipFile(fileobj=cut_off))


@pytest.mark.parametrize("error", [KeyError, SystemExit, KeyboardInterrupt])
def test_the_iterables_own_error_ends_a_stream(error):
    def failing():
        yield order(0)
        raise error

    with pytest.raises(error):
        list(stream(failing()))


def test_a_streams_generator_may_keep_an_object_that_is_bound_to_its_thread():
    def messages():
        with closing(sqlite3.connect(":memory:")) as database:
            yield from (order(number) for (number,) in database.execute("values (0), (1)"))

    assert sum(piece["trades"].num_rows for piece in stream(messages())) == 1


def test_a_time_that_first_comes_after_a_pause_is_read():
    flow, answers, log = [order(0), order(2, time="09:30")], Answers(), io.BytesIO()
    replay(in_bursts([[each] for each in flow], answers), observer=answers, orders=log)
    assert [row.split(b",")[1][11:16] for row in log.getvalue().splitlines()[1:]] == [b"", b"09:30"]


def test_a_generator_of_paths_is_still_files(write):
    path = write(as_table(venue_flow(5, 50)))
    assert replay(iter([path]), observer=Answers()).report.messages == 50
    assert sum(piece["orders"].num_rows for piece in stream(iter([path]), "orders")) > 30
