"""Opens an input, and gives the reader for its format."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from engine.core.limits import MAX_LINE_BYTES
from engine.core.options import Options
from engine.core.position import Position
from engine.errors import InputError, OptionError
from engine.formats import FORMATS, IN_MEMORY, MBO_CSV_READER, detect
from engine.formats.common.reader import Reader
from engine.reading.short_opening import opening_lines
from engine.sources.source import Source, unreadable


def open_file(
    path: str, options: Options, start: Position, name: str = "", check: Callable[[], None] | None = None
) -> Reader:
    """It waits for no more than the first message, and calls `check` meanwhile.

    Closing the reader closes the file.
    """
    source = None
    try:
        source = Source(path, name, check)
        reader = _reader_of(source, options, start)
        source.check = None  # from here on the dispatcher sees each wait, and another thread may be reading
        return reader
    except BaseException as error:
        if source:
            source.close()
        if isinstance(error, OSError):
            raise unreadable(source.name if source else name or path, error) from None
        raise


def open_in_memory(given: Any, options: Options, start: Position) -> Reader:
    """A data frame, or an iterable of messages."""
    if options.format or options.decimal:
        raise OptionError("format and decimal are for text files: frames and messages follow the csv rules")
    name = "frame" if hasattr(given, "__arrow_c_stream__") or hasattr(given, "iloc") else "messages"
    return _new(IN_MEMORY[name].reader, given, options, start)


def _new(reader: str, *arguments: object) -> Reader:
    module, _, name = reader.rpartition(".")
    made: Reader = getattr(import_module(f"engine.formats.{module}"), name)(*arguments)
    return made


def _reader_of(source: Source, options: Options, position: Position) -> Reader:
    found = detect.binary_format(source.name, source.peek(lambda start: len(start) < 4))
    if options.format in ("itch", "parquet") or (found and options.format in (None, found)):
        return _new(FORMATS[options.format or found or ""].reader, source, options, position)
    source.decode()

    def needs_more(start: bytes) -> bool:
        if len(start) > MAX_LINE_BYTES:
            return False
        if options.format in ("csv", "booking") and not source.is_terminal:  # a header alone settles little
            return detect.text_format(start, False, options) is None
        return not (start.strip() if options.format else detect.text_format(start, False, options))

    start = source.peek(needs_more)
    name = options.format or detect.text_format(start, len(start) <= MAX_LINE_BYTES, options)
    if not start.strip() or not name:
        raise InputError(f"{source.name}: {detect.why_unusable(start, options)}")
    sample, has_ended = source.peek_ready(lambda ready: not opening_lines(ready)[1])
    reader = MBO_CSV_READER if name == "mbo" else FORMATS[name].reader
    return _new(reader, source, opening_lines(sample + b"\n" * has_ended)[0], options, position)
