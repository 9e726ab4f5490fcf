"""What fills a batch: the compiled scanner, or where that is missing a router that scans nothing."""

from typing import Any, Protocol

from engine.formats.common.scan_plan import Scan, ScanPlan
from engine.layouts.batch import Parsed
from engine.layouts.slots import Routed, Slot
from engine.routing.router import PythonRouter, Routes
from engine.support import native


class Scanner(Protocol):
    """A builder of one batch at a time, from what it scans itself and what a Python reader has parsed."""

    @property
    def messages(self) -> int:
        """The number of messages in the batch so far."""

    @property
    def is_full(self) -> bool: ...

    def begin(self, slot: Slot) -> None: ...

    def scan(self, plan: ScanPlan, block: Any, start: int, line: int, is_ahead: bool = False) -> Scan:
        """Add the messages from `start` as far as each is plainly valid. `line` counts from the batch's.

        With `is_ahead` it changes nothing in the reader, and stops at a feed's message that would.
        """

    def renumber(self, base: int) -> None:
        """Add `base` to the ids that the last scan made up, from positions or lines, for orders with none."""

    def add(self, parsed: Parsed, first_line: int) -> bool:
        """Add what a Python reader has parsed. False if there is no room for it."""

    def take(self, file: str, first_line: int) -> Routed: ...


class _ScansNothing(PythonRouter):
    def scan(self, plan: ScanPlan, block: Any, start: int, line: int, is_ahead: bool = False) -> Scan:
        return Scan(start, 0, 0)

    def renumber(self, base: int) -> None:
        """Do nothing, since no scan has made up an id."""


def new_scanner(routes: Routes) -> Scanner:
    if not native.is_built():
        return _ScansNothing(routes)
    from engine.reading._scanner import NativeScanner  # it may not be built

    return NativeScanner(routes)
