"""The run report."""

import sys
from contextlib import suppress

from engine import Report
from runner.text import counted
from runner.views.page import Page, bar

LIMITS = {
    "parsing": "reading the input is the largest cost",
    "matching": "the books are the largest cost",
    "output": "writing trades and events is the largest cost",
    "routing and output": "the dispatcher's own thread is the busiest",
    "too few cores": "every core is busy, so more workers would not help",
    "too few workers": "each worker is busy, and there are cores to spare",
    "too few books": "a book is never split, so some workers have less to do",
    "one hot book": "its owner does most of the matching",
    "the GIL": "Python code runs on one thread at a time",
    "start-up": "starting the workers takes longer than the work",
}
_CONSISTENCY = (
    "Each book has one owner and gets its messages in stream order, so no lock is needed and the result "
    "is that of one process. There is no order between books until the end."
)
_SHOWN_WORKERS = 16


def print_report(report: Report) -> None:
    page = Page()
    page.line()
    page.line(
        (f"Replayed {counted(report.messages, 'message')} in {report.seconds:.3f} s", "bold"),
        ": ",
        (f"{counted(round(report.messages / report.seconds), 'message')} a second", "bold green"),
    )
    page.line()
    outcome = f"{counted(report.trades, 'trade')}, volume {report.volume:,}"
    page.paragraph("Result", f"{outcome}; {report.rejected:,} rejected, {report.ignored:,} ignored")
    page.paragraph("Engine", _engine(report))
    if report.recoveries:
        times = counted(report.recoveries, "time")
        page.paragraph("Recovered", f"a worker died, and the run recovered by replay {times}", "yellow")
    page.paragraph("Limited by", f"{report.limit}: {LIMITS[report.limit]}")
    page.paragraph("Digest", report.digest, "bright_black")
    _stages(page, report)
    _workers(page, report)
    page.line()
    page.paragraph("Consistency", _CONSISTENCY)
    with suppress(OSError):
        page.print(sys.stderr)


def _engine(report: Report) -> str:
    where = counted(report.workers, f"{report.backend} worker") if report.workers else "one process"
    text = f"{report.format}, {report.parser} parser, {report.kernel} kernel, {where}"
    if (
        report.parser == "native"
        and (slow := report.messages - report.scanned) > 100 + report.messages // 100
    ):
        text += f". The Python parser read {counted(slow, 'message')} that the compiled one could not take"
    return text


def _stages(page: Page, report: Report) -> None:
    page.line()
    page.line(
        (f"{'Stage':<13}{'seconds':>7}", "bold"),
        ("  of processor time; start is on the clock", "bright_black"),
    )
    for name, seconds in report.stages._asdict().items():
        if report.workers or name != "route":
            page.line(f"  {name:<11}{seconds:7.3f}  ", *bar(seconds / (sum(report.stages) or 1), 30))


def _workers(page: Page, report: Report) -> None:
    page.line()
    page.line((f"{'Worker':<11}{'books':>9}{'messages':>14}{'busy':>7}", "bold"))
    shown = sorted(range(len(report.loads)), key=lambda worker: -report.loads[worker].messages)[
        :_SHOWN_WORKERS
    ]
    for worker in sorted(shown):
        load = report.loads[worker]
        name, share = str(worker) if report.workers else "main", load.seconds / report.seconds
        page.line(f"  {name:<9}{load.books:>9,}{load.messages:>14,}{share:>7.0%}  ", *bar(share, 30))
    if hidden := len(report.loads) - len(shown):
        page.line(f"  and {hidden} less busy; --json lists them all")
    books = sum(load.books for load in report.loads)
    if report.workers and (idle := sum(not load.books for load in report.loads)):
        why = (
            "there are fewer books than workers"
            if books < report.workers
            else "no book's name hashed to them"
        )
        page.line((f"  {idle} of {report.workers} workers sat idle: {why}.", "yellow"))
