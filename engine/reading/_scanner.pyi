from collections.abc import Callable

from engine.reading.scanner import Scanner
from engine.sharding.routing.router import Routes

NativeScanner: Callable[[Routes], Scanner]
