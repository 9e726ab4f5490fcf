"""Text between the elements of the `xml` format. It is counted: it may be an order that has lost its `<`."""

import re
from collections.abc import Iterator

from engine.formats.common.builder import BatchBuilder
from engine.values.fields import quoted


def has_text_between_tags(text: bytes, line_end: bytes, lines: int) -> bool:
    """Tell whether there is text outside the tags, in lines that each have one `<` and one `>`."""
    if text.startswith(b"<") and text.count(b">" + line_end + b"<") == lines - 1:
        return not text.endswith(b">" + line_end)
    return bool(re.search(rb">[ \t\r\n]*[^< \t\r\n]", b">" + text))


class StrayText:
    """Rejects each line of text between elements once. A CDATA section is skipped, as a comment is."""

    def __init__(self, builder: BatchBuilder) -> None:
        self._builder = builder
        self._line = 1  # lxml reports text late, so its lines are counted from the last tag
        self._is_in_cdata = False
        self._start = ""  # of the text on that line

    def add(self, text: str) -> None:
        if self._is_in_cdata:
            return
        if not self._start and not text.strip(" \t\r\n"):
            self._line += text.count("\n")
            return
        *ended, last = text.split("\n")
        for piece in ended:
            self._start += piece
            self.end(self._line + 1)
        self._start = (self._start + last).lstrip(" \t\r")[:100]

    def end(self, line: int) -> None:
        """Reject the text that has been gathered, if any. More would start on `line`."""
        if text := self._start.strip(" \t\r"):
            self._builder.reject(self._line, f"text {quoted(text)} is outside any element: is a '<' missing?")
        self._line, self._start, self._is_in_cdata = line, "", False

    def around_cdata(self, text: bytes, line: int) -> Iterator[bytes]:
        """Cut a line at the ends of its CDATA sections, since lxml reports those as it does any text."""
        for piece in filter(None, re.split(rb"(<!\[CDATA\[|]]>)", text)):
            yield piece
            if piece == b"<![CDATA[" or (piece == b"]]>" and self._is_in_cdata):
                self.end(line)
                self._is_in_cdata = piece != b"]]>"
