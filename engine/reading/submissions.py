"""Reads what a program submits, a list of messages or a frame at a time, as one stream."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from io import IOBase
from typing import Any, NamedTuple, cast

from engine.errors import InputError, OptionError
from engine.formats.common.learnt import Learnt
from engine.formats.tables.meaning.opening import Opening
from engine.formats.tables.objects.mappings import ObjectReader
from engine.formats.tables.table_reader import TableReader
from engine.layouts.position import Position
from engine.layouts.slots import Routed
from engine.options import Options
from engine.reading.batcher import Batcher
from engine.reading.scanner import new_scanner
from engine.reading.short_opening import ShortOpening
from engine.reading.stopping import NO_TIMES, Stop
from engine.reading.stream_info import StreamInfo
from engine.routing.router import Destination
from engine.sources.input_spec import InputSpec, is_frame
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Stopwatch
from engine.values.limits import OPENING_ROWS

_MAPPINGS = dict, Mapping  # the first is far quicker to check


class Columns(NamedTuple):
    """A frame that is not the first submission."""

    names: Sequence[str]
    batches: list[Any]


class FirstFrame(NamedTuple):
    reader: TableReader
    blocks: list[Any]


Opened = list[Any] | Columns | FirstFrame


class Submissions:
    """All submissions are one table, whose opening rows are the first messages, however they were submitted.

    `open` looks at a submission and reads none of it, so a refused one leaves no trace. `batches` reads it.
    Each message's line is its position in the stream.
    """

    def __init__(
        self,
        options: Options,
        start: Position,
        destination: Destination,
        watch: Stopwatch,
        check_stream: Callable[[StreamInfo], None],
    ) -> None:
        self._options = options._replace(times=True)  # any reply may be asked for its order log
        self._start, self._destination, self._watch = start, destination, watch
        self._check_stream, self._scanner = check_stream, new_scanner(destination.routes)
        self._messages, self._learnt = start.messages, Learnt(start.learnt)
        self._sample: list[Any] = []  # the opening rows
        self._table: Opening | None = None  # what was made of them
        self._reader: ObjectReader | None = None  # it lasts until a frame is read by column
        self._opening: ShortOpening | None = None  # while the opening rows are still coming
        self._stop, self._has_stopped = Stop.of(options, start), False
        self.stream: StreamInfo | None = None  # known from the first submission

    @property
    def position(self) -> Position:
        lines = self._start.lines + self._messages - self._start.messages
        return Position(self._messages, lines, self._start.clock, self._learnt.now)

    def empty_stream(self) -> StreamInfo:
        """Describe the stream as the options alone settle it, before any message."""
        reader = ObjectReader((), self._options, self._start)
        return StreamInfo.of(reader, 0)._replace(is_empty=True, has_times=True)

    def open(self, submitted: Any) -> Opened:
        """Check a submission, and bring it into a form for `batches`. It is empty if there is nothing."""
        if self._has_stopped:
            return []
        if isinstance(submitted, _MAPPINGS) or hasattr(submitted, "_asdict"):
            messages = [submitted]
        elif is_frame(submitted):
            return self._open_frame(submitted)
        elif isinstance(submitted, str | bytes | IOBase) or not isinstance(submitted, Iterable):
            kind = type(submitted).__name__
            raise OptionError(f"submit takes a message, a list of them or a frame, not a {kind}")
        else:
            messages = submitted if isinstance(submitted, list) else _copies(submitted)
        if messages and not self.stream:
            self._begin(reader := ObjectReader(_copies(messages[:OPENING_ROWS]), self._options, self._start))
            self._go_on_with(reader)
            self._opening = ShortOpening(reader)
        return messages

    def batches(self, opened: Opened) -> Iterator[Routed]:
        """Read what `open` gave, as far as `limit` and `until` allow."""
        if isinstance(opened, list):
            batches = self._of_messages(opened)
        else:
            batches = self._of_frame(opened) if isinstance(opened, Columns) else self._of_first_frame(opened)
        for routed in batches:
            if self._stop and (end := self._stop.end_in(routed, self._messages)):
                self._messages, self._has_stopped = end.messages, True
                self._learnt = Learnt(self._learnt.after(end.line))
                yield end.batch
                return
            self._messages += routed.origin.messages
            yield routed

    def end(self) -> list[str]:
        """Raise what only the whole stream can show, as a replay does at its end. Give any last warning."""
        if self._stop and self.stream and not self._has_stopped:
            self._stop.check_had_times()
        if not self._reader:
            return []
        self._reader.end(b"")
        if self._opening and not self._has_stopped:
            self._judge_again(self._opening, self._reader, [])
        return [
            warning.text for warning in self._reader.builder.take_warnings() if warning.topic == "opening"
        ]

    def _begin(self, first: TableReader) -> None:
        """Let the first submission settle the volumes' places, and whether the rows are events."""
        if self._options.until and not first.has_times:
            raise OptionError(NO_TIMES)
        self._check_stream(stream := StreamInfo.of(first, 0))
        is_events = first.is_own_table and first.rules == "feed"
        self.stream = stream
        self._options = self._options._replace(volume_places=first.volume_places, events=is_events)
        first.options = first.options._replace(volume_places=first.volume_places)

    def _go_on_with(self, reader: ObjectReader) -> ObjectReader:
        reader.rejects_faults = True
        self._reader, self._sample, self._table = reader, reader.sample, reader.opening
        self._learnt = reader.learnt
        return reader

    def _message_reader(self) -> ObjectReader:
        return self._reader or self._go_on_with(ObjectReader(self._sample, self._options, self.position))

    def _of_messages(self, messages: list[Any]) -> Iterator[Routed]:
        most = self._message_reader().longest_stretch
        for start in range(0, len(messages), most):
            reader, first_line = self._parsed(messages[start : start + most]), self._messages + 1
            parsed = reader.builder.take()
            assert parsed
            self._scanner.begin(self._destination.slots.take())
            self._scanner.add(parsed, first_line)
            routed = self._scanner.take(reader.name, first_line)
            warnings = reader.builder.take_warnings()
            yield routed._replace(origin=routed.origin._replace(warnings=warnings)) if warnings else routed

    def _parsed(self, messages: list[Any]) -> ObjectReader:
        """Parse some messages, and give the reader whose builder then holds them."""
        reader, opening = self._message_reader(), self._opening
        surprises = reader.surprises if opening else 0
        self._feed(reader, messages)
        if not opening:
            return reader
        is_last = self._messages - self._start.messages + len(messages) >= OPENING_ROWS
        if is_last or reader.surprises != surprises:  # to judge them after each message would be quadratic
            reader = self._judge_again(opening, reader, messages)
        else:
            opening.add_unjudged(_copies(messages))
        self._opening = None if is_last else self._opening
        return reader

    def _feed(self, reader: ObjectReader, messages: list[Any]) -> None:
        reader.line, reader.builder.earlier_messages = self._messages + 1, self._messages
        reader.feed(messages)

    def _judge_again(self, opening: ShortOpening, reader: ObjectReader, messages: list[Any]) -> ObjectReader:
        """Judge the opening with new messages. That may give a wiser reader, which then parses them again.

        If it would have read the earlier messages otherwise, it is too late. The old reader stays, and warns.
        """
        try:
            wiser = cast(ObjectReader, opening.reader_for(_copies(messages[:OPENING_ROWS])))
        except (InputError, OptionError) as error:
            reader.builder.warn("opening", f"a replay would read these messages otherwise: {error}")
            self._opening = None
            return reader
        if wiser is not reader:
            self._feed(self._go_on_with(wiser), messages)
        self._sample = wiser.sample
        return wiser

    def _open_frame(self, frame: Any) -> Opened:
        from engine.formats.tables.objects import frames  # it needs an extra
        from engine.formats.tables.objects.frame_batches import batches_of

        with closing(InputSpec.of(frame)) as given:
            if self.stream:
                names, batches = batches_of(given.in_memory)
                if twice := [name for name, count in Counter(names).items() if count > 1]:
                    raise InputError(f"<frame>: two columns are named {twice[0]!r}: rename or drop one")
                return Columns(names, [batch for batch in batches if batch is not None and len(batch)])
            reader = frames.FrameReader(given.in_memory, self._options, self._start)
            if not (blocks := list(filter(None, reader.blocks(self._destination.batch_messages)))):
                return []
        self._begin(reader)
        return FirstFrame(reader, blocks)

    def _of_first_frame(self, frame: FirstFrame) -> Iterator[Routed]:
        self._table = table = frame.reader.opening
        self._sample = [dict(zip(table.meaning.names, row, strict=True)) for row in table.rows]
        yield from self._by_column(*frame)
        if len(self._sample) < OPENING_ROWS:
            self._opening = ShortOpening(self._message_reader())
            self._opening.add_unjudged(self._sample)

    def _of_frame(self, frame: Columns) -> Iterator[Routed]:
        """Read a frame by column if it has just the table's columns. Otherwise its rows are mappings."""
        from engine.formats.tables.objects import frames

        names, batches = frame.names, deque(frame.batches)
        while batches and self._opening:
            batch = batches.popleft()
            yield from self._of_messages(frames.as_mappings(names, batch[:OPENING_ROWS]))
            batches.extendleft([batch[OPENING_ROWS:]] * (len(batch) > OPENING_ROWS))
        assert self._table
        blocks = []
        if sum(map(len, batches)) > OPENING_ROWS and sorted(names) == sorted(self._table.meaning.names):
            with suppress(InputError, OptionError):  # as mappings, only its faulty rows are rejected
                reader = frames.LaterFrameReader(
                    names, list(batches), self._table, self._options, self.position
                )
                blocks = list(reader.blocks(self._destination.batch_messages))
        if blocks:
            yield from self._by_column(reader, blocks)
            return
        for batch in batches:
            for start in range(0, len(batch), OPENING_ROWS):
                yield from self._of_messages(frames.as_mappings(names, batch[start : start + OPENING_ROWS]))

    def _by_column(self, reader: TableReader, blocks: list[Any]) -> Iterator[Routed]:
        reader.line, reader.rejects_faults = self._messages + 1, True
        self._reader, self._learnt = None, reader.learnt
        return Batcher(reader, self._destination, Sizes(), self._watch).batches_of(blocks)


def _copies(messages: Iterable[Any]) -> list[Any]:
    """Copy messages, since a program may fill one mapping again and again."""
    return [dict(message) if isinstance(message, _MAPPINGS) else message for message in messages]
