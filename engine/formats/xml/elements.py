"""Turns the elements of the `xml` format into messages."""

import re
from collections.abc import Mapping

from engine.errors import InputError
from engine.formats.common.decimal_marks import GIVE_DECIMAL, NumberStyle
from engine.formats.common.settled import Settled
from engine.formats.common.text_reader import TextReader
from engine.layouts.position import Position
from engine.options import Options
from engine.sources.source import Source
from engine.values.fields import Memo, quoted
from engine.values.limits import OPENING_ROWS
from engine.values.messages import CANCEL, LIMIT
from engine.values.order_words import SIDE

_MESSAGES = {
    "addorder": ("AddOrder", "book", "orderId", "operation", "price", "volume"),
    "deleteorder": ("DeleteOrder", "book", "orderId"),
}

Attributes = Mapping[str, str]

_AS_HEADER = ["xml"]


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _respelling(shape: tuple[str, ...]) -> tuple[str, dict[str, str]]:
    """Find an element's usual name, and the attribute of each field, from the names as they are spelt."""
    element, *attributes = shape
    if (message := _MESSAGES.get(_local(element).lower())) is None:
        raise ValueError(f"unknown element {quoted(_local(element))}")
    name, *fields = message
    keys = {}
    for field in fields:
        found = [key for key in attributes if key.lower() == field.lower()]
        found = found or [key for key in attributes if _local(key).lower() == field.lower()]
        if len(found) != 1:
            raise ValueError(f"{field} is {'given twice' if found else 'missing'}")
        keys[field] = found[0]
    return name, keys


class ElementReader(TextReader):
    is_xml = True

    def __init__(self, source: Source, sample: bytes, options: Options, start: Position) -> None:
        prices = re.findall(rb"""(?i)price\s*=\s*["']([^"'<]*)""", sample)[:OPENING_ROWS]
        super().__init__(source, sample, options, start)
        texts = (text.decode("latin-1") for text in dict.fromkeys(prices))
        earlier = Settled.recalled(self.learnt, _AS_HEADER).decimal_mark
        self.style, self.opening_rows = NumberStyle("", options.decimal_mark, texts, earlier), len(prices)
        Settled(self.style.opening_mark).note(self.learnt, 0, _AS_HEADER)
        self.lines_per_element = 0  # 1 while counting elements is how lines are counted
        self._respellings = Memo(_respelling)
        self.side_of = Memo(SIDE.parse).__getitem__

    def readings(self) -> dict[str, object]:
        return {GIVE_DECIMAL: (self.style.opening_mark, self.style.is_mixed)}

    def price(self, text: str, field: str = "price") -> int:
        return super().price(self.style.plain_for(self, field, text))

    def read_element(self, element: str, attributes: Attributes) -> None:
        """Read a child of the root as a message, or reject it."""
        try:
            if element == "AddOrder" and len(attributes) == 5:
                self.builder.add(
                    self.line,
                    attributes["book"],
                    attributes["orderId"],
                    LIMIT,
                    self.side_of(attributes["operation"]),
                    self.price_of(attributes["price"]),
                    self.volume_of(attributes["volume"]),
                )
            elif element == "DeleteOrder" and len(attributes) == 2:
                self.builder.add(self.line, attributes["book"], attributes["orderId"], CANCEL)
            else:
                self._read_respelt(element, attributes)
        except KeyError:
            self._read_respelt(element, attributes)
        except InputError:
            raise
        except ValueError as error:
            self._reject(error, attributes)
        self.line += self.lines_per_element

    def read_stray(self, element: str) -> None:
        """Reject an order that is the root or is nested in a message, so that it is not lost silently."""
        if _local(element).lower() in _MESSAGES:
            self.builder.reject(self.line, f"{_local(element)} is not directly inside the root element")

    def _read_respelt(self, element: str, attributes: Attributes) -> None:
        """Read the element again, with the usual names and no others."""
        try:
            name, keys = self._respellings[(element, *attributes)]
        except ValueError as error:
            self._reject(error, attributes)
            return
        self.read_element(name, {field: attributes[key] for field, key in keys.items()})
        self.line -= self.lines_per_element

    def _reject(self, error: ValueError, attributes: Attributes) -> None:
        book = next((value for key, value in attributes.items() if _local(key).lower() == "book"), "")
        self.builder.reject(self.line, str(error), book)
