"""Each rule of matching, on both kernels."""

from decimal import Decimal

import pytest

from engine import replay
from engine.formats.tables.text.header import BOOKING_HEADER


def traded(order):
    return [(trade.taker, trade.maker, trade.price, trade.volume) for trade in order.trades]


def resting(book, side):
    return [(order.id, order.volume) for order in book.orders(side)]


def test_best_price_goes_first_then_oldest_at_the_resting_price(book):
    for price in (11, 10, 10):
        book.add("SELL", price, 5)
    assert traded(book.add("BUY", 12, 12)) == [(4, 2, 10, 5), (4, 3, 10, 5), (4, 1, 11, 2)]


def test_equal_prices_cross_and_one_unit_apart_do_not(book):
    book.add("BUY", "10.00000001", 5)
    assert not book.add("SELL", "10.00000002", 5).trades
    assert traded(book.add("SELL", "10.00000001", 5)) == [(3, 1, Decimal("10.00000001"), 5)]


def test_a_partly_filled_order_keeps_its_place(book):
    book.add("BUY", 10, 5)
    book.add("BUY", 10, 5)
    book.add("SELL", 10, 3)
    assert resting(book, "BUY") == [(1, 2), (2, 5)]


@pytest.mark.parametrize(("kind", "volume", "left"), [("LIMIT", 5, 3), ("IOC", 5, 0), ("MARKET", 7, 0)])
def test_only_the_rest_of_a_limit_order_joins_the_book(book, kind, volume, left):
    book.add("SELL", 10, 5)
    book.add("SELL", 99, 2)
    order = book.add("BUY", 10, 8, type=kind)
    assert sum(trade.volume for trade in order.trades) == volume
    assert order.volume == sum(level.volume for level in book.depth("BUY")) == left


def test_fok_fills_over_several_levels_or_not_at_all(book):
    for price in (10, 11, 12):
        book.add("SELL", price, 5)
    assert not book.add("BUY", 11, 11, type="FOK").trades
    assert len(book.orders("SELL")) == 3 and not book.orders("BUY")
    assert len(book.add("BUY", 11, 10, type="FOK").trades) == 2


def test_a_level_may_hold_more_volume_than_64_bits(book):
    most = 10**15 - 1
    for _ in range(18_447):  # just past 2**64, where a wrapped total would look too small
        book.add("SELL", 10, most)
    assert book.depth("SELL") == [(10, 18_447 * most)]
    assert len(book.add("BUY", 10, most, type="FOK").trades) == 1
    assert book.depth("SELL") == [(10, 18_446 * most)]


def test_traded_volume_may_pass_64_bits(kernel):
    most = 10**15 - 1
    rows = ({"book": "X", "id": n, "side": "BS"[n % 2], "price": 1, "volume": most} for n in range(40_000))
    assert replay(rows, kernel=kernel).report.volume == 20_000 * most


def test_a_stop_is_unseen_and_waits_for_a_later_trade(book):
    book.add("BUY", 10, 9)
    book.add("SELL", 10, 1)
    assert not book.add("SELL", 10, 2, type="STOP").trades
    assert book.best("SELL") is None
    assert traded(book.add("SELL", 10, 1)) == [(4, 1, 10, 1), (3, 1, 10, 2)]


def test_any_trade_of_a_sweep_triggers_and_stops_run_after_the_sweep(book):
    book.add("BUY", 5, 1)
    book.add("SELL", 10, 1)
    book.add("SELL", 12, 1)
    book.add("SELL", 10, 1, type="STOP")
    assert traded(book.add("BUY", 12, 2)) == [(5, 2, 10, 1), (5, 3, 12, 1), (4, 1, 5, 1)]


def test_the_oldest_stop_triggered_so_far_runs_next(book):
    for price in (10, 11, 12, 13):
        book.add("SELL", price, 1)
    book.add("BUY", 11, 1, type="STOP", id="oldest, triggered last")
    book.add("BUY", 10, 1, type="STOP", id="second")
    book.add("BUY", 9, 1, type="STOP", id="third")
    takers = [trade.taker for trade in book.add("BUY", 10, 1, id="taker").trades]
    assert takers == ["taker", "second", "oldest, triggered last", "third"]


def test_a_cascade_may_be_any_length(book):
    for price in range(1, 20_001):
        book.add("SELL", price, 1)
        book.add("BUY", price, 1, type="STOP")
    assert len(book.add("BUY", 1, 1).trades) == 20_000
    assert not book.stops()


def test_cancel_removes_an_order_or_a_stop_and_ignores_the_unknown(book):
    book.add("BUY", 10, 5)
    book.add("BUY", 10, 5, type="STOP")
    assert [book.cancel(1), book.cancel(2), book.cancel(1), book.cancel("x")] == [True, True, False, False]
    assert book.best("BUY") is None and not book.stops()


def test_an_amend_always_loses_its_place_and_keeps_what_is_left_out(book):
    book.add("BUY", 10, 5)
    book.add("BUY", 10, 5)
    book.add("SELL", 10, 2)
    assert book.modify(1)[:5] == (1, "BUY", 10, 3, 4)
    assert resting(book, "BUY") == [(2, 5), (1, 3)]


def test_an_amend_can_change_side_and_trade_at_once(book):
    book.add("BUY", 10, 5)
    book.add("BUY", 9, 5)
    assert traded(book.modify(2, side="SELL", volume=7)) == [(2, 1, 10, 5)]
    assert resting(book, "SELL") == [(2, 2)]
    assert book.modify(1, volume=1) is None


def test_an_amended_stop_stays_a_stop(book):
    book.add("BUY", 10, 5, type="STOP")
    book.modify(1, price=11)
    assert [(stop.id, stop.price) for stop in book.stops()] == [(1, 11)] and not book.orders("BUY")


@pytest.mark.parametrize("kind", ["LIMIT", "MARKET", "IOC", "FOK", "STOP"])
def test_a_live_id_is_refused_until_its_order_is_gone(book, kind):
    book.add("BUY", 10, 5, id=7)
    with pytest.raises(ValueError, match="still live"):
        book.add("SELL", 10, 5, type=kind, id="007")
    assert resting(book, "BUY") == [(7, 5)]
    book.cancel(7)
    assert book.add("SELL", 10, 5, type=kind, id=7).id == 7


def booked(write, kernel, *rows, **options):
    text = "".join(
        f"{key},X,USD,{side},10,{volume},p,{action},a,s,u,2020-01-01T{hour}:00:00,20200101\n"
        for action, key, side, volume, hour in rows
    )
    return replay(write(f"{BOOKING_HEADER}\n{text}"), kernel=kernel, **options)


def test_booking_goes_by_time_then_file_order_and_an_amend_takes_its_new_time(write, kernel):
    rows = [("NEW", key, "B", 1, hour) for key, hour in zip("abcd", (12, 11, 12, 13), strict=True)]
    result = booked(write, kernel, *rows, ("AMEND", "d", "B", 1, 10))
    assert [order.id for order in result.books["X"].buy] == ["d", "b", "a", "c"]


@pytest.mark.parametrize("action", ["AMEND", "CANCEL"])
@pytest.mark.parametrize("volumes", [(5, 2), (2, 5)])
def test_booking_holds_an_order_that_has_traded(write, kernel, action, volumes):
    news = ("NEW", "a", "B", volumes[0], 10), ("NEW", "b", "S", volumes[1], 10)
    result = booked(write, kernel, *news, (action, "a", "B", 1, 11), (action, "b", "S", 1, 11))
    assert (result.report.rejected, result.report.ignored) == (1, 1)
    assert "executed against" in result.rejects[0].reason
    assert [order.volume for order in result.books["X"].buy + result.books["X"].sell] == [3]
