"""Collects the messages that a Python reader has parsed into a batch."""

from array import array

from engine.core.batch import NAME_END, RECORD, Batch, Origin, Parcel, Tag, store_id
from engine.core.fields import ID_DIGITS, parse_book, parse_id

_pack = RECORD.pack


class BatchBuilder:
    def __init__(self, file: str) -> None:
        self._file = file
        self._clear()

    def _clear(self) -> None:
        self.warning = ""
        self.lines: list[int] = []
        self._records: list[bytes] = []
        self._rejects: list[tuple[int, str]] = []
        self._slots: dict[bytes, int] = {}
        self._slots_as_spelt: dict[str, int] = {}
        self._text = bytearray()
        self._tags: dict[Tag, int] = {}
        self._times: dict[int, int] = {}

    def add(
        self,
        line: int,
        book: str,
        order_id: str,
        kind: int,
        side: int = 0,
        price: int = 0,
        volume: int = 0,
        tag: Tag = (),
    ) -> None:
        """Add a message. A bad book name or id raises ValueError and adds nothing."""
        slot = self._slots_as_spelt.get(book)
        if slot is None:
            slot = self._slots_as_spelt[book] = self._slots.setdefault(parse_book(book), len(self._slots))
        if order_id.isdigit() and len(order_id) <= ID_DIGITS and order_id.isascii():  # the usual case, inline
            key = int(order_id)
        else:
            parsed = parse_id(order_id)
            key = parsed if isinstance(parsed, int) else store_id(parsed, self._text)
        index = self._tags.setdefault(tag, len(self._tags)) if tag else 0
        self._records.append(_pack(key, price, volume, len(self.lines), slot, index, kind, side))
        self.lines.append(line)

    def stamp(self, time: int) -> None:
        """Give the last message a time, which puts the batch under the `booking` rules."""
        self._times[len(self.lines) - 1] = time

    def reject(self, line: int, reason: str) -> None:
        self._rejects.append((len(self.lines), reason))
        self.lines.append(line)

    def take(self) -> Parcel | None:
        """All since the last call; None if that is nothing."""
        count = len(self.lines)
        if not count:
            return None
        names = b"".join(name + NAME_END for name in self._slots)
        times = array("q", [self._times.get(position, 0) for position in range(count)] if self._times else ())
        batch = Batch(b"".join(self._records), names, bytes(self._text), list(self._tags), times.tobytes())
        origin = Origin(self._file, count, names, self.lines, 0, self._rejects, self.warning)
        self._clear()
        return batch, origin
