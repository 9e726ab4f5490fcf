"""Volumes per key. Each shard sums its own, and the coordinator adds the shards up."""

from collections.abc import Iterable, Sequence

from engine.core.batch import FILL, Batch, Tag, split_names
from engine.matching.interface import BookState

BOOK_KEYS = ("book", "bbgcode")
PRICE_KEY = "price"

# For each combination of key values (a price is in units): open_buy, open_sell, bought, sold.
Totals = dict[tuple[str | int, ...], list[int]]
_OPEN, _EXECUTED = 0, 2


def tag_keys(keys: Sequence[str]) -> tuple[str, ...]:
    """The keys whose values a reader must send along with each order."""
    return tuple(key for key in keys if key not in (*BOOK_KEYS, PRICE_KEY))


class Aggregator:
    """Numbers the tags that orders carry, and sums executed volume by book, price and tag."""

    def __init__(self, keys: Sequence[str]) -> None:
        self._keys = keys
        self._tags: list[Tag] = [("",) * len(tag_keys(keys))]
        self._numbers = {self._tags[0]: 0}
        self._sums: dict[tuple[bytes, int, int], list[int]] = {}
        self._by_book = any(key in BOOK_KEYS for key in keys)
        self._by_price = PRICE_KEY in keys

    def number(self, tag: Tag) -> int:
        if tag not in self._numbers:
            self._numbers[tag] = len(self._tags)
            self._tags.append(tag)
        return self._numbers[tag]

    def merge(self, old: int, new: int) -> int:
        """An amend replaces the tag values that it gives, and keeps the rest."""
        return self.number(tuple(b or a for a, b in zip(self._tags[old], self._tags[new], strict=True)))

    def add_fills(self, batch: Batch, fills: bytes) -> None:
        names = split_names(batch.names)
        for _, _, price, volume, _, _, taker_tag, maker_tag, _, book, side in FILL.iter_unpack(fills):
            self._row(names[book], price, taker_tag)[_EXECUTED + side] += volume
            self._row(names[book], price, maker_tag)[_EXECUTED + 1 - side] += volume

    def finish(self, books: Iterable[BookState]) -> Totals:
        """Add the resting orders, and spell out the keys."""
        for name, _, _, _, buys, sells, _ in books:
            for _, side, price, volume, _, _, tag, _ in (*buys, *sells):
                self._row(name, price, tag)[_OPEN + side] += volume
        totals: Totals = {}
        for (name, price, tag), row in self._sums.items():
            values: dict[str, str | int] = dict(zip(tag_keys(self._keys), self._tags[tag], strict=True))
            values.update(dict.fromkeys(BOOK_KEYS, name.decode()), price=price)
            totals[tuple(values[key] for key in self._keys)] = row
        return totals

    def _row(self, name: bytes, price: int, tag: int) -> list[int]:
        key = (name if self._by_book else b"", price if self._by_price else 0, tag)
        if (row := self._sums.get(key)) is None:
            row = self._sums[key] = [0, 0, 0, 0]
        return row
