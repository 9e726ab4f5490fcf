"""`--plot`: bid, ask and trades over the run for the busiest few books, and their final depth."""

import warnings
from collections.abc import Mapping
from io import BytesIO
from typing import Any, NamedTuple

import numpy as np

from engine.outputs.tables import QUOTES, TRADES, Layout
from engine.outputs.thinning import NO_TIME, Thinned
from engine.results import Book, Level
from engine.values.fields import visible

SHOWN_BOOKS = 4
_DRAWN_ROWS = 500  # more would only blur
_SIDES = (("BUY", "bid", "#1f6fb5"), ("SELL", "ask", "#d9622b"))
_STYLE: Any = {
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "date.converter": "concise",
    "svg.fonttype": "none",
    "svg.hashsalt": "shardbook",  # or the ids in an SVG differ from run to run
    "text.parse_math": False,
}


class _Span(NamedTuple):
    """A span is the horizontal axis that all books share."""

    field: str  # "time" or "seq"
    start: int
    last: int
    end: int  # a little past the last row, so that the last quote shows

    def along(self, values: Any) -> Any:
        rising = np.maximum.accumulate(values)
        return rising.astype("datetime64[ns]") if self.field == "time" else rising


def _span_of(tables: list[Any]) -> _Span:
    """Span the rows by time, or by seq if most have no time or matplotlib could not tell them apart."""
    times, seqs = (np.concatenate([rows[field] for rows in tables]) for field in ("time", "seq"))
    times = times[times != NO_TIME]
    is_timed = 2 * len(times) > len(seqs) and int(times.max()) - int(times.min()) >= 10**5
    values = times if is_timed else seqs if len(seqs) else np.zeros(1)
    start, last = int(values.min()), int(values.max())
    return _Span("time" if is_timed else "seq", start, last, min(last + (last - start) // 50 + 1, 2**63 - 1))


class Picture:
    def __init__(self, layout: Layout) -> None:
        self.quotes = Thinned(list(QUOTES.fields(layout)), ("bid_price_1", "ask_price_1"))
        self.trades = Thinned(list(TRADES.fields(layout)), ("price",))

    def draw(self, books: Mapping[str, Book], path: str) -> bytes:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        picture, kind = BytesIO(), path.rpartition(".")[2].lower()
        with rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a book's name may be in any script
            figure = Figure(figsize=(10, 0.9 + 2.1 * max(len(books), 1)), layout="constrained")
            if books:
                self._draw_books(figure, books)
            else:
                figure.text(0.5, 0.5, "no books", ha="center")
            figure.savefig(picture, format=kind, dpi=110, metadata={"Date": None})
        return picture.getvalue()

    def _draw_books(self, figure: Any, books: Mapping[str, Book]) -> None:
        grid = figure.subplots(len(books), 2, squeeze=False, sharey="row", width_ratios=(4, 1))
        rows = [[table.rows_of(name, _DRAWN_ROWS) for table in (self.quotes, self.trades)] for name in books]
        span = _span_of([table for tables in rows for table in tables])
        for (name, book), (quotes, trades), (history, depth) in zip(books.items(), rows, grid, strict=True):
            sides = [book.depth(side) for side, _, _ in _SIDES]
            best = np.array([float(levels[0].price) if levels else np.nan for levels in sides])
            history.set_ylim(_price_range(np.append(quotes["prices"], trades["prices"]), best))
            _draw_history(history, span, quotes, trades, best)
            _draw_depth(depth, sides)
            count = f"{book.messages:,} message{'s' * (book.messages != 1)}"
            history.set(title=f"{visible(name)[:60]}: {count}", ylabel="price")
        grid[-1][0].set_xlabel("time" if span.field == "time" else "message")
        grid[-1][1].set_xlabel("volume up to the price")
        handles, labels = grid[0][0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside upper right", ncols=3, frameon=False)


def _price_range(prices: Any, best: Any) -> tuple[float, float]:
    """Return the price axis's range, without outliers: an absurd stub quote would flatten the rest."""
    prices = np.append(prices, best)
    if not len(prices := np.sort(prices[~np.isnan(prices)])):
        return 0, 1
    low, high = prices[len(prices) // 100], prices[-1 - len(prices) // 100]
    margin = 0.3 * (high - low) or 0.01 * abs(high) or 1
    return low - margin, high + margin


def _draw_history(axes: Any, span: _Span, quotes: Any, trades: Any, best: Any) -> None:
    """Draw a book's quotes and trades. The lines end at the `best` prices, which the sample may lack."""
    quotes, trades = (rows[rows[span.field] != NO_TIME] for rows in (quotes, trades))
    is_sparse = max(len(quotes), len(trades)) < 100
    steps = np.append(quotes[span.field] if len(quotes) else span.start, (span.last, span.end))
    prices = np.vstack([quotes["prices"] if len(quotes) else best, best, best])
    for column, (_, label, colour) in zip(prices.T, _SIDES, strict=True):
        width = 1.5 if is_sparse else 0.8
        axes.step(span.along(steps), column, where="post", color=colour, linewidth=width, label=label)
    dots = {"color": "#222222", "markersize": 7 if is_sparse else 2, "label": "trades"}
    axes.plot(span.along(trades[span.field]), trades["prices"][:, 0], ".", **dots)
    axes.set_xlim(span.along(np.array([span.start, span.end])))
    if span.field == "seq":
        axes.locator_params(axis="x", integer=True, nbins=7)
        axes.xaxis.set_major_formatter("{x:,.0f}")


def _draw_depth(axes: Any, sides: list[list[Level]]) -> None:
    """Draw the depth at the prices in view only, so that other volume does not set the scale."""
    low, high = axes.get_ylim()
    for levels, edge, (_, _, colour) in zip(sides, (low, high), _SIDES, strict=True):
        totals = np.cumsum([float(level.volume) for level in levels])
        prices = np.array([float(level.price) for level in levels])
        in_view = prices >= low if edge == low else prices <= high
        if in_view.any():
            # More steps than pixels would only make the file large.
            steps = np.linspace(0, in_view.sum() - 1, min(in_view.sum(), _DRAWN_ROWS)).round().astype(int)
            prices, totals = np.append(prices[steps], edge), np.append(totals[steps], 0)
            axes.fill_betweenx(prices, totals, step="post", color=colour, alpha=0.45, linewidth=0)
    axes.set(title="final depth", xlim=(0, None))
    axes.locator_params(axis="x", nbins=3)
