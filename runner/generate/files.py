"""A whole file: one shape in one format."""

from collections.abc import Iterator

from engine import OptionError
from runner.generate.clock import clock, iso_times
from runner.generate.events import events
from runner.generate.itch import itch_file
from runner.generate.mbo import csv_export, dbn_file, parquet_export
from runner.generate.shapes import SHAPES, Message, exercise, market, touch
from runner.generate.tables import event_log, lobster_file
from runner.generate.text import TEXT_FORMATS, text_file, timed_csv

FORMATS = (*TEXT_FORMATS, "itch", "mbo", "events", "lobster")
# These are no formats of their own to the user: the name of the file asks for them.
MBO_EXPORTS = {"mbo-csv": csv_export, "mbo-parquet": parquet_export}
_ONE_BOOK_FORMATS = ("lines", "numeric", "lobster")
_TIMELESS_FORMATS = ("xml", "lines", "numeric")


def flow_file(
    format_name: str,
    messages: int,
    books: int = 3,
    skew: float = 0.0,
    seed: int = 1,
    *,
    shape: str = "exercise",
    resting: int | None = None,
    times: bool = False,
) -> Iterator[bytes]:
    """Yield a file of exactly `messages` messages, in pieces. `resting` is a fifth of them by default."""
    if resting is not None and shape != "market":
        raise OptionError("--resting needs --shape market")
    if resting is not None and resting > messages:
        raise OptionError(f"--resting {resting} is more than --messages {messages} can build up")
    if times and format_name in _TIMELESS_FORMATS:
        raise OptionError(f"{format_name} has no place for a time: use --times with --format csv")
    if format_name in _ONE_BOOK_FORMATS:
        books = 1  # or books at different prices would trade with each other
    flow = _flow(shape, seed, books, skew, resting or max(messages // 5, 1))
    if format_name == "itch":
        return itch_file(events(flow), clock(seed, messages), messages, books)
    if format_name in ("mbo", *MBO_EXPORTS):
        dbn = dbn_file(events(flow), clock(seed, messages), messages, books)
        return MBO_EXPORTS[format_name](dbn) if format_name in MBO_EXPORTS else dbn
    if format_name in ("events", "lobster"):
        write = event_log if format_name == "events" else lobster_file
        return write(events(flow), clock(seed, messages), messages)
    if times and format_name == "csv":
        return text_file(timed_csv(iso_times(clock(seed, messages))), flow, messages)
    return text_file(TEXT_FORMATS[format_name], flow, messages)


def _flow(shape: str, seed: int, books: int, skew: float, resting: int) -> Iterator[Message]:
    if shape not in SHAPES:
        raise OptionError(f"the shape {shape!r} is not one of {', '.join(SHAPES)}")
    if shape == "market":
        return market(seed, books, skew, resting)
    return (touch if shape == "touch" else exercise)(seed, books, skew)
