"""`stream`: the tables of `replay` in pieces, and nothing left behind."""

import gc
import subprocess
import sys
import threading
from contextlib import nullcontext
from unittest import mock

import psutil
import pyarrow as pa
import pytest

from engine import InputError, Observer, OptionError, ReplayError, replay, stream
from engine.outputs.sinks import Sinks
from engine.support.collector import collector_paused
from tests.commands import DATA, ROOT, wait_for
from tests.flows import as_table, message, small_cuts, venue_flow

TABLES = ["trades", "quotes", "orders"]
WAYS = [{"workers": 0}, {"workers": 3}, {"workers": 2, "backend": "thread", "kernel": "python"}]


@pytest.fixture(autouse=True)
def nothing_is_left_running():
    before = set(threading.enumerate()), set(psutil.Process().children())
    yield
    assert set(threading.enumerate()) <= before[0] and set(psutil.Process().children()) <= before[1]


@pytest.fixture
def flow(write):
    return write(as_table(venue_flow(5, 600)))


def joined(pieces):
    return {name: pa.concat_tables(piece[name] for piece in pieces) for name in pieces[0]}


@pytest.mark.parametrize("options", [{}, {"every": "5ms", "floats": True}, {"until": "09:30:00.5"}], ids=str)
@pytest.mark.parametrize("way", WAYS, ids=str)
def test_the_pieces_joined_are_the_tables_of_replay(flow, way, options):
    whole = replay(flow, tables=TABLES, **options)
    with small_cuts(2), stream(flow, tables=TABLES, **options, **way) as running:
        assert running.result is None
        pieces = list(running)
    assert len(pieces) > 3 and joined(pieces) == whole.tables
    assert (running.result.books, running.result.report.digest) == (whole.books, whole.report.digest)


def test_with_no_rows_one_piece_has_the_columns():
    assert list(stream([])) == [replay([], tables="trades").tables]


def test_the_rows_of_one_snapshot_come_in_bounded_pieces(write):
    path = write(as_table([message(book=f"B{n}", id=1, side="B", price=1, volume=1) for n in range(300)]))
    with mock.patch.multiple("engine.outputs.publisher", CELLS=400, PIECE_CELLS=800):
        sizes = [piece["quotes"].num_rows for piece in stream(path, "quotes", levels=9, every=1000)]
    assert sum(sizes) == 300 and max(sizes) * 39 <= 800 + 400


@pytest.mark.parametrize("leave", ["with", "dropped"])
@pytest.mark.parametrize("is_last_piece", [False, True])
@pytest.mark.parametrize("way", WAYS, ids=str)
def test_leaving_early_leaves_no_file(flow, tmp_path, way, leave, is_last_piece):
    with nullcontext() if is_last_piece else small_cuts(2):
        running = stream(flow, "orders", trades=tmp_path / "t.csv", save=tmp_path / "books", **way)
        next(running)
        if leave == "with":
            with running:
                pass
            assert (running.result, list(running)) == (None, [])
        del running
    assert [path.name for path in tmp_path.iterdir()] == ["orders"]


def test_a_stream_may_be_collected_on_one_of_its_own_threads(flow, monkeypatch):
    def hand_over(sinks, **how):
        if is_dropped.is_set():
            gc.collect()
        usual(sinks, **how)
        is_dropped.wait()

    usual, is_dropped, before = Sinks.hand_over, threading.Event(), set(threading.enumerate())
    monkeypatch.setattr(Sinks, "hand_over", hand_over)
    monkeypatch.setattr(sys, "unraisablehook", (errors := []).append)
    with small_cuts(2), collector_paused():
        cycle = [stream(flow, "orders", workers=0)]
        cycle.append(cycle)
        next(cycle[0])
        del cycle
        is_dropped.set()
        wait_for(lambda: set(threading.enumerate()) <= before)
    assert errors == []


def test_files_appear_when_the_stream_has_ended(flow, tmp_path):
    rows = sum(piece["trades"].num_rows for piece in stream(flow, trades=tmp_path / "t.csv"))
    assert len((tmp_path / "t.csv").read_text().splitlines()) == rows + 1 > 1


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_the_rows_before_a_fault_come_before_its_error(write, way):
    running = stream(
        write("book,id,side,price,volume\nX,1,B,1,1\nX,2,S,1,1\nX,3,?,1,1\n"), strict=True, **way
    )
    assert next(running)["trades"].num_rows == 1
    with pytest.raises(InputError, match="line 4"):
        next(running)
    assert running.result is None


def test_wrong_usage_is_found_at_once(flow):
    for options in {"until": "soon"}, {"tables": "books"}, {"tables": []}:
        with pytest.raises(OptionError):
            stream(flow, **options)
    with pytest.raises(TypeError, match=r"stream\(\) got an unexpected keyword argument 'worker'"):
        stream(flow, worker=2)
    with (
        mock.patch.dict(sys.modules, pyarrow=None),
        pytest.raises(ReplayError, match=r"needs pyarrow: .*\[arrow\]"),
    ):
        stream(flow)


def test_the_observer_is_called_on_the_callers_thread(flow):
    class Threads(Observer):
        def progressed(self, progress):
            seen.add(threading.get_ident())

    seen = set()
    list(stream(flow, observer=Threads(), workers=2))
    assert seen == {threading.get_ident()}


def test_a_run_whose_messages_are_all_rejected_warns():
    with pytest.warns(RuntimeWarning, match="incomplete") as caught:
        list(stream([message(id=1, side="B", price=-1, volume=1)]))
    assert caught[0].filename == __file__


def test_a_program_may_end_with_its_stream_unfinished(tmp_path):
    script = f"""
from engine import stream
pieces = stream({str(DATA / "orders.xml")!r}, workers=2, trades={str(tmp_path / "t.csv")!r})
next(pieces)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, timeout=120)
    assert (done.returncode, done.stderr, list(tmp_path.iterdir())) == (0, b"", [])


def test_ctrl_c_ends_a_stream_that_waits_for_a_pipe():
    script = """
import os, signal, threading
from engine import stream
reading, writing = os.pipe()
os.write(writing, b"book,id,side,price,volume\\nX,1,B,1,1\\n")
pieces = stream(f"/dev/fd/{reading}", "orders", workers=2)
next(pieces)
try:
    (timer := threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))).start()
    next(pieces)
except KeyboardInterrupt:
    timer.join()
    print(threading.active_count())
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, timeout=120)
    assert (done.stdout, done.stderr) == (b"1\n", b"")
