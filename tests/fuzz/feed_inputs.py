"""Well-formed feeds whose ids collide and whose values lie at the edges. Each comes with its options."""

from datetime import date

from tests.feeds import itch_messages as m
from tests.feeds import mbo_records
from tests.feeds.mbo_records import DAY, LAST, MIDNIGHT, NO_PRICE, UNIT, Record, mapping, mapping_record
from tests.fuzz.values import message_count

IDS = (*range(12), 10**18 - 1, 10**18, 2**63, 2**64 - 1)
SIZES = (1, 5, 100, 100, 300, 0, 2**32 - 1)


def _options(random, name):
    return {"format": random.choice((None, name)), "volume_places": random.choice((None, None, None, 2, 8))}


def itch_messages(random, count):
    symbols = {1: b"ACME", 2: b"BRK A", 0: b"ZERO", 65_535: b"EIGHT.CH", 9: b"", 10: b"ACME"}
    messages, time = [m.system()], 0
    for _ in range(count):
        locate, time = random.choice((1, 1, 1, *symbols)), time + random.choice((0, 1, 10**8, 10**10))
        head, symbol = {"locate": locate, "time": time}, symbols[locate if random.random() < 0.97 else 2]
        ref, shares = random.choice(IDS), random.choice(SIZES)
        price = random.choice((0, 1, 2**32 - 1, *range(99_800, 100_300, 100)))
        added = m.add(ref, random.choice((b"B", b"S")), shares, price, symbol, **head)
        others = (
            m.add(ref, b"S", shares, price, symbol, firm=b"FIRM", **head),
            m.execute(ref, shares, **head),
            m.execute_at(ref, shares, price, random.choice((b"Y", b"N")), **head),
            m.cancel(ref, shares, **head),
            m.delete(ref, **head),
            m.replace(ref, random.choice(IDS), shares, price, **head),
            m.hidden_trade(shares, price, symbol, **head),
            m.cross(random.choice((shares, shares, 2**32, 2**64 - 1)), price, symbol, **head),
            random.choice((m.directory(symbol, **head), m.halt(symbol, **head))),
            m.system(random.choice((b"O", b"Q", b"Q", b"C")), time=time),
        )
        messages.append(random.choice((added,) * 4 + others))
    return messages


def itch(random):
    messages = itch_messages(random, message_count(random))
    if has_lengths := random.random() < 0.8:
        for at in random.sample(range(1, len(messages)), random.randrange(3)):
            messages[at] = random.choice((messages[at][:-1], messages[at] + b"more", b"z" + messages[at]))
    return m.stream(*messages, lengths=has_lengths) + random.choice((b"", b"\0\0")), _options(random, "itch")


def mbo_messages(random, count):
    time, records = MIDNIGHT, []
    edges = (0, -UNIT, 5, 15, 1_000_000_026, NO_PRICE, NO_PRICE - 1, -(2**63))
    for _ in range(count):
        time += random.choice((0, 1, -5, 10**8, 10**13))
        price = random.choice(edges) if random.random() < 0.1 else random.randint(398, 402) * UNIT // 4
        side, flags = (
            random.choice("BA" * 9 + "N"),
            random.choice((LAST,) * 9 + (0, 0, 0, 32, 32, LAST | 32, LAST | 4)),
        )
        terms = random.choice(IDS), side, random.choice(SIZES), price, flags
        action, instrument = random.choice("AAAACCMMTFN" * 3 + "R"), random.choice((7, 7, 8, 0, 2**32 - 1))
        publisher = 84 if action == "T" and random.random() < 0.3 else 1
        received = random.choice((time + 9,) * 30 + (time - DAY, 2**64 - 1))
        records.append(Record(action, *terms, instrument, publisher, time, received))
    return records


def dbn(random):
    records = [record.packed() for record in mbo_messages(random, message_count(random))]
    for at in random.sample(range(len(records)), random.randrange(3)):
        body = records[at][2:]
        records[at] = random.choice(
            (b"\x0e\x17" + body, b"\x10\xa0" + body + bytes(8), b"\4\xa0" + body[:14])
        )
    rolled = [mapping("OLD", 7), mapping("NEW", 7, date(2024, 1, 3), date(2024, 1, 4)), mapping("OLD2", 8)]
    rolled[2].intervals += mapping("OLD2", 0, date(2024, 1, 3), date(2024, 1, 9)).intervals
    for _ in range(random.randrange(4)):
        named = mapping_record(
            random.choice((b"OLD", b"7", b"\xff")), random.choice((7, 8)), random.randint(1, 3)
        )
        records.insert(random.randrange(len(records)), random.choice((named, mbo_records.metadata())))
    head = {"version": random.randint(1, 3), "mappings": random.choice((None, rolled))}
    return mbo_records.as_dbn(*records, **head), _options(random, "mbo")


def mbo_csv(random):
    symbols = random.choice((mbo_records.SYMBOLS, {}, {7: "ES", 8: "ES", 0: "8"}))
    records = mbo_messages(random, message_count(random))
    data = mbo_records.as_csv(*records, pretty=random.random() < 0.5, symbols=symbols)
    return data.decode().replace(",", random.choice(",,,;\t")), _options(random, "mbo")


def lobster_rows(random, count):
    def row(number):
        kind, size = random.choice("1111123344567"), random.choice(SIZES)
        price = random.choice((0, -1, 10**14 - 1, 10**14, *[*range(99_800, 100_300, 100)] * 9))
        return f"{34200 + number / 8},{kind},{random.choice(IDS)},{size},{price},{random.choice((1, -1))}\n"

    return list(map(row, range(count)))


def lobster(random):
    return "".join(lobster_rows(random, message_count(random))), _options(random, "lobster")
