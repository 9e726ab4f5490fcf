"""The `race` command: what happens when threads share books. Nothing here is part of the engine."""

import json
import sys
from contextlib import closing, nullcontext

from engine import InputError
from engine.values.limits import MAX_WORKERS
from runner.arguments import new_parser, real, whole
from runner.race.disciplines import DISCIPLINES, load, run, sequential
from runner.race.verdicts import Verdict, judge
from runner.samples import check_rereadable, generated
from runner.text import counted
from runner.views.page import Page
from runner.views.progress import ProgressBar


def main(arguments: list[str]) -> None:
    parser = new_parser(
        "race [options] [FILE...]",
        "Run one flow on real threads under four disciplines, and check each result.",
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="default: a generated flow in 3 books")
    add("--threads", "--workers", type=whole(1, MAX_WORKERS), default=4, metavar="N", help="default: 4")
    add(
        "--messages",
        type=whole(1),
        default=200_000,
        metavar="N",
        help="use at most this many (default: 200000)",
    )
    add(
        "--switch-interval",
        type=real(1e-6, 1),
        default=5e-5,
        metavar="SECONDS",
        help="how often Python may switch threads (default: 0.00005; Python's own is 0.005)",
    )
    add("--json", action="store_true", help="print one JSON document and nothing else")
    add("--quiet", action="store_true", help="no progress bar")
    options = parser.parse_intermixed_args(arguments)

    check_rereadable(options.files)
    with nullcontext("") if options.files else generated("exercise", options.messages, 3) as path:
        messages = load(options.files or [path], options.messages)
    name = ", ".join(options.files) or "a generated flow"
    if not messages:
        raise InputError(f"{name}: it has no valid message to race with")
    usual_interval, verdicts = sys.getswitchinterval(), {}
    with closing(ProgressBar("racing", wanted=not options.quiet)) as bar:
        expected = run(sequential, messages, 1, usual_interval)
        verdicts["one thread, in order"] = judge(messages, expected, expected)
        for number, (title, discipline) in enumerate(DISCIPLINES.items()):
            bar.update(number, len(DISCIPLINES), title)
            got = run(discipline, messages, options.threads, options.switch_interval)
            verdicts[title] = judge(messages, expected, got)

    if options.json:
        runs = [{"discipline": title, **verdict._asdict()} for title, verdict in verdicts.items()]
        settings = {"threads": options.threads, "switch_interval": options.switch_interval}
        print(json.dumps({"messages": len(messages), **settings, "runs": runs}))
        return
    page = Page()
    trades = sum(len(book.fills) for book in expected.books.values())
    page.paragraph(
        "Input",
        f"{name}: {counted(len(messages), 'message')} (at most --messages), "
        f"{counted(len(expected.books), 'book')}, "
        f"{counted(trades, 'trade')} when run in order",
    )
    interval = _interval(options.switch_interval, usual_interval)
    page.paragraph("Method", f"{counted(options.threads, 'thread')}, Python kernel. {interval}")
    _table(page, verdicts)
    page.print(sys.stdout)


def _interval(used: float, usual: float) -> str:
    if abs(used - usual) < 1e-7:
        return f"The switch interval is Python's own, {usual * 1000:g} ms."
    change = "shortened to expose races" if used < usual else "lengthened"
    return f"The switch interval is {change}, from {usual * 1000:g} to {used * 1000:g} ms; nothing is staged."


def _table(page: Page, verdicts: dict[str, Verdict]) -> None:
    page.line()
    page.line((f"{'':45}{'broken':>12}{'trades':>11}{'books':>11}", "bold"))
    page.line(
        (f"{'discipline':<33}{'messages/s':>12}{'invariants':>12}{'differing':>11}{'differing':>11}", "bold")
    )
    for title, verdict in verdicts.items():
        counts = sum(verdict.broken_invariants.values()), verdict.trades_differing, verdict.books_differing
        columns = zip(counts, (12, 11, 11), strict=True)
        cells = ((f"{count:>{width},}", "red" if count else "green") for count, width in columns)
        page.line(f"{title:<33}{verdict.messages_per_second:>12,.0f}", *cells)
    for title, verdict in verdicts.items():
        if verdict.broken_invariants or verdict.first_difference:
            page.line()
            page.line((title, "bold"))
        if verdict.broken_invariants:
            broken = (f"{what}: {count:,}" for what, count in verdict.broken_invariants.items())
            page.paragraph("  broken", "; ".join(broken))
        if verdict.first_difference:
            page.paragraph("  first", verdict.first_difference)
    page.line()
    page.paragraph(
        "Reading it",
        "A lock keeps a book whole, but not the order in which threads reach it. Taking one lock in stream "
        "order is exact, and lets one thread work at a time. One owner per book is exact with no lock, "
        "so its threads can become processes. Races vary: a clean row proves nothing about the next run.",
    )
