"""Records a book's best levels when they differ from its last row. `compiled/_quotes.pxd` is the twin."""

from engine.layouts.batch import store_id
from engine.layouts.packed_books import LastQuote
from engine.layouts.rows import QUOTE, pack_levels
from engine.matching.book import PythonBook
from engine.values.messages import BUY, SELL

Depth = list[tuple[int, int]]


class Quoter:
    def __init__(self, levels: int) -> None:
        self._levels = levels
        self._shown: dict[bytes, tuple[Depth, Depth]] = {}
        self._changed: dict[bytes, PythonBook] = {}
        self.rows, self.count = bytearray(), 0

    def last_row(self, name: bytes) -> LastQuote:
        return LastQuote(self._levels, *self._shown.get(name, ([], [])))

    def recall_last_row(self, name: bytes, book: PythonBook, saved: LastQuote) -> None:
        """Restore a loaded book's last row of quotes, as the run that saved the book wrote it."""
        if not book.is_unfinished:
            self._shown[name] = self._best(book)
        elif saved.levels == self._levels:
            self._shown[name] = list(saved.bids), list(saved.asks)
        else:  # a row that no book can have, so that the next one is written
            self._shown[name] = [(0, 0)], []

    def note(self, name: bytes, book: PythonBook) -> None:
        """Note that a book may have changed, for `look_at_changed`."""
        self._changed[name] = book

    def look_at_changed(self, position: int, text: bytearray) -> None:
        """Write a row for each noted book whose best levels changed, unless it is inside a feed's event."""
        for name, book in self._changed.items():
            if not book.is_unfinished and (best := self._best(book)) != self._shown.get(name, ([], [])):
                bids, asks = self._shown[name] = best
                self.rows += QUOTE.pack(store_id(name, text), position, len(bids), len(asks))
                self.rows += pack_levels(bids + asks)
                self.count += 1
        self._changed.clear()

    def _best(self, book: PythonBook) -> tuple[Depth, Depth]:
        return book.depth(BUY, self._levels), book.depth(SELL, self._levels)
