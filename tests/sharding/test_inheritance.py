"""Workers keep nothing of the caller's, and leave the caller's settings as they were."""

import fcntl
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import multiprocess
import psutil
import pytest

from engine import Engine, Observer, replay, stream
from tests.commands import DATA, ROOT, wait_for
from tests.flows import as_csv, random_flow, small_cuts

SAMPLE = DATA / "orders.xml"
ROWS = [{"book": f"B{n}", "side": "B", "price": 1, "volume": 1} for n in range(8)]
each_start_method = pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])


def during_a_run(look):
    """Call `look` with the workers, once each of them has answered and while none may end."""
    with Engine(workers=2) as engine:
        engine.submit(ROWS)
        engine.snapshot()
        return look([psutil.Process(each.pid) for each in multiprocess.active_children()])


def program(write, method, code, **options):
    start = (
        f"import engine, multiprocessing, os, sys, threading\nmultiprocessing.set_start_method({method!r})\n"
    )
    path = write(f"{start}SAMPLE = {str(SAMPLE)!r}\n{code}", "program.py")
    return subprocess.Popen([sys.executable, path], cwd=ROOT, stdout=subprocess.PIPE, text=True, **options)


def test_a_worker_has_only_its_link_and_the_standard_outputs():
    def files(workers):
        links = (path for each in workers for path in Path(f"/proc/{each.pid}/fd").iterdir())
        kinds = (os.readlink(link).partition(":")[0] for link in links if link.name not in ("1", "2"))
        return sorted(kind for kind in kinds if not kind.endswith(("/dev/null", "schedstat")))

    reading, writing = os.pipe()
    with open(reading), open(writing), open(SAMPLE):
        assert during_a_run(files) == ["socket"] * 2


def test_a_lock_that_the_caller_gives_up_is_free(write):
    def can_lock(_):
        held.close()
        with open(held.name) as again:
            fcntl.flock(again, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return True

    with open(write("")) as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        assert during_a_run(can_lock)


def test_a_worker_has_none_of_the_callers_signal_handlers_and_the_callers_mask_stays():
    def caught_and_blocked(workers):
        statuses = (Path(f"/proc/{each.pid}/status").read_text().splitlines() for each in workers)
        masks = (
            line.split()[1] for status in statuses for line in status if line.startswith(("SigCgt", "SigBlk"))
        )
        return {int(mask, 16) & (1 << 31) - 1 for mask in masks}  # the C library has some of the others

    handler = signal.signal(signal.SIGUSR1, print)
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR2])
    try:
        assert during_a_run(caught_and_blocked) == {0}
    finally:
        signal.signal(signal.SIGUSR1, handler)
        assert signal.pthread_sigmask(signal.SIG_SETMASK, mask) == mask | {signal.SIGUSR2}


def test_a_thread_that_reads_standard_input_does_not_hang_the_workers(write):
    code = """
threading.Thread(target=sys.stdin.readline).start()
print(engine.replay(SAMPLE, workers=2).report.messages, flush=True)
"""
    with program(write, "fork", code, stdin=subprocess.PIPE) as running:
        assert running.stdout.readline() == "1000\n"


@each_start_method
def test_replays_at_once_neither_run_the_script_again_nor_leave_a_process(write, method):
    code = """
import psutil
from concurrent.futures import ThreadPoolExecutor
print("started", flush=True)
runs = ThreadPoolExecutor(3).map(lambda _: engine.replay(SAMPLE, workers=2).report.digest, range(6))
print(len(set(runs)), len(psutil.Process().children()))
"""
    assert program(write, method, code).communicate(timeout=60)[0].split() == ["started", "1", "0"]


@each_start_method
def test_workers_end_with_their_parent_even_if_its_own_child_lives_on(write, method):
    code = """
class Forking(engine.Observer):
    def progressed(self, progress):
        os.write(1, b"%d " % os.fork() + os.linesep.encode())
        sys.stdin.read()
        os._exit(0)
engine.replay(SAMPLE, workers=2, observer=Forking())
"""
    with program(write, method, code, stdin=subprocess.PIPE) as parent:
        own_child = max(int(parent.stdout.readline()) for _ in range(2))
        workers = [each for each in psutil.Process(parent.pid).children() if each.pid != own_child]
        parent.kill()
        assert len(workers) == 2 and wait_for(lambda: all(map(has_ended, workers)))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("way", ["replay", "followed iterator", "stream"])
def test_ctrl_c_ends_a_run_while_a_worker_is_stopped(write, way, request):
    signal.siginterrupt(signal.SIGINT, False)  # as Polars sets it: the system then restarts a plain wait
    request.addfinalizer(lambda: signal.siginterrupt(signal.SIGINT, True))

    class Stopping(Observer):
        def started(self, format):
            for worker in multiprocess.active_children():
                os.kill(worker.pid, signal.SIGSTOP)
            threading.Timer(0.3, signal.pthread_kill, [threading.main_thread().ident, signal.SIGINT]).start()

    flow = random_flow(1)
    source = iter(flow) if way == "followed iterator" else write(as_csv(flow))
    with small_cuts(1), pytest.raises(KeyboardInterrupt):
        list((stream if way == "stream" else replay)(source, workers=2, observer=Stopping()))
    assert not multiprocess.active_children()
