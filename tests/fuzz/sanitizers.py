"""A copy of the project built with AddressSanitizer and UBSan. Needs gcc."""

import os
import shutil
import subprocess
import sys

from tests.commands import ROOT

SANITIZE = "-fsanitize=address,undefined -fno-sanitize-recover=all"
COPY = ROOT / "build" / "sanitized"


def refresh(copy):
    """Keeps the copy's modules, so that setup.py compiles only those whose sources have changed."""
    for package in ("engine", "runner", "tests"):
        for old in list((copy / package).rglob("*")):
            if old.is_file() and old.suffix != ".so":
                old.unlink()
        ignore = shutil.ignore_patterns("*.so", "*.c", "__pycache__")
        shutil.copytree(ROOT / package, copy / package, ignore=ignore, dirs_exist_ok=True)
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, copy)


def build(copy):
    refresh(copy)
    flags = f"{SANITIZE} -O1 -g1 -fno-wrapv {os.environ.get('CFLAGS', '')}"
    settings = {**os.environ, "CC": "gcc", "CFLAGS": flags, "LDFLAGS": SANITIZE}
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    subprocess.run(command, cwd=copy, env=settings, check=True)
    modules = (copy / "engine").rglob("*.so")
    assert {b"__asan_report" in module.read_bytes() for module in modules} == {True}


def run(copy, arguments):
    """Runs Python in the copy, and returns its exit status."""
    # The C++ library must be there from the start, or the sanitizer stops at pyarrow's first exception.
    libraries = [
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    settings = {
        "LD_PRELOAD": " ".join(libraries),
        "PYTHONPATH": str(copy),
        # Python's and Arrow's own allocators would hide overruns of their buffers.
        "PYTHONMALLOC": "malloc",
        "ARROW_DEFAULT_MEMORY_POOL": "system",
        # Python leaks at exit by design, and allocates so often that the rest is needed for speed.
        "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=2:quarantine_size_mb=32",
    }
    return subprocess.run([sys.executable, *arguments], cwd=copy, env={**os.environ, **settings}).returncode
