"""The whole stream of a run on this machine: several files one after another, or Python objects."""

import os
import stat
from collections.abc import Generator, Iterable
from contextlib import closing
from typing import Any

from engine.core.batch import Parcel
from engine.core.options import Options
from engine.errors import InputError
from engine.formats.relay import NextSlot, Reading
from engine.sources.source import STANDARD_INPUT, Source, unreadable


def check_same_stream(first_format: str, name: str, format_name: str) -> None:
    """The other formats have rules or output of their own, which would not fit the rest of the stream."""
    if format_name != first_format and {format_name, first_format} != {"xml", "csv"}:
        raise InputError(f"{name}: it is {format_name}, which cannot follow {first_format} in one stream")


def _fingerprint(path: str) -> tuple[int, int] | None:
    """The size and time of a file that can be read again; None for a pipe or a terminal."""
    if path == STANDARD_INPUT or path.startswith(("/dev/stdin", "/dev/fd/")):
        return None
    try:
        status = os.stat(path)
    except OSError as error:
        raise unreadable(path, error) from None
    return (status.st_size, status.st_mtime_ns) if stat.S_ISREG(status.st_mode) else None


class Inputs:
    def __init__(self, paths: list[str], messages: Iterable[Any], options: Options) -> None:
        self._paths, self._messages, self._options = paths, messages, options
        self._fingerprints = [_fingerprint(path) for path in paths]  # also finds a missing file at once
        self._first = Source(paths[0], options.format) if paths else None
        self.format = self._first.format if self._first else "messages"
        self.is_compressed = bool(self._first and self._first.is_compressed)
        sizes = [fingerprint[0] if fingerprint else 0 for fingerprint in self._fingerprints]
        self.size = sum(sizes) if all(sizes) else 0
        self.bytes_read = 0
        self.thread_seconds = 0.0

    def can_replay(self) -> bool:
        """Whether reading again would give the same stream."""
        return (
            bool(self._paths)
            and all(self._fingerprints)
            and self._fingerprints == list(map(_fingerprint, self._paths))
        )

    def close(self) -> None:
        if self._first:
            self._first.close()

    def parcels(
        self, threads: int, next_slot: NextSlot | None = None
    ) -> Generator[Parcel | None, None, None]:
        if not self._paths:
            from engine.formats.tables.objects import read_objects

            yield from read_objects(self._messages, self._options)
        earlier_lines = earlier_bytes = 0
        self.thread_seconds = 0.0
        for path in self._paths:
            source, self._first = self._first or Source(path, self._options.format), None
            with closing(source):
                check_same_stream(self.format, source.name, source.format)
                reading = Reading(source, self._options, threads, earlier_lines, next_slot)
                try:
                    with closing(iter(reading)) as parcels:
                        for parcel in parcels:
                            self.bytes_read = earlier_bytes + reading.bytes_read
                            yield parcel
                finally:
                    self.thread_seconds += reading.thread_seconds
            earlier_lines += reading.lines
            earlier_bytes += source.size
