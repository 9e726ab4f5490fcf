"""Commands, interleaved timing, memory and tables."""

import os
import re
import subprocess
import sys
from collections import deque
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from statistics import median
from time import perf_counter, sleep

import psutil
from rich.console import Console
from rich.table import Table

from tests.benchmarks.inputs import Inputs
from tests.commands import ROOT

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}


class Command:
    """A Python process. Calling it gives its seconds from start to exit, with its output thrown away."""

    def __init__(self, python, folder, arguments):
        self.words = [python, *map(str, arguments)]
        self.surroundings = {"cwd": folder, "env": ENVIRONMENT}
        self.paths = [each for each in arguments if isinstance(each, Path)]

    def __call__(self):
        self.prepare()
        started = perf_counter()
        subprocess.run(self.words, check=True, **QUIET, **self.surroundings)
        return perf_counter() - started

    def prepare(self):
        """Remove the last run's output, and read the input: a virtual machine may drop idle files."""
        for path in self.paths:
            if path.name.startswith("output"):
                path.unlink(missing_ok=True)
            else:
                with open(path, "rb", 0) as file:
                    deque(iter(lambda file=file: file.read(1 << 20), b""), maxlen=0)

    def output(self):
        self.prepare()
        return subprocess.run(self.words, check=True, capture_output=True, **self.surroundings).stdout

    def digest(self):
        self.prepare()
        report = subprocess.run(self.words, check=True, capture_output=True, **self.surroundings).stderr
        return re.search(rb"[0-9a-f]{64}", report)[0]

    def own_seconds(self):
        """For a script that prints the time of its own part."""
        return float(self.output())

    def megabytes(self):
        """The peak of all its processes together, sampled. Pages that they share count once."""
        self.prepare()
        process, peak = psutil.Popen(self.words, **QUIET, **self.surroundings), 0
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(each.memory_full_info().pss for each in family))
            sleep(0.005)
        assert process.returncode == 0, self.words
        return round(peak / 1e6)


class Checkout:
    def __init__(self, python, folder):
        self.interpreter, self.folder = python, folder

    def python(self, *arguments):
        return Command(self.interpreter, self.folder, arguments)

    def runner(self, *arguments):
        return self.python("-m", "runner", *arguments)


class Bench:
    def __init__(self, options):
        self.options = options
        self.inputs = Inputs(options.folder)
        self.this = Checkout(sys.executable, ROOT)

    @cached_property
    def earlier(self):
        """The commit to run beside this one, built in the same way."""
        folder = self.options.folder / f"commit-{self.options.against}"
        if not folder.exists():
            subprocess.run(["git", "clone", "-q", "--no-checkout", ROOT, folder], check=True)
            subprocess.run(["git", "checkout", "-q", self.options.against], cwd=folder, check=True)
        subprocess.run(["make", "-s", "build", f"PYTHON={sys.executable}"], cwd=folder, check=True)
        return Checkout(folder / ".venv/bin/python", folder)

    def both(self, *arguments):
        """The same run in the earlier commit and in this one, which must give the same digest."""
        earlier, this = self.earlier.runner(*arguments), self.this.runner(*arguments)
        assert earlier.digest() == this.digest(), f"the two commits differ on {arguments}"
        return earlier, this

    def output(self, suffix):
        return self.options.folder / f"output{suffix}"

    def medians(self, jobs, repeats=None):
        """Each job's median time, over rounds that run every job once. A job returns its own time.

        It may return a tuple of figures, and gets the median of each.
        """
        times = {name: [] for name in jobs}
        for _ in range(repeats or self.options.repeats):
            for name, job in jobs.items():
                times[name].append(job())
        return {name: _median(each) for name, each in times.items()}

    def paired(self, earlier, this, repeats=None):
        """For each figure that the two jobs return: its medians, and the median of the rounds' ratios.

        The machine's speed drifts, so a ratio within a round is much steadier than one of medians.
        """
        rounds = [list(zip(earlier(), this(), strict=True)) for _ in range(repeats or self.options.repeats)]
        return [_median([(a, b, a / b) for a, b in pairs]) for pairs in zip(*rounds, strict=True)]

    def race(self, title, jobs, repeats=None):
        """Show each job's time, and its speed against the first."""
        times = self.medians(jobs, repeats)
        first = next(iter(times.values()))
        rows = [(name, seconds, first / seconds, seconds / first) for name, seconds in times.items()]
        show(title, ["way", "seconds", "times the first's speed", "times its time"], rows)
        return times


def _median(found):
    return tuple(map(median, zip(*found, strict=True))) if isinstance(found[0], tuple) else median(found)


def show(title, columns, rows):
    table = Table(*columns, title=title, title_justify="left", box=None)
    for row in rows:
        table.add_row(*(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row))
    Console(width=110).print(table, "")
