"""What the files of one stream must have in common."""

from typing import NamedTuple

from engine.errors import InputError
from engine.formats.common.reader import Reader
from engine.layouts.position import Position
from engine.values.known_formats import format_named


class StreamInfo(NamedTuple):
    """What the opening of a stream settles for all of it."""

    format: str
    rules: str
    volume_places: int
    has_times: bool
    is_own_table: bool  # of the user's own design, so that options can change how it is read
    size: int = 0  # in bytes; 0 if unknown
    is_empty: bool = False  # nothing at all was given

    @classmethod
    def of(cls, reader: Reader, size: int) -> "StreamInfo":
        return cls(
            reader.format, reader.rules, reader.volume_places, reader.has_times, reader.is_own_table, size
        )


def after_opening(reader: Reader) -> Position:
    """Give the position after a file's opening rows, which is enough to open the next file with."""
    return Position(reader.start.messages + reader.opening_rows, learnt=reader.learnt.now)


def check_same_stream(first: StreamInfo, name: str, later: StreamInfo) -> None:
    """Raise InputError if a later file's format or rules cannot follow those of the first."""
    if later.format != first.format and not all(format_named(each.format).mixes for each in (first, later)):
        raise InputError(f"{name}: it is {later.format}, which cannot follow {first.format} in one stream")
    if later.rules != first.rules:
        its, earlier = ("orders", "events") if first.rules == "feed" else ("events", "orders")
        raise InputError(
            f"{name}: its rows are {its}, and those before it {earlier}: "
            "give --events to apply them all, or --match to match them"
        )
