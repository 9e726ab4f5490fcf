"""The comparison as a page."""

from itertools import groupby

from runner.compare.speedups import Comparison, Row
from runner.text import counted
from runner.views.page import Page, bar
from runner.views.report import LIMITS

_NOISE = 0.05  # a smaller difference is called none
_FAR_OFF = 1.5


def comparison_page(comparison: Comparison) -> Page:
    measured, page = comparison.measured, Page()
    messages = counted(measured.messages, "message")
    amount = messages if measured.is_whole else f"the first {messages} (--repeats N runs them all)"
    page.paragraph("Input", f"{comparison.name}: {amount}, {counted(len(measured.book_messages), 'book')}")
    page.paragraph(
        "Method",
        f"median of {counted(measured.repeats, 'interleaved run')} after a warm-up, on "
        f"{counted(comparison.cores, 'core')}; ± is half their range. "
        f"Every run gave digest {comparison.rows[0].digest[:12]}.",
    )
    for (parser, kernel, backend), group in groupby(comparison.rows, key=lambda row: row.way[:3]):
        page.line()
        page.line((f"{parser} parser, {kernel} kernel, {backend} backend", "bold"))
        _table(page, list(group))
    page.line()
    page.paragraph("Use", _advice(comparison.rows), "bold green")
    return page


def _table(page: Page, rows: list[Row]) -> None:
    page.line((f"workers  {'messages/s':>11}{'':21}speed-up predicted  limited by", "bright_black"))
    fastest = max(row.messages_per_second for row in rows)
    for row in rows:
        style = "red" if row.speedup < 1 - _NOISE else "green" if row.speedup > 1 + _NOISE else ""
        page.line(
            f"{row.way.workers:>7}  {row.messages_per_second:>11,.0f} ",
            (f"±{row.spread:.0%}".ljust(5), "bright_black"),
            *bar(row.messages_per_second / fastest, 14),
            (f"{row.speedup:>8.2f}x", style),
            f"{row.predicted_speedup:>9.2f}x  {row.limit}",
        )
    if with_workers := [row for row in rows if row.way.workers]:
        page.paragraph("", _verdict(with_workers))


def _verdict(rows: list[Row]) -> str:
    best = max(rows, key=lambda row: row.speedup)
    losers = [str(row.way.workers) for row in rows if row.speedup < 1 - _NOISE]
    if best.speedup > 1 + _NOISE:
        text = f"Best with {counted(best.way.workers, 'worker')}, at {best.speedup:.2f}x."
        text += f" With {' or '.join(losers)}, workers lose to one process." if losers else ""
    else:  # what stopped the way that had the best chance
        best = max(rows, key=lambda row: row.predicted_speedup)
        text = f"Workers {'lose' if len(losers) == len(rows) else 'gain nothing'} here."
    if best.predicted_speedup > _FAR_OFF * best.speedup:
        return f"{text} That is far below the prediction: something else may be using the cores."
    return f"{text} With {best.way.workers}, the limit is {best.limit}: {LIMITS[best.limit]}."


def _advice(rows: list[Row]) -> str:
    fastest = min(row.seconds for row in rows)
    choice = min(
        (row for row in rows if row.seconds <= fastest * (1 + _NOISE)), key=lambda row: row.way.workers
    )
    return f"{choice.way.options()}: {choice.messages_per_second:,.0f} messages a second"
