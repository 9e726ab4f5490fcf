"""Endless, seeded flows of limit orders and cancels. None is matched, so a cancel may come too late."""

from array import array
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, count
from math import log
from random import Random
from statistics import NormalDist

# book, id, and for an add its side, price and volume. A named tuple would double the cost of a message.
Message = tuple[str, int, tuple[str, str, int] | None]

SHAPES = ("exercise", "touch", "market")
# With these defaults the busiest book gets 3% of the orders, and the busiest hundred get 28%.
MARKET_BOOKS, MARKET_SKEW = 4000, 0.7
_SIDES = ("BUY", "SELL")
_DRAWS = 4096  # the size of a table of quantiles, and of a batch of random choices

# exercise
MEAN_PRICES = {"BUY": 99.85, "SELL": 100.15}
DEVIATION, TICK = 0.4, 0.10
LIFETIME = 150  # an order is cancelled after this many adds, on average

# touch, with prices in cents
_LOWEST_MID, _FIRST_MID, _HIGHEST_MID = 5_000, 10_000, 15_000
_HALF_SPREAD = 40  # standing orders keep this far from the mid, and fleeting ones fall inside
_STANDING = 40  # orders a book
_FLEETING_SHARE, _STANDING_SHARE = 0.88, 0.10  # the rest cross the spread
_LINGERING_SHARE = 0.2  # these outlive the next add

# market, with prices in cents
_CHEAPEST, _MEDIAN_PRICE, _DEAREST = 500, 4_000, 50_000
_MEAN_DEPTH, _DEEPEST = 40, 400  # from the mid; the deepest bid of the cheapest book is still a price
_CROSSING_SHARE = 0.015
_REQUOTED_SHARE = 0.3  # of the cancelled orders, these come back on the same side of the same book
_VOLUMES = [*range(1, 100), *[100] * 200, *[200] * 50, *[300] * 20, *[500] * 20, *[1000] * 10]


def book_names(books: int) -> list[str]:
    return [f"book-{number}" for number in range(1, books + 1)]


def _cumulative_weights(books: int, skew: float) -> list[float]:
    """Sum the books' weights: book number n gets orders in proportion to 1 / n ** skew."""
    return list(accumulate(number**-skew for number in range(1, books + 1)))


def _price_texts(most_cents: int) -> list[str]:
    return [f"{cents // 100}.{cents % 100:02}" for cents in range(most_cents + 1)]


@cache
def _exercise_quotes() -> list[tuple[str, str]]:
    return [
        (side, f"{round(NormalDist(mean, DEVIATION).inv_cdf((step + 0.5) / _DRAWS) / TICK) * TICK:.2f}")
        for side, mean in MEAN_PRICES.items()
        for step in range(_DRAWS)
    ]


def exercise(seed: int, books: int, skew: float) -> Iterator[Message]:
    """Yield buys and sells whose prices overlap widely, so that many trade. Each is cancelled in time."""
    random = Random(seed)
    names, weights = book_names(books), _cumulative_weights(books, skew)
    quotes = _exercise_quotes()
    uncancelled: list[Message] = []
    ids, uniform = count(1), random.random
    while True:
        for book in random.choices(names, cum_weights=weights, k=_DRAWS):
            # Each uncancelled order is as likely to go next as 1 / LIFETIME of a new order is to come.
            while (pick := int(uniform() * (LIFETIME + len(uncancelled)))) < len(uncancelled):
                yield uncancelled[pick]
                uncancelled[pick] = uncancelled[-1]
                uncancelled.pop()
            side, price = quotes[int(uniform() * len(quotes))]
            order_id = next(ids)
            yield book, order_id, (side, price, int(uniform() * 99) + 1)
            uncancelled.append((book, order_id, None))


def touch(seed: int, books: int, skew: float) -> Iterator[Message]:
    """Yield orders that mostly improve the best price and go at once. A few stand behind a drifting mid."""
    random = Random(seed)
    names, weights = book_names(books), _cumulative_weights(books, skew)
    prices = _price_texts(_HIGHEST_MID + 3 * _HALF_SPREAD)
    mids = [_FIRST_MID] * books
    standing: list[list[Message]] = [[] for _ in names]
    lingering: Message | None = None
    ids, uniform = count(1), random.random
    while True:
        for book in random.choices(range(books), cum_weights=weights, k=_DRAWS):
            name, order_id, role = names[book], next(ids), uniform()
            cancel: Message | None = (name, order_id, None)
            if role < _FLEETING_SHARE:
                depth = 1 + int(uniform() * (_HALF_SPREAD - 1))
            elif role < _FLEETING_SHARE + _STANDING_SHARE:
                depth = _HALF_SPREAD + int(uniform() * 2 * _HALF_SPREAD)
                mids[book] = min(max(mids[book] + int(uniform() * 3) - 1, _LOWEST_MID), _HIGHEST_MID)
                others = standing[book]
                others.append((name, order_id, None))
                cancel = others.pop(int(uniform() * _STANDING)) if len(others) > _STANDING else None
            else:
                depth = -2 * _HALF_SPREAD
            volume = int(uniform() * 99) + 1
            if uniform() < 0.5:
                yield name, order_id, ("BUY", prices[mids[book] - depth], volume)
            else:
                yield name, order_id, ("SELL", prices[mids[book] + depth], volume)
            if lingering:
                yield lingering
                lingering = None
            if uniform() < _LINGERING_SHARE:
                lingering = cancel
            elif cancel:
                yield cancel


def market(seed: int, books: int, skew: float, resting: int) -> Iterator[Message]:
    """Yield orders until `resting` have built up, and then a random cancel before each add."""
    random = Random(seed)
    names, weights = book_names(books), _cumulative_weights(books, skew)
    prices = _price_texts(_DEAREST + _DEEPEST)
    mids = [min(max(int(_MEDIAN_PRICE * random.lognormvariate(0, 0.9)), _CHEAPEST), _DEAREST) for _ in names]
    crossing = int(_DRAWS * _CROSSING_SHARE)
    depths = _depths(_DRAWS - crossing) + [-depth for depth in _depths(crossing)]
    # An order is one number in an array: among millions, each object visited would be a cache miss.
    uncancelled = array("Q")
    order_id, uniform = 0, random.random
    while True:
        for book, is_sell, depth, volume in zip(
            random.choices(range(books), cum_weights=weights, k=_DRAWS),
            random.choices((0, 1), k=_DRAWS),
            random.choices(depths, k=_DRAWS),
            random.choices(_VOLUMES, k=_DRAWS),
            strict=True,
        ):
            order_id += 1
            if order_id <= resting:
                uncancelled.append((order_id * books + book) * 2 + is_sell)
            else:
                old = uncancelled[pick := int(uniform() * resting)]
                old_id, old_book = divmod(old >> 1, books)
                yield names[old_book], old_id, None
                if uniform() < _REQUOTED_SHARE:
                    book, is_sell = old_book, old & 1
                uncancelled[pick] = (order_id * books + book) * 2 + is_sell
            price = prices[mids[book] + depth if is_sell else mids[book] - depth]
            yield names[book], order_id, (_SIDES[is_sell], price, volume)


def _depths(steps: int) -> list[int]:
    """List the quantiles of an exponential distance from the mid."""
    return [min(1 + int(-_MEAN_DEPTH * log((step + 0.5) / steps)), _DEEPEST) for step in range(steps)]
