"""What a run gives out, as bytes or columns. Whatever grows with the input is formatted by compiled code."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

from engine.layouts.batch import Buffer
from engine.results import Book
from engine.support import native

if TYPE_CHECKING:
    from engine.outputs.row_texts import RowWriter
    from engine.outputs.tables import Layout, Table


class BookTexts(Protocol):
    """Both `book_texts` and its compiled twin offer these."""

    digest_text: Callable[[bytes, bytes], bytes]
    printed_text: Callable[[bytes, int, int], bytes]
    json_text: Callable[[bytes, int], bytes]
    public_book: Callable[[bytes, int], Book]


class RowTexts(Protocol):
    """Both `row_texts` and its compiled twin offer these."""

    RowWriter: Callable[["Layout"], "RowWriter"]
    rows_before: Callable[[Buffer, "Table", int], tuple[int, int]]


def _fastest(twin: str) -> object:
    return import_module(f"engine.outputs.{'compiled._writers' if native.is_built() else twin}")


def fastest_book_texts() -> BookTexts:
    return cast(BookTexts, _fastest("book_texts"))


def fastest_row_texts() -> RowTexts:
    return cast(RowTexts, _fastest("row_texts"))
