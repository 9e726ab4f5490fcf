"""Turns a caller's Python value into a table's cell. Mappings and every kind of frame share this."""

from datetime import time, timedelta
from enum import Enum
from numbers import Number

from engine.formats.common.decimal_marks import without_doubt
from engine.values.fields import cell_text, duration_in_nanoseconds
from engine.values.times import DAY, TIME_CEILING, time_text


class NoMeaning(TypeError):
    """Raised for a value that shows only how or where it is stored. The argument names its type."""

    def naming(self, column: str) -> str:
        return f"column {column!r} holds {self}, whose meaning is not known: turn it into text or numbers"


def value_text(value: object) -> str:
    """Spell what a value means. Raises NoMeaning if it shows only how it is stored.

    >>> from datetime import timedelta
    >>> [value_text(each) for each in (12.0, b"A", b"\\xff", None, timedelta(hours=25))]
    ['12', 'A', 'ff', '', '1970-01-02T01:00:00.000000000']
    """
    if (kind := value.__class__) is str or kind is int:
        return str(value)
    if kind is float or value is None:
        return cell_text(value)
    if isinstance(value, Enum):
        return value_text(value.value)
    if isinstance(value, bytes | bytearray | memoryview):
        try:
            return bytes(value).decode()
        except UnicodeDecodeError:
            return value.hex()
    if isinstance(value, time) and value.tzinfo and value.utcoffset() is None:
        return f"{value} {value.tzinfo}"  # its offset needs a date, so it must not be read as if it had none
    if kind.__name__ == "MonthDayNano" and isinstance(value, tuple):  # Arrow's interval, as DuckDB gives
        months, days, nanoseconds = value
        if months:  # they have no fixed length
            return f"{months} months {timedelta(days, microseconds=nanoseconds // 1000)}"
        if nanoseconds % 1000:
            return time_text(days * DAY + nanoseconds)
        return value_text(timedelta(days, microseconds=nanoseconds // 1000))
    length = duration_in_nanoseconds(value)
    if length is not None and getattr(value, "days", True) and abs(length) < TIME_CEILING:
        return time_text(length)  # its own text is a time of day only within a day
    if kind.__str__ is object.__str__ and kind.__repr__ is object.__repr__:
        raise NoMeaning(f"a {kind.__name__}")
    return cell_text(value)


def number_text(value: object) -> str:
    """Spell a price or a volume, so that a number such as 1.250 cannot be read as thousands."""
    if (kind := value.__class__) is str or kind is int:
        return str(value)
    value = value.value if isinstance(value, Enum) else value
    return without_doubt(value_text(value)) if isinstance(value, int | float | Number) else value_text(value)
