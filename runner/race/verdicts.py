"""Checks a run's books for damage, and compares them with the sequential result."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from engine.matching.book import PythonBook
from engine.matching.interface import FillRow
from engine.values.messages import BUY, SELL, OrderId, public_id
from engine.values.numbers import price_text
from runner.race.disciplines import Message, Run


class Verdict(NamedTuple):
    messages_per_second: float
    broken_invariants: dict[str, int]
    trades_differing: int  # missing from the run, or extra in it, whichever is more
    books_differing: int  # in their trades or their final orders
    first_difference: str


def judge(messages: Sequence[Message], expected: Run, got: Run) -> Verdict:
    broken = Counter(
        {"exceptions inside a book": got.exceptions, "threads that never ended": got.stuck_threads}
    )
    entered: dict[bytes, Counter[OrderId]] = {name: Counter() for name in got.books}
    for message in messages:
        entered[message.book][message.id] += message.volume
    trades_differing, differences = 0, []
    for name, book in got.books.items():
        broken.update(broken_invariants(book, entered[name]))
        right, found = _trades(expected.books[name]), _trades(book)
        missing, extra = Counter(right) - Counter(found), Counter(found) - Counter(right)
        trades_differing += max(missing.total(), extra.total())
        if right != found:
            pairs = enumerate(zip_longest(right, found), 1)
            number, pair = next((n, pair) for n, pair in pairs if pair[0] != pair[1])
            should_be, was = map(_in_words, pair)
            text = f"trade {number:,} of {name.decode()} should be {should_be}, but was {was}"
            differences.append((number / (len(right) + 1), text))
        elif _resting(book) != _resting(expected.books[name]):
            text = f"{name.decode()} has the right trades, but other resting orders or queue places"
            differences.append((1.0, text))
    first = min(differences)[1] if differences else ""
    return Verdict(len(messages) / got.seconds, dict(+broken), trades_differing, len(differences), first)


def broken_invariants(book: PythonBook, entered: Counter[OrderId]) -> Iterator[str]:
    """Name each breach of the rules that a book keeps after any order of messages, however wrong."""
    held: Counter[OrderId] = Counter()
    for fill in book.fills:
        held[fill.taker] += fill.volume
        held[fill.maker] += fill.volume
        if fill.volume <= 0:
            yield "trades of no volume"
    for order_id, order in book.live.items():
        held[order_id] += order.volume
    yield from (
        "orders that traded more than they had" for key, volume in held.items() if volume > entered[key]
    )
    for level in {order.level for order in book.live.values()}:
        if level.volume != sum(level.queue[key].volume for key in level.queue):
            yield "levels with a wrong total"
    if (sides := _resting(book)) is None:
        yield "books that cannot be listed"
        return
    listed = {order_id for orders in sides for order_id, _, _ in orders}
    yield from ("orders lost from their queue or index" for _ in listed ^ book.live.keys())
    bids, asks = ([price for _, price, _ in sides[side]] for side in (BUY, SELL))
    if bids and asks and max(bids) >= min(asks):
        yield "crossed books"


def _trades(book: PythonBook) -> list[FillRow]:
    """List a book's trades without the volumes left, or one wrong trade would make later ones differ too."""
    return [fill._replace(taker_left=0, maker_left=0) for fill in book.fills]


def _resting(book: PythonBook) -> list[list[tuple[OrderId, int, int]]] | None:
    try:
        return [
            [(order.id, order.price, order.volume) for order in orders]
            for orders in (book.orders(BUY), book.orders(SELL), book.stops())
        ]
    except Exception:  # a torn book can fail in any way
        return None


def _in_words(trade: FillRow | None) -> str:
    if trade is None:
        return "no trade"
    action = f"buys {trade.volume} from" if trade.side == BUY else f"sells {trade.volume} to"
    taker, maker = public_id(trade.taker), public_id(trade.maker)
    return f'"order {taker} {action} order {maker} at {price_text(trade.price)}"'
