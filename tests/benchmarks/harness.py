"""Input files, interleaved timing, and tables."""

import subprocess
import sys
from statistics import median
from time import perf_counter

from rich.console import Console
from rich.table import Table

from runner.generate.files import spelt_flow
from tests.commands import ROOT, RUNNER


class Bench:
    def __init__(self, options):
        self.options = options

    def file(self, messages, books=3, format="xml", skew=0, seed=1):
        path = self.options.folder / f"{messages}-{books}-{skew}-{seed}.{format}"
        if not path.exists():
            with open(draft := path.with_suffix(".partial"), "wb") as file:
                file.writelines(spelt_flow(format, messages, books, skew, seed))
            draft.rename(path)
        subprocess.run(plain_read(path), check=True)  # into the page cache
        return path

    def medians(self, jobs, repeats=None):
        """Each job's median time, over rounds that run every job once. A job may return its own time."""
        times = {name: [] for name in jobs}
        for _ in range(repeats or self.options.repeats):
            for name, job in jobs.items():
                started = perf_counter()
                own_time = job()
                times[name].append(own_time or perf_counter() - started)
        return {name: median(each) for name, each in times.items()}


def plain_read(path):
    code = "import sys\nfile, block = open(sys.argv[1], 'rb', 0), bytearray(1 << 19)\n"
    code += "while file.readinto(block): pass"
    return [sys.executable, "-c", code, path]


def shardbook(*arguments):
    return [*RUNNER, *map(str, arguments)]


def output(command):
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout


def process(command, warm_up=None, before=None):
    """A job: the whole process, from start to exit, with its output thrown away.

    It is run once untimed first, or `warm_up` is: a virtual machine may drop files that have lain idle.
    """

    def job():
        for each in (warm_up or command, command):
            if before:
                before()
            started = perf_counter()
            subprocess.run(each, cwd=ROOT, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        return perf_counter() - started

    return job


def show(title, columns, rows):
    table = Table(*columns, title=title, title_justify="left")
    for row in rows:
        table.add_row(*(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row))
    Console(width=110).print(table)
