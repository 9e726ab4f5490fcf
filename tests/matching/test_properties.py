"""Both kernels against the brute-force model, on random flows of every order type."""

import io
from contextlib import suppress
from functools import cache

import pytest

from engine import Order, OrderBook, replay
from tests.flows import as_booking, as_csv, as_table, level_flow, random_flow, travelling_flow, venue_flow
from tests.matching.agreement import assert_replays_as_model, call, listed, modelled, rules_for
from tests.matching.invariants import checked_kernels
from tests.model import Model


@cache
def with_model(make_flow, *arguments):
    """The model is the slow part, so the two kernels share it."""
    flow = make_flow(*arguments)
    return flow, Model().run(flow)


@pytest.mark.parametrize("seed", range(8))
def test_every_order_type_matches_the_model(write, kernel, seed):
    flow, model = with_model(random_flow, seed, 1500)
    assert_replays_as_model(write(as_csv(flow)), model, kernel=kernel)


@pytest.mark.parametrize("seed", range(36))
def test_the_further_rules_match_the_model(write, seed):
    rules = rules_for(seed)
    flow = venue_flow(seed, 500, rules["volume_places"], rules["signed_prices"])
    path, model = write(as_table(flow)), Model(keep_place=rules["keep_place"]).run(flow)
    for twin in ("native", "python"):
        assert_replays_as_model(path, model, kernel=twin, parser=twin, **rules)


@pytest.mark.parametrize(("seed", "width"), [(0, 2000), (1, 2000), (2, 400), (5, 2000), (3, 30), (6, 8)])
def test_many_levels_that_come_and_go_match_the_model(write, kernel, seed, width):
    flow, model = with_model(level_flow, seed, 2500, width)
    assert_replays_as_model(write(as_table(flow)), model, kernel=kernel)


@pytest.mark.parametrize("seed", range(3))
def test_the_kernels_show_the_same_depth_of_very_many_levels(seed):
    """A look at the depth drops the empty levels that it meets, so it must not disturb what follows."""
    books = OrderBook(kernel="native"), OrderBook(kernel="python")
    for number, message in enumerate(level_flow(seed, 6000, 3000)):
        first, second = (call(book, message) for book in books)
        assert first == second
        books[0]._book.check()
        if number % 37 == 0:
            books[1]._book.check()  # too slow for every step of so deep a book
            side, levels = ("BUY", "SELL")[number % 2], (1, 3, 40, 3, 1, 3, None)[number % 7]
            assert books[0].ahead(message["id"]) == books[1].ahead(message["id"])
            assert books[0].depth(side, levels) == books[1].depth(side, levels)


@pytest.mark.parametrize("seed", range(4))
def test_the_kernels_agree_while_the_price_travels_through_far_orders(write, seed):
    path = write(as_table(travelling_flow(seed)))

    def outputs(kernel):
        sampled = {"quotes": (quotes := io.BytesIO()), "levels": 100, "every": 1500}
        result = replay(path, kernel=kernel, trades=True, keep_place=seed % 2 == 1, **sampled)
        return result.books, result.trades, quotes.getvalue()

    with checked_kernels():
        books, trades, _ = found = outputs("native")
        assert found == outputs("python")
    assert replay(path, tables="orders").tables == replay(path, tables="orders", kernel="python").tables
    assert len(trades) > 500 and len(books["X"].depth("BUY")) > 256


@pytest.mark.parametrize("seed", range(6))
def test_booking_matches_the_model(write, kernel, seed):
    flow = random_flow(seed, types=("LIMIT",))
    assert_replays_as_model(write(as_booking(flow)), Model(booking=True).run(flow), kernel=kernel)


@pytest.mark.parametrize("seed", range(6))
def test_one_book_matches_the_model_after_every_call(kernel, seed):
    rules = rules_for(seed)
    keep_place = rules.pop("keep_place")
    book, model, trades = OrderBook("X", kernel=kernel, **rules), Model(keep_place=keep_place), []
    for message in venue_flow(seed, 300, rules["volume_places"], rules["signed_prices"]):
        model.run([{**message, "book": "X"}])
        with suppress(ValueError):
            if isinstance(order := call(book, message, keep_place), Order):
                trades += order.trades
                assert order.status == model.status("X", message["id"])
        book._book.check()
        known = {each.id: each for each in model.books["X"]}
        for key in *known, message["id"]:
            assert (key in book) == (key in known)
            assert listed(filter(None, [book.get(key)])) == modelled(filter(None, [known.get(key)]))
            assert book.ahead(key) == (
                model.ahead("X", known[key]) if key in known and not known[key].is_stop else None
            )
        for side in ("BUY", "SELL"):
            assert book.depth(side, 3) == model.depth("X", side)[:3]
            assert listed(book.orders(side)) == modelled(model.side("X", side))
        assert listed(book.stops()) == modelled(model.stops("X"))
    assert [(str(t.taker), str(t.maker), *t[4:]) for t in trades] == [trade[2:] for trade in model.trades]


def test_the_digest_covers_trades_and_final_orders(kernel):
    def digest(*orders):
        fields = ("id", "side", "price", "volume", "type", "peak", "stop_price")
        return replay(
            [dict(zip(fields, order, strict=False), book="X") for order in orders], kernel=kernel
        ).report.digest

    sell = (1, "S", 10, 5)
    flows = [
        [sell],
        [(1, "S", 10, 6)],
        [(1, "B", 10, 5)],
        [(*sell, "STOP")],
        [(*sell, "STOP_LIMIT", None, 10)],
        [(1, "S", 9, 5, "STOP_LIMIT", None, 10)],
        [(*sell, "LIMIT", 5)],
        [(1, "S", 10, 6, "LIMIT", 5)],
        [sell, (2, "B", 10, 5)],
        [sell, (3, "B", 10, 5)],
        [(1, "S", 9, 5), (2, "B", 10, 5)],
        [(1, "S", 10, 4), (2, "B", 10, 4)],
        [(1, "B", 10, 5), (2, "S", 10, 5)],
    ]
    assert len({digest(*flow) for flow in flows}) == len(flows)
