"""Workers inside programs that have their own ideas about processes."""

import multiprocessing
import signal
import subprocess
import sys

import multiprocess
import pytest

from engine import replay
from tests.commands import DATA, ROOT, run, run_json
from tests.flows import as_csv, random_flow, small_cuts
from tests.sharding.test_faults import Killer
from tests.sources.packing import seven_zipped

SAMPLE = DATA / "orders.xml"
NO_FORK = "import os; os.fork = None"


def digest_of(workers):
    return replay(SAMPLE, workers=workers).report.digest


@pytest.fixture
def sigchld_ignored():
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    yield
    signal.signal(signal.SIGCHLD, before)


def test_a_parent_that_ignores_sigchld_gets_its_result():
    def ignore():
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)

    assert run_json(SAMPLE, "--workers", 2, preexec_fn=ignore)["report"]["digest"] == digest_of(0)


def test_a_killed_worker_is_recovered_while_sigchld_is_ignored(write, sigchld_ignored):
    path = write(as_csv(random_flow(5, 600)))
    with small_cuts(1):
        report = replay(path, workers=2, observer=Killer(5)).report
    assert (report.recoveries, report.digest) == (1, replay(path).report.digest)
    assert not multiprocess.active_children()


@pytest.mark.parametrize("library", [multiprocess, multiprocessing])
def test_workers_start_inside_a_pool(library):
    with library.get_context("fork").Pool(1) as pool:
        assert pool.map_async(digest_of, [2, 2]).get(60) == [digest_of(0)] * 2


@pytest.mark.parametrize(
    ("library", "method"),
    [("multiprocessing", "spawn"), ("multiprocessing", "forkserver"), ("multiprocess", "spawn")],
)
def test_the_programs_start_method_is_honoured(library, method):
    prelude = f"import {library}; {library}.set_start_method({method!r}); {NO_FORK}"
    assert run_json(SAMPLE, "--workers", 2, prelude=prelude)["report"]["digest"] == digest_of(0)


@pytest.mark.parametrize("default", ["spawn", "forkserver"], ids=["macOS", "Python 3.14"])
def test_a_script_with_a_lock_and_no_guard_runs_once(write, default):
    script = f"""
import engine, multiprocessing
multiprocessing.context._default_context._default_context = multiprocessing.get_context({default!r})
multiprocessing.RLock()
print("started", flush=True)
for _ in range(2):
    print(engine.replay({str(SAMPLE)!r}, workers=2).report.digest)
"""
    out = subprocess.check_output([sys.executable, write(script, "script.py")], cwd=ROOT, text=True)
    assert out.split() == ["started", *[digest_of(0)] * 2]


def test_a_replay_leaves_the_start_method_for_the_program_to_choose():
    script = (
        f"import engine, multiprocess, multiprocessing; engine.replay({str(SAMPLE)!r}, workers=1);"
        "multiprocess.set_start_method('spawn'); multiprocessing.set_start_method('spawn')"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def test_7z_input_never_forks_beside_a_live_thread_even_to_recover(write):
    prelude = """
import os, sys, threading, multiprocess
from engine.sharding.dispatcher import Dispatcher
os.register_at_fork(before=lambda: print("threads:", threading.active_count(), file=sys.stderr))
push = Dispatcher.push
def kill_once(dispatcher, batch):
    Dispatcher.push = push
    for worker in multiprocess.active_children():
        worker.kill()
    push(dispatcher, batch)
Dispatcher.push = kill_once
"""
    rows = b"X,1,B,1,1\nX,2,S,1,1\n" * 700_000  # more than py7zr's thread can hand over and end
    err = run(write(seven_zipped(b"book,id,side,price,volume\n" + rows)), "--workers", 2, prelude=prelude)[1]
    assert [line for line in err.splitlines() if line.startswith("threads")] == ["threads: 1"] * 4
    assert "recovered by replay 1 time" in err
