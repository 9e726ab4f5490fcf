"""Feeds go through the same sources, workers and outputs as orders do."""

import gzip
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from engine import InputError, replay
from runner.generate.files import flow_file
from tests import commands
from tests.feeds import itch_messages as itch
from tests.feeds.conftest import Run
from tests.feeds.mbo_records import MIDNIGHT, UNIT, Record, as_csv, as_dbn
from tests.flows import small_cuts

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

# The same day in each feed: an order, a side, a size, a price in dollars, a book, and a second.
ADDS = [(1, "B", 5, 10, 7, 0), (2, "A", 6, 12, 8, 0), (3, "B", 7, 11, 7, 1), (4, "B", 8, 11, 7, 3)]
SYMBOLS = {7: b"ESH4", 8: b"NQH4"}
NAME = "20240102.feed"


def itch_day(adds):
    messages = [
        itch.add(
            ref,
            b"B" if side == "B" else b"S",
            size,
            price * 10**4,
            SYMBOLS[book],
            locate=book,
            time=second * UNIT,
        )
        for ref, side, size, price, book, second in adds
    ]
    return itch.stream(*messages)


def records(adds):
    return [
        Record("A", ref, side, size, price * UNIT, instrument=book, time=MIDNIGHT + second * UNIT)
        for ref, side, size, price, book, second in adds
    ]


@pytest.fixture(params=["itch", "dbn", "csv"])
def day(request):
    spell = {"dbn": as_dbn, "csv": as_csv}.get(request.param)
    return (lambda adds: spell(*records(adds))) if spell else itch_day


@pytest.fixture(scope="module", params=["itch", "mbo", "mbo-csv"])
def generated(request, tmp_path_factory):
    """A longer feed, and what the Python reader and kernel make of it."""
    path = tmp_path_factory.mktemp("generated") / "feed"
    path.write_bytes(b"".join(flow_file(request.param, 1500, books=6, shape="market")))
    expected = Run(path, parser="python", kernel="python")
    assert len(expected.books) == 6 and expected.trades and expected.report[3:5] == (0, 0)
    return path, expected


def shown(done):
    return done.books, done.trades, done.quotes, done.report[:5], done.report.digest


def test_only_skips_other_books_but_counts_them(run, day):
    done = run(day(ADDS), only="ESH4", levels=2)
    assert done.books == {"ESH4": ("3:7@11 4:8@11 1:5@10", "")}
    assert done.untimed_quotes == [
        "1,ESH4,10.00,5,,,,,,",
        "3,ESH4,11.00,7,,,10.00,5,,",
        "4,ESH4,11.00,15,,,10.00,5,,",
    ]


def test_sampled_quotes(run, day):
    assert run(day(ADDS), NAME, every="2s").quotes == [
        "3,2024-01-02T00:00:02.000000000,ESH4,11.00,7,,",
        "3,2024-01-02T00:00:02.000000000,NQH4,,,12.00,6",
        "4,2024-01-02T00:00:04.000000000,ESH4,11.00,15,,",
    ]
    assert run(day(ADDS), every=2).untimed_quotes == [
        "2,ESH4,10.00,5,,",
        "2,NQH4,,,12.00,6",
        "4,ESH4,11.00,15,,",
    ]


def test_a_resumed_run_is_an_unbroken_one(run, day, tmp_path):
    whole, saved = run(day(ADDS)), tmp_path / "saved"
    first = run(day(ADDS[:2]), save=saved)
    second = run(day(ADDS[2:]), resume=saved, workers=2, backend="thread")
    assert (second.books, second.report.digest) == (whole.books, whole.report.digest)
    assert first.quotes + second.quotes == whole.quotes


def test_a_resumed_itch_run_knows_its_locates_from_the_directory(run, tmp_path):
    run(itch_day(ADDS), save=tmp_path / "saved")
    done = run(itch.stream(itch.directory(b"NQH4"), itch.execute(2, 4)), resume=tmp_path / "saved")
    assert (done.trades, done.books["NQH4"]) == (["6,NQH4,,2,BUY,12.00,4"], ("", "2:2@12"))


def test_a_feed_s_books_do_not_go_on_under_the_rules_for_orders(write, tmp_path):
    replay(write(itch_day(ADDS)), save=tmp_path / "saved")
    with pytest.raises(InputError, match="saved under the rules for feed"):
        replay(commands.DATA / "orders.csv", resume=tmp_path / "saved")


@pytest.mark.parametrize(("workers", "backend"), [(0, None), (3, "thread"), (2, "process")])
def test_workers_and_cuts_change_nothing(generated, workers, backend):
    path, expected = generated
    with small_cuts(workers):
        done = Run(path, workers=workers, backend=backend)
    assert shown(done) == shown(expected)
    assert done.report.scanned > 1000


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zstd.compress], ids=["plain", "gzip", "zstd"])
def test_packed_files_and_pipes(generated, pack, write, tmp_path):
    path, expected = generated
    data, pipe = pack(path.read_bytes()), tmp_path / "pipe"
    assert shown(Run(write(data))) == shown(expected)
    os.mkfifo(pipe)
    with ThreadPoolExecutor(1) as writer:
        writer.submit(pipe.write_bytes, data)
        assert shown(Run(pipe)) == shown(expected)


def test_the_command_line_reads_a_feed_from_standard_input(tmp_path):
    data = gzip.compress(itch_day(ADDS) + itch.stream(itch.execute(2, 4, locate=8)))
    commands.run("-", "--only", "NQH4", "--trades", tmp_path / "trades.csv", stdin=data)
    assert (tmp_path / "trades.csv").read_text().splitlines()[1:] == ["5,NQH4,,2,BUY,12.00,4"]
