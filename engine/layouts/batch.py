"""How messages travel: as packed records, with no Python object for each.

`_records.pxd` declares the same layouts as C structs.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from struct import Struct
from typing import NamedTuple

from engine.values.messages import ABSENT, OrderId

# id, price, volume, position, book, kind, side. In an amend, ABSENT, 0 and NO_SIDE keep the old value.
RECORD = Struct("=qqqIHBB")

MAX_BATCH_MESSAGES = 1 << 17
WHOLE_BATCH = MAX_BATCH_MESSAGES + 1  # a position after every message and mark
NAME_END, TAG_SEPARATOR = b"\xff", b"\xfe"  # neither is ever part of UTF-8
_LENGTH_BITS = 16

Buffer = bytes | bytearray | memoryview


class Batch(NamedTuple):
    """Messages with all that they refer to, so that any process can apply them.

    A value that few runs need lies beside the records, in a column that is empty where no message has one.
    """

    records: Buffer
    names: bytes  # book names, each followed by NAME_END; a record's `book` is an index
    text: bytes = b""  # text ids; see `store_id`
    extras: Buffer = b""  # an int64 for each position: a peak, a stop's limit or trigger, or a new id
    times: Buffer = b""  # an int64 for each position
    tags: Buffer = b""  # a uint32 for each position, an index into `tag_names`
    tag_names: bytes = b""  # each followed by NAME_END
    marks: bytes = b""  # uint32 positions, before each of which all books are looked at

    @property
    def columns(self) -> tuple[Buffer, ...]:
        return self.extras, self.times, self.tags

    def with_columns(self, columns: Iterable[Buffer]) -> "Batch":
        extras, times, tags = columns
        return Batch(self.records, self.names, self.text, extras, times, tags, self.tag_names, self.marks)


class Marks(NamedTuple):
    """The points of a batch at which all books are looked at."""

    positions: bytes = b""  # uint32: how many of the batch's messages come before each mark
    times: bytes = b""  # int64


class Lines:
    """The line of each position, from int32 pairs: a position, and how far ahead the lines then are."""

    def __init__(self, drifts: bytes) -> None:
        self._drifts = drifts

    def __getitem__(self, position: int) -> int:
        pairs = memoryview(self._drifts).cast("i")
        return position + pairs[2 * bisect_right(pairs[::2], position) - 1]


class ReaderWarning(NamedTuple):
    """A reader's warning. A run gives one for each topic."""

    topic: str
    text: str
    earlier_messages: int  # of the stream, before the one that caused it


class Rejected(NamedTuple):
    """A message of a batch that was rejected, and what could still be made out of it."""

    position: int
    reason: str
    book: str = ""  # empty if that is unknown
    is_change: bool = False  # it may have been meant to change or remove an order, which now stays as it was


class Origin(NamedTuple):
    """Where a batch's messages came from. It stays with the coordinator."""

    file: str
    messages: int  # each has a position, though not each has a record
    names: bytes
    lines: Sequence[int] | Lines  # by position, counted from `first_line`
    first_line: int = 0
    rejects: Sequence[Rejected] = ()
    warnings: Sequence[ReaderWarning] = ()
    times: Buffer = b""
    scanned: int = 0  # how many of the messages the compiled scanner read
    ignored: Sequence[int] = ()  # the positions of the messages that can name no order in any book


class Parsed(NamedTuple):
    """What a Python reader has made of some messages. It has yet to be routed."""

    batch: Batch
    origin: Origin


def bytes_before(records: Buffer, position: int) -> int:
    """Count the bytes of the records that come before a position."""
    return bisect_left(memoryview(records).cast("I")[6 :: RECORD.size // 4], position) * RECORD.size


def split_names(names: bytes) -> list[bytes]:
    return names.split(NAME_END)[:-1]


def join_tag(cells: Sequence[str]) -> bytes:
    """Join the values of the aggregate's keys into one name, which is empty if they all are."""
    return TAG_SEPARATOR.join([cell.encode() for cell in cells]).rstrip(TAG_SEPARATOR)


def store_id(order_id: OrderId, text: bytearray) -> int:
    """Turn an id into an int64. Text is appended to `text`, and the negative result says where."""
    if isinstance(order_id, int):
        return order_id
    text += order_id
    return ~((len(text) - len(order_id)) << _LENGTH_BITS | len(order_id))


def load_text(stored: int, text: bytes) -> bytes:
    start, length = divmod(~stored, 1 << _LENGTH_BITS)
    if stored >= 0 or start + length > len(text):
        raise ValueError("a book holds values that no run could have given")  # only a saved file can
    return text[start : start + length]


def load_id(stored: int, text: bytes) -> OrderId:
    return stored if stored >= 0 or stored == ABSENT else load_text(stored, text)
