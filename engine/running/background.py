"""A replay on a thread of its own, which leaves the caller's thread free to take tables or to feed it.

The caller's own objects may be bound to its thread, so the run has its observer and files called there.
"""

import atexit
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing
from functools import partial
from threading import Thread, current_thread
from typing import Any

from engine.options import Options
from engine.outputs.sinks import Consumer
from engine.results import Result
from engine.running.run import Caller
from engine.running.whole_input import replay_input
from engine.sharding.shard import BookForms
from engine.sources.file_objects import FileObject
from engine.sources.input_spec import ArrowStream, InputSpec, may_wait
from engine.sources.paced import STALL_SECONDS, Paced
from engine.threads.call_queue import CallQueue
from engine.threads.starting import start_thread

_CHUNKS_AT_A_TIME = 16


class Background:
    """A run on its own thread. A source that may wait is pulled by the caller's thread, or by a third."""

    def __init__(self, caller_pulls: bool) -> None:
        self.calls = CallQueue()  # for the caller's thread
        self._puller = self.calls if caller_pulls else CallQueue()
        self._paced: Paced[Any] | None = None
        self._close_source: Callable[[], None] = lambda: None  # for the thread that pulls it
        self._caller = current_thread()
        self._thread: Thread | None = None
        self._pulling_thread: Thread | None = None
        self._result: Future[Result] = Future()
        atexit.register(self.close)  # the program may end with its stream unfinished

    def start(self, source: object, options: Options, consumer: Consumer | None = None) -> None:
        if self._puller is not self.calls and may_wait(source):
            self._pulling_thread = start_thread("source", self._pull)
            given = self._puller.call(partial(InputSpec.of, source))
        else:
            given = InputSpec.of(source)
        if may_wait(source) and given.in_memory is not None:
            self._close_source = given.close
            given = InputSpec([], self._pace(given.in_memory))
        forwarded: dict[str, Any] = {
            name: _Forwarded(value, self._call) for name, value in options.callers_objects.items()
        }
        self._thread = start_thread("run", partial(self._run, given, options._replace(**forwarded), consumer))

    def result(self) -> Result:
        """Give the result once there are no more calls to make, or raise whatever ended the run."""
        return self._result.result()

    def close(self) -> None:
        atexit.unregister(self.close)
        self.calls.close()
        self._puller.close()
        if current_thread().daemon and current_thread() is not self._caller:
            return  # the collector may drop a stream on one of the run's own threads, which the run waits for
        if self._thread:
            self._thread.join()
        if self._pulling_thread:  # if it is waiting in the source, it ends when that answers
            self._pulling_thread.join(STALL_SECONDS if self._puller.is_busy else None)
        else:
            self._close_source()

    def _pull(self) -> None:
        self._puller.make_all_calls()
        self._close_source()

    def _pace(self, source: Any) -> object:
        if not isinstance(source, FileObject | ArrowStream):
            self._paced = Paced(source, self._puller)
            return self._paced
        self._paced = Paced(source.chunks, self._puller)
        at_a_time = _CHUNKS_AT_A_TIME if isinstance(source, FileObject) else 1  # a batch may be very large
        return source._replace(chunks=_joined(self._paced, at_a_time))

    def _run(self, given: InputSpec, options: Options, consumer: Consumer | None) -> None:
        def wait_for_consumer(_: object) -> None:
            """Wait until the consumer asks for more after the last piece. Only then are the files named."""
            self.calls.call(lambda: None)

        try:
            caller = Caller(BookForms(is_packed=options.books), None, consumer, self.calls.check)
            replayed = replay_input(given, options, caller, wait_for_consumer if consumer else None)
            self._result.set_result(replayed.result)
        except BaseException as error:
            self._result.set_exception(error)
        self.calls.close()

    def _call(self, method: Callable[..., object], *arguments: object) -> object:
        """Call a method on the caller's thread, or here if that is in the source, which may wait for us."""
        future = self.calls.post(partial(method, *arguments))
        paced = self._paced if self._puller is self.calls else None
        while not (paced and paced.is_stalled and future.cancel()):
            if self.calls.wait_for(future, STALL_SECONDS if paced else None):
                return future.result()
        return method(*arguments)


class _Forwarded:
    def __init__(self, target: object, call: Callable[..., object]) -> None:
        self._target, self._call = target, call

    def __getattr__(self, name: str) -> object:
        value = getattr(self._target, name)
        return partial(self._call, value) if callable(value) else value


def _joined(chunks: Paced[Any], at_a_time: int) -> Iterator[Any]:
    while (taken := chunks.take(at_a_time)) is not None:
        yield from taken or [b""]


def replay_while_pulling(source: object, options: Options) -> Result:
    """Replay while the caller's thread pulls the source, which may be bound to it. Ctrl-C ends its waits."""
    with closing(Background(caller_pulls=True)) as run:
        run.start(source, options)
        run.calls.make_all_calls()
        return run.result()
