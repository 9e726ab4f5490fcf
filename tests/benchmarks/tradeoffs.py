"""What workers gain, and how that moves with batch size, skew and the number of books."""

import json
from functools import partial
from statistics import median
from unittest import mock

from engine import replay
from engine.formats import FORMATS
from tests.benchmarks import pictures
from tests.benchmarks.harness import output, shardbook, show


def _seconds(path, **options):
    return replay(path, **options).report.seconds


def predictions(bench):
    path = bench.file(1_000_000, 64)
    plot = ("--plot", pictures.FOLDER / "speedup.svg") if bench.options.pictures else ()
    command = shardbook("compare", path, "--backend", "process,thread", "--repeats", 9, "--json", *plot)
    rows = [
        (*(run[key] for key in ("kernel", "backend", "workers", "seconds", "speedup", "predicted_speedup")),
         f"{run['predicted_speedup'] / run['speedup'] - 1:+.0%}", run["limit"])
        for run in json.loads(output(command))["runs"]
    ]  # fmt: skip
    columns = ["kernel", "backend", "workers", "seconds", "speed-up", "predicted", "error", "limit"]
    show("compare: 1 million messages, 64 books, compiled parser", columns, rows)
    if bench.options.pictures:
        pictures.terminal_picture(["compare"], "compare.svg")


def stages(bench):
    rows = []
    for name, messages, options in (
        ("xml", 5_000_000, {"workers": 0}),
        ("xml", 5_000_000, {"workers": 1}),
        ("xml", 5_000_000, {"workers": 2}),
        ("csv", 5_000_000, {"workers": 0}),
        ("xml", 1_000_000, {"workers": 0, "parser": "python", "kernel": "python"}),
        ("booking", 500_000, {"workers": 0}),
        ("lines", 500_000, {"workers": 0}),
        ("numeric", 500_000, {"workers": 0}),
    ):
        path = bench.file(messages, format=name)
        runs = [replay(path, **options).report.stages[1:4] for _ in range(bench.options.repeats)]
        rows.append(
            (name, options, *(f"{median(each) / messages * 1e9:.0f}" for each in zip(*runs, strict=True)))
        )
    show("Processor ns a message, 3 books", ["format", "options", "parse", "route", "match"], rows)


def batches(bench):
    path = bench.file(5_000_000, 64)

    def job(kibibytes, workers):
        with mock.patch.dict(FORMATS, xml=FORMATS["xml"]._replace(block_bytes=kibibytes << 10)):
            return _seconds(path, workers=workers)

    sizes = (16, 128, 1024, 3072)
    times = bench.medians({(size, count): partial(job, size, count) for size in sizes for count in (0, 2)})
    rows = [
        (size, f"{size * 1024 * 5e6 / path.stat().st_size:,.0f}", times[size, 0], times[size, 2])
        for size in sizes
    ]
    show(
        "Batch size: 5 million messages, 64 books",
        ["block, KiB", "messages", "0 workers, s", "2 workers, s"],
        rows,
    )


def books(bench):
    rows = []
    for count, skew in ((1, 0), (2, 0), (3, 0), (64, 0), (64, 1), (64, 2), (64, 3)):
        path = bench.file(1_000_000, count, skew=skew)
        times = bench.medians({n: partial(_seconds, path, workers=n, kernel="python") for n in (0, 2)}, 3)
        report = replay(path, workers=2, kernel="python").report
        busiest = max(load.messages for load in report.loads) / report.messages
        rows.append((count, skew, f"{busiest:.0%}", times[0] / times[2], report.limit))
    show(
        "2 workers, Python kernel, 1 million messages",
        ["books", "skew", "busiest", "speed-up", "limit"],
        rows,
    )
