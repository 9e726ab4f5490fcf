"""Commands, interleaved timing, memory and tables."""

import os
import re
import subprocess
import sys
from collections import deque
from contextlib import suppress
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

    def output(self, suffix):
        return self.options.folder / f"output{suffix}"

    def medians(self, jobs, repeats=None):
        """Each job's median time, over rounds that run every job once. A job returns its own time."""
        times = {name: [] for name in jobs}
        for _ in range(repeats or self.options.repeats):
            for name, job in jobs.items():
                times[name].append(job())
        return {name: median(each) for name, each in times.items()}

    def figures(self, job):
        """The median of each figure that a job gives by name."""
        rounds = [job() for _ in range(self.options.repeats)]
        return {name: median(each[name] for each in rounds) for name in rounds[0]}

    def paired(self, first, second):
        """For each figure that two jobs give by name: its medians, and the median of the rounds' ratios.

        The machine's speed drifts, so a ratio within a round is much steadier than one of medians.
        """
        rounds = [(first(), second()) for _ in range(self.options.repeats)]
        pairs = {name: [(a[name], b[name]) for a, b in rounds] for name in rounds[0][0]}
        return {
            name: (*map(median, zip(*each, strict=True)), median(a / b for a, b in each))
            for name, each in pairs.items()
        }

    def race(self, title, jobs, repeats=None):
        """Show each job's time, and its speed against the first."""
        times = self.medians(jobs, repeats)
        first = next(iter(times.values()))
        rows = [(name, seconds, first / seconds, seconds / first) for name, seconds in times.items()]
        show(title, ["way", "seconds", "times the first's speed", "times its time"], rows)
        return times


def show(title, columns, rows):
    table = Table(*columns, title=title, title_justify="left", box=None)
    for row in rows:
        table.add_row(*(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row))
    Console(width=110).print(table, "")
