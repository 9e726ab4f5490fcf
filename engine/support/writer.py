"""A caller's binary file as an output."""

import time
from io import RawIOBase
from typing import Protocol

_RETRY_SECONDS = 0.002


class Writer(Protocol):
    def write(self, data: bytes, /) -> object: ...


class WholeWriter:
    """A wrapper that writes all that it is given, although its file may take only a part, or nothing yet."""

    def __init__(self, file: Writer) -> None:
        self._file = file

    def write(self, data: bytes) -> None:
        rest = memoryview(data)
        taken = self._write_some(data)
        while rest := rest[taken:]:
            if not taken:
                time.sleep(_RETRY_SECONDS)
            taken = self._write_some(bytes(rest[: 1 << 16]))

    def _write_some(self, data: bytes) -> int:
        try:
            taken = self._file.write(data)
        except BlockingIOError as error:
            return getattr(error, "characters_written", 0)
        if type(taken) is int and taken > 0:
            return min(taken, len(data))
        return 0 if isinstance(self._file, RawIOBase) else len(data)  # many a `write` returns nothing
