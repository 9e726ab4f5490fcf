"""The symbol of each ITCH locate, in a table that the reader and the scanner share."""

from engine.formats.common.learnt import Learnt

_LOCATES, _SYMBOL_BYTES = 1 << 16, 8


class Locates:
    def __init__(self, learnt: Learnt) -> None:
        self._learnt = learnt
        self.table = bytearray(_SYMBOL_BYTES * _LOCATES)  # padded with spaces; zeros where there is no symbol
        self.changes = 0  # counts changes of a locate's symbol. Each voids the scans made ahead
        self._copy = b""
        for key, locate in self._keys().items():
            self._show(locate, *learnt.now[key])

    def symbol(self, locate: int) -> str:
        return self.table[_SYMBOL_BYTES * locate : _SYMBOL_BYTES * (locate + 1)].decode().strip(" \0")

    def name(self, line: int, locate: int, padded: bytes) -> str:
        symbol = symbol_text(padded) or str(locate)
        self._learnt.note(line, f"locate {locate}", symbol)
        self._show(locate, symbol)
        return symbol

    def forget(self, line: int) -> None:
        for key, locate in self._keys().items():
            self._learnt.note(line, key)
            self._show(locate, "")

    def copy(self) -> bytes:
        """Copy the table for a scan on another thread, which must not see a symbol half written."""
        if (copy := self._copy) != self.table:
            copy = self._copy = bytes(self.table)
        return copy

    def _keys(self) -> dict[str, int]:
        """Find the locates that have a symbol, by their key among what has been learnt."""
        return {key: int(key.split()[1]) % _LOCATES for key in self._learnt.now if key.startswith("locate ")}

    def _show(self, locate: int, symbol: str) -> None:
        if self.table[_SYMBOL_BYTES * locate]:
            self.changes += self.symbol(locate) != symbol
        padded = symbol.ljust(_SYMBOL_BYTES).encode() if symbol else bytes(_SYMBOL_BYTES)
        self.table[_SYMBOL_BYTES * locate : _SYMBOL_BYTES * (locate + 1)] = padded


def symbol_text(padded: bytes) -> str:
    if not padded.isascii() or (not (text := padded.decode().rstrip(" \0")).isprintable() and text):
        raise ValueError(f"symbol {padded!r} is not text")
    return text.strip()
