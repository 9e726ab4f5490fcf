"""`OrderBook`, `Engine`, the final orders of `replay`, and `stream`."""

from functools import partial

from tests.benchmarks.harness import show
from tests.benchmarks.inputs import derived

CALLS = """
import random, time
from decimal import Decimal
from engine import OrderBook
def seconds(spell, count=30_000):
    random.seed(1)
    sides = random.choices(("BUY", "SELL"), k=count)
    prices = [spell(10_000 + random.randint(1, 500) * (1 if side == "SELL" else -1)) for side in sides]
    book, started = OrderBook(), time.perf_counter()
    for number, side, price in zip(range(1000, count + 1000), sides, prices):
        book.add(side, price, 10, id=number)
        book.cancel(number - 1000)
    entered = time.perf_counter()
    for side in sides:
        book.best(side)
    return (entered - started) / (2 * count), (time.perf_counter() - entered) / count
seconds(int)  # to warm up
found = [seconds(spell) for spell in (int, lambda cents: cents / 100, lambda cents: Decimal(cents) / 100)]
print(*(each for each, _ in found), found[-1][1])
"""
FINAL_ORDERS = """
import sys, time, engine
started = time.perf_counter()
result = engine.replay(sys.argv[1], workers=0)
print(time.perf_counter() - started, result.report.stages.finish)
"""
ROWS = """
import sys, time, pyarrow, engine
started = time.perf_counter()
if sys.argv[2] == "stream":
    rows = sum(piece["quotes"].num_rows for piece in engine.stream(sys.argv[1], tables="quotes"))
else:
    rows = engine.replay(sys.argv[1], tables="quotes").tables["quotes"].num_rows
print(time.perf_counter() - started)
"""

ROUND_TRIPS = """
import csv, multiprocessing, statistics, sys, time
from engine import Engine
orders = list(csv.DictReader(open(sys.argv[1])))
def echo(pipe):
    while (order := pipe.recv()) is not None:
        pipe.send(order)
def report(there_and_back):
    seconds = []
    for order in orders:
        started = time.perf_counter()
        there_and_back(order)
        seconds.append(time.perf_counter() - started)
    print(statistics.median(seconds), statistics.median(seconds[:500]))
ours, theirs = multiprocessing.Pipe()
multiprocessing.get_context("fork").Process(target=echo, args=[theirs]).start()
report(lambda order: (ours.send(order), ours.recv()))
ours.send(None)
for options in {}, {"workers": 2}, {"workers": 2, "backend": "thread"}:
    with Engine(**options) as engine:
        report(lambda order: engine.submit(order).result())
"""


def nanoseconds_a_call(checkout):
    names = "add or cancel, int", "add or cancel, float", "add or cancel, Decimal", "best"
    seconds = checkout.python("-c", CALLS).output().split()
    return {name: float(each) * 1e9 for name, each in zip(names, seconds, strict=True)}


def many_prices(bench):
    def write(path):
        lines = (f"X,{n},B,{1 + n / 100:.2f},1\n" for n in range(1_000_000))
        path.write_text("book,id,side,price,volume\n" + "".join(lines))

    return derived(bench.inputs.flow(10, format="csv"), "prices", write)


def final_orders(path, checkout):
    seconds = map(float, checkout.python("-c", FINAL_ORDERS, path).output().split())
    return dict(zip(("replay", "its final books"), seconds, strict=True))


def calls(bench):
    found = bench.figures(partial(nanoseconds_a_call, bench.this))
    show("OrderBook, with 1,000 resting", ["call", "ns"], [(name, round(ns)) for name, ns in found.items()])
    found = bench.figures(partial(final_orders, many_prices(bench), bench.this))
    show("A million orders at different prices", ["part", "seconds"], found.items())


def round_trips(bench):
    ways = "a bare pipe", "no workers", "2 processes", "2 threads"

    def figures():
        lines = (
            bench.this.python("-c", ROUND_TRIPS, bench.inputs.flow(5000, format="csv")).output().splitlines()
        )
        medians = [list(map(float, line.split())) for line in lines]
        return {
            (way, column): value
            for way, (whole, first) in zip(ways, medians, strict=True)
            for column, value in enumerate((whole * 1e6, whole / medians[0][0], first / medians[0][1]))
        }

    found = bench.figures(figures)
    rows = [(way, *(found[way, column] for column in range(3))) for way in ways]
    show("One order there and back", ["way", "microseconds", "in pipes", "the first 500, in pipes"], rows)


def streams(bench):
    def command(messages, way):
        return bench.this.python("-c", ROWS, bench.inputs.long("timed", messages=messages), way)

    ways = "tables", "stream"
    bench.race("The quotes of 5 million messages", {way: command(5_000_000, way).own_seconds for way in ways})
    rows = [(way, *(command(count, way).megabytes() for count in (2_000_000, 5_000_000))) for way in ways]
    show("Their peak MB", ["way", "2 million messages", "5 million"], rows)
