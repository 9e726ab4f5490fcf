"""The kinds of value that options take. Each check gives the value in its one form, or raises ValueError."""

import os
import re
from collections.abc import Iterable, Mapping
from io import TextIOBase
from operator import index
from typing import Any, NamedTuple

from engine.support.writer import WholeWriter, Writer
from engine.values.fields import column_name, duration_in_nanoseconds
from engine.values.limits import MAX_AGGREGATE_KEYS
from engine.values.order_words import MEANINGS, meaning_of, plain_word
from engine.values.table_fields import FIELDS, REQUIRED, field_named

AGGREGATE_COLUMNS = ("open_buy", "open_sell", "bought", "sold", "net")
_UNITS = {"": 1, "ns": 1, "us": 10**3, "ms": 10**6, "s": 10**9, "m": 60 * 10**9, "h": 3600 * 10**9}
_UNITS |= {"sec": _UNITS["s"], "min": _UNITS["m"], "hr": _UNITS["h"], "d": 24 * _UNITS["h"]}
_MAX_HOURS = 2400  # so that the end of any interval fits 64 bits


class Whole(NamedTuple):
    least: int
    most: int | None = None

    def __call__(self, value: Any) -> int:
        if hasattr(value, "__index__"):  # numpy's integers are no `int`
            number = index(value)
            if number >= self.least and (self.most is None or number <= self.most):
                return number
        bounds = f"of at least {self.least}" if self.most is None else f"from {self.least} to {self.most}"
        raise ValueError(f"must be a whole number {bounds}, not {value!r}")


class Choice(NamedTuple):
    names: tuple[str, ...]

    def __call__(self, value: Any) -> str:
        if value not in self.names:
            raise ValueError(f"must be one of {', '.join(self.names)}, not {value!r}")
        return str(value)


def anything(value: Any) -> Any:
    return value


def names(value: Any) -> tuple[str, ...]:
    """Read names from a list, or from text with commas between them."""
    items = value.split(",") if isinstance(value, str) and value else value
    found = tuple(str(item).strip() for item in items) if isinstance(items, Iterable) else ("",)
    if not all(found):
        raise ValueError(f"takes names, with commas between them or as a list, not {value!r}")
    return found


def path(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise ValueError(f"takes a path, not {value!r}")
    return os.fsdecode(value)


def binary_file(value: Any) -> Writer:
    if not hasattr(value, "write") or isinstance(value, TextIOBase):
        raise ValueError("takes a binary file, such as open(path, 'wb')")
    return value if isinstance(value, WholeWriter) else WholeWriter(value)


def path_or_file(value: Any) -> str | Writer:
    return binary_file(value) if hasattr(value, "write") else path(value)


def flag_or_path(value: Any) -> bool | str:
    return path(value) if isinstance(value, str | os.PathLike) else bool(value)


class PathEndingIn(NamedTuple):
    endings: tuple[str, ...]

    def __call__(self, value: Any) -> str:
        if not (name := path(value)).lower().endswith(self.endings):
            raise ValueError(f"needs a name that ends in {' or '.join(self.endings)}, not {name}")
        return name


def aggregate_keys(value: Any) -> tuple[str, ...]:
    spelt = names(value)
    keys = set(map(column_name, spelt))
    if "" in keys or len(keys) < len(spelt) or len(keys) > MAX_AGGREGATE_KEYS:
        raise ValueError(f"takes 1 to {MAX_AGGREGATE_KEYS} different keys, not {value!r}")
    if taken := set(spelt) & set(AGGREGATE_COLUMNS):
        raise ValueError(f"has a column {taken.pop()!r}, so that cannot be a key")
    return spelt


class SomeOf(NamedTuple):
    choices: tuple[str, ...]

    def __call__(self, value: Any) -> tuple[str, ...]:
        return tuple(Choice(self.choices)(name) for name in dict.fromkeys(names(value)))


def side_codes(value: Any) -> tuple[str, ...]:
    codes = tuple(code.upper() if code.isascii() else code for code in names(value))
    if len(codes) != 2 or codes[0] == codes[1]:
        raise ValueError(f"takes the code that buys and then the one that sells, as in 1,0, not {value!r}")
    return codes


def columns(value: Any) -> dict[str, str | int]:
    """Read for each field a column's name, its number from 1, or "" for none."""
    if isinstance(value, str):  # a name may have a comma, as in "Price, USD"
        value = re.split(r",(?! [^,=]*(?:,|$))", value)
    pairs = value.items() if isinstance(value, Mapping) else (item.split("=", 1) for item in names(value))
    given: dict[str, str | int] = {}
    for key, *column in pairs:
        if not column or (field := field_named(str(key))) is None or field in given:
            raise ValueError(f"takes FIELD=COLUMN, once for any of {', '.join(FIELDS)}; not {key!r}")
        if column[0] == "?":
            raise ValueError(f"has a ? for {key}: put the column in its place")
        text = "" if column[0] is None else str(column[0]).strip()
        given[field] = int(text) if text.isdecimal() else text
    named = [column_name(c) if isinstance(c, str) else c for c in given.values() if c != ""]
    if 0 in named or len(set(map(type, named))) > 1:
        raise ValueError("takes either names or numbers from 1, and not both")
    if len(set(named)) < len(named):
        raise ValueError("gives one column to two fields")
    if absent := [field for field in REQUIRED if given.get(field) == ""]:
        raise ValueError(f"needs a column for {absent[0]}")
    return given


def actions(value: Any) -> dict[str, str]:
    """Read the meaning of each of a table's words, which keep their spelling."""
    pairs = value.items() if isinstance(value, Mapping) else (item.rsplit("=", 1) for item in names(value))
    given: dict[str, str] = {}
    for word, *meaning in pairs:
        if not meaning or meaning_of(str(meaning[0])) is None:
            raise ValueError(
                f"takes WORD=MEANING, where the meaning is {', '.join(MEANINGS)} or an order type such as "
                f"limit; not {'='.join(map(str, (word, *meaning)))!r}"
            )
        if plain_word(str(word)) in map(plain_word, given):
            raise ValueError(f"gives {word!r} two meanings")
        given[str(word).strip()] = str(meaning[0]).strip().lower()
    return given


class Moment(NamedTuple):
    nanoseconds: int  # since 1970, or since midnight
    is_time_of_day: bool = False


def moment(value: Any) -> Moment:
    """Read a moment: a whole number as nanoseconds, and anything else as a table's time.

    >>> moment("00:01-01:00"), moment(5)
    (Moment(nanoseconds=3660000000000, is_time_of_day=True), Moment(nanoseconds=5, is_time_of_day=False))
    """
    from engine.values.times import TIME_CEILING, TimeReader  # keeps `datetime` out of start-up

    if isinstance(value, Moment):
        return value
    if hasattr(value, "__index__") and not isinstance(value, bool):
        return Moment(Whole(0, TIME_CEILING)(value))
    if getattr(value, "tzinfo", None) and value.utcoffset() is None:  # its text would leave the zone out
        raise ValueError(f"has the zone {value.tzinfo}, whose offset needs a date: give a datetime")
    try:
        return Moment(TimeReader().any_time(text := str(value).strip()), ":" in text[:3])
    except ValueError as error:
        cause = str(error).partition("cannot be read: ")[2]
        cause = "" if cause.startswith("write it as") else f": {cause}"
        raise ValueError(
            f"takes a time such as 14:00, 14:00-04:00 or 2024-01-02T14:00:00.5, not {value!r}{cause}"
        ) from None


class Interval(NamedTuple):
    """A length in messages or in nanoseconds. The other is 0."""

    messages: int
    nanoseconds: int


def interval(value: Any) -> Interval:
    """Read a length of time with its unit, or a number of messages.

    >>> interval("1.5ms"), interval(1000)
    (Interval(messages=0, nanoseconds=1500000), Interval(messages=1000, nanoseconds=0))
    """
    if isinstance(value, Interval):
        return value
    text = str(value).strip() if (length := duration_in_nanoseconds(value)) is None else f"{length}ns"
    if match := re.fullmatch(r"([0-9]{1,18})(?:(?:\.([0-9]{1,9}))? ?([num]?s|sec|m|min|hr?|d))?", text):
        whole, fraction, unit = match.groups("")
        length, rest = divmod(int(whole + fraction) * _UNITS[unit], 10 ** len(fraction))
        if length and not unit:
            return Interval(length, 0)
        if 0 < length <= _MAX_HOURS * _UNITS["h"] and not rest:
            return Interval(0, length)
    raise ValueError(
        f"takes a number of messages, or a time up to {_MAX_HOURS}h in us, ms, s, min or h, not {value!r}"
    )
