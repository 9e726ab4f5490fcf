import csv
import gzip
import io
import json

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

from engine import InputError, OptionError, replay
from tests.commands import run
from tests.flows import as_csv, random_flow, small_cuts
from tests.formats.outcomes import outcome

CSV = as_csv(random_flow(7, 150))
TABLE = pyarrow.csv.read_csv(io.BytesIO(CSV.encode()))


def parquet(table=TABLE, **settings):
    pq.write_table(table, file := io.BytesIO(), **settings)
    return file.getvalue()


SAVINGS = {
    "plain": parquet,
    "small row groups": lambda: parquet(row_group_size=33),
    "no dictionaries": lambda: parquet(use_dictionary=False, compression="zstd", data_page_version="2.0"),
    "packed": lambda: gzip.compress(parquet()),
    "nested extras": lambda: parquet(TABLE.add_column(0, "meta", pa.array([{"price": [1]}] * len(TABLE)))),
    "a dot in a name": lambda: parquet(TABLE.append_column("book.desk", TABLE["desk"])),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_parquet_gives_the_digest_of_its_csv(write, saving):
    expected = replay(write(CSV, "text"), aggregate="desk")
    with small_cuts(saving):
        got = replay(write(SAVINGS[saving]()), aggregate="desk")
    assert (got.report.format, got.report[:5]) == ("parquet", expected.report[:5])
    assert (got.report.digest, got.aggregate) == (expected.report.digest, expected.aggregate)


def test_parquet_and_csv_share_a_stream(write):
    paths = [write(parquet(TABLE.slice(0, 90)), "first"), write(as_csv(random_flow(7, 150)[90:]), "second")]
    assert replay(paths, workers=2).report.digest == replay(write(CSV)).report.digest


def test_the_opening_rows_span_row_groups(write):
    table = pa.table({"side": ["B"] * 9, "price": [1] * 9, "qty": [1] * 8 + [0.5], "x": [None] * 8 + ["IOC"]})
    got = outcome(write(parquet(table, row_group_size=2)))
    assert (len(got.orders), got.rejects) == (8, [])


def test_parquet_on_the_command_line(tmp_path):
    table = pa.table(
        {
            "Desk": ["X", "X", "X"],
            "id": [1, 2, 3],
            "side": ["B", "S", "S"],
            "Worth": [10.5, None, 10.5],
            "qty": [5, 1, 3],
            "user": [7, 7, 8],
        }
    )
    rejects, options = tmp_path / "rejects.csv", "--columns book=Desk,price=Worth --aggregate user --json"
    out, _ = run("-", *options.split(), "--rejects", rejects, "--workers", 2, stdin=parquet(table))
    got = json.loads(out)
    assert [(row["user"], row["open_buy"], row["net"]) for row in got["aggregate"]] == [
        ("7", 2, 3),
        ("8", 0, -3),
    ]
    rows = csv.DictReader(rejects.read_text().splitlines())
    assert [(row["line"], row["reason"]) for row in rows] == [("2", "price is missing")]


def test_a_file_with_no_rows_has_no_books(write):
    assert replay(write(parquet(TABLE.slice(0, 0)))).books == {}


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data[:5] + bytes(400) + data[405:]])
def test_a_damaged_file_is_refused(write, damage):
    with pytest.raises(InputError, match="cut off, damaged or unreadable"):
        replay(write(damage(parquet())))


def test_refusals_name_the_cure(write):
    path = write(parquet(TABLE.rename_columns({"price": "Worth"})))
    with pytest.raises(InputError, match=r"no column for price: .* Try --columns price=\? "):
        replay(path)
    with pytest.raises(OptionError, match="no 'user' to aggregate by"):
        replay(path, columns="price=Worth", aggregate="user")
    with pytest.raises(OptionError, match="decimal is for text files"):
        replay(path, decimal="comma")
