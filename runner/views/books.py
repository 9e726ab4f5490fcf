"""The printed books."""

import sys
import time
from collections.abc import Iterable, Sequence

from engine.sharding.shard import FinalBook
from engine.values.fields import visible

_PIECE = 1 << 18  # characters to a write, since standard output may have no buffer


def write_all(texts: Iterable[str]) -> None:
    held: list[str] = []
    size = 0
    for text in texts:
        held.append(text)
        if (size := size + len(text)) >= _PIECE:
            sys.stdout.write("".join(held))
            held, size = [], 0
    sys.stdout.write("".join(held))


def print_books(books: Sequence[FinalBook]) -> None:
    write_all(f"book: {visible(book.name)}\n{book.shown.decode()}" for book in books)


def print_framed(books: Sequence[FinalBook], started: float, completed: float) -> None:
    print(f"Processing started at: {_stamp(started)}\n")
    print_books(books)
    print(f"Processing completed at: {_stamp(completed)}")
    print(f"Processing Duration: {max(completed - started, 0):.3f} seconds")


def _stamp(moment: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(moment)) + f".{int(moment % 1 * 1000):03}"
