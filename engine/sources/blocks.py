"""Cuts an input into blocks that end between messages, so that each can be scanned alone."""

import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from engine.sources.arrivals import Chunks
from engine.values.limits import MAX_LINE_BYTES

FIRST_BLOCK_BYTES = 1 << 16  # small: until its header is read, no other block can be scanned
_FEWEST_BLOCKS = 24
LINE_END = rb"\r?\n|\r(?=[^\n])"
TAG_OR_LINE_END = LINE_END + rb"|>(?=[^\r\n])"
# The best place in XML: the block after any other starts inside an element, and cannot be scanned ahead.
_ELEMENT_END = rb"/[A-Za-z]*>(?:" + LINE_END + rb"|(?=[^\r\n]))"


class Extent(NamedTuple):
    """A block that is still in its file. The thread that scans it also reads it."""

    descriptor: int
    start: int
    end: int

    @property
    def size(self) -> int:
        return self.end - self.start


Block = bytes | Extent


def text_cuts(is_xml: bool) -> tuple[bytes, ...]:
    """List the patterns at which a block may end, the best first."""
    return (_ELEMENT_END, TAG_OR_LINE_END) if is_xml else (LINE_END,)


def block_size(whole: int, usual: int) -> int:
    """Choose a smaller size for a short input, where large blocks cost more memory than they save time."""
    return min(usual, max(whole // _FEWEST_BLOCKS, usual // 4, 1))


def file_blocks(descriptor: int, start: int, end: int, size: int, *cuts: bytes) -> Iterator[Extent]:
    """Cut a file into blocks. Each ends with the first pattern if that is near, or else with the last."""
    size = block_size(end - start, size)
    step = min(size, FIRST_BLOCK_BYTES)
    while start < end:
        cut = start + step
        if cut >= end:
            yield Extent(descriptor, start, end)
            return
        for reach in (512, MAX_LINE_BYTES + 2):
            ahead = os.pread(descriptor, reach, cut)
            if found := re.search(cuts[0], ahead[:512]) or re.search(cuts[-1], ahead):
                break
        # With no boundary in reach, the line is over the limit and its reader will say so.
        cut = min(cut + (found.end() if found else reach), end)
        yield Extent(descriptor, start, cut)
        # Blocks are short near both ends, where the stages cannot yet or no longer overlap.
        start, step = cut, min(size, 4 * step, max((end - cut) // 3, size // 4, 1))


def stream_blocks(chunks: Chunks, size: int, is_xml: bool) -> Iterator[bytes]:
    """Cut a stream of text into blocks. At a wait, yield all its whole messages and an empty block."""
    held: list[bytes] = []
    length, step, after_return = 0, min(size, FIRST_BLOCK_BYTES), False
    for chunk in chunks:
        if chunk:
            # A CR ends its line at once, for a reader that is online. The LF that may follow is dropped.
            held.append(chunk.removeprefix(b"\n") if after_return else chunk)
            length, after_return = length + len(held[-1]), False
            if length < step:
                continue
        # If the cut is sure to be in the last chunk, the others are copied only once, into the block.
        front = held[:-1] if len(held) > 1 and held[-1].rfind(b"\n") > 4096 else []
        data = b"".join(held[len(front) :])
        cut = max(data.rfind(b"\n"), data.rfind(b"\r", -4096), data.rfind(b">", -4096) if is_xml else -1) + 1
        cut = cut or max(data.rfind(b"\r"), data.rfind(b">") if is_xml else -1) + 1
        if is_xml and chunk:
            tail = max(cut - 512, 0)
            cut = max((tail + end.end() for end in re.finditer(_ELEMENT_END, data[tail:])), default=cut)
        if not cut and length > MAX_LINE_BYTES:
            cut = length
        held, length = [data[cut:]], len(data) - cut
        if cut:
            after_return, step = cut == len(data) and data.endswith(b"\r"), min(size, 4 * step)
            yield b"".join([*front, memoryview(data)[:cut]])
        if not chunk:
            yield b""
    if length:
        yield b"".join(held)


def joined_chunks(chunks: Chunks, size: int, cut_at: bytes) -> Iterator[bytes]:
    """Join chunks into blocks of about `size`. At a wait, yield what has come and an empty block."""
    held: list[bytes] = []
    length = 0
    for chunk in chunks:
        held.append(chunk)
        length += len(chunk)
        if length and (length >= size or not chunk):
            found = re.compile(cut_at).search(chunk, max(len(chunk) - 1024, 1))
            cut = found.end() if found else len(chunk)
            yield b"".join([*held[:-1], memoryview(chunk)[:cut]])
            held, length = [chunk[cut:]], len(chunk) - cut
        if not chunk:
            yield b""
    if length:
        yield b"".join(held)
