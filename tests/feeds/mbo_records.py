"""Market-by-order records, as DBN and as CSV. Prices are in 10^-9."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from struct import pack
from types import SimpleNamespace
from typing import NamedTuple

import databento_dbn

LAST, TOP_OF_BOOK, SNAPSHOT, PRICE_LEVEL, GAP = 128, 64, 32, 16, 4
NO_PRICE = 2**63 - 1
UNIT = 10**9
DAY = 86_400 * UNIT
MIDNIGHT = 1_704_153_600 * UNIT  # of 2024-01-02
SYMBOLS = {7: "ESH4", 8: "NQH4"}
HEADER = "ts_recv,ts_event,rtype,publisher_id,instrument_id,action,side,price,size,channel_id,order_id,flags"


class Record(NamedTuple):
    action: str
    id: int = 0
    side: str = "N"
    size: int = 0
    price: int = NO_PRICE
    flags: int = LAST
    instrument: int = 7
    publisher: int = 1
    time: int = MIDNIGHT
    received: int = MIDNIGHT + 999

    def packed(self):
        head = pack("<BBHIQ", 14, 160, self.publisher, self.instrument, self.time)
        body = pack("<QqIBx", self.id, self.price, self.size, self.flags)
        return head + body + (self.action + self.side).encode("latin-1") + pack("<Q8x", self.received)


def mapping(symbol, instrument, start=date(2024, 1, 2), end=date(2024, 1, 3)):
    interval = SimpleNamespace(start_date=start, end_date=end, symbol=str(instrument))
    return SimpleNamespace(raw_symbol=symbol, intervals=[interval])


def mapping_record(symbol, instrument, version=3):
    """As a live recording has them."""
    names = pack("22s22s4x", b"ES.FUT", symbol) if version == 1 else pack("x71sx71s", b"ES.FUT", symbol)
    return pack("<BBHIQ", (32 + len(names)) // 4, 22, 0, instrument, MIDNIGHT) + names + b"\xff" * 16


def other_record(rtype, body=b""):
    return pack("<BBHIQ64s", 20, rtype, 1, 7, MIDNIGHT, body)


def metadata(schema="mbo", version=3, mappings=None):
    if mappings is None:
        mappings = [mapping(symbol, number, end=date(2024, 2, 1)) for number, symbol in SYMBOLS.items()]
    kinds = databento_dbn.SType.RAW_SYMBOL, databento_dbn.SType.INSTRUMENT_ID
    schema = schema and databento_dbn.Schema(schema)
    head = databento_dbn.Metadata("GLBX.MDP3", MIDNIGHT, *kinds, schema, mappings=mappings, version=version)
    return bytes(head.encode())


def as_dbn(*records, **head):
    return metadata(**head) + b"".join(each if isinstance(each, bytes) else each.packed() for each in records)


def as_csv(*records, pretty=True, symbols=SYMBOLS):
    def time(value):
        moment = datetime(1970, 1, 1) + timedelta(seconds=value // UNIT)
        return f"{moment.isoformat()}.{value % UNIT:09}Z" if pretty else value

    def price(value):
        return value if not pretty else "" if value == NO_PRICE else f"{Decimal(value).scaleb(-9):f}"

    lines = [HEADER + ",symbol" * bool(symbols)]
    for r in records:
        cells = [time(r.received), time(r.time), 160, r.publisher, r.instrument, r.action, r.side]
        cells += [price(r.price), r.size, 0, r.id, r.flags] + (
            [symbols.get(r.instrument, "")] if symbols else []
        )
        lines.append(",".join(map(str, cells)))
    return "".join(line + "\n" for line in lines).encode()
