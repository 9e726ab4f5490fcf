"""The same rows give the same result as mappings, as a frame and as Parquet."""

import enum
import io
import struct
import uuid
from datetime import datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from engine import InputError, OrderBook, replay
from tests.formats.outcomes import outcome
from tests.outputs.reading import table_rows

TWO = {"book": ["X", "X"], "id": [1, 2], "side": ["SELL", "BUY"], "price": [10.25, 10.25], "volume": [5, 3]}
LEFT = ["X 1 SELL 2@10.25"]
NOON = 1_704_196_800 * 10**9  # of 2024-01-02


def as_parquet(table, **settings):
    file = io.BytesIO()
    pq.write_table(table, file, **settings)
    return io.BytesIO(file.getvalue())


def as_objects(columns):
    """Mappings, and frames in which each value is still the Python object."""
    yield [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    yield pd.DataFrame({name: pd.Series(values, dtype=object) for name, values in columns.items()})
    yield pl.DataFrame(
        [pl.Series(name, [object(), *values], pl.Object)[1:] for name, values in columns.items()]
    )


def times_of(source, **options):
    result = replay(source, tables="orders", **options)
    return [row[1] for row in table_rows(result.tables["orders"])][:2], result.report.warnings


class Word(str, enum.Enum):
    BOOK, SELL = "X", "SELL"


class Code(enum.Enum):
    BUY, FIVE, PRICE = "BUY", 5, 10.25


def test_an_enum_is_its_value():
    columns = {**TWO, "book": [Word.BOOK, "X"], "side": [Word.SELL, Code.BUY], "volume": [Code.FIVE, 3]}
    for source in as_objects({**columns, "price": [Code.PRICE, 10.25]}):
        assert outcome(source).orders == LEFT
    assert OrderBook().add(Code.BUY, Code.PRICE, Code.FIVE).volume == 5


def test_equal_objects_are_one_id():
    ids = [uuid.UUID(int=9), uuid.UUID(int=9)]
    for source in as_objects({**TWO, "action": ["ADD", "CANCEL"], "id": ids}):
        assert outcome(source).orders == []


@pytest.mark.parametrize(
    ("value", "nanoseconds"),
    [
        (pd.Timestamp(NOON + 1), NOON + 1),
        (pd.Timestamp(NOON + 1, tz="Asia/Tokyo"), NOON + 1),
        (np.datetime64(NOON + 1, "ns"), NOON + 1),
        (time(2, tzinfo=timezone(timedelta(hours=1))), 3600 * 10**9),
        (pd.Timedelta(7), 7),
        (np.timedelta64(7, "ns"), 7),
        (timedelta(hours=25), 25 * 3600 * 10**9),
        (time(2, tzinfo=ZoneInfo("Europe/Paris")), None),
    ],
    ids=str,
)
def test_a_time_keeps_its_zone_and_nanoseconds(value, nanoseconds):
    for source in as_objects({**TWO, "time": [value, value]}):
        times, warnings = times_of(source)
        assert times == [nanoseconds] * 2 and bool(warnings) == (nanoseconds is None)


def test_an_object_that_shows_only_its_address_is_refused_by_its_column_if_that_is_used():
    for source in as_objects({**TWO, "id": [object(), object()]}):
        with pytest.raises(InputError, match="column 'id' holds a object"):
            replay(source)
    for source in as_objects({**TWO, "note": [object(), object()]}):
        assert outcome(source).orders == LEFT


class Cents(pa.ExtensionType):
    def __init__(self):
        super().__init__(pa.int64(), "test.cents")

    def __arrow_ext_serialize__(self):
        return b""

    @classmethod
    def __arrow_ext_deserialize__(cls, *_):
        return cls()


@pytest.mark.parametrize("kind", [Cents(), pa.opaque(pa.int64(), "money", "test")], ids=["own", "opaque"])
def test_an_extension_type_is_not_read_by_its_storage(kind):
    cents = pa.ExtensionArray.from_storage(kind, pa.array([1025, 1025]))
    used, unused = pa.table({**TWO, "price": cents}), pa.table({**TWO, "fee": cents})
    for form in lambda table: table, as_parquet, pa.Table.to_reader:
        with pytest.raises(InputError, match=r"column 'price' holds .*, whose meaning is not known"):
            replay(form(used))
        assert outcome(form(unused)).orders == LEFT


def test_a_duration_is_no_number():
    assert len(outcome(pa.table({**TWO, "volume": pa.array([5, 3], pa.duration("s"))})).rejects) == 2


def test_duckdbs_own_types_are_read_for_what_they_mean():
    relation = duckdb.connect().sql(
        "select 'B' side, 10 price, 6::bignum volume, 2::uhugeint id, timetz '02:00:00+01' as time"
    )
    assert table_rows(replay(relation, tables="orders").tables["orders"])[0][1:8] == (
        *(3600 * 10**9, "book", "2", "rested", "BUY", 10, 6),
    )


def test_polars_widest_integers_are_read_or_named(tmp_path):
    frame = pl.DataFrame(TWO).cast({"id": pl.Int128})
    for source in frame, frame.to_struct(), frame.with_columns(ids=pl.concat_list("id")):
        assert outcome(source).orders == LEFT
    frame.write_parquet(tmp_path / "wide")
    with pytest.raises(InputError, match="column 'id' has 128 bits") as refusal:
        replay(tmp_path / "wide")
    assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize(
    ("index", "first_time"),
    [
        (pd.to_datetime([NOON, NOON + 1]), NOON),
        (pd.Index([datetime(2024, 1, 2, 12)] * 2, dtype=object), NOON),
        (pd.to_timedelta([7, 8]), 7),
        (pd.MultiIndex.from_arrays([["a", "b"], pd.to_datetime([NOON, NOON])]), NOON),
        (pd.Index(["SELL", "BUY"], name="side"), None),
    ],
    ids=["times", "objects", "durations", "a level", "a column's name"],
)
def test_an_unnamed_index_of_times_is_the_time(index, first_time):
    frame = pd.DataFrame(TWO, index=index)
    for source in frame, pa.Table.from_pandas(frame), as_parquet(pa.Table.from_pandas(frame)):
        times, warnings = times_of(source)
        assert (times[0], warnings) == (first_time, [])


def test_a_named_range_is_a_column_unless_it_no_longer_fits():
    frame = pd.DataFrame(TWO).drop(columns="id").set_axis(pd.RangeIndex(50, 70, 10, name="id"))
    table = pa.Table.from_pandas(frame)
    for source in frame, table, as_parquet(table, row_group_size=1):
        assert outcome(source).trades == ["60x50 3@10.25"]
    assert outcome(as_parquet(table[1:])).orders == ["X 1 BUY 3@10.25"]


def test_an_int96_keeps_its_nanoseconds_and_does_not_wrap():
    def read(times):
        return times_of(as_parquet(pa.table({**TWO, "time": times}), use_deprecated_int96_timestamps=True))

    assert read(pa.array([NOON + 1] * 2, pa.timestamp("ns"))) == ([NOON + 1] * 2, [])
    times, (warning,) = read(pa.array([datetime(9999, 12, 31), datetime(2024, 1, 2, 12)]))
    assert times == [None, NOON] and "9999-12-31" in warning


@pytest.mark.parametrize("every", [pd.Timedelta(1500), np.timedelta64(1500, "ns")])
def test_every_keeps_a_durations_nanoseconds(every):
    quotes = replay(pa.table({**TWO, "time": [0, 0]}), tables="quotes", every=every).tables["quotes"]
    assert table_rows(quotes)[0][1] == 1500


@pytest.mark.parametrize("encoding", ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_delta_encoded_words_are_read(encoding):
    file = as_parquet(
        pa.table(TWO), use_dictionary=False, column_encoding={"book": encoding, "side": encoding}
    )
    assert outcome(file).orders == LEFT


def test_a_page_that_fails_its_checksum_is_damage():
    table = pa.table({**TWO, "volume": [77_777, 3]})
    data = as_parquet(table, write_page_checksum=True, compression="none", write_statistics=False).read()
    with pytest.raises(InputError, match="damaged"):
        replay(io.BytesIO(data.replace(struct.pack("<q", 77_777), struct.pack("<q", 77_778))))


def test_the_opening_rows_span_small_row_groups():
    table = pa.table(
        {"side": pa.array(["B"] * 99).dictionary_encode(), "price": [1] * 99, "qty": [1] * 98 + [0.5]}
    )
    assert outcome(as_parquet(table, row_group_size=10)).rejects == []


def test_an_interval_is_a_time_unless_it_has_months(parser):
    def relation(interval):
        return duckdb.sql(f"select 'B' side, 1 price, 1 qty, 1 id, 'X' book, interval '{interval}' as time")

    assert times_of(relation("9 hours 250 microseconds"), parser=parser) == ([9 * 3600 * 10**9 + 250_000], [])
    assert times_of(relation("1 day 1 second"), parser=parser) == ([86_401 * 10**9], [])
    times, (warning,) = times_of(relation("2 months"), parser=parser)
    assert times == [None] and "'2 months" in warning


def test_a_time_that_names_a_book_keeps_the_spelling_that_saved_books_have():
    day = pa.array([datetime(2024, 3, 15)] * 2, pa.timestamp("ms"))
    assert list(replay(pa.table({**TWO, "book": day})).books) == ["2024-03-15 00:00:00.000"]
