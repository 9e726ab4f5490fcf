"""An input as a stream of chunks. An empty chunk is not the end: it says that the input is waiting."""

import os
import select
from collections.abc import Callable, Iterator
from itertools import chain

CHUNK_BYTES = 1 << 18
Chunks = Iterator[bytes]


def is_ready(descriptor: int, seconds: float) -> bool:
    if descriptor < 1024:  # past that `select` fails, but on macOS `poll` cannot watch a terminal
        return bool(select.select([descriptor], [], [], seconds)[0])
    poll = select.poll()
    poll.register(descriptor, select.POLLIN)
    return bool(poll.poll(seconds * 1000))


def read_chunks(descriptor: int) -> Chunks:
    """Yield what a descriptor gives, and an empty chunk for each short wait, so that the run can go on."""
    patience, is_terminal = 0.0, os.isatty(descriptor)
    while True:
        if not is_ready(descriptor, patience):
            patience = 0.25
            yield b""
        elif chunk := os.read(descriptor, CHUNK_BYTES):
            # A full pipe means a fast writer: wait for it rather than break the batch.
            patience = 0.01 if len(chunk) >= 4096 else 0.0
            yield chunk
            if is_terminal:  # pasted lines are answered one by one too
                yield b""
        else:
            return


def take_start(chunks: Chunks, needs_more: Callable[[bytes], bool]) -> bytes:
    """Take the start of a stream, until it is enough or has ended."""
    start = b""
    for chunk in chunks:
        start += chunk
        if chunk and not needs_more(start):
            break
    return start


def take_ready(chunks: Chunks, needs_more: Callable[[bytes], bool]) -> tuple[list[bytes], bool]:
    """Take chunks until they are enough or one says that the input waits. Also tell if it has ended."""
    taken = []
    for chunk in chunks:
        taken.append(chunk)
        if not chunk or not needs_more(b"".join(taken)):
            return taken, False
    return taken, True


def prepend(start: bytes, chunks: Chunks) -> Chunks:
    return chain([start], chunks) if start else chunks
