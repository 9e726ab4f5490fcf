"""Saving and resuming, and the files that must be refused."""

import io
import json
import struct
from decimal import Decimal
from pathlib import Path
from random import Random
from zlib import crc32

import pytest

from engine import InputError, replay
from engine.layouts.saved_books import decode
from tests.flows import as_booking, as_table, level_flow, message, random_flow, small_cuts, venue_flow
from tests.matching.agreement import listed, rules_for
from tests.outputs.reading import csv_rows

# Every release must open this file, so it is never written again.
VERSION_1 = Path(__file__).with_name("version-1.saved")
ITS_RULES = {"keep_place": True, "signed_prices": True, "aggregate": "desk"}
KERNELS = ("native", "python")


def test_version_1_opens_whole(kernel):
    result = replay([], resume=VERSION_1, kernel=kernel, **ITS_RULES)
    assert [(name, book.messages) for name, book in result.books.items()] == [
        ("Société", 6),
        ("empty", 1),
        ("spread", 1),
    ]
    book = result.books["Société"]
    assert listed(book.sell + book.buy + book.stops + result.books["spread"].buy) == [
        ("iceberg", "SELL", 10.5, 2, 7, 3, None, 1, "resting"),
        ("2", "SELL", 10.5, 1.25, 0, 0, None, 2, "resting"),
        ("é-4", "BUY", Decimal("9.12345678"), 4, 0, 0, None, 4, "resting"),
        ("5", "BUY", 11.5, 2, 0, 0, 11, 5, "waiting"),
        ("6", "SELL", 9, 7, 0, 0, None, 6, "waiting"),
        ("1", "BUY", -0.5, 5, 0, 0, None, 1, "resting"),
    ]
    assert [tuple(row.values()) for row in result.aggregate] == [
        ("", 4, 0, 0, 0, 0),
        ("north", 5, 9, 0, 1, -1),
        ("south", 0, 1.25, 1, 0, 1),
    ]
    assert result.report.digest == "6cbe1008477ea5d46aeafbbaeeadc9c062f39ec5a9be9449c56fd62bf01e3391"


def test_version_1_goes_on_with_its_seq_and_clock(kernel):
    order, quotes = message(book="Société", id=7, side="BUY", price=11, volume=4), io.BytesIO()
    result = replay(
        [order], resume=VERSION_1, kernel=kernel, trades=True, quotes=quotes, every=1, **ITS_RULES
    )
    assert [(trade.seq, trade.maker, trade.volume) for trade in result.trades] == [
        (9, "iceberg", 2),
        (9, "2", 1.25),
        (9, "iceberg", 0.75),
    ]
    assert quotes.getvalue().decode().splitlines()[1:] == [
        "9,2024-01-02T09:30:07.000000000,Société,9.12345678,4,10.50,2.25"
    ]


def run(path, **options):
    trades, quotes = io.BytesIO(), io.BytesIO()
    result = replay(path, trades_csv=trades, quotes=quotes, times=True, levels=3, **options)
    ending = result.books, result.aggregate, result.report.digest
    return csv_rows(trades.getvalue()), csv_rows(quotes.getvalue()), ending, result.report.messages


def assert_breaks_do_not_show(write, flow, spell, seed, **options):
    random = Random(seed)
    cuts = [0, *sorted(random.sample(range(1, len(flow)), 2)), len(flow)]
    books, trades, quotes = write("", "books"), [], []
    for number, kernel in enumerate(random.sample(KERNELS * 2, 3)):
        part = flow[cuts[number] : cuts[number + 1]]
        how = {"kernel": kernel, "workers": random.randrange(4), "backend": "thread"}
        with small_cuts(seed):
            ran = run(write(spell(part)), resume=books if number else None, save=books, **how, **options)
        trades, quotes = trades + ran[0], quotes + ran[1]
        assert ran[3] == len(part)
    assert (trades, quotes, ran[2]) == run(write(spell(flow)), **options)[:3]


@pytest.mark.parametrize("seed", range(12))
def test_a_resumed_run_is_one_unbroken_run(write, seed):
    rules, keys = rules_for(seed), ((), "desk", "book,price", "price,desk", "book")[seed % 5]
    flow = venue_flow(seed, 250, rules["volume_places"], rules["signed_prices"])
    assert_breaks_do_not_show(write, flow, as_table, seed, aggregate=keys, **rules)


@pytest.mark.parametrize("seed", range(4))
def test_booking_resumes_with_its_times_and_what_has_traded(write, seed):
    assert_breaks_do_not_show(write, random_flow(seed, 400, types=("LIMIT",)), as_booking, seed)


def test_many_levels_resume(write):
    assert_breaks_do_not_show(write, level_flow(1, 1500), as_table, 1)


def test_ids_by_position_and_volume_places_go_on(write, tmp_path, parser):
    replay(write("side,price,volume\nB,1,0.5\nB,1,1\n"), save=tmp_path / "books", parser=parser)
    result = replay(write("side,price,volume\nB,1,2\n"), resume=tmp_path / "books", parser=parser)
    assert [(order.id, order.volume) for order in result.books["book"].buy] == [(1, 0.5), (2, 1), (3, 2)]


def test_a_limit_saves_the_lines_that_it_has_read(write, tmp_path, parser):
    """In this format, an order's id is its line."""
    start, rest = (
        "limit buy 1 1\n\nlimit buy 2 1\n",
        "\nlimit buy 3 1\ncancel na 3\nlimit buy 4 1.123456789\n",
    )
    first = replay(write(start + rest), limit=2, save=tmp_path / "books", parser=parser)
    result = replay(write(rest), resume=tmp_path / "books", parser=parser)
    assert [order.id for order in result.books["book"].buy] == [7, 1, 5]
    assert (len(first.report.warnings), len(result.report.warnings)) == (0, 1)


@pytest.mark.parametrize("time", ["1678-01-01T00:00:00.000000000", "2261-12-31T23:59:59.999999999"])
def test_the_earliest_and_the_latest_clock_resume(tmp_path, time):
    quotes, order = io.BytesIO(), message(id=1, side="BUY", price=1, volume=1)
    replay([message("CANCEL", id=1, time=time)], every=1, quotes=io.BytesIO(), save=tmp_path / "books")
    replay([order], every=1, quotes=quotes, resume=tmp_path / "books")
    assert quotes.getvalue().decode().splitlines()[1] == f"2,{time},X,1.00,1,,"


def test_a_failed_run_leaves_the_file_that_it_resumed_from(write):
    books = write(VERSION_1.read_bytes())
    with pytest.raises(InputError, match="strict"):
        replay([message("CANCEL", "spread", id=1), {}], resume=books, save=books, strict=True, **ITS_RULES)
    assert Path(books).read_bytes() == VERSION_1.read_bytes()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"keep_place": False}, "saved with --keep-place, and this run is without --keep-place"),
        ({"signed_prices": False}, "saved with --signed-prices, and this run is without"),
        ({"volume_places": 3}, "saved with --volume-places 2, and this run is with --volume-places 3"),
        ({"aggregate": ()}, "saved with --aggregate desk, and this run is without --aggregate"),
        ({"aggregate": "book,desk"}, "this run is with --aggregate book,desk"),
    ],
)
def test_other_rules_are_refused(change, reason):
    with pytest.raises(InputError, match=reason):
        replay([message("CANCEL", id=1)], resume=VERSION_1, **{**ITS_RULES, **change})


def test_books_of_orders_cannot_go_on_under_the_booking_rules(write, tmp_path):
    replay([message("CANCEL", id=1)], save=tmp_path / "books")
    with pytest.raises(InputError, match="rules for orders, and this run is under the rules for booking"):
        replay(write(as_booking(random_flow(1, 5))), resume=tmp_path / "books")


def refusal_of(path, **options):
    with pytest.raises(InputError) as refused:
        replay([], resume=path, **ITS_RULES, **options)
    return str(refused.value).removeprefix(f"{path}: ")


def test_a_file_that_is_not_whole_is_refused_with_the_reason(write, tmp_path):
    data = VERSION_1.read_bytes()
    for size in (1, 16, 31, 32, 400, len(data) - 1):
        assert refusal_of(write(data[:size])).startswith("the saved books are cut off")
    for other in (b"", b"book,id,side\n", b"\x80\x04N."):
        assert refusal_of(write(other)) == "it is not a file of saved books"
    assert refusal_of(write(data * 2)) == "the saved books are damaged: the checksum does not match"
    assert refusal_of(write(data[:16] + b"\4" + data[17:])).startswith(
        "it is of version 4, and needs a later"
    )
    assert refusal_of(tmp_path / "nowhere").startswith("cannot be read: No such file")


def test_any_changed_byte_is_refused():
    data = VERSION_1.read_bytes()
    for place in range(len(data)):
        with pytest.raises(InputError):
            decode("file", data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :])


def sealed(body):
    """With a true size and checksum, so that only the checks of the content are left."""
    body = body[:24] + struct.pack("<Q", len(body) + 4) + body[32:]
    return body + struct.pack("<I", crc32(body))


def with_header(**changes):
    """As version 2."""
    body = VERSION_1.read_bytes()[:-4].replace(b"\n\1", b"\n\2", 1)
    end = 32 + struct.unpack_from("<I", body, 20)[0]
    header = json.dumps({**json.loads(body[32:end]), "learnt": {}, **changes}).encode()
    return sealed(body[:20] + struct.pack("<I", len(header)) + body[24:32] + header + body[end:])


@pytest.mark.parametrize(
    "change",
    [
        {"matching": "auction"},
        {"messages": -1},
        {"clock": "noon"},
        {"volume_places": 9},
        {"traded": [["", 0, ["north"], 1]]},
        {"learnt": []},
        {"learnt": {"weather": ["fine"]}},
        {"learnt": {"locate 1": [7]}},
        {"learnt": {"book X": [1, 2**64, 1]}},
        {"traded": [["", 0, ["\ud800"], 1, 1]]},
    ],
    ids=ascii,
)
def test_a_header_that_no_run_wrote_is_refused(write, change):
    assert len(replay([], resume=write(with_header()), **ITS_RULES).books) == 3
    assert refusal_of(write(with_header(**change))).startswith("the saved books are damaged")


def test_both_kernels_judge_a_damaged_book_alike(write):
    def verdict(path, kernel):
        try:
            result = replay([sweep], resume=path, kernel=kernel, workers=0, **ITS_RULES)
        except InputError as error:
            assert "damaged" in str(error)
            return None
        return result.books, result.aggregate, result.report.digest

    body, random, verdicts = VERSION_1.read_bytes()[:-4], Random(1), []
    sweep = message(book="Société", id=7, side="BUY", price=99, volume=99)
    for place in random.sample(range(body.index(b"}") + 1, len(body)), 150):
        path = write(sealed(body[:place] + bytes([random.choice((0, 1, 2, 128, 255))]) + body[place + 1 :]))
        verdicts.append(verdict(path, "native"))
        assert verdicts[-1] == verdict(path, "python"), place
    assert 30 < verdicts.count(None) < 120
