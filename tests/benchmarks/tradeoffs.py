"""What workers gain, and how that moves with batch size, skew and the number of books."""

import json
from functools import partial
from unittest import mock

from engine import replay
from engine.running import plans
from tests.benchmarks import pictures
from tests.benchmarks.harness import show


def _seconds(path, **options):
    return replay(path, **options).report.seconds


def predictions(bench):
    plot = ("--plot", str(pictures.FOLDER / "speedup.svg")) if bench.options.pictures else ()
    path = bench.inputs.long("xml, 64 books")
    command = bench.this.runner("compare", path, "--backend", "process,thread", "--json", *plot)
    document = pictures.retried(
        lambda: json.loads(command.output()), lambda document: not (plot and document["warnings"])
    )
    rows = [
        (*(run[key] for key in ("kernel", "backend", "workers", "seconds", "speedup", "predicted_speedup")),
         f"{run['predicted_speedup'] / run['speedup'] - 1:+.0%}", run["limit"])
        for run in document["runs"]
    ]  # fmt: skip
    columns = ["kernel", "backend", "workers", "seconds", "speed-up", "predicted", "error", "limit"]
    show("compare: 5 million messages, 64 books", columns, rows)
    for warning in document["warnings"]:
        print(f"Warning: {warning}\n")
    if check := document["predicted"]["check"]:
        show("2 cores, from a run held to 1", list(check), [list(check.values())])


def batches(bench):
    path, rows = bench.inputs.flow(1_000_000, 64), []
    for size in (250, 2000, 15_000, plans.BATCH_MESSAGES):
        with mock.patch.object(plans, "BATCH_MESSAGES", size):
            times = bench.medians({count: partial(_seconds, path, workers=count) for count in (0, 2)})
            report = replay(path, workers=2).report
        rows.append((report.messages // report.batches, times[0], times[2], report.latency * 1e3))
    columns = ["messages a batch", "one process, s", "2 workers, s", "their wait for a result, ms"]
    show("Batch size: 1 million messages, 64 books", columns, rows)


def books(bench):
    rows = []
    for count, skew in ((1, 0), (3, 0), (64, 0), (64, 1), (64, 3)):
        job = partial(_seconds, path := bench.inputs.flow(500_000, count, skew=skew), kernel="python")
        times = bench.medians({count: partial(job, workers=count) for count in (0, 2)})
        report = replay(path, workers=2, kernel="python").report
        busiest = max(load.messages for load in report.loads) / report.messages
        rows.append((count, skew, f"{busiest:.0%}", times[0] / times[2], report.limit))
    columns = ["books", "skew", "busiest", "speed-up", "limit"]
    show("2 workers, Python kernel, 500,000 messages", columns, rows)
