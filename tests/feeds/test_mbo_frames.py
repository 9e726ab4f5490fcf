"""MBO as Databento's `to_df` and `to_parquet` give it, and what people make of that."""

import io

import pandas as pd
import polars as pl
import pytest

from engine import InputError, replay
from runner.generate.files import flow_file
from tests.feeds.conftest import Run
from tests.feeds.mbo_records import NO_PRICE, UNIT, Record, as_csv


def flow(name):
    return b"".join(flow_file(name, 700, books=3))


def as_indexed(frame):
    return frame.set_index("ts_recv")


def with_fixed_prices(frame):
    return frame.assign(
        price=[NO_PRICE if pd.isna(price) else round(price * 100) * 10**7 for price in frame.price]
    )


FORMS = {
    "to_df": as_indexed,
    "polars": pl.from_pandas,
    "fixed prices": with_fixed_prices,
    "fixed prices as floats": lambda frame: frame.assign(price=(frame.price * 100).round() * 10**7),
    "times as numbers": lambda frame: frame.astype({"ts_event": "int64", "ts_recv": "int64"}),
    "categories": lambda frame: frame.astype(dict.fromkeys(("action", "side", "symbol"), "category")),
    "csv": lambda frame: as_indexed(frame).to_csv().encode(),
    "parquet": lambda frame: as_indexed(frame).to_parquet(),
    "dicts": lambda frame: frame.to_dict("records"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_what_the_dbn_gives(write, parser, form):
    expected = Run(write(flow("mbo"), "dbn"), times=True)
    source = FORMS[form](pd.read_parquet(io.BytesIO(flow("mbo-parquet"))))
    done = Run(write(source) if isinstance(source, bytes) else source, times=True, parser=parser)
    assert (done.books, done.trades, done.quotes) == (expected.books, expected.trades, expected.quotes)
    assert (done.report[:5], done.report.warnings) == (expected.report[:5], []) and done.trades
    assert parser == "python" or form == "dicts" or done.report.scanned > 650


def test_a_column_of_floats_is_formatted_whatever_its_values():
    frame = pd.read_csv(io.BytesIO(as_csv(Record("A", 2**64 - 1, "B", 1, 100_000 * UNIT))))
    done = Run(frame)
    assert (done.books, done.report.warnings) == ({"ESH4": (f"{2**64 - 1}:1@100000", "")}, [])


def test_dbn_parquet_and_csv_are_one_format(write):
    paths = [write(flow(name), name) for name in ("mbo", "mbo-parquet", "mbo-csv")]
    assert replay(paths, format="mbo").report[:2] == (2100, 3 * replay(paths[0]).report.trades)


def test_a_frame_without_a_column_that_it_needs_is_refused():
    with pytest.raises(InputError, match="no column flags, which Databento's MBO needs"):
        replay(pd.read_parquet(io.BytesIO(flow("mbo-parquet"))).drop(columns="flags"))
