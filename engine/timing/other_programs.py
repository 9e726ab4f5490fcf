"""Finds out whether other programs used the processor during a run or a measurement."""

import os
from contextlib import suppress
from itertools import takewhile
from time import perf_counter

from engine.timing.cores import available_cores

_LEAST_SECONDS = 0.1  # the system counts in hundredths, so a shorter time shows nothing
_NOTICEABLE_SHARE = 0.15


def _busy_seconds() -> tuple[float, int]:
    """Measure how long our cores have been busy or lent to another virtual machine, and count them."""
    with suppress(OSError, AttributeError), open("/proc/stat", "rb") as file:
        ours = {b"cpu%d" % number for number in os.sched_getaffinity(0)}
        lines = map(bytes.split, takewhile(lambda line: line.startswith(b"cpu"), file))
        rows = [list(map(int, ticks)) for name, *ticks in lines if name in ours]
        ticks = sum(user + nice + system + steal for user, nice, system, _, _, _, _, steal, *_ in rows)
        return ticks / os.sysconf("SC_CLK_TCK"), len(rows)
    return 0.0, 0  # the system does not say, so no other program is blamed


class CoreUsage:
    def __init__(self) -> None:
        self._started, (self._busy, _), self._own = perf_counter(), _busy_seconds(), sum(os.times()[:4])

    def cores_taken(self, known_work: float = 0.0) -> float:
        """Work out how many of our cores other programs have held, on average, since this was made.

        `known_work` is in seconds, for a run whose workers may be no children of this process.
        """
        seconds, (busy, cores) = perf_counter() - self._started, _busy_seconds()
        if seconds < _LEAST_SECONDS or not cores:
            return 0.0
        others = (busy - self._busy - max(sum(os.times()[:4]) - self._own, known_work)) / seconds
        return max(available_cores() - (cores - others), 0.0)

    def held_our_cores(self, known_work: float) -> bool:
        return self.cores_taken(known_work) > _NOTICEABLE_SHARE * available_cores()
