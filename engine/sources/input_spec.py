"""Tells apart the kinds of source that a caller may give."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from itertools import chain
from typing import Any, NamedTuple

from engine.errors import OptionError
from engine.sources.arrow_streams import schema_and_batches
from engine.sources.callers_code import calling_the_source
from engine.sources.file_objects import FileObject, may_block


def is_frame(source: object) -> bool:
    return hasattr(source, "__arrow_c_stream__") or hasattr(source, "iloc")


def _is_whole_frame(source: object) -> bool:
    """Tell whether a source is a frame whose rows are all in memory, and not a stream of them."""
    kind = type(source)
    is_polars = any(base.__module__.startswith("polars") for base in kind.__mro__)
    return is_frame(source) and (is_polars or hasattr(kind, "iloc") or hasattr(kind, "num_rows"))


def may_wait(source: object) -> bool:
    """Tell whether a source is an object that might keep the run waiting for its next message."""
    if is_frame(source):
        return not _is_whole_frame(source)
    if isinstance(source, Sized | os.PathLike):
        return False
    return may_block(source) if hasattr(source, "read") else isinstance(source, Iterable)


class ArrowStream(NamedTuple):
    chunks: Iterator[Any]  # its schema, and then its batches. An empty `bytes` says that it is waiting


def _nothing() -> None:
    """Stand in for `close`, where nothing was opened."""


class InputSpec(NamedTuple):
    """What a caller asks to replay: paths or, if there are none, a frame, a file object or messages."""

    paths: list[str]
    in_memory: Any = None
    close: Callable[[], None] = _nothing  # what was opened here. What the caller opened stays open

    @classmethod
    def of(cls, source: Any) -> "InputSpec":
        if isinstance(source, cls):
            return source
        if isinstance(source, str | os.PathLike):
            return cls([os.fspath(source)])
        if _is_whole_frame(source):
            return cls([], source)
        if is_frame(source):
            return cls([], ArrowStream(batches := schema_and_batches(source, is_stream=True)), batches.close)
        if hasattr(source, "read"):
            return cls([], FileObject.of(source))
        if isinstance(source, bytes | dict) or not isinstance(source, Iterable):
            cure = ": collect it first" if hasattr(source, "collect") else ""
            raise OptionError(
                f"replay takes paths, a binary file, a frame or messages, not a {type(source).__name__}{cure}"
            )
        items = iter(source)
        for first in items:
            if isinstance(first, str | os.PathLike):
                return cls([os.fspath(path) for path in chain([first], items)])
            if hasattr(first, "read") and hasattr(first, "close"):
                raise OptionError("replay takes one file object: give several files by their paths")
            if type(source) in (list, tuple):
                return cls([], chain([first], items))
            close = _nothing if items is source else getattr(items, "close", _nothing)
            return cls([], _as_yielded(chain([first], items)), close)
        return cls([])

    @property
    def names(self) -> list[str]:
        """The names of the files that it reads."""
        return [self.in_memory.name] if isinstance(self.in_memory, FileObject) else self.paths

    @property
    def rows(self) -> int:
        """The number of rows of a frame that is wholly in memory; otherwise 0."""
        return len(self.in_memory) if _is_whole_frame(self.in_memory) else 0


def _as_yielded(messages: Iterator[Any]) -> Iterator[Any]:
    """Copy each message at once, since a source may fill one mapping or one buffer again and again."""
    with calling_the_source():
        for message in messages:
            if not isinstance(message, tuple) and hasattr(message, "_asdict"):
                message = message._asdict()
            if isinstance(message, dict | Mapping):
                message = dict(message)
                if bytearray in map(type, message.values()):
                    message = {k: bytes(v) if type(v) is bytearray else v for k, v in message.items()}
            yield message
