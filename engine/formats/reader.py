"""What the Python readers have in common."""

from functools import partial
from typing import NamedTuple

from engine.core.fields import Memo, parse_keyword, parse_price, parse_volume, quoted
from engine.core.limits import MAX_LINE_BYTES
from engine.core.messages import SIDES
from engine.core.options import Options
from engine.errors import InputError, OptionError, at_line
from engine.formats.builder import BatchBuilder
from engine.sources.encoding import to_utf8

ONLY_BOOK = "book"  # the book's name in the formats that have just one


class Head(NamedTuple):
    """What is known of an input before its first message is read."""

    name: str
    sample: bytes = b""  # its first lines
    declares_utf8: bool = False
    is_terminal: bool = False


class Spelling(NamedTuple):
    """Tells the compiled scanner what plain messages look like. No columns means XML."""

    columns: tuple[str, ...] = ()  # the field in each column; "" for a tag
    delimiter: str = ""
    decimal_mark: str = "."


class Reader:
    """Is fed stretches of an input, and puts their messages into `builder`."""

    has_tags = False

    def __init__(self, head: Head, options: Options) -> None:
        if options.tags and not self.has_tags:
            raise OptionError(f"{head.name} has no {options.tags[0]!r} to aggregate by: use book or price")
        self.head, self.options = head, options
        self.builder = BatchBuilder(head.name)
        self.line = 1  # the line being read
        self.earlier_lines = 0  # in the files before this one
        self.forget_values()

    def forget_values(self) -> None:
        # Calling the bound method takes half as long as subscripting a subclass of dict.
        self.side_of = Memo(partial(parse_keyword, "side", SIDES)).__getitem__
        self.price_of = Memo(self.price).__getitem__
        self.volume_of = Memo(self.volume).__getitem__

    def feed(self, stretch: bytes) -> None:
        raise NotImplementedError

    def close(self) -> None:
        """The input has ended."""

    def spelling(self) -> Spelling | None:
        """Not None at a point where the compiled scanner may take over."""
        return None

    def skip(self, lines: int) -> None:
        """The compiled scanner has read this many lines."""
        self.line += lines

    def price(self, text: str) -> int:
        units, rounded = parse_price(text)
        if rounded and not self.builder.warning:
            cause = f"price {quoted(text.strip())} and any others with over 8 places are rounded half-even"
            self.builder.warning = at_line(self.head.name, self.line, cause)
        return units

    def volume(self, text: str) -> int:
        return parse_volume(text)

    def failure(self, cause: str) -> InputError:
        return InputError(at_line(self.head.name, self.line, cause))


class LineReader(Reader):
    """A reader of one message a line."""

    def feed(self, stretch: bytes) -> None:
        for raw in stretch.splitlines():
            if len(raw) > MAX_LINE_BYTES:
                raise self.failure("the line is longer than the limit of 1 MiB")
            # A byte-order mark is left in the middle when files are joined with `cat`.
            self.take_line((raw if raw.isascii() else to_utf8(raw)).decode().removeprefix("\ufeff"))
            self.line += 1

    def take_line(self, text: str) -> None:
        try:
            self.parse(text)
        except (InputError, OptionError):
            raise
        except ValueError as error:
            self.builder.reject(self.line, str(error))

    def parse(self, text: str) -> None:
        """Add the line's message, if it has one, or raise ValueError with the reason to reject it."""
        raise NotImplementedError


def expect_fields(fields: list[str], least: int, most: int, form: str) -> None:
    if not least <= len(fields) <= most:
        raise ValueError(f"too {'few' if len(fields) < least else 'many'} fields: expected {form}")
