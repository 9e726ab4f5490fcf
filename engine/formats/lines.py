"""The `lines` format: `type side value1 value2`, where an order's id is its line number."""

from engine.formats.common.scan_plan import LINE_IDS, LINES, ScanPlan, columns_of, words_of
from engine.formats.common.text_reader import LineReader, expect_fields
from engine.values.fields import Vocabulary, parse_id, quoted
from engine.values.messages import ABSENT, CANCEL, LIMIT, MARKET, ONLY_BOOK, STOP
from engine.values.order_words import SIDE

_KINDS = {"LIMIT": LIMIT, "MARKET": MARKET, "STOP": STOP, "CANCEL": CANCEL}
_TYPE = Vocabulary("type", _KINDS, ", ".join(_KINDS))
_COLUMNS = columns_of({"action": 0, "side": 1, "volume": 2, "id": 2, "price": 3})
_SCAN_PLAN = ScanPlan(
    LINES, _COLUMNS, width=4, widest=4, delimiter=" ", words=words_of(_TYPE, SIDE), ids=LINE_IDS
)


class LinesReader(LineReader):
    format = "lines"
    needs_start = True

    def scan_plan(self) -> ScanPlan:
        return self.with_number_rules(_SCAN_PLAN)

    def parse(self, text: str) -> None:
        if not (fields := text.split()):
            return
        kind = _TYPE.parse(fields[0])
        expect_fields(fields, 3 if kind in (MARKET, CANCEL) else 4, 4, "type side value1 value2")
        if kind == CANCEL:
            if not isinstance(line := parse_id(fields[2]), int):
                raise ValueError(f"{quoted(fields[2])} is not a line number")
            self.builder.add(self.line, ONLY_BOOK, line, CANCEL)
        else:
            side, volume = SIDE.parse(fields[1]), self.volume_of(fields[2])
            price = ABSENT if kind == MARKET else self.price_of(fields[3])
            self.builder.add(self.line, ONLY_BOOK, self.start.lines + self.line, kind, side, price, volume)
