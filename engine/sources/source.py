"""Opens an input, unpacks it, and shows its start without using it up."""

import os
import stat
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from itertools import chain
from typing import IO

from engine.errors import InputError
from engine.sources import encoding
from engine.sources.arrivals import Chunks, prepend, read_chunks, take_ready, take_start
from engine.sources.blocks import Block, Extent, file_blocks, joined_chunks, stream_blocks, text_cuts
from engine.sources.file_objects import FileObject

STANDARD_INPUT = "-"
_MAX_NESTING = 3
_MAGIC = {
    b"\x1f\x8b": "gzip",
    **{b"BZh%d" % level: "bzip2" for level in range(1, 10)},
    b"\xfd7zX": "xz",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"7z\xbc\xaf": "7z",
    b"\x28\xb5\x2f\xfd": "zstd",
    **{b"%c\x2a\x4d\x18" % first: "zstd" for first in range(0x50, 0x60)},  # a frame to skip
    b"Rar!": "rar",
}


def packing(start: bytes) -> str | None:
    if start[257:263] in (b"ustar\0", b"ustar "):
        return "tar"
    return _MAGIC.get(start[:2], _MAGIC.get(start[:4]))


def unreadable(name: str, error: OSError) -> InputError:
    return InputError(f"{name}: cannot be read: {error.strerror or error}")


class Source:
    """An open input. Its methods may raise OSError."""

    def __init__(
        self, path: str | FileObject, name: str = "", check: Callable[[], None] | None = None
    ) -> None:
        self.check = check  # called now and then while a pipe is read, so that it can end a long wait
        self.path = path if isinstance(path, str) else path.name
        self.name = name or ("<stdin>" if path == STANDARD_INPUT else self.path)
        self.is_compressed = self.declares_utf8 = self.is_terminal = self._is_plain_file = False
        self.size = self._mark_length = 0  # a size of 0 is unknown
        self._descriptor = -1
        self._cleanup = ExitStack()
        try:
            self._chunks: Chunks = self._open(path) if isinstance(path, str) else self._checked(path.chunks)
            self._unpack()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._cleanup.close()

    def peek(self, needs_more: Callable[[bytes], bool]) -> bytes:
        """Wait for as much of the input's start as is needed, or all there is, and show it."""
        start = take_start(self._chunks, needs_more)
        self._chunks = prepend(start, self._chunks)
        return start

    def peek_ready(self, needs_more: Callable[[bytes], bool]) -> tuple[bytes, bool]:
        """Show the input's start without waiting for more, and tell whether it has ended there."""
        # A file is all there, however slow the thread that unpacks it.
        taken, has_ended = take_ready(filter(None, self._chunks) if self.size else self._chunks, needs_more)
        self._chunks = chain(taken, self._chunks)
        return b"".join(taken), has_ended

    def decode(self) -> None:
        """Treat the input as text: from here on it is UTF-8, with no byte-order mark."""
        start = take_start(self._chunks, encoding.needs_more)
        declared, self._mark_length = encoding.sniff(self.name, start)
        self._chunks = prepend(start[self._mark_length :], self._chunks)
        self.declares_utf8 = declared == "utf-8"
        if declared and not self.declares_utf8:
            self._chunks, self._is_plain_file = encoding.transcode(self.name, self._chunks, declared), False

    def text_blocks(self, size: int, is_xml: bool = False) -> Iterator[Block]:
        if self._is_plain_file:
            return file_blocks(self._descriptor, self._mark_length, self.size, size, *text_cuts(is_xml))
        return stream_blocks(self._chunks, size, is_xml)

    def binary_blocks(self, size: int, likely_start: bytes) -> Iterator[Block]:
        """Cut the input where the pattern expects a message to start, which may yet be inside one."""
        if self._is_plain_file:
            return file_blocks(self._descriptor, 0, self.size, size, likely_start)
        return joined_chunks(self._chunks, size, likely_start)

    def seekable(self) -> IO[bytes]:
        """Open the whole input as a file that can seek. A pipe goes to disk first."""
        from engine.sources.archives import seekable_file  # kept out of a plain file's start-up

        descriptor = self._descriptor if self._is_plain_file else None
        return self._cleanup.enter_context(seekable_file(self.name, self._chunks, descriptor))

    def bytes_read(self, block: object) -> int:
        """Tell how far into the file, as it is on disk, the input has come with this block."""
        if isinstance(block, Extent):
            return block.end
        return os.lseek(self._descriptor, 0, os.SEEK_CUR) if self.size else 0

    def _open(self, path: str) -> Chunks:
        self._descriptor = os.dup(0) if path == STANDARD_INPUT else os.open(path, os.O_RDONLY)
        self._cleanup.callback(os.close, self._descriptor)
        status = os.fstat(self._descriptor)
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else 0
        self.is_terminal = os.isatty(self._descriptor)
        self._is_plain_file = bool(self.size) and os.lseek(self._descriptor, 0, os.SEEK_CUR) == 0
        return read_chunks(self._descriptor) if self.size else self._checked(read_chunks(self._descriptor))

    def _checked(self, chunks: Chunks) -> Chunks:
        for chunk in chunks:
            if self.check:
                self.check()
            yield chunk

    def _unpack(self) -> None:
        for _ in range(_MAX_NESTING + 1):
            if (kind := packing(self.peek(lambda start: len(start) < 4))) is None:
                return
            from engine.sources.archives import unpack  # kept out of a plain file's start-up

            content = unpack(self.name, kind, self._chunks, self._descriptor if self._is_plain_file else None)
            self._chunks = self._cleanup.enter_context(closing(content))
            self.is_compressed, self._is_plain_file = True, False
        raise InputError(f"{self.name}: it is packed more than {_MAX_NESTING} times over: unpack it first")
