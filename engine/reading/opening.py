"""Opens an input, and gives the reader for its format."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from engine.errors import InputError, OptionError
from engine.formats import detect
from engine.formats.common.reader import Reader
from engine.layouts.position import Position
from engine.options import Options
from engine.reading.short_opening import opening_lines
from engine.sources.file_objects import FileObject
from engine.sources.input_spec import ArrowStream, is_frame
from engine.sources.source import Source, unreadable
from engine.values.known_formats import FORMATS, IN_MEMORY
from engine.values.limits import MAX_LINE_BYTES


def open_file(
    path: str | FileObject,
    options: Options,
    start: Position,
    name: str = "",
    check: Callable[[], None] | None = None,
) -> Reader:
    """Open a file and make its reader. Wait for no more than the first message, calling `check` meanwhile.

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
            name = name or (path if isinstance(path, str) else path.name)
            raise unreadable(source.name if source else name, error) from None
        raise


def open_in_memory(given: Any, options: Options, start: Position) -> Reader:
    """Make the reader for a data frame, or for an iterable of messages."""
    if options.format or options.decimal:
        raise OptionError("format and decimal are for text files: frames and messages follow the csv rules")
    has_columns = isinstance(given, ArrowStream) or is_frame(given)
    return _new(IN_MEMORY["frame" if has_columns else "messages"].reader, given, options, start)


def _new(reader: str, *arguments: object) -> Reader:
    module, _, name = reader.rpartition(".")
    made: Reader = getattr(import_module(f"engine.formats.{module}"), name)(*arguments)
    return made


def _reader_of(source: Source, options: Options, position: Position) -> Reader:
    found = detect.binary_format(source.name, source.peek(lambda start: len(start) < 4))
    if found == "parquet" and options.format == "mbo":
        return _checked_mbo(_new(FORMATS[found].reader, source, options, position))
    named = FORMATS.get(options.format or "")
    if (named and named.is_binary) or (found and options.format in (None, found)):
        return _new(FORMATS[options.format or found or ""].reader, source, options, position)
    source.decode()

    def shown(start: bytes, ended: bool) -> str | None:
        return detect.text_format(source.name, start, ended, options)

    def needs_more(start: bytes) -> bool:
        if len(start) > MAX_LINE_BYTES:
            return False
        if named and named.has_header and not source.is_terminal:
            return shown(start, False) is None
        return not (start.strip() if options.format else shown(start, False))

    start = source.peek(needs_more)
    name = options.format or shown(start, len(start) <= MAX_LINE_BYTES)
    if not start.strip() or not name:
        raise InputError(f"{source.name}: {detect.why_unusable(source.name, start, options)}")
    sample, has_ended = source.peek_ready(lambda ready: not opening_lines(ready)[1])
    sample = opening_lines(sample + b"\n" * has_ended)[0]
    reader = _new(FORMATS["csv" if name == "mbo" else name].reader, source, sample, options, position)
    return _checked_mbo(reader) if options.format == "mbo" else reader


def _checked_mbo(reader: Reader) -> Reader:
    if reader.format != "mbo":
        raise InputError(f"{reader.name}: it is neither DBN nor a table with Databento's header")
    return reader
