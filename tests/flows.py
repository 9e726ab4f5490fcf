"""Seeded random messages, their spelling in each format, and cuts that fall anywhere."""

from contextlib import ExitStack, contextmanager
from decimal import Decimal
from random import Random
from unittest import mock

from engine.formats.tables.text.header import BOOKING_HEADER

ALL_TYPES = ("LIMIT",) * 6 + ("MARKET", "IOC", "FOK", "STOP", "STOP")
CSV_COLUMNS = ("action", "book", "id", "side", "price", "volume", "type", "desk")
TABLE_COLUMNS = (*CSV_COLUMNS, "time_in_force", "stop_price", "peak", "time")
OPENING_TIME = 1_704_187_800 * 10**9  # 2024-01-02T09:30:00
# Each is a type and a time in force.
VENUE_KINDS = (
    *[("LIMIT", "")] * 10,
    *[("STOP_LIMIT", "")] * 3,
    *((kind, "") for kind in ("MARKET", "IOC", "FOK", "STOP", "POST")),
    *(("LIMIT", word) for word in ("GTC", "IOC", "FOK", "POST")),
    ("MARKET", "FOK"),
)


def random_flow(seed, count=600, types=ALL_TYPES, amends=True):
    """Few ids and prices, so that messages collide. Some seeds have deep books or huge volumes."""
    random = Random(seed)
    books = [f"book-{n}" for n in range(random.choice((1, 3, 7)))] + ["Société Générale FP"]
    ids = [str(n) for n in range(random.choice((15, 200)))] + [f"text-{n:x}" * (1 + n % 5) for n in range(9)]
    ticks, most = random.choice((4, 12, 300)), random.choice((3, 99, 10**15 - 1))
    messages = []
    for _ in range(count):
        action = random.choice(("NEW",) * 5 + ("CANCEL",) * 2 + ("AMEND",) * amends)
        side, kind = random.choice(("BUY", "SELL")), random.choice(types) if action == "NEW" else ""
        lean = ticks // 3 * (1 if side == "SELL" else -1)
        terms = {
            "side": side,
            "price": None if kind == "MARKET" else 100 + Decimal(random.randint(-ticks, ticks) + lean) / 8,
            "volume": random.randint(1, most),
        }
        for key in terms:
            if action == "CANCEL" or (action == "AMEND" and random.random() < 0.4):
                terms[key] = None
        time = f"{random.choice((1969, 2020))}-01-01T09:00:0{random.randrange(4)}"
        desk = random.choice(("", "north", "south"))
        head = {"action": action, "book": random.choice(books), "id": random.choice(ids)}
        messages.append({**head, **terms, "type": kind, "time": time, "desk": desk})
    return messages


def plain_flow(seed, count=600):
    return random_flow(seed, count, types=("LIMIT",), amends=False)


def message(action="NEW", book="X", **fields):
    return {**dict.fromkeys(TABLE_COLUMNS), "action": action, "book": book, "type": "LIMIT", **fields}


def venue_flow(seed, count=500, places=0, signed=False):
    """Like `random_flow`, with stop-limits, post-only orders, icebergs and amends that only shrink.

    Times are nanoseconds. They mostly rise, and some are missing.
    """
    random = Random(seed)
    books = [f"book-{n}" for n in range(random.choice((1, 2, 5)))]
    ids = [str(n) for n in range(random.choice((15, 60)))] + [f"text-{n}" * (1 + n) for n in range(5)]
    ticks, most = random.choice((3, 6, 20)), random.choice((9, 99, 10**10 - 1))

    def price(lean):
        return (0 if signed else 100) + Decimal(random.randint(-ticks, ticks) + lean) / 8

    def volume(least=1, most=most):
        units = random.randint(least, most)
        return Decimal(units) / 10**places if places else units

    messages, clock = [], OPENING_TIME
    for _ in range(count):
        action, side = (
            random.choice(("NEW",) * 5 + ("AMEND", "AMEND", "CANCEL")),
            random.choice(("BUY", "SELL")),
        )
        lean, terms = ticks // 3 * (1 if side == "SELL" else -1), {"type": None}
        if action == "NEW":
            kind, time_in_force = random.choice(VENUE_KINDS)
            terms = {"type": kind, "time_in_force": time_in_force, "side": side, "volume": volume()}
            if kind != "MARKET":
                terms["price"] = price(lean)
            if kind.startswith("STOP") and (kind == "STOP_LIMIT" or random.random() < 0.5):
                terms["stop_price"] = price(-lean)
            if {kind, time_in_force} <= {"LIMIT", "POST", "GTC", ""} and random.random() < 0.35:
                terms["peak"] = volume(most // 12 + 1, most // 2)
        elif action == "AMEND":
            changes = {"side": side, "price": price(lean), "stop_price": price(0), "volume": volume()}
            odds = {"side": 0.15, "price": 0.3, "stop_price": 0.2, "volume": 0.8}
            terms |= {key: value for key, value in changes.items() if random.random() < odds[key]}
        clock += random.choice((0, 1, 250_000, 250_000, 10**6, 7 * 10**6))
        time = random.choice((clock,) * 8 + (clock - 3 * 10**6, None))
        desk = random.choice(("", "north", "south"))
        messages.append(
            message(action, random.choice(books), id=random.choice(ids), time=time, desk=desk, **terms)
        )
    return messages


def travelling_flow(seed, count=12_000):
    """Far orders of every kind, at prices that repeat, while sweeps carry the best price into them."""
    random, messages = Random(seed), []
    for number in range(count):
        side, draw, book = random.choice(("BUY", "SELL")), random.random(), random.choice("XXXY")
        price = 5000 + random.choice((random.randint(1, 900), 850)) * (1 if side == "SELL" else -1)
        earlier = str(number - random.choice((1, 2, 3, 50, 900)))
        terms = {"id": str(number), "side": side, "price": price, "volume": random.randint(2, 4)}
        if draw < 0.001:
            terms |= {"type": random.choice(("IOC", "FOK")), "price": 10_000 - price, "volume": 1500}
        elif draw < 0.2:
            terms = {"action": "CANCEL", "id": earlier}
        elif draw < 0.3:
            terms |= {"action": "AMEND", "id": earlier, "side": None, "price": None}
        elif draw < 0.4:
            terms |= {"type": "STOP", "price": 10_000 - price}
        elif draw < 0.5:
            terms["peak"] = 1
        messages.append(message(book=book, **terms))
    return messages


def level_flow(seed, count=2500, width=2000):
    """One book that grows to up to `width` prices a side and drains, while its best prices come and go."""
    random, messages, entered = Random(seed), [], []
    sides = random.choice((("BUY",), ("SELL",), ("BUY", "SELL")))

    def enter(side, distance, volume, **terms):
        price = 10_000 + (distance if side == "SELL" else -distance)
        messages.append(message(id=str(len(messages)), side=side, price=price, volume=volume, **terms))
        return distance, messages[-1]["id"]

    def cancel(orders):
        messages.extend(message("CANCEL", id=key) for _, key in orders)

    while len(messages) < count:
        side, draw = random.choice(sides), random.random()
        is_draining = 0.5 < len(messages) / count < 0.85
        if draw < (0.3 if is_draining else 0.88):
            entered.append(enter(side, random.randint(1, width), random.randint(1, 3)))
        elif draw < 0.5:  # neighbours leave together, and empty a whole stretch of the side
            entered.sort()
            start = random.choice((0, random.randint(0, len(entered))))
            leaving = entered[start : start + random.choice((1, 5, 300))]
            del entered[start : start + len(leaving)]
            cancel(random.sample(leaving, len(leaving)))
        elif draw < 0.97:
            front = [enter(side, -random.randrange(6), 1) for _ in range(random.randint(1, 3))]
            cancel(random.sample(front, len(front)))
        else:
            other, kind = "BUY" if side == "SELL" else "SELL", random.choice(("IOC", "FOK"))
            enter(other, -random.randint(1, width), random.randint(1, 30), type=kind)
    return messages


def as_table(messages):
    """CSV with every column. Unlike in `as_csv`, a 0 is written."""
    rows = [TABLE_COLUMNS, *([message[column] for column in TABLE_COLUMNS] for message in messages)]
    return "".join(",".join("" if cell is None else str(cell) for cell in row) + "\n" for row in rows)


def as_csv(messages):
    rows = [CSV_COLUMNS, *([message[column] or "" for column in CSV_COLUMNS] for message in messages)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def as_booking(messages):
    row = "{id},{book},USD,{side},{price},{volume},p,{action},a,{desk},u,{time},20200101\n"
    return BOOKING_HEADER + "\n" + "".join(row.format(**{k: v or "" for k, v in m.items()}) for m in messages)


def as_xml(messages):
    add = (
        '<AddOrder book="{book}" operation="{side}" price="{price:>6}" volume="{volume}" orderId="{id}" />\n'
    )
    delete = '<DeleteOrder book="{book}" orderId="{id}" />\n'
    body = "".join((add if m["action"] == "NEW" else delete).format(**m) for m in messages)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<Orders>\n{body}</Orders>\n'


@contextmanager
def small_cuts(seed):
    """Make reads, blocks and stretches, and so batches, a few bytes to a few lines long; and so with rows."""
    random = Random(seed)
    most = {
        "sources.arrivals.CHUNK_BYTES": 2000,
        "sources.archives.CHUNK_BYTES": 2000,
        "formats.common.reader.Reader.longest_stretch": 2000,
        "running.plans.BATCH_MESSAGES": 80,
        "running.plans.ROW_BYTES": 2000,
        "outputs.publisher.CELLS": 300,
    }
    with ExitStack() as stack:
        for name, size in most.items():
            stack.enter_context(mock.patch(f"engine.{name}", random.randint(1, size)))
        yield
