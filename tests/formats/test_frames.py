"""Data frames: whatever library holds the table, and in whatever types, the books are those of its CSV."""

import datetime
import io
import uuid
from decimal import Decimal
from functools import cache

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from engine import InputError, OptionError, replay
from tests.flows import as_csv, random_flow, small_cuts
from tests.formats.outcomes import outcome

FLOW = [
    {**message, "id": str(int(message["id"].split("-")[-1], 16)), "volume": message["volume"] and 1 + n % 90}
    for n, message in enumerate(random_flow(7, 150))
]
CSV = as_csv(FLOW)
WORDS = ["action", "book", "side", "type", "desk"]
TWO = {"book": ["X", "X"], "id": [1, 2], "side": ["B", "S"], "price": [10.5, 10.5], "volume": [5, 3]}
NINE_THIRTY = 1_704_187_800 * 10**9


def pandas_frame(**options):
    return pd.read_csv(io.StringIO(CSV), **options)


def polars_frame(**kinds):
    return pl.read_csv(CSV.encode()).cast(kinds)


def arrow_table(**kinds):
    table = pa.Table.from_pandas(pandas_frame(dtype={"volume": "Int64"}), preserve_index=False)
    return pa.table(
        {name: table[name].cast(kinds.get(name, table[name].type)) for name in table.column_names}
    )


def duckdb_relation(replaced):
    return duckdb.connect().from_arrow(arrow_table()).select(f"* replace ({replaced})")


def mixed_objects():
    frame = pandas_frame().astype(object)
    for name in ("id", "price", "volume"):
        frame.loc[::2, name] = pandas_frame(dtype=object).loc[::2, name]
    return frame


FRAMES = {
    "pandas": pandas_frame,
    "pandas objects": lambda: pandas_frame().astype(object),
    "pandas text": lambda: pandas_frame(dtype="string"),
    "pandas mixed objects": mixed_objects,
    "pandas categories": lambda: pandas_frame().astype("category"),
    "pandas nullable": lambda: pandas_frame(dtype_backend="numpy_nullable"),
    "pandas on arrow": lambda: pandas_frame(dtype_backend="pyarrow"),
    "pandas floats": lambda: pandas_frame().astype({"id": float, "price": "float32", "volume": "float16"}),
    "pandas decimals": lambda: pd.DataFrame(FLOW),
    "pandas index": lambda: pandas_frame(index_col=["book", "id"]),
    "pandas reversed twice": lambda: pandas_frame()[::-1].copy()[::-1],
    "itertuples": lambda: pandas_frame().itertuples(),
    "nullable itertuples": lambda: pandas_frame(dtype_backend="numpy_nullable").itertuples(index=False),
    "records": lambda: pandas_frame().to_dict("records"),
    "dicts": lambda: iter(FLOW),
    "polars": polars_frame,
    "polars text": lambda: pl.read_csv(CSV.encode(), infer_schema=False),
    "polars categories": lambda: polars_frame(
        book=pl.Categorical, desk=pl.Categorical, side=pl.Enum(["SELL", "unused", "BUY"])
    ),
    "polars numbers": lambda: polars_frame(id=pl.UInt16, price=pl.Decimal(12, 3), volume=pl.Float32),
    "polars wide integers": lambda: polars_frame(id=pl.Int128, volume=pl.Int128),
    "polars null columns": lambda: polars_frame().with_columns(tif=None, stop_price=None, time=None),
    "polars rows": lambda: polars_frame().iter_rows(named=True),
    "duckdb": lambda: duckdb_relation(
        "id::hugeint as id, side::enum('BUY', 'SELL') as side, price::decimal(18, 3) as price"
    ),
    "arrow": arrow_table,
    "arrow batch": lambda: arrow_table().combine_chunks().to_batches()[0],
    "arrow reader of small batches": lambda: arrow_table().to_reader(max_chunksize=7),
    "arrow slices": lambda: pa.concat_tables(arrow_table().slice(n, 67) for n in range(0, 150, 67)),
    "arrow views": lambda: arrow_table(**dict.fromkeys(WORDS, pa.string_view())),
    "arrow bytes": lambda: arrow_table(**dict.fromkeys(WORDS, pa.large_binary())),
    "arrow dictionaries that differ by chunk": lambda: pa.Table.from_batches(
        pa.record_batch([column.dictionary_encode() for column in batch.columns], batch.schema.names)
        for batch in arrow_table().to_batches(max_chunksize=50)
    ),
    "arrow unsigned": lambda: arrow_table(id=pa.uint64(), volume=pa.uint8(), price=pa.decimal256(50, 18)),
}


def summary(result):
    return result.report[:5], result.report.digest, result.aggregate


@cache
def expected():
    return summary(replay(FLOW, aggregate="desk"))


def test_the_file_is_the_same_table(write):
    assert summary(replay(write(CSV), aggregate="desk")) == expected()
    assert expected()[0][1] > 5


@pytest.mark.parametrize("name", FRAMES)
def test_every_frame_gives_the_same_digest(name):
    result = replay(FRAMES[name](), aggregate="desk")
    assert summary(result) == expected()
    if result.report.scanned:
        assert summary(replay(FRAMES[name](), parser="python", aggregate="desk")) == expected()


@pytest.mark.parametrize("name", ["pandas", "polars categories", "duckdb", "arrow slices"])
def test_a_frame_is_scanned_wherever_it_is_cut(name, monkeypatch):
    monkeypatch.setattr("engine.formats.tables.objects.frame_batches._ROWS_AT_A_TIME", 41)
    with small_cuts(name):
        result = replay(FRAMES[name](), aggregate="desk", workers=2, backend="thread")
    assert summary(result) == expected()
    assert (result.report.format, result.report.scanned) == ("frame", len(FLOW))


@pytest.mark.parametrize(
    ("ids", "taker"),
    [
        (pa.array([1, 2**64 - 1], pa.uint64()), "18446744073709551615"),
        (pa.array([1, -2]), "-2"),
        (pa.array([1.0, 7.5]), "7.5"),
        (pa.array([Decimal("1.00"), Decimal("2.00")]), "2"),
        (pa.array([b"1", b"\xff\x00"]), "ff00"),
        (pa.array([uuid.UUID(int=n).bytes for n in (1, 2)], pa.uuid()), str(uuid.UUID(int=2))),
    ],
    ids=range(6),
)
def test_ids_of_any_type(ids, taker, parser):
    (trade,) = replay(pa.table({**TWO, "id": ids}), parser=parser, trades=True).trades
    assert str(trade.taker) == taker
    assert str(trade.maker) in ("1", str(uuid.UUID(int=1)))


@pytest.mark.parametrize("kind", [pa.decimal128(38, 9), pa.decimal256(40, 20)], ids=str)
def test_a_decimal_id_of_zero_is_zero(kind, parser):
    ids = pa.array([Decimal(0), Decimal(7)], kind)
    for column in (ids, ids.dictionary_encode()):
        frame = pa.table({**TWO, "id": column})
        for source in (frame, frame.to_pylist()):
            assert outcome(source, parser=parser).trades == ["7x0 3@10.5"]


@pytest.mark.parametrize("start", [0, 1])
def test_columns_of_runs_are_read_as_their_values(start, parser):
    plain = pa.table(
        {
            "what": ["NEW", "NEW", "NEW", "NEW", "CANCEL"],
            "id": [9, 1, 2, 3, 1],
            "side": [1, 1, 1, -1, None],
            "price": [Decimal("10.5")] * 5,
            "volume": [1, 1, 1, 0.5, None],
        }
    )
    runs = pa.table({name: pc.run_end_encode(plain[name]) for name in plain.column_names})
    assert outcome(runs.slice(start), parser=parser) == outcome(plain.slice(start))
    assert outcome(runs.slice(1), parser=parser)[:3] == (["book 2 BUY 1@10.5"], ["3x1 0.5@10.5"], [])


@pytest.mark.parametrize(("kind", "large"), [("float64", 2**53), ("float32", 2**24)])
def test_a_float_id_that_may_have_lost_digits_is_rejected(kind, large, parser):
    frame = pd.DataFrame({**TWO, "id": np.array([large - 1, large + 1], kind)}).iloc[[0, 1, 1]]
    frame.iloc[2, 1] = np.nan
    got = outcome(frame, parser=parser)
    assert got.orders == [f"X {large - 1} BUY 5@10.5"]
    assert "has lost digits" in got.rejects[0][1] and got.rejects[1] == (3, "id is missing")


def test_a_float_is_its_shortest_text_but_for_its_last_bits(parser):
    frame = pa.table({**TWO, "price": pa.array([10.1, 10.1], pa.float32()), "volume": [0.1 + 0.2, 1e-8]})
    assert outcome(frame, parser=parser)[:3] == (["X 1 BUY 0.29999999@10.1"], ["2x1 0.00000001@10.1"], [])


@pytest.mark.parametrize("price", [float("inf"), Decimal("Infinity"), True, [1], 1e30, -1.5])
def test_a_value_that_is_no_price_costs_its_own_row(price, parser):
    got = outcome(pd.DataFrame({**TWO, "price": pd.Series([10.5, price], dtype=object)}), parser=parser)
    assert got.orders == ["X 1 BUY 5@10.5"] and [line for line, _ in got.rejects] == [2]


@pytest.mark.parametrize("number", [1.125, Decimal("1.125")])
def test_a_number_among_text_with_decimal_commas_has_no_thousands(number):
    frame = pd.DataFrame({**TWO, "price": [number, "99,5"]})
    for source in (frame, frame.itertuples()):
        assert outcome(source).orders == ["X 1 BUY 5@1.125", "X 2 SELL 3@99.5"]


def test_a_whole_float_names_a_book_as_it_does_in_a_file():
    assert list(replay(pa.table({**TWO, "book": [7203.0, 1e15]})).books) == ["7203", "1000000000000000"]


def test_columns_that_are_not_used_may_hold_anything():
    others = {
        "month": pd.period_range("2024-01", periods=2, freq="M"),
        "band": pd.cut([1, 5], 2),
        "complex": [1j, 2j],
        "thing": [object(), {"a": 1}],
        "list": [[1], [2]],
        "expiry": np.array(["9999-12-31", "0001-01-01"], "M8[s]"),
        "sparse": pd.arrays.SparseArray([0, 1]),
        "huge": [2**70, 1],
        "bytes": [b"\xff", b"a"],
        "surrogate": pd.Series(["\udcff", "a"], dtype=object),
        "limitless": [Decimal("Infinity"), Decimal(1)],
    }
    assert outcome(pd.DataFrame({**TWO, **others})) == (["X 1 BUY 2@10.5"], ["2x1 3@10.5"], [], "")


@pytest.mark.parametrize(
    ("time", "nanoseconds"),
    [
        (pd.Timestamp("2024-01-02 09:30:00.000000007"), NINE_THIRTY + 7),
        (pd.Timestamp("2024-01-02 18:30", tz="Asia/Tokyo"), NINE_THIRTY),
        (np.datetime64("2024-01-02T09:30", "s"), NINE_THIRTY),
        (datetime.date(2024, 1, 2), NINE_THIRTY - 34_200 * 10**9),
        (datetime.time(9, 30, 0, 250), 34_200_000_250_000),
        (pd.Timedelta("9h30min"), 34_200 * 10**9),
        (1_704_187_800_250, NINE_THIRTY + 250 * 10**6),
        (1_704_187_800.25, NINE_THIRTY + 250 * 10**6),
        (Decimal("1704187800.000000007"), NINE_THIRTY + 7),
        ("2 Jan 2024 09:30", NINE_THIRTY),
        (pd.NaT, None),
        (np.datetime64("9999-12-31", "s"), None),
        (pd.Period("2024-01", "M"), None),
    ],
    ids=str,
)
def test_times_of_any_type(time, nanoseconds, parser):
    frame = pd.DataFrame({**TWO, "time": [time, time]})
    for source in (frame, frame.itertuples()):
        assert [trade.time for trade in replay(source, parser=parser, trades=True, times=True).trades] == [
            nanoseconds
        ]


def test_an_index_of_times_needs_no_name():
    frame = pd.DataFrame(TWO, index=pd.to_datetime([NINE_THIRTY] * 2))
    assert replay(frame, trades=True, times=True).trades[0].time == NINE_THIRTY
    assert replay(frame.assign(ts=1), trades=True, times=True).trades[0].time == 10**9


def test_a_date_does_not_cut_the_times_below_it_to_days():
    times = [datetime.date(2024, 1, 2), datetime.datetime(2024, 1, 2, 9, 30)]
    assert replay(pd.DataFrame({**TWO, "time": times}), trades=True, times=True).trades[0].time == NINE_THIRTY


@pytest.mark.parametrize(
    ("sides", "codes"), [([True, False], (True, False)), ([0, 1], "0,1"), ([1.0, -1.0], None), ([1, 2], None)]
)
def test_sides_that_are_not_text(sides, codes, parser):
    frame = pd.DataFrame({**TWO, "side": sides})
    for source in (frame, frame.itertuples()):
        assert outcome(source, sides=codes, parser=parser).orders == ["X 1 BUY 2@10.5"]


def test_columns_that_pandas_labels_from_0_are_given_from_1():
    frame = pd.DataFrame(zip(*TWO.values(), strict=True))
    with pytest.raises(InputError, match=r"Try --columns side=3,price=\?,volume=\?"):
        replay(frame)
    got = outcome(frame, columns={"book": 1, "id": 2, "side": 3, "price": 4, "volume": 5})
    assert got.orders == ["X 1 BUY 2@10.5"] and "the price is the one labelled 3" in got.warning


@pytest.mark.parametrize(
    "empty", [pd.DataFrame(columns=list(TWO)), pl.DataFrame(TWO).clear(), pa.table(TWO).slice(0, 0)], ids=type
)
def test_a_frame_with_no_rows_has_no_books(empty):
    result = replay(empty)
    assert (result.books, result.report.messages) == ({}, 0)


@pytest.mark.parametrize(
    ("source", "error", "cause"),
    [
        (pd.DataFrame(), InputError, "it has no columns"),
        (pl.DataFrame(TWO).rename({"price": "Worth"}), InputError, "Worth '10.5'.*--columns price=[?] "),
        (pl.LazyFrame(TWO), OptionError, "collect it first"),
        (pd.Series([1]), OptionError, "this is one column"),
        (pl.Series([1]), OptionError, "this is one column"),
        (pa.chunked_array([[1]]), OptionError, "this is one column"),
    ],
    ids=range(6),
)
def test_what_is_no_table_of_orders_is_refused(source, error, cause):
    with pytest.raises(error, match=cause):
        replay(source)


def test_a_name_that_itertuples_has_lost_is_refused():
    frame = pd.DataFrame({**TWO, "Order Type": ["IOC", "LIMIT"]})
    with pytest.raises(InputError, match=r"is now _6.*pass the frame itself"):
        replay(frame.itertuples())
    assert outcome(frame).orders == ["X 2 SELL 3@10.5"]


def test_messages_with_unknown_keys_get_a_hint():
    got = outcome([{"book": "X", "id": 1, "side": "B", "Worth": 1.5, "qty": 2}])
    assert got.rejects == [(1, "price is missing")] and "Try --columns price=? " in got.warning


def test_a_key_that_first_comes_after_the_opening_messages_counts():
    order = {"book": "X", "side": "B", "price": 1, "volume": 1}
    messages = [*({**order, "id": n} for n in range(600)), {**order, "id": "last", "tif": "IOC"}]
    assert len(replay(messages).books["X"].buy) == 600


def test_small_chunks_whose_dictionaries_hold_nulls_are_read():
    def chunk(number):
        books = pa.array([f"B{number}", None]).dictionary_encode("encode")
        return pa.record_batch({**TWO, "book": books})

    result = replay(pa.Table.from_batches(map(chunk, range(5))))
    assert (list(result.books), result.report.rejected) == ([f"B{number}" for number in range(5)], 5)
