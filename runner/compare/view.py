"""The comparisons as a page. For one input it fits a screen of 24 lines, and gives the answer first."""

import sys
from collections.abc import Sequence

from runner.compare.forecast import FEWEST_MESSAGES, forecast_of
from runner.compare.speedups import Comparison, Row
from runner.compare.verdict import answer, choice, differs_from_one_process, doubts, pays_from
from runner.text import counted
from runner.views.page import Page

_BAR, _LONGEST_NAME = 16, 60


def page_of(comparisons: Sequence[Comparison]) -> Page:
    page = Page()
    for comparison in comparisons:
        if comparison is not comparisons[0]:
            page.line()
        page.paragraph("Answer", answer(comparison), "bold")
        page.paragraph("Input", _input(comparison))
        for rows in comparison.families():
            _table(page, rows)
        _predictions(page, comparison)
        chosen = choice(comparison)
        is_fastest = chosen.seconds == min(row.seconds for row in comparison.rows)
        why = "" if is_fastest else ": no other way is faster by more than the noise"
        page.paragraph("Use", chosen.way.options() + why, "bold")
    if any(comparison.measured.left_out for comparison in comparisons):
        page.paragraph("Left out", "the slow Python kernel: --kernel native,python adds it")
    for doubt in doubts(comparisons)[:1]:
        page.paragraph("Warning", doubt, "yellow")
    return page


def _input(comparison: Comparison) -> str:
    measured, name = comparison.measured, comparison.name
    messages = counted(measured.messages, "message")
    amount = messages if measured.is_whole else f"the first {messages} (--repeats N runs all)"
    return (
        f"{name if len(name) <= _LONGEST_NAME else '...' + name[-_LONGEST_NAME:]}: {amount}, "
        f"{counted(len(measured.book_messages), 'book')}; {counted(measured.repeats, 'run')} each way on "
        f"{counted(comparison.cores, 'core')}, all with digest {comparison.rows[0].digest[:12]}"
    )


def _table(page: Page, rows: Sequence[Row]) -> None:
    """Draw the rows as a table, on a scale of their own, since the kernels differ thirtyfold."""
    page.line(
        (f"{rows[0].way.title:<27}", "bold"), ("messages/s speed-up predicted  limited by", "bright_black")
    )
    block = "█" if "utf" in (sys.stdout.encoding or "utf-8").lower() else "#"
    fastest = max(row.speedup for row in rows)
    for row in rows:
        style = "" if not differs_from_one_process(row) else "blue" if row.speedup > 1 else "yellow"
        predicted = f"{row.predicted_speedup:.2f}x" if row.way.workers else ""
        page.line(
            f"{row.way.who:<12}",
            ((block * max(round(_BAR * row.speedup / fastest), 1)).ljust(_BAR), style),
            f"{_thousands(row.messages_per_second):>7}",
            (f" ±{min(row.spread, 0.99):.0%}".ljust(5), "bright_black"),
            (f"{row.speedup:>5.2f}x", style),
            f"{predicted:>10}  {row.limit}",
        )


def _predictions(page: Page, comparison: Comparison) -> None:
    if (found := forecast_of(comparison.measured)) is None:
        if comparison.measured.basis:
            page.paragraph("Predicted", f"nothing more: that takes at least {FEWEST_MESSAGES:,} messages")
        return
    if length := pays_from(comparison, found):
        page.paragraph("Predicted", f"workers pay from about {length:,} messages")
    else:
        page.paragraph("Predicted", "no length at which workers pay: these runs show no clear gain")
    for cores, workers, speedup, limit in found.ceilings:
        ceiling = f"at most {speedup:.1f}x, with {counted(workers, 'worker')}"
        page.paragraph(" ", f"{cores} cores: {ceiling}; limit: {limit}")
    if check := found.check:
        speedups = f"{check.predicted:.2f}x; measured {check.measured:.2f}x"
        page.paragraph(" ", f"check: 2 cores from a run held to 1: {speedups}")


def _thousands(number: float) -> str:
    return f"{number / 1e6:.1f}M" if number >= 999_500 else f"{number / 1e3:.{number < 9950:d}f}k"
