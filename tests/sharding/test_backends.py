"""Every way of running gives the result of one process."""

import io
from itertools import product

import pytest

from engine import InputError, Observer, replay
from engine.layouts.batch import MAX_BATCH_MESSAGES
from engine.layouts.rows import FILL
from engine.layouts.slots import PART_BYTES
from engine.routing.router import owner
from engine.sharding.coordinator import Coordinator
from engine.timing.cores import available_cores
from engine.timing.sizing import sizes_for
from tests.commands import run
from tests.flows import as_booking, as_csv, as_xml, plain_flow, random_flow, small_cuts
from tests.twins import python_twins

WAYS = [(0, "process"), (1, "process"), (2, "process"), (5, "process"), (1, "thread"), (3, "thread")]


def everything(paths, **options):
    trades = io.BytesIO()
    result = replay(paths, trades=True, trades_csv=trades, **options)
    return result.books, result.report[:5], result.report.digest, *result[2:], trades.getvalue()


@pytest.mark.parametrize("seed", range(6))
def test_every_parser_kernel_backend_and_worker_count_gives_the_same_result(write, seed):
    texts = (
        as_xml(plain_flow(seed, 300)),
        as_csv(random_flow(seed, 300)),
        as_booking(random_flow(seed, 300, types=("LIMIT",))),
    )
    path, keys = write(texts[seed % 3]), ((), (), "strategy,price", "book", "desk,book", ())[seed]
    expected = everything(path, workers=0, parser="python", kernel="python", aggregate=keys)
    assert expected[1][1] > 10
    for number, ((workers, backend), kernel) in enumerate(product(WAYS, ("native", "python"))):
        parser = ("native", "python")[(seed + number // 2) % 2]  # the format's other seed takes the other
        with small_cuts(f"{seed} {workers} {parser} {kernel}"):
            options = {"workers": workers, "backend": backend, "parser": parser, "kernel": kernel}
            assert everything(path, aggregate=keys, **options) == expected, options


def test_several_files_are_one_stream(write):
    flow = plain_flow(2)
    paths = [write(as_xml(flow[:200]), "a"), write(as_csv(flow[200:]), "b")]
    assert replay(paths, workers=2, trades=True)[::2][:2] == replay(flow, trades=True)[::2][:2]


def test_each_book_has_exactly_one_owner():
    flow = random_flow(4)
    expected = [set() for _ in range(3)]
    for message in flow:
        expected[owner(message["book"].encode(), 3)].add(message["book"])
    result = replay(flow, workers=3)
    # Every message of a book went to that book's owner, and no other worker opened it.
    assert [(load.books, load.messages) for load in result.report.loads] == [
        (len(names), sum(result.books[name].messages for name in names)) for names in expected
    ]


def test_ids_are_per_book():
    result = replay(
        [{"book": book, "id": 1, "side": "B", "price": 1, "volume": 1} for book in "XY"], workers=2
    )
    assert [len(book.buy) for book in result.books.values()] == [1, 1]


def test_the_dispatcher_runs_a_bounded_way_ahead(write, monkeypatch):
    def counting(coordinator, sent, expect=Coordinator.expect):
        expect(coordinator, sent)
        ahead.append(len(ahead) + 1 - coordinator.counts.batches)

    ahead = []
    monkeypatch.setattr(Coordinator, "expect", counting)
    with small_cuts(1):
        replay(write(as_csv(random_flow(1, 1000))), workers=2, kernel="python")
    depth = sizes_for(2, available_cores()).depth
    assert len(ahead) > 3 * depth and max(ahead) == depth


def test_an_answer_larger_than_its_pipe_does_not_deadlock(write):
    """Both workers answer the first batch with more than shared memory holds, while later ones are sent."""
    icebergs, slices = 20, 10_000
    assert icebergs * slices * FILL.size > 2 * PART_BYTES and owner(b"X", 2) != owner(b"Y", 2)
    sells = "".join(f"{book},{n},S,1,{slices},1\n" for n in range(icebergs) for book in "XY")
    buys = "".join(f"{book},{icebergs},B,1,{icebergs * slices},\n" for book in "XY")
    later = "".join(f"{book},{n},S,1,1,\n" for n in range(MAX_BATCH_MESSAGES) for book in "XY")
    path = write(f"book,id,side,price,volume,peak\n{sells}{buys}{later}")
    # In a process of its own, so that a deadlock fails the test and does not hang it.
    trades, _ = run(path, "--workers", 2, "--trades", "-", "--no-books", timeout=60)
    assert trades.count("\n") == 1 + 2 * icebergs * slices


@pytest.mark.parametrize("workers", [0, 2])
def test_strict_stops_at_the_first_reject_in_stream_order(write, workers):
    class Fills(Observer):
        wants_fills, seen = True, ()

        def filled(self, fills):
            self.seen += tuple(fill.trade.seq for fill in fills)

    observer = Fills()
    path = write("0,1,0,9,1\n0,2,1,1,1\n0,1,0,1,1\n0,3,1,1,1\nnonsense\n")
    with pytest.raises(InputError, match="line 3: id 1 is still live"):
        replay(path, workers=workers, strict=True, observer=observer)
    assert observer.seen == (2,)


@pytest.mark.parametrize("workers", [1, 3, 256])
def test_the_python_twins_of_routing_and_the_trade_log_agree_with_the_compiled_ones(workers):
    names = ["=a", 'b"', "c,\nd", "+" + "é" * 255, "-", "@", "short"]
    flow = [
        {**m, "book": names[n % 7], "id": names[n % 5] if n % 3 else m["id"]}
        for n, m in enumerate(random_flow(9, 3000))
    ]
    for number, message in enumerate(flow[::5]):
        message["price"] = message["price"] and ("0.00000001", "9999999999.1234567", "100.123")[number % 3]
    compiled = everything(flow, workers=workers, backend="thread")
    with python_twins():
        assert everything(flow, workers=workers, backend="thread") == compiled
    assert b",'=a," in compiled[-1] and b',"b""",' in compiled[-1]
