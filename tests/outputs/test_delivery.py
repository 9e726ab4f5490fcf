"""When, and on which thread, the outputs reach the caller and the disk."""

import os
import select
import threading
from contextlib import closing

import pytest

from engine import InputError, Observer, replay
from tests.commands import DATA, start
from tests.flows import as_csv, random_flow, small_cuts


class File:
    def __init__(self, note):
        self._note = note

    def write(self, data):
        self._note()
        return len(data)


@pytest.fixture
def path(write):
    with small_cuts(1):
        yield write(as_csv(random_flow(5, 1000)))


@pytest.mark.parametrize("backend", ["process", "thread"])
@pytest.mark.parametrize("output", ["trades_csv", "quotes", "orders"])
def test_the_callers_file_is_written_on_the_callers_thread(path, output, backend):
    threads = []
    replay(path, workers=2, backend=backend, **{output: File(lambda: threads.append(threading.get_ident()))})
    assert len(threads) > 10 and set(threads) == {threading.get_ident()}


@pytest.mark.parametrize("error", [InputError, KeyError])
@pytest.mark.parametrize("last", [2, 3, 5, 8, 13, 21])
def test_nothing_reaches_the_caller_after_its_file_has_failed(path, error, last):
    """An InputError is the hard case, since the rows before a fault of the input are still written."""
    calls = []

    def write():
        calls.append("write")
        if calls.count("write") == last:
            calls.append("failed")
            raise error("the caller's own")

    class Watcher(Observer):
        def progressed(self, progress):
            calls.append("progress")

    with pytest.raises(error, match="the caller's own"):
        replay(path, workers=2, orders=File(write), observer=Watcher())
    assert calls[calls.index("failed") :] == ["failed"]


def test_saved_books_are_whole_on_the_disk_before_they_replace_the_old_ones(tmp_path, monkeypatch):
    def note(descriptor):
        status = os.fstat(descriptor)
        synced.append((status.st_ino, status.st_size, saved.read_bytes()))

    synced, saved = [], tmp_path / "books.saved"
    saved.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", note)
    replay(DATA / "orders.csv", save=saved)
    assert (saved.stat().st_ino, saved.stat().st_size, b"old") in synced


@pytest.mark.parametrize("workers", [0, 2])
def test_a_pipe_gets_its_rows_while_the_input_waits(workers):
    reading, writing = os.pipe()
    arguments = "--format", "numeric", "--workers", workers, "--trades", f"/dev/fd/{writing}"
    with start(*arguments, pass_fds=[writing]) as process, open(reading, "rb", 0) as rows:
        os.close(writing)
        with closing(process.stdin):
            process.stdin.write(b"0,1,0,5,10\n0,2,1,5,10\n")
            received = b""
            while received.count(b"\n") < 2:
                assert select.select([rows], [], [], 30)[0], "the rows were held back"
                more = rows.read(4096)
                assert more, "the run ended early"
                received += more
        assert process.wait(30) == 0
    assert received.endswith(b",10.00,5\n")
