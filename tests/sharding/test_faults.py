"""Each fault is really caused: by a signal, a resource limit or a closed pipe."""

import io
import os
import resource
import signal
import subprocess
import threading
from contextlib import ExitStack
from unittest import mock

import multiprocess
import psutil
import pytest

from engine import InputError, Observer, ReplayError, replay
from runner.generate.files import flow_file
from tests.commands import DATA, call, run, start, wait_for
from tests.flows import as_csv, random_flow, small_cuts


class Killer(Observer):
    """Kills a worker after the given batches."""

    def __init__(self, *batches):
        self.batches, self.seen, self.rejects = batches, 0, []

    def progressed(self, progress):
        self.seen += 1
        if self.seen in self.batches:
            os.kill(multiprocess.active_children()[0].pid, signal.SIGKILL)

    def rejected(self, reject):
        self.rejects.append(reject)


@pytest.fixture
def long_file(write):
    with small_cuts(1):
        yield write(as_csv(random_flow(5, 2000)))


def test_a_killed_worker_is_recovered_by_replay_with_nothing_twice(long_file, kernel):
    def outputs(observer):
        trades = io.BytesIO()
        report = replay(long_file, workers=2, kernel=kernel, trades_csv=trades, observer=observer).report
        return report.recoveries, report[:5], report.digest, trades.getvalue(), observer.rejects

    assert outputs(Killer(5, 40)) == (2, *outputs(Killer())[1:])


@pytest.mark.parametrize("name", ["itch", "mbo"])
def test_a_feed_is_recovered_by_replay_with_no_trade_or_quote_twice(write, name):
    path = write(b"".join(flow_file(name, 6000, books=8)))

    def outputs(observer):
        trades, quotes = io.BytesIO(), io.BytesIO()
        with mock.patch("engine.running.plans.BATCH_MESSAGES", 100):
            report = replay(path, workers=2, trades_csv=trades, quotes=quotes, observer=observer).report
        assert report.trades > 100
        return report.recoveries, report[:5], report.digest, trades.getvalue(), quotes.getvalue()

    assert outputs(Killer(3)) == (1, *outputs(Killer())[1:])


def test_recovery_does_not_lean_on_where_the_batches_were_cut(write):
    """A pause of the machine cuts those of a 7z archive elsewhere."""
    path = write(as_csv(random_flow(5, 2000)))

    class Recutter(Killer):
        def warned(self, warning):
            patches.enter_context(small_cuts(2))

    def outputs(observer):
        trades, quotes = io.BytesIO(), io.BytesIO()
        patches.enter_context(small_cuts(1))
        result = replay(path, workers=2, trades=True, trades_csv=trades, quotes=quotes, observer=observer)
        rows = result.trades, trades.getvalue(), quotes.getvalue(), observer.rejects
        return result.report.recoveries, result.report[:5], result.report.digest, rows

    with ExitStack() as patches:
        assert outputs(Recutter(9)) == (1, *outputs(Killer())[1:])


def test_recovery_gives_up_after_three_tries(long_file):
    with pytest.raises(ReplayError, match="killed by signal 9; giving up after 3 recoveries"):
        replay(long_file, workers=2, observer=Killer(5, 30, 55, 80))
    assert not multiprocess.active_children()


def test_a_file_that_has_changed_is_not_replayed(long_file):
    class Meddler(Killer):
        def progressed(self, progress):
            os.utime(long_file, (0, 0))
            super().progressed(progress)

    with pytest.raises(ReplayError, match="cannot be read again"):
        replay(long_file, workers=2, observer=Meddler(5))


@pytest.mark.parametrize("workers", [0, 2])
def test_a_file_that_shrinks_is_an_error(long_file, workers):
    class Truncator(Observer):
        def progressed(self, progress):
            os.truncate(long_file, 30_000)

    with pytest.raises(InputError, match="shrank"):
        replay(long_file, workers=workers, observer=Truncator())


def workers_of(process, count):
    return wait_for(lambda: len(found := psutil.Process(process.pid).children()) == count and found)


def have_ended(workers):
    def has_ended(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, workers))


def test_the_report_tells_of_a_recovery(write):
    path = write(b"".join(flow_file("numeric", 50_000)))
    with start(path, "--workers", 1) as process:  # it cannot finish while its output goes unread
        workers_of(process, 1)[0].kill()
        out, err = process.communicate(timeout=60)
    assert process.returncode == 0 and b"recovered by replay 1 time" in err
    assert out.decode() == call(path)[0]


@pytest.fixture
def waiting(tmp_path):
    """A run with three workers and an output file, that waits for more input."""
    with start("--workers", 3, "--trades", tmp_path / "trades.csv", start_new_session=True) as process:
        process.stdin.write(b"0,1,0,5,10\n0,2,1,5,10\n")
        assert process.stdout.readline() == b"2,5,10\n"
        yield process, workers_of(process, 3)
        process.kill()
    assert not list(tmp_path.iterdir())


def test_a_killed_worker_fails_a_run_on_standard_input_at_once(waiting):
    process, workers = waiting
    workers[0].kill()
    assert process.wait(30) == 1
    assert b"died: killed by signal 9, and the input cannot be read again" in process.stderr.read()


@pytest.mark.parametrize("first_bytes", [b"", b"book,id", b"PAR1\x15", b"PK\3\4"])
def test_a_killed_worker_is_noticed_while_a_pipe_is_being_opened(first_bytes):
    with start("-", "--workers", 2) as process:
        process.stdin.write(first_bytes)
        workers_of(process, 2)[0].kill()
        assert process.wait(30) == 1
        assert b"died: killed by signal 9" in process.stderr.read()


def test_a_killed_dispatcher_leaves_no_worker_and_no_shared_memory(waiting):
    process, workers = waiting
    assert not [area.path for area in workers[0].memory_maps() if "/dev/shm" in area.path]
    process.kill()
    assert wait_for(lambda: have_ended(workers))


@pytest.mark.parametrize(
    ("number", "status", "line"), [(2, 130, b"interrupted\n"), (15, 143, b"terminated\n")]
)
def test_a_signal_to_the_group_ends_the_run_with_one_line(waiting, number, status, line):
    process, workers = waiting
    os.killpg(process.pid, number)
    assert (process.wait(30), process.stderr.read()) == (status, line)
    assert have_ended(workers)


@pytest.mark.parametrize("name", ["orders.xml", "orders.lines"])
def test_a_closed_pipe_ends_quietly(name):
    reading, writing = os.pipe()
    os.close(reading)
    assert run(DATA / name, "--workers", 2, stdout=writing)[1] == ""
    os.close(writing)


def test_a_full_disk_gives_one_line_and_keeps_the_old_file(write, tmp_path):
    def cap_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    old = write("old", "trades.csv")
    out, err = run(DATA / "orders.xml", "--workers", 2, "--trades", old, status=1, preexec_fn=cap_files)
    assert (out, err) == ("", f"error: {old}: cannot be written: File too large\n")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_full_device_gives_one_line():
    assert "No space left" in run(DATA / "orders.xml", "--trades", "/dev/full", status=1)[1]
    with open("/dev/full", "wb") as full:
        assert run(DATA / "orders.xml", stdout=full, status=1)[1].count("\n") == 1


def test_a_tiny_dev_shm_makes_no_difference():
    script = 'mount -t tmpfs -o size=4k none /dev/shm && exec "$@"'
    wrapper = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh"]
    if subprocess.run(["sh", "-c", '"$@" true', "sh", *wrapper], capture_output=True).returncode:
        pytest.skip("this system allows no private mounts")
    assert "book: book-1" in run(DATA / "orders.xml", "--workers", 4, wrapper=wrapper)[0]


def test_too_few_descriptors_for_the_workers_give_one_line():
    def cap_descriptors():
        resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32))

    err = run(DATA / "orders.xml", "--workers", 50, status=1, preexec_fn=cap_descriptors)[1]
    assert err == "error: cannot start 50 workers: Too many open files\n"


@pytest.mark.parametrize("name", ["reader", "writer", "worker"])
def test_a_thread_that_cannot_start_ends_the_run_with_its_cause(write, monkeypatch, tmp_path, name):
    def start(thread, usual=threading.Thread.start):
        if name in thread.name:
            raise RuntimeError("can't start new thread")
        usual(thread)

    monkeypatch.setattr(threading.Thread, "start", start)
    monkeypatch.setattr("engine.running.whole_input.available_cores", lambda: 2)
    with (
        small_cuts(1),
        pytest.raises(ReplayError, match=rf"thread \({name} \d\): there is too little memory"),
    ):
        replay(write(as_csv(random_flow(5))), workers=2, backend="thread", trades=tmp_path / "trades.csv")


def test_a_resumed_runs_loads_count_only_its_own_messages(tmp_path):
    flow = random_flow(5, 100)
    replay(flow[:90], save=tmp_path / "books")
    assert (
        sum(load.messages for load in replay(flow[90:], resume=tmp_path / "books", workers=2).report.loads)
        == 10
    )
