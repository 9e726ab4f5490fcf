"""A replay needs a POSIX system. `OrderBook` does not, so importing the engine never fails for that."""

import sys

from engine.errors import ReplayError

IS_WINDOWS = sys.platform == "win32"


def check_system() -> None:
    if IS_WINDOWS:
        raise ReplayError("on Windows only OrderBook works: run shardbook in WSL (wsl --install)")
