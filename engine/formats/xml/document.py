"""The `xml` format, read by lxml in constant memory: it reports elements and builds no tree."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

from engine.formats.common.scan_plan import XML, ScanPlan, columns_of, words_of
from engine.formats.xml.elements import Attributes, ElementReader
from engine.formats.xml.guard import XmlGuard
from engine.formats.xml.parser_log import first_fault, with_valid_namespaces
from engine.formats.xml.stray_text import StrayText, has_text_between_tags
from engine.layouts.position import Position
from engine.options import Options
from engine.sources.encoding import to_utf8
from engine.sources.source import Source
from engine.values.fields import Vocabulary
from engine.values.messages import CANCEL, LIMIT
from engine.values.order_words import SIDE

_PLAIN_DECLARATIONS = (
    b"",
    b'<?xml version="1.0"?>',
    b'<?xml version="1.0" encoding="UTF-8"?>',
    b'<?xml version="1.0" encoding="utf-8"?>',
)
_SPACE = b" \t\n"
_NOT_MARKUP = bytes(range(256)).translate(None, b"<>/!?\r\n")
_TAG = rb"""<[A-Za-z/][^<>"']*(?:(?:"[^<"]*"|'[^<']*')[^<>"']*)*>[ \t\n]*"""
# To the scanner an element is a row, and its name the action. `_any_xml.pxd` has the same order.
_COLUMNS = columns_of(
    {field: n for n, field in enumerate(("action", "book", "id", "side", "price", "volume"))}
)
_ELEMENTS = Vocabulary("element", {"ADDORDER": LIMIT, "DELETEORDER": CANCEL})
_SCAN_PLAN = ScanPlan(XML, _COLUMNS, width=6, widest=6, delimiter="", words=words_of(_ELEMENTS, SIDE))


def _new_parser(**callbacks: Callable[..., None]) -> Any:
    from lxml import etree  # slow to import, and a plain file never needs it

    target: Any = SimpleNamespace(**callbacks, close=lambda: None)
    # The input is UTF-8 by now, whatever it declares. Without "internal", a target gets &amp; as &#38;.
    return etree.XMLParser(target=target, encoding="utf-8", resolve_entities="internal", no_network=True)


class XmlReader(ElementReader):
    """Reads XML. One lxml parser sees the whole document, less the runs of messages read apart from it.

    It is fed a line at a time and lines are counted here: lxml's `sourceline` is not exact past 65,535.
    """

    format = "xml"

    def __init__(self, source: Source, sample: bytes, options: Options, start: Position) -> None:
        super().__init__(source, sample, options, start)
        self._guard = XmlGuard(source.name)
        self._text = StrayText(self.builder)
        self._parser: Any = None
        self._apart_parser: Any = None
        self._depth = self._tags = 0
        self._between_messages = False
        self._held_head = self._held_tail = b""
        self._unfed_lines = 0

    def scan_plan(self) -> ScanPlan | None:
        # A DOCTYPE can change how attributes read.
        if not self._between_messages or self._guard.has_doctype:
            return None
        return self.with_number_rules(self.style.with_decimal_mark(_SCAN_PLAN))

    def skip(self, lines: int) -> None:
        self.line += lines
        self._unfed_lines += lines

    def feed(self, stretch: bytes) -> None:
        if not self.source.declares_utf8:
            stretch = to_utf8(stretch)
        stretch = with_valid_namespaces(stretch)
        if self.scan_plan() and self._read_apart(stretch):
            return
        stretch = stretch.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if self._parser is None and self._hold(stretch):
            self.line += stretch.count(b"\n")
            return
        self._catch_up()
        self._guard.check(stretch, self.line)
        last_tag = max(stretch.rfind(b"<"), 0)
        self._feed(self._counted_lines(stretch[:last_tag]))
        tags = self._tags
        self._feed(self._counted_lines(stretch[last_tag:]))
        if stretch.strip(_SPACE):
            # If lxml reported the last tag, it was not inside a comment or the like.
            is_between = self._tags > tags and self._depth == 1
            self._between_messages = is_between and bool(re.fullmatch(_TAG, stretch[last_tag:]))

    def end(self, rest: bytes) -> None:
        if self._parser is not None or not self._held_tail:
            self._catch_up()
            self._feed([], then_close=True)

    def _read_apart(self, text: bytes) -> bool:
        """Read lines of one element each as a document of their own, with no call for each line or end."""
        markup, line = text.translate(None, _NOT_MARKUP), b"</>\r\n" if text.endswith(b"\r\n") else b"</>\n"
        lines, first = len(markup) // len(line), self.line
        if markup != line * lines or not text.endswith(line[1:]) or not 1 << 10 < len(text) < 1 << 20:
            return False
        if has_text_between_tags(text, line[3:], lines):
            return False
        parser, is_read = self._apart_parser or _new_parser(start=self.read_element), False
        parser.feed(b"<Orders>")
        self.builder.drop()  # the root is no message
        self.lines_per_element = 1
        with suppress(SyntaxError):
            parser.feed(text + b"</Orders>")
            parser.close()
            is_read = self.line == first + lines and not first_fault(parser)
        self.line, self.lines_per_element = first, 0
        self._apart_parser = parser if is_read else None
        if is_read:
            self.skip(lines)
        else:  # the main parser has the last word
            self.builder.drop()
            self.forget_values()
        return is_read

    def _hold(self, stretch: bytes) -> bool:
        """Keep back the plain start and end of a document: a plain file then never has to import lxml."""
        if self.options.parser != "native":
            return False
        if self._between_messages or self._held_tail:
            tail = self._held_tail + stretch
            if tail.strip(_SPACE) != b"</Orders>" or len(tail) > 256:
                return False
            self._held_tail, self._between_messages = tail, False
            return True
        head = self._held_head + stretch
        declaration = head.rstrip(_SPACE).removesuffix(b"<Orders>").rstrip(_SPACE)
        if len(head) > 256 or declaration not in _PLAIN_DECLARATIONS:
            return False
        self._held_head, self._between_messages = head, b"<Orders>" in head
        return True

    def _catch_up(self) -> None:
        """Give lxml what was held back, and the line ends that it missed: its errors name lines."""
        if self._parser is None:
            self._parser = _new_parser(
                start=self._start, end=self._end, data=self._data, comment=self._aside, pi=self._aside
            )
            self._guard.check(self._held_head, 1)
            line, self.line = self.line, 1
            self._feed(self._counted_lines(self._held_head))
            self.line = line
        self._feed(b"\n" * min(left, 1 << 16) for left in range(self._unfed_lines, 0, -(1 << 16)))
        self._feed(filter(None, [self._held_tail]))
        self._unfed_lines, self._held_tail = 0, b""

    def _counted_lines(self, text: bytes) -> Iterable[bytes]:
        for line in text.splitlines(keepends=True):
            if b"<![CDATA[" in line or b"]]>" in line:
                yield from self._text.around_cdata(line, self.line)
            else:
                yield line
            self.line += line.endswith(b"\n")

    def _feed(self, pieces: Iterable[bytes], then_close: bool = False) -> None:
        cause = ""
        try:
            for piece in pieces:
                self._parser.feed(piece)
            if then_close:
                self._parser.close()
        except SyntaxError as error:
            cause = str(error)
        if fault := first_fault(self._parser):
            self.line, cause = fault
            self.builder.drop_after(self.line)  # libxml2 reads on past some faults
        if cause:
            raise self.failure(f"ill-formed XML: {' '.join(cause.split())[:200]}")

    def _start(self, element: str, attributes: Attributes) -> None:
        self._text.end(self.line)
        self._depth += 1
        self._tags += 1
        if self._depth == 2:
            self.read_element(element, attributes)
        else:
            self.read_stray(element)

    def _end(self, element: str) -> None:
        self._text.end(self.line)
        self._depth -= 1
        self._tags += 1

    def _data(self, text: str) -> None:
        if self._depth == 1:
            self._text.add(text)

    def _aside(self, *comment_or_instruction: str) -> None:
        self._text.end(self.line)
