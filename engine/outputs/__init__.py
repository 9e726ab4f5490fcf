"""What a run gives out, as bytes or columns. Whatever grows with the input is formatted by compiled code."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol, cast

from engine.layouts.batch import Buffer
from engine.results import Book
from engine.support import native

if TYPE_CHECKING:
    from engine.outputs.row_texts import RowWriter
    from engine.outputs.tables import Layout


class BookTexts(Protocol):
    """What `book_texts` and its compiled twin offer."""

    digest_text: Callable[[bytes, bytes], bytes]
    printed_text: Callable[[bytes, int, int], bytes]
    json_text: Callable[[bytes, int], bytes]
    public_book: Callable[[bytes, int], Book]


def fastest_book_texts() -> BookTexts:
    if native.is_built():
        from engine.outputs.compiled import _writers

        return cast(BookTexts, _writers)
    from engine.outputs import book_texts

    return cast(BookTexts, book_texts)


class RowTexts(Protocol):
    """What `row_texts` and its compiled twin offer."""

    RowWriter: Callable[["Layout"], "RowWriter"]
    rows_before: Callable[[Buffer, int, int], tuple[int, int]]


def fastest_row_texts() -> RowTexts:
    if native.is_built():
        from engine.outputs.compiled import _writers

        return cast(RowTexts, _writers)
    from engine.outputs import row_texts

    return cast(RowTexts, row_texts)
