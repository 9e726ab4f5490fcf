"""How a caller's sources and files are called: when, on which thread, and what becomes of their errors."""

import gc
import gzip
import io
import threading
import traceback
from queue import SimpleQueue

import duckdb
import numpy as np
import pyarrow as pa
import pytest

from engine import InputError, Observer, replay, stream
from engine.sources import arrow_streams
from tests.flows import as_table, small_cuts, venue_flow

ROW = {"book": "X", "side": "B", "price": 1, "volume": 1}
BATCH = pa.RecordBatch.from_pylist([ROW] * 600)
TEXT = as_table(venue_flow(3, 900)).encode()


def streamed(source, **options):
    with stream(source, **options) as pieces:
        list(pieces)
    return pieces.result


each_way = pytest.mark.parametrize(
    "run",
    [
        replay,
        lambda source: replay(source, workers=2),
        lambda source: replay(source, observer=Observer()),
        streamed,
    ],
    ids=["plain", "workers", "followed", "stream"],
)


def reader_of(batches):
    return pa.RecordBatchReader.from_batches(BATCH.schema, batches)


@each_way
def test_a_row_is_read_when_it_is_yielded(run):
    def refilled():
        row = dict(ROW)
        for number in range(2000):
            row["side"] = "BS"[number % 2]
            yield row

    assert run(refilled()).report.trades == 1000


@each_way
def test_an_arrow_reader_is_pulled_on_the_thread_that_a_generator_is(run):
    def noting(item):
        for _ in range(30):
            threads.add(threading.current_thread())
            yield item

    found = []
    for source in noting(ROW), reader_of(noting(BATCH)):
        threads = set()
        with small_cuts(1):
            run(source)
        found.append([thread is threading.current_thread() for thread in threads])
    assert found[0] == found[1] == [run is not streamed]


def test_a_stream_answers_an_arrow_readers_batch_before_the_next_comes():
    inbox = SimpleQueue()
    with stream(reader_of(iter(inbox.get, None)), "orders") as pieces:
        for _ in range(3):
            inbox.put(BATCH)
            assert next(pieces)["orders"].num_rows == 600
        inbox.put(None)


class Failing(io.RawIOBase):
    def __init__(self, data, error):
        self._data, self._error = io.BytesIO(data[: len(data) // 2]), error

    def read(self, size):
        if data := self._data.read(size):
            return data
        raise self._error


@each_way
@pytest.mark.parametrize("kind", [ConnectionResetError, ValueError, EOFError, KeyboardInterrupt])
def test_a_sources_own_exception_stays_what_it_is(run, kind):
    def failing(item):
        yield item
        raise error

    error = kind("its own")
    sources = (
        failing(ROW),
        reader_of(failing(BATCH)),
        Failing(TEXT, error),
        Failing(gzip.compress(TEXT), error),
    )
    for source in sources:
        with pytest.raises(kind) as raised:
            run(source)
        assert raised.value is error and "SourceFailed" not in "".join(traceback.format_exception(error))


def test_ctrl_c_behind_the_c_interface_is_still_ctrl_c():
    class Exporter:
        def __arrow_c_stream__(self, requested_schema=None):
            return reader_of(batches()).__arrow_c_stream__()

    def batches():
        yield BATCH
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        replay(Exporter())


class Hesitant(io.RawIOBase):
    """Every other call finds it not ready, and the others move few bytes."""

    def __init__(self, data=b""):
        self.file, self._is_ready = io.BytesIO(data), True

    def readable(self):
        return True

    def writable(self):
        return True

    def readinto(self, buffer):
        self._is_ready = not self._is_ready
        return self.file.readinto(memoryview(buffer)[:9000]) if self._is_ready else None

    def write(self, data):
        self._is_ready = not self._is_ready
        return self.file.write(data[:9000]) if self._is_ready else None


@each_way
@pytest.mark.parametrize("wrap", [lambda raw: raw, io.BufferedReader], ids=["raw", "buffered"])
def test_a_source_that_has_nothing_yet_has_not_ended(run, wrap):
    assert run(wrap(Hesitant(TEXT))).report.digest == replay(io.BytesIO(TEXT)).report.digest


@pytest.mark.parametrize("run", [replay, streamed])
def test_a_short_write_is_finished(run):
    whole, short, parts = io.BytesIO(), Hesitant(), []
    returning_nothing = type("File", (), {"write": staticmethod(parts.append)})()
    for file in whole, short, returning_nothing:
        run(io.BytesIO(TEXT), orders=file)
    assert whole.getvalue() == short.file.getvalue() == b"".join(parts) and whole.tell() > 20_000


@pytest.fixture
def no_collector():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize("run", [replay, streamed])
@pytest.mark.parametrize("options", [{"limit": 10}, {"strict": True}], ids=["limit", "error"])
def test_what_a_run_opened_is_closed_when_it_ends_early(run, options, no_collector):
    class Rows:
        def __iter__(self):
            try:
                yield from [{**ROW, "price": 0}, *[ROW] * 5000]
            finally:
                closed.append(True)

    closed, database = [], duckdb.connect()
    relation = database.sql("select 'B' as side, range as price, 5 as volume from range(2500000)")
    for source in Rows(), relation:
        try:
            run(source, **options)
        except InputError:
            assert "strict" in options
    assert closed and database.sql("select 1").fetchall() == [(1,)]


def test_the_callers_own_generator_is_left_open():
    rows = (ROW for _ in range(100_000))
    replay(rows, limit=10)
    assert next(rows) == ROW


def test_a_relation_that_duckdb_1_ends_early_is_noticed(monkeypatch):
    """It ends the stream after a full batch, with no error, if its connection runs another query."""

    class Relation:
        __module__, types = "duckdb", ()

        def __arrow_c_stream__(self, requested_schema=None):
            return reader_of([BATCH]).__arrow_c_stream__()

        def __len__(self):
            return rows

    monkeypatch.setattr(duckdb, "__version__", "1.5.6")
    monkeypatch.setattr(arrow_streams, "_DUCKDB_BATCH_ROWS", len(BATCH))
    rows = len(BATCH)
    assert replay(Relation()).report.messages == rows
    rows += 1
    with pytest.raises(InputError, match="another query runs on its connection"):
        replay(Relation())


@pytest.mark.parametrize("kind", ["reader", "mappings"])
def test_a_source_may_fill_the_same_buffer_again(parser, kind):
    prices, names, side = np.zeros(10, "int64"), np.zeros(1, "int64"), bytearray(b"B")

    def batch():
        book = pa.DictionaryArray.from_arrays([0] * 10, pa.array(names))
        return pa.record_batch({"book": book, "side": ["B"] * 10, "price": prices, "volume": [1] * 10})

    def batches():
        for number in range(1, 81):
            prices[:], names[:] = number, number % 2
            yield batch()

    def mappings():
        for number in range(1, 81):
            side[:] = b"B"
            yield from [{"book": number % 2, "side": side, "price": number, "volume": 1}] * 10
            side[:] = b"S"

    source = pa.RecordBatchReader.from_batches(batch().schema, batches()) if kind == "reader" else mappings()
    books = replay(source, parser=parser).books
    assert [order.price for order in books["1"].buy[::10]] == list(range(79, 0, -2))
