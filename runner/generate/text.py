"""A flow written in each text format."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import islice
from typing import NamedTuple

from engine import OrderBook
from engine.formats.tables.text.header import BOOKING_HEADER
from runner.generate.shapes import Message


def _xml(messages: Iterator[Message]) -> Iterator[str]:
    for book, order_id, terms in messages:
        if terms:
            side, price, volume = terms
            yield (
                f'<AddOrder book="{book}" operation="{side}" price="{price.rjust(6)}" '
                f'volume="{volume}" orderId="{order_id}" />\r\n'
            )
        else:
            yield f'<DeleteOrder book="{book}" orderId="{order_id}" />\r\n'


def _csv(messages: Iterator[Message]) -> Iterator[str]:
    for book, order_id, terms in messages:
        if terms:
            yield f"NEW,{book},{order_id},{terms[0]},{terms[1]},{terms[2]},LIMIT\n"
        else:
            yield f"CANCEL,{book},{order_id},,,,\n"


def _lines(messages: Iterator[Message]) -> Iterator[str]:
    line_of = {}
    for line, (_, order_id, terms) in enumerate(messages, 1):
        if terms:
            line_of[order_id] = line
            yield f"limit {terms[0].lower()} {terms[2]} {terms[1]}\n"
        else:
            yield f"cancel na {line_of.pop(order_id)} 0.00\n"


def _numeric(messages: Iterator[Message]) -> Iterator[str]:
    for _, order_id, terms in messages:
        yield f"0,{order_id},{terms[0] == 'SELL':d},{terms[2]},{terms[1]}\n" if terms else f"1,{order_id}\n"


def _booking(messages: Iterator[Message]) -> Iterator[str]:
    """Yield `booking` rows. The flow is matched meanwhile, to leave out the cancels that it would refuse."""
    books: dict[str, OrderBook] = {}
    cancellable: dict[int | str, str] = {}
    for row, (book, order_id, terms) in enumerate(messages):
        if terms:
            if book not in books:
                books[book] = OrderBook()
            side, price, volume = terms
            cancellable[order_id] = cells = f"{side[0]},{price},{volume}"
            for trade in books[book].add(side, price, volume, id=order_id).trades:
                cancellable.pop(trade.taker, None)
                cancellable.pop(trade.maker, None)
        elif cells := cancellable.pop(order_id, ""):
            books[book].cancel(order_id)
        else:
            continue
        time = datetime(2024, 1, 2, 9) + timedelta(milliseconds=row)
        yield (
            f"{order_id * 0x9E3779B97F4A7C15F39CC0605CEDC835 % 2**128:032x},{book},USD,{cells},"
            f"portfolio{order_id % 5 + 1},{'NEW' if terms else 'CANCEL'},Account{order_id % 3 + 1},"
            f"Strategy{order_id % 4 + 1},User{order_id % 7 + 1},"
            f"{time.isoformat('T', 'microseconds')},20240104\n"
        )


class TextFormat(NamedTuple):
    head: str
    lines: Callable[[Iterator[Message]], Iterator[str]]
    tail: str = ""


TEXT_FORMATS = {
    "xml": TextFormat('<?xml version="1.0" encoding="UTF-8"?>\r\n<Orders>\r\n', _xml, "</Orders>\r\n"),
    "csv": TextFormat("action,book,id,side,price,volume,type\n", _csv),
    "booking": TextFormat(BOOKING_HEADER + "\n", _booking),
    "lines": TextFormat("", _lines),
    "numeric": TextFormat("", _numeric),
}


def timed_csv(times: Iterator[str]) -> TextFormat:
    def lines(messages: Iterator[Message]) -> Iterator[str]:
        return (f"{line[:-1]},{time}\n" for line, time in zip(_csv(messages), times, strict=False))

    return TextFormat(TEXT_FORMATS["csv"].head.replace("\n", ",time\n"), lines)


def text_file(text_format: TextFormat, flow: Iterator[Message], messages: int) -> Iterator[bytes]:
    yield text_format.head.encode()
    yield from in_pieces(text_format.lines(flow), messages)
    yield text_format.tail.encode()


def in_pieces(lines: Iterator[str], count: int) -> Iterator[bytes]:
    lines = islice(lines, count)
    while piece := "".join(islice(lines, 4096)):
        yield piece.encode()
