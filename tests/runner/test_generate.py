"""generate: its shapes, text formats and options."""

import bz2
import gzip
import lzma
import re
import sys
from collections import Counter
from hashlib import sha256
from itertools import islice, pairwise
from statistics import mean, median, stdev

import pytest

from engine import OrderBook, replay
from runner.generate.clock import HOUR, clock
from runner.generate.files import flow_file
from runner.generate.shapes import SHAPES, exercise, market, touch
from runner.generate.text import TEXT_FORMATS
from tests.commands import DATA, call, run

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

SAMPLE = DATA / "orders.xml"


def spelt(*arguments, **options):
    return b"".join(flow_file(*arguments, **options))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", TEXT_FORMATS)
def test_generate_writes_each_format_with_no_reject(tmp_path, name, shape):
    call("generate", "-o", tmp_path / "flow", "--format", name, "--shape", shape, "--messages", 5001)
    report = replay(tmp_path / "flow").report
    assert (report.format, report.messages, report.rejected) == (name, 5001, 0) and report.trades


@pytest.mark.parametrize(
    ("name", "digest"),
    [
        ("xml", "9912a0fb4c0dd08d"),
        ("csv", "db0eba6a8948c88d"),
        ("booking", "ed8e73360601c86e"),
        ("lines", "2690d68959f0ac2e"),
        ("numeric", "c75bb64e047c70f4"),
    ],
)
def test_the_default_shape_keeps_its_released_bytes(name, digest):
    assert sha256(spelt(name, 30_000, 7, 1.2, 5)).hexdigest().startswith(digest)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_seed_decides_each_shape(shape):
    first, again, other = (spelt("csv", 500, seed=seed, shape=shape) for seed in (1, 1, 2))
    assert first == again != other


def test_generate_is_seeded_and_the_sample_comes_from_it():
    assert run("generate", "--messages", 1000)[0].encode() == SAMPLE.read_bytes()
    assert run("generate", "--messages", 1000, "--seed", 2)[0].encode() != SAMPLE.read_bytes()


def test_the_default_flow_has_the_shape_of_real_files():
    adds, lifetimes = [], []
    for _, order_id, terms in islice(exercise(1, 3, 0), 60_000):
        adds.append(terms) if terms else lifetimes.append(len(adds) - order_id)
    for side, centre in (("BUY", 99.85), ("SELL", 100.15)):
        prices = [float(price) for each, price, _ in adds if each == side]
        assert (mean(prices), stdev(prices)) == pytest.approx((centre, 0.4), abs=0.02)
    assert {volume for _, _, volume in adds} == set(range(1, 100))
    assert mean(lifetimes) == pytest.approx(150, abs=10)


def test_skew_makes_the_first_book_hot():
    books = Counter(book for book, _, _ in islice(exercise(1, 8, 2), 20_000))
    assert len(books) == 8 and books["book-1"] / books["book-2"] == pytest.approx(4, rel=0.15)


def test_touch_orders_improve_the_best_price_and_are_soon_gone():
    book, added_at, lifetimes, improving, trading, bids = OrderBook(), {}, [], 0, 0, []
    for position, (_, order_id, terms) in enumerate(islice(touch(1, 1, 0), 60_000)):
        if terms:
            side, price, volume = terms
            before, added_at[order_id] = book.best(side), position
            trading += bool(book.add(side, price, volume, id=order_id).trades)
            improving += book.best(side) != before
            bids += [float(price)] * (side == "BUY")
        else:
            book.cancel(order_id)
            lifetimes.append(position - added_at[order_id])
    assert improving / len(added_at) > 0.8 and 0.01 < trading / len(added_at) < 0.05
    assert mean(lifetime <= 3 for lifetime in lifetimes) > 0.85
    thousands = [mean(bids[start : start + 1000]) for start in range(0, 14_000, 1000)]
    assert max(thousands) - min(thousands) > 0.1


def test_market_builds_up_first_and_then_replaces():
    is_add = [bool(terms) for _, _, terms in islice(market(1, 50, 0.7, 1000), 3000)]
    assert is_add == [True] * 1000 + [False, True] * 1000


@pytest.mark.parametrize(("options", "resting"), [((), 20_000), (("--resting", 5000), 5000)])
def test_market_leaves_about_as_many_resting_as_asked(tmp_path, options, resting):
    call("generate", "-o", (path := tmp_path / "day.csv"), "--shape", "market", *options)
    result = replay(path)
    books = result.books.values()
    assert sum(len(book.buy) + len(book.sell) for book in books) == pytest.approx(resting, rel=0.05)
    assert 3900 < len(books) <= 4000 and 0.005 < result.report.trades / 100_000 < 0.03
    assert len({order.price for order in result.books["book-1"].buy}) > 25
    assert len({int(book.buy[0].price) for book in books if book.buy}) > 100


@pytest.mark.parametrize("name", ["lines", "numeric"])
def test_a_format_with_no_books_gets_the_market_of_one(name):
    assert spelt(name, 500, 4000, shape="market") == spelt(name, 500, 1, shape="market")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--resting", 5), "--resting needs --shape market"),
        (("--resting", 5, "--shape", "touch"), "--resting needs --shape market"),
        (("--resting", 11, "--shape", "market", "--messages", 10), "more than --messages"),
        (("--times", "--format", "xml"), "xml has no place for a time"),
        (("--times", "--format", "lines"), "lines has no place for a time"),
        (("--times", "--format", "numeric"), "numeric has no place for a time"),
    ],
)
def test_options_that_do_not_fit_are_wrong_usage(options, words):
    out, err = call("generate", *options, status=2)
    assert words in err and not out


def test_the_help_fits_80_columns_and_ends_with_examples():
    lines = call("generate", "--help")[0].splitlines()
    assert max(map(len, lines)) <= 80
    assert all(line.startswith("  shardbook generate ") for line in lines[-2:])


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma), ("zst", zstd)])
def test_generate_packs_a_file_whose_name_says_so(tmp_path, suffix, module):
    call("generate", "-o", (path := tmp_path / f"day.csv.{suffix}"), "--messages", 50)
    assert module.decompress(path.read_bytes()) == spelt("csv", 50)


def test_generate_refuses_an_archive_that_it_cannot_write(tmp_path):
    assert "not to zip" in call("generate", "-o", tmp_path / "day.zip", status=2)[1]


@pytest.mark.skipif(sys.version_info >= (3, 14), reason="zstd is in the standard library")
def test_zst_names_the_package_that_it_needs(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "backports.zstd", None)
    assert "pip install" in call("generate", "-o", tmp_path / "day.csv.zst", status=1)[1]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("shape", SHAPES)
def test_times_add_a_last_column_and_change_no_order(write, shape):
    timed, plain = (spelt("csv", 5000, shape=shape, times=times).decode() for times in (True, False))
    rows, (header, *times) = zip(*(line.rsplit(",", 1) for line in timed.splitlines()), strict=True)
    assert list(rows) == plain.splitlines() and header == "time"
    assert all(re.fullmatch(r"2024-01-02T09:30:0\d\.\d{9}", time) for time in times)
    assert times == sorted(set(times)) and times[-1] > "2024-01-02T09:30:02"
    assert replay(write(timed)).report.digest == replay(write(plain)).report.digest


def test_gaps_are_seeded_and_irregular():
    first, again, other = (list(islice(clock(seed, 1000), 1000)) for seed in (1, 1, 2))
    gaps = [later - earlier for earlier, later in pairwise(first)]
    assert first == again != other and max(gaps) > 50 * median(gaps)


def test_a_long_flow_still_fits_in_the_day():
    first, *_, last = islice(clock(1, 10**9), 100_000)
    assert (last - first) * 10**4 == pytest.approx(6.5 * HOUR, rel=0.1)


def test_times_choose_csv_unless_the_name_says_otherwise(tmp_path):
    assert run("generate", "--times", "--messages", 9)[0].encode() == spelt("csv", 9, times=True)
    assert "no place for a time" in run("generate", "--times", "-o", tmp_path / "day.xml", status=2)[1]
    assert spelt("booking", 9, times=True) == spelt("booking", 9)


def test_a_name_that_promises_another_format_gets_a_warning(tmp_path):
    def said(name, *options):
        return call("generate", "-o", tmp_path / name, "--messages", 10, *options)[1]

    assert "gets xml, whatever its name says" in said("day.parquet")
    assert "gets csv" in said("day.xlsx", "--format", "csv")
    assert said("day.parquet", "--format", "mbo") == said("day.txt") == ""
