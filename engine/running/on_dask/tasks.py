"""The pure tasks of a replay on Dask. Each can run twice, or anywhere, and give the same answer."""

import os
import threading
from contextlib import closing
from time import perf_counter, time
from typing import NamedTuple

from engine.errors import InputError, ReplayError
from engine.layouts import saved_books
from engine.layouts.batch import Batch, Origin
from engine.layouts.packed_books import PackedBook
from engine.layouts.position import Position
from engine.layouts.rows import Outcome
from engine.layouts.saved_books import Rules, Saved
from engine.layouts.slots import FreeSlots, private_slots
from engine.layouts.sums import Sums, add_sums
from engine.options import Options
from engine.reading.batcher import Batcher
from engine.reading.opening import open_file
from engine.reading.stream_info import StreamInfo, after_opening
from engine.routing.router import Destination, Routes
from engine.sharding.protocol import Applied, FinalBooks, Summary
from engine.sharding.shard import Shard, ShardPlan
from engine.timing import stopwatch
from engine.timing.sizing import Sizes
from engine.timing.stopwatch import Stopwatch, Times


class Probe(NamedTuple):
    stream: StreamInfo
    needs_start: bool
    start: Position  # as far as the openings of the files before it tell
    end: Position


class Parsing(NamedTuple):
    """How every file is parsed."""

    options: Options
    routes: Routes
    batch_messages: int
    keeps_spans: bool


class Index(NamedTuple):
    """What the coordinator needs of a parsed file."""

    origins: list[Origin]
    start: Position  # where its parsing began. That is exact only if the file needs it to be
    end: Position
    times: Times
    fault: ReplayError | None  # what ended the file early. The messages before it still count


class FileApplied(NamedTuple):
    answers: list[list[Applied]]  # to each batch
    times: Times
    fault: ReplayError | None = None


# For one shard, its part of each batch of a file; None where it has none.
Parts = list[Batch | None]


def shifted(times: Times, seconds: float) -> Times:
    return times._replace(spans=[span._replace(start=span.start + seconds) for span in times.spans])


def _stop(watch: Stopwatch) -> Times:
    """Stop a task's stopwatch, and give its spans by the time of day, the only clock that machines share."""
    return shifted(watch.stop(), time() - perf_counter())


def probe(
    path: str, name: str, options: Options, earlier: Probe | Position | ReplayError
) -> Probe | ReplayError:
    """Open a file to see what it holds. A fault is returned, so that Dask neither logs nor retries it."""
    if isinstance(earlier, ReplayError):
        return earlier
    start = earlier if isinstance(earlier, Position) else earlier.end
    if not os.path.isfile(path):
        return InputError(
            f"{name}: the cluster cannot see a file at {path}; it must be there on every worker"
        )
    try:
        with closing(open_file(path, options, start, name)) as reader:
            stream = StreamInfo.of(reader, os.path.getsize(path))
            return Probe(stream, reader.needs_start, start, after_opening(reader))
    except ReplayError as fault:
        return fault


def parse(path: str, name: str, parsing: Parsing, earlier: Index | Position) -> list[Index | Parts]:
    """Parse one file. Returns the parts of each shard, and last the index."""
    options, routes, batch_messages, keeps_spans = parsing
    thread = f"{os.uname().nodename} {threading.get_native_id()}"
    watch = Stopwatch(thread, stopwatch.PARSE, keeps_spans)
    start = end = earlier if isinstance(earlier, Position) else earlier.end
    slots = FreeSlots(private_slots(1, routes.workers))
    parts: list[Parts] = [[] for _ in range(routes.workers)]
    origins, fault = [], None
    try:
        with closing(open_file(path, options, start, name)) as reader:
            batcher = Batcher(reader, Destination(routes, slots, batch_messages), Sizes(), watch)
            for routed in filter(None, batcher.batches()):
                watch.turn(stopwatch.ROUTE)
                common = routed.common if reader.format == "booking" else routed.common._replace(times=b"")
                common = common.with_columns(map(bytes, common.columns))
                for shard, size in enumerate(routed.sizes):
                    parts[shard].append(
                        common._replace(records=bytes(routed.slot.part(shard, size))) if size else None
                    )
                origins.append(routed.origin._replace(times=bytes(routed.origin.times)))
                slots.give_back(routed.slot)
            end = batcher.position()
    except ReplayError as error:
        fault = error.with_traceback(None)
    return [*parts, Index(origins, start, end, _stop(watch), fault)]


def state_of(rules: Rules, books: list[PackedBook], sums: Sums) -> bytes:
    """Encode a shard as saved books. They are bytes, so no task can change the state that it was given."""
    return b"".join(saved_books.encode(Saved(rules, Position(), sums, books)))


def apply(
    plan: ShardPlan, number: int, state: bytes, parts: Parts, keeps_spans: bool
) -> tuple[bytes, FileApplied]:
    """Apply a shard's part of one file, and give its next state with its answers."""
    watch = Stopwatch(f"worker {number}", stopwatch.ROUTE, keeps_spans)
    before = saved_books.decode(plan.resumed_from, state)
    try:
        shard = Shard(plan, before.books)
    except InputError as fault:
        return state_of(before.rules, [], {}), FileApplied([], _stop(watch), fault.with_traceback(None))
    watch.turn(stopwatch.MATCH)
    outcomes: list[list[Outcome]] = [[] for _ in parts]
    for part, its_outcomes in zip(parts, outcomes, strict=True):
        if part:
            shard.apply(part, its_outcomes.append)
    watch.turn(stopwatch.ROUTE)
    state = state_of(before.rules, shard.packed_books(), add_sums([before.sums, shard.sums()]))
    return state, FileApplied([list(map(Applied, each)) for each in outcomes], _stop(watch))


def finish(plan: ShardPlan, number: int, state: bytes, keeps_spans: bool) -> tuple[FinalBooks, Summary]:
    watch = Stopwatch(f"worker {number}", stopwatch.FINISH, keeps_spans)
    last = saved_books.decode(plan.resumed_from, state)
    shard = Shard(plan, last.books)
    return FinalBooks(list(shard.final_books())), Summary(add_sums([last.sums, shard.sums()]), _stop(watch))
