"""Compressed files and archives, unpacked as a stream."""

import os
from collections.abc import Generator, Iterable
from contextlib import ExitStack
from typing import IO, Any

from engine.errors import InputError, ReplayError
from engine.sources.arrivals import CHUNK_BYTES, Chunks


def unpack(name: str, kind: str, chunks: Chunks, descriptor: int | None) -> Generator[bytes, None, None]:
    """The content. `descriptor`, if there is one, is the same bytes as a file that can seek."""
    try:
        if kind in ("gzip", "bzip2", "xz"):
            yield from _decompress(kind, chunks)
        elif kind in ("zip", "7z"):
            yield from _extract(name, kind, chunks, descriptor)
        else:
            raise InputError(f"{name}: {kind} files are not supported: unpack it first")
    except (ReplayError, MemoryError):
        raise
    except Exception as error:  # on damaged data, the libraries raise errors of many kinds
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(f"{name}: the {kind} data is cut off, damaged or unreadable ({cause})") from None


def locked(name: str) -> InputError:
    return InputError(f"{name}: the archive needs a password: unpack it first")


def only_member(name: str, members: Iterable[str]) -> str:
    """The one file in an archive, not counting what macOS adds."""
    files = [m for m in members if not m.startswith("__MACOSX/") and os.path.basename(m) != ".DS_Store"]
    if not files:
        raise InputError(f"{name}: the archive holds no file")
    if len(files) > 1:
        listed = ", ".join(files[:20]) + (", ..." if len(files) > 20 else "")
        raise InputError(f"{name}: the archive holds {len(files)} files ({listed}): unpack the one to replay")
    return files[0]


def _decompressor(kind: str) -> Any:
    if kind == "gzip":
        import zlib

        return zlib.decompressobj(wbits=31)
    if kind == "bzip2":
        import bz2

        return bz2.BZ2Decompressor()
    import lzma

    return lzma.LZMADecompressor()


def _decompress(kind: str, chunks: Chunks) -> Chunks:
    """Not `bz2.open` or `lzma.open`: they take a damaged second stream for the end of the file."""
    stream = None
    for data in chunks:
        if not data:
            yield b""
        while data := data if stream else data.lstrip(b"\0"):  # streams may be padded apart
            stream = stream or _decompressor(kind)
            while not stream.eof and (out := stream.decompress(data, CHUNK_BYTES)):
                yield out
                data = getattr(stream, "unconsumed_tail", b"")  # only zlib hands its input back
            data, stream = (stream.unused_data, None) if stream.eof else (b"", stream)
    if stream:
        raise EOFError("it ends before its end marker")


def _extract(name: str, kind: str, chunks: Chunks, descriptor: int | None) -> Chunks:
    with ExitStack() as stack:
        file: IO[bytes]
        if descriptor is None:  # an archive's index is at its end, so a pipe goes to disk first
            import tempfile

            file = stack.enter_context(tempfile.TemporaryFile())
            file.writelines(chunks)
        else:
            file = stack.enter_context(open(descriptor, "rb", closefd=False))
        file.seek(0)
        if kind == "7z":
            from engine.sources.sevenzip import extract_7z

            yield from extract_7z(name, file)
            return
        import zipfile

        archive = stack.enter_context(zipfile.ZipFile(file))
        member = only_member(name, (info.filename for info in archive.infolist() if not info.is_dir()))
        if archive.getinfo(member).flag_bits & 1:
            raise locked(name)
        content = stack.enter_context(archive.open(member))
        while chunk := content.read(CHUNK_BYTES):
            yield chunk
