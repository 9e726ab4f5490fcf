import io
import re
import subprocess
import sys
from decimal import Decimal, localcontext

import pandas
import polars
import pytest

import engine
from engine import InputError, OptionError, OrderBook, replay
from tests.commands import DATA, ROOT
from tests.flows import as_csv, random_flow


@pytest.mark.parametrize(
    ("given", "price"),
    [
        ("100.25", "100.25"),
        (100, "100.00"),
        (0.1 + 0.2, "0.30"),
        (Decimal("1E+3"), "1000.00"),
        (" +1e3 ", "1000.00"),
        ("0.000000015", "2E-8"),
        ("0.000000025", "2E-8"),
        ("9999999999.99999999", "9999999999.99999999"),
    ],
)
def test_prices_go_in_as_anything_and_come_out_exact(given, price):
    with localcontext() as context:
        context.prec = 2
        assert str(OrderBook().add("buy", given, "87.0").price) == price


@pytest.mark.parametrize(
    "bad",
    [
        *(
            {"price": p}
            for p in (0, -1, "abc", None, True, "nan", float("inf"), 10**10, "1e-9", "1_0", "٣", [])
        ),
        *({"price": p} for p in ("9999999999.999999995", "1e999999999999999999999", "1,5")),
        *({"volume": v} for v in (0, -1, 0.5, None, True, 10**15, "x", "1.0000000000000000000000000000001")),
        *({"side": side} for side in ("HOLD", None, 0, [])),
        *({"id": key} for key in ("", "x" * 257, "\ud800")),
        {"type": "ICEBERG"},
    ],
    ids=ascii,
)
def test_a_bad_value_raises_and_changes_nothing(bad):
    book = OrderBook()
    with pytest.raises(ValueError):
        book.add(**{"side": "BUY", "price": 1, "volume": 1, **bad})
    assert book.best("BUY") is None
    order = book.add("BUY", 1, 1)
    assert (order.id, order.arrival) == (1, 1)


def test_a_bad_amend_leaves_the_order_alone():
    book = OrderBook()
    order = book.add("BUY", 1, 5)
    with pytest.raises(ValueError):
        book.modify(order.id, volume=0)
    assert book.orders("BUY") == [order]


def test_made_up_ids_step_round_given_ones():
    book = OrderBook()
    given = [book.add("BUY", 1, 1, id=key).id for key in (1, "002", "1" * 19, "a")]
    assert [*given, book.add("BUY", 1, 1).id] == [1, 2, "1" * 19, "a", 3]


def test_messages_replay_like_their_file(write):
    flow = random_flow(3, 3000)
    digest = replay(write(as_csv(flow))).report.digest
    assert replay(iter(flow), workers=2).report.digest == digest
    frame = pandas.DataFrame(flow).astype({"volume": "Int64"})
    assert replay(frame.itertuples()).report.digest == digest


def test_bad_messages_are_rejected_by_their_number():
    result = replay([{"symbol": "X", "id": 1, "side": "B", "price": 1, "qty": 1}, 5, {"book": "X"}])
    assert [(reject.line, reject.reason) for reject in result.rejects] == [
        (2, "a message is a mapping or a named tuple, not int"),
        (3, "side is missing"),
    ]


def test_trades_go_straight_into_data_frames_with_a_late_text_id_and_a_late_fine_price():
    rows = [{"book": "X", "id": n, "side": "BS"[n % 2], "price": "1.5", "volume": 1} for n in range(400)]
    rows += [{"book": "X", "id": side, "side": side, "price": "1.12345", "volume": 1} for side in "BS"]
    trades = replay(rows, trades=True).trades
    assert polars.DataFrame(trades).row(-1) == (402, "X", "S", "B", "SELL", Decimal("1.12345"), 1)
    assert list(pandas.DataFrame(trades).columns) == [
        "seq",
        "book",
        "taker",
        "maker",
        "side",
        "price",
        "volume",
    ]


@pytest.mark.parametrize("limit", [1, 77, 600, 601])
def test_limit_takes_the_first_messages(write, parser, limit):
    flow = random_flow(1)
    flow[50]["action"] = "HOLD"
    report = replay(write(as_csv(flow)), parser=parser, limit=limit).report
    assert (report.messages, report.digest) == (min(limit, 600), replay(flow[:limit]).report.digest)


@pytest.mark.parametrize(
    "options",
    [
        {"workers": 257},
        {"workers": 0, "client": "127.0.0.1:8786"},
        {"trades_csv": "trades.csv"},
        {"trades_csv": io.StringIO()},
        {"workers": -1},
        {"kernel": "rust"},
        {"backend": "gpu"},
        {"format": "fix"},
        {"aggregate": "a,a"},
    ],
)
def test_wrong_options_raise(options):
    with pytest.raises(OptionError):
        replay(DATA / "orders.xml", **options)


def test_a_missing_file_is_found_before_any_is_replayed():
    with pytest.raises(InputError, match=r"nowhere\.xml: cannot be read"):
        replay([DATA / "orders.xml", "nowhere.xml"], strict=True)


def test_an_unguarded_script_works_and_the_library_prints_nothing(write):
    path = write("limit buy 1 1.000000001\nnonsense\n")
    script = write(
        f"from engine import replay\nassert replay({path!r}, workers=2).report.rejected == 1", "s.py"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, env={"PYTHONPATH": str(ROOT)})
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")


def test_the_public_names_are_all_documented():
    manual = (ROOT / "docs" / "library.md").read_text()
    assert [name for name in engine.__all__ if not re.search(rf"`{name}\b", manual)] == []


@pytest.mark.parametrize("options", [{"format": "booking"}, {"aggregate": "usr"}, {"aggregate": "net"}])
def test_options_that_do_not_fit_messages_raise(options):
    with pytest.raises(OptionError):
        replay([{"book": "X", "id": 1, "side": "B", "price": 1, "volume": 1, "net": "a"}], **options)


def test_an_id_that_a_float_has_rounded_is_rejected():
    (reject,) = replay([{"book": "X", "id": float(123456789012345678), "action": "CANCEL"}]).rejects
    assert "too large to be exact" in reject.reason


@pytest.mark.parametrize("levels", [-1, 1.5, "1"])
def test_depth_takes_a_whole_number(kernel, levels):
    with pytest.raises(ValueError):
        OrderBook(kernel=kernel).depth("BUY", levels)
