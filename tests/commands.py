"""Runs the command line as a user would."""

import io
import json
import subprocess
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from runner.cli import main

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "data"
RUNNER = [sys.executable, "-m", "runner"]


def run(*arguments, status=0, stdin=b"", prelude=None, wrapper=(), **options):
    """Standard output and standard error. `prelude` is Python to run first in the same process."""
    command = [sys.executable, "-c", f"{prelude}\nfrom runner.cli import run; run()"] if prelude else RUNNER
    options = {"cwd": ROOT, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120, **options}
    done = subprocess.run([*wrapper, *command, *map(str, arguments)], input=stdin, **options)
    out, err = (done.stdout or b"").decode(), done.stderr.decode()
    assert "Traceback" not in err and "Exception ignored" not in err, err
    assert done.returncode == status, err
    return out, err


def run_json(*arguments, **options):
    return json.loads(run(*arguments, "--json", **options)[0])


def call(*arguments, status=0):
    """As `run`, but in this process, which is far quicker. It has no standard input."""
    out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
    with redirect_stdout(out), redirect_stderr(err):
        try:
            ended = main(list(map(str, arguments)))
        except SystemExit as stop:  # as argparse ends
            ended = stop.code
    out, err = (stream.buffer.getvalue().decode() for stream in (out, err))
    assert ended == status, err
    return out, err


def call_json(*arguments):
    return json.loads(call(*arguments, "--json")[0])


def start(*arguments, **options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*RUNNER, *map(str, arguments)], cwd=ROOT, bufsize=0, **{**pipes, **options})


def wait_for(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return value
