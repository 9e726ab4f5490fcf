"""Recognises LOBSTER's message files, however a spreadsheet or a data frame has saved them again."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from engine.formats.tables.text.splitting import DELIMITERS, SPACES, splits
from engine.values.table_fields import field_named

FIELDS = ("time", "action", "id", "volume", "price", "side")
FILE_NAME = r"([^/_]+)_(\d{4}-\d\d-\d\d)_\d+_\d+_message_\d+[^/]*$"

_NUMBER, _NO_FRACTION = r"-?\$?\d[\d.,']*(?:[eE]\+?\d+)?", r"(?:[.,]0+)?"
_SECONDS = r"(?a)(?:\d{1,5}|\d\d[.,']\d{3})(?P<mark>[.,])\d+(?:[eE]\+0?4)?"  # since midnight, with a fraction
# The cells after the time, joined by bars. A seventh may name the market participant.
_OTHER_CELLS = (
    rf"(?a)[1-7]{_NO_FRACTION}\|{_NUMBER}\|{_NUMBER}\|(?P<price>{_NUMBER})\|[-+]?1{_NO_FRACTION}"
    r"(?:\|[^|]*)?\|*"
)


class LobsterForm(NamedTuple):
    first_row: int  # among the lines that were looked at, from 0
    delimiter: str
    offset: int  # 1 if a frame's index comes before its columns
    width: int
    decimal_mark: str


def is_header(names: Sequence[str]) -> bool:
    """LOBSTER writes none, but people and programs add one. No name may say that the columns are others."""
    names = [name.strip() for name in names]
    numbers = [re.sub(r"^[A-Za-z _]*", "", name) for name in names[:6]]
    if numbers in (list("012345"), list("123456")):
        return True
    fields = zip(map(field_named, names), FIELDS, strict=False)
    return (
        len(names) >= 6
        and not any(names[7:])
        and bool(re.search("(?i)type|event|action|msg|message", names[1]))
        and all(named in (None, field, "type" if field == "action" else None) for named, field in fields)
    )


def lobster_form(file: str, lines: Iterable[str], is_told: bool = False) -> LobsterForm | None:
    """Judge by the first row, which is all that a pipe may have.

    Six whole numbers could be anything. So the time must have a fraction, unless the file's name or a header
    tells what it is.
    """
    is_told |= bool(re.search(FILE_NAME, file))
    for number, line in enumerate(lines):
        wide = [split for split in splits(line, DELIMITERS + SPACES) if len(split[1]) >= 6]
        for delimiter, cells in wide:
            for offset in (0, 1) if cells[0].strip().isdigit() or not cells[0].strip() else (0,):
                if mark := _decimal_mark(cells[offset:], is_told):
                    return LobsterForm(number, delimiter, offset, len(cells), mark)
        if any(is_header(cells) or (_is_index(cells[0]) and is_header(cells[1:])) for _, cells in wide):
            is_told = True
        elif any(by != SPACES and sum(map(bool, cells)) >= 3 for by, cells in wide):  # and so no title
            return None
    return None


def _decimal_mark(cells: Sequence[str], is_told: bool) -> str | None:
    """The decimal mark of a row of LOBSTER's; None if it is no such row."""
    time, *others = ("".join(cell.split()) for cell in cells)
    if not (row := re.fullmatch(_OTHER_CELLS, "|".join(others))):
        return None
    if seconds := re.fullmatch(_SECONDS, time):
        return seconds["mark"]
    return ("," if re.search(r",(\d{1,2}|\d{4,})$", row["price"]) else ".") if is_told else None


def _is_index(name: str) -> bool:
    return name.strip().lower() in ("", "index", "unnamed: 0")
