"""Merges the shards' trades back into stream order, as rows or as CSV."""

from collections.abc import Callable, Sequence
from operator import itemgetter

from engine.core import native
from engine.core.batch import FILL, Buffer, load_id, split_names
from engine.core.messages import SIDE_NAMES, public_id
from engine.core.prices import price_text

HEADER = b"seq,book,taker,maker,side,price,volume\n"

# One shard's FILL records, and the text ids in them.
Fills = tuple[Buffer, bytes]
# seq, book, taker, maker, side, price, volume, taker_left, maker_left
Row = tuple[int, str, int | str, int | str, str, int, int, int, int]
ToCsv = Callable[[int, bytes, Sequence[Fills]], bytes]


def merged(first_seq: int, names: bytes, shards: Sequence[Fills]) -> list[Row]:
    """One batch's trades in stream order. All those of one message come from one shard, in order."""
    books = [name.decode() for name in split_names(names)]
    rows: list[Row] = []
    for fills, text in shards:
        for fill in FILL.iter_unpack(fills):
            taker, maker, price, volume, taker_left, maker_left, _, _, position, book, side = fill
            if text:
                taker, maker = public_id(load_id(taker, text)), public_id(load_id(maker, text))
            seq, name = first_seq + position, SIDE_NAMES[side]
            rows.append((seq, books[book], taker, maker, name, price, volume, taker_left, maker_left))
    return sorted(rows, key=itemgetter(0))


def csv_cell(value: int | str) -> str:
    """A cell that a spreadsheet shows as text and never runs as a formula.

    >>> print(csv_cell("=1+1"), csv_cell('a "b", c'))
    '=1+1 "a ""b"", c"
    """
    if isinstance(value, int):
        return str(value)
    if value.startswith(("=", "+", "-", "@")):
        value = "'" + value
    return '"' + value.replace('"', '""') + '"' if any(mark in value for mark in ',"\r\n') else value


def to_csv(first_seq: int, names: bytes, shards: Sequence[Fills]) -> bytes:
    return "".join(
        f"{seq},{csv_cell(book)},{csv_cell(taker)},{csv_cell(maker)},{side},{price_text(price)},{volume}\n"
        for seq, book, taker, maker, side, price, volume, _, _ in merged(first_seq, names, shards)
    ).encode()


def fastest_to_csv() -> ToCsv:
    if not native.is_built():
        return to_csv
    from engine.outputs import _trades

    return _trades.TradeLog().to_csv
