"""Reads what a program submits, a list of messages or a frame at a time, as one stream."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from typing import Any

from engine.errors import InputError, OptionError
from engine.formats.tables.objects.mappings import ObjectReader
from engine.formats.tables.table_reader import TableReader
from engine.layouts.position import Position
from engine.layouts.slots import Routed
from engine.options import Options
from engine.reading.batcher import Batcher
from engine.reading.scanner import new_scanner
from engine.reading.short_opening import ShortOpening
from engine.reading.stopping import NO_TIMES, Stop
from engine.reading.stream_info import StreamInfo, check_same_stream
from engine.routing.router import Destination
from engine.sources.input_spec import InputSpec, is_frame
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Stopwatch
from engine.values.limits import OPENING_ROWS

# A reader, and the blocks that it is to read: lists of messages, or columns of a frame.
Opened = tuple[TableReader, list[Any]]

_MAPPINGS = dict, Mapping  # the first is far quicker to check


class Submissions:
    """`open` looks at a submission and changes nothing, so a refused one leaves no trace. `batches` reads it.

    Each message's line is its position in the stream.
    """

    def __init__(self, options: Options, start: Position, destination: Destination, watch: Stopwatch) -> None:
        self._options = options._replace(times=True)  # any reply may be asked for its order log
        self._start, self._destination, self._watch = start, destination, watch
        self._scanner = new_scanner(destination.routes)
        self._messages, self._learnt = start.messages, start.learnt
        self._sample: list[Any] = []  # the opening rows, from which a reader of messages learns their table
        self._reader: ObjectReader | None = None  # kept from one list of messages to the next
        self._opening: ShortOpening | None = None  # while the opening rows are still coming
        self._stop = Stop.of(options, start)
        self._has_stopped = False
        self.stream: StreamInfo | None = None  # known once something has been read

    @property
    def position(self) -> Position:
        lines = self._start.lines + self._messages - self._start.messages
        learnt = self._reader.learnt.now if self._reader and not self._has_stopped else self._learnt
        return Position(self._messages, lines, self._start.clock, learnt)

    def empty_stream(self) -> StreamInfo:
        """Describe the stream as the options alone settle it, before any message."""
        reader = ObjectReader((), self._options, self._start)
        return StreamInfo.of(reader, 0)._replace(is_empty=True, has_times=True)

    def open(self, submitted: Any) -> Opened | None:
        """Find the reader for a submission. Gives None if there is nothing to read."""
        if self._has_stopped:
            return None
        if isinstance(submitted, _MAPPINGS) or hasattr(submitted, "_asdict"):
            messages = [submitted]
        elif is_frame(submitted):
            return self._open_frame(submitted)
        elif (
            isinstance(submitted, str | bytes)
            or hasattr(submitted, "read")
            or not isinstance(submitted, Iterable)
        ):
            raise OptionError(
                f"submit takes a message, a list of them or a frame, not a {type(submitted).__name__}"
            )
        elif not (messages := submitted if isinstance(submitted, list) else _copies(submitted)):
            return None
        reader = self._reader or self._checked(
            ObjectReader(self._sample or _copies(messages[:OPENING_ROWS]), self._options, self.position)
        )
        if len(messages) <= (most := reader.longest_stretch):
            return reader, [messages]
        return reader, [messages[start : start + most] for start in range(0, len(messages), most)]

    def batches(self, reader: TableReader, blocks: list[Any]) -> Iterator[Routed]:
        """Read what `open` gave, as far as `limit` and `until` allow."""
        if reader is not self._reader:
            self._go_on_with(reader)
        for routed in map(self._batch_of, blocks) if self._reader else self._batches_of_frame(reader, blocks):
            if self._stop and (end := self._stop.end_in(routed, self._messages)):
                self._learnt = (self._reader or reader).learnt.after(end.line)
                self._messages, self._has_stopped = end.messages, True
                yield end.batch
                return
            self._messages += routed.origin.messages
            yield routed

    def end(self) -> None:
        """Raise what only the whole stream can show, as a replay does at its end."""
        if self._reader:
            self._reader.end(b"")
        if self._stop and self.stream and not self._has_stopped:
            self._stop.check_had_times()

    def _open_frame(self, frame: Any) -> Opened | None:
        from engine.formats.tables.objects.frames import FrameReader  # it needs an extra

        with closing(InputSpec.of(frame)) as given:
            reader = FrameReader(given.in_memory, self._options, self.position)
            blocks = list(filter(None, reader.blocks(self._destination.batch_messages)))
        return (self._checked(reader), blocks) if blocks else None

    def _checked(self, reader: TableReader) -> TableReader:
        if self.stream:
            check_same_stream(
                self.stream._replace(format=reader.format), reader.name, StreamInfo.of(reader, 0)
            )
        elif self._options.until and not reader.has_times:
            raise OptionError(NO_TIMES)
        return reader

    def _go_on_with(self, reader: TableReader) -> None:
        """Change to a new reader. The first one settles the volumes' places, and whether rows are events."""
        is_first, reader.rejects_faults = self.stream is None, True
        self._reader, self._learnt = reader if isinstance(reader, ObjectReader) else None, reader.learnt.now
        self._opening = ShortOpening(reader) if is_first and self._reader else None
        if is_first:
            self.stream = StreamInfo.of(reader, 0)
            is_events = reader.is_own_table and reader.rules == "feed"
            self._options = self._options._replace(volume_places=reader.volume_places, events=is_events)
            reader.options = reader.options._replace(volume_places=reader.volume_places)
            rows, names = reader.opening.rows, reader.opening.meaning.names
            self._sample = reader.sample or [dict(zip(names, row, strict=True)) for row in rows]

    def _batches_of_frame(self, reader: TableReader, blocks: list[Any]) -> Iterator[Routed]:
        reader.line = self._messages + 1
        return Batcher(reader, self._destination, Sizes(), self._watch).batches_of(blocks)

    def _batch_of(self, messages: list[Any]) -> Routed:
        assert self._reader
        reader, surprises = self._reader, self._reader.surprises
        self._parse(reader, messages)
        if self._opening and self._opening.is_short:
            reader = self._learn_from(self._opening, _copies(messages), reader.surprises != surprises)
        parsed, first_line = reader.builder.take(), self._messages + 1
        assert parsed
        self._scanner.begin(self._destination.slots.take())
        self._scanner.add(parsed, first_line)
        routed = self._scanner.take(reader.name, first_line)
        if warnings := reader.builder.take_warnings():
            return routed._replace(origin=routed.origin._replace(warnings=warnings))
        return routed

    def _parse(self, reader: ObjectReader, messages: list[Any]) -> None:
        reader.line, reader.builder.earlier_messages = self._messages + 1, self._messages
        reader.feed(messages)

    def _learn_from(self, opening: ShortOpening, messages: list[Any], is_surprising: bool) -> ObjectReader:
        """Add messages to the opening rows. If the reader was surprised, judge the opening again with them.

        That may give a reader that understands them. If it would have read the earlier messages otherwise,
        the old reader stays, and so do its rejects.
        """
        assert self._reader
        if not is_surprising:
            opening.add_unjudged(messages)
            return self._reader
        with suppress(InputError, OptionError):
            if (wiser := opening.reader_for(messages)) is not self._reader and isinstance(
                wiser, ObjectReader
            ):
                self._parse(wiser, messages)
                self._reader, self._sample = wiser, wiser.sample
        return self._reader


def _copies(messages: Iterable[Any]) -> list[Any]:
    """Copy messages, since a program may fill one mapping again and again."""
    return [dict(message) if isinstance(message, _MAPPINGS) else message for message in messages]
