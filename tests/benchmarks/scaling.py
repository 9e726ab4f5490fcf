"""What workers cost to start, and how much of the work only one thread can do, beside an earlier commit."""

import json
from functools import partial

from tests.benchmarks.harness import show
from tests.benchmarks.inputs import MARKET

# The first run pays for the imports, which `starts` also measures with the whole process.
REPLAYS = """
import json, sys, time
from engine import replay
def timed(workers):
    started = time.perf_counter()
    digest = replay(sys.argv[1], workers=workers).report.digest
    return time.perf_counter() - started, digest
print(json.dumps([timed(workers) for _ in range(3) for workers in (0, int(sys.argv[2]))][2:]))
"""


def _replays(command, digests):
    seconds, found = zip(*json.loads(command.output()), strict=True)
    digests.update(found)
    return sum(seconds[::2]) / 2, sum(seconds[1::2]) / 2


def starts(bench):
    flow, rows, checkouts = bench.inputs.flow, [], {"earlier": bench.earlier, "this": bench.this}
    for messages, books, workers in (10, 3, 4), (300_000, 64, 2), (1_000_000, 64, 2), (5_000_000, 3, 4):
        digests = set()
        commands = {
            name: each.python("-c", REPLAYS, flow(messages, books), workers)
            for name, each in checkouts.items()
        }
        times = bench.medians({name: partial(_replays, each, digests) for name, each in commands.items()})
        assert len(digests) == 1, "the digests differ"
        for name, (alone, shared) in times.items():
            rows.append((f"{messages:,}", books, workers, name, alone, shared, alone / shared))
    show("`replay`, seconds", ["messages", "books", "workers", "commit", "none", "workers", "speed-up"], rows)
    for messages in 10, 5_000_000:
        jobs = dict(zip(checkouts, bench.both(flow(messages), "--workers", 4), strict=True))
        bench.race(f"Whole process, --workers 4, {messages:,} messages", jobs, 3 * bench.options.repeats)


def _shares(command, digests):
    report = json.loads(command.output())["report"]
    digests.add(report["digest"])
    work = sum(lane["working"] for lane in report["lanes"])
    return report["seconds"], report["lanes"][0]["working"] / work, report["stages"].get("write", 0.0) / work


def serial(bench):
    xml = bench.inputs.flow(20_000_000, 64)
    itch = bench.inputs.flow(12_000_000, format="itch", resting=50_000, **MARKET)
    runs = {
        "20 million XML, --trades": (xml, "--trades", bench.output(".csv")),
        "12 million ITCH": (itch,),
        "the same, --quotes": (itch, "--quotes", bench.output(".csv")),
    }
    rows = []
    for name, arguments in runs.items():
        digests = set()
        jobs = {
            commit: partial(_shares, checkout.runner(*arguments, "--workers", 2, "--json"), digests)
            for commit, checkout in (("earlier", bench.earlier), ("this", bench.this))
        }
        for commit, (seconds, dispatcher, write) in bench.medians(jobs).items():
            rows.append((name, commit, seconds, f"{dispatcher:.1%}", f"{write:.1%}"))
        assert len(digests) == 1, "the digests differ"
    show(
        "Shares of all work, 2 workers", ["run", "commit", "seconds", "dispatcher", "writers, in turn"], rows
    )
