"""What fills a slot with a batch, each record in the part of the worker that owns its book."""

from collections.abc import Collection
from typing import NamedTuple

from engine.layouts.batch import RECORD, Parsed, split_names
from engine.layouts.hashing import fnv1a
from engine.layouts.slots import FreeSlots, Routed, Slot
from engine.values.messages import EVERY_BOOK


def owner(name: bytes, workers: int) -> int:
    """Find the worker that owns a book. Names that count up, as real ones do, spread evenly.

    >>> [owner(b"book-%d" % number, 4) for number in (1, 2, 3)]
    [2, 3, 0]
    """
    return fnv1a(name) % workers


class Routes(NamedTuple):
    workers: int
    only: Collection[bytes] | None = None  # the books to keep, if not all


class Destination(NamedTuple):
    """Where batches go, and how large they should be."""

    routes: Routes
    slots: FreeSlots
    batch_messages: int


class PythonRouter:
    """Routes one parsed batch at a time into a slot. `_router.pxd` is the compiled twin."""

    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        self._slot: Slot | None = None
        self._parsed: Parsed | None = None

    @property
    def messages(self) -> int:
        return self._parsed.origin.messages if self._parsed else 0

    @property
    def is_full(self) -> bool:
        return self._parsed is not None

    def begin(self, slot: Slot) -> None:
        self._slot, self._parsed = slot, None

    def add(self, parsed: Parsed, first_line: int) -> bool:
        if self.is_full:
            return False
        self._parsed = parsed
        return True

    def take(self, file: str, first_line: int) -> Routed:
        assert self._slot and self._parsed
        (workers, only), (batch, origin) = self._routes, self._parsed
        parts = [bytearray() for _ in range(workers)]
        parts_of = [
            parts if name == EVERY_BOOK else [parts[owner(name, workers)]] * (only is None or name in only)
            for name in split_names(batch.names)
        ]
        for number, (_, _, _, _, book, _, _) in enumerate(RECORD.iter_unpack(batch.records)):
            for part in parts_of[book]:
                part += batch.records[number * RECORD.size : (number + 1) * RECORD.size]
        for worker, part in enumerate(parts):
            self._slot.part(worker, len(part))[:] = part
        columns = self._slot.columns([len(column) for column in batch.columns])
        for place, column in zip(columns, batch.columns, strict=True):
            place[:] = column
        return Routed(
            self._slot, list(map(len, parts)), batch._replace(records=b"").with_columns(columns), origin
        )
