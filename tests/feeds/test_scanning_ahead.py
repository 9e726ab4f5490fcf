"""Blocks that are scanned before those in front of them give what one thread gives, whatever symbols do."""

import gzip
from random import Random
from unittest import mock

import pytest

from engine.reading.batcher import Batcher
from runner.generate.files import flow_file
from tests.feeds import itch_messages as itch
from tests.feeds.conftest import Run
from tests.feeds.mbo_records import DAY, MIDNIGHT, UNIT, Record, as_csv, as_dbn, mapping_record

LOOKS_LIKE_MESSAGES = itch.stream(*[itch.delete(1)] * 20)


def restless_itch(random):
    """Locates are named late, renamed and forgotten, and some messages hold what looks like others."""
    symbols, messages = {}, []
    for number in range(1, 3000):
        locate, luck = random.randrange(1, 2 + number // 300), random.random()
        if luck < 0.001:
            symbols.clear()
            messages.append(itch.system())
        elif luck < 0.004:
            symbols[locate] = b"N%d" % number
            messages.append(itch.directory(symbols[locate], locate=locate))
        elif luck < 0.007:
            messages.append(itch.message(b"z", LOOKS_LIKE_MESSAGES))
        elif luck < (0.5 if locate in symbols else 0.1):
            symbol = symbols.setdefault(locate, b"S%d" % number)
            messages.append(itch.add(number, b"B", 9, number, symbol, locate=locate, time=number))
        else:
            messages.append(itch.execute(number - random.randrange(min(number, 9)), 2, locate=locate))
    return itch.stream(*messages)


def restless_records(random):
    """Instruments appear late, and days pass."""
    received = MIDNIGHT
    for number in range(1, 3000):
        received += DAY * (random.random() < 0.002)
        action, instrument = random.choice("AAACT"), random.randrange(1, 2 + number // 300)
        yield Record(action, number // 2, "B", 2, number * UNIT, instrument=instrument, received=received)


def restless_dbn(random):
    """Symbols also pass from one instrument to another, or clash."""
    records = list(restless_records(random))
    for _ in range(8):
        renaming = mapping_record(random.choice([b"A", b"B"]), random.randint(1, 4))
        records.insert(random.randrange(len(records)), renaming)
    return as_dbn(*records)


def restless_csv(random):
    return as_csv(*restless_records(random), symbols={number: f"S{number % 7}" for number in range(12)})


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
@pytest.mark.parametrize("make", [restless_itch, restless_dbn, restless_csv])
def test_the_result_is_that_of_the_python_reader(make, pack, write, tmp_path, monkeypatch):
    monkeypatch.setattr("engine.running.whole_input.available_cores", lambda: 4)
    monkeypatch.setattr("engine.running.plans.BATCH_MESSAGES", 50)
    monkeypatch.setattr("engine.sources.arrivals.CHUNK_BYTES", 700)
    monkeypatch.setattr("engine.sources.archives.CHUNK_BYTES", 700)

    def outputs(path, **options):
        done = Run(path, save=tmp_path / "saved", **options)
        told = done.report[:5], done.report.warnings, done.rejects
        return done.books, done.trades, done.quotes, told, (tmp_path / "saved").read_bytes()

    in_turn = 0
    for seed in range(4):
        data = make(Random(seed))
        path = write(pack(data if isinstance(data, bytes) else data.encode()), "feed")
        expected = outputs(path, parser="python")
        with mock.patch.object(Batcher, "_scan", autospec=True, side_effect=Batcher._scan) as scan:
            assert outputs(path, workers=2, backend="thread") == expected
        in_turn += scan.call_count
    assert in_turn, "no guess was ever wrong or cut short"


@pytest.mark.parametrize("name", ["flow.itch", "flow.dbn"])
def test_the_dispatcher_scans_only_the_start_of_a_steady_feed(name, tmp_path, monkeypatch):
    monkeypatch.setattr("engine.running.whole_input.available_cores", lambda: 2)
    monkeypatch.setattr("engine.running.plans.BATCH_MESSAGES", 200)
    path = tmp_path / name
    path.write_bytes(b"".join(flow_file("itch" if name.endswith("itch") else "mbo", 20_000)))
    with mock.patch.object(Batcher, "_scan", autospec=True, side_effect=Batcher._scan) as scan:
        report = Run(path, workers=1, backend="thread").report
    assert scan.call_count < 10 < report.batches / 5
