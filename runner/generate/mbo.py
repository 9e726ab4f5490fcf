"""Events written as Databento's market-by-order records, in DBN or as its CSV or Parquet export."""

from collections.abc import Iterator
from datetime import date, timedelta
from io import BytesIO
from itertools import chain, islice
from struct import Struct
from types import SimpleNamespace

from engine.errors import missing_extra
from runner.generate.clock import DAY, HOUR
from runner.generate.events import ADD, DELETE, LAST_FILL, OPEN, REPLACE, TRIM, Event, symbol

# length / 4, rtype, publisher, instrument, ts_event, order id, price, size, flags, channel, action, side,
# ts_recv, ts_in_delta, sequence
_RECORD = Struct("<BBHIQQqIBBccQiI")
_WORDS, _RTYPE = _RECORD.size // 4, 160
_DATASET, _PUBLISHER = "XNAS.ITCH", 2
_VERSION = 3  # stated, so that a newer databento-dbn writes the same bytes
_LAST = 128
_CENT, _NO_PRICE = 10**7, 2**63 - 1
_SIDES = (b"B", b"A")
_LATENCY = 150_000  # nanoseconds from the exchange to the capture
_MIDNIGHT = (DAY - date(1970, 1, 1)).days * 24 * HOUR
_FILL_RECORDS = 3  # T, F and C


def dbn_file(events: Iterator[Event], times: Iterator[int], messages: int, books: int) -> Iterator[bytes]:
    yield _metadata(books)
    records = _records(events, times, messages)
    while piece := b"".join(islice(records, 4096)):
        yield piece


def csv_export(dbn: Iterator[bytes]) -> Iterator[bytes]:
    """Turn DBN into Databento's CSV, with ISO times, decimal prices and the symbol column."""
    metadata = next(dbn)  # first, because it explains a missing package
    from databento_dbn import Compression, Encoding, Transcoder

    text = BytesIO()
    transcoder = Transcoder(
        text, Encoding("csv"), Compression("none"), pretty_px=True, pretty_ts=True, map_symbols=True
    )
    for piece in chain([metadata], dbn):
        transcoder.write(piece)
        transcoder.flush()
        yield text.getvalue()
        text.seek(0)
        text.truncate()


def parquet_export(dbn: Iterator[bytes]) -> Iterator[bytes]:
    """Turn DBN into Parquet, with the columns and types of Databento's `to_parquet`."""
    try:
        import pyarrow as pa
        from pyarrow import csv, parquet
    except ImportError:
        raise missing_extra("writing Parquet", "pyarrow", "arrow") from None

    kinds = {
        **dict.fromkeys(("rtype", "channel_id", "flags"), pa.uint8()),
        **dict.fromkeys(("instrument_id", "size", "sequence"), pa.uint32()),
        **dict.fromkeys(("ts_event", "ts_recv"), pa.timestamp("ns", "UTC")),
        **dict.fromkeys(("action", "side", "symbol"), pa.large_string()),
        "publisher_id": pa.uint16(),
        "price": pa.float64(),
        "order_id": pa.uint64(),
        "ts_in_delta": pa.int32(),
    }
    text, file = BytesIO(b"".join(csv_export(dbn))), BytesIO()
    table = csv.read_csv(text, convert_options=csv.ConvertOptions(column_types=kinds))
    parquet.write_table(table.select([*table.column_names[1:], "ts_recv"]), file)
    yield file.getvalue()


def _metadata(books: int) -> bytes:
    try:
        from databento_dbn import Metadata, Schema, SType
    except ImportError:
        raise missing_extra("writing mbo", "databento-dbn", "dbn") from None

    days = {"start_date": DAY, "end_date": DAY + timedelta(days=1)}
    mappings = [
        SimpleNamespace(raw_symbol=symbol(book), intervals=[SimpleNamespace(symbol=str(book), **days)])
        for book in range(1, books + 1)
    ]
    metadata = Metadata(
        dataset=_DATASET,
        schema=Schema("mbo"),
        start=_MIDNIGHT,
        end=_MIDNIGHT + 24 * HOUR,
        stype_in=SType("raw_symbol"),
        stype_out=SType("instrument_id"),
        symbols=[mapping.raw_symbol for mapping in mappings],
        mappings=mappings,
        version=_VERSION,
    )
    return bytes(metadata)


def _records(events: Iterator[Event], times: Iterator[int], room: int) -> Iterator[bytes]:
    """Yield exactly `room` records, the last of which ends an event. An event's records share a time."""
    pack = _RECORD.pack
    first_ids: dict[int, int] = {}  # a modified order keeps its id, where the flow gives it a new one
    time = sequence = 0
    flags = _LAST

    def record(action: bytes, side: bytes, order_id: int, price: int, size: int, flags: int) -> bytes:
        return pack(
            _WORDS, _RTYPE, _PUBLISHER, book, time, order_id, price, size, flags, 0, action, side,
            time + _LATENCY, _LATENCY, sequence,
        )  # fmt: skip

    while room:
        kind, book, order_id, side, cents, size, other = next(events)
        if flags:
            time, sequence = _MIDNIGHT + next(times), (sequence + 1) % 2**32
        price, flags, written = cents * _CENT, _LAST, 1
        if kind in (ADD, TRIM):
            yield record(b"A" if kind == ADD else b"C", _SIDES[side], order_id, price, size, _LAST)
        elif kind == DELETE:
            yield record(b"C", _SIDES[side], first_ids.pop(order_id, order_id), price, size, _LAST)
        elif kind == REPLACE:
            first_ids[order_id] = first_id = first_ids.pop(other, other)
            yield record(b"M", _SIDES[side], first_id, price, size, _LAST)
        elif kind == OPEN:
            yield record(b"R", b"N", 0, _NO_PRICE, 0, _LAST)
        elif room < _FILL_RECORDS:  # too near the end for a trade, so records that do nothing fill the file
            written = room
            for left in reversed(range(room)):
                yield record(b"N", b"N", 0, _NO_PRICE, 0, 0 if left else _LAST)
        else:
            written = _FILL_RECORDS
            maker = first_ids.get(order_id, order_id) if other else first_ids.pop(order_id, order_id)
            flags = _LAST if kind == LAST_FILL or room == written else 0
            yield record(b"T", _SIDES[1 - side], 0, price, size, 0)
            yield record(b"F", _SIDES[side], maker, price, size, 0)
            yield record(b"C", _SIDES[side], maker, price, size, flags)
        room -= written
