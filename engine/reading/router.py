"""What fills a slot with a batch, each record in the part of the worker that owns its book."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple, Protocol

from engine.core import native
from engine.core.batch import RECORD, Parcel, Routed, Slot, split_names
from engine.core.hashing import owner
from engine.core.messages import EVERY_BOOK
from engine.formats.common.spelling import Scan, Spelling


class Routes(NamedTuple):
    workers: int
    only: Collection[bytes] | None = None  # the books to keep, if not all


class Destination(NamedTuple):
    """Where batches go, and how large they should be."""

    routes: Routes
    take_slot: Callable[[], Slot]
    give_slot: Callable[[Slot], None]  # for one that was not used
    batch_messages: int


class Router(Protocol):
    """The compiled scanner is one."""

    @property
    def messages(self) -> int:
        """In the batch so far."""

    @property
    def is_full(self) -> bool: ...

    def begin(self, slot: Slot) -> None: ...

    def scan(self, spelling: Spelling, block: Any, start: int, line: int) -> Scan:
        """Add the messages from `start` as far as each is plainly valid. `line` counts from the batch's."""

    def renumber(self, base: int) -> None:
        """The last scan's new orders had no ids, and got their position or line. Add `base` to those."""

    def add(self, parcel: Parcel, first_line: int) -> bool:
        """Add what a Python reader has parsed. False if there is no room for it."""

    def take(self, file: str, first_line: int) -> Routed: ...


class PythonRouter:
    """The twin of the compiled scanner's routing. It scans nothing, and holds one parcel."""

    def __init__(self, routes: Routes) -> None:
        self._routes = routes

    def begin(self, slot: Slot) -> None:
        self._slot, self.messages, self.is_full = slot, 0, False

    def scan(self, spelling: Spelling, block: Any, start: int, line: int) -> Scan:
        return Scan(start, 0, 0)

    def renumber(self, base: int) -> None:
        """Nothing was scanned."""

    def add(self, parcel: Parcel, first_line: int) -> bool:
        if self.is_full:
            return False
        self._parcel, self.messages, self.is_full = parcel, parcel.origin.messages, True
        return True

    def take(self, file: str, first_line: int) -> Routed:
        (workers, only), (batch, origin) = self._routes, self._parcel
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
        return Routed(self._slot, list(map(len, parts)), batch._replace(records=b""), origin)


def new_router(routes: Routes) -> Router:
    if not native.is_built():
        return PythonRouter(routes)
    from engine.reading._scanner import Scanner

    return Scanner(routes)
