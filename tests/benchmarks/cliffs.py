"""Inputs built to be slow: ten times as much must take about ten times as long."""

import warnings
from functools import partial
from random import Random

from engine import replay
from engine.formats.tables.text.header import BOOKING_HEADER
from tests.benchmarks.harness import show

HEADER = "action,book,id,side,price,volume,type"


def shuffled(count):
    return Random(1).sample(range(count), count)


def levels_from_the_far_end(count):
    return [HEADER, *(f"NEW,X,{n},SELL,{n + 1},1," for n in range(count))]


def levels_from_the_near_end(count):
    return [HEADER, *(f"NEW,X,{n},BUY,{n + 1},1," for n in range(count))]


def levels_from_the_middle(count):
    prices = (1 + n // 2 if n % 2 else count - n // 2 for n in range(count))
    return [HEADER, *(f"NEW,X,{n},BUY,{price},1," for n, price in enumerate(prices))]


def levels_emptied_at_random(count):
    return [*levels_from_the_near_end(count), *(f"CANCEL,X,{n},,,," for n in shuffled(count))]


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


def a_cascade_of_stop_limits(count):
    """Each trade triggers the stop-limit that makes the next."""
    asks = (f"NEW,X,{n},SELL,{n + 1},1,," for n in range(count + 1))
    stops = (f"NEW,X,{count + n},BUY,{n + 1},1,STOP_LIMIT,{n}" for n in range(1, count + 1))
    return [HEADER + ",stop_price", *asks, *stops, f"NEW,X,{3 * count},BUY,1,1,,"]


def a_sweep_through_icebergs(count):
    icebergs = (f"NEW,X,{n},SELL,1,3,,1" for n in range(count))
    return [HEADER + ",peak", *icebergs, f"NEW,X,{count},BUY,1,{3 * count},,"]


def rows_that_are_all_rejected(count):
    return [HEADER, *(f"NEW,X,{n},BUY,cheap,1," for n in range(count))]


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
    levels_from_the_middle,
    levels_emptied_at_random,
    one_level_cancelled_at_random,
    ids_that_differ_in_high_bits,
    waiting_stops_and_trades,
    failing_fok_against_one_queue,
    a_cascade_of_stop_limits,
    a_sweep_through_icebergs,
    rows_that_are_all_rejected,
    booking_with_shuffled_times,
    many_books,
)


def _seconds(path, kernel):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the books are incomplete")  # one case is all rejected rows
        return replay(path, kernel=kernel, workers=0).report.seconds


def cliffs(bench):
    rows, paths = [], [bench.options.folder / name for name in ("small", "large")]
    for case in CASES:
        row = [case.__name__.replace("_", " ")]
        for kernel, most in (("native", 500_000), ("python", 50_000)):
            for path, count in zip(paths, (most // 10, most), strict=True):
                path.write_text("\n".join(case(count)) + "\n")
            small, large = bench.medians(
                {path: partial(_seconds, path, kernel) for path in paths}, 3
            ).values()
            row += large, large / small
        rows.append(row)
    columns = ["case", "native, 500,000: seconds", "ratio", "python, 50,000: seconds", "ratio"]
    show("Against a tenth as many orders", columns, rows)
