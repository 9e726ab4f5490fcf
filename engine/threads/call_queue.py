"""Lets one thread have calls made on another, such as the caller's, to which its objects may be bound."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, InvalidStateError, wait
from contextlib import suppress
from threading import current_thread, main_thread
from typing import Any, TypeVar

from engine.threads.channel import Channel, Closed

Value = TypeVar("Value")


class Abandoned(BaseException):
    """Raised wherever a run waits, once nobody wants its result any more."""


class CallQueue:
    """A queue to which any thread posts calls, and from which one thread makes them in order."""

    def __init__(self) -> None:
        self._calls: Channel[tuple[Future[Any], Callable[[], object]]] = Channel()
        self._abandoned: Future[None] = Future()
        self.is_busy = False

    def post(self, action: Callable[[], Value]) -> "Future[Value]":
        future: Future[Value] = Future()
        with suppress(Closed):  # whoever waits for it then gets Abandoned
            self._calls.put((future, action))
        return future

    def wait_for(self, future: "Future[Any]", seconds: float | None = None) -> bool:
        """Wait until a posted call has been made, or for `seconds` at most, and say whether it has."""
        wait((future, self._abandoned), seconds, FIRST_COMPLETED)
        self.check()
        return future.done()

    def call(self, action: Callable[[], Value]) -> Value:
        self.wait_for(future := self.post(action))
        return future.result()

    def check(self) -> None:
        if self._calls.is_closed:
            raise Abandoned

    def make_next_call(self) -> bool:
        """Wait for a call and make it. Returns False once the queue is closed."""
        try:
            future, action = self._calls.get()
        except Closed:
            return False
        self.is_busy = True
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(action())
            except BaseException as error:
                future.set_exception(error)
                if isinstance(error, KeyboardInterrupt) and current_thread() is main_thread():
                    raise
        self.is_busy = False
        return True

    def make_all_calls(self) -> None:
        while self.make_next_call():
            pass

    def close(self) -> None:
        self._calls.close()
        with suppress(InvalidStateError):  # both threads close it
            self._abandoned.set_result(None)
