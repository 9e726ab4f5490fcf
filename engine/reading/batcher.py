"""Reads one input in turns: the compiled scanner takes what it is sure of, and the Python reader the rest."""

import os
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from typing import Any

from engine.errors import InputError
from engine.formats.common.reader import Reader
from engine.formats.common.scan_plan import LINE_IDS, POSITION_IDS, Scan, ScanPlan
from engine.layouts.position import Position
from engine.layouts.slots import Routed, Slot
from engine.reading.scan_threads import EarlyScan, Fetched, ScanThreads
from engine.reading.scanner import new_scanner
from engine.reading.short_opening import ShortOpening
from engine.routing.router import Destination
from engine.sources.blocks import Block, Extent
from engine.sources.source import unreadable
from engine.timing import stopwatch
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Stopwatch, Times

_WORTH_SCANNING = 8  # a shorter run of plain messages saves less than the change of hands costs


class Batcher:
    """Turns the blocks of one input into routed batches."""

    def __init__(self, reader: Reader, destination: Destination, sizes: Sizes, watch: Stopwatch) -> None:
        self.reader, self._destination, self._sizes, self._watch = reader, destination, sizes, watch
        self._scans = reader.options.parser == "native"
        self._scanner = new_scanner(destination.routes)
        self._slot: Slot | None = None  # while a batch is being filled
        self._first_line = self._misses = 0
        self._rest = b""  # the first part of a message that the last block ended in
        self.messages = reader.start.messages  # in the batches given so far, and before this input
        self.bytes_read = 0
        self.arrived = 0.0  # when the reading of the latest batch's block began
        self.thread_times: list[Times] = []

    def batches(self) -> Generator[Routed | None, None, None]:
        """Yield the input's batches, and None wherever it makes us wait."""
        opening = ShortOpening(self.reader) if self.reader.may_pause else None
        try:
            with closing(self._fetched()) as blocks:
                for fetched in blocks:
                    self._watch.turn(stopwatch.PARSE)
                    self.bytes_read, self.arrived = fetched.bytes_read, fetched.started
                    if opening and opening.is_short and fetched.block:
                        self.reader = opening.reader_for(fetched.block)
                    yield from (
                        self._read_block(fetched.block, fetched.early_scan) if fetched.block else [None]
                    )
            self.reader.builder.earlier_messages = self.messages
            self.reader.end(self._rest)
        except (InputError, OSError) as error:
            yield from self._add_parsed()  # the messages before the fault
            yield from self._flush()
            raise (unreadable(self.reader.name, error) if isinstance(error, OSError) else error) from None
        yield from self._add_parsed()
        yield from self._flush()

    def batches_of(self, blocks: Iterable[Any]) -> Iterator[Routed]:
        """Read blocks that the caller has fetched, each of whole messages."""
        for block in blocks:
            yield from self._read_block(block)

    def position(self) -> Position:
        """Tell where the stream stands after the last batch."""
        reader = self.reader
        return Position(self.messages, reader.start.lines + reader.line - 1, None, reader.learnt.now)

    def position_at(self, messages: int, line: int) -> Position:
        """Tell where the stream stands if it ends early, after so many messages and with this line."""
        return Position(messages, self.reader.start.lines + line, None, self.reader.learnt.after(line))

    def _fetched(self) -> Generator[Fetched, None, None]:
        reader, destination = self.reader, self._destination
        ahead = ScanThreads(reader, destination, self._watch)
        try:
            while (fetched := ahead.next_block()) is not None:
                yield fetched
                if self._sizes.readers:  # only now is there a header to go by
                    ahead.scan_ahead(self._scan_plan(), self._sizes)
        finally:
            self.thread_times = ahead.stop()

    def _scan_plan(self) -> ScanPlan | None:
        return self.reader.scan_plan() if self._scans else None

    def _read_block(self, block: Any, early_scan: EarlyScan | None = None) -> Iterator[Routed]:
        start = self._take_over(early_scan) if early_scan else 0
        block = self._rest + self._bytes_of(block) if self._rest else block
        self._rest = b""
        if not start:
            start = self._scan(block, 0)
        while start < _size_of(block):
            if not self._is_full:  # so the scanner stopped at something that it is not sure of
                if isinstance(block, Extent):
                    block, start = self._bytes_of(block._replace(start=block.start + start)), 0
                start = yield from self._parse(block, start)
                if start == len(block):
                    break
            if self._is_full:
                yield from self._flush()
            start = self._scan(block, start)
        yield from self._flush()

    @property
    def _is_full(self) -> bool:
        return self._slot is not None and self._scanner.is_full

    def _take_over(self, early: EarlyScan) -> int:
        """Go on from a reader thread's scan, if what it assumed has held. Returns how far that got."""
        if self._rest or early.plan != self._scan_plan():
            self._destination.slots.give_back(early.slot)
            return 0
        self._scanner, early.scanner = early.scanner, self._scanner
        self._slot, self._first_line = early.slot, self.reader.line
        return self._accept(early.plan, early.scan)

    def _parse(self, block: Any, start: int) -> Generator[Routed, None, int]:
        """Give the Python reader its turn, and return where it ended."""
        self.reader.builder.earlier_messages = self.messages + (self._scanner.messages if self._slot else 0)
        end = self.reader.read(block, start, self._size_to_parse())
        yield from self._add_parsed()
        if end == start:
            self._rest = block[start:]
            return len(block)
        return end

    def _size_to_parse(self) -> int:
        """Choose how much Python reads: one message while the scanner does well, and ever more if not."""
        if not self._scans:
            return self.reader.longest_stretch
        self._misses = min(self._misses + 1, 16)
        return 0 if self._misses < 5 else self.reader.longest_stretch >> min(16 - self._misses, 8)

    def _begin(self) -> None:
        if self._slot is None:
            self._slot, self._first_line = self._destination.slots.take(), self.reader.line
            self._scanner.begin(self._slot)

    def _scan(self, block: Any, start: int) -> int:
        if (plan := self._scan_plan()) is None:
            return start
        self._begin()
        return self._accept(plan, self._scanner.scan(plan, block, start, self.reader.line - self._first_line))

    def _accept(self, plan: ScanPlan, scan: Scan) -> int:
        self.reader.skip(scan.lines)
        if plan.ids == POSITION_IDS:
            self._scanner.renumber(self.messages + 1)
        elif plan.ids == LINE_IDS:
            self._scanner.renumber(self.reader.start.lines + self._first_line)
        if scan.messages >= _WORTH_SCANNING:
            self._misses = 0
        return scan.end

    def _add_parsed(self) -> Iterator[Routed]:
        if parsed := self.reader.builder.take():
            self._begin()
            while not self._scanner.add(parsed, self._first_line):
                yield from self._flush()
                self._begin()
            if self._scanner.messages >= self._destination.batch_messages or not self._scans:
                yield from self._flush()

    def _flush(self) -> Iterator[Routed]:
        slot, self._slot = self._slot, None
        if slot and self._scanner.messages:
            self.messages += self._scanner.messages
            routed = self._scanner.take(self.reader.name, self._first_line)
            if warnings := self.reader.builder.take_warnings():
                routed = routed._replace(origin=routed.origin._replace(warnings=warnings))
            yield routed
            self._watch.turn(stopwatch.PARSE)
        elif slot:
            self._destination.slots.give_back(slot)

    def _bytes_of(self, block: Block) -> bytes:
        if not isinstance(block, Extent):
            return block
        data = os.pread(block.descriptor, block.size, block.start)
        if len(data) < block.size:
            raise InputError(f"{self.reader.name}: the file shrank while it was being read")
        return data


def _size_of(block: Any) -> int:
    return block.size if isinstance(block, Extent) else len(block)
