"""Compressed streams, unpacked in pieces of bounded size. A library that may be missing is imported late."""

import sys
import zlib
from typing import Protocol

from engine.errors import ReplayError
from engine.sources.arrivals import Chunks

_MAX_GZIP_HEADER_BYTES = 1 << 20
_DEFLATE64_STEP_BYTES = 1 << 10  # at worst this unpacks to 30 MB


class _Decompressor(Protocol):
    """The interface of `bz2`: input that does not fit the output is kept for the next call."""

    @property
    def eof(self) -> bool: ...

    @property
    def unused_data(self) -> bytes: ...

    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


def decompress(name: str, method: str, chunks: Chunks, size: int) -> Chunks:
    """Yield the unpacked content, in pieces of at most `size` bytes."""
    if method == "deflate64":
        return regroup(_inflate64(name, chunks), size)
    return _streams(name, method, chunks, size)


def regroup(chunks: Chunks, size: int) -> Chunks:
    """Join small chunks and cut large ones to `size`, passing on each wait."""
    held = bytearray()
    for chunk in chunks:
        held += chunk
        while len(held) >= (size if chunk else 1):
            yield bytes(memoryview(held)[:size])
            del held[:size]
        if not chunk:
            yield b""
    if held:
        yield bytes(held)


def _streams(name: str, method: str, chunks: Chunks, size: int) -> Chunks:
    """Unpack joined streams. `bz2.open` and `lzma.open` would take a damaged second one for the end."""
    stream: _Decompressor | None = None
    is_first = True
    for data in chunks:
        if not data:
            yield b""
        while data := data if stream or is_first else data.lstrip(b"\0"):  # streams may be padded apart
            stream, is_first = stream or _decompressor(name, method), False
            while not stream.eof and (out := stream.decompress(data, size)):
                yield out
                data = b""
            data, stream = (stream.unused_data, None) if stream.eof else (b"", stream)
    if stream:
        raise EOFError("it ends before its end marker")


def _decompressor(name: str, method: str) -> _Decompressor:
    if method in ("gzip", "deflate"):
        try:
            from isal.igzip_lib import DECOMP_DEFLATE, DECOMP_GZIP, IgzipDecompressor
        except ImportError:
            return _Zlib(31 if method == "gzip" else -15)
        if method == "gzip":
            return _WholeHeader(IgzipDecompressor(DECOMP_GZIP))
        return IgzipDecompressor(DECOMP_DEFLATE)
    if method == "zstd":
        return _Zstd(name)
    if method == "bzip2":
        import bz2

        return bz2.BZ2Decompressor()
    import lzma

    return lzma.LZMADecompressor(lzma.FORMAT_XZ if method == "xz" else lzma.FORMAT_ALONE)


def _missing(name: str, method: str, package: str) -> ReplayError:
    return ReplayError(f"{name}: {method} data needs {package}: run pip install '{package}'")


class _Wrapper:
    """A base for the wrappers that each make one library's decompressor behave as `_Decompressor` says."""

    _stream: _Decompressor

    @property
    def eof(self) -> bool:
        return self._stream.eof

    @property
    def unused_data(self) -> bytes:
        return self._stream.unused_data


class _Zlib(_Wrapper):
    """zlib's decompressor, which must be given its unused input again. The other libraries keep theirs."""

    def __init__(self, wbits: int) -> None:
        self._stream = self._zlib = zlib.decompressobj(wbits)

    def decompress(self, data: bytes, max_length: int) -> bytes:
        return self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)


class _WholeHeader(_Wrapper):
    """ISA-L's decompressor, given a gzip header only when whole: it misreads fields that come in parts."""

    def __init__(self, stream: _Decompressor) -> None:
        self._stream = stream
        self._held: bytes | None = b""

    def decompress(self, data: bytes, max_length: int) -> bytes:
        if self._held is not None:
            data = self._held + data
            if _ends_in_gzip_header(data):
                if len(data) > _MAX_GZIP_HEADER_BYTES:
                    raise ValueError("its header does not end")
                self._held = data
                return b""
            self._held = None
        return self._stream.decompress(data, max_length)


def _ends_in_gzip_header(data: bytes) -> bool:
    if not b"\x1f\x8b".startswith(data[:2]):
        raise ValueError("other data follows it")
    if len(data) < 12:
        return True
    flags, end = data[3], 10
    if flags & 4:  # an extra field, after its length
        end += 2 + int.from_bytes(data[10:12], "little")
    for text in (8, 16):  # a name and a comment, each ended by a zero
        if flags & text and not (end := data.find(0, end) + 1):
            return True
    return len(data) < end + (2 if flags & 2 else 0)  # the header's own checksum


class _Zstd(_Wrapper):
    """A zstd decompressor for any window, as `zstd --long` needs. A lack of memory is not called damage."""

    def __init__(self, name: str) -> None:
        try:
            if sys.version_info >= (3, 14):
                from compression import zstd
            else:
                from backports import zstd
        except ImportError:
            if sys.version_info >= (3, 14):
                raise ReplayError(f"{name}: this Python was built without zstd: unpack it first") from None
            raise _missing(name, "zstd", "backports.zstd") from None
        window = zstd.DecompressionParameter.window_log_max
        self._stream = zstd.ZstdDecompressor(options={window: window.bounds()[1]})
        self._name, self._error = name, zstd.ZstdError

    def decompress(self, data: bytes, max_length: int) -> bytes:
        try:
            return self._stream.decompress(data, max_length)
        except self._error as error:
            if "not enough memory" in str(error):
                raise ReplayError(f"{self._name}: there is not enough memory for its zstd window") from None
            if "Dictionary mismatch" in str(error):
                raise ReplayError(
                    f"{self._name}: the zstd data needs a dictionary: unpack it first"
                ) from None
            raise


def _inflate64(name: str, chunks: Chunks) -> Chunks:
    """Unpack Deflate64 in small steps, since inflate64 cannot pause its output."""
    try:
        from inflate64 import Inflater
    except ImportError:
        raise _missing(name, "Deflate64", "inflate64") from None
    inflater = Inflater()
    step = bytearray(_DEFLATE64_STEP_BYTES)  # reused, since inflate64 never frees an object that it is given
    for part in regroup(chunks, len(step)):
        if is_whole := len(part) == len(step):
            step[:] = part
        if inflater.eof and part.strip(b"\0"):
            raise ValueError("other data follows it")
        if not inflater.eof and (out := inflater.inflate(step if is_whole else part)):
            yield out
