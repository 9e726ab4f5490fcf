"""Times, as nanoseconds since 1970. `datetime.fromisoformat` drops nanoseconds, and varies by version."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from decimal import ROUND_FLOOR, Context

from engine.values.fields import Memo, quoted
from engine.values.numbers import to_number

SECOND = 10**9
DAY = 86_400 * SECOND
EPOCH = date(1970, 1, 1)
TIME_CEILING = (date(2262, 1, 1) - EPOCH).days * DAY  # about what 64 bits hold

_MONTHS = "january february march april may june july august september october november december"
_FIXED_SPACES = {0xA0: " ", 0x202F: " "}  # browsers and macOS put one before AM and PM
_NUMBERED_DAY = r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d{8}|\d\d?[-/.]\d\d?[-/.]\d{4}"
_NAMED_DAY = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
    r"(?:\d\d?(?:st|nd|rd|th|\.)?[-/ ]?[a-z]{3,9}[.,]?[-/ ]?\d{4}|\d\d?-[a-z]{3,9}-\d\d"
    r"|[a-z]{3,9}\.?[-/ ]\d\d?(?:st|nd|rd|th)?,?[-/ ]\d{4}|\d{4}[-/ ][a-z]{3,9}[-/ ]\d\d?)"
)
_DAY = rf"(?ai)(?:{_NUMBERED_DAY}|{_NAMED_DAY})"
_CLOCK = r"(\d\d?)(?::|(?=\d\d))(\d\d?)(?:(?::|(?=\d\d))(\d\d?)(?:[.,](\d*))?)? *(AM|PM)?"
_ZONE = r" *(?:Z|UTC|GMT)?(?:([+-])(\d\d?)(?::?([0-5]\d))?)?"
_DATED = rf"(?ai)({_NUMBERED_DAY}|{_NAMED_DAY})(?:(?:T|-|,? +){_CLOCK})?{_ZONE}"
_TIME_OF_DAY = rf"(?ai)()(?=\d\d?:){_CLOCK}{_ZONE}"


def time_text(nanoseconds: int) -> str:
    """Spell a time in ISO 8601, with all nine places.

    >>> time_text(1_704_187_800_000_250_000)
    '2024-01-02T09:30:00.000250000'
    """
    days, rest = divmod(nanoseconds, DAY)
    seconds, fraction = divmod(rest, SECOND)
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return f"{EPOCH + timedelta(days)}T{clock}.{fraction:09}"


class TimeReader:
    """Reads one table's times. Its opening ones may settle whether 01/02/2024 has the day or month first."""

    def __init__(self, opening: Iterable[str] = (), earlier: str = "") -> None:
        days = {text.strip()[:10] for text in opening}
        pairs = [pair for day in days if (pair := re.match(r"(\d\d?)[-/](\d\d?)[-/]\d{4}", day, re.ASCII))]
        orders = {int(pair[1]) > 12 for pair in pairs if (int(pair[1]) > 12) != (int(pair[2]) > 12)}
        self.first_in_date = "" if len(orders) > 1 else ("month", "day")[orders.pop()] if orders else earlier
        self._days = Memo(self._day_number)

    def any_time(self, text: str) -> int:
        """Read a date and time, a time of day, or a bare number whose size shows its unit.

        >>> [TimeReader().any_time(text) for text in ("00:00:01.5", "1.5", "1970-01-01 01:00:01.5+01:00")]
        [1500000000, 1500000000, 1500000000]
        """
        if (number := to_number(text := text.strip())) is None:
            text = text.removeprefix("0 days ")  # as pandas writes a time since midnight
            return self._in_words("time", text, _TIME_OF_DAY if ":" in text[:3] else _DATED)
        if 0 <= number < TIME_CEILING:
            shift = 0 if number >= 10**17 else 3 if number >= 10**14 else 6 if number >= 10**11 else 9
            if (time := int(number.scaleb(shift, Context(40, ROUND_FLOOR)))) < TIME_CEILING:
                return time
        raise ValueError(f"time {quoted(text)} cannot be read: it is not from 1970 to 2261")

    def booking_time(self, text: str) -> int:
        """Read the time of a booking. It decides priority, so it must have a date."""
        if not (text := text.strip()):
            raise ValueError("TradeTimeUTC is missing")
        return self._in_words("TradeTimeUTC", text, _DATED)

    def day_number(self, text: str) -> int | None:
        """Count a date's days since 1970, for the compiled scanner; None if it cannot be read."""
        with suppress(ValueError):
            return self._days[text] if re.fullmatch(_DAY, text) else None
        return None

    def _in_words(self, field: str, text: str, pattern: str) -> int:
        """Read a time that is no bare number. One with no zone is taken as it stands."""
        try:
            if len(text) > 64 or (match := re.fullmatch(pattern, text.translate(_FIXED_SPACES))) is None:
                raise ValueError("write it as 2010-01-01T09:25:34.894774")
            day, *clock, fraction, half, sign, zone_hours, zone_minutes = match.groups("")
            hour, minute, second = (int(part or 0) for part in clock)
            if hour > (12 if half else 23) or minute > 59 or second > 60 or int(zone_hours or 0) > 23:
                raise ValueError("there is no such time of day")
            if half:
                hour = hour % 12 + 12 * (half.upper() == "PM")
            zone = (int(zone_hours or 0) * 60 + int(zone_minutes or 0)) * (-1 if sign == "-" else 1)
            seconds = (((self._days[day] if day else 0) * 24 + hour) * 60 + minute - zone) * 60 + second
        except ValueError as error:
            raise ValueError(f"{field} {quoted(text)} cannot be read: {error}") from None
        return seconds * SECOND + int(fraction[:9].ljust(9, "0"))

    def _day_number(self, text: str) -> int:
        parts = [text[:4], text[4:6], text[6:]] if text.isdigit() else re.findall(r"\d+", text)
        if len(parts) == 2:
            parts.insert(1, str(_month_number(text)))
        elif len(parts[0]) != 4 and "." not in text:
            if not self.first_in_date:
                raise ValueError("day and month could be either way round; write the year first")
            parts = parts if self.first_in_date == "day" else [parts[1], parts[0], parts[2]]
        year, month, day = parts if len(parts[0]) == 4 else reversed(parts)
        found = date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
        if not 1678 <= found.year <= 2261:
            raise ValueError("the year is not from 1678 to 2261")
        return (found - EPOCH).days


def _month_number(text: str) -> int:
    words = re.findall(r"[a-z]{3,}", text.lower())
    for number, month in enumerate(_MONTHS.split(), 1):
        if month.startswith(words[-1]):
            return number
    raise ValueError(f"{words[-1]!r} is no month")
