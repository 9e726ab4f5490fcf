"""From bytes to batches. Nothing here knows how orders match."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from engine.formats.reader import Reader


class Format(NamedTuple):
    module: str
    reader: str
    has_scanner: bool = False
    is_one_book: bool = False
    block_bytes: int = 1 << 20  # about 40,000 messages: one batch for the compiled scanner

    def load(self) -> "type[Reader]":
        """Imported on demand, so that a run pays for one format only."""
        reader: type[Reader] = getattr(import_module(f"engine.formats.{self.module}"), self.reader)
        return reader


FORMATS = {
    "xml": Format("xml.document", "XmlReader", has_scanner=True, block_bytes=3 << 20),
    "csv": Format("tables.delimited", "CsvReader", has_scanner=True),
    "booking": Format("tables.delimited", "BookingReader"),
    "lines": Format("lines", "LinesReader", is_one_book=True),
    "numeric": Format("numeric", "NumericReader", is_one_book=True),
}
