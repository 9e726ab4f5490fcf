"""Tells the format from the start of an input."""

import re
from itertools import islice

MAX_LINES = 200  # of titles and bad lines, before the first that shows a format

_SURE = {
    "lines": r"(?i)(limit|market|stop)\s+(buy|sell|b|s)\s+[0-9]\S*(\s+\S+)?|cancel\s+\S+\s+[0-9]+(\s+\S+)?",
    "numeric": r"(0\s*,[^,]+,\s*[01]\s*,[^,]+,[^,]+|1\s*,\s*[0-9]+)[\s,]*",
}
# Enough when nothing better has come, so that bad lines are rejected for what is wrong with them.
_LIKELY = {"lines": r"(?i)(limit|market|stop|cancel)(\s.*)?", "numeric": r"[01]\s*,[^,]*(,[^,]*){0,3}"}


def detect(sample: bytes, ended: bool) -> str | None:
    """The format that the first message or header shows. None if there has been none yet."""
    if re.match(rb"\s*<[?!A-Za-z_\x80-\xff]", sample):
        return "xml"
    from engine.formats.tables.header import REQUIRED, find_layout

    raw_lines = [raw for raw in sample.splitlines(keepends=True) if ended or raw.endswith((b"\n", b"\r"))]
    stripped = (raw.decode(errors="replace").strip("\r\n ") for raw in raw_lines)
    lines = list(islice((line for line in stripped if line and not line.startswith("//")), MAX_LINES))
    likely = None
    for line in lines:
        if name := _matching(_SURE, line):
            return name
        if layout := find_layout(line):
            likely = "booking" if layout.is_booking else "csv"
            if not layout.missing(REQUIRED):  # or it may be a title that names some columns
                return likely
        likely = likely or _matching(_LIKELY, line)
    return likely if ended or len(lines) == MAX_LINES else None


def _matching(patterns: dict[str, str], line: str) -> str | None:
    line = line.partition("//")[0].strip()[:1024]
    return next((name for name, pattern in patterns.items() if re.fullmatch(pattern, line)), None)
