"""Price-time matching: `OrderBook` for one order at a time, and `replay` and `stream` for whole streams."""

from engine.errors import InputError, OptionError, ReplayError
from engine.observer import Observer
from engine.orderbook import OrderBook
from engine.replaying import replay
from engine.results import Book, Fill, Lane, Level, Order, Progress, Reject, Report, Result, TimedTrade, Trade
from engine.streaming import Stream, stream
from engine.support.version import VERSION as __version__

__all__ = [
    "Book",
    "Fill",
    "InputError",
    "Lane",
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
    "Stream",
    "TimedTrade",
    "Trade",
    "__version__",
    "replay",
    "stream",
]
