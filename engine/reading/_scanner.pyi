from collections.abc import Callable

from engine.reading.router import Router, Routes

Scanner: Callable[[Routes], Router]
