"""The printed books."""

import sys
import time
from collections.abc import Mapping
from itertools import zip_longest

from engine import Book
from runner.text import visible

_BUY_WIDTH, _SELL_WIDTH, _RULE_WIDTH = 15, 9, 34


def book_text(name: str, book: Book) -> str:
    prices = {order.price for order in (*book.buy, *book.sell)}
    places = max((len(f"{price:f}".partition(".")[2]) for price in prices), default=2)
    buys, sells = ([f"{order.volume}@{order.price:.{places}f}" for order in side] for side in book[:2])
    left, right = max([_BUY_WIDTH, *map(len, buys)]), max([_SELL_WIDTH, *map(len, sells)])
    rule = "=" * (_RULE_WIDTH + left - _BUY_WIDTH + right - _SELL_WIDTH)
    rows = [
        f"{buy:>{left}} {'--' if buy else '  '} {sell:>{right}}".rstrip()
        for buy, sell in zip_longest(buys, sells, fillvalue="")
    ]
    return "\n".join([f"book: {visible(name)}", f"{'Buy':>{left}} -- Sell", rule, *rows, "\n"])


def print_books(books: Mapping[str, Book]) -> None:
    sys.stdout.writelines(book_text(name, book) for name, book in books.items())


def print_framed(books: Mapping[str, Book], started: float, completed: float) -> None:
    print(f"Processing started at: {_stamp(started)}\n")
    print_books(books)
    print(f"Processing completed at: {_stamp(completed)}")
    print(f"Processing Duration: {max(completed - started, 0):.3f} seconds")


def _stamp(moment: float) -> str:
    return time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(moment)) + f".{int(moment % 1 * 1000):03}"
