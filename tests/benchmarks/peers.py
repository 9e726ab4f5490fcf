"""Matching alone, against two order books from PyPI. Every engine gets its input ready-made."""

from collections import Counter
from itertools import islice
from random import Random
from time import perf_counter

from lightmatchingengine.lightmatchingengine import LightMatchingEngine, Side
from limit_order_book import LimitOrderBook
from limit_order_book.library import Library

from engine import OrderBook
from engine.layouts.batch import RECORD, Batch
from engine.layouts.packed_books import unpack
from engine.matching import new_kernel
from engine.matching.interface import KernelPlan
from engine.values.messages import BUY, CANCEL, LIMIT
from runner.generate.shapes import exercise
from tests.benchmarks.harness import show

MESSAGES = 200_000
CENT = 10**6


# A message is (id, is_buy, cents, volume); a cancel has no volume. A flow is (untimed, timed).
def one_book():
    messages = islice(exercise(1, 1, 0), MESSAGES)
    return [], [
        (key, t[0] == "BUY", round(float(t[1]) * 100), t[2]) if t else (key, 0, 0, 0)
        for _, key, t in messages
    ]


def deep_book(resting=100_000):
    """Orders rest on about 200 levels and are cancelled at random; one add in 20 crosses."""
    random, book, messages, keys = Random(1), OrderBook(), [], []
    for key in range(1, 2 * resting + MESSAGES):
        is_buy = random.random() < 0.5
        away = -3 if key > resting and random.random() < 0.05 else random.randint(1, 100)
        messages.append((key, is_buy, 10_000 - away if is_buy else 10_000 + away, random.randint(1, 99)))
        book.add("BUY" if is_buy else "SELL", *messages[-1][2:], id=key)
        keys.append(key)
        if key > resting:
            pick = random.randrange(len(keys))
            keys[pick], keys[-1] = keys[-1], keys[pick]
            messages.append((keys.pop(), 0, 0, 0))
            book.cancel(messages[-1][0])
        if len(messages) >= resting + MESSAGES:
            break
    assert len(book.orders("BUY") + book.orders("SELL")) > 0.85 * resting
    return messages[:resting], messages[resting:]


# Each engine is (prepare, run, volume at each (is_buy, cents)).
def kernel_on_batches():
    kernel = new_kernel("native", KernelPlan(returns_fills=True))

    def prepare(messages):
        records = [
            RECORD.pack(key, cents * CENT, volume, n % 40_000, 0, LIMIT if volume else CANCEL, not is_buy)
            for n, (key, is_buy, cents, volume) in enumerate(messages)
        ]
        return [Batch(b"".join(records[n : n + 40_000]), b"X\xff") for n in range(0, len(records), 40_000)]

    def run(batches):
        for batch in batches:
            kernel.apply(batch, lambda outcome: None)

    def depth():
        levels, book = Counter(), unpack(kernel.pack(b"X"))
        for order in (*book.buys, *book.sells):
            levels[order.side == BUY, order.price // CENT] += order.volume
        return levels

    return prepare, run, depth


def order_book():
    book = OrderBook()

    def prepare(messages):
        return [
            (key, "BUY" if is_buy else "SELL", f"{cents / 100:.2f}", v) for key, is_buy, cents, v in messages
        ]

    def run(messages):
        add, cancel = book.add, book.cancel
        for key, side, price, volume in messages:
            add(side, price, volume, id=key) if volume else cancel(key)

    def depth():
        return {
            (s == "BUY", int(price * 100)): volume for s in ("BUY", "SELL") for price, volume in book.depth(s)
        }

    return prepare, run, depth


def limit_order_book():
    """Straight through its C functions, past its Python wrapper. A cancel needs an order that exists."""
    book, calls = LimitOrderBook(), Library.functions

    def run(messages):
        handle, limit, has, cancel = book._book, calls.limit, calls.has, calls.cancel
        for key, is_buy, cents, volume in messages:
            if volume:
                limit(handle, is_buy, key, volume, cents)
            elif has(handle, key):
                cancel(handle, key)

    def depth():
        sides = ((True, book.volume_buy), (False, book.volume_sell))
        return {
            (is_buy, cents): at(cents) for is_buy, at in sides for cents in range(9000, 11_000) if at(cents)
        }

    return list, run, depth


def light_matching_engine():
    """It numbers orders from 1 itself, as the flows do. A cancel of a filled order would fail."""
    engine, orders = LightMatchingEngine(), {}

    def prepare(messages):
        return [
            (key, Side.BUY if is_buy else Side.SELL, cents, volume) for key, is_buy, cents, volume in messages
        ]

    def run(messages):
        add, cancel = engine.add_order, engine.cancel_order
        for key, side, cents, volume in messages:
            if volume:
                orders[key] = add("X", cents, volume, side)[0]
            elif orders.pop(key).leaves_qty:
                cancel(key, "X")

    def depth():
        book = engine.order_books["X"]
        sides = ((True, book.bids), (False, book.asks))
        return {
            (b, cents): sum(o.leaves_qty for o in queue) for b, side in sides for cents, queue in side.items()
        }

    return prepare, run, depth


ENGINES = {
    "compiled kernel, batches, trades recorded": kernel_on_batches,
    "OrderBook, a call at a time": order_book,
    "limit-order-book": limit_order_book,
    "lightmatchingengine": light_matching_engine,
}


def peers(bench):
    for title, parts in (("the shape `exercise`, one book", one_book()), ("100,000 resting", deep_book())):
        inputs = {name: [make()[0](part) for part in parts] for name, make in ENGINES.items()}

        def run_once(name, inputs=inputs):
            _, run, depth = ENGINES[name]()
            run(inputs[name][0])
            started = perf_counter()
            run(inputs[name][1])
            return perf_counter() - started, depth

        ours, *others = (dict(run_once(name)[1]()) for name in ENGINES)
        assert all(other == ours for other in others), "the final books differ"
        times = bench.medians({name: lambda name=name, run=run_once: run(name)[0] for name in ENGINES}, 3)
        best_peer = min(list(times.values())[2:])
        rows = [
            (name, f"{seconds / len(parts[1]) * 1e9:.0f}", best_peer / seconds)
            for name, seconds in times.items()
        ]
        show(f"Matching alone: {title}", ["engine", "ns a message", "times the faster peer's speed"], rows)
