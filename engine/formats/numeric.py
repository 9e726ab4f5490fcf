"""The `numeric` format: `0,id,side,volume,price` adds and `1,id` cancels."""

from engine.core.fields import parse_keyword
from engine.core.messages import BUY, CANCEL, LIMIT, SELL
from engine.formats.reader import ONLY_BOOK, LineReader, expect_fields

_TYPES = {"0": LIMIT, "1": CANCEL}
_SIDES = {"0": BUY, "1": SELL}


class NumericReader(LineReader):
    def parse(self, text: str) -> None:
        # A spreadsheet pads short rows with commas.
        if not (text := text.partition("//")[0].strip().rstrip(", \t")):
            return
        fields = text.split(",")
        if parse_keyword("message type", _TYPES, fields[0]) == CANCEL:
            expect_fields(fields, 2, 2, "1,id")
            self.builder.add(self.line, ONLY_BOOK, fields[1], CANCEL)
        else:
            expect_fields(fields, 5, 5, "0,id,side,volume,price")
            order_id, side = fields[1], parse_keyword("side", _SIDES, fields[2])
            volume, price = self.volume_of(fields[3]), self.price_of(fields[4])
            self.builder.add(self.line, ONLY_BOOK, order_id, LIMIT, side, price, volume)
