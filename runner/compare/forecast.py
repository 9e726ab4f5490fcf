"""What cannot be measured here: from what length workers pay, and the most that more cores could give."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from engine.results import Stages
from engine.timing.limit import ThreadTimes
from engine.timing.model import Prediction, predict
from engine.timing.stopwatch import Times
from runner.compare.measuring import Measured, Run, Way
from runner.compare.speedups import loads_of, seconds_of, setup_of

CORES = 8, 16, 64
FEWEST_MESSAGES = 200_000  # in a shorter run, fixed costs hide those of a message


class Ceiling(NamedTuple):
    cores: int
    workers: int
    speedup: float
    limit: str


class Check(NamedTuple):
    """The speed-up on 2 cores, measured and predicted, as a check of the forecast."""

    predicted: float  # from the same run held to 1 core, by the method of the ceilings
    measured: float


class Forecast(NamedTuple):
    pays_from: int | None  # messages; None if workers gain nothing at any length
    ceilings: list[Ceiling]
    check: Check | None


def forecast_of(measured: Measured) -> Forecast | None:
    """Make the forecast for the quickest parser and kernel; None if there is too little to go by."""
    if (way := measured.basis) is None or measured.messages < FEWEST_MESSAGES:
        return None
    alone, ceilings, check = seconds_of(measured.runs[way.alone]), [], None
    for cores in CORES:
        tried = {n: _on(cores, n, measured, way, measured.runs[way]) for n in range(1, cores + 1)}
        workers = min(tried, key=lambda workers: tried[workers].seconds)
        seconds, limit = tried[workers]
        if limit == "too few workers":  # but more would gain nothing, for this reason
            limit = tried[cores].limit.replace("too few workers", "too few cores")
        ceilings.append(Ceiling(cores, workers, alone / seconds, limit))
    if held := measured.held:
        predicted = _on(2, way.workers, measured, way, held[1]).seconds
        check = Check(alone / predicted, alone / seconds_of(held[2]))
    family = [each for each in measured.runs if each.workers and each.family == way.family]
    lengths = [length for each in family if (length := _break_even(measured, each))]
    return Forecast(min(lengths, default=None), ceilings, check)


def _break_even(measured: Measured, way: Way) -> int | None:
    """Find the length at which workers lose no time, on the line through the short and whole runs."""
    short, whole = (
        seconds_of(runs[way]) - seconds_of(runs[way.alone]) for runs in (measured.short_runs, measured.runs)
    )
    few = measured.short_runs[way][0].report.messages
    if whole >= short:
        return None
    gain = (short - whole) / (measured.messages - few)  # on each message
    starting = _start(measured.runs[way]) - _start(measured.runs[way.alone])
    return round(float(f"{max(few + short / gain, starting / gain, 1):.1g}"))


def _on(cores: int, workers: int, measured: Measured, way: Way, runs: Sequence[Run]) -> Prediction:
    """Predict the time of the measured work, if so many workers did it on so many cores."""
    stages = Stages(*map(median, zip(*(_stages(run.threads) for run in runs), strict=True)))
    start_alone, loads = _start(measured.runs[way.alone]), loads_of(measured, workers)
    start = start_alone + max(_start(runs) - start_alone, 0.0) * workers / way.workers
    # Each batch is handed over once by its reader, and once to each worker that has a book.
    hand_overs = (1 + sum(map(bool, loads))) / (1 + sum(map(bool, loads_of(measured, way.workers))))
    rest = predict(
        stages._replace(start=0.0, route=stages.route * hand_overs),
        setup_of(measured, way._replace(workers=workers), cores),
        loads,
        list(measured.book_messages.values()),
    )
    hashing = median(run.threads.dispatcher.stages.get("finish", 0.0) for run in runs)
    parts = {rest.limit: rest.seconds, "start-up": start, "final books": hashing}
    return Prediction(sum(parts.values()), max(parts, key=parts.__getitem__))


def _stages(threads: ThreadTimes) -> Stages:
    """Sum the stages by who can share them. `route` is all that only the dispatcher can do in the stream."""
    dispatcher, readers, workers, _ = threads
    own_parsing = _spent([dispatcher], "parse")
    return Stages(
        start=0.0,
        parse=_spent(readers, "parse", "route") if readers else own_parsing,
        route=_spent([dispatcher], "route", "gather") + (own_parsing if readers else 0.0),
        match=_spent(workers, "match", "route"),
        gather=0.0,
        unpack=_spent([dispatcher, *readers], "unpack"),
        finish=_spent(workers, "finish"),
    )


def _spent(threads: Sequence[Times], *stages: str) -> float:
    return sum(times.stages.get(stage, 0.0) for times in threads for stage in stages)


def _start(runs: Sequence[Run]) -> float:
    return median(run.report.stages.start for run in runs)
