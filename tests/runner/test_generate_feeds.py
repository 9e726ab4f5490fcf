"""generate's feeds, read back by itch-book and databento-dbn and held against a replay of the same flow."""

import csv
import datetime
import gzip
import io
import re
from collections import Counter
from decimal import Decimal
from functools import cache
from itertools import islice

import databento_dbn
import itch_book
import numpy as np
import pytest

from engine import OrderBook, replay
from runner.generate.clock import DAY
from runner.generate.shapes import SHAPES, exercise, market, touch
from tests.commands import DATA, call, run
from tests.runner.test_generate import spelt, zstd

MESSAGES, BOOKS, RESTING = 10_000, 5, 1000
FLOWS = {
    "exercise": lambda: exercise(1, BOOKS, 0),
    "touch": lambda: touch(1, BOOKS, 0),
    "market": lambda: market(1, BOOKS, 0, RESTING),
}
LAST = 128
FAULTS = ("unknown", "malformed", "missing_ref", "dup_ref", "rejected", "clamped", "crossed_books")


@cache
def feed(name, shape):
    return spelt(name, MESSAGES, BOOKS, shape=shape, resting=RESTING if shape == "market" else None)


def matched_trades(shape):
    """The book number, maker, cents and volume of the flow's trades, without end."""
    books = {f"book-{number}": OrderBook(str(number)) for number in range(1, BOOKS + 1)}
    for name, order_id, terms in FLOWS[shape]():
        if terms:
            for trade in books[name].add(*terms, id=order_id).trades:
                yield int(trade.book), trade.maker, int(trade.price * 100), trade.volume
        else:
            books[name].cancel(order_id)


def itch_types(data):
    types, offset = [], 0
    while offset < len(data):
        types.append(chr(data[offset + 2]))
        offset += 2 + int.from_bytes(data[offset : offset + 2], "big")
    assert offset == len(data)
    return "".join(types)


def read_itch(path):
    reader = itch_book.open(path, date=DAY, price_type="fixed")
    (tables,) = reader.batches(tables=("bbo", "trades", "messages", "symbols", "system_events", "halts"))
    return tables, reader.stats


def read_dbn(data):
    decoder = databento_dbn.DBNDecoder()
    decoder.write(data)
    metadata, *records = decoder.decode()
    assert not decoder.buffer()
    return metadata, records


@pytest.mark.parametrize("shape", SHAPES)
def test_itch_is_a_whole_day_of_valid_messages(write, shape):
    types = itch_types(data := feed("itch", shape))
    assert len(types) == MESSAGES and set(types) == set("SRHAFECXDUPQ")
    assert types.startswith("SRRRRRHSS") and types.endswith("SSS")
    tables, stats = read_itch(write(data))
    assert stats["messages"] == MESSAGES
    assert not any(stats[fault] for fault in FAULTS)
    assert b"".join(tables.system_events["event"]) == b"OSQMEC"
    assert tables.symbols["symbol"] == ["BK1", "BK2", "BK3", "BK4", "BK5"]
    assert set(tables.symbols["authenticity"]) == {"P"} and set(tables.halts["state"]) == {b"T"}
    bids, asks = tables.bbo["bid_px"], tables.bbo["ask_px"]
    assert ((bids < asks) | (asks == 0)).all()
    assert (np.diff(tables.messages["ts_event"]) > 0).all()
    assert len(set(matches := tables.trades["match_number"])) == len(matches)


@pytest.mark.parametrize("shape", SHAPES)
def test_itch_executes_what_the_flow_trades(write, shape):
    rows = read_itch(write(feed("itch", shape)))[0].messages
    is_fill = rows["action"] == b"F"
    columns = (rows[name][is_fill].tolist() for name in ("locate", "order_id", "size"))
    fills = list(zip(*columns, strict=True))
    expected = islice(matched_trades(shape), len(fills))
    assert fills == [(book, maker, volume) for book, maker, _, volume in expected]
    assert set(rows["printable"][rows["type"] == b"C"]) == {True, False}


def test_a_market_in_itch_has_the_mix_of_a_real_day(write):
    data = spelt("itch", 100_000, 50, 0.7, shape="market", resting=5000)
    share = {kind: count / 100_000 for kind, count in Counter(itch_types(data)).items()}
    assert share["A"] > share["D"] > 0.35 and 0.05 < share["U"] < 0.12
    assert 0.005 < share["E"] < 0.04 and 0.005 < share["X"] < 0.02
    assert read_itch(write(data))[1]["live_orders"] == pytest.approx(5000, rel=0.05)


@pytest.mark.parametrize("shape", SHAPES)
def test_mbo_names_live_orders_never_crosses_and_trades_as_the_flow_does(shape):
    _, records = read_dbn(feed("mbo", shape))
    assert len(records) == MESSAGES
    books, trades, partial_cancels, event = {}, [], 0, ""
    for record in records:
        action, side, key = str(record.action), str(record.side), record.order_id
        if action == "R":
            books[record.instrument_id] = {"B": {}, "A": {}}
        book = books[record.instrument_id]
        if action in "AM":
            assert bool(book[side].pop(key, None)) == (action == "M")
            if side == "B":
                assert all(record.price < price for price, _ in book["A"].values())
            else:
                assert all(record.price > price for price, _ in book["B"].values())
            book[side][key] = record.price, record.size
        elif action == "C":
            price, size = book[side][key]
            assert price == record.price and size >= record.size > 0
            if size > record.size:
                book[side][key] = price, size - record.size
                partial_cancels += not event
            else:
                del book[side][key]
        elif action == "T":
            aggressor = side
            trades.append((record.instrument_id, record.price // 10**7, record.size))
        elif action == "F":
            first_in_line = (max if side == "B" else min)(book[side].items(), key=lambda order: order[1][0])
            assert key == first_in_line[0] and side != aggressor
        event += action
        if record.flags & LAST:
            assert re.fullmatch("[RACM]|(TFC)+A?|(TFC)*NN?", event)
            event = ""
    assert not event and partial_cancels and {str(record.action) for record in records} >= set("RACMTF")
    expected = islice(matched_trades(shape), len(trades))
    assert trades == [(book, cents, volume) for book, _, cents, volume in expected]


def test_mbo_ends_an_event_wherever_it_is_cut():
    for messages in range(1, 200):
        _, records = read_dbn(spelt("mbo", messages))
        actions = Counter(str(record.action) for record in records)
        assert len(records) == messages and records[-1].flags == LAST and actions["T"] == actions["F"]


def test_mbo_metadata_maps_each_symbol_for_the_day():
    metadata, records = read_dbn(spelt("mbo", 100))
    next_day = DAY + datetime.timedelta(days=1)
    assert (str(metadata.schema), metadata.symbols) == ("mbo", ["BK1", "BK2", "BK3"])
    assert metadata.mappings["BK2"] == [{"start_date": DAY, "end_date": next_day, "symbol": "2"}]
    assert all(metadata.start < record.ts_event < record.ts_recv < metadata.end for record in records)


@pytest.mark.parametrize("messages", [0, 9000])
def test_the_csv_export_has_the_same_records(messages):
    rows = csv.DictReader(io.StringIO(spelt("mbo-csv", messages).decode()))
    assert rows.fieldnames[-1] == "symbol"
    for row, record in zip(rows, read_dbn(spelt("mbo", messages))[1], strict=True):
        assert (row["symbol"], int(row["order_id"])) == (f"BK{record.instrument_id}", record.order_id)
        assert row["ts_event"] == f"{np.datetime64(record.ts_event, 'ns')}Z"
        assert row["action"] in "RN" or Decimal(row["price"]) * 10**9 == record.price


@pytest.mark.parametrize(
    ("name", "options", "format_name", "unpack"),
    [
        ("day.itch", (), "itch", bytes),
        ("day.itch.gz", ("--times",), "itch", gzip.decompress),
        ("day.dbn", (), "mbo", bytes),
        ("day.dbn.zst", (), "mbo", zstd.decompress),
        ("day", ("--format", "mbo"), "mbo", bytes),
        ("day.csv", ("--format", "mbo"), "mbo-csv", bytes),
        ("day.CSV.gz", ("--format", "mbo"), "mbo-csv", gzip.decompress),
    ],
)
def test_the_name_of_the_file_chooses_the_feed(tmp_path, name, options, format_name, unpack):
    call("generate", "-o", tmp_path / name, "--messages", 200, *options)
    assert unpack((tmp_path / name).read_bytes()) == spelt(format_name, 200)


def test_itch_holds_65535_books_and_no_more(write):
    assert read_itch(write(spelt("itch", 70_000, 65_535)))[0].symbols["symbol"][-1] == "BK65535"
    assert "65,535 books" in call("generate", "--format", "itch", "--books", 65_536, status=2)[1]


def test_itch_needs_room_to_open_and_close_the_day():
    assert itch_types(spelt("itch", 10)) == "SRRRHSSSSS"
    assert "takes 10 messages" in call("generate", "--format", "itch", "--messages", 9, status=2)[1]


@pytest.mark.parametrize("name", ["day.dbn", "day.csv"])
def test_mbo_names_the_extra_that_it_needs(tmp_path, name):
    prelude = "import sys; sys.modules['databento_dbn'] = None"
    _, err = run("generate", "--format", "mbo", "-o", tmp_path / name, status=1, prelude=prelude)
    assert ".[dbn]" in err and not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["orders.itch", "orders.dbn"])
def test_the_samples_come_from_generate(tmp_path, name):
    call("generate", "-o", tmp_path / name, "--messages", 1000)
    assert (tmp_path / name).read_bytes() == (DATA / name).read_bytes()


@pytest.mark.parametrize("name", ["events", "lobster"])
def test_a_table_of_events_has_the_trades_of_the_feed(write, name):
    def trades(format):
        result = replay(write(spelt(format, 3000, 1)), trades=True)
        assert result.report[3:5] == (0, 0)
        return [(trade.side, trade.price, trade.volume) for trade in result.trades][:300]

    assert trades(name) == trades("mbo") and len(trades(name)) == 300


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("events.csv", "events"),
        ("BK1_2024-01-02_34200000_57600000_message_10.csv", "lobster"),
        ("mbo.parquet", "mbo"),
    ],
)
def test_the_samples_of_tables_come_from_generate(tmp_path, name, format):
    """By their results, since Parquet's bytes name the version that wrote them."""
    call("generate", "-o", tmp_path / name, "--format", format, "--messages", 500)
    made, kept = (replay(folder / name, trades=True, times=True) for folder in (tmp_path, DATA))
    assert (made.books, made.trades, made.report.messages) == (kept.books, kept.trades, 500)
