"""How messages and trades travel: as packed records, with no Python object for each.

`_records.pxd` declares the same layouts as C structs.
"""

from collections.abc import Sequence
from struct import Struct
from typing import NamedTuple

from engine.core.messages import OrderId

# id, price, volume, position, book, tag, kind, side. In an amend, a price or volume of 0 keeps the old one.
RECORD = Struct("=qqqHHHBB")
# taker, maker, price, volume, taker_left, maker_left, taker_tag, maker_tag, position, book, side
FILL = Struct("=qqqqqqIIHHB3x")

MAX_BATCH_MESSAGES = 65_535  # positions and table indexes are 16 bits
NAME_END = b"\xff"  # never part of UTF-8
_LENGTH_BITS = 11  # 256 characters are at most 1,024 bytes

Buffer = bytes | bytearray | memoryview
Tag = tuple[str, ...]


class Batch(NamedTuple):
    """Messages with all that they refer to, so that any process can apply them."""

    records: Buffer
    names: bytes  # book names, each followed by NAME_END; a record's `book` is an index
    text: bytes = b""  # text ids; see `store_id`
    tags: Sequence[Tag] = ()  # a record's `tag` is an index
    times: bytes = b""  # an int64 for each position. Only `booking` has them, and its rules go with them


class Origin(NamedTuple):
    """Where a batch's messages came from. It stays with the coordinator."""

    file: str
    messages: int  # rejected ones have a position too, but no record
    names: bytes
    lines: Sequence[int]  # by position, counted from `first_line`
    first_line: int = 0
    rejects: Sequence[tuple[int, str]] = ()  # position and reason
    warning: str = ""
    scanned: bool = False  # by the compiled scanner


Parcel = tuple[Batch, Origin]


def split_names(names: bytes) -> list[bytes]:
    return names.split(NAME_END)[:-1]


def store_id(order_id: bytes, text: bytearray) -> int:
    """Append a text id to `text`. The negative result holds its offset and length."""
    text += order_id
    return ~((len(text) - len(order_id)) << _LENGTH_BITS | len(order_id))


def load_id(stored: int, text: bytes) -> OrderId:
    if stored >= 0:
        return stored
    start, length = divmod(~stored, 1 << _LENGTH_BITS)
    return text[start : start + length]
