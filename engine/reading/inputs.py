"""The whole stream of a run: several files one after another, a frame, or an iterable of messages."""

import os
import stat
from collections.abc import Callable, Generator
from contextlib import closing, suppress

from engine.errors import InputError, OptionError, ReplayError
from engine.formats.common.reader import Reader
from engine.layouts.position import Position
from engine.layouts.slots import Routed
from engine.options import Options
from engine.reading.stopping import NO_TIMES, Stop
from engine.reading.stream_info import StreamInfo, after_opening, check_same_stream
from engine.routing.router import Destination
from engine.sources.file_objects import FileObject
from engine.sources.input_spec import InputSpec
from engine.sources.source import STANDARD_INPUT, packing, unreadable
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Stopwatch, Times
from engine.values.limits import OPENING_ROWS

_TYPICAL_PACKING = 6  # of a compressed or Parquet file


def _fingerprint(path: str) -> tuple[int, int] | None:
    """Give the size and time of a file that can be read again; None for a pipe or a terminal."""
    if path == STANDARD_INPUT or path.startswith(("/dev/stdin", "/dev/fd/")):
        return None
    try:
        status = os.stat(path)
    except OSError as error:
        raise unreadable(path, error) from None
    return (status.st_size, status.st_mtime_ns) if stat.S_ISREG(status.st_mode) else None


class Inputs:
    """A run's inputs as one stream. It opens and imports late, so that the workers can start meanwhile."""

    def __init__(self, given: InputSpec, options: Options, start: Position) -> None:
        self._given, self._options, self._start = given, options, start
        self._fingerprints = list(map(_fingerprint, given.paths))  # also finds a missing file at once
        self._sizes = [fingerprint[0] if fingerprint else 0 for fingerprint in self._fingerprints]
        self.frame_rows = given.rows
        self._first: Reader | None = None
        self._check: Callable[[], None] | None = None
        self.position = start  # after the last file that was read to its end, or to the limit
        self.thread_times: list[Times] = []

    def unpacked_size(self) -> int:
        """Estimate how many bytes of text the stream amounts to; 0 if that is unknown."""
        if not self._sizes or not all(self._sizes):
            return 0
        with suppress(OSError), open(self._given.paths[0], "rb", buffering=0) as file:
            if packing(start := file.read(4)) or start == b"PAR1":
                return sum(self._sizes) * _TYPICAL_PACKING
        return sum(self._sizes)

    def can_replay(self) -> bool:
        """Tell whether reading the inputs again would give the same stream."""
        paths, before = self._given.paths, self._fingerprints
        return bool(paths) and all(before) and before == list(map(_fingerprint, paths))

    def open(self, check: Callable[[], None] | None = None) -> StreamInfo:
        """Open the first input. `check` is called now and then while a pipe keeps that waiting."""
        from engine.reading.opening import open_file, open_in_memory

        paths, in_memory, self._check = self._given.paths, self._given.in_memory, check
        if paths or isinstance(in_memory, FileObject):
            self._first = open_file(paths[0] if paths else in_memory, self._options, self._start, check=check)
        else:
            self._first = open_in_memory(() if in_memory is None else in_memory, self._options, self._start)
        if self._first.is_table and all(self._fingerprints[:1]):
            self._look_ahead(self._first)
        if self._options.until and not self._first.has_times:
            raise OptionError(NO_TIMES)
        stream = StreamInfo.of(self._first, sum(self._sizes) if all(self._sizes) else 0)
        return stream._replace(is_empty=not paths and in_memory is None)

    def _look_ahead(self, first: Reader) -> None:
        """The opening rows of a stream may lie in several files, and show fractions or events only there."""
        from engine.reading.opening import open_file

        position, places = after_opening(first), first.volume_places
        for path, fingerprint in zip(self._given.paths[1:], self._fingerprints[1:], strict=True):
            if position.messages >= OPENING_ROWS or not fingerprint:
                break
            try:
                with closing(open_file(path, self._options, position)) as reader:
                    position, places = after_opening(reader), max(places, reader.volume_places)
            except ReplayError:  # it is reported when its turn comes
                break
        events = {key: value for key, value in position.learnt.items() if key.startswith("events ")}
        if places != first.volume_places or (events.keys() - first.learnt.now.keys()):
            first.close()
            start = self._start._replace(learnt={**self._start.learnt, **events})
            options = self._options._replace(volume_places=places or self._options.volume_places)
            self._first = open_file(self._given.paths[0], options, start)

    def close(self) -> None:
        if self._first:
            self._first.close()

    def batches(
        self, destination: Destination, sizes: Sizes, watch: Stopwatch
    ) -> Generator[Routed | None, None, None]:
        """Yield the opened stream's batches, up to `limit` or `until`, and None whenever the input waits."""
        from engine.reading.batcher import Batcher
        from engine.reading.opening import open_file

        assert self._first
        first, earlier_bytes, self.position, self.thread_times = self._first, 0, self._start, []
        options = self._options._replace(volume_places=first.volume_places or self._options.volume_places)
        stop = Stop.of(options, self._start)
        for number, size in enumerate(self._sizes or [0]):
            reader = first
            if number:
                reader = open_file(self._given.paths[number], options, self.position, check=self._check)
            with closing(reader):
                check_same_stream(StreamInfo.of(first, 0), reader.name, StreamInfo.of(reader, 0))
                if reader.volume_places != first.volume_places:
                    cause = "it has fractions, and the volumes before it were taken as whole"
                    raise InputError(f"{reader.name}: {cause}: give --volume-places {reader.volume_places}")
                batcher = Batcher(reader, destination, sizes, watch)
                try:
                    with closing(batcher.batches()) as batches:
                        for routed in batches:
                            routed = routed and routed._replace(
                                bytes_read=earlier_bytes + batcher.bytes_read, arrived=batcher.arrived
                            )
                            earlier = batcher.messages - (routed.origin.messages if routed else 0)
                            if stop and routed and (end := stop.end_in(routed, earlier)):
                                self.position = batcher.position_at(end.messages, end.line)
                                yield end.batch
                                return
                            yield routed
                finally:
                    self.thread_times += batcher.thread_times
            self.position, earlier_bytes = batcher.position(), earlier_bytes + size
        if stop:
            stop.check_had_times()
