"""Four ways to put threads on the same books. The first two are unsafe on purpose."""

import sys
from collections.abc import Callable, Iterable
from contextlib import closing
from functools import partial
from threading import Barrier, Lock
from time import perf_counter
from typing import NamedTuple

from engine.errors import InputError
from engine.formats.common.reader import BATCH_MESSAGES
from engine.layouts.batch import RECORD, load_id, split_names
from engine.layouts.position import Position
from engine.layouts.slots import FreeSlots, private_slots
from engine.matching.book import PythonBook
from engine.matching.interface import Terms
from engine.matching.kernel import values_beside
from engine.options import Options
from engine.reading.inputs import Inputs
from engine.routing.router import Destination, Routes, owner
from engine.sources.input_spec import InputSpec
from engine.support import native
from engine.threads.starting import start_thread
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import PARSE, Stopwatch
from engine.values.messages import AMEND, CANCEL, OrderId


class Message(NamedTuple):
    book: bytes
    id: OrderId
    kind: int
    side: int
    price: int
    volume: int
    extra: int
    terms: Terms
    is_booking: bool


class Run(NamedTuple):
    books: dict[bytes, PythonBook]  # each still holds all of its fills
    seconds: float
    exceptions: int
    stuck_threads: int


Apply = Callable[[Message], None]
# From the messages, what applies one, and the number of threads: the work of each thread.
Discipline = Callable[[list[Message], Apply, int], list[Callable[[], None]]]


def load(paths: list[str], limit: int) -> list[Message]:
    messages, options = [], Options(parser=native.choose("parser", "native"), limit=limit)
    with (
        closing(Inputs(InputSpec(paths), options, Position())) as inputs,
        closing(Stopwatch("", PARSE)) as watch,
    ):
        rules, slots = inputs.open().rules, FreeSlots(private_slots(1))
        if rules == "feed":
            raise InputError(f"{paths[0]}: a feed is applied and not matched, so it has no race to show")
        destination = Destination(Routes(1), slots, BATCH_MESSAGES)
        for routed in filter(None, inputs.batches(destination, Sizes(), watch)):
            batch = routed.common._replace(records=routed.slot.part(0, routed.sizes[0]))
            names = split_names(batch.names)
            for stored, price, volume, position, book, kind, side in RECORD.iter_unpack(batch.records):
                extra, terms = values_beside(batch, [], position, kind)
                order = load_id(stored, batch.text), kind, side, price, volume
                messages.append(Message(names[book], *order, extra, terms, rules == "booking"))
            slots.give_back(routed.slot)
    return messages


def _apply_each(messages: Iterable[Message], apply: Apply) -> None:
    for message in messages:
        apply(message)


def sequential(messages: list[Message], apply: Apply, threads: int) -> list[Callable[[], None]]:
    return [partial(_apply_each, messages, apply)]


def no_lock(messages: list[Message], apply: Apply, threads: int) -> list[Callable[[], None]]:
    return [partial(_apply_each, iter(messages), apply)] * threads  # one iterator is one queue


def lock_per_book(messages: list[Message], apply: Apply, threads: int) -> list[Callable[[], None]]:
    locks = {book: Lock() for book in {message.book for message in messages}}

    def apply_locked(message: Message) -> None:
        with locks[message.book]:
            apply(message)

    return no_lock(messages, apply_locked, threads)


def one_lock_in_order(messages: list[Message], apply: Apply, threads: int) -> list[Callable[[], None]]:
    queue, lock = iter(messages), Lock()

    def work() -> None:
        while True:
            with lock:  # a message is taken and applied as one step, so none can overtake it
                if (message := next(queue, None)) is None:
                    return
                apply(message)

    return [work] * threads


def one_owner(messages: list[Message], apply: Apply, threads: int) -> list[Callable[[], None]]:
    queues: list[list[Message]] = [[] for _ in range(threads)]
    queue_of = {book: queues[owner(book, threads)] for book in {message.book for message in messages}}
    for message in messages:
        queue_of[message.book].append(message)
    return [partial(_apply_each, queue, apply) for queue in queues]


DISCIPLINES: dict[str, Discipline] = {
    "shared books, no lock": no_lock,
    "a lock per book, one queue": lock_per_book,
    "one lock, taken in stream order": one_lock_in_order,
    "one owner per book": one_owner,
}


def run(discipline: Discipline, messages: list[Message], threads: int, switch_interval: float) -> Run:
    names = dict.fromkeys(message.book for message in messages)
    books = {name: PythonBook(messages[0].is_booking) for name in names}
    exceptions = []

    def apply(message: Message) -> None:
        name, order_id, kind, side, price, volume, extra, terms, _ = message
        try:
            if kind == CANCEL:
                books[name].cancel(order_id)
            elif kind == AMEND:
                books[name].amend(order_id, side, price, volume, extra, False, terms)
            else:
                books[name].enter(order_id, kind, side, price, volume, terms)
        except Exception as error:  # a torn book can fail in any way
            exceptions.append(type(error))

    def after_the_gun(work: Callable[[], None]) -> None:
        gun.wait()
        work()

    started, usual_interval = perf_counter(), sys.getswitchinterval()
    jobs = discipline(messages, apply, threads)
    gun = Barrier(len(jobs))
    deadline = started + 30 + len(messages) / 10_000  # a torn book can also loop for ever
    sys.setswitchinterval(switch_interval)
    try:
        running = [start_thread("race", partial(after_the_gun, work)) for work in jobs]
        for thread in running:
            thread.join(max(deadline - perf_counter(), 0))
    finally:
        sys.setswitchinterval(usual_interval)
    return Run(books, perf_counter() - started, len(exceptions), sum(thread.is_alive() for thread in running))
