"""Opens an input, and finds its compression, encoding and format."""

import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, closing
from itertools import chain

from engine.core.limits import MAX_LINE_BYTES
from engine.errors import InputError
from engine.formats import FORMATS, detect
from engine.formats.reader import Head
from engine.sources import encoding
from engine.sources.arrivals import Chunks, prepend, read_chunks, take_ready, take_start
from engine.sources.blocks import Block, file_blocks, stream_blocks

STANDARD_INPUT = "-"
_SAMPLE_BYTES = 1 << 16
_MAX_NESTING = 3
_MAGIC = {
    b"\x1f\x8b": "gzip",
    **{b"BZh%d" % level: "bzip2" for level in range(1, 10)},
    b"\xfd7zX": "xz",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"7z\xbc\xaf": "7z",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"Rar!": "rar",
}


def _packing(start: bytes) -> str | None:
    return (
        "tar" if start[257:263] in (b"ustar\0", b"ustar ") else _MAGIC.get(start[:2], _MAGIC.get(start[:4]))
    )


def unreadable(name: str, error: OSError) -> InputError:
    return InputError(f"{name}: cannot be read: {error.strerror or error}")


class Source:
    """An open input. Opening waits for no more than the first message."""

    def __init__(self, path: str, format_name: str | None, name: str = "") -> None:
        self.name = name or ("<stdin>" if path == STANDARD_INPUT else path)
        self._cleanup = ExitStack()
        try:
            self._open(path)
            self._identify(format_name)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise unreadable(self.name, error) from None
            raise

    def close(self) -> None:
        self._cleanup.close()

    def blocks(self) -> Iterator[Block]:
        size, is_xml = FORMATS[self.format].block_bytes, self.format == "xml"
        if self._is_plain_file:
            return file_blocks(self._descriptor, self._mark_length, self.size, size, is_xml)
        return stream_blocks(self._chunks, size, is_xml)

    def bytes_read(self, block: Block) -> int:
        """How far into the file, as it is on disk, the input has come with this block."""
        if not isinstance(block, bytes):
            return block.end
        return os.lseek(self._descriptor, 0, os.SEEK_CUR) if self.size else 0

    def _open(self, path: str) -> None:
        self._descriptor = os.dup(0) if path == STANDARD_INPUT else os.open(path, os.O_RDONLY)
        self._cleanup.callback(os.close, self._descriptor)
        status = os.fstat(self._descriptor)
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else 0  # 0 if unknown
        self._is_plain_file = bool(self.size) and os.lseek(self._descriptor, 0, os.SEEK_CUR) == 0
        self.is_compressed = False

    def _identify(self, format_name: str | None) -> None:
        chunks = self._unpacked(read_chunks(self._descriptor))
        start = take_start(chunks, encoding.needs_more)
        declared, self._mark_length = encoding.sniff(self.name, start)
        chunks = prepend(start[self._mark_length :], chunks)
        if declared not in (None, "utf-8"):
            chunks, self._is_plain_file = encoding.transcode(self.name, chunks, str(declared)), False

        def needs_more(sample: bytes) -> bool:
            if len(sample) > MAX_LINE_BYTES:
                return False
            return not (sample.strip() if format_name else detect.detect(sample, ended=False))

        sample = take_start(chunks, needs_more)
        self.format = format_name or detect.detect(sample, ended=len(sample) <= MAX_LINE_BYTES) or ""
        if not sample.strip() or not self.format:
            raise InputError(f"{self.name}: {_why_unusable(sample)}")
        taken = [sample, *take_ready(chunks, _SAMPLE_BYTES - len(sample))]
        self._chunks, sample = chain(taken, chunks), b"".join(taken)[:_SAMPLE_BYTES]
        whole_lines = sample[: max(sample.rfind(b"\n"), sample.rfind(b"\r")) + 1]
        self.head = Head(self.name, whole_lines, declared == "utf-8", os.isatty(self._descriptor))

    def _unpacked(self, chunks: Chunks) -> Chunks:
        for _ in range(_MAX_NESTING + 1):
            start = take_start(chunks, lambda start: len(start) < 4)
            chunks = prepend(start, chunks)
            if (kind := _packing(start)) is None:
                return chunks
            from engine.sources.archives import unpack

            content = unpack(self.name, kind, chunks, self._descriptor if self._is_plain_file else None)
            chunks = self._cleanup.enter_context(closing(content))
            self.is_compressed, self._is_plain_file = True, False
        raise InputError(f"{self.name}: it is packed more than {_MAX_NESTING} times over: unpack it first")


def _why_unusable(sample: bytes) -> str:
    if len(sample) > MAX_LINE_BYTES and len(sample.splitlines()[-1]) > MAX_LINE_BYTES // 2:
        return f"line {len(sample.splitlines())}: no format was recognised within the line limit of 1 MiB"
    if not sample.strip():
        return "the input is empty" if len(sample) <= MAX_LINE_BYTES else "the first 1 MiB is blank"
    return f"its format was not recognised as {', '.join(FORMATS)}: name it with --format"
