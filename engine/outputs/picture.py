"""`--plot`: bid, ask and trades over the run for the busiest few books, and their final depth."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from typing import Any

import numpy as np

from engine.core.fields import visible
from engine.core.numbers import UNIT
from engine.outputs.answers import Column, Columns, quote_fields, trade_fields
from engine.results import Book

SHOWN_BOOKS = 4
_KEPT_ROWS = 200_000  # of each table. The busiest books keep the most, and only they are drawn
_DRAWN_ROWS = 1500
_DEPTH_LEVELS = 25
_BID, _ASK, _TRADE = "#1b7f5c", "#c23b3b", "#333333"
_NO_TIME = np.iinfo(np.int64).min


class Thinned:
    """An even sample of a table's rows. Whenever it is full, it keeps half of what it has and will get."""

    def __init__(self, fields: Sequence[str], prices: Sequence[str]) -> None:
        self._fields, self._prices = list(fields), prices
        self._row = np.dtype([("seq", "i8"), ("time", "i8"), ("book", "i8"), ("prices", "f8", len(prices))])
        self._parts: list[Any] = []
        self._count, self._share = 0, 1.0
        self._random = np.random.default_rng(1)  # every k-th row would miss books that take turns
        self._books: dict[bytes, int] = {}

    def add(self, table: Columns) -> None:
        columns = dict(zip(self._fields, table.columns, strict=True))
        kept = np.flatnonzero(self._random.random(table.rows) < self._share)
        rows = np.empty(len(kept), self._row)
        rows["seq"] = _numbers(columns["seq"], kept, 0)
        rows["time"] = _numbers(columns["time"], kept, _NO_TIME)
        for index, name in enumerate(self._prices):
            rows["prices"][:, index] = _numbers(columns[name], kept, np.nan, words=2) / UNIT
        ends, text = np.frombuffer(columns["book"].values, "i4"), columns["book"].text
        names = (
            text[start:end] for start, end in zip(ends[kept].tolist(), ends[kept + 1].tolist(), strict=True)
        )
        rows["book"] = [self._books.setdefault(name, len(self._books)) for name in names]
        self._parts.append(rows)
        self._count += len(rows)
        if self._count > _KEPT_ROWS:
            rows = np.concatenate(self._parts)
            self._parts = [rows[self._random.random(len(rows)) < 0.5]]
            self._count, self._share = len(self._parts[0]), self._share / 2

    def rows_of(self, book: str) -> Any:
        rows = np.concatenate([np.empty(0, self._row), *self._parts])
        rows = rows[rows["book"] == self._books.get(book.encode(), -1)]
        return rows[:: len(rows) // _DRAWN_ROWS + 1]


def _numbers(column: Column, rows: Any, gap: Any, words: int = 1) -> Any:
    is_there = np.unpackbits(np.frombuffer(column.validity, "u1"), bitorder="little")[rows]
    return np.where(is_there, np.frombuffer(column.values, "i8")[rows * words], gap)


class Picture:
    def __init__(self, levels: int) -> None:
        self.quotes = Thinned(list(quote_fields(levels)), ("bid_price_1", "ask_price_1"))
        self.trades = Thinned(list(trade_fields(True)), ("price",))

    def draw(self, books: Mapping[str, Book], path: str) -> bytes:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        with rc_context({"svg.fonttype": "none", "text.parse_math": False, "date.converter": "concise"}):
            figure = Figure(figsize=(10, 0.6 + 2.3 * max(len(books), 1)), layout="constrained")
            grid = figure.subplots(max(len(books), 1), 2, squeeze=False, sharey="row", width_ratios=(4, 1))
            for (name, book), (history, depth) in zip(books.items(), grid, strict=False):
                self._draw_history(history, name, book.messages)
                _draw_depth(depth, book)
            if books:
                figure.legend(
                    *grid[0][0].get_legend_handles_labels(), loc="outside upper right", ncols=3, frameon=False
                )
            picture = BytesIO()
            figure.savefig(picture, format=path.rpartition(".")[2].lower(), dpi=110)
        return picture.getvalue()

    def _draw_history(self, axes: Any, name: str, messages: int) -> None:
        quotes, trades = self.quotes.rows_of(name), self.trades.rows_of(name)
        times = np.concatenate([quotes["time"], trades["time"]])
        is_timed = len(times) and (times != _NO_TIME).all() and times.min() < times.max()

        def along(rows: Any) -> Any:
            return np.maximum.accumulate(rows["time"]).astype("datetime64[ns]") if is_timed else rows["seq"]

        axes.plot(
            along(trades),
            trades["prices"][:, 0],
            ".",
            color=_TRADE,
            markersize=2.5,
            alpha=0.6,
            label="trades",
        )
        for index, (label, colour) in enumerate((("bid", _BID), ("ask", _ASK))):
            axes.step(
                along(quotes),
                quotes["prices"][:, index],
                where="post",
                color=colour,
                linewidth=0.7,
                label=label,
            )
        prices = np.concatenate([quotes["prices"].ravel(), trades["prices"].ravel()])
        if (
            len(prices := prices[~np.isnan(prices)]) > 1
        ):  # a stub quote at an absurd price would flatten the rest
            low, high = np.percentile(prices, (1, 99))
            margin = 0.4 * (high - low) or 0.01 * abs(high) or 1
            axes.set_ylim(low - margin, high + margin)
        axes.set_title(f"{visible(name)[:60]}: {messages:,} messages", loc="left", fontsize=10)
        axes.set(xlabel=None if is_timed else "message", ylabel="price")
        axes.ticklabel_format(axis="y", useOffset=False)


def _draw_depth(axes: Any, book: Book) -> None:
    limits = axes.get_ylim()
    for side, colour in (("BUY", _BID), ("SELL", _ASK)):
        levels = book.depth(side, _DEPTH_LEVELS)
        prices, volumes = (
            [float(level.price) for level in levels],
            np.cumsum([float(level.volume) for level in levels]),
        )
        axes.fill_betweenx(prices, volumes, step="post", color=colour, alpha=0.35)
        axes.plot(volumes, prices, ".", color=colour, markersize=3)
    axes.set_title("final depth", loc="left", fontsize=10)
    axes.set(xlabel="volume up to the price", xlim=(0, None), ylim=limits)
