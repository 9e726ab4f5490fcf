"""What fills a slot with a batch, each record in the part of the worker that owns its book."""

from collections.abc import Callable, Collection

from engine.core.batch import RECORD, Parsed, Routed, Slot, split_names
from engine.core.hashing import fnv1a
from engine.core.messages import EVERY_BOOK
from engine.core.tuples import NamedTuple


def owner(name: bytes, workers: int) -> int:
    """The worker that owns a book. Names that count up, as real ones do, spread evenly.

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
    take_slot: Callable[[], Slot]
    give_slot: Callable[[Slot], None]  # for one that was not used
    batch_messages: int


class PythonRouter:
    """The twin of `_router.pxd`. It holds what a reader has parsed at one go."""

    def __init__(self, routes: Routes) -> None:
        self._routes = routes

    def begin(self, slot: Slot) -> None:
        self._slot, self.messages, self.is_full = slot, 0, False

    def add(self, parsed: Parsed, first_line: int) -> bool:
        if self.is_full:
            return False
        self._parsed, self.messages, self.is_full = parsed, parsed.origin.messages, True
        return True

    def take(self, file: str, first_line: int) -> Routed:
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
        columns = self._slot.columns(map(len, batch.columns))
        for place, column in zip(columns, batch.columns, strict=True):
            place[:] = column
        return Routed(
            self._slot, list(map(len, parts)), batch._replace(records=b"").with_columns(columns), origin
        )
