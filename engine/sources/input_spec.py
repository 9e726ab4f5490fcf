"""Tells apart the kinds of source that a caller may give."""

import os
from collections.abc import Iterable, Sized
from itertools import chain
from typing import Any

from engine.core.tuples import NamedTuple
from engine.errors import OptionError
from engine.sources.file_objects import FileObject, may_block


def is_frame(source: object) -> bool:
    return hasattr(source, "__arrow_c_stream__") or hasattr(source, "iloc")


def may_wait(source: object) -> bool:
    """Whether it is an object that might keep us waiting for its next message."""
    if isinstance(source, Sized | os.PathLike) or is_frame(source):
        return False
    return may_block(source) if hasattr(source, "read") else isinstance(source, Iterable)


class InputSpec(NamedTuple):
    """What a caller asks to replay: paths or, if there are none, a frame, a file object or messages."""

    paths: list[str]
    in_memory: Any = None

    @classmethod
    def of(cls, source: Any) -> "InputSpec":
        if isinstance(source, cls):
            return source
        if isinstance(source, str | os.PathLike):
            return cls([os.fspath(source)])
        if is_frame(source):
            return cls([], source)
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
            return cls([], chain([first], items))
        return cls([])

    @property
    def names(self) -> list[str]:
        """Of the files that it reads."""
        return [self.in_memory.name] if isinstance(self.in_memory, FileObject) else self.paths

    @property
    def rows(self) -> int:
        """Of a frame that is wholly in memory; otherwise 0."""
        is_whole = any(hasattr(type(self.in_memory), name) for name in ("iloc", "height", "num_rows"))
        return len(self.in_memory) if is_whole else 0
