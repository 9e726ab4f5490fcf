"""The long run: builds a copy of the project with AddressSanitizer and UBSan, and fuzzes that. Needs gcc."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

from tests.commands import ROOT

SANITIZE = "-fsanitize=address,undefined -fno-sanitize-recover=all"


def run_sanitized():
    with tempfile.TemporaryDirectory() as folder:
        copy, build = Path(folder, "copy"), Path(folder, "build")
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "*.so", "*.c", "build"))
        flags = {"CC": "gcc", "CFLAGS": f"{SANITIZE} -O1 -g -fno-wrapv {os.environ.get('CFLAGS', '')}"}
        install = [sys.executable, "-m", "pip", "install", "-qq", "--no-deps", "--target", build, copy]
        subprocess.run(install, check=True, env={**os.environ, **flags, "LDFLAGS": SANITIZE})
        assert {b"__asan_report" in module.read_bytes() for module in build.rglob("*.so")} == {True}
        shutil.copytree(copy / "tests", build / "tests")
        runtime = subprocess.check_output(["gcc", "-print-file-name=libasan.so"], text=True).strip()
        # Python's own allocator would hide overruns of its buffers, and it leaks at exit by design.
        settings = {"LD_PRELOAD": runtime, "PYTHONMALLOC": "malloc", "ASAN_OPTIONS": "detect_leaks=0"}
        command = [sys.executable, "-m", "tests.fuzz", "--here", *sys.argv[1:]]
        return subprocess.run(command, cwd=build, env={**os.environ, **settings}).returncode


def fuzz(first_seed, seconds):
    from engine.core import native
    from tests.fuzz import check

    assert native.is_built(), "the compiled modules are missing"
    deadline, readable = time.monotonic() + seconds, 0
    with tempfile.TemporaryDirectory() as folder:
        for seed in count(first_seed):
            readable += check(seed, os.path.join(folder, "mutated"))
            if time.monotonic() > deadline:
                break
    print(f"seeds {first_seed} to {seed}: {readable} files read alike, and the others refused alike")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=1000, help="the first seed")
    parser.add_argument("--here", action="store_true", help="use the modules as they are built, with no copy")
    options = parser.parse_args()
    sys.exit(fuzz(options.seed, options.seconds) if options.here else run_sanitized())
