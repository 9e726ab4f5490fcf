"""Starts the engine's threads."""

from collections.abc import Callable
from threading import Thread

from engine.errors import ReplayError


def start_thread(name: str, work: Callable[[], object]) -> Thread:
    """Start a thread as a daemon, so that a wait in a caller's source cannot keep the program alive."""
    thread = Thread(target=work, name=f"shardbook {name}", daemon=True)
    try:
        thread.start()
    except RuntimeError:
        raise ReplayError(
            f"cannot start a thread ({name}): there is too little memory, or too many threads"
        ) from None
    return thread
