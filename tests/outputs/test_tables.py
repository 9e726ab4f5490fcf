"""Trades and quotes as CSV, compressed CSV, Parquet and Arrow tables."""

import gzip
import io
import lzma
import sys
from contextlib import nullcontext
from decimal import Decimal

import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from engine import ReplayError, replay
from runner.cli import main
from tests.flows import as_table, message, small_cuts, venue_flow
from tests.model import Model
from tests.outputs.reading import csv_rows, table_rows
from tests.twins import python_twins


def rows_in(path):
    if path.suffix.lower() == ".parquet":
        return table_rows(pq.read_table(path))
    if path.suffix == ".xz":
        return csv_rows(lzma.decompress(path.read_bytes()))
    return csv_rows(pa.input_stream(path).read())  # it unpacks by the name


@pytest.mark.parametrize("places", [0, 3])
@pytest.mark.parametrize("ending", ["csv", "csv.gz", "csv.zst", "xz", "bz2", "parquet", "PARQUET"])
def test_every_kind_of_file_holds_the_same_rows(write, tmp_path, monkeypatch, ending, places):
    monkeypatch.setattr("engine.outputs.arrow_tables._GROUP_CELLS", 300)
    flow = venue_flow(5, 300, places, signed=True)
    paths = {name: tmp_path / f"{name}.{ending}" for name in ("trades", "quotes")}
    with small_cuts(3):
        options = {"volume_places": places, "signed_prices": True, "times": True, "levels": 2, **paths}
        tables = replay(write(as_table(flow)), tables=list(paths), **options).tables
    assert rows_in(paths["trades"]) == [(*t, flow[t[0] - 1]["time"]) for t in Model().run(flow).trades]
    for name, path in paths.items():
        assert rows_in(path) == table_rows(tables[name])
    if ending == "parquet":
        assert pq.ParquetFile(paths["quotes"]).num_row_groups > 1
        assert polars.read_parquet(paths["trades"]).equals(polars.from_arrow(tables["trades"]))


@pytest.mark.parametrize("ending", ["csv.gz", "csv.zst", "parquet"])
def test_a_packed_file_is_the_same_wherever_batches_end(write, tmp_path, monkeypatch, ending):
    monkeypatch.setattr("engine.outputs.arrow_tables._GROUP_CELLS", 700)
    monkeypatch.setattr("engine.outputs.compressed._STEP_BYTES", 1000)
    source, paths = write(as_table(venue_flow(5, 400))), [tmp_path / f"{n}.{ending}" for n in range(2)]
    replay(source, quotes=paths[0], workers=0)
    with small_cuts(1):
        replay(source, quotes=paths[1], workers=3)
    assert paths[0].read_bytes() == paths[1].read_bytes()


@pytest.mark.parametrize("surroundings", [nullcontext, python_twins])
@pytest.mark.parametrize("places", [0, 3])
def test_floats_are_the_nearest_to_the_decimals(write, tmp_path, places, surroundings):
    flow = venue_flow(5, 300, places, signed=True)
    for row in flow:
        row["price"] = row["price"] and row["price"] + Decimal("0.17000001")
    options = {"tables": ["trades", "quotes", "orders"], "volume_places": places, "signed_prices": True}
    exact = replay(path := write(as_table(flow)), **options).tables
    with surroundings():
        floats = replay(path, floats=True, orders=tmp_path / "o.parquet", **options).tables
    for name, table in exact.items():
        rows = [tuple(float(c) if isinstance(c, Decimal) else c for c in row) for row in table_rows(table)]
        assert table_rows(floats[name]) == rows
    assert pq.read_table(tmp_path / "o.parquet") == floats["orders"]
    assert floats["orders"]["ahead"].type == (pa.float64() if places else pa.int64())


def test_a_name_that_promises_another_format_gets_a_warning(tmp_path):
    report = replay([], trades=tmp_path / "t.zip", rejects=tmp_path / "r.gz").report
    assert report.warnings == [f"{tmp_path / 't.zip'} gets plain CSV, whatever its name says"]
    assert gzip.decompress((tmp_path / "r.gz").read_bytes()) == b"file,line,reason\n"


def test_gzip_is_written_without_isal_too(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "isal.isal_zlib", None)
    replay([], trades=tmp_path / "t.gz")
    assert gzip.decompress((tmp_path / "t.gz").read_bytes()) == b"seq,book,taker,maker,side,price,volume\n"


def test_a_table_with_no_rows_has_its_columns(tmp_path):
    tables = replay([], tables=["trades", "quotes"], trades=tmp_path / "t.parquet").tables
    texts = [(name, pa.string()) for name in ("book", "taker", "maker", "side")]
    rest = [("price", pa.decimal128(18, 8)), ("volume", pa.int64()), ("time", pa.timestamp("ns"))]
    assert tables["trades"].schema == pa.schema([("seq", pa.int64()), *texts, *rest])
    assert pq.read_table(tmp_path / "t.parquet") == tables["trades"]
    assert (tables["quotes"].num_rows, tables["quotes"].num_columns) == (0, 7)


def test_times_are_those_of_the_causing_message_and_a_bad_one_is_empty(write, parser):
    times = ["", "1704187800.5", "soon", "1969-12-31T23:59:59.999999999", "later"]
    orders = [
        message(id=n, side="SELL" if n else "BUY", price=1, volume=1 if n else 9, time=time)
        for n, time in enumerate(times)
    ]
    file, path = io.BytesIO(), write(as_table(orders))
    result = replay(path, trades=True, trades_csv=file, times=True, parser=parser)
    assert [trade.time for trade in result.trades] == [1_704_187_800_500_000_000, None, -1, None]
    assert file.getvalue().decode().splitlines() == [
        "seq,book,taker,maker,side,price,volume,time",
        "2,X,1,0,SELL,1.00,1,2024-01-02T09:30:00.500000000",
        "3,X,2,0,SELL,1.00,1,",
        "4,X,3,0,SELL,1.00,1,1969-12-31T23:59:59.999999999",
        "5,X,4,0,SELL,1.00,1,",
    ]
    assert (result.report.rejected, len(result.report.warnings)) == (0, 1)
    assert replay(path, trades=True, parser=parser).report.warnings == []


def test_a_level_past_64_bits_is_exact_in_csv_and_refused_as_int64(write):
    most, file = 10**15 - 1, io.BytesIO()
    path = write("book,id,side,price,volume\n" + "".join(f"X,{n},B,1,{most}\n" for n in range(18_447)))
    replay(path, quotes=file, every=10**6)
    assert csv_rows(file.getvalue()) == [(18_447, None, "X", 1, 18_447 * most, None, None)]
    with pytest.raises(ReplayError, match="write the quotes as CSV"):
        replay(path, tables="quotes", every=10**6)
    (row,) = table_rows(replay(path, tables="quotes", every=10**6, volume_places=3).tables["quotes"])
    assert row[4] == Decimal(18_447 * most)
    for surroundings in nullcontext(), python_twins():
        with surroundings:
            log = replay(path, tables="orders", volume_places=3, floats=True).tables["orders"]
        assert log["ahead"][-1].as_py() == pytest.approx(18_446 * most, rel=1e-15)


@pytest.mark.parametrize("every", [None, "5ms"])
def test_every_way_of_running_writes_the_same_bytes(write, tmp_path, every):
    path = write(as_table(venue_flow(5, 400, 2, signed=True)))
    files = {"trades": tmp_path / "t.csv", "quotes": tmp_path / "q.parquet", "save": tmp_path / "books"}
    options = {"times": True, "levels": 3, "every": every, "signed_prices": True, "aggregate": "desk"}

    def outputs(surroundings, **how):
        with surroundings:
            result = replay(path, **files, **options, **how)
        return result.books, result.aggregate, result.report.digest, [f.read_bytes() for f in files.values()]

    expected = outputs(nullcontext(), workers=0)
    assert outputs(python_twins(), workers=0) == expected
    assert outputs(small_cuts(1), workers=3) == expected
    assert outputs(small_cuts(2), workers=2, kernel="python") == expected
    assert outputs(small_cuts(3), workers=4, backend="thread", parser="python") == expected


@pytest.mark.parametrize("flags", [["--json"], [], ["--levels", "2"]])
def test_the_compiled_and_the_python_writer_print_the_same_books(write, capsys, flags):
    def books():
        assert main([path, "--signed-prices", "--quiet", *flags]) == 0
        out = capsys.readouterr().out
        return (
            out.partition('"report"')[0] if "--json" in flags else [x for x in out.splitlines() if "@" in x]
        )

    path = write(as_table(venue_flow(5, 400, 2, signed=True)))
    compiled = books()
    with python_twins():
        assert len(compiled) > 5 and books() == compiled
