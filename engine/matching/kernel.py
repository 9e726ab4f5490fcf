"""The Python kernel: applies batches to Python books. `_kernel.pyx` is the compiled twin."""

from collections.abc import Iterable, Sequence

from engine.core.batch import FILL, RECORD, Batch, load_id, split_names, store_id
from engine.core.hashing import hash_trade
from engine.core.messages import AMEND, BUY, CANCEL, SELL
from engine.matching.book import PythonBook
from engine.matching.interface import Applied, BookState, FillRow, MergeTags


class _CountedBook(PythonBook):
    __slots__ = ("messages", "trade_hash")

    def __init__(self) -> None:
        super().__init__()
        self.messages = self.trade_hash = 0


class PythonKernel:
    def __init__(self, record_fills: bool, merge_tags: MergeTags) -> None:
        self._record_fills = record_fills
        self._merge_tags = merge_tags
        self._books: dict[bytes, _CountedBook] = {}

    def __len__(self) -> int:
        return len(self._books)

    def apply(self, batch: Batch, tags: Sequence[int]) -> Applied:
        names = split_names(batch.names)
        books = [self._books.get(name) for name in names]
        firm, times = bool(batch.times), memoryview(batch.times).cast("q")
        trades = traded = ignored = time = 0
        refusals = []
        fills, text = bytearray(), bytearray()
        for order_id, price, volume, position, slot, tag, kind, side in RECORD.iter_unpack(batch.records):
            book = books[slot]
            if book is None:
                book = books[slot] = self._books[names[slot]] = _CountedBook()
            book.messages += 1
            if order_id < 0:
                order_id = load_id(order_id, batch.text)
            if kind >= AMEND and order_id not in book.live:
                ignored += 1
                continue
            if firm:
                time = times[position]
            if tags:
                tag = tags[tag]

            if kind == CANCEL:
                answer = book.cancel(order_id, firm)
            elif kind == AMEND:
                if tags and not firm:
                    tag = self._merge_tags(book.live[order_id].tag, tag)
                answer = book.amend(order_id, side, price, volume, time, tag, firm)
            else:
                answer = book.enter(order_id, kind, side, price, volume, time, tag)

            if answer:
                refusals.append((position, answer, order_id))
            elif book.fills:
                trades += len(book.fills)
                for fill in book.fills:
                    taker, maker, side, price, volume, _, _, _, _ = fill
                    traded += volume
                    book.trade_hash = hash_trade(book.trade_hash, taker, maker, side, price, volume)
                    if self._record_fills:
                        fills += _packed(fill, position, slot, text)
                book.fills.clear()
        return trades, traded, ignored, refusals, bytes(fills), bytes(text)

    def dump(self) -> list[BookState]:
        return [
            (name, b.messages, b.arrivals, b.trade_hash, b.orders(BUY), b.orders(SELL), b.stops())
            for name, b in self._books.items()
        ]

    def load(self, books: Iterable[BookState]) -> None:
        for name, messages, arrivals, trade_hash, buys, sells, stops in books:
            book = self._books[name] = _CountedBook()
            book.messages, book.arrivals, book.trade_hash = messages, arrivals, trade_hash
            for is_stop, orders in ((False, buys), (False, sells), (True, stops)):
                for order in orders:
                    book.rest(is_stop, *order)


def _packed(fill: FillRow, position: int, slot: int, text: bytearray) -> bytes:
    taker, maker, side, *numbers = fill
    if not isinstance(taker, int):
        taker = store_id(taker, text)
    if not isinstance(maker, int):
        maker = store_id(maker, text)
    return FILL.pack(taker, maker, *numbers, position, slot, side)
