"""Puts the shards' snapshots together into the result of a replay."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from hashlib import sha256
from time import perf_counter

from engine.core.collector import collector_paused
from engine.core.fields import Memo
from engine.core.options import AGGREGATE_COLUMNS, Options
from engine.core.prices import price_text
from engine.formats import FORMATS
from engine.matching.aggregate import Totals
from engine.matching.interface import BookState
from engine.outputs.trades import Row
from engine.results import Book, Report, Result, Stages, Trade, WorkerLoad, decimal_prices, public_order
from engine.sharding import Finished
from engine.sharding.coordinator import Coordinator
from engine.timing.model import Setup, is_mostly_scanned, predict

_split_at_numbers = re.compile("([0-9]+)").split


@collector_paused()
def summarise(
    options: Options, coordinator: Coordinator, finished: Finished, keys: Sequence[str], started: float
) -> Result:
    snapshots = finished.snapshots
    states = sorted(
        (state for each in snapshots for state in each.books), key=lambda s: natural(s[0].decode())
    )
    books = {state[0].decode(): _book(state) for state in states}
    loads = [
        WorkerLoad(len(each.books), sum(book[1] for book in each.books), each.seconds) for each in snapshots
    ]
    matching = sum(load.seconds for load in loads)
    stages = Stages(
        finished.start_seconds, finished.parse_seconds, finished.route_seconds, matching, coordinator.seconds
    )
    has_scanner = coordinator.format in FORMATS and FORMATS[coordinator.format].has_scanner
    parser = options.parser if has_scanner else "python"
    is_scanned = is_mostly_scanned(coordinator.scanned, coordinator.messages)
    setup = Setup(
        str(options.backend),
        finished.workers,
        is_scanned,
        options.kernel == "native",
        finished.cores,
        finished.parsers,
    )
    limit = predict(stages, setup, [load.messages for load in loads], [state[1] for state in states]).limit
    trades = _trades(coordinator.trade_rows)
    aggregate = _aggregate(keys, (each.totals for each in snapshots))
    report = Report(
        messages=coordinator.messages,
        trades=coordinator.trades,
        volume=coordinator.volume,
        rejected=coordinator.rejected,
        ignored=coordinator.ignored,
        format=coordinator.format,
        parser=parser,
        kernel=options.kernel,
        backend=str(options.backend),
        workers=finished.workers,
        digest=_digest(states),
        scanned=coordinator.scanned,
        recoveries=finished.recoveries,
        limit=limit,
        stages=stages,
        loads=loads,
        warnings=coordinator.warnings,
        seconds=perf_counter() - started,
    )
    return Result(books, report, trades, aggregate, coordinator.rejects)


def natural(text: str) -> tuple[list[str | int], str]:
    """A sort key that puts book-2 before book-10."""
    parts: list[str | int] = list(_split_at_numbers(text))
    parts[1::2] = map(int, parts[1::2])
    return parts, text


def _book(state: BookState) -> Book:
    _, messages, _, _, *sides = state
    buys, sells, stops = (list(map(public_order, orders)) for orders in sides)
    return Book(buys, sells, stops, messages)


def _digest(states: Iterable[BookState]) -> str:
    digest = sha256()
    for name, _, _, trade_hash, buys, sells, stops in states:
        orders = [order[:4] for order in (*buys, *sells)], [stop[:4] for stop in stops]
        digest.update(repr((name, trade_hash, orders)).encode())
    return digest.hexdigest()


def _trades(rows: Sequence[Row]) -> list[Trade]:
    """Each column gets one type and one scale: Polars guesses both from the first rows, and cuts the rest."""
    places = max((len(price_text(price).partition(".")[2]) for price in {row[5] for row in rows}), default=2)
    prices: Memo[int, Decimal] = Memo(lambda units: Decimal(price_text(units, places)))
    as_id = str if any(isinstance(row[2], str) or isinstance(row[3], str) for row in rows) else int
    return [
        Trade(seq, book, as_id(taker), as_id(maker), side, prices[price], volume)
        for seq, book, taker, maker, side, price, volume, _, _ in rows
    ]


def _aggregate(keys: Sequence[str], shards: Iterable[Totals]) -> list[dict[str, str | int | Decimal]]:
    totals: Totals = {}
    for shard in shards:
        for group, row in shard.items():
            totals[group] = [a + b for a, b in zip(totals.get(group, [0] * len(row)), row, strict=True)]
    rows = []
    for group in sorted(totals, key=lambda group: [natural(v) if isinstance(v, str) else v for v in group]):
        open_buy, open_sell, bought, sold = totals[group]
        values: list[str | int | Decimal] = [v if isinstance(v, str) else decimal_prices[v] for v in group]
        values += open_buy, open_sell, bought, sold, bought - sold
        rows.append(dict(zip((*keys, *AGGREGATE_COLUMNS), values, strict=True)))
    return rows
