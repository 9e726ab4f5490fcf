"""Puts what a run has gathered together into its report and its aggregate."""

from collections.abc import Sequence
from decimal import Decimal
from time import perf_counter
from typing import NamedTuple

from engine.layouts.batch import TAG_SEPARATOR
from engine.layouts.packed_books import messages_of
from engine.layouts.saved_books import Saved
from engine.layouts.sums import Sums
from engine.options import BOOK_KEYS, Options
from engine.outputs.public_values import prices_for_column
from engine.outputs.publisher import Publisher
from engine.reading.stream_info import StreamInfo
from engine.results import Report, Stages, WorkerLoad
from engine.sharding.coordinator import Gathered
from engine.timing.limit import ThreadTimes, limit_of, skew_of
from engine.timing.other_programs import CoreUsage
from engine.values.checks import AGGREGATE_COLUMNS
from engine.values.natural_order import natural
from engine.values.numbers import public_volume


class Finished(NamedTuple):
    """All that is known of a run once its final books are gathered."""

    options: Options
    stream: StreamInfo
    resumed: Saved | None
    gathered: Gathered
    publisher: Publisher
    recoveries: int


def report_of(finished: Finished, threads: ThreadTimes, started: float, usage: CoreUsage) -> Report:
    options, stream, resumed, gathered, publisher, recoveries = finished
    everyone, workers, counts = threads.all(), len(threads.workers), gathered.counts
    books, messages = ([0] * max(workers, 1) for _ in range(2))
    earlier = {name.decode(): messages_of(packed) for name, packed in (resumed.books if resumed else ())}
    book_messages = [book.messages - earlier.get(book.name, 0) for book in gathered.books]
    for count, worker in zip(book_messages, gathered.owners, strict=True):
        books[worker] += 1
        messages[worker] += count
    matching = [times.stages.get("match", 0.0) for times in threads.workers or [threads.dispatcher]]
    stages = Stages(*(sum(times.stages.get(stage, 0.0) for times in everyone) for stage in Stages._fields))
    loading = max((times.stages.get("start", 0.0) for times in threads.workers), default=0.0)
    start = threads.dispatcher.busy["start"] + loading
    skew = skew_of(messages, list(filter(None, book_messages)))
    seconds = perf_counter() - started
    shares_the_gil = options.backend == "thread" and options.kernel == "python"
    is_crowded = options.backend != "dask" and usage.held_our_cores(
        sum(each.lane.working for each in everyone)
    )
    limit = limit_of(threads, seconds, skew, shares_the_gil, is_crowded)
    if limit == "slow input" and stream.size and stages.unpack:
        limit = "unpacking"  # a file is there already, so the wait was for a library's own thread, as for 7z
    return Report(
        messages=counts.messages,
        trades=counts.trades,
        volume=public_volume(counts.volume, stream.volume_places),
        rejected=counts.rejected,
        ignored=counts.ignored,
        seconds=seconds,
        format=stream.format,
        parser="python" if stream.format == "messages" else options.parser,
        kernel=options.kernel,
        backend=str(options.backend),
        workers=workers,
        digest=gathered.digest,
        scanned=counts.scanned,
        recoveries=recoveries,
        limit=limit,
        stages=stages._replace(start=start),
        loads=list(map(WorkerLoad, books, messages, matching)),
        warnings=publisher.warnings,
        lanes=[times.lane for times in everyone],
        batches=counts.batches,
        latency=publisher.waited / max(counts.messages, 1),
    )


def aggregate_of(options: Options, sums: Sums, places: int) -> list[dict[str, str | int | Decimal]]:
    keys, tags = options.keys, options.tags
    groups: list[tuple[list[str | int], Sequence[int]]] = []
    for (book, price, tag), row in sums.items():
        values: dict[str, str | int] = dict.fromkeys(tags, "")
        values.update(zip(tags, (value.decode() for value in tag.split(TAG_SEPARATOR)), strict=False))
        values.update(dict.fromkeys(BOOK_KEYS, book.decode()), price=price)
        groups.append(([values[key] for key in keys], row))
    groups.sort(key=lambda group: [natural(value) if isinstance(value, str) else value for value in group[0]])
    prices = prices_for_column([value for values, _ in groups for value in values if isinstance(value, int)])
    rows = []
    for key_values, (open_buy, open_sell, bought, sold) in groups:
        cells: list[str | int | Decimal] = [v if isinstance(v, str) else prices[v] for v in key_values]
        cells += (
            public_volume(units, places) for units in (open_buy, open_sell, bought, sold, bought - sold)
        )
        rows.append(dict(zip((*options.aggregate, *AGGREGATE_COLUMNS), cells, strict=True)))
    return rows
