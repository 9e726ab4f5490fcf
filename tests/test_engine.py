"""`Engine`: however a program drives it, it answers as a replay of the same messages does."""

import gc
import os
import signal
import threading
from collections import namedtuple
from decimal import Decimal
from random import Random

import multiprocess
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from engine import (
    Engine,
    InputError,
    Observer,
    OptionError,
    OrderEvent,
    ReplayError,
    TimedTrade,
    Trade,
    replay,
)
from engine.sharding.coordinator import Receipt
from engine.sharding.shard import Shard
from engine.timing.sizing import LIVE_SIZES
from tests.commands import DATA, wait_for
from tests.flows import TABLE_COLUMNS, small_cuts, venue_flow

TABLES = "trades", "quotes", "orders"
WAYS = {"none": {}, "processes": {"workers": 3}, "threads": {"workers": 2, "backend": "thread"}}


@pytest.fixture(params=WAYS)
def way(request):
    return WAYS[request.param]


def order(key, side="BUY", price=10, volume=5, book="X", **others):
    return {"book": book, "id": key, "side": side, "price": price, "volume": volume, **others}


def as_frame(messages):
    return pa.table(
        {key: [None if m[key] is None else str(m[key]) for m in messages] for key in TABLE_COLUMNS}
    )


def cut_anyhow(messages, random):
    """Yield each submission, and how many messages there are up to its end."""
    start = 0
    while start < len(messages):
        some = messages[start : start + random.choice((0, 1, 1, 2, 9, 70, 70 if start < 500 else 600))]
        start += len(some)
        forms = [some, iter(some), as_frame(some)]
        yield some[0] if len(some) == 1 else random.choice(forms), start


def ask_something(engine, random, so_far, options, path):
    question, levels = random.randrange(3), random.choice((1, 3, None))
    expected = replay(so_far, save=path.with_suffix(".expected"), **options)
    if question == 0:
        name = f"book-{random.randrange(6)}"
        assert engine.book(name) == expected.books.get(name)
    elif question == 1:
        depths = {
            name: (b.depth("BUY", levels), b.depth("SELL", levels)) for name, b in expected.books.items()
        }
        assert list(engine.snapshot(levels).items()) == list(depths.items())
    else:
        engine.save(path)
        resumed = replay([], resume=path, **options)
        assert (resumed.report.digest, resumed.aggregate) == (expected.report.digest, expected.aggregate)


@pytest.mark.parametrize("seed", range(6))
def test_any_cuts_and_questions_give_the_result_of_a_replay(seed, way, kernel, tmp_path):
    random, places = Random(seed), seed % 2 * 2
    messages = venue_flow(seed, 1300, places)
    options = {"volume_places": places, "aggregate": "book,price", "keep_place": seed > 3, "levels": 2}
    expected, pending = replay(messages, tables=TABLES, trades=True, **options), []
    with (
        small_cuts(seed + 100 * (seed % 3)),
        Engine(kernel=kernel, tables=TABLES, **way, **options) as engine,
    ):
        for submission, end in cut_anyhow(messages, random):
            pending.append(engine.submit(submission))
            if (draw := random.random()) < 0.15:
                ask_something(engine, random, messages[:end], options, tmp_path / "saved")
            elif draw < 0.4:
                random.choice(pending).result()
            are_done = [each.done() for each in reversed(pending)]
            assert are_done == sorted(are_done)
    result, replies = engine.close(), [each.result() for each in pending]
    assert (result.books, result.aggregate, result.tables) == (
        expected.books,
        expected.aggregate,
        expected.tables,
    )
    assert result.report[:5] == expected.report[:5] and result.report.digest == expected.report.digest
    for name in TABLES:
        assert pa.concat_tables(reply.table(name) for reply in replies) == expected.tables[name]
    trades = [
        trade._replace(taker=str(trade.taker), maker=str(trade.maker)) for r in replies for trade in r.trades
    ]
    assert trades == [
        trade._replace(taker=str(trade.taker), maker=str(trade.maker)) for trade in expected.trades
    ]
    logged = [row._replace(id=str(row.id), time=None) for reply in replies for row in reply.orders]
    assert logged == [
        OrderEvent(**row, time=None) for row in expected.tables["orders"].drop("time").to_pylist()
    ]
    rejects = [reject[1:] for reply in replies for reject in reply.rejects]
    assert len(rejects) == expected.report.rejected and rejects[:100] == [
        each[1:] for each in expected.rejects
    ]
    assert sum(len(reply.ignored) for reply in replies) == expected.report.ignored > 0


def test_a_reply_has_what_became_of_its_own_messages(way, kernel):
    with Engine(kernel=kernel, times=True, **way) as engine:
        engine.submit([order(1, "SELL", book=name) for name in "XYZ"])
        reply = engine.submit(
            [
                {"book": "Z", "id": 9, "action": "CANCEL"},
                order(2, price=11, volume=7, book="Y", time=1_700_000_000 * 10**9),
                order(1),
                order(3, price="?"),
                {"book": "X", "id": 9, "action": "CANCEL"},
            ]
        ).result()
        engine.submit([order(n, price=1, time=1_800_000_000 * 10**9) for n in range(100, 200)]).result()
    time = 1_700_000_000 * 10**9
    assert reply.trades == [TimedTrade(5, "Y", 2, 1, "BUY", 10, 5, time)]
    assert reply.orders[-1] == OrderEvent(5, time, "Y", 2, "rested", "BUY", 11, 2, 2, 0)
    assert (reply.ignored, [reject.line for reject in reply.rejects]) == ([4, 8], [6, 7])
    assert repr(reply) == "<Reply: 1 trades, 3 orders, 2 rejects, 2 ignored>"
    with pytest.raises(OptionError, match="no table 'books'"):
        reply.table("books")


def test_a_message_may_be_a_named_tuple_or_one_dict_filled_again():
    def refilled(row):
        for row["id"], row["side"] in (2, "BUY"), (3, "SELL"):
            yield row

    with Engine() as engine:
        engine.submit(namedtuple("Order", order(1))(**order(1, "SELL")))
        assert engine.submit(refilled(order(0))).result().trades == [Trade(2, "X", 2, 1, "BUY", 10, 5)]


@pytest.mark.parametrize("as_submitted", [list, pl.DataFrame])
@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (order(2, volume=0.5), "volume-places"),
        (order(2, action="EXECUTE"), "--events"),
        (order(2, side="?"), "side"),
        (order(2, price=object()), "meaning is not known"),
        (42, "not int"),
    ],
)
def test_a_bad_message_is_a_reject_and_the_engine_goes_on(bad, reason, as_submitted):
    with Engine() as engine:
        engine.submit(as_submitted([order(1)]))
        reply = engine.submit([bad, order(3, "SELL")]).result()
    ((_, line, cause),) = reply.rejects
    assert line == 2 and reason in cause and "line" not in cause
    assert reply.trades == [Trade(3, "X", 3, 1, "SELL", 10, 5)]


@pytest.mark.parametrize(
    "refused", ["orders.csv", 42, pa.table({"what": [1]}), pl.DataFrame([order(object())], strict=False)]
)
def test_a_first_submission_that_cannot_be_read_leaves_no_trace(refused):
    with Engine() as engine:
        with pytest.raises((InputError, OptionError)):
            engine.submit(refused)
        engine.submit(order(2))
    assert engine.close().report.digest == replay([order(2)]).report.digest


def without(key, message):
    return {name: value for name, value in message.items() if name != key}


@pytest.mark.parametrize("repeats", [1, 600])
@pytest.mark.parametrize("forms", [(list, pl.DataFrame), (pl.DataFrame, list), (pl.DataFrame, pl.DataFrame)])
@pytest.mark.parametrize(
    ("first", "later"),
    [
        ({}, order(0, flag="POST")),
        ({}, without("book", order(0))),
        ({}, without("id", order(0))),
        ({}, {"book": "X", "id": 0, "action": "CANCEL"}),
        ({}, order(0, price=10.125, note=[1])),
        ({"side": 2}, order(0, side=1)),
        ({"price": "1,5"}, order(0, price="1,250")),
        ({"price": "1,5"}, order(0, price="1,750")),
    ],
)
def test_frames_and_mappings_are_one_table(first, later, forms, repeats):
    asks = [order(n, "SELL", book="X") | first for n in range(repeats)]
    others = [
        later | ({"id": n + repeats * ("side" in later)} if "id" in later else {}) for n in range(repeats)
    ]
    if "side" in first:
        asks.insert(0, order(9999, side=1, price=1))
    expected = replay(asks + others, trades=True)
    with Engine(trades=True) as engine:
        engine.submit(forms[0](asks))
        engine.submit(forms[1](others))
    assert (engine.close().trades, engine.close().books) == (expected.trades, expected.books)
    assert engine.close().report.rejected == expected.report.rejected


@pytest.mark.parametrize("more", [0, 600])
@pytest.mark.parametrize(
    "messages",
    [
        [order(1, "SELL", action="ADD"), order(2, action="CREATED")],
        [without("id", order(0, "SELL")), order(9)],
    ],
)
def test_it_warns_if_a_replay_would_have_read_the_first_messages_otherwise(messages, more):
    with Engine() as engine:
        for message in [*messages, *[messages[0] | {"book": f"B{n}"} for n in range(more)]]:
            engine.submit(message)
    warning = engine.close().report.warnings[-1]
    assert warning.startswith("a replay would read these messages otherwise: <messages>: line 2")


@pytest.mark.parametrize("first", [{"desk": "north"}, {}])
def test_an_aggregates_key_may_be_missing_from_some_submissions(first):
    parts = [
        [order(n, **first) for n in range(600)],
        [order(n, **first) for n in range(600, 1200)],
        [{"book": "X", "id": 1, "action": "CANCEL"} if first else order(1200, desk="south")],
    ]
    with Engine(aggregate="desk") as engine:
        for submission in parts[0], pl.DataFrame(parts[1]), parts[2]:
            engine.submit(submission)
    assert engine.close().aggregate == replay([m for part in parts for m in part], aggregate="desk").aggregate


def test_a_later_frame_with_two_columns_of_one_name_is_refused():
    with Engine() as engine:
        engine.submit(order(1))
        with pytest.raises(InputError, match="two columns are named 'price'"):
            engine.submit(pa.Table.from_pylist([order(2)]).append_column("price", pa.array([11])))
    assert engine.close().report.messages == 1


def test_later_messages_may_show_what_the_first_left_open():
    messages = [{"book": "X", "id": 9, "action": "CANCEL"}, order(1, side=1), order(2, side=-1)]
    with Engine() as engine:
        engine.submit(messages[0])
        assert engine.submit(messages[1:]).result().trades == replay(messages, trades=True).trades != []


def test_events_are_applied_and_go_on_from_saved_books(tmp_path):
    with Engine(events=True) as engine:
        engine.submit([order(1), order(2, "SELL")])
        engine.save(tmp_path / "saved")
    with Engine(resume=tmp_path / "saved", workers=2) as engine:
        assert engine.snapshot() == {"X": ([(10, 5)], [(10, 5)])}
        assert engine.submit(order(3, "SELL", book="X", note="")).result().trades == []
        (trade,) = engine.submit({"book": "X", "id": 1, "action": "EXECUTE", "volume": 2}).result().trades
    assert (trade.seq, trade.maker, trade.volume) == (4, 1, 2)


@pytest.mark.parametrize("rows", [37, 550])
def test_an_exchange_feed_gives_the_same_in_any_slices(way, rows):
    frame, expected = pq.read_table(DATA / "mbo.parquet"), replay(DATA / "mbo.parquet")
    with Engine(**way) as engine:
        for start in range(0, len(frame), rows):
            engine.submit(frame[start : start + rows])
    assert engine.close().report.digest == expected.report.digest


def test_with_no_message_there_is_no_book(way, tmp_path):
    with Engine(**way) as engine:
        empty = engine.submit([])
        assert empty.done() and empty.result().trades == [] and len(empty.result().table("quotes")) == 0
        assert (engine.book("X"), engine.snapshot()) == (None, {})
        engine.save(tmp_path / "saved")
    assert engine.close() is engine.close() and engine.close().books == {}
    assert replay([order(1)], resume=tmp_path / "saved").report.messages == 1
    with pytest.raises(ReplayError, match="closed"):
        engine.submit(order(1))


@pytest.mark.parametrize(
    "options", [{"limit": 37}, {"until": "09:30:00.1"}, {"only": "book-1"}, {"every": 7}, {"every": "5ms"}]
)
def test_a_replays_options_hold(options, way, tmp_path):
    messages, options = venue_flow(5, 300), {**options, "tables": TABLES}
    expected = replay(messages, trades=tmp_path / "expected.csv", **options)
    with Engine(trades=tmp_path / "trades.csv", **options, **way) as engine:
        for submission, _ in cut_anyhow(messages, Random(1)):
            engine.submit(submission)
    assert (engine.close().books, engine.close().tables) == (expected.books, expected.tables)
    assert (tmp_path / "trades.csv").read_bytes() == (tmp_path / "expected.csv").read_bytes()


@pytest.mark.parametrize(
    "options", [{"backend": "dask"}, {"client": "nowhere"}, {"format": "csv"}, {"levels": 0}]
)
def test_options_that_cannot_work_are_refused_at_once(options):
    with pytest.raises(OptionError):
        Engine(**options)


def test_a_submission_waits_only_when_the_workers_are_far_behind():
    with Engine(workers=1) as engine:
        engine.submit(order(0)).result()
        (worker,) = multiprocess.active_children()
        os.kill(worker.pid, signal.SIGSTOP)
        os.waitpid(worker.pid, os.WUNTRACED)
        pending = [engine.submit(order(n)) for n in range(1, LIVE_SIZES.depth)]
        assert not any(each.done() for each in pending)
        (sender := threading.Thread(target=engine.submit, args=[order(100)])).start()
        sender.join(0.05)
        assert sender.is_alive()
        os.kill(worker.pid, signal.SIGCONT)
        sender.join()
        assert wait_for(pending[-1].done)


def test_replies_that_are_dropped_unread_are_not_kept(way):
    with Engine(**way) as engine:
        for _ in range(300):
            engine.submit([order(1), order(2, "SELL"), order(3, price="?")])
        gc.collect()
        assert sum(type(each) is Receipt for each in gc.get_objects()) < LIVE_SIZES.depth
    assert engine.close().report.trades == 300


def test_after_a_worker_has_died_every_call_raises_and_a_save_goes_on(tmp_path):
    with Engine(workers=2, trades=tmp_path / "trades.csv") as engine:
        answered = engine.submit(order(1))
        engine.save(tmp_path / "saved")
        for worker in (workers := multiprocess.active_children()):
            os.kill(worker.pid, signal.SIGSTOP)
            os.waitpid(worker.pid, os.WUNTRACED)
        pending = engine.submit(order(2))
        for worker in workers:
            os.kill(worker.pid, signal.SIGKILL)
        for call in pending.result, pending.done, engine.snapshot, engine.close, lambda: engine.submit([]):
            with pytest.raises(ReplayError, match="killed by signal 9"):
                call()
        assert answered.result().orders[0].event == "rested"
    assert multiprocess.active_children() == [] and not (tmp_path / "trades.csv").exists()
    with Engine(resume=tmp_path / "saved") as engine:
        assert engine.submit(order(3, "SELL")).result().trades == [
            Trade(2, "X", 3, 1, "SELL", Decimal(10), 5)
        ]


def test_a_workers_exception_arrives_once_and_stops_the_engine(way, monkeypatch):
    monkeypatch.setattr(Shard, "apply", lambda *_: 1 / 0)
    with Engine(**way) as engine:
        with pytest.raises(ZeroDivisionError):
            engine.submit(order(1)).result()
        with pytest.raises(ReplayError, match="has stopped"):
            engine.book("X")


def test_strict_stops_at_the_first_reject(way):
    with Engine(strict=True, **way) as engine, pytest.raises(InputError, match=r"line 2: .*strict"):
        engine.submit([order(1), order(1)]).result()


def test_an_observer_follows_an_engine(way):
    class Rejects(Observer):
        rejected = (seen := []).append

    with Engine(observer=Rejects(), **way) as engine:
        assert engine.submit([order(1), order(1)]).result().rejects == Rejects.seen != []


def test_an_observer_may_not_call_its_engine(way):
    class Asking(Observer):
        def rejected(self, reject):
            engine.book("X")

    with (
        Engine(observer=Asking(), **way) as engine,
        pytest.raises(ReplayError, match="not from its observer"),
    ):
        engine.submit([order(1), order(1)]).result()


def test_books_are_not_saved_where_an_output_will_be(tmp_path):
    with Engine(trades=tmp_path / "a") as engine, pytest.raises(OptionError, match="another output"):
        engine.save(tmp_path / "a")


def test_an_engine_that_is_left_by_an_exception_or_forgotten_leaves_nothing(way, tmp_path):
    threads = threading.active_count()
    with pytest.raises(KeyError), Engine(trades=tmp_path / "trades.csv", **way) as engine:
        engine.submit(order(1))
        raise KeyError
    Engine(trades=tmp_path / "trades.csv", **way).submit(order(1))
    gc.collect()
    assert (multiprocess.active_children(), threading.active_count(), [*tmp_path.iterdir()]) == (
        [],
        threads,
        [],
    )


def test_the_books_may_be_changed_by_one_thread_after_another(way):
    with Engine(**way) as engine:
        (other := threading.Thread(target=engine.submit, args=[order(1)])).start()
        other.join()
        assert len(engine.submit(order(2, "SELL")).result().trades) == 1
