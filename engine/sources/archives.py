"""Unpacks an input as a stream: picks the reader for its packing, and words that reader's failures."""

import tempfile
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import IO

from engine.errors import InputError, ReplayError
from engine.sources.arrivals import Chunks
from engine.sources.compression import decompress

CHUNK_BYTES = 1 << 20  # each piece costs the unpacking thread a wait for the GIL, so pieces are large


def unpack(name: str, kind: str, chunks: Chunks, descriptor: int | None) -> Generator[bytes, None, None]:
    """Yield the unpacked content. `descriptor`, if given, is the same input as a file that can seek."""
    try:
        if kind in ("gzip", "bzip2", "xz", "zstd"):
            yield from decompress(name, kind, chunks, CHUNK_BYTES)
        elif kind in ("zip", "7z"):
            yield from _extract(name, kind, chunks, descriptor)
        else:
            raise InputError(f"{name}: {kind} files are not supported: unpack it first")
    except (ReplayError, MemoryError):
        raise
    except Exception as error:  # on damaged data, the libraries raise errors of many kinds
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"{name}: the {kind} data is cut off, damaged or unreadable ({cause})") from None


@contextmanager
def seekable_file(name: str, chunks: Chunks, descriptor: int | None) -> Iterator[IO[bytes]]:
    """Open the input as a file, at its start. With no descriptor, wait until all of it is on disk."""
    with _open(name, descriptor) as file:
        for _ in _fill(name, file, chunks, descriptor):
            pass
        yield file


def _extract(name: str, kind: str, chunks: Chunks, descriptor: int | None) -> Chunks:
    """Yield an archive's one file. Its index is at its end, so a pipe goes to disk first."""
    if kind == "7z":
        from engine.sources.sevenzip import extract  # each is slow to import, and gzip needs neither
    else:
        from engine.sources.zip import extract
    with _open(name, descriptor) as file:
        yield from _fill(name, file, chunks, descriptor)
        yield from extract(name, file, CHUNK_BYTES)


def _open(name: str, descriptor: int | None) -> IO[bytes]:
    if descriptor is not None:
        return open(descriptor, "rb", buffering=0, closefd=False)
    with _spooling(name):
        return tempfile.TemporaryFile(buffering=0)  # or closing it would fail again on a full disk


def _fill(name: str, file: IO[bytes], chunks: Chunks, descriptor: int | None) -> Chunks:
    """Copy a pipe to the file. Each wait yields an empty chunk, so that the caller can give up."""
    if descriptor is None:
        for chunk in chunks:
            if not chunk:
                yield b""
            with _spooling(name):
                while chunk:
                    chunk = chunk[file.write(chunk) :]
    file.seek(0)


@contextmanager
def _spooling(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{name}: cannot be copied to a temporary file: {error.strerror or error}: "
            "set TMPDIR to a folder with room"
        ) from None
