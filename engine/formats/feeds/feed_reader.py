"""What the readers of feeds have in common."""

from datetime import timedelta

from engine.errors import InputError
from engine.formats.common.reader import Reader
from engine.values.fields import ID_DIGITS
from engine.values.messages import OrderId
from engine.values.numbers import volume_digits
from engine.values.times import EPOCH


class FeedReader(Reader):
    rules = "feed"
    has_times = needs_start = True

    def units(self, shares: int) -> int:
        if shares >= 10 ** (digits := volume_digits(self.volume_places)):
            raise ValueError(f"volume {shares} is not below 10^{digits}")
        units: int = shares * 10**self.volume_places
        return units

    def reject(self, error: ValueError, book: str = "", is_change: bool = False) -> None:
        self.builder.reject(self.line, f"{error}, in message {self.line}", book, is_change)


def feed_id(number: int) -> OrderId:
    """Turn a feed's number into an id, which as everywhere is text if it has more than 18 digits."""
    return number if number < 10**ID_DIGITS else b"%d" % number


def check_day_order(reader: Reader, day: int, earlier_day: int) -> None:
    """Warn of a file that is dated before the input that it follows. The days count from 1970."""
    if day >= earlier_day:
        return
    dated, earlier = (EPOCH + timedelta(days) for days in (day, earlier_day))
    cause = f"{reader.name}: it is dated {dated}, and follows input of {earlier}"
    if (every := reader.options.interval) and every.nanoseconds:
        raise InputError(f"{cause}, so --every would skip its quotes: give the files in order of date")
    reader.builder.warn(cause, f"{cause}: give the files in order of date")
