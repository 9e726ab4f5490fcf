"""The comparisons as a page. It gives the answer first."""

from collections.abc import Mapping, Sequence

from runner.compare.speedups import Comparison, Row
from runner.compare.verdict import answer, choice, differs_from_one_process, doubts, rate
from runner.text import counted
from runner.views.page import Page

_HEADS = f"{'messages/s':>23}{'speed-up':>13}{'predicted':>10}{'error':>6}{'wait':>8}  limited by"


def page_of(comparisons: Mapping[str, Comparison]) -> Page:
    """Several comparisons are told apart by their keys."""
    page = Page()
    prefixes = [f"{key}: " if len(comparisons) > 1 else "" for key in comparisons]
    named = list(zip(prefixes, comparisons.values(), strict=True))
    for number, (prefix, comparison) in enumerate(named):
        page.paragraph(" " if number else "Answer", prefix + answer(comparison), "bold")
    for doubt in doubts(list(comparisons.values())):
        page.paragraph("Warning", doubt, "yellow")
    for comparison in comparisons.values():
        page.line()
        page.paragraph("Input", _input(comparison))
        for rows in comparison.families():
            _table(page, rows)
    page.line()
    page.paragraph("Method", _method(named[0][1]))
    for number, (prefix, comparison) in enumerate(named):
        best = choice(comparison)
        advice = f"{prefix}{best.way.options()}: {rate(best.messages_per_second)} messages a second"
        page.paragraph(" " if number else "Use", advice, "bold green")
    return page


def _input(comparison: Comparison) -> str:
    measured = comparison.measured
    messages = counted(measured.messages, "message")
    amount = messages if measured.is_whole else f"the first {messages} (--repeats N runs them all)"
    return (
        f"{comparison.name}: {amount}, {counted(len(measured.book_messages), 'book')}. "
        f"{counted(measured.repeats, 'run')} each way, all with digest {comparison.rows[0].digest[:12]}."
    )


def _method(comparison: Comparison) -> str:
    return (
        f"medians of interleaved runs on {counted(comparison.cores, 'core')}; ± is half their range. "
        "A prediction sees only one process and short calibration runs. Messages go in batches of about "
        f"{comparison.rows[0].messages_per_batch:,.0f}, and the wait is from reading one to its result."
    )


def _table(page: Page, rows: Sequence[Row]) -> None:
    page.line()
    page.line((rows[0].way.parts, "bold"))
    page.line((_HEADS, "bright_black"))
    for row in rows:
        style = "" if not differs_from_one_process(row) else "green" if row.speedup > 1 else "red"
        predicted = f"{row.predicted_speedup:.2f}x {row.prediction_error:>+5.0%}" if row.way.workers else ""
        page.line(
            f"{row.way.who:<11} {row.messages_per_second:>11,.0f} ",
            (f"±{row.spread:.0%}".ljust(5), "bright_black"),
            (f" {row.speedup:>5.2f}x", style),
            f" {predicted:>15} {_duration(row.latency):>7}  {row.limit}",
        )


def _duration(seconds: float) -> str:
    return f"{seconds * 1000:.{seconds < 0.01:d}f} ms" if seconds < 1 else f"{seconds:.1f} s"
