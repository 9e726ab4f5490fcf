"""Arrow tables of orders, with columns of many types, nulls, odd values, chunks and slices."""

from contextlib import suppress
from decimal import Decimal

import pyarrow as pa

from tests.feeds.mbo_records import NO_PRICE, SYMBOLS
from tests.fuzz.feed_inputs import mbo_messages
from tests.fuzz.mutations import EDGES, TOKENS
from tests.fuzz.values import message_count, rich_rows, speller

WHOLE = (pa.int8(), pa.uint16(), pa.int32(), pa.int64(), pa.int64(), pa.uint64())
FLOATS = (pa.float32(), pa.float64(), pa.float64())
DECIMALS = (pa.decimal128(18, 8), pa.decimal128(38, 3), pa.decimal128(38, 12), pa.decimal256(50, 10))
TEXTS = (pa.string(), pa.string(), pa.large_string(), pa.string_view(), pa.binary())
TIMES = (pa.timestamp("ns"), pa.timestamp("us", "UTC"), pa.timestamp("ms"), pa.date32(), pa.time64("us"))
ODD_FLOATS = (float("nan"), float("inf"), -0.0, 0.1 + 0.2, 5e-9, 1.5e-8, 1e10, 2.0**53, 1e15, 1e18, 1e300)
ODD_DECIMALS = tuple(map(Decimal, ("0", "-1", "0.001", "9999999999.999", "1e10", "1e15", 2**64, -(2**64))))


def arrow(random):
    rows, options = rich_rows(random)
    spell, numbers_ids = speller(random, "."), random.random() < 0.6
    columns = {}
    for name in random.sample(list(rows[0]), len(rows[0])):
        values = [row[name] for row in rows]
        if name == "id" and numbers_ids:
            values = [int(value) if value.isdigit() else len(value) for value in values]
        column = _typed(random, name, values)
        if column is None:
            texts = [value if value is None else spell(name, value) for value in values]
            odd = [token.decode(errors="replace") for token in TOKENS]
            column = pa.array(_with_odd(random, texts, odd), pa.string()).cast(random.choice(TEXTS))
        if random.random() < 0.3:
            with suppress(pa.ArrowNotImplementedError):
                column = column.dictionary_encode(random.choice(("mask", "encode")))
        cut = random.choice((0, random.randrange(len(rows))))
        columns[name] = pa.chunked_array([column[:cut], column[cut:]])
    return pa.table(columns).slice(random.choice((0, 0, 1, 2, len(rows) // 3))), options


def mbo_frame(random):
    records, is_raw = mbo_messages(random, message_count(random)), random.random() < 0.4
    prices = [
        r.price if is_raw else None if r.price == NO_PRICE else Decimal(r.price).scaleb(-9) for r in records
    ]
    numbers = {"rtype": [160] * len(records), "price": prices, "order_id": [r.id for r in records]}
    for name, field in (
        ("publisher_id", "publisher"),
        ("instrument_id", "instrument"),
        ("size", "size"),
        ("flags", "flags"),
    ):
        numbers[name] = [getattr(record, field) for record in records]
    columns = {}
    for name, values in numbers.items():
        column = _typed(random, name, values) if random.random() < 0.5 or name == "price" else None
        columns[name] = pa.array([v if v is None else str(v) for v in values]) if column is None else column
    for name, field in ("ts_event", "time"), ("ts_recv", "received"):
        times = pa.array([min(getattr(record, field), 2**63 - 1) for record in records])
        columns[name] = times.cast(random.choice((pa.int64(), pa.timestamp("ns", "UTC"))))
    columns |= {"action": [r.action for r in records], "side": [r.side for r in records]}
    return pa.table({**columns, "symbol": [SYMBOLS.get(r.instrument) for r in records]}), {}


def _with_odd(random, values, odd):
    for _ in range(random.choice((0, 0, 1, 3))):
        values[random.randrange(len(values))] = random.choice((None, random.choice(odd), random.choice(odd)))
    return values


def _typed(random, name, values):
    """None if the column is to be text."""
    if any(isinstance(value, str) for value in values) or random.random() < 0.2:
        return None
    if name == "time":
        times = pa.array(_with_odd(random, list(values), [None]), pa.timestamp("us"))
        return times.cast(random.choice((*TIMES, pa.int64())), safe=False)
    number, kinds, odd = random.choice(
        ((int, WHOLE, EDGES), (float, FLOATS, ODD_FLOATS), (Decimal, DECIMALS, ODD_DECIMALS))
    )
    numbers = _with_odd(random, [value if value is None else number(value) for value in values], odd)
    for kind in random.sample(kinds, len(kinds)):
        with suppress(pa.ArrowInvalid, OverflowError):
            return pa.array(numbers, kind)
    return None
