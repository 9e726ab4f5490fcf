"""The `xml` format, read by lxml in constant memory: it reports elements and builds no tree."""

import re
from collections.abc import Callable, Mapping
from operator import itemgetter
from typing import Any

from engine.errors import InputError
from engine.fields import Memo, parse_id, quoted
from engine.formats import ReadOptions
from engine.formats.encoding import to_utf8
from engine.formats.reader import Head, Reader, Spelling
from engine.limits import MAX_LINE_BYTES
from engine.messages import CANCEL, LIMIT

_MESSAGES = {
    "addorder": ("book", "orderId", "operation", "price", "volume"),
    "deleteorder": ("book", "orderId"),
}
_DECLARATIONS = (
    b'<?xml version="1.0"?>',
    *(b'<?xml version="1.0" encoding="%s"?>' % e for e in (b"UTF-8", b"utf-8")),
)
_SPACE = b" \t\n"
_PLAIN = Spelling()

_EMPTY_ELEMENT = rb"<[A-Za-z][^<>]*/>[ \t\n]*"
_WHOLE_TAG = rb"""<[^"'>]*(?:(?:"[^"]*"|'[^']*')[^"'>]*)*>"""
# Comments, instructions and literals are matched whole, so that none can hide or fake a declaration.
_PROLOG_TOKEN = rb"""(?s)<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|"[^"]*"?|'[^']*'?|<!ENTITY|<!DOCTYPE|<[^!?]"""

Attributes = Mapping[str, str]


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _values_getter(shape: tuple[str, ...]) -> Callable[[Attributes], tuple[str, ...]]:
    """For an element with this name and these attribute names, what fetches the message's fields."""
    element, *attributes = shape
    if (fields := _MESSAGES.get(_local(element).lower())) is None:
        raise ValueError(f"unknown element {quoted(_local(element))}")
    keys = []
    for field in fields:
        found = [name for name in attributes if name.lower() == field.lower()]
        found = found or [name for name in attributes if _local(name).lower() == field.lower()]
        if len(found) != 1:
            raise ValueError(f"{field} is {'given twice' if found else 'missing'}")
        keys += found
    return itemgetter(*keys)


class XmlReader(Reader):
    """lxml sees the whole document, less the plain elements that the compiled scanner has taken.

    It is fed a line at a time and lines are counted here, because its own `sourceline` is not exact
    past line 65,535. `start` and `end` are lxml's parser-target interface.
    """

    def __init__(self, head: Head, options: ReadOptions) -> None:
        super().__init__(head, options)
        self._parser: Any = None
        self._getters = Memo(_values_getter)
        self._depth = 0
        self._between_messages = False
        self._held_head = self._held_tail = b""
        self._unfed_lines = 0
        self._prolog: bytes | None = b""  # None once the root has begun
        self._has_doctype = False
        self._open_tag = b""

    def spelling(self) -> Spelling | None:
        # A DOCTYPE can change how attributes read.
        return _PLAIN if self._between_messages and not self._has_doctype else None

    def skip(self, lines: int) -> None:
        self.line += lines
        self._unfed_lines += lines

    def feed(self, stretch: bytes) -> None:
        if not self.head.declares_utf8:
            stretch = to_utf8(stretch)
        stretch = stretch.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if self._parser is None and self._hold(stretch):
            self.line += stretch.count(b"\n")
            return
        self._catch_up()
        self._refuse_entities(stretch)
        self._refuse_long_tag(stretch)
        last_tag = max(stretch.rfind(b"<"), 0)
        self._feed_lines(stretch[:last_tag])
        messages = len(self.builder.lines)
        self._feed_lines(stretch[last_tag:])
        if stretch.strip(_SPACE):
            # If the last tag made a message, it was not inside a comment or the like.
            made_message = len(self.builder.lines) == messages + 1 and self._depth == 1
            self._between_messages = made_message and bool(re.fullmatch(_EMPTY_ELEMENT, stretch[last_tag:]))

    def close(self) -> None:
        if self._parser is not None or self._held_tail.strip(_SPACE) != b"</Orders>":
            self._catch_up()
            self._checked(self._parser.close)

    def start(self, element: str, attributes: Attributes) -> None:
        self._depth += 1
        if self._depth == 2:
            try:
                values = self._getters[(element, *attributes)](attributes)
                if len(values) == 2:
                    self.builder.add(self.line, values[0], parse_id(values[1]), CANCEL)
                else:
                    book, order_id, side, price, volume = values
                    self.builder.add(
                        self.line, book, parse_id(order_id), LIMIT,
                        self.sides[side], self.prices[price], self.volumes[volume],
                    )  # fmt: skip
            except ValueError as error:
                self.builder.reject(self.line, str(error))
        elif _local(element).lower() in _MESSAGES:
            self.builder.reject(self.line, f"{_local(element)} is not directly inside the root element")

    def end(self, element: str) -> None:
        self._depth -= 1

    def _hold(self, stretch: bytes) -> bool:
        """Keep back the plain start and end of a document: a plain file then never has to import lxml."""
        if self.options.parser != "native":
            return False
        if self._between_messages or self._held_tail:
            if (self._held_tail + stretch).strip(_SPACE) != b"</Orders>" or len(self._held_tail) > 256:
                return False
            self._held_tail += stretch
            self._between_messages = False
            return True
        head = self._held_head + stretch
        start = head.rstrip(_SPACE).removesuffix(b"<Orders>").rstrip(_SPACE)
        if len(head) > 256 or (start and start not in _DECLARATIONS):
            return False
        self._held_head, self._between_messages = head, b"<Orders>" in head
        return True

    def _catch_up(self) -> None:
        """Give lxml what was held back, and the line ends that it missed: its errors name lines."""
        if self._parser is None:
            from lxml import etree

            # The input is UTF-8 by now, whatever it declares. "internal" is for &amp; and its like.
            target: Any = _Target(self)
            self._parser = etree.XMLParser(
                target=target, encoding="utf-8", resolve_entities="internal", no_network=True
            )
            self._refuse_entities(self._held_head)
            self._checked(self._parser.feed, self._held_head)
        while self._unfed_lines:
            lines = min(self._unfed_lines, 1 << 16)
            self._checked(self._parser.feed, b"\n" * lines)
            self._unfed_lines -= lines
        if self._held_tail:
            self._checked(self._parser.feed, self._held_tail)
            self._held_tail = b""

    def _feed_lines(self, text: bytes) -> None:
        def feed_each() -> None:
            feed, first = self._parser.feed, self.line
            for self.line, line in enumerate(text.splitlines(keepends=True), first):  # noqa: B020
                feed(line)
            self.line += text.endswith(b"\n")

        self._checked(feed_each)

    def _checked(self, step: Callable[..., object], *arguments: bytes) -> None:
        """Run a step of the parser. With a target, lxml only logs some errors, such as an unknown entity."""
        try:
            step(*arguments)
            fault = None
        except SyntaxError as error:
            fault = error
        for entry in self._parser.feed_error_log.filter_from_errors():
            if entry.type_name != "WAR_NS_URI":
                self.line = entry.line
                raise self._ill_formed(entry.message)
        if fault:
            raise self._ill_formed(fault.msg)

    def _ill_formed(self, message: str) -> InputError:
        return self.failure(f"ill-formed XML: {' '.join(message.split())[:200]}")

    def _refuse_entities(self, stretch: bytes) -> None:
        """Look for declarations before lxml sees them, so that none is ever expanded."""
        if self._prolog is None or not stretch:
            return
        prolog = self._prolog = self._prolog + stretch
        for token in re.finditer(_PROLOG_TOKEN, prolog):
            if token[0] == b"<!ENTITY":
                self.line = prolog.count(b"\n", 0, token.start()) + 1
                raise self.failure("XML entity declarations are not allowed")
            if token[0] == b"<!DOCTYPE":
                self._has_doctype = True
            elif re.fullmatch(rb"<[^!?]", token[0]):
                self._prolog = None
                return
        if len(prolog) > MAX_LINE_BYTES:
            raise self.failure("the text before the root element is longer than the limit of 1 MiB")

    def _refuse_long_tag(self, stretch: bytes) -> None:
        """A tag holds no `<`, so a long one is a long run without one."""
        text = self._open_tag + stretch
        if len(text) > MAX_LINE_BYTES:
            for run in re.finditer(rb"<[^<!?][^<]*", text):
                start, limit = run.start(), run.start() + MAX_LINE_BYTES
                if run.end() > limit and not re.match(_WHOLE_TAG, text[start:limit]):
                    self.line += text.count(b"\n", 0, start) - self._open_tag.count(b"\n")
                    raise self.failure("an XML tag is longer than the limit of 1 MiB")
        last = text[start:] if (start := text.rfind(b"<")) >= 0 else b""
        self._open_tag = b"" if last[1:2] in (b"!", b"?") or re.match(_WHOLE_TAG, last) else last


class _Target:
    """Shows lxml `start` and `end` alone: it would call a reader's `close` too."""

    def __init__(self, reader: XmlReader) -> None:
        self.start, self.end = reader.start, reader.end

    def close(self) -> None:
        """lxml requires this method."""
