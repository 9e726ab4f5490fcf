"""Chooses the points of the stream at which `--every` looks at all books.

The dispatcher puts each mark into every worker's stream. So the rows of one mark are one consistent
snapshot, although no worker ever waits for another.
"""

from array import array
from collections.abc import Callable

from engine.layouts.batch import Buffer, Marks, Origin
from engine.support import native
from engine.values.checks import Interval
from engine.values.messages import ABSENT

# From a batch's times and size, the messages before it, the clock and the interval: its marks' positions and
# times, and the clock after it.
FindMarks = Callable[[Buffer, int, int, int, int, int], tuple[bytes, bytes, int]]


def find_marks(
    times: Buffer, count: int, earlier: int, clock: int, messages: int, nanoseconds: int
) -> tuple[bytes, bytes, int]:
    """Find a batch's marks, as `FindMarks` describes. `_marks.pyx` has the compiled twin."""
    positions, stamps = array("I"), array("q")
    for position, time in enumerate(memoryview(times).cast("q")[:count] if times else [ABSENT] * count):
        if nanoseconds and clock != ABSENT and time >= _end_of_interval(clock, nanoseconds):
            positions.append(position)
            stamps.append(_end_of_interval(clock, nanoseconds))
        clock = max(clock, time)
        if messages and (earlier + position + 1) % messages == 0:
            positions.append(position + 1)
            stamps.append(clock)
    return positions.tobytes(), stamps.tobytes(), clock


def first_later(times: Buffer, count: int, bound: int) -> int:
    """Find the first position whose time is after `bound`, or else `count`. `_marks.pyx` has the twin."""
    return next((at for at, time in enumerate(memoryview(times).cast("q")[:count]) if time > bound), count)


def _end_of_interval(time: int, nanoseconds: int) -> int:
    return (time // nanoseconds + 1) * nanoseconds


class Sampler:
    def __init__(self, interval: Interval, messages: int, clock: int | None) -> None:
        self.interval, self._messages = interval, messages
        self._clock = ABSENT if clock is None else clock  # the latest time so far
        self._find: FindMarks = find_marks
        if native.is_built():
            from engine.reading import _marks

            self._find = _marks.find_marks

    @property
    def clock(self) -> int | None:
        return None if self._clock == ABSENT else self._clock

    def marks_in(self, origin: Origin) -> Marks:
        positions, times, self._clock = self._find(
            origin.times, origin.messages, self._messages, self._clock, *self.interval
        )
        self._messages += origin.messages
        return Marks(positions, times)

    def last_mark(self) -> Marks:
        """Make the mark that ends the stream. It travels in an empty batch after the last message."""
        time, length = self._clock, self.interval.nanoseconds
        time = _end_of_interval(time, length) if length and time != ABSENT else time
        return Marks(array("I", [0]).tobytes(), array("q", [time]).tobytes())
