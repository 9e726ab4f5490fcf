"""The engine's numbers and orders as the library gives them."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from engine.layouts.packed_books import BookState, OrderState, pack
from engine.results import Book, Level, Order, Volume
from engine.values.fields import Memo, cell_text, parse_id, parse_price, parse_volume
from engine.values.messages import ABSENT, SIDE_NAMES, public_id
from engine.values.numbers import PLACES, places_needed, price_text, public_volume
from engine.values.order_words import SIDE

Prices = Memo[int, Decimal]
SAMPLED_ROWS = 100  # Polars takes a column's scale from so many, and cuts the rest to it

prices_with: Memo[int, Prices] = Memo(lambda places: Memo(lambda units: Decimal(price_text(units, places))))
decimal_prices = prices_with[2]


def prices_for_column(column: Sequence[int]) -> Prices:
    """Choose a column's Decimals: all get the most places if its first rows would show too few."""
    if len(column) <= SAMPLED_ROWS:
        return decimal_prices
    places = places_needed(set(column))
    return decimal_prices if places == places_needed(set(column[:SAMPLED_ROWS])) else prices_with[places]


def public_levels(levels: Sequence[tuple[int, int]], places: int) -> list[Level]:
    prices = prices_for_column([price for price, _ in levels])
    return [Level(prices[price], public_volume(volume, places)) for price, volume in levels]


def shown_price(state: OrderState) -> int:
    return state.price if state.limit == ABSENT else state.limit


def public_order(
    state: OrderState,
    places: int,
    status: str,
    prices: Prices = decimal_prices,
    triggers: Prices = decimal_prices,
) -> Order:
    volume: Volume = state.volume
    hidden: Volume = state.hidden
    peak: Volume = state.peak
    if places:
        volume, hidden, peak = (public_volume(units, places) for units in (volume, hidden, peak))
    trigger = None if state.limit == ABSENT else triggers[state.price]
    price, side = prices[shown_price(state)], SIDE_NAMES[state.side]
    return Order(public_id(state.id), side, price, volume, state.arrival, (), hidden, peak, trigger, status)


def public_orders(states: Iterable[OrderState], places: int, status: str = "resting") -> list[Order]:
    states = list(states)
    prices = prices_for_column(list(map(shown_price, states)))
    triggers = prices_for_column([0 if state.limit == ABSENT else state.price for state in states])
    return [public_order(state, places, status, prices, triggers) for state in states]


def packed_from_public(book: Book, volume_places: int | None) -> tuple[bytes, int, bool]:
    """Pack a `Book` again. Also return its volumes' places, and whether any price is 0 or less."""
    volumes = [order.volume for order in (*book.buy, *book.sell, *book.stops)]
    exponents = (int(volume.as_tuple().exponent) for volume in volumes if isinstance(volume, Decimal))
    places = min(max(0, -min(exponents, default=0)), PLACES) if volume_places is None else volume_places

    def state_of(order: Order) -> OrderState:
        price, limit = parse_price(cell_text(order.price), True)[0], ABSENT
        if order.stop_price is not None:
            price, limit = parse_price(cell_text(order.stop_price), True)[0], price
        volume, hidden, peak = (
            parse_volume(cell_text(value), places) if value else 0
            for value in (order.volume, order.hidden, order.peak)
        )
        key, side = parse_id(str(order.id)), SIDE.parse(order.side)
        return OrderState(key, side, price, volume, order.arrival, hidden, peak, limit)

    buys, sells, stops = (list(map(state_of, orders)) for orders in (book.buy, book.sell, book.stops))
    states = [*buys, *sells, *stops]
    arrivals = max((state.arrival for state in states), default=0)
    is_signed = any(min(state.price, shown_price(state)) <= 0 for state in states)
    return pack(BookState(buys, sells, stops, book.messages, arrivals)), places, is_signed
