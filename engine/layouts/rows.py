"""What a kernel answers to a batch: counts, and the rows of each table as packed records.

`_records.pxd` declares the same layouts as C structs.
"""

from collections.abc import Iterable, Sequence
from struct import Struct
from typing import NamedTuple

from engine.layouts.batch import Buffer
from engine.values.messages import OrderId

# taker, maker, price, volume, taker_left, maker_left, taker_tag, maker_tag, position, book, side
FILL = Struct("=qqqqqqIIIHBx")
# The book's name, position, and numbers of bids and asks. That many QUOTED_LEVEL follow, bids first.
QUOTE = Struct("=qIHH")
QUOTED_LEVEL = Struct("=qQQ")  # price, and the low and high words of the volume
# A row of the order log: id, price, volume, left, the low and high words of what is ahead, position, book,
# event, side. A cleared book may be none of its batch's, so its name takes the place of the id.
LOGGED = Struct("=qqqqQIIHBB")
NOTHING_AHEAD = 0xFFFFFFFF  # as the high word, where that cell is empty

TRADE_ROWS, QUOTE_ROWS, ORDER_ROWS = range(3)  # the tables, among an outcome's rows


class Refusal(NamedTuple):
    position: int
    answer: int
    id: OrderId


class Rows(NamedTuple):
    """Of one table, in order of position."""

    records: Buffer = b""
    length: int = 0


class Outcome(NamedTuple):
    """What a batch did to one kernel's books, or a part of that if it gave many rows."""

    reached: int  # the messages before this position are done, as is a mark at it. At last, WHOLE_BATCH
    text: Buffer  # the ids and names that the rows refer to
    rows: Sequence[Rows]  # by table: FILL, QUOTE and LOGGED records
    trades: int = 0
    volume: int = 0
    ignored: int = 0
    new_books: int = 0
    refusals: Sequence[Refusal] = ()
    executions: int = 0  # that a table reported
    paired: int = 0  # of those: two in a row in one book, for the two sides and with one volume

    @property
    def buffers(self) -> list[Buffer]:
        """Its text, and then the records of each table."""
        return [self.text, *[rows.records for rows in self.rows]]

    def with_buffers(self, buffers: Sequence[Buffer]) -> "Outcome":
        rows = [Rows(new, old.length) for new, old in zip(buffers[1:], self.rows, strict=True)]
        return Outcome(self.reached, buffers[0], rows, *self[3:])


def pack_levels(levels: Iterable[tuple[int, int]]) -> bytes:
    return b"".join(QUOTED_LEVEL.pack(price, volume % 2**64, volume >> 64) for price, volume in levels)


def unpack_levels(packed: Buffer) -> list[tuple[int, int]]:
    return [(price, carry << 64 | low) for price, low, carry in QUOTED_LEVEL.iter_unpack(packed)]
