"""Price-time matching: `OrderBook` for one order at a time, and `replay` for whole streams."""

from engine.core.version import VERSION as __version__
from engine.errors import InputError, OptionError, ReplayError
from engine.observer import Observer
from engine.orderbook import OrderBook
from engine.replaying import replay
from engine.results import Book, Fill, Level, Order, Progress, Reject, Report, Result, Trade

__all__ = [
    "Book",
    "Fill",
    "InputError",
    "Level",
    "Observer",
    "OptionError",
    "Order",
    "OrderBook",
    "Progress",
    "Reject",
    "ReplayError",
    "Report",
    "Result",
    "Trade",
    "__version__",
    "replay",
]
