"""Both kernels against the brute-force model, on random flows of every order type."""

from collections import Counter
from contextlib import suppress

import pytest

from engine import OrderBook, replay
from tests.flows import as_booking, as_csv, random_flow
from tests.model import Model


def listed(orders):
    return [(str(order.id), order.price, order.volume) for order in orders]


def assert_matches_model(result, model):
    assert [(*t[:2], str(t.taker), str(t.maker), *t[4:]) for t in result.trades] == model.trades
    assert result.books.keys() == model.books.keys()
    for name, book in result.books.items():
        assert listed(book.buy) == listed(model.side(name, "BUY"))
        assert listed(book.sell) == listed(model.side(name, "SELL"))
        assert listed(book.stops) == listed(model.stops(name))
        assert not (book.buy and book.sell) or book.buy[0].price < book.sell[0].price
    assert (result.report.rejected, result.report.ignored) == (len(model.rejected), model.ignored)
    resting = sum(order.volume for book in result.books.values() for side in book[:3] for order in side)
    assert model.entered == 2 * result.report.volume + resting + model.removed


@pytest.mark.parametrize("seed", range(40))
def test_every_order_type_matches_the_model(write, kernel, seed):
    flow = random_flow(seed, 1500)
    assert_matches_model(replay(write(as_csv(flow)), kernel=kernel, trades=True), Model().run(flow))


@pytest.mark.parametrize("seed", range(15))
def test_booking_matches_the_model(write, kernel, seed):
    flow = random_flow(seed, types=("LIMIT",))
    result = replay(write(as_booking(flow)), kernel=kernel, trades=True)
    assert_matches_model(result, Model(booking=True).run(flow))


@pytest.mark.parametrize("seed", range(15))
def test_one_book_matches_the_model_after_every_call(kernel, seed):
    book, model = OrderBook(kernel=kernel), Model()
    for message in random_flow(seed, 400):
        model.run([{**message, "book": "X"}])
        terms = {key: message[key] for key in ("side", "price", "volume")}
        if message["action"] == "NEW":
            with suppress(ValueError):
                book.add(**terms, type=message["type"], id=message["id"])
        elif message["action"] == "AMEND":
            book.modify(message["id"], **terms)
        else:
            book.cancel(message["id"])
        for side in ("BUY", "SELL"):
            levels = Counter()
            for order in model.side("X", side):
                levels[order.price] += order.volume
            assert book.depth(side, 3) == list(levels.items())[:3]
            assert listed(book.orders(side)) == listed(model.side("X", side))


def test_the_digest_covers_trades_and_final_orders(kernel):
    def digest(*orders):
        fields = ("id", "side", "price", "volume", "type")
        return replay(
            [dict(zip(fields, order, strict=False), book="X") for order in orders], kernel=kernel
        ).report.digest

    sell = (1, "S", 10, 5)
    flows = [
        [sell],
        [(1, "S", 10, 6)],
        [(1, "B", 10, 5)],
        [(*sell, "STOP")],
        [sell, (2, "B", 10, 5)],
        [sell, (3, "B", 10, 5)],
        [(1, "S", 9, 5), (2, "B", 10, 5)],
        [(1, "S", 10, 4), (2, "B", 10, 4)],
        [(1, "B", 10, 5), (2, "S", 10, 5)],
    ]
    assert len({digest(*flow) for flow in flows}) == len(flows)
