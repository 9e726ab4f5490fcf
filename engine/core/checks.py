"""The kinds of value that options take. Each check gives the value in its one form, or raises ValueError."""

import os
from collections.abc import Iterable
from io import TextIOBase
from operator import index
from typing import Any, NamedTuple, Protocol


class Writer(Protocol):
    def write(self, data: bytes, /) -> object: ...


class Whole(NamedTuple):
    least: int
    most: int | None = None

    def __call__(self, value: Any) -> int:
        if hasattr(value, "__index__"):  # numpy's integers are no `int`
            number = index(value)
            if number >= self.least and (self.most is None or number <= self.most):
                return number
        bounds = f"of at least {self.least}" if self.most is None else f"from {self.least} to {self.most}"
        raise ValueError(f"must be a whole number {bounds}, not {value!r}")


class Choice(NamedTuple):
    names: tuple[str, ...]

    def __call__(self, value: Any) -> str:
        if value not in self.names:
            raise ValueError(f"must be one of {', '.join(self.names)}, not {value!r}")
        return str(value)


def anything(value: Any) -> Any:
    return value


def names(value: Any) -> tuple[str, ...]:
    """From a list, or from text with commas between them."""
    items = value.split(",") if isinstance(value, str) and value else value
    found = tuple(str(item).strip() for item in items) if isinstance(items, Iterable) else ("",)
    if not all(found):
        raise ValueError(f"takes names, with commas between them or as a list, not {value!r}")
    return found


def path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise ValueError(f"takes a path, not {value!r}")
    return os.fsdecode(value)


def binary_file(value: Any) -> Writer:
    if not hasattr(value, "write") or isinstance(value, TextIOBase):
        raise ValueError("takes a binary file, such as open(path, 'wb')")
    file: Writer = value
    return file
