"""Decides which worker owns a book, and sorts a batch's records by owner."""

from collections.abc import Callable
from itertools import accumulate

from engine.core import native
from engine.core.batch import RECORD, Buffer, split_names
from engine.core.hashing import fnv1a

Route = Callable[[Buffer, bytes, int, memoryview], list[int]]
_BOOK_INDEX = 13  # where `book` lies in a record, counted in 16-bit words


def owner(name: bytes, workers: int) -> int:
    """The same in every process and release. Names that count up, as real ones do, spread evenly.

    >>> [owner(b"book-%d" % number, 4) for number in (1, 2, 3)]
    [2, 3, 0]
    """
    return fnv1a(name) % workers


def route(records: Buffer, names: bytes, workers: int, out: memoryview) -> list[int]:
    """Copy the records to `out`, worker by worker and each in order. Returns the `workers + 1` offsets."""
    owners = [owner(name, workers) for name in split_names(names)]
    parts = [bytearray() for _ in range(workers)]
    books = memoryview(records).cast("H")[_BOOK_INDEX :: RECORD.size // 2]
    for start, book in zip(range(0, len(records), RECORD.size), books, strict=True):
        parts[owners[book]] += records[start : start + RECORD.size]
    out[: len(records)] = b"".join(parts)
    return [0, *accumulate(map(len, parts))]


def fastest_route() -> Route:
    if not native.is_built():
        return route
    from engine.sharding import _routing

    return _routing.route
