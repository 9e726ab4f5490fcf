"""What the Python readers have in common. They state the rules of the formats."""

from collections.abc import Iterator
from typing import Any

from engine.errors import InputError, OptionError, at_line
from engine.formats.common.builder import BatchBuilder
from engine.formats.common.learnt import Learnt
from engine.formats.common.scan_plan import ScanPlan
from engine.layouts.position import Position
from engine.options import Options
from engine.sources.source import Source
from engine.values.fields import Memo, parse_price, parse_volume, quoted
from engine.values.limits import OPENING_ROWS
from engine.values.messages import ONLY_BOOK

# The size of a batch. Each costs some Python and some wake-ups, and a larger one more memory and latency.
BATCH_MESSAGES = 60_000


class Reader:
    """Cuts its input into blocks, and puts the messages of a stretch of a block into `builder`."""

    format: str  # its key in `known_formats`
    rules = "orders"  # or "booking" or "feed"
    has_times = is_table = False
    is_own_table = False  # of the user's own design, so its words and its rules are not fixed
    may_pause = False  # before its opening rows have all come
    sample: Any = b""  # the start of the input, from which it settled how to read
    only_book = ONLY_BOOK  # for messages that name none
    midnight = 0  # of the day that its times of day are on
    needs_start = False  # it leans on the stream before it, as to make up ids; Dask then reads in turn
    opening_rows = OPENING_ROWS  # fewer if the input had no more, and more could change how it is read
    longest_stretch = 1 << 16  # too little for its messages to overflow a batch

    def __init__(self, name: str, options: Options, start: Position, source: Source | None = None) -> None:
        self.name, self.options, self.source = name, options, source
        if not self.is_table:
            self.check_has_no_tags()
            if options.actions or (options.events and self.rules != "feed"):
                raise OptionError(f"{name}: --actions and --events are for tables, and this is {self.format}")
            if self.rules == "feed":
                self.refuse_to_match(self.format)
        self.unpacks = bool(source and source.is_compressed)  # getting a block is work in itself
        self.runs_callers_code = False  # to get a block, so that no other thread may do that
        self.builder = BatchBuilder(name, start.messages)
        self.line = 1  # the line, row or message being read
        self.start, self.learnt = start, Learnt(start.learnt)  # where the stream was before this input
        self.volume_places = options.volume_places or 0
        self.forget_values()

    def check_has_no_tags(self) -> None:
        if tags := self.options.tags:
            raise OptionError(f"{self.name} has no {tags[0]!r} to aggregate by: use book or price")

    def refuse_to_match(self, feed: str) -> None:
        if self.options.match:
            raise OptionError(f"{self.name}: --match is for tables of orders, and {feed} is matched already")

    def blocks(self, messages: int) -> Iterator[Any]:
        """Yield blocks of about so many messages. An empty one says that the input is waiting."""
        raise NotImplementedError

    def read(self, block: Any, start: int, size: int) -> int:
        """Read at least one message from `start`, and about `size` units of the block. Returns the end.

        That is `start` only if what is left of the block is the first part of a message.
        """
        raise NotImplementedError

    def end(self, rest: bytes) -> None:
        """Deal with the end of the input, at which `rest` is still unread."""

    def close(self) -> None:
        if self.source:
            self.source.close()

    def bytes_read(self, block: Any) -> int:
        return self.source.bytes_read(block) if self.source else 0

    def feed(self, stretch: Any) -> None:
        """Read a whole stretch. This and `with_sample` are needed only if the input may pause."""
        raise NotImplementedError

    def with_sample(self, sample: Any) -> "Reader":
        """Make a new reader of the same input, which has seen this much of its start."""
        raise NotImplementedError

    def readings(self) -> dict[str, object]:
        """List what the opening rows have settled, each by how a user could settle it without them."""
        return {}

    def scan_plan(self) -> ScanPlan | None:
        """Tell the compiled scanner how to read on from here, or give None if it may not."""
        return None

    def with_number_rules(self, plan: ScanPlan) -> ScanPlan:
        return plan._replace(
            rounds="rounding" in self.builder.warned,
            signed_prices=self.options.signed_prices,
            volume_places=self.volume_places,
        )

    def skip(self, lines: int) -> None:
        """Pass over lines that the compiled scanner has read."""
        self.line += lines

    def forget_values(self) -> None:
        # Calling the bound method takes half as long as subscripting a subclass of dict.
        self.price_of = Memo(self.price).__getitem__
        self.volume_of = Memo(self.volume).__getitem__

    def price(self, text: str, field: str = "price") -> int:
        units, rounded = parse_price(text, self.options.signed_prices, field)
        if rounded:
            self.warn_of_rounding(text)
        return units

    def volume(self, text: str, field: str = "volume") -> int:
        return parse_volume(text, self.volume_places, field)

    def warn_of_rounding(self, text: str) -> None:
        cause = f"price {quoted(text.strip())} and any others with over 8 places are rounded half-even"
        self.builder.warn("rounding", at_line(self.name, self.line, cause))

    def failure(self, cause: str) -> InputError:
        return InputError(at_line(self.name, self.line, cause))
