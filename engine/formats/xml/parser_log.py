"""The errors that lxml only logs when it builds no tree, such as an unknown entity.

libxml2 logs 100 errors and then falls silent. A namespace that is no valid URI is an error to it and none to
us, so such names are mended before it sees them: they would use up the log.
"""

import re
from typing import Any

_LOG_SIZE = 100
_ATTRIBUTE = rb"""(\s[^\s<>="']+\s*=\s*.)((?<=")[^"<]*"|(?<=')[^'<]*')"""
_NOT_IN_A_URI = rb"""[ \t"'%\[\\^`{|}\x80-\xff](?!\Z)"""


def first_fault(parser: Any) -> tuple[int, str] | None:
    """Find the line and the cause of the first error that counts."""
    errors = list(parser.feed_error_log.filter_from_errors())
    for error in errors:
        if error.type_name != "WAR_NS_URI":
            return error.line, error.message
    if len(errors) >= _LOG_SIZE:
        return errors[-1].line, f"{_LOG_SIZE} namespace names are no valid URI"
    return None


def with_valid_namespaces(text: bytes) -> bytes:
    """Make each namespace name a valid URI.

    >>> with_valid_namespaces(b'<a xmlns="my orders" book="my book">')
    b'<a xmlns="my+20orders" book="my book">'
    """
    return re.sub(_ATTRIBUTE, _mended, text) if b"xmlns" in text else text


def _mended(attribute: re.Match[bytes]) -> bytes:
    if not re.match(rb"\sxmlns[\s:=]", attribute[1]):
        return attribute[0]
    return attribute[1] + re.sub(_NOT_IN_A_URI, lambda odd: b"+" + odd[0].hex().encode(), attribute[2])
