from collections.abc import Callable

from engine.reading.scanner import Scanner
from engine.routing.router import Routes

NativeScanner: Callable[[Routes], Scanner]
