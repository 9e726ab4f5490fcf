"""Formats a packed book for the digest, the screen, JSON and the library. `_books.pxd` is the twin."""

import json
from collections.abc import Sequence
from itertools import groupby, islice, zip_longest

from engine.layouts.packed_books import OrderState, unpack
from engine.outputs.public_values import public_orders, shown_price
from engine.results import Book
from engine.values.messages import ABSENT, SIDE_NAMES, public_id
from engine.values.numbers import places_needed, price_text, volume_text

_BUY_WIDTH, _SELL_WIDTH, _RULE_WIDTH = 15, 9, 34


def digest_text(name: bytes, packed: bytes) -> bytes:
    """Return the text that the digest hashes for a book. Every release must write it alike."""
    book = unpack(packed)
    orders = [_hashed(order) for order in (*book.buys, *book.sells)], [_hashed(stop) for stop in book.stops]
    return repr((name, book.trade_hash, orders)).encode()


def _hashed(order: OrderState) -> tuple[object, ...]:
    more = (order.hidden, order.peak) if order.peak else () if order.limit == ABSENT else (order.limit,)
    return order.id, order.side, order.price, order.volume, *more


def printed_text(packed: bytes, levels: int, volume_places: int) -> bytes:
    """Return the lines below a book's name: one for each of the best `levels`, or with 0 for each order."""
    book = unpack(packed)
    sides = [_rows(orders, levels) for orders in (book.buys, book.sells)]
    places = places_needed({price for rows in sides for price, _ in rows})
    buys, sells = (
        [f"{volume_text(volume, volume_places)}@{price_text(price, places)}" for price, volume in rows]
        for rows in sides
    )
    left, right = max([_BUY_WIDTH, *map(len, buys)]), max([_SELL_WIDTH, *map(len, sells)])
    rule = "=" * (_RULE_WIDTH + left - _BUY_WIDTH + right - _SELL_WIDTH)
    lines = [
        f"{buy:>{left}} {'--' if buy else '  '} {sell:>{right}}".rstrip()
        for buy, sell in zip_longest(buys, sells, fillvalue="")
    ]
    return "\n".join([f"{'Buy':>{left}} -- Sell", rule, *lines, "\n"]).encode()


def _rows(orders: Sequence[OrderState], levels: int) -> list[tuple[int, int]]:
    if not levels:
        return [(order.price, order.volume) for order in orders]
    queues = islice(groupby(orders, key=lambda order: order.price), levels)
    return [(price, sum(order.volume for order in queue)) for price, queue in queues]


def json_text(packed: bytes, volume_places: int) -> bytes:
    book = unpack(packed)
    buys, sells, stops = (
        ", ".join(_json_order(order, volume_places, is_stop) for order in orders)
        for orders, is_stop in ((book.buys, False), (book.sells, False), (book.stops, True))
    )
    return f'{{"buy": [{buys}], "sell": [{sells}], "stops": [{stops}]}}'.encode()


def _json_order(order: OrderState, places: int, is_stop: bool) -> str:
    text = f'{{"id": {json.dumps(str(public_id(order.id)))}, "price": "{price_text(shown_price(order))}"'
    text += f', "volume": {volume_text(order.volume, places)}'
    text += f', "hidden": {volume_text(order.hidden, places)}' if order.peak else ""
    text += f', "side": "{SIDE_NAMES[order.side]}"' if is_stop else ""
    return text + ("}" if order.limit == ABSENT else f', "stop_price": "{price_text(order.price)}"}}')


def public_book(packed: bytes, volume_places: int) -> Book:
    book = unpack(packed)
    buys, sells = public_orders(book.buys, volume_places), public_orders(book.sells, volume_places)
    stops = public_orders(book.stops, volume_places, "waiting")
    return Book(buys, sells, stops, book.messages)
