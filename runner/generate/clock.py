"""Seeded times with irregular gaps, all on one day."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import cache
from itertools import accumulate, chain, repeat
from math import exp
from random import Random
from statistics import NormalDist, fmean

SECOND = 10**9
HOUR = 3600 * SECOND
DAY = date(2024, 1, 2)
OPENING = 9 * HOUR + HOUR // 2
_SESSION = 6 * HOUR + HOUR // 2
_MEAN_GAP = SECOND // 1000
_DRAWS = 4096


@cache
def _spread() -> list[float]:
    """Make a table of log-normal gaps, which give bursts and lulls."""
    return list(map(exp, map(NormalDist(0, 2).inv_cdf, ((step + 0.5) / _DRAWS for step in range(_DRAWS)))))


def clock(seed: int, messages: int) -> Iterator[int]:
    """Yield endless rising nanoseconds since midnight, closer if the messages would outlast a session."""
    random = Random(f"clock {seed}")  # not the flow's, so that times change no order
    spread = _spread()
    scale = min(_MEAN_GAP, _SESSION / max(messages, 1)) / fmean(spread)
    gaps = [1 + int(gap * scale) for gap in spread]
    batches = (random.choices(gaps, k=size) for size in repeat(_DRAWS))
    return accumulate(chain.from_iterable(batches), initial=OPENING)


def iso_times(times: Iterator[int]) -> Iterator[str]:
    midnight = datetime(DAY.year, DAY.month, DAY.day)
    start, prefix = -SECOND, ""
    for time in times:
        if time - start >= SECOND:
            start = time - time % SECOND
            prefix = (midnight + timedelta(seconds=time // SECOND)).isoformat()
        yield f"{prefix}.{str(time - start).zfill(9)}"
