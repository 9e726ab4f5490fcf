"""The comparison as a page. It gives the answer first."""

from collections.abc import Sequence
from itertools import groupby

from runner.compare.speedups import Comparison, Row
from runner.text import counted
from runner.views.page import Page, bar
from runner.views.report import LIMITS

_NOISE = 0.05  # a smaller difference is called none, however steady the runs were
_BUSY_CORES = 0.25


def add_comparison(page: Page, comparison: Comparison) -> None:
    measured = comparison.measured
    families = [list(rows) for _, rows in groupby(comparison.rows, key=lambda row: row.way.family)]
    page.paragraph(
        "Answer", answer(max(families, key=lambda rows: max(row.messages_per_second for row in rows))), "bold"
    )
    if measured.cores_taken > _BUSY_CORES:
        page.paragraph(
            "Warning",
            f"other programs were using the processor ({measured.cores_taken:.1f} of "
            f"{counted(comparison.cores, 'core')}), so these figures are doubtful. Try again when it is idle.",
            "yellow",
        )
    messages = counted(measured.messages, "message")
    amount = messages if measured.is_whole else f"the first {messages} (--repeats N runs them all)"
    page.paragraph("Input", f"{comparison.name}: {amount}, {counted(len(measured.book_messages), 'book')}")
    for rows in families:
        page.line()
        page.line(
            (
                f"{rows[0].way.parser} parser, {rows[0].way.kernel} kernel, {rows[0].way.backend} backend",
                "bold",
            )
        )
        _table(page, rows)
    page.line()
    page.paragraph(
        "Method",
        f"median of {counted(measured.repeats, 'interleaved run')} on {counted(comparison.cores, 'core')}, all with "
        f"digest {comparison.rows[0].digest[:12]}; ± is half their range. Messages go in batches of about "
        f"{comparison.rows[0].messages_per_batch:,.0f}, and the wait is from reading one to its result.",
    )
    choice = _simplest_of_the_fastest(comparison.rows)
    page.paragraph("Use", f"{choice.way.options()}: {_rate(choice)} messages a second", "bold green")


def _table(page: Page, rows: Sequence[Row]) -> None:
    heads = f"{'':11} {'messages/s':>10}{'':12}speed-up  predicted {'wait':>7}  limited by"
    page.line((heads, "bright_black"))
    fastest = max(row.messages_per_second for row in rows)
    for row in rows:
        style = "red" if row.speedup < 1 - _NOISE else "green" if row.speedup > 1 + _NOISE else ""
        predicted = f"{row.predicted_speedup:.2f} {row.prediction_error:>+4.0%}" if row.way.workers else ""
        page.line(
            f"{_who(row):<11} {row.messages_per_second:>10,.0f} ",
            (f"±{row.spread:.0%}".ljust(5) + " ", "bright_black"),
            *bar(row.messages_per_second / fastest, 6),
            (f" {row.speedup:>5.2f}x", style),
            f" {predicted:>10} {_duration(row.latency):>7}  {row.limit}",
        )


def _who(row: Row) -> str:
    return counted(row.way.workers, "worker") if row.way.workers else "one process"


def _rate(row: Row) -> str:
    rate = row.messages_per_second
    return f"{rate / 1e6:.1f} million" if rate >= 1e6 else f"{rate:,.0f}"


def _duration(seconds: float) -> str:
    return f"{seconds * 1000:.{seconds < 0.01:d}f} ms" if seconds < 1 else f"{seconds:.1f} s"


def _is_clearly_faster(row: Row, other: Row) -> bool:
    return other.seconds / row.seconds - 1 > max(_NOISE, row.spread + other.spread)


def _simplest_of_the_fastest(rows: Sequence[Row]) -> Row:
    fastest = min(rows, key=lambda row: row.seconds)
    return min(
        (row for row in rows if not _is_clearly_faster(fastest, row)),
        key=lambda row: (row.way.workers, row.seconds),
    )


def answer(rows: Sequence[Row]) -> str:
    """One process, one worker, several workers, and why, for ways that differ only in that."""
    alone = next((row for row in rows if not row.way.workers), None)
    several = min((row for row in rows if row.way.workers > 1), key=lambda row: row.seconds, default=None)
    others = [row for row in rows if row.way.workers == 1] + ([several] if several else [])
    parts = [f"One process replays {_rate(alone)} messages a second"] if alone else []
    for row in others:
        verb = "is" if row.way.workers == 1 else "are"
        if alone and not _is_clearly_faster(row, alone) and not _is_clearly_faster(alone, row):
            parts.append(f"{_who(row)} {verb} no different, within the noise")
        else:
            parts.append(
                f"{_who(row)} {verb} {row.speedup:.2f} times as fast" + ("" if alone else " as one process")
            )
    if len(others) == 2 and not _is_clearly_faster(*others) and not _is_clearly_faster(*others[::-1]):
        parts.append("the noise hides which of those two is better")
    last = others[-1] if others else rows[0]
    return f"{'; '.join(parts)}. With {_who(last)} the limit is {last.limit}: {LIMITS[last.limit]}."
