"""Enforces the limits on XML before lxml sees the text, so that nothing is expanded or piled up."""

import re

from engine.errors import InputError, at_line
from engine.values.limits import MAX_LINE_BYTES

_WHOLE_TAG = rb"""<[^"'>]*(?:(?:"[^"]*"|'[^']*')[^"'>]*)*>"""
# Comments, instructions and literals are matched whole, so that none can hide or fake a declaration.
_PROLOG_TOKEN = rb"""(?s)<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|"[^"]*"?|'[^']*'?|<!ENTITY|<!DOCTYPE|<[^!?]"""


class XmlGuard:
    def __init__(self, name: str) -> None:
        self._name = name
        self._prolog: bytes | None = b""  # None once the root has begun
        self._open_tag = b""
        self.has_doctype = False

    def check(self, text: bytes, line: int) -> None:
        """Check the next part of the document, which starts on `line`."""
        if self._prolog is not None:
            self._check_prolog(self._prolog + text)
        self._check_tags(self._open_tag + text, line - self._open_tag.count(b"\n"))

    def _check_prolog(self, prolog: bytes) -> None:
        for token in re.finditer(_PROLOG_TOKEN, prolog):
            if token[0] == b"<!ENTITY":
                line = prolog.count(b"\n", 0, token.start()) + 1
                raise InputError(at_line(self._name, line, "XML entity declarations are not allowed"))
            if token[0] == b"<!DOCTYPE":
                self.has_doctype = True
            elif re.fullmatch(rb"<[^!?]", token[0]):
                self._prolog = None
                return
        if len(prolog) > MAX_LINE_BYTES:
            raise InputError(
                at_line(self._name, 1, "the text before the root element is over the limit of 1 MiB")
            )
        self._prolog = prolog

    def _check_tags(self, text: bytes, line: int) -> None:
        """Refuse a tag that is over the limit. It holds no `<`, so it is a long run without one."""
        for run in re.finditer(rb"<[^<!?][^<]*", text) if len(text) > MAX_LINE_BYTES else ():
            start, limit = run.start(), run.start() + MAX_LINE_BYTES
            if run.end() > limit and not re.match(_WHOLE_TAG, text[start:limit]):
                line += text.count(b"\n", 0, start)
                raise InputError(at_line(self._name, line, "an XML tag is longer than the limit of 1 MiB"))
        last = text[start:] if (start := text.rfind(b"<")) >= 0 else b""
        self._open_tag = b"" if last[1:2] in (b"!", b"?") or re.match(_WHOLE_TAG, last) else last
