"""The `numeric` format: `0,id,side,volume,price` adds and `1,id` cancels."""

from engine.formats.common.scan_plan import NUMERIC, ScanPlan, columns_of, words_of
from engine.formats.common.text_reader import LineReader, expect_fields
from engine.values.fields import Vocabulary
from engine.values.messages import BUY, CANCEL, LIMIT, ONLY_BOOK, SELL

_TYPE = Vocabulary("message type", {"0": LIMIT, "1": CANCEL}, "0, 1")
_SIDE = Vocabulary("side", {"0": BUY, "1": SELL}, "0, 1")
_COLUMNS = columns_of({"action": 0, "id": 1, "side": 2, "volume": 3, "price": 4})
_SCAN_PLAN = ScanPlan(NUMERIC, _COLUMNS, width=5, widest=5, words=words_of(_TYPE, _SIDE))


class NumericReader(LineReader):
    format = "numeric"

    def scan_plan(self) -> ScanPlan:
        return self.with_number_rules(_SCAN_PLAN)

    def parse(self, text: str) -> None:
        # A spreadsheet pads short rows with commas.
        if not (text := text.partition("//")[0].strip().rstrip(", \t")):
            return
        fields = text.split(",")
        if _TYPE.parse(fields[0]) == CANCEL:
            expect_fields(fields, 2, 2, "1,id")
            self.builder.add(self.line, ONLY_BOOK, fields[1], CANCEL)
        else:
            expect_fields(fields, 5, 5, "0,id,side,volume,price")
            side, volume, price = _SIDE.parse(fields[2]), self.volume_of(fields[3]), self.price_of(fields[4])
            self.builder.add(self.line, ONLY_BOOK, fields[1], LIMIT, side, price, volume)
