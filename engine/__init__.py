"""Price-time matching: `OrderBook` for one book, `Engine` for many, `replay` and `stream` for inputs."""

from importlib import import_module
from typing import TYPE_CHECKING

from engine.errors import InputError, OptionError, ReplayError
from engine.observer import Observer
from engine.results import (
    Book,
    Fill,
    Lane,
    Level,
    Order,
    OrderEvent,
    Progress,
    Reject,
    Report,
    Result,
    TimedTrade,
    Trade,
)
from engine.support.version import VERSION as __version__

if TYPE_CHECKING:
    from engine.live import Engine
    from engine.orderbook import OrderBook
    from engine.replaying import replay
    from engine.replies import Pending, Reply
    from engine.streaming import Stream, stream
else:
    # Each of these is imported on first use, so that a program starts without those that it does not need.
    _LATE = {
        "Engine": "live",
        "OrderBook": "orderbook",
        "replay": "replaying",
        **dict.fromkeys(("Pending", "Reply"), "replies"),
        **dict.fromkeys(("Stream", "stream"), "streaming"),
    }

    def __getattr__(name):
        if name not in _LATE:
            raise AttributeError(f"module 'engine' has no attribute {name!r}")
        return globals().setdefault(name, getattr(import_module(f"engine.{_LATE[name]}"), name))

    def __dir__():
        return sorted({*globals(), *_LATE})


__all__ = [
    "Book",
    "Engine",
    "Fill",
    "InputError",
    "Lane",
    "Level",
    "Observer",
    "OptionError",
    "Order",
    "OrderBook",
    "OrderEvent",
    "Pending",
    "Progress",
    "Reject",
    "ReplayError",
    "Reply",
    "Report",
    "Result",
    "Stream",
    "TimedTrade",
    "Trade",
    "__version__",
    "replay",
    "stream",
]
