"""What a run gives out, as bytes or columns. Whatever grows with the input is spelt by compiled code."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol, cast

from engine.core import native
from engine.results import Book

if TYPE_CHECKING:
    from engine.outputs.row_texts import RowWriter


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


def fastest_row_writer(levels: int, volume_places: int) -> "RowWriter":
    if native.is_built():
        from engine.outputs.compiled._writers import RowWriter
    else:
        from engine.outputs.row_texts import RowWriter
    return RowWriter(levels, volume_places)
