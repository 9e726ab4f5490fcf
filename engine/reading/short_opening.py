"""The opening rows, and what to do when a pipe or an iterator has paused before the last of them.

A pipe is answered at once, from the rows that it has delivered. As more arrive, the opening is judged again.
The run goes on only if the rows so far would have been read the same in a file.
"""

from bisect import bisect_left
from typing import Any

from engine.errors import InputError, at_line
from engine.formats.common.reader import Reader
from engine.layouts.batch import Parsed
from engine.values.limits import MAX_LINE_BYTES, OPENING_ROWS

_SAMPLE_LINES = 800  # the opening rows, and titles above them


def opening_lines(start: bytes) -> tuple[bytes, bool]:
    """Give a text's first whole lines, and tell whether they are enough for the opening rows."""
    size = 1 << 16
    while not (is_enough := _line_count(start[:size]) > _SAMPLE_LINES) and size < len(start):
        size *= 2
    whole = max(start.rfind(b"\n", 0, size), start.rfind(b"\r", 0, size)) + 1
    return start[:whole], is_enough or len(start) >= MAX_LINE_BYTES


def _line_count(text: bytes) -> int:
    return max(text.count(b"\n"), text.count(b"\r"))


def _opening_of(start: Any) -> tuple[Any, bool]:
    """Give the opening of a text or of a list of messages, and tell whether it is enough."""
    if isinstance(start, list):
        return (start, False) if len(start) < OPENING_ROWS else (start[:OPENING_ROWS], True)
    return opening_lines(start + b"\n" * (start[-1:] not in b"\r\n"))


class ShortOpening:
    def __init__(self, reader: Reader) -> None:
        self._reader, self._readings, self._seen = reader, reader.readings(), reader.sample[:0]
        self.is_short = reader.opening_rows < OPENING_ROWS

    def reader_for(self, block: Any) -> Reader:
        """Judge the opening again with this block. Give the reader for it, which has read all before it."""
        earlier = self._seen
        sample, is_enough = _opening_of(earlier + block)
        if len(sample) <= len(self._reader.sample):
            self.add_unjudged(block)
            return self._reader
        wiser = self._reader.with_sample(sample)
        if (readings := wiser.readings()) != self._readings:
            given = _messages(self._reader.with_sample(self._reader.sample), earlier)
            if wiser.volume_places != self._reader.volume_places or _messages(wiser, earlier) != given:
                raise self._error(sample, readings)
            self._reader, self._readings = wiser, readings
        self._reader.sample, self.is_short = sample, wiser.opening_rows < OPENING_ROWS and not is_enough
        self._seen = earlier + block
        return self._reader

    def add_unjudged(self, block: Any) -> None:
        """Count a block among the opening rows, when it is known to change nothing."""
        self._seen += block
        self.is_short = not _opening_of(self._seen)[1]

    def _error(self, sample: Any, readings: dict[str, object]) -> InputError:
        cure = next(cure for cure, value in readings.items() if value != self._readings.get(cure))
        lines = sample if isinstance(sample, list) else sample.splitlines(keepends=True)

        def settles_it(count: int) -> bool:
            start = lines[:count] if isinstance(sample, list) else b"".join(lines[:count])
            return self._reader.with_sample(start).readings().get(cure) == readings[cure]

        judged = len(self._reader.sample) if isinstance(sample, list) else self._reader.line
        line = bisect_left(range(len(lines)), True, judged, key=settles_it)
        cause = "in a file this row would change how the rows before it are read, but they have been answered"
        return InputError(at_line(self._reader.name, line, f"{cause}: {cure}"))


def _messages(reader: Reader, start: Any) -> Parsed | None:
    if start:
        reader.feed(start)
    return reader.builder.take()
