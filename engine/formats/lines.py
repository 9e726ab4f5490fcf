"""The `lines` format: `type side value1 value2`, where an order's id is its line number."""

from engine.core.fields import parse_id, parse_keyword, quoted
from engine.core.messages import CANCEL, LIMIT, MARKET, STOP
from engine.formats.reader import ONLY_BOOK, LineReader, expect_fields

_TYPES = {"LIMIT": LIMIT, "MARKET": MARKET, "STOP": STOP, "CANCEL": CANCEL}


class LinesReader(LineReader):
    def parse(self, text: str) -> None:
        if not (fields := text.split()):
            return
        kind = parse_keyword("type", _TYPES, fields[0])
        expect_fields(fields, 3 if kind in (MARKET, CANCEL) else 4, 4, "type side value1 value2")
        if kind == CANCEL:
            if not isinstance(parse_id(fields[2]), int):
                raise ValueError(f"{quoted(fields[2])} is not a line number")
            self.builder.add(self.line, ONLY_BOOK, fields[2], CANCEL)
        else:
            side, volume = self.side_of(fields[1]), self.volume_of(fields[2])
            price = 0 if kind == MARKET else self.price_of(fields[3])
            self.builder.add(
                self.line, ONLY_BOOK, str(self.earlier_lines + self.line), kind, side, price, volume
            )
