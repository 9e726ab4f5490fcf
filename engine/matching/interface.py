"""What both kernels offer, and the plain values that they exchange with the rest of the engine."""

from collections.abc import Callable, Iterable, Sequence
from typing import Protocol

from engine.core.batch import Batch
from engine.core.messages import OrderId

# id, side, price, volume, arrival, time, tag, executed
OrderState = tuple[OrderId, int, int, int, int, int, int, bool]
# name, messages, arrivals, trade hash, buys and sells (best first), stops (oldest first)
BookState = tuple[bytes, int, int, int, Sequence[OrderState], Sequence[OrderState], Sequence[OrderState]]
# taker, maker, side, price, volume, taker_left, maker_left, taker_tag, maker_tag
FillRow = tuple[OrderId, OrderId, int, int, int, int, int, int, int]
# trades, their volume, ignored messages, refusals (position, answer, id), FILL records, their text ids
Applied = tuple[int, int, int, list[tuple[int, int, OrderId]], bytes, bytes]
# From an order's tag and its amend's, the tag that it carries on with.
MergeTags = Callable[[int, int], int]


class Kernel(Protocol):
    """Any number of books, driven by batches."""

    def apply(self, batch: Batch, tags: Sequence[int]) -> Applied:
        """Apply the records in order. `tags` turns the batch's tag indexes into lasting ones."""

    def dump(self) -> list[BookState]: ...

    def load(self, books: Iterable[BookState]) -> None:
        """Restore what either kernel dumped."""

    def __len__(self) -> int: ...


class Book(Protocol):
    """One book, driven a call at a time. The commands return an answer from `engine.core.messages`."""

    @property
    def fills(self) -> list[FillRow]:
        """The trades so far. The caller clears it."""

    @property
    def arrivals(self) -> int: ...

    def enter(self, order_id: OrderId, kind: int, side: int, price: int, volume: int) -> int: ...

    def amend(self, order_id: OrderId, side: int, price: int, volume: int) -> int: ...

    def cancel(self, order_id: OrderId) -> int: ...

    def find(self, order_id: OrderId) -> OrderState | None: ...

    def orders(self, side: int) -> Sequence[OrderState]: ...

    def stops(self) -> Sequence[OrderState]: ...

    def depth(self, side: int, levels: int) -> list[tuple[int, int]]:
        """Price and total volume of the best `levels` levels."""
