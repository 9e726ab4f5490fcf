"""The opening lines of text, and what to do when a pipe has paused before the last of them.

A pipe is answered at once, from the rows that it has delivered. As more arrive, the opening is judged again.
The run goes on only if the rows so far would have been read the same in a file.
"""

from bisect import bisect_left

from engine.core.batch import Parcel
from engine.core.limits import MAX_LINE_BYTES, OPENING_ROWS
from engine.errors import InputError, at_line
from engine.formats.common.text_reader import TextReader

_SAMPLE_LINES = 800  # the opening rows, and titles above them


def opening_lines(start: bytes) -> tuple[bytes, bool]:
    """Its first whole lines, and whether they are enough."""
    size = 1 << 16
    while not (is_enough := _line_count(start[:size]) > _SAMPLE_LINES) and size < len(start):
        size *= 2
    whole = max(start.rfind(b"\n", 0, size), start.rfind(b"\r", 0, size)) + 1
    return start[:whole], is_enough or len(start) >= MAX_LINE_BYTES


def _line_count(text: bytes) -> int:
    return max(text.count(b"\n"), text.count(b"\r"))


class ShortOpening:
    def __init__(self, reader: TextReader) -> None:
        self._reader, self._readings, self._text = reader, reader.readings(), b""
        # At a terminal each row has its answer, which the user has seen.
        self.is_short = reader.opening_rows < OPENING_ROWS and not (
            reader.source.size or reader.source.is_terminal
        )

    def reader_for(self, block: bytes) -> TextReader:
        """The reader to go on with, which has read all before this block."""
        earlier, self._text = self._text, self._text + block
        sample, is_enough = opening_lines(self._text + b"\n" * (self._text[-1:] not in b"\r\n"))
        if len(sample) <= len(self._reader.sample):
            self.is_short = not is_enough
            return self._reader
        wiser = self._new_reader(sample)
        if (readings := wiser.readings()) != self._readings:
            given = _messages(self._new_reader(self._reader.sample), earlier)
            if wiser.volume_places != self._reader.volume_places or _messages(wiser, earlier) != given:
                raise self._error(sample, readings)
            self._reader, self._readings = wiser, readings
        self._reader.sample, self.is_short = sample, wiser.opening_rows < OPENING_ROWS and not is_enough
        return self._reader

    def _new_reader(self, sample: bytes) -> TextReader:
        reader = self._reader
        return type(reader)(reader.source, sample, reader.options, reader.start)

    def _error(self, sample: bytes, readings: dict[str, object]) -> InputError:
        cure = next(cure for cure, value in readings.items() if value != self._readings.get(cure))
        lines = sample.splitlines(keepends=True)

        def settles_it(count: int) -> bool:
            return self._new_reader(b"".join(lines[:count])).readings().get(cure) == readings[cure]

        line = bisect_left(range(len(lines)), True, self._reader.line, key=settles_it)
        cause = "in a file this row would change how the rows before it are read, but they have been answered"
        return InputError(at_line(self._reader.name, line, f"{cause}: {cure}"))


def _messages(reader: TextReader, text: bytes) -> Parcel | None:
    if text:
        reader.feed(text)
    return reader.builder.take()
