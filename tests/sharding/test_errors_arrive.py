"""Whatever a worker, a reader or a writer raises reaches the caller, once."""

import inspect
import resource
import threading
import traceback

import multiprocess
import psutil
import pytest

from engine import Observer, ReplayError, replay
from engine.sharding.backends.process import ProcessLink
from engine.sharding.backends.socket_link import SocketEnd
from engine.sharding.shard import Shard
from engine.threads.channel import Channel, Closed
from engine.timing.stopwatch import Stopwatch
from tests.commands import DATA, run, wait_for
from tests.flows import as_csv, random_flow, small_cuts

each_backend = pytest.mark.parametrize("backend", ["process", "thread"])


class Unpicklable(Exception):
    def __init__(self, first, second):
        super().__init__(first)


@pytest.fixture
def failure_of(write, monkeypatch, tmp_path):
    """Replay with readers, workers and writers, and give the error once the run has left nothing behind."""
    monkeypatch.setattr("engine.running.whole_input.available_cores", lambda: 2)

    def fail(kind, backend="thread"):
        class Warnings(Observer):
            warned = (warnings := []).append

        path, threads = write(as_csv(random_flow(5))), threading.active_count()
        with small_cuts(1), pytest.raises(kind) as raised:
            replay(path, workers=2, backend=backend, trades=tmp_path / "trades.csv", observer=Warnings())
        assert (threading.active_count(), multiprocess.active_children()) == (threads, [])
        assert not Warnings.warnings and not (tmp_path / "trades.csv").exists()
        return raised.value

    return fail


@each_backend
@pytest.mark.parametrize("method", ["__init__", "apply", "final_books", "sums"])
@pytest.mark.parametrize("kind", [OSError, BrokenPipeError, EOFError, KeyError, SystemExit])
def test_a_workers_exception_arrives_with_its_traceback(failure_of, monkeypatch, backend, method, kind):
    def in_the_worker(*_):
        raise kind("its own")

    monkeypatch.setattr(Shard, method, in_the_worker)
    assert "in_the_worker" in "".join(traceback.format_exception(failure_of(kind, backend)))


@each_backend
def test_one_that_cannot_be_pickled_arrives_as_text(failure_of, monkeypatch, backend):
    def in_the_worker(*_):
        raise Unpicklable("its own", 2)

    monkeypatch.setattr(Shard, "apply", in_the_worker)
    assert "Unpicklable('its own')" in str(failure_of(ReplayError, backend))


@each_backend
@pytest.mark.parametrize("role", ["worker", "reader", "writer"])
def test_an_exception_while_a_thread_or_a_worker_starts_arrives(failure_of, monkeypatch, backend, role):
    def starting(watch, name, *others, usual=Stopwatch.__init__):
        if name.startswith(role):
            raise LookupError("at its start")
        usual(watch, name, *others)

    monkeypatch.setattr(Stopwatch, "__init__", starting)
    assert str(failure_of(LookupError, backend)) == "at its start"


@pytest.mark.parametrize(
    "target", ["engine.reading.scan_threads.EarlyScan", "engine.outputs.writers.Written"]
)
def test_a_readers_or_a_writers_exception_arrives(failure_of, monkeypatch, target):
    def failing(*_):
        raise LookupError(threading.current_thread().name)

    monkeypatch.setattr(target, failing)
    assert str(failure_of(LookupError)).startswith(("shardbook reader", "shardbook writer"))


def test_the_command_line_does_not_take_a_workers_broken_pipe_for_its_own():
    prelude = """
import sys
from engine.sharding.shard import Shard
def apply(*_):
    raise BrokenPipeError
Shard.apply, sys.excepthook = apply, lambda kind, *_: print(kind.__name__, file=sys.stderr)
"""
    assert run(DATA / "orders.xml", "--workers", 2, prelude=prelude, status=1)[1] == "BrokenPipeError\n"


@pytest.mark.parametrize("room", [1, 4, 7, 10])
def test_running_out_of_memory_inside_a_message_says_so(write, kernel, room):
    class Limiting(Observer):
        def started(self, format):
            for worker in multiprocess.active_children():
                wait_for(lambda pid=worker.pid: psutil.Process(pid).status() == psutil.STATUS_SLEEPING)
                size = psutil.Process(worker.pid).memory_info().vms + (room << 20)
                resource.prlimit(worker.pid, resource.RLIMIT_AS, (size, size))

    prelude = f"""
import multiprocess, psutil, resource, runner.watcher
from engine import Observer
from tests.commands import wait_for
room = {room}
{inspect.cleandoc(chr(10) + inspect.getsource(Limiting))}
runner.watcher.Watcher.started = Limiting.started
"""
    icebergs = "".join(f"{n:0200}x,S,1,10000,1\n" for n in range(30))
    path = write(f"id,side,price,volume,peak\n{icebergs}last,B,1,300000,\n")
    arguments = "--workers", 1, "--kernel", kernel, "--orders", "/dev/null", "--columns", "book="
    assert run(path, *arguments, prelude=prelude, status=1)[1] == "error: out of memory\n"


def test_half_a_message_is_followed_by_no_other():
    class Failing:
        def __getattr__(self, name):
            return getattr(theirs, name)

        def send(self, data, flags):
            if len(data) < 100:
                raise OSError("no buffer space")
            return theirs.send(data[:-50])

    ours, theirs = SocketEnd.with_other_end(None)
    with theirs, pytest.raises(OSError, match="no buffer space"):
        SocketEnd(Failing()).send(bytes(200))
    with pytest.raises(Closed):
        ours.receive()
    ours.close()


def test_a_channel_holds_a_sender_back_until_there_is_room_or_it_is_closed():
    def send_all():
        with pytest.raises(Closed):
            for number in range(100):
                channel.put(number)
                sent.append(number)

    channel, sent = Channel(room=2), []
    (sender := threading.Thread(target=send_all)).start()
    assert channel.get() == 0 and wait_for(lambda: len(sent) >= 3)
    sender.join(0.05)
    channel.close()
    sender.join()
    assert sent == [0, 1, 2]


def test_a_batch_is_sent_five_frames_below_replay(monkeypatch):
    def send(link, request, usual=ProcessLink.send):
        names = [frame.function for frame in inspect.stack(0)]
        depths[type(request).__name__] = names.index("replay") + 1
        usual(link, request)

    depths = {}
    monkeypatch.setattr(ProcessLink, "send", send)
    replay(DATA / "orders.xml", workers=1)
    assert depths["Apply"] == 5


@pytest.mark.parametrize("seed", range(4))
def test_small_cuts_make_many_batches(write, seed):
    """Many tests lean on that, and would pass on whole batches too."""
    with small_cuts(seed):
        assert replay(write(as_csv(random_flow(seed)))).report.batches > 7
