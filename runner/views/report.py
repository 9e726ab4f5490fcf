"""The run report. With 4 workers it fits 20 lines of 80 columns, and it ends on its headline."""

import sys
from collections.abc import Sequence
from contextlib import suppress

from engine import Lane, Report
from runner.text import counted, plain_number
from runner.views.page import Page

LIMITS = {
    "parsing": "reading the input is the largest cost",
    "unpacking": "one core unpacks, and the others wait for it",
    "matching": "the books are the largest cost",
    "output": "writing the results is the largest cost",
    "routing and output": "the dispatcher's own thread is the busiest",
    "final books": "spelling and hashing them is the largest cost",
    "slow input": "the run mostly waits for its input to come",
    "too few cores": "work stands ready, and no core is free for it",
    "other programs": "they held cores that this run needed",
    "hand-overs": "no stage is busy; they mostly wait for each other",
    "too few workers": "the others wait for the busiest worker",
    "too few books": "a book is never split between workers",
    "the hash": "several busy books' names fall to the same worker",
    "one hot book": "its owner does most of the matching",
    "the GIL": "Python code runs on one thread at a time",
    "start-up": "starting takes longer than the work",
}
_CONSISTENCY = (
    "Each book has one owner and gets its messages in order, with no lock. The slowest owner sets the pace "
    "for all."
)
_SHOWN_WORKERS = 16
_SHARES = ("working", "waiting", "held", "no core", "blocked")


def print_report(report: Report) -> None:
    page = Page()
    page.line()
    outcome = f"{counted(report.trades, 'trade')}, volume {plain_number(report.volume, ',')}"
    page.paragraph("Result", f"{outcome}; {report.rejected:,} rejected, {report.ignored:,} ignored")
    page.paragraph("Digest", report.digest, "bright_black")
    page.paragraph("Engine", _engine(report))
    page.paragraph("Consistency", _CONSISTENCY)
    if report.recoveries:
        times = counted(report.recoveries, "time")
        page.paragraph("Recovered", f"a worker died, and the run recovered by replay {times}", "yellow")
    stages = report.stages._asdict()
    order = ("start", "unpack", "parse", "route", "match", "gather", "write", "finish")
    spent = (f"{name} {stages[name]:.3f}" for name in order if stages[name] >= 0.0005)
    page.paragraph("Seconds", ", ".join(spent))
    _lanes(page, report)
    page.paragraph("Limited by", f"{report.limit}: {LIMITS[report.limit]}")
    page.line(
        (f"Replayed {counted(report.messages, 'message')} in {report.seconds:.3f} s", "bold"),
        ": ",
        (f"{counted(round(report.messages / report.seconds), 'message')} a second", "bold green"),
    )
    with suppress(OSError):
        page.print(sys.stderr)


def _engine(report: Report) -> str:
    where = counted(report.workers, f"{report.backend} worker") if report.workers else "one process"
    text = f"{report.format}, {report.parser} parser, {report.kernel} kernel, {where}"
    slow = report.messages - report.scanned
    if report.parser == "native" and slow > 100 + report.messages // 100:
        text += f". The slower Python parser had to read {counted(slow, 'message')}"
    return text


def _lanes(page: Page, report: Report) -> None:
    shares = "".join(f"{share:>8}" for share in _SHARES)
    page.line((f"{'Share of time':<13}{'books':>10}{'messages':>16}{shares}", "bold"))
    dispatcher, *others = report.lanes
    if not report.workers:
        _lane(page, report, "one process", [dispatcher], 0)
        return
    _lane(page, report, dispatcher.name, [dispatcher])
    for role in "reader", "writer":
        if threads := [lane for lane in others if lane.name.startswith(role)]:
            _lane(page, report, counted(len(threads), role), threads)
    by_load = sorted(range(report.workers), key=lambda worker: -report.loads[worker].messages)
    busiest = by_load[:_SHOWN_WORKERS]
    for worker in sorted(busiest):
        lane = others[worker - report.workers]
        _lane(page, report, lane.name, [lane], worker)
    if hidden := report.workers - len(busiest):
        page.line(f"  and {hidden} less busy; --json lists them all")
    if idle := sum(not load.books for load in report.loads):
        is_short = all(load.books <= 1 for load in report.loads)
        why = "there are fewer books than workers" if is_short else "no book's name hashed to them"
        page.line((f"  {idle} of {report.workers} workers sat idle: {why}.", "yellow"))


def _lane(page: Page, report: Report, name: str, lanes: Sequence[Lane], worker: int | None = None) -> None:
    """Add a line with the mean of the lanes, as shares of the run."""
    columns = zip(*(lane[1:] for lane in lanes), strict=True)
    shares = (sum(seconds) / len(lanes) / report.seconds for seconds in columns)
    load = "" if worker is None else f"{report.loads[worker].books:>10,}{report.loads[worker].messages:>16,}"
    page.line(f"  {name:<11}{load:>26}" + "".join(f"{share:>8.0%}" for share in shares))
