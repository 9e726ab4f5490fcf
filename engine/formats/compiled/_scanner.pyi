from collections.abc import Callable

from engine.formats.router import Router, Routes

Scanner: Callable[[Routes], Router]
