"""Whole runs on a system that has nothing peculiar to Linux, as on a Mac or a BSD; and on Windows."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pytest

import engine
from tests.commands import DATA, ROOT, call_json, run, run_json

SAMPLE = DATA / "orders.xml"
OUTPUTS = {"trades": "t.csv", "quotes": "q.csv", "orders": "o.csv", "save": "books.saved"}
Settings = dict[str, str]

# As sitecustomize.py, it is run by every Python that starts, and so by spawned workers too.
NOT_LINUX = """
import errno, fcntl, mmap, os, resource, select, signal, socket, sys, time

for module, prefixes in {
    os: ("sched_", "memfd_", "MFD_", "O_TMPFILE", "O_PATH", "O_DIRECT", "posix_fa", "POSIX_FADV", "pipe2",
         "splice", "copy_file_range", "eventfd", "pidfd_", "fdatasync", "getrandom", "process_cpu_count"),
    fcntl: ("F_SETPIPE_SZ", "F_GETPIPE_SZ"),
    mmap: ("MADV_", "MAP_POPULATE"),
    resource: ("RUSAGE_THREAD", "prlimit"),
    select: ("epoll", "EPOLL"),
    signal: ("sigtimedwait", "sigwaitinfo", "pidfd_"),
    socket: ("MSG_NOSIGNAL", "SOCK_CLOEXEC", "SOCK_NONBLOCK"),
    time: ("thread_time", "CLOCK_THREAD", "CLOCK_BOOTTIME", "pthread_getcpuclockid"),
}.items():
    for name in dir(module):
        if name.startswith(prefixes) and name != "O_DIRECTORY":
            delattr(module, name)

def refuse(path):
    if not isinstance(path, int) and (os.fsdecode(path) + "/").startswith(("/proc/", "/sys/", "/dev/shm/")):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), path)

def stat(path, *, usual=os.stat, **options):
    refuse(path)
    return usual(path, **options)

os.stat = stat
sys.addaudithook(lambda event, arguments: event in ("open", "os.link") and refuse(arguments[0]))

def note(event):
    with open(os.path.join(os.path.dirname(__file__), "events"), "a") as file:
        print(event, file=file)

os.register_at_fork(after_in_child=lambda: note("fork"))
note("spawn" if "work_in_a_new_python" in sys.orig_argv[-1] else "start")
"""

WINDOWS = """
import mmap, os, select, signal, sys
sys.platform = "win32"
del os.fork, os.register_at_fork, os.pread, os.geteuid, mmap.MAP_PRIVATE, select.poll, signal.pthread_sigmask
sys.modules.update(dict.fromkeys(["fcntl", "pwd", "resource", "termios"]))

class NothingCompiled:
    def find_spec(name, *_):
        if name.startswith("engine.") and name.rpartition(".")[2].startswith("_"):
            raise ModuleNotFoundError(name)

sys.meta_path.insert(0, NothingCompiled)
"""


@pytest.fixture
def not_linux(tmp_path: Path) -> Settings:
    (tmp_path / "sitecustomize.py").write_text(NOT_LINUX)
    return {**os.environ, "PYTHONPATH": str(tmp_path)}


@pytest.fixture
def folder(tmp_path: Path) -> Path:
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def python(script: str, settings: Settings | None = None) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-c", script]
    return subprocess.run(command, cwd=ROOT, env=settings, capture_output=True, text=True, timeout=60)


def outputs_in(folder: Path) -> list[str]:
    return [f"--{option}={folder / name}" for option, name in OUTPUTS.items()]


def contents(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def outcome(runner: Callable[..., Any], folder: Path, *arguments: object, **options: object) -> list[object]:
    result = runner(SAMPLE, *outputs_in(folder), *arguments, **options)
    steady = "digest", "messages", "trades", "scanned", "parser", "kernel", "workers", "warnings"
    return [result["books"], contents(folder), *(result["report"][name] for name in steady)]


def test_the_stand_in_hides_what_it_should(not_linux: Settings) -> None:
    script = """
import os
print(os.path.isdir("/proc/self/fd"), {"memfd_create", "O_TMPFILE", "sched_getaffinity"} & {*dir(os)})
open("/proc/stat")
"""
    done = python(script, not_linux)
    assert done.stdout == "False set()\n" and "FileNotFoundError" in done.stderr


@pytest.mark.parametrize(
    ("backend", "workers", "method", "children"),
    [
        ("process", 0, "fork", 0),
        ("thread", 2, "fork", 0),
        ("process", 2, "fork", 2),
        ("process", 2, "spawn", 2),
    ],
)
def test_results_and_files_are_the_same(
    not_linux: Settings, folder: Path, backend: str, workers: int, method: str, children: int
) -> None:
    way = f"--backend={backend}", f"--workers={workers}"
    prelude = f"import multiprocessing; multiprocessing.set_start_method({method!r})"
    found = outcome(run_json, folder, *way, prelude=prelude, env=not_linux)
    assert set(contents(folder)) == set(OUTPUTS.values())
    assert (folder.parent / "events").read_text().split().count(method) == children
    (usual := folder.with_name("usual")).mkdir()
    assert found == outcome(call_json, usual, *way)


def test_a_failed_run_leaves_no_file_and_keeps_an_older_one(not_linux: Settings, folder: Path) -> None:
    (folder / OUTPUTS["trades"]).write_text("older")
    damaged = SAMPLE.read_bytes().replace(b"</Orders>", b'<AddOrder book="X" price="?" /></Orders>')
    _, err = run("-", "--strict", "--workers=2", *outputs_in(folder), stdin=damaged, status=1, env=not_linux)
    assert "line 1003" in err
    assert contents(folder) == {OUTPUTS["trades"]: b"older"}


def test_the_report_and_the_timeline_show_each_worker(not_linux: Settings, folder: Path) -> None:
    _, report = run(SAMPLE, "--workers=2", "--timeline", folder / "run.svg", env=not_linux)
    assert engine.replay(SAMPLE).report.digest in report and "Limited by" in report
    picture = "".join(ElementTree.parse(folder / "run.svg").getroot().itertext())
    for name in "dispatcher", "worker 0", "worker 1":
        assert name in report and name in picture


def test_compare_measures_each_way(not_linux: Settings) -> None:
    found = run_json("compare", SAMPLE, "--workers=0,2", "--kernel=native", "--repeats=1", env=not_linux)
    digest = engine.replay(SAMPLE).report.digest
    assert [(each["workers"], each["digest"]) for each in found["runs"]] == [(0, digest), (2, digest)]
    assert (found["cores"], found["cores_taken"]) == (os.cpu_count(), 0)


def test_on_windows_an_order_book_works_and_a_replay_points_to_wsl() -> None:
    script = f"""{WINDOWS}
import engine, json, pickle
book = engine.OrderBook()
book.add("BUY", price=10, volume=3)
said = [pickle.loads(pickle.dumps(book)).add("SELL", price=10, volume=2).trades[0].volume]
for function in engine.replay, engine.stream:
    try:
        function({str(SAMPLE)!r})
    except engine.ReplayError as error:
        said.append(str(error))
print(json.dumps(said))
"""
    done = python(script)
    assert done.returncode == 0, done.stderr
    volume, by_replay, by_stream = json.loads(done.stdout)
    assert volume == 2 and by_replay == by_stream and "WSL" in by_replay and "\n" not in by_replay
    assert "WSL" in done.stderr and "compiler" not in done.stderr  # no compiler would help


@pytest.mark.parametrize("arguments", [[SAMPLE], ["compare", SAMPLE]])
def test_on_windows_the_command_points_to_wsl(arguments: list[object]) -> None:
    out, err = run(*arguments, prelude=WINDOWS, status=1)
    assert out == "" and err.startswith("error: ") and "WSL" in err and err.count("\n") == 1
