"""Seeded random messages, their spelling in each format, and cuts that fall anywhere."""

from contextlib import ExitStack, contextmanager
from decimal import Decimal
from random import Random
from unittest import mock

from engine.formats.tables.header import BOOKING_HEADER

ALL_TYPES = ("LIMIT",) * 6 + ("MARKET", "IOC", "FOK", "STOP", "STOP")
CSV_COLUMNS = ("action", "book", "id", "side", "price", "volume", "type", "desk")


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
    """Make reads, blocks and stretches, and so batches, a few bytes to a few lines long."""
    random = Random(seed)
    most = {
        "sources.arrivals.CHUNK_BYTES": 2000,
        "sources.archives.CHUNK_BYTES": 2000,
        "formats.reader.Reader.longest_stretch": 2000,
        "sharding.dispatcher.BATCH_MESSAGES": 80,
    }
    with ExitStack() as stack:
        for name, size in most.items():
            stack.enter_context(mock.patch(f"engine.{name}", random.randint(1, size)))
        yield
