"""The result of a replay in a form that a test can spell out."""

from decimal import Decimal
from typing import NamedTuple

from engine import replay


class Outcome(NamedTuple):
    orders: list[str]  # "X 1 BUY 5@10.5", resting ones and then stops
    trades: list[str]  # "2x1 3@10.5": the taker, the maker, the volume and the price
    rejects: list[tuple[int, str]]
    warning: str


def outcome(source, **options):
    result = replay(source, trades=True, **options)
    return Outcome(
        [
            f"{name} {order.id} {kind or order.side} {_terms(order)}"
            for name, book in result.books.items()
            for kind, orders in (("", book.buy + book.sell), ("STOP", book.stops))
            for order in orders
        ],
        [f"{trade.taker}x{trade.maker} {_terms(trade)}" for trade in result.trades],
        [(reject.line, reject.reason) for reject in result.rejects],
        "\n".join(result.report.warnings),
    )


def _terms(order):
    return f"{Decimal(order.volume).normalize():f}@{order.price.normalize():f}"
