"""The warnings that only a whole run can show. Most are signs that its input was misread."""

from collections.abc import Iterator

from engine.running.summary import Finished


def last_warnings(finished: Finished) -> Iterator[str]:
    options, stream, _, gathered, publisher, _ = finished
    books, counts, reasons = gathered.books, gathered.counts, publisher.reasons
    missing = set(options.only_books) - {book.name for book in books} if options.only_books else set()
    if unseen := missing - reasons.books:
        yield f"--only names {_listed(unseen)}, and no message has such a book"
    if rejected := missing & reasons.books:
        yield f"--only names {_listed(rejected)}, and every message of such a book was rejected"
    if counts.ignored and stream.rules == "feed":
        yield _unknown_orders(finished)
    is_own_log = stream.is_own_table and stream.rules == "feed"
    if is_own_log and (crossed := [book.name for book in books if book.is_crossed]):
        others = f" (as do {len(crossed) - 1:,} more)" * (len(crossed) > 1)
        yield (
            f"book {crossed[0]!r} ends crossed or locked{others}, since events are applied and not matched. "
            f"If its rows are orders that should trade, give --match{', and not --events' * options.events}"
        )
    if stream.is_own_table and 2 * counts.paired > counts.executions:
        yield (
            f"each trade seems to be given twice: {counts.paired:,} of {counts.executions:,} executions "
            "come in pairs, one for each side with the same volume. If so, the trades are doubled. "
            "To make each trade once, give --match, and let --actions skip the executions"
        )
    if incomplete := reasons.warning(counts.messages, stream.is_own_table):
        yield incomplete


def _listed(names: set[str]) -> str:
    return ", ".join(map(repr, sorted(names)))


def _unknown_orders(finished: Finished) -> str:
    count, resumed = finished.gathered.counts.ignored, finished.resumed
    warning = (
        f"{count:,} message{' is' if count == 1 else 's are'} about unknown orders, and changed no book. "
        "Such an order was entered before the input begins, was rejected, or had already left its book"
    )
    if finished.stream.format == "itch" and resumed and resumed.version == 1:
        return f"{warning}. Or the books are wrong: version 1 of the saved books has no locates, so save anew"
    return warning
