"""Fetches an input's blocks in order, on reader threads that unpack and scan ahead of the dispatcher.

The threads take turns to fetch a block, which is when unpacking happens, and then scan side by side.
"""

from collections.abc import Iterator
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

from engine.formats.common.reader import Reader
from engine.formats.common.scan_plan import Scan, ScanPlan
from engine.layouts.slots import Slot
from engine.reading.scanner import Scanner, new_scanner
from engine.routing.router import Destination
from engine.threads.ordered_map import OrderedMap, Role, Turn
from engine.timing import stopwatch
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Stopwatch, Times

_READERS = Role("reader", idle=stopwatch.AWAIT_ROOM, held=stopwatch.AWAIT_INPUT)


class EarlyScan:
    """A scan made ahead of time. It holds only if the reader reaches its block's start with the same plan."""

    def __init__(self, plan: ScanPlan, scanner: Scanner, slot: Slot, scan: Scan) -> None:
        self.plan, self.slot, self.scan = plan, slot, scan
        self.scanner = scanner  # whoever keeps it leaves another in its place


class Fetched(NamedTuple):
    block: Any
    bytes_read: int = 0
    started: float = 0.0
    early_scan: EarlyScan | None = None


class ScanThreads:
    def __init__(self, reader: Reader, destination: Destination, watch: Stopwatch) -> None:
        self._reader, self._destination, self._watch = reader, destination, watch
        self._blocks: Iterator[Any] = reader.blocks(destination.batch_messages)
        self._plan: ScanPlan | None = None
        self._threads: OrderedMap[Scanner, tuple[Fetched | None, Scanner]] | None = None
        self._last: tuple[Fetched | None, Scanner] | None = None

    def scan_ahead(self, plan: ScanPlan | None, sizes: Sizes) -> None:
        """Have the coming blocks scanned with this plan. The threads start once there is a use for them."""
        self._plan, reader = plan, self._reader
        if self._threads is None and (plan or reader.unpacks) and not reader.runs_callers_code:
            self._threads = OrderedMap(
                _READERS, sizes.readers, lambda watch: partial(self._scan, watch), self._watch
            )
            for _ in range(sizes.blocks_ahead):
                self._threads.submit(new_scanner(self._destination.routes))

    def next_block(self) -> Fetched | None:
        if self._threads is None:
            return self._fetch(self._watch)
        if self._last:  # that block is done with, so its scanner can take another
            fetched, scanner = self._last
            self._threads.submit(fetched.early_scan.scanner if fetched and fetched.early_scan else scanner)
        self._last = self._threads.take()
        return self._last[0]

    def stop(self) -> list[Times]:
        self._blocks = iter(())  # for the jobs that have yet to fetch
        return [] if self._threads is None else self._threads.close()

    def _fetch(self, watch: Stopwatch) -> Fetched | None:
        watch.turn(stopwatch.UNPACK if self._reader.unpacks else stopwatch.READ)
        started, block = perf_counter(), next(self._blocks, None)
        return None if block is None else Fetched(block, self._reader.bytes_read(block), started)

    def _scan(self, watch: Stopwatch, scanner: Scanner, turn: Turn) -> tuple[Fetched | None, Scanner]:
        with turn:
            fetched = self._fetch(watch)
        if not (fetched and fetched.block) or (plan := self._plan) is None:
            return fetched, scanner
        watch.turn(stopwatch.PARSE)
        scanner.begin(slot := self._destination.slots.take())
        scan = scanner.scan(plan, fetched.block, 0, 0, is_ahead=True)
        return fetched._replace(early_scan=EarlyScan(plan, scanner, slot, scan)), scanner
