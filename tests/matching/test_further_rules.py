"""Stop-limit, post-only and iceberg orders, amends that keep their place, fractions and signed prices."""

from decimal import Decimal

import pytest

from engine import OrderBook, replay
from tests.flows import as_table, message
from tests.matching.test_rules import booked, traded


def resting(book, side):
    return [(order.id, order.volume, order.hidden) for order in book.orders(side)]


def test_a_stop_limit_runs_up_to_its_limit_and_its_rest_arrives_then(book):
    for price in (10, 11, 12):
        book.add("SELL", price, 1)
    stop = book.add("BUY", 11, 5, type="STOP_LIMIT", stop_price=10, id="stop")
    assert (stop.price, stop.stop_price, book.best("BUY")) == (11, 10, None)
    assert traded(book.add("BUY", 10, 1, id="taker")) == [("taker", 1, 10, 1), ("stop", 2, 11, 1)]
    (rest,) = book.orders("BUY")
    assert (rest.id, rest.price, rest.volume, rest.arrival, rest.stop_price) == ("stop", 11, 4, 6, None)


def test_a_triggered_stop_limit_rests_behind_orders_that_came_while_it_waited(book):
    book.add("BUY", 9, 1, type="STOP_LIMIT", stop_price=10, id="stop")
    book.add("BUY", 9, 1, id="later")
    book.add("SELL", 10, 1)
    book.add("BUY", 10, 1)
    assert [order.id for order in book.orders("BUY")] == ["later", "stop"]


def test_stops_and_stop_limits_share_one_queue(book):
    book.add("SELL", 10, 9)
    for key, kind in enumerate(("STOP_LIMIT", "STOP", "STOP_LIMIT"), 5):
        book.add("BUY", 10, 1, type=kind, id=key)
    assert [trade.taker for trade in book.add("BUY", 10, 1).trades] == [2, 5, 6, 7]


def test_an_amend_moves_either_price_of_a_stop_limit(book):
    book.add("BUY", 11, 5, type="STOP_LIMIT", stop_price=10)
    amended = book.modify(1, price=12), book.modify(1, stop_price=9)
    assert [(stop.price, stop.stop_price) for stop in amended] == [(12, 10), (12, 9)]


@pytest.mark.parametrize("words", [{"type": "POST"}, {"time_in_force": "post"}])
def test_a_post_is_dropped_whole_if_it_would_trade_and_else_is_a_limit(book, words):
    book.add("SELL", 10, 1)
    dropped = book.add("BUY", 10, 5, **words)
    assert (dropped.volume, dropped.trades, book.best("BUY"), book.best("SELL")) == (0, (), None, 10)
    assert book.add("BUY", 9, 5, **words).volume == 5
    assert traded(book.modify(3, price=10)) == [(3, 1, 10, 1)]


def test_a_post_may_take_the_price_of_a_level_that_has_emptied(book):
    book.add("SELL", 10, 1)
    book.add("SELL", 12, 1)
    book.cancel(1)
    assert book.add("BUY", 11, 5, type="POST").volume == 5


def test_a_market_fok_fills_whole_at_any_price_or_not_at_all(book):
    book.add("SELL", 10, 1)
    book.add("SELL", 9999, 1)
    assert not book.add("BUY", volume=3, type="MARKET", time_in_force="FOK").trades
    assert len(book.add("BUY", volume=2, type="MARKET", time_in_force="FOK").trades) == 2


def test_an_iceberg_trades_its_whole_volume_on_entry_and_then_shows_its_peak(book):
    book.add("SELL", 10, 7)
    iceberg = book.add("BUY", 10, 20, peak=3)
    assert traded(iceberg) == [(2, 1, 10, 7)]
    assert (iceberg.volume, iceberg.hidden, iceberg.peak, book.depth("BUY")) == (3, 10, 3, [(10, 3)])


def test_each_slice_joins_the_back_within_a_sweep_and_is_a_trade_of_its_own(book):
    book.add("SELL", 10, 8, peak=3)
    book.add("SELL", 10, 1)
    assert [trade[1::2] for trade in traded(book.add("BUY", 10, 8))] == [(1, 3), (2, 1), (1, 3), (1, 1)]
    assert resting(book, "SELL") == [(1, 1, 0)]


def test_fok_counts_hidden_volume(book):
    book.add("SELL", 10, 8, peak=3)
    assert not book.add("BUY", 10, 9, type="FOK").trades
    assert [trade.volume for trade in book.add("BUY", 10, 8, type="FOK").trades] == [3, 3, 2]


def test_an_amend_gives_the_whole_open_volume_and_keeps_the_peak(book):
    book.add("SELL", 10, 8, peak=3)
    book.modify(1, volume=20)
    book.modify(1, price=11)
    assert resting(book, "SELL") == [(1, 3, 17)]


def test_an_iceberg_has_at_most_10_000_slices(book):
    with pytest.raises(ValueError, match="at most 10,000 slices"):
        book.add("SELL", 10, 20_001, peak=2)
    book.add("SELL", 10, 20_000, peak=2)
    with pytest.raises(ValueError, match="at most 10,000 slices"):
        book.modify(1, volume=20_001)
    assert resting(book, "SELL") == [(1, 2, 19_998)]


@pytest.mark.parametrize(
    ("change", "first"),
    [({"volume": 4}, 1), ({"volume": 5, "price": 10, "side": "BUY"}, 1), ({}, 1), ({"volume": 6}, 2)],
)
def test_keep_place_holds_unless_the_volume_rises(book, change, first):
    book.add("BUY", 10, 5)
    book.add("BUY", 10, 5)
    assert book.modify(1, keep_place=True, **change).arrival == (1 if first == 1 else 3)
    assert book.orders("BUY")[0].id == first


def test_keep_place_takes_hidden_volume_first(book):
    book.add("BUY", 10, 10, peak=4)
    book.add("SELL", 10, 1)
    amended = [book.modify(1, volume=volume, keep_place=True) for volume in (5, 2)]
    assert [(order.volume, order.hidden) for order in amended] == [(3, 2), (2, 0)]
    assert not book.add("SELL", 10, 3, type="FOK").trades


def test_keep_place_is_not_for_stops(book):
    book.add("BUY", 10, 5, type="STOP")
    book.add("BUY", 10, 5, type="STOP")
    book.modify(1, volume=4, keep_place=True)
    assert [stop.id for stop in book.stops()] == [2, 1]


def test_keep_place_keeps_the_earlier_time_in_booking(write, kernel):
    rows = (
        ("NEW", "a", "B", 5, 10),
        ("NEW", "b", "B", 5, 11),
        ("AMEND", "a", "B", 4, 13),
        ("NEW", "c", "B", 5, 12),
    )
    result = booked(write, kernel, *rows, keep_place=True)
    assert [(order.id, order.volume) for order in result.books["X"].buy] == [("a", 4), ("b", 5), ("c", 5)]


@pytest.mark.parametrize(
    ("mix", "reason"),
    [
        ({"type": "STOP_LIMIT", "stop_price": 9, "peak": 1}, "only a LIMIT or a POST can have a peak"),
        ({"type": "STOP_LIMIT", "stop_price": 9, "time_in_force": "IOC"}, "has no meaning"),
        ({"type": "POST", "time_in_force": "FOK"}, "has no meaning"),
        ({"type": "MARKET", "time_in_force": "POST"}, "has no meaning"),
        ({"type": "IOC", "peak": 1}, "only a LIMIT or a POST can have a peak"),
        ({"stop_price": 9}, "only a STOP or a STOP_LIMIT can have a stop price"),
        ({"type": "STOP_LIMIT", "stop_price": 9, "price": None}, "price is missing"),
        ({"type": "STOP", "stop_price": "x"}, "stop_price 'x' is not a number"),
        ({"time_in_force": "GTX"}, "time in force 'GTX' is not one of"),
        ({"peak": -1}, "peak '-1' is not above 0"),
    ],
)
def test_a_mix_with_no_meaning_is_refused_alike_by_a_book_and_in_a_table(write, book, parser, mix, reason):
    order = {"id": 1, "side": "BUY", "price": 10, "volume": 5, **mix}
    with pytest.raises(ValueError, match=reason) as refused:
        book.add(**order)
    (reject,) = replay(write(as_table([message(**order)])), parser=parser).rejects
    assert reject.reason == str(refused.value)


def test_fractions_are_exact(kernel):
    book = OrderBook(kernel=kernel, volume_places=8)
    book.add("SELL", 10, 0.1)
    book.add("SELL", 10, "0.2")
    assert book.depth("SELL") == [(10, Decimal("0.3"))]
    assert book.add("BUY", 10, 0.1 + 0.2, type="FOK").trades[1].volume == Decimal("0.2")
    assert book.best("SELL") is None


@pytest.mark.parametrize(("places", "volume"), [(0, "0.5"), (2, "0.125"), (8, 10**10), (2, 10**15)])
def test_a_volume_that_does_not_fit_is_never_rounded(kernel, places, volume):
    with pytest.raises(ValueError, match=r"--volume-places|below 10\^"):
        OrderBook(kernel=kernel, volume_places=places).add("BUY", 10, volume)


def test_signed_prices_match_and_trigger_through_zero(kernel):
    book = OrderBook(kernel=kernel, signed_prices=True)
    for price in (1, 0, "-0.5", -2):
        book.add("BUY", price, 1)
    book.add("SELL", -1, 2, type="STOP_LIMIT", stop_price=0)
    assert [trade.price for trade in book.add("SELL", 0, 2).trades] == [1, 0, Decimal("-0.5")]
    assert (book.best("BUY"), book.best("SELL"), book.modify(5, price=0).price) == (-2, -1, 0)


def test_a_market_order_reaches_the_most_extreme_prices(kernel):
    book, edge = OrderBook(kernel=kernel, signed_prices=True), Decimal("9999999999.99999999")
    book.add("BUY", -edge, 1)
    book.add("SELL", edge, 1)
    prices = [book.add(side, volume=1, type="MARKET").trades[0].price for side in ("BUY", "SELL")]
    assert prices == [edge, -edge]
