"""Fetches an input's blocks in order, on threads that unpack and scan ahead of the dispatcher.

A thread takes the next block as soon as it is free and there is room, so whichever core has nothing to do
does the next scan. Only one at a time takes a block, which is when unpacking happens.
"""

from collections.abc import Iterator
from functools import partial
from queue import SimpleQueue
from threading import Lock, Thread
from time import perf_counter
from typing import Any, NamedTuple

from engine.formats.common.reader import Reader
from engine.formats.common.scan_plan import Scan, ScanPlan
from engine.layouts.slots import Slot
from engine.reading.scanner import Scanner, new_scanner
from engine.routing.router import Destination
from engine.threads.starting import start_thread
from engine.timing import stopwatch
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Stopwatch, Times
from engine.values.natural_order import natural


class EarlyScan:
    """A scan made ahead of time. It holds only if the reader reaches its block's start with that plan."""

    def __init__(self, plan: ScanPlan, scanner: Scanner, slot: Slot, scan: Scan) -> None:
        self.plan, self.slot, self.scan = plan, slot, scan
        self.scanner = scanner  # whoever keeps it leaves another in its place


class Fetched(NamedTuple):
    block: Any
    bytes_read: int
    started: float
    early_scan: EarlyScan | None = None


class ScanThreads:
    def __init__(self, reader: Reader, destination: Destination, watch: Stopwatch) -> None:
        self._reader, self._destination, self._watch = reader, destination, watch
        self._blocks: Iterator[Any] = reader.blocks(destination.batch_messages)
        self._fetching = stopwatch.UNPACK if reader.unpacks else stopwatch.READ
        self._plan: ScanPlan | None = None
        self._threads: list[Thread] = []
        self._times: list[Times] = []
        self._lock = Lock()
        self._has_ended = False
        self._rooms: SimpleQueue[Scanner | None] = SimpleQueue()  # one for each block that may be held
        self._in_order: SimpleQueue[SimpleQueue[tuple[Fetched | BaseException | None, Scanner]]] = (
            SimpleQueue()
        )
        self._lent: tuple[Fetched, Scanner] | None = None

    def go_on(self, plan: ScanPlan | None, sizes: Sizes) -> None:
        """Scan the coming blocks with this plan. The first call starts the threads."""
        self._plan = plan
        if self._threads or self._reader.runs_callers_code or not (plan or self._reader.unpacks):
            return
        for _ in range(sizes.blocks_ahead):
            self._rooms.put(new_scanner(self._destination.routes))
        for number in range(sizes.readers):
            name = f"reader {number + 1}"
            self._threads.append(start_thread(name, partial(self._run, name)))

    def next_block(self) -> Fetched | None:
        if not self._threads:
            return self._fetch(self._watch)
        if self._lent:
            fetched, scanner = self._lent
            self._rooms.put(fetched.early_scan.scanner if fetched.early_scan else scanner)
        self._watch.turn(stopwatch.AWAIT_INPUT)
        found, scanner = self._in_order.get().get()
        if isinstance(found, BaseException):
            raise found
        self._lent = found and (found, scanner)
        return found

    def stop(self) -> list[Times]:
        self._has_ended = True
        for _ in self._threads:
            self._rooms.put(None)
        for thread in self._threads:
            thread.join()
        return sorted(self._times, key=lambda times: natural(times.lane.name))

    def _fetch(self, watch: Stopwatch) -> Fetched | None:
        watch.turn(self._fetching)
        started, block = perf_counter(), next(self._blocks, None)
        return None if block is None else Fetched(block, self._reader.bytes_read(block), started)

    def _run(self, name: str) -> None:
        watch = Stopwatch(name, stopwatch.AWAIT_ROOM, self._watch.keeps_spans)
        while (scanner := self._rooms.get()) is not None:
            place: SimpleQueue[tuple[Fetched | BaseException | None, Scanner]] = SimpleQueue()
            watch.turn(stopwatch.AWAIT_INPUT)
            try:
                with self._lock:
                    if self._has_ended:
                        break
                    self._in_order.put(place)
                    fetched = self._fetch(watch)
                place.put((fetched and self._scanned(fetched, scanner, watch), scanner))
            except BaseException as error:  # the dispatcher meets it after the blocks before it
                fetched = None
                place.put((error, scanner))
            if fetched is None:
                break
            watch.turn(stopwatch.AWAIT_ROOM)
        self._times.append(watch.stop())

    def _scanned(self, fetched: Fetched, scanner: Scanner, watch: Stopwatch) -> Fetched:
        if not fetched.block or (plan := self._plan) is None:
            return fetched
        watch.turn(stopwatch.PARSE)
        scanner.begin(slot := self._destination.slots.take())
        return fetched._replace(
            early_scan=EarlyScan(plan, scanner, slot, scanner.scan(plan, fetched.block, 0, 0, is_ahead=True))
        )
