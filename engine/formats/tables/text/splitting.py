"""Cuts a table's text into rows and cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, pairwise

DELIMITERS = ",;\t|"
SPACES = " "  # as a delimiter, it stands for any run of them
MAX_HEADER_LINES = 20

_SPACED_CELL = r""""((?:[^"]|"")*)"(?![^ \t])|([^ \t]+)"""

Spans = list[tuple[int, int]]


def split_cells(text: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return [bare or quoted.replace('""', '"') for quoted, bare in re.findall(_SPACED_CELL, text)] or [""]
    if '"' not in text:
        return text.split(delimiter)
    if delimiter != "\t" and "\t" in text:  # `csv` skips only spaces before a quote
        text = re.sub(r'(?<![ \t])[ \t]+"', ' "', text)
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"the row cannot be split: {error}") from None


def splits(line: str, delimiters: str = DELIMITERS) -> Iterator[tuple[str, list[str]]]:
    """Yield each delimiter that the line has, with the cells that it gives."""
    for delimiter in delimiters:
        if delimiter in line:
            with suppress(ValueError):
                yield delimiter, split_cells(line, delimiter)


def without_comment(text: str) -> str:
    return text.partition(" #")[0]


def before_json(line: str) -> str:
    """Cut off the JSON object that a line ends in, if it has one."""
    found = re.search(r"""\{\s*["'][^"']*["']\s*:""", line) if line.endswith("}") else None
    return re.sub(f"[{DELIMITERS}]$", "", line[: found.start()].rstrip(" ")) if found else line


def spans_of(text: str) -> Spans:
    """Find where each cell starts and ends, in a row whose delimiter is spaces."""
    return [cell.span() for cell in re.finditer(_SPACED_CELL, text)]


def hides_an_empty_cell(text: str, columns: Spans) -> bool:
    """Tell whether a short row has a run of spaces that may stand for an empty cell.

    It does not if the table is aligned, and each cell stands under its own column and no other.

    >>> [hides_an_empty_cell(row, spans_of("id  price  qty")) for row in ("7          5", "7   10.5")]
    [True, False]
    >>> [hides_an_empty_cell(row, spans_of("id price qty")) for row in ("7  5", "7 5  ")]
    [True, False]
    """
    cells = spans_of(text)
    if not cells or (cells[0][0] in (0, columns[0][0]) and not _has_a_run(cells)):
        return False
    return not _has_a_run(columns) or any(
        [n for n, (left, right) in enumerate(columns) if start < right and left < end] != [own]
        for own, (start, end) in enumerate(cells)
    )


def _has_a_run(spans: Spans) -> bool:
    return any(start - end > 1 for (_, end), (start, _) in pairwise(spans))


def joined_lines(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Number the lines, joining those that one quoted cell runs over, as a header's may."""
    numbered, held = enumerate(lines, 1), list[tuple[int, str]]()
    while held := held or list(islice(numbered, 1)):
        count, text = 1, held[0][1]
        if text.count('"') % 2:
            held += islice(numbered, MAX_HEADER_LINES - len(held))
            texts = [line for _, line in held]
            count = next((n for n in range(2, len(held) + 1) if _closes_a_cell("\n".join(texts[:n]))), 1)
            text = "\n".join(texts[:count])
        yield held[0][0], text
        del held[:count]


def _closes_a_cell(text: str) -> bool:
    return text.count('"') % 2 == 0 and any(re.fullmatch(quoting(each), text) for each in DELIMITERS)


def quoting(delimiter: str) -> str:
    """Make the pattern of a row with sound quotes. The group `open` is a last cell that has yet to close."""
    stop, inside, pad = re.escape(delimiter), '[^"]*(?:""[^"]*)*', " *" if delimiter == "\t" else "[ \t]*"
    cell = rf'{pad}"{inside}"{pad}|(?!{pad}")[^{stop}\n]*'
    return rf'(?:(?:{cell}){stop})*(?:{cell}|(?P<open>{pad}"{inside}))'
