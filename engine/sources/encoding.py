"""Finds the encoding of a text input, and turns it into UTF-8 for all that follows."""

import codecs
import re
from collections.abc import Iterable, Iterator

from engine.errors import InputError, at_line

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Windows reads the five bytes that its code page leaves out as control characters.
_WINDOWS_1252 = {byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(0x80, 0xA0)}


def needs_more(start: bytes) -> bool:
    """Tell whether `sniff` could say something else after more bytes."""
    is_in_declaration = start.startswith(b"<?xml"[: len(start)]) and b">" not in start
    return len(start) < 4 or (is_in_declaration and len(start) < 512)


def sniff(name: str, start: bytes) -> tuple[str | None, int]:
    """Find the encoding that an input marks or declares, if any, and the length of its byte-order mark."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding, len(mark)
    zeros = [byte == 0 for byte in start[:4]]
    if zeros in ([True, False] * 2, [False, True] * 2):  # as ASCII characters have in UTF-16
        return "utf-16-le" if start[0] else "utf-16-be", 0
    if not start.startswith(b"<?xml") or not (match := re.match(rb"[^>]*encoding\s*=\s*.([\w.:-]+)", start)):
        return None, 0
    declared = match[1].decode()
    try:
        encoding = codecs.lookup(declared).name
        if encoding.startswith(("utf-16", "utf-32")):  # a common slip: these bytes are plainly not that
            return None, 0
        if b"<?xml".decode(encoding) == "<?xml":
            return encoding, 0
    except (LookupError, UnicodeError):
        pass
    raise InputError(at_line(name, 1, f"the encoding {declared!r} is not supported"))


def transcode(name: str, chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    """Turn the chunks into UTF-8. An empty one, which says that the input is waiting, passes through."""
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for chunk in chunks:
            text = decoder.decode(chunk)
            line += text.count("\n")
            if text or not chunk:
                yield text.encode()
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object[: error.start].decode(encoding, "ignore").count("\n")
        raise InputError(at_line(name, line, f"the text is not valid {encoding}, or is cut off")) from None


def to_utf8(data: bytes) -> bytes:
    """Read each cell or tag that is not UTF-8 as Windows-1252.

    Deciding piece by piece needs no look ahead, so a legacy character may first appear anywhere.

    >>> to_utf8(b"caf\\xe9").decode()
    'café'
    """
    if data.isascii() or _is_utf8(data):
        return data
    return re.sub(rb"[^\r\n>,;|\t]+", lambda piece: _piece_to_utf8(piece[0]), data)


def _piece_to_utf8(piece: bytes) -> bytes:
    return piece if _is_utf8(piece) else piece.decode("latin-1").translate(_WINDOWS_1252).encode()


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
