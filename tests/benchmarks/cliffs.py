"""Inputs built to be slow: ten times as much must take about ten times as long."""

import sys
from functools import partial
from random import Random

from engine import replay
from engine.formats.tables.header import BOOKING_HEADER
from tests.benchmarks.harness import show
from tests.benchmarks.whole_runs import peak_megabytes

HEADER = "action,book,id,side,price,volume,type"


def shuffled(count):
    return Random(1).sample(range(count), count)


def levels_from_the_far_end(count):
    return [HEADER, *(f"NEW,X,{n},SELL,{n + 1},1," for n in range(count))]


def levels_from_the_near_end(count):
    return [HEADER, *(f"NEW,X,{n},BUY,{n + 1},1," for n in range(count))]


def one_level_cancelled_at_random(count):
    return [
        HEADER,
        *(f"NEW,X,{n},BUY,1,1," for n in range(count)),
        *(f"CANCEL,X,{n},,,," for n in shuffled(count)),
    ]


def ids_that_differ_in_high_bits(count):
    return [HEADER, *(f"NEW,X,{n << 40},BUY,1,1," for n in range(count))]


def waiting_stops_and_trades(count):
    stops = (f"NEW,X,{n},BUY,{n + 10},1,STOP" for n in range(count))
    return [HEADER, *stops, *(f"NEW,X,{count + n},{'BS'[n % 2]},1,1," for n in range(count))]


def failing_fok_against_one_queue(count):
    queue = (f"NEW,X,{n},SELL,1,1," for n in range(count))
    return [HEADER, *queue, *(f"NEW,X,{count + n},BUY,1,{count + 1},FOK" for n in range(count))]


def booking_with_shuffled_times(count):
    return [
        BOOKING_HEADER,
        *(f"{n},X,USD,B,1,1,p,NEW,a,s,u,2020-01-01T10:00:00.{n:06},1" for n in shuffled(count)),
    ]


def many_books(count):
    return [HEADER, *(f"CANCEL,book-{n},1,,,," for n in range(count // 5))]


CASES = (
    levels_from_the_far_end,
    levels_from_the_near_end,
    one_level_cancelled_at_random,
    ids_that_differ_in_high_bits,
    waiting_stops_and_trades,
    failing_fok_against_one_queue,
    booking_with_shuffled_times,
    many_books,
)


def _seconds(path, kernel):
    return replay(path, kernel=kernel, workers=0).report.seconds


def cliffs(bench):
    rows, paths = [], [bench.options.folder / name for name in ("small", "large")]
    for case in CASES:
        for path, count in zip(paths, (50_000, 500_000), strict=True):
            path.write_text("\n".join(case(count)) + "\n")
        row = [case.__name__.replace("_", " ")]
        for kernel in ("native", "python"):
            small, large = bench.medians(
                {path: partial(_seconds, path, kernel) for path in paths}, 3
            ).values()
            row += large, large / small
        rows.append(row)
    columns = ["case", "native, seconds", "ratio", "python, seconds", "ratio"]
    show("500,000 orders (100,000 books) against a tenth as many", columns, rows)

    code = (
        "import sys\nfrom engine.matching import new_kernel\nkernel = new_kernel(sys.argv[1], False, max)\n"
        "kernel.load((b'book-%d' % n, 0, 0, 0, (), (), ()) for n in range(int(sys.argv[2])))"
    )
    rows = []
    for kernel in ("native", "python"):
        none, many = (
            peak_megabytes([sys.executable, "-c", code, kernel, count]) for count in ("0", "100000")
        )
        rows.append((kernel, round((many - none) * 10)))
    show("An empty book", ["kernel", "bytes"], rows)
