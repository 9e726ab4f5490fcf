"""The list of input formats. Their readers are in `engine/formats/`."""

from typing import NamedTuple


class Format(NamedTuple):
    reader: str  # its module and class, under `engine.formats`. A run imports only the one that it needs
    is_binary: bool = False  # its reader gets the bytes as they are, and no sample of text
    has_header: bool = False  # as text it may start with one, which alone settles little
    takes_columns: bool = False  # the options may name its columns
    is_one_book: bool = False
    mixes: bool = False  # it can share a stream with the others that do


FORMATS = {
    "xml": Format("xml.document.XmlReader", mixes=True),
    "csv": Format("tables.text.delimited.CsvReader", has_header=True, takes_columns=True, mixes=True),
    "booking": Format("tables.text.delimited.BookingReader", has_header=True, takes_columns=True),
    "lines": Format("lines.LinesReader", is_one_book=True),
    "numeric": Format("numeric.NumericReader", is_one_book=True),
    "parquet": Format("tables.objects.parquet.ParquetReader", is_binary=True, takes_columns=True, mixes=True),
    "itch": Format("feeds.itch.ItchReader", is_binary=True),
    "mbo": Format("feeds.dbn.DbnReader", has_header=True),  # as text or Parquet, their readers take it
    "lobster": Format("tables.text.lobster.LobsterReader", has_header=True),
}
# What a caller of the library hands over, where it is no path.
IN_MEMORY = {
    "frame": Format("tables.objects.frames.FrameReader"),
    "messages": Format("tables.objects.mappings.ObjectReader"),
}


def format_named(name: str) -> Format:
    return FORMATS.get(name) or IN_MEMORY[name]
