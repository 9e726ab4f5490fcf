"""Lets one thread have things done on another."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from queue import SimpleQueue
from threading import current_thread, main_thread
from typing import Any, TypeVar

Value = TypeVar("Value")


class Abandoned(BaseException):
    """Nobody wants the run any more. It is raised wherever the run waits."""


class CallQueue:
    """Any thread posts calls, and one thread makes them in order."""

    def __init__(self) -> None:
        self._queue: SimpleQueue[tuple[Future[Any], Callable[[], object]] | None] = SimpleQueue()
        self._abandoned: Future[None] = Future()
        self.is_busy = False

    def post(self, action: Callable[[], Value]) -> "Future[Value]":
        future: Future[Value] = Future()
        self._queue.put((future, action))
        return future

    def is_done(self, future: "Future[Any]", seconds: float | None = None) -> bool:
        """It waits so long for that."""
        wait((future, self._abandoned), seconds, FIRST_COMPLETED)
        self.check()
        return future.done()

    def ask(self, action: Callable[[], Value]) -> Value:
        self.is_done(future := self.post(action))
        return future.result()

    def check(self) -> None:
        if self._abandoned.done():
            raise Abandoned

    def do_next(self) -> bool:
        """False once there will be no more."""
        if (call := self._queue.get()) is None:
            return False
        future, action = call
        self.is_busy = True
        if not self._abandoned.done() and future.set_running_or_notify_cancel():
            try:
                future.set_result(action())
            except BaseException as error:
                future.set_exception(error)
                if isinstance(error, KeyboardInterrupt) and current_thread() is main_thread():
                    raise
        self.is_busy = False
        return True

    def do_all(self) -> None:
        while self.do_next():
            pass

    def end(self) -> None:
        self._queue.put(None)

    def abandon(self) -> None:
        if not self._abandoned.done():
            self._abandoned.set_result(None)
        self.end()
