"""What the bytes of each format mean. Nothing here knows how orders match."""

from engine.core.tuples import NamedTuple


class Format(NamedTuple):
    reader: str  # its module here, and its class. It is imported on demand, so a run pays for one only
    is_one_book: bool = False
    mixes: bool = False  # it can share a stream with the others that do


FORMATS = {
    "xml": Format("xml.document.XmlReader", mixes=True),
    "csv": Format("tables.delimited.CsvReader", mixes=True),
    "booking": Format("tables.delimited.BookingReader"),
    "lines": Format("lines.LinesReader", is_one_book=True),
    "numeric": Format("numeric.NumericReader", is_one_book=True),
    "parquet": Format("tables.parquet.ParquetReader", mixes=True),
    "itch": Format("feeds.itch.ItchReader"),
    "mbo": Format("feeds.dbn.DbnReader"),  # as text or Parquet, it is one of their tables
    "lobster": Format("feeds.lobster.LobsterReader"),
}
# What a caller of the library hands over, where it is no path.
IN_MEMORY = {"frame": Format("tables.frames.FrameReader"), "messages": Format("tables.objects.ObjectReader")}
TABLES = ("csv", "parquet", *IN_MEMORY)  # those whose columns and words the options may name


def format_named(name: str) -> Format:
    return FORMATS.get(name) or IN_MEMORY[name]
