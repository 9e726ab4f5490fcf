"""What both kernels offer, and the plain values that they exchange with the rest of the engine."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from engine.layouts.batch import Batch
from engine.layouts.packed_books import OrderState
from engine.layouts.rows import Outcome
from engine.layouts.sums import Sums
from engine.values.messages import ABSENT, OrderId


class FillRow(NamedTuple):
    """One trade, as a book reports it. An id that a feed does not give is ABSENT."""

    taker: OrderId
    maker: OrderId
    side: int  # the taker's
    price: int
    volume: int
    taker_left: int = 0
    maker_left: int = 0
    taker_tag: bytes = b""
    maker_tag: bytes = b""


class KernelPlan(NamedTuple):
    """The rules that a kernel follows, and what it records."""

    booking: bool = False
    keep_place: bool = False
    returns_fills: bool = False
    logs_orders: bool = False
    lists_ignored: bool = False  # among the refusals, as UNKNOWN_ID
    quoted_levels: int = 0  # 0: no quotes
    is_sampled: bool = False  # quotes are taken at a batch's marks, and not after each message
    aggregates: bool = False
    by_book: bool = False
    by_price: bool = False
    row_bytes: int = 1 << 62  # the kernel hands its rows over whenever they take more bytes than this


class Terms(NamedTuple):
    """The optional terms of an order, which most orders lack."""

    peak: int = 0  # makes it an iceberg
    limit: int = ABSENT  # makes a stop a stop-limit
    time: int = 0  # decides its place under the `booking` rules
    tag: bytes = b""


PLAIN = Terms()


class Log(Protocol):
    """The order log, which a book calls with each event in an order's life."""

    def __call__(
        self, event: int, order_id: OrderId, side: int, price: int, volume: int, left: int, ahead: int = ...
    ) -> None: ...


class Kernel(Protocol):
    """Any number of books, driven by batches."""

    def apply(self, batch: Batch, give: Callable[[Outcome], object]) -> None:
        """Apply the records in order, and call `give` with the outcome, in parts if it has many rows.

        A part may end among the rows of one message, but never among those of several books at one position.
        """

    def names(self) -> list[bytes]: ...

    def level_count(self) -> int:
        """Count the price levels that are held, empty ones too."""

    def check(self) -> None:
        """Raise an AssertionError that says which invariant of a book is broken, if any. For tests."""

    def has(self, name: bytes) -> bool: ...

    def depth(self, name: bytes, side: int, levels: int) -> list[tuple[int, int]]:
        """List the price and shown volume of a book's best levels. Raises KeyError if it is unknown."""

    def pack(self, name: bytes) -> bytes:
        """Return one book as bytes, in the form of `packed_books`. Raises KeyError if it is unknown."""

    def load(self, name: bytes, packed: bytes) -> None:
        """Restore what either kernel packed. Raises ValueError if no kernel could have."""

    def sums(self) -> Sums:
        """Return the open and traded volumes for the aggregate, as they stand."""


class Book(Protocol):
    """One book, driven a call at a time. The commands return an answer from `messages`."""

    messages: int  # the caller keeps this count, and the book only packs it

    @property
    def last_entered(self) -> int:
        """The rank of arrival of the last order that was entered."""

    def enter(
        self, order_id: OrderId, kind: int, side: int, price: int, volume: int, terms: Terms = ...
    ) -> int: ...

    def amend(
        self, order_id: OrderId, side: int, price: int, volume: int, trigger: int, keep_place: bool
    ) -> int: ...

    def cancel(self, order_id: OrderId) -> int: ...

    def take_fills(self) -> list[FillRow]:
        """Return the trades of the last command, and forget them."""

    def find(self, order_id: OrderId) -> OrderState | None: ...

    def is_waiting(self, order_id: OrderId) -> bool: ...

    def ahead(self, order_id: OrderId) -> int | None:
        """Return the volume shown before an order at its price, or None if the order is not resting."""

    def orders(self, side: int) -> Sequence[OrderState]: ...

    def stops(self) -> Sequence[OrderState]: ...

    def depth(self, side: int, levels: int) -> list[tuple[int, int]]:
        """List the price and shown volume of each of the best `levels` levels."""

    def check(self) -> None:
        """Raise an AssertionError that says which invariant of the book is broken, if any. For tests."""

    def pack(self) -> bytes: ...

    def load(self, packed: bytes) -> object:
        """Fill an empty book. Raises ValueError as `Kernel.load` does."""
