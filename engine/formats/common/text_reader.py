"""What the readers of text have in common."""

import re
from collections.abc import Iterator

from engine.errors import InputError, OptionError
from engine.formats.common.reader import Reader
from engine.layouts.position import Position
from engine.options import Options
from engine.sources.blocks import Block, text_cuts
from engine.sources.encoding import to_utf8
from engine.sources.source import Source
from engine.values.limits import MAX_LINE_BYTES

_MAX_BLOCK_BYTES = 8 << 20


class TextReader(Reader):
    source: Source
    is_xml = False

    def __init__(self, source: Source, sample: bytes, options: Options, start: Position) -> None:
        super().__init__(source.name, options, start, source)
        self.sample = sample  # its first lines
        # At a terminal each row has its answer, which the user has seen.
        self.may_pause = not (source.size or source.is_terminal)
        self._boundary = re.compile(text_cuts(self.is_xml)[-1]).search

    def blocks(self, messages: int) -> Iterator[Block]:
        ends = max(self.sample.count(b"/" if self.is_xml else b"\n"), self.sample.count(b"\r"))
        size = messages * len(self.sample) // ends if ends else messages * 64
        return self.source.text_blocks(max(min(size, _MAX_BLOCK_BYTES), 1), self.is_xml)

    def read(self, block: bytes, start: int, size: int) -> int:
        found = self._boundary(block, start + size)
        end = found.end() if found else len(block)
        self.feed(block[start:end])
        return end

    def with_sample(self, sample: bytes) -> "TextReader":
        return type(self)(self.source, sample, self.options, self.start)


class LineReader(TextReader):
    """A reader of one message a line."""

    def feed(self, stretch: bytes) -> None:
        for raw in stretch.splitlines():
            if len(raw) > MAX_LINE_BYTES:
                raise self.failure("the line is longer than the limit of 1 MiB")
            self.read_line(line_text(raw))
            self.line += 1

    def read_line(self, text: str) -> None:
        try:
            self.parse(text)
        except (InputError, OptionError):
            raise
        except ValueError as error:
            self.reject_line(text, str(error))

    def reject_line(self, text: str, reason: str) -> None:
        self.builder.reject(self.line, reason, self.only_book)

    def parse(self, text: str) -> None:
        """Add the line's message, if it has one, or raise ValueError with the reason to reject it."""
        raise NotImplementedError


def line_text(raw: bytes) -> str:
    # A byte-order mark is left in the middle when files are joined with `cat`.
    return raw.decode() if raw.isascii() else to_utf8(raw).decode().removeprefix("\ufeff")


def expect_fields(fields: list[str], least: int, most: int, form: str) -> None:
    if not least <= len(fields) <= most:
        raise ValueError(f"too {'few' if len(fields) < least else 'many'} fields: expected {form}")
