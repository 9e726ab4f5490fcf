"""Which book an MBO instrument has."""

from datetime import date
from itertools import permutations
from types import SimpleNamespace

import pytest

from tests.feeds.conftest import Run
from tests.feeds.mbo_records import DAY, MIDNIGHT, UNIT, Record, as_csv, as_dbn, mapping, mapping_record


def bid(order, instrument, day=2):
    """On that day of January 2024."""
    return Record("A", order, "B", 1, UNIT, instrument=instrument, received=MIDNIGHT + (day - 2) * DAY)


def dated(symbol, *spans):
    """Each span is an instrument, its first day, and the day after its last."""
    each = [mapping(symbol, number, date(2024, 1, start), date(2024, 1, end)) for number, start, end in spans]
    return SimpleNamespace(raw_symbol=symbol, intervals=[one.intervals[0] for one in each])


def ids(done):
    return {name: bids.replace(":1@1", "") for name, (bids, _) in done.books.items()}


def test_a_symbol_holds_from_its_start_date_up_to_its_end_date(run):
    mappings = [dated("OLD", (7, 3, 4)), dated("NEW", (7, 4, 5))]
    done = run(as_dbn(*(bid(day, 7, day) for day in (2, 3, 4, 5)), mappings=mappings))
    assert ids(done) == {"7": "2 5", "NEW": "4", "OLD": "3"}


def test_over_a_roll_each_contract_has_a_book_whatever_the_order_of_the_mappings(run):
    for mappings in permutations([dated("ES.c.0", (1, 2, 6)), dated("ES.v.0", (1, 2, 4), (2, 4, 6))]):
        done = run(as_dbn(bid(1, 1, 3), bid(2, 1, 4), bid(3, 2, 4), mappings=list(mappings)))
        assert ids(done) == {"ES.c.0": "1 2", "ES.v.0": "3"}


def test_a_symbol_that_passes_to_another_instrument_starts_its_book_afresh(run, tmp_path):
    records, mappings = [bid(1, 1), bid(2, 2, 3), bid(3, 2, 3)], [dated("ES.c.0", (1, 2, 3), (2, 3, 4))]
    for spell in (
        lambda *some: as_dbn(*some, mappings=mappings),
        lambda *some: as_csv(*some, symbols={1: "ES.c.0", 2: "ES.c.0"}),
    ):
        run(spell(records[0]), save=tmp_path / "books")
        for done in (run(spell(*records)), run(spell(*records[1:]), resume=tmp_path / "books")):
            assert (ids(done), done.report.warnings) == ({"ES.c.0": "2 3"}, [])


def test_two_instruments_with_one_symbol_at_once_have_two_books(run):
    records = bid(1, 1), bid(2, 2), bid(3, 2, 3), bid(4, 1, 3)
    done = run(as_csv(*records, symbols={1: "ES.FUT", 2: "ES.FUT"}))
    assert ids(done) == {"2": "2 3", "ES.FUT": "1 4"}
    assert ["record 2 has another instrument's symbol" in each for each in done.report.warnings] == [True]
    assert ids(run(as_dbn(*records, mappings=[dated("ES.FUT", (1, 1, 9), (2, 2, 9))]))) == {
        "1": "1 4",
        "2": "2 3",
    }


def test_a_number_that_is_another_instruments_symbol_names_no_book_twice(run):
    assert ids(run(as_csv(bid(1, 1), bid(2, 7), symbols={1: "7"}))) == {"7": "1", "instrument 7": "2"}


@pytest.mark.parametrize("version", [1, 2, 3])
def test_mapping_records_name_instruments(run, version):
    named = [mapping_record(symbol, 7, version) for symbol in (b"ESZ4", b"ESH5")]
    done = run(as_dbn(named[0], bid(1, 7), named[0], bid(2, 7), named[1], bid(3, 7), mappings=[]))
    assert (ids(done), done.report.messages) == ({"ESH5": "3", "ESZ4": "1 2"}, 6)


def test_symbols_carry_into_the_next_file_however_it_follows(run, write, parser, tmp_path):
    first = as_dbn(mapping_record(b"LIVE", 9), bid(1, 7))
    second = as_dbn(bid(2, 7), bid(3, 8), bid(4, 9), bid(5, 1), mappings=[mapping("LATER", 1)], version=1)
    run(first, save=tmp_path / "books")
    for done in (
        run(first + second),
        Run([write(first, "first"), write(second, "second")], parser=parser),
        run(second, resume=tmp_path / "books"),
    ):
        assert ids(done) == {"ESH4": "1 2", "LATER": "5", "LIVE": "4", "NQH4": "3"}
