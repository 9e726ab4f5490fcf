"""Ends a stream early, at a count of messages or at a time."""

from bisect import bisect_left
from typing import NamedTuple

from engine.errors import OptionError
from engine.layouts.batch import Origin, bytes_before
from engine.layouts.position import Position
from engine.layouts.slots import Routed
from engine.options import Options
from engine.reading import marks
from engine.support import native
from engine.values.checks import Moment
from engine.values.messages import ABSENT

NO_TIMES = "until needs times, and the input has none: limit stops after a number of messages"


class End(NamedTuple):
    batch: Routed  # the last, cut short
    messages: int  # of the whole stream
    line: int  # the last one that counts as read


class Stop:
    def __init__(self, last_message: int | None, until: Moment | None) -> None:
        self._last_message, self._until = last_message, until
        self._last_time: int | None = None  # known once a message has had a time
        self._first_later = marks.first_later
        if native.is_built():
            from engine.reading import _marks

            self._first_later = _marks.first_later

    @classmethod
    def of(cls, options: Options, start: Position) -> "Stop | None":
        """Give the stop that `limit` and `until` ask for, if they ask for one."""
        limit, until = options.limit, options.last_moment
        return cls(limit and start.messages + limit, until) if limit or until else None

    def end_in(self, routed: Routed, earlier: int) -> End | None:
        """Find the stream's end in a batch that follows `earlier` messages; None if it is not there."""
        origin = routed.origin
        in_time = self._in_time(origin, self._until) if self._until else origin.messages
        if self._last_message is not None and (kept := self._last_message - earlier) <= in_time:
            line = origin.lines[kept - 1]
        elif (kept := in_time) < origin.messages:
            line = origin.lines[kept] - 1
        else:
            return None
        return End(_cut_short(routed, kept, earlier + kept), earlier + kept, origin.first_line + line)

    def check_had_times(self) -> None:
        if self._until and self._last_time is None:
            raise OptionError(NO_TIMES)

    def _in_time(self, origin: Origin, until: Moment) -> int:
        if self._last_time is None:
            if (first := self._first_later(origin.times, origin.messages, ABSENT)) == origin.messages:
                return origin.messages
            from engine.values.times import DAY, time_text  # keeps `datetime` out of start-up

            start = memoryview(origin.times).cast("q")[first]
            self._last_time = until.nanoseconds + (start - start % DAY if until.is_time_of_day else 0)
            if start > self._last_time:
                asked, found = time_text(self._last_time), time_text(start)
                raise OptionError(f"until is {asked}, but the input starts later, at {found}")
        return self._first_later(origin.times, origin.messages, self._last_time)


def _cut_short(routed: Routed, kept: int, stream_end: int) -> Routed:
    slot, sizes, _, origin, *_ = routed
    origin = origin._replace(
        messages=kept,
        rejects=[reject for reject in origin.rejects if reject.position < kept],
        warnings=[warning for warning in origin.warnings if warning.earlier_messages < stream_end],
        ignored=origin.ignored[: bisect_left(origin.ignored, kept)],
        scanned=min(origin.scanned, kept),
    )
    sizes = [bytes_before(slot.part(worker, size), kept) for worker, size in enumerate(sizes)]
    return routed._replace(sizes=sizes, origin=origin)
