"""Collects the messages that a Python reader has parsed into a batch."""

from array import array
from bisect import bisect_right

from engine.layouts.batch import (
    NAME_END,
    RECORD,
    Batch,
    Origin,
    Parsed,
    ReaderWarning,
    Rejected,
    bytes_before,
    store_id,
)
from engine.values.fields import ID_DIGITS, parse_book, parse_id
from engine.values.messages import ABSENT, CLEAR, EVERY_BOOK, NO_SIDE, OrderId

_pack = RECORD.pack


class BatchBuilder:
    def __init__(self, file: str, earlier_messages: int) -> None:
        self._file = file
        self.earlier_messages = earlier_messages  # in the stream, before those here
        self.warned: set[str] = set()
        self._warnings: list[ReaderWarning] = []
        self._clear()

    def _clear(self) -> None:
        self.lines: list[int] = []
        self._records: list[bytes] = []
        self._rejects: list[Rejected] = []
        self._ignored: list[int] = []
        self._books: dict[bytes, int] = {}
        self._books_as_given: dict[str, int] = {}
        self._text = bytearray()
        self._tag_numbers = {b"": 0}
        self._extras: dict[int, int] = {}
        self._times: dict[int, int] = {}
        self._tags: dict[int, int] = {}

    def add(
        self,
        line: int,
        book: str,
        order_id: str | OrderId,
        kind: int,
        side: int = NO_SIDE,
        price: int = ABSENT,
        volume: int = 0,
    ) -> None:
        """Add a message. A bad book name or id raises ValueError and adds nothing."""
        number = self._books_as_given.get(book)
        if number is None:
            number = self._books_as_given[book] = self._books.setdefault(parse_book(book), len(self._books))
        if not isinstance(order_id, str):
            key = store_id(order_id, self._text)
        elif (
            order_id.isdigit() and len(order_id) <= ID_DIGITS and order_id.isascii()
        ):  # most ids: spare a call
            key = int(order_id)
        else:
            key = store_id(parse_id(order_id), self._text)
        self._records.append(_pack(key, price, volume, len(self.lines), number, kind, side))
        self.lines.append(line)

    def clear_every_book(self, line: int) -> None:
        number = self._books.setdefault(EVERY_BOOK, len(self._books))
        self._records.append(_pack(0, ABSENT, 0, len(self.lines), number, CLEAR, NO_SIDE))
        self.lines.append(line)

    def pass_over(self, line: int, is_ignored: bool = False) -> None:
        """Count a message that no book needs to see."""
        if is_ignored:
            self._ignored.append(len(self.lines))
        self.lines.append(line)

    def reject(self, line: int, reason: str, book: str = "", is_change: bool = False) -> None:
        self._rejects.append(Rejected(len(self.lines), reason, book.strip(), is_change))
        self.lines.append(line)

    def warn(self, topic: str, text: str) -> None:
        if topic not in self.warned:
            self.warned.add(topic)
            self._warnings.append(ReaderWarning(topic, text, self.earlier_messages + len(self.lines)))

    @property
    def complaints(self) -> int:
        """The warnings so far, and the rejects since the last `take`."""
        return len(self.warned) + len(self._rejects)

    # Each of the next three gives the last message a value beside its record.

    def set_extra(self, value: OrderId) -> None:
        self._extras[len(self.lines) - 1] = store_id(value, self._text)

    def set_time(self, time: int) -> None:
        if time != ABSENT:
            self._times[len(self.lines) - 1] = time

    def set_tag(self, tag: bytes) -> None:
        self._tags[len(self.lines) - 1] = self._tag_numbers.setdefault(tag, len(self._tag_numbers))

    def drop(self) -> None:
        """Forget the messages since the last `take`."""
        self._clear()

    def drop_after(self, line: int) -> None:
        """Forget the messages that are on lines after this one."""
        kept = bisect_right(self.lines, line)
        del self.lines[kept:], self._records[bytes_before(b"".join(self._records), kept) // RECORD.size :]
        self._rejects = [reject for reject in self._rejects if reject.position < kept]

    def take_warnings(self) -> list[ReaderWarning]:
        warnings, self._warnings = self._warnings, []
        return warnings

    def take(self) -> Parsed | None:
        """Take the messages since the last call as a batch; None if there are none."""
        if not self.lines:
            return None
        names, tag_names = NAME_END.join([*self._books, b""]), NAME_END.join([*self._tag_numbers, b""])
        extras = self._column("q", self._extras, ABSENT) if self._extras else b""
        times = self._column("q", self._times, ABSENT) if self._times else b""
        tags = self._column("I", self._tags, 0) if self._tags else b""
        batch = Batch(b"".join(self._records), names, bytes(self._text), extras, times, tags, tag_names)
        count, rejects = len(self.lines), self._rejects
        origin = Origin(self._file, count, names, self.lines, 0, rejects, (), times, 0, self._ignored)
        self._clear()
        return Parsed(batch, origin)

    def _column(self, code: str, values: dict[int, int], default: int) -> bytes:
        return array(code, [values.get(n, default) for n in range(len(self.lines))]).tobytes()
