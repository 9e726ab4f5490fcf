"""Recognises LOBSTER's message files, however a spreadsheet or a data frame has saved them again."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from engine.formats.tables.text.splitting import DELIMITERS, SPACES, splits
from engine.options import Options
from engine.values.fields import without_currency
from engine.values.order_words import MEANINGS, SKIPS, meaning_of, plain_word
from engine.values.table_fields import field_named

FIELDS = ("time", "action", "id", "volume", "price", "side")
TYPES = dict(zip("1234567", ("add", "reduce", "cancel", "execute", "print", "print", "skip"), strict=True))
FILE_NAME = r"([^/_]+)_(\d{4}-\d\d-\d\d)_\d+_\d+_message_\d+[^/]*$"
REORDER = "put its columns in LOBSTER's order: time, type, id, size, price, direction"

_NUMBER, _NO_FRACTION = r"-?\d[\d.,']*(?:[eE]\+?\d+)?", r"(?:[.,]0+)?"
_SECONDS = r"(?a)(?:\d{1,5}|\d\d[.,']\d{3})(?:(?P<mark>[.,])\d+(?:[eE]\+0?4)?)?"  # since midnight
_AFTER_THE_TIME = rf"(?a)[1-7]{_NO_FRACTION}(?:\|{_NUMBER}){{3}}\|[-+]?1{_NO_FRACTION}"  # joined by bars


class LobsterForm(NamedTuple):
    """How a file has LOBSTER's columns, as the first row that fits them shows."""

    first_row: int  # among the lines that were looked at, from 0
    delimiter: str
    offset: int  # how many columns, such as a frame's index, come before the time
    cells: Sequence[str]  # all of that row
    header: Sequence[str]  # the names above it, if they include a price and a volume

    @property
    def decimal_mark(self) -> str:
        """The decimal mark in the time. It is empty unless the time is seconds with a fraction."""
        seconds = re.fullmatch(_SECONDS, self.cells[self.offset])
        return (seconds and seconds["mark"]) or ""

    @property
    def is_reordered(self) -> bool:
        """Whether the header says that the columns are others. It may lack a name for an index."""
        if self.delimiter == SPACES:  # a name may be several words, so only their order tells
            named = [field for field in dict.fromkeys(map(field_named, self.header)) if field in FIELDS[2:]]
            return named != [field for field in FIELDS if field in named]
        return bool(self.header) and not any(_agrees(self.header[n:]) for n in range(self.offset + 1))


def lobster_form(lines: Sequence[str]) -> LobsterForm | None:
    """Find the first row that has LOBSTER's columns side by side, with anything as its time."""
    header: Sequence[str] = ()
    for number, line in enumerate(lines):
        forms = []
        for delimiter, spelt in _wide_splits(line)[::-1] if not line.startswith("#") else ():
            cells = ["".join(cell.split()) for cell in spelt]
            if {"price", "volume"} <= set(map(field_named, cells)):
                header = cells
            offsets = (n for n in range(len(cells) - 5) if _fits(cells[n : n + 6]))
            forms += [LobsterForm(number, delimiter, offset, cells, header) for offset in offsets]
        if forms and (header or not _has_numbered_copies(forms[0])):
            return max(forms, key=lambda form: (form.delimiter != SPACES, bool(form.decimal_mark)))
    return None


def is_lobster(file: str, lines: Sequence[str], options: Options) -> bool:
    """Tell whether an input is LOBSTER's, by its name or else by its first row, which is all a pipe may have.

    Six numbers could be anything. So without the name, the time must be seconds since midnight, with a
    fraction or under a header, and nothing may say that the table is the user's own.
    """
    is_named = bool(re.search(FILE_NAME, file))
    first = next((n for n, line in enumerate(lines) if _ends_the_titles(line)), len(lines))
    form = lobster_form(lines if is_named else lines[: first + 1])
    if not form or form.is_reordered:
        return False
    if is_named:
        return True
    index, row = form.cells[: form.offset], form.cells[form.offset :]  # a seventh cell may name the trader
    if not re.fullmatch(r"\d*", ",".join(index)) or any(row[7:]) or not re.fullmatch(_SECONDS, row[0]):
        return False
    if form.header and _is_users_own(form, options):
        return False
    return bool(form.decimal_mark) or any(map(has_header, lines[: form.first_row]))


def lobster_hint(lines: Sequence[str], options: Options) -> str:
    """Make a sentence to end a refusal with. It is empty unless the lines could be read as LOBSTER's."""
    form = None if options.columns or options.match else lobster_form(lines)
    if not form or (form.is_reordered and not form.decimal_mark):
        return ""
    cure = REORDER if form.is_reordered else "give --format lobster"
    return f". But if it is LOBSTER's messages, whose prices are times 10,000, {cure}"


def has_header(line: str) -> bool:
    """Tell whether a line is a header for LOBSTER's columns. LOBSTER writes none, but people add one."""
    return any(is_header(cells[n:]) for _, cells in _wide_splits(line) for n in range(len(cells) - 5))


def is_header(names: Sequence[str]) -> bool:
    """Tell whether the first six names number LOBSTER's columns, or could name them."""
    if [re.sub(r"^[A-Za-z _]*", "", name.strip()) for name in names[:6]] in (list("012345"), list("123456")):
        return True
    return _agrees(names) and bool(re.search("(?i)type|event|action|msg|message", names[1]))


def _agrees(names: Sequence[str]) -> bool:
    """Tell whether there are six names, none of which is that of another field."""
    fields = zip(map(field_named, names), FIELDS, strict=False)
    return len(names) >= 6 and all(
        named in (None, field, "type" if field == "action" else None) for named, field in fields
    )


def _wide_splits(line: str) -> list[tuple[str, list[str]]]:
    return [split for split in splits(line, DELIMITERS + SPACES) if len(split[1]) >= 6]


def _fits(cells: Sequence[str]) -> bool:
    return bool(re.fullmatch(_AFTER_THE_TIME, "|".join(map(without_currency, cells[1:]))))


def _has_numbered_copies(form: LobsterForm) -> bool:
    """Tell whether pandas took the row for a header, and so turned an id or a size such as 1 into 1.1."""
    row = form.cells[form.offset :]
    return any(row[n][-2:] in (".1", ".2") and row[n][:-2] in row[1:n] for n in (2, 3))


def _ends_the_titles(line: str) -> bool:
    is_row = any(by != SPACES and sum(map(bool, cells)) >= 3 for by, cells in _wide_splits(line))
    return is_row and not has_header(line)


def _is_users_own(form: LobsterForm, options: Options) -> bool:
    """Tell whether a further field, or an option, says that the table under a header is not LOBSTER's."""
    given = {plain_word(word): meaning_of(meaning) for word, meaning in options.given_actions.items()}
    return (
        options.match
        or any(field not in (None, "type", *FIELDS) for field in map(field_named, form.header))
        or any(code not in (SKIPS, MEANINGS.get(TYPES.get(word, ""))) for word, code in given.items())
        or ("1" in given and not form.decimal_mark)
    )
