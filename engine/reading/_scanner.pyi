from collections.abc import Callable

from engine.reading.scanner import Router
from engine.sharding.routing.router import Routes

Scanner: Callable[[Routes], Router]
