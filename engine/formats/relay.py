"""Reads one input: the compiled scanner takes the plain stretches, and the Python reader all the others."""

import os
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from engine.core.batch import Batch, Origin, Parcel
from engine.core.options import Options
from engine.errors import InputError
from engine.formats import FORMATS
from engine.formats.reader import Spelling
from engine.formats.scan_threads import Scan, scan_ahead
from engine.sources.blocks import Block, Extent, boundary
from engine.sources.source import Source, unreadable

if TYPE_CHECKING:
    from engine.formats.compiled._scanner import Scanner

_MAX_STRETCH_BYTES = 1 << 16  # too few for the messages to overflow a batch
_WORTH_SCANNING = 64  # a shorter run of plain messages costs more in batches than the scanner saves

# Where the next batch's records are wanted, if anywhere.
NextSlot = Callable[[], memoryview | None]


class Reading:
    """The batches of a source, with None wherever it waits for more input.

    A batch's records may be overwritten once the next batch has been asked for.
    """

    def __init__(
        self,
        source: Source,
        options: Options,
        threads: int = 0,
        earlier_lines: int = 0,
        next_slot: NextSlot | None = None,
    ) -> None:
        self._source, self._next_slot = source, next_slot
        self._reader = FORMATS[source.format].load()(source.head, options)
        self._reader.earlier_lines = earlier_lines
        self._scanner: Scanner | None = None
        if options.parser == "native" and FORMATS[source.format].has_scanner:
            from engine.formats.compiled import _scanner

            self._scanner = _scanner.Scanner()
        self._threads = threads if self._scanner else 0
        self._boundary = boundary(source.format == "xml")
        self._misses = 0
        self.bytes_read = 0
        self.thread_seconds = 0.0  # of processor time on the scanning threads

    @property
    def lines(self) -> int:
        return self._reader.line - 1

    def __iter__(self) -> Generator[Parcel | None, None, None]:
        reader = self._reader
        try:
            with closing(scan_ahead(self._source.blocks(), reader.spelling, self._threads)) as blocks:
                for block, guess in blocks:
                    self.bytes_read = self._source.bytes_read(block)
                    self.thread_seconds += guess.seconds if guess else 0
                    if not block:
                        yield None
                    elif guess and guess.spelling == reader.spelling():
                        yield from self._read_block(block, guess.scan)
                    else:
                        yield from self._read_block(block, self._scan(reader.spelling(), block))
            reader.close()
        except InputError:
            yield from self._parsed()  # the messages before the fault
            raise
        except OSError as error:
            raise unreadable(self._source.name, error) from None
        yield from self._parsed()

    def _read_block(self, block: Block, scan: Scan | None) -> Iterator[Parcel]:
        yield from self._scanned(scan)
        data, start = self._rest(block, scan.consumed if scan else 0), 0
        while start < len(data):
            found = self._boundary.search(data, start + self._stretch_bytes())
            end = found.end() if found else len(data)
            self._reader.feed(data[start:end])
            yield from self._parsed()
            scan = self._scan(self._reader.spelling(), memoryview(data)[end:])
            yield from self._scanned(scan)
            start = end + (scan.consumed if scan else 0)

    def _stretch_bytes(self) -> int:
        """One line while the scanner does well, and ever more while it does not."""
        if self._scanner is None:
            return _MAX_STRETCH_BYTES
        self._misses = min(self._misses + 1, 16)
        return 0 if self._misses < 5 else min(8 << self._misses, _MAX_STRETCH_BYTES)

    def _scan(self, spelling: Spelling | None, block: Block | memoryview) -> Scan | None:
        if not (self._scanner and spelling and block):
            return None
        return self._scanner.scan(spelling, block, self._next_slot() if self._next_slot else None)

    def _scanned(self, scan: Scan | None) -> Iterator[Parcel]:
        if scan is None:
            return
        first_line, count = self._reader.line, len(scan.lines)
        self._reader.skip(scan.newlines)
        if count >= _WORTH_SCANNING:
            self._misses = 0
        if count:
            origin = Origin(self._source.name, count, scan.names, scan.lines, first_line, scanned=True)
            yield Batch(scan.records, scan.names, scan.text), origin

    def _parsed(self) -> Iterator[Parcel]:
        if parcel := self._reader.builder.take():
            yield parcel

    def _rest(self, block: Block, consumed: int) -> bytes:
        if not isinstance(block, Extent):
            return block[consumed:]
        size = block.end - block.start - consumed
        data = os.pread(block.descriptor, size, block.start + consumed) if size else b""
        if len(data) < size:
            raise InputError(f"{self._source.name}: the file shrank while it was being read")
        return data
