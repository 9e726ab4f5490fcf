"""The `--json` document."""

import json
from typing import Any

from engine import Book, Order, Result


def _order(order: Order) -> dict[str, Any]:
    return {"id": str(order.id), "price": order.price, "volume": order.volume}


def _book(book: Book) -> dict[str, Any]:
    return {
        "buy": list(map(_order, book.buy)),
        "sell": list(map(_order, book.sell)),
        "stops": [{**_order(stop), "side": stop.side} for stop in book.stops],
    }


def print_document(result: Result, with_aggregate: bool) -> None:
    report = result.report
    document: dict[str, Any] = {
        "books": {name: _book(book) for name, book in result.books.items()},
        "report": {
            **report._asdict(),
            "messages_per_second": round(report.messages / report.seconds),
            "stages": report.stages._asdict(),
            "loads": [load._asdict() for load in report.loads],
        },
    }
    if with_aggregate:
        document["aggregate"] = result.aggregate
    print(json.dumps(document, default=lambda price: f"{price:f}"))
