"""Tells the format from the start of an input.

The code for tables and archives is imported inside the functions, to keep it out of an XML run's start-up.
"""

import re
from collections.abc import Iterator
from itertools import islice

from engine.errors import InputError
from engine.formats.feeds import ITCH_LENGTHS, is_databento
from engine.layouts.packed_books import MAGIC
from engine.options import Options
from engine.values.fields import column_name
from engine.values.known_formats import FORMATS
from engine.values.limits import MAX_LINE_BYTES, MAX_TITLE_LINES
from engine.values.table_fields import field_named

MAX_LINES = 200  # of titles and bad lines, before the first that shows a format

_SURE = {
    "lines": r"(?i)(limit|market|stop)\s+(buy|sell|b|s)\s+[0-9]\S*(\s+\S+)?|cancel\s+\S+\s+[0-9]+(\s+\S+)?",
    "numeric": r"(0\s*,[^,]+,\s*[01]\s*,[^,]+,[^,]+|1\s*,\s*[0-9]+)[\s,]*",
}
# Enough when nothing better has come, so that bad lines are rejected for what is wrong with them.
_LIKELY = {"lines": r"(?i)(limit|market|stop|cancel)(\s.*)?", "numeric": r"[01]\s*,[^,]*(,[^,]*){0,3}"}
_CAPTURE = "it is a packet capture, which is not read: extract its messages into a file first"
_PCAP_MAGIC = b"\xa1\xb2\xc3\xd4", b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\x3c\x4d", b"\x4d\x3c\xb2\xa1"
_PCAPNG_MAGIC = b"\x0a\x0d\x0d\x0a"


def binary_format(name: str, start: bytes) -> str | None:
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        from engine.sources.members import workbook

        raise workbook(name)
    if start.startswith((*_PCAP_MAGIC, _PCAPNG_MAGIC)):
        raise InputError(f"{name}: {_CAPTURE}")
    if start.startswith(b"\0\5T"):
        raise InputError(f"{name}: it is ITCH 4.1, and only ITCH 5.0 is read")
    if start[:3] == b"DBN" and b"\0" < start[3:4] < b"\t":
        return "mbo"
    itch_length = ITCH_LENGTHS.get(start[2]) if len(start) > 2 else None
    if itch_length and start[:2] in (b"\0\0", b"\0%c" % itch_length):
        return "itch"
    return "parquet" if start.startswith((b"PAR1\x15", b"PAR1\x16")) or start == b"PAR1" else None


def text_format(file: str, sample: bytes, ended: bool, options: Options) -> str | None:
    """Name the format that the first message or a header and a row show; None until those have come."""
    if not options.columns and sample.lstrip()[:1] == b"<" and re.match(rb"\s*<[?!A-Za-z_\x80-\xff]", sample):
        return "xml"
    if _is_json(sample):
        return None
    from engine.formats.tables.text.header import delimiters_for, find_layout, is_title
    from engine.formats.tables.text.lobster_form import is_lobster
    from engine.formats.tables.text.unknown_text import are_json

    lines = list(islice(_lines(sample, ended), MAX_LINES))
    if not options.columns and is_lobster(file, lines, options):
        return "lobster"
    likely, delimiters = "csv" if options.columns else None, ""
    for number, line in enumerate(lines, 1):
        if not options.columns and line[0] in "01lLmMsScC" and (name := _matching(_SURE, line)):
            return name
        delimiters = delimiters or delimiters_for(lines, options)
        if (layout := find_layout(line, options, delimiters)) and not _heads_lines(line, lines[number:]):
            if is_databento(list(map(column_name, layout.names))):
                return "mbo"
            likely = "booking" if layout.is_booking else "csv"
            has_rows = number < len(lines) or not layout.is_header
            if layout.is_complete and has_rows and not is_title(layout, line, lines[number:], options):
                return likely
        likely = likely or _matching(_LIKELY, line)
    return likely if (ended or len(lines) == MAX_LINES) and not are_json(lines) else None


def _heads_lines(header: str, later: list[str]) -> bool:
    """Tell whether a header only names the four fields of the `lines` format, above such lines."""
    fields = list(map(field_named, header.removeprefix("#").split()))
    return fields[2:] == ["volume", "price"] and any(_matching(_SURE, line) == "lines" for line in later[:1])


def why_unusable(file: str, sample: bytes, options: Options) -> str:
    from engine.formats.tables.text import unknown_text
    from engine.formats.tables.text.lobster_form import lobster_hint

    if sample.startswith(MAGIC):
        return "it holds saved books: give it to --resume, and name the orders that follow"
    if _is_json(sample):
        return unknown_text.JSON
    if len(sample) > MAX_LINE_BYTES and len(sample.splitlines()[-1]) > MAX_LINE_BYTES // 2:
        return f"line {len(sample.splitlines())}: no format was recognised within the line limit of 1 MiB"
    if not sample.strip():
        return "the input is empty" if len(sample) <= MAX_LINE_BYTES else "the first 1 MiB is blank"
    if re.search(r"_\d+_\d+_orderbook_\d+[^/]*$", file):
        return "it is LOBSTER's table of price levels, which has no single orders: give its message file"
    lines = list(islice(_lines(sample, True), MAX_TITLE_LINES))
    if kind := unknown_text.kind_of_text(lines[:MAX_LINES]):
        return kind
    cure = _format_to_name(lines, options) or unknown_text.columns_to_try(lines[:MAX_LINES], options)
    if cure.startswith("it is "):
        return cure
    cure = (cure or unknown_text.nothing_reads(lines)) + lobster_hint(lines[:MAX_LINES], options)
    return f"its format was not recognised as {', '.join(FORMATS)}: {cure}"


def _format_to_name(lines: list[str], options: Options) -> str:
    """Offer `--format`, if a format that is named could read what was not enough to recognise it."""
    from engine.formats.tables.text.header import find_layout

    for line in lines[MAX_LINES:]:
        layout = find_layout(line, options)
        table = ("booking" if layout.is_booking else "csv") if layout and layout.is_complete else None
        if name := table or _matching(_SURE, line):
            return f"it starts with over {MAX_LINES} other lines: to skip those, give --format {name}"
    return ""


def _is_json(sample: bytes) -> bool:
    return sample.lstrip()[:1] in b"[{" and bool(re.match(rb'\s*(\{\s*"|\[\s*[\[{"])', sample))


def _lines(sample: bytes, ended: bool) -> Iterator[str]:
    """Yield the sample's whole lines that hold something, joining those that a quoted cell spans."""
    from engine.formats.tables.text.splitting import joined_lines

    whole = (raw for raw in sample.splitlines(keepends=True) if ended or raw.endswith((b"\n", b"\r")))
    texts = (raw.decode(errors="replace").strip("\r\n ") for raw in whole)
    return (line for _, line in joined_lines(texts) if line and not line.startswith("//"))


def _matching(patterns: dict[str, str], line: str) -> str | None:
    line = line.partition("//")[0].strip()[:1024]
    return next((name for name, pattern in patterns.items() if re.fullmatch(pattern, line)), None)
