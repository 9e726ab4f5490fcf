"""Finds out whether other programs used the processor during a measurement."""

import os
from contextlib import suppress
from time import perf_counter

from engine.timing.cores import available_cores

_LEAST_SECONDS = 0.25  # the system counts in hundredths, so a shorter time shows nothing


def _busy_seconds() -> tuple[float, int]:
    """How long our cores have been busy, or lent to another virtual machine; and their number."""
    with suppress(OSError, AttributeError), open("/proc/stat") as file:
        ours = {f"cpu{number}" for number in os.sched_getaffinity(0)}
        rows = [list(map(int, ticks)) for name, *ticks in map(str.split, file) if name in ours]
        ticks = sum(user + nice + system + steal for user, nice, system, _, _, _, _, steal, *_ in rows)
        return ticks / os.sysconf("SC_CLK_TCK"), len(rows)
    return 0.0, 0  # where the system does not tell, nobody is accused


class Census:
    def __init__(self) -> None:
        self._started, (self._busy, _), self._own = perf_counter(), _busy_seconds(), sum(os.times()[:4])

    def cores_taken(self) -> float:
        """Of the cores that we could have used, how many others held on average since this was made."""
        seconds, (busy, cores) = perf_counter() - self._started, _busy_seconds()
        if seconds < _LEAST_SECONDS or not cores:
            return 0.0
        others = (busy - self._busy - (sum(os.times()[:4]) - self._own)) / seconds
        return max(available_cores() - (cores - others), 0.0)
