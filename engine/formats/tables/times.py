"""The spellings of `TradeTimeUTC`. `datetime.fromisoformat` drops nanoseconds, and varies by version."""

import re
from datetime import date

from engine.core.fields import Memo, quoted

_TIME = re.compile(
    r"(?P<day>\d{4}[-/.]\d\d?[-/.]\d\d?|\d{8}|\d\d?[-/.]\d\d?[-/.]\d{4})"
    r"(?:(?:T|-|,? +)(\d\d?)(?::|(?=\d\d))(\d\d?)(?:(?::|(?=\d\d))(\d\d?)(?:[.,](\d*))?)? *(AM|PM)?)?"
    r" *(?:Z|UTC|GMT)?(?:([+-])(\d\d?)(?::?([0-5]\d))?)?",
    re.ASCII | re.IGNORECASE,
)
_EPOCH = date(1970, 1, 1).toordinal()


def _day_number(text: str) -> int:
    parts = re.split(r"[-/.]", text) if not text.isdigit() else [text[:4], text[4:6], text[6:]]
    if len(parts[0]) != 4:
        if "." not in text:
            raise ValueError("day and month could be either way round; write the year first")
        parts.reverse()
    day = date(*map(int, parts))
    if not 1678 <= day.year <= 2261:  # what 64 bits of nanoseconds hold
        raise ValueError("the year is not from 1678 to 2261")
    return day.toordinal() - _EPOCH


_day_numbers = Memo(_day_number)


def parse_time(text: str) -> int:
    """Nanoseconds since 1970, UTC. A time with no zone is UTC.

    >>> parse_time("1970-01-01 01:00:01.5+01:00")
    1500000000
    """
    if not (text := text.strip()):
        raise ValueError("TradeTimeUTC is missing")
    try:
        if len(text) > 64 or (match := _TIME.fullmatch(text)) is None:
            raise ValueError("write it as 2010-01-01T09:25:34.894774")
        day, *clock, fraction, half, sign, zone_hours, zone_minutes = match.groups("")
        hour, minute, second = (int(part or 0) for part in clock)
        if hour > (12 if half else 23) or minute > 59 or second > 60 or int(zone_hours or 0) > 23:
            raise ValueError("there is no such time of day")
        if half:
            hour = hour % 12 + 12 * (half.upper() == "PM")
        zone = (int(zone_hours or 0) * 60 + int(zone_minutes or 0)) * (-1 if sign == "-" else 1)
        seconds = ((_day_numbers[day] * 24 + hour) * 60 + minute - zone) * 60 + second
    except ValueError as error:
        raise ValueError(f"TradeTimeUTC {quoted(text)} cannot be read: {error}") from None
    return seconds * 10**9 + int(fraction[:9].ljust(9, "0"))
